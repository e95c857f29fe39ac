"""The requests that the app's pages make, without a browser or a socket."""

import html
import re
from html.parser import HTMLParser


class Client:
    def __init__(self, raw, jobs):
        self.raw, self.jobs = raw, jobs

    def get(self, path):
        return self.raw.get(_whole(path), follow_redirects=True)

    def post(self, path, **body):
        return self.raw.post(_whole(path), headers={"Origin": "http://localhost"}, **body)

    def text(self, path):
        """What a page says, without the entries of its drop-downs."""
        page = re.sub(r"<option.*?</option>", "", self.get(path).text, flags=re.DOTALL)
        return " ".join(html.unescape(re.sub("<[^>]*>", " ", page)).split())

    def act(self, path, **form):
        return self.post(path, data=form).json["error"]

    def save(self, kind, *key, was="", to=""):
        change = {"key": key, "was": [was] if was else [], "values": [to] if to else []}
        return self.post(f"save/{kind}", json=[change]).json["errors"][0]

    def run(self, path, **form):
        assert self.act(path, **form) == ""
        self.jobs._follower.join()

    def begin(self, kind, **form):
        assert self.act(f"start/{kind}", **form) == ""

    def upload(self, name, data, holds=""):
        answer = self.post("upload", query_string={"name": name, "holds": holds}, data=data).json
        assert answer["error"] == ""
        return Draft(self, answer["go"])

    def add(self, name, data, holds=""):
        """Upload a table, and confirm it as it is proposed."""
        draft = self.upload(name, data, holds)
        assert draft.confirm() == "", draft.text

    def titles(self):
        """The number and the title of each table on the first page."""
        found = re.findall(r'"number" value="(\d+)"><input[^>]*value="([^"]*)"', self.get("").text)
        return [(number, html.unescape(title)) for number, title in dict.fromkeys(found)]

    def open(self, title, what="change", number=None):
        number = number or next(x for x, its in self.titles() if its == title)
        answer = self.post(f"tables/{what}", data={"number": number, "title": title}).json
        return Draft(self, answer["go"])


class Draft:
    """The page of a table's columns."""

    def __init__(self, client, address):
        self.client, self.address, self.next = client, address, None

    @property
    def text(self):
        return self.client.text(self.address)

    @property
    def meanings(self):
        """The key of each column's meaning, by its header."""
        parser = _Chosen()
        parser.feed(self.client.get(self.address).text)
        return parser.chosen

    def set(self, kind, first="", second="", *, to):
        return self.client.save("draft", self.address.rsplit("/")[-1], kind, first, second, to=to)

    def mean(self, header, key):
        assert self.set("meaning", str(list(self.meanings).index(header)), to=key) == ""

    def answer(self, name, word, to):
        assert self.set("word", name, f"cell {word}", to=to) == ""

    def confirm(self, *, consenting=False):
        consent = re.search(r'name="consent" value="(\w+)"', self.client.get(self.address).text)
        form = {"consent": consent[1]} if consenting else {}
        answer = self.client.post(f"{self.address}/confirm", data=form).json
        if "/table/" in (answer.get("go") or ""):
            self.next = Draft(self.client, answer["go"])
        return answer["error"]


class _Chosen(HTMLParser):
    def __init__(self):
        super().__init__()
        self.chosen, self._header = {}, None

    def handle_starttag(self, tag, attrs):
        attributes = dict(attrs)
        if tag == "select":
            label = attributes.get("aria-label", "")
            self._header = label.removeprefix("Meaning of ") if "Meaning of" in label else None
            self.chosen |= {self._header: ""} if self._header else {}
        elif tag == "option" and self._header and "selected" in attributes:
            self.chosen[self._header] = attributes["value"]


def _whole(path):
    return path if path.startswith("/secret/") else f"/secret/{path}"
