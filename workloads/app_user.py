"""Someone who works the app in a browser, by what they see. Tests and benchmarks share them."""

from playwright.sync_api import expect

PATIENCE = 120_000  # milliseconds, against a hang


class User:
    """Each action returns once the page has come to rest."""

    def __init__(self, page, folder):
        self.page, self.folder = page, folder
        page.on("dialog", lambda dialog: dialog.accept())

    def settle(self):
        self.page.wait_for_load_state()
        expect(self.page.locator("[aria-busy], [data-job], [data-updating]")).to_have_count(0)
        self.page.wait_for_load_state()
        assert self.page.evaluate("document.documentElement.scrollWidth <= innerWidth")

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()
        self.settle()

    def follow(self, name):
        self.page.get_by_role("link", name=name).first.click()
        self.settle()

    def go_to(self, step):
        self.page.get_by_role("navigation", name="Steps").get_by_role("link", name=step).click()
        self.settle()

    def unfold(self, name):
        summary = self.page.locator("summary", has_text=name).first
        if not summary.evaluate("x => x.parentElement.open"):
            summary.click()

    def choose(self, label, choice):
        """Choose the first entry of a drop-down that holds these words."""
        select = self.page.get_by_label(label, exact=True).locator("visible=true")
        options = select.locator("option").filter(has_text=choice)
        select.select_option(label=options.first.text_content())
        self.settle()

    def type(self, label, text):
        self.page.get_by_label(label, exact=True).locator("visible=true").fill(text)
        self.page.keyboard.press("Tab")
        self.settle()

    def tick(self, label):
        self.page.get_by_label(label, exact=True).click()
        self.settle()

    def upload(self, label, path):
        self.page.get_by_label(label).set_input_files(path)
        self.settle()

    def enter_results(self, keys):
        """From the first row on, as fast as keys go."""
        self.page.get_by_role("radio", checked=True).first.focus()
        self.page.keyboard.type(keys)
        self.settle()

    def download(self, name):
        with self.page.expect_download() as download:
            self.page.get_by_role("link", name=name).click()
        return download.value.path().read_bytes()

    def sees(self, text):
        expect(self.page.get_by_text(text).locator("visible=true").first).to_be_visible()
        self.settle()

    def begin(self, kind, button="Start"):
        self.follow(kind)
        self.press(button)

    def add_rule(self, first, relation, second=None, *, n=None, strength=None, scale=None):
        self.choose("Which answer", first)
        self.choose("How it compares", relation)
        if second is not None:
            self.choose("With which", second)
        if n is not None:
            self.type("How much", str(n))
        if strength is not None:
            self.choose("How much it matters", strength)
        for word, number in (scale or {}).items():
            self.type(word, str(number))
        self.press("Add this rule")
