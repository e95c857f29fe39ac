"""The commands and examples in the docs run, and print what the docs show."""

import inspect
import re
from functools import cached_property
from pathlib import Path

import pytest

import probematch as pm
from docs import refresh
from docs.shown_members import is_shown

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
OTHER_PAGES = [ROOT / "CONTRIBUTING.md", ROOT / "CHANGELOG.md"]
FIGURE = re.compile(r"\d+(?:,\d{3})*(?:\.\d+)?")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def outline(text):
    """The words, each with its figures. Line breaks and rules depend on those."""
    text = re.sub(r"(?<=[A-Za-z])\d+|--+(?!\w)", "", text)  # which of equals is chosen may differ
    return [(FIGURE.sub("#", word), FIGURE.findall(word)) for word in text.split()]


def is_near(figure, expected):
    """Another platform may search its way to a slightly different plan."""
    decimals = len(expected.partition(".")[2])
    value, wanted = (float(each.replace(",", "")) for each in (figure, expected))
    return value == pytest.approx(wanted, rel=0.01, abs=1.5 * 10**-decimals if decimals else 0)


def begins_with(words, shown):
    return len(words) >= len(shown) and all(
        word == expected and all(map(is_near, figures, expected_figures))
        for (word, figures), (expected, expected_figures) in zip(words, shown, strict=False)
    )


def assert_alike(printed, shown):
    """A line of three dots stands for whatever is left out."""
    rest, parts = outline(printed), re.split(r"^\.\.\.$", shown, flags=re.MULTILINE)
    for number, part in enumerate(parts):
        words, starts = outline(part), range(len(rest) + 1 if number else 1)
        start = next((i for i in starts if begins_with(rest[i:], words)), None)
        assert start is not None, f"{part}\nis not in\n{printed}"
        rest = rest[start + len(words) :]
    assert not rest or (len(parts) > 1 and not parts[-1].strip()), printed


@pytest.mark.parametrize(
    "wrong",
    [
        "80 tests, 119.0 ± 0.12",
        "81 tests, 116.7 ± 0.12",
        "80 tests, 116.7 ± 0.15",
        "Now 80 tests, 116.7 ± 0.12",
        "80 tests, 116.7 ± 0.12 more",
    ],
)
@pytest.mark.parametrize("shown", ["80 tests, 116.7 ± 0.12", "80\n...\n116.7 ± 0.12"])
def test_a_wrong_transcript_is_noticed(wrong, shown):
    assert_alike("80 tests,\n116.9 ± 0.13", shown)
    with pytest.raises(AssertionError):
        assert_alike(wrong, shown)


@pytest.fixture
def clone(desk):
    with refresh.in_a_clone():
        yield refresh.run


@pytest.mark.slow
@pytest.mark.usefixtures("desk")
@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "(?:console|python)")], ids=lambda page: page.name
)
def test_examples_print_what_the_page_shows(page):
    """After a change of wording, run `python docs/refresh.py PAGE`."""
    text = page.read_text()
    for printed, place in refresh.outputs(text):
        assert_alike(printed, text[place])


def test_a_page_is_refreshed_with_the_real_output():
    page = "```python\nprint(6 * 7)\n```\n\n```text\n{}```\n\n```console\n{}```\n"
    commands = "$ cd examples\n$ cat left.csv\n"
    table = (ROOT / "examples/left.csv").read_text()
    stale = page.format("41\n", commands + "old\n\nlines\n")
    assert refresh.refreshed(stale) == page.format("42\n", commands + table)


@pytest.mark.slow
def test_the_readmes_first_command(clone):
    command, answer = blocks(PAGES[0], "sh")[0].splitlines()[0], blocks(PAGES[0], "text")[0]
    assert_alike(clone(command), answer + "...\n")


def test_the_example_tables_are_what_their_script_writes(clone):
    clone("uv run python examples/make_mentoring.py")
    clone("uv run python examples/make_sign_ups.py")
    clone("uv run python examples/make_exchange.py")
    clone("uv run python examples/make_history.py")
    clone("uv run python examples/make_allocations.py")
    clone("uv run python examples/make_interviews.py")
    for table in [*Path("examples").rglob("*.csv"), Path("examples/exchange.json")]:
        assert table.read_text() == (ROOT / table).read_text()


def public_functions():
    for module in pm, pm.instances:
        for thing in (getattr(module, name) for name in module.__all__):
            members = inspect.getmembers(thing) if inspect.isclass(thing) else [("", thing)]
            for name, member in members:
                is_ours = str(getattr(member, "__module__", "")).startswith("probematch")
                is_function = inspect.isroutine(member) and not isinstance(member, cached_property)
                if is_function and is_ours and is_shown(thing.__name__, name):
                    yield member


def test_every_public_function_has_an_example():
    bare = {each.__qualname__ for each in public_functions() if ">>>" not in (each.__doc__ or "")}
    assert bare == {"Exchange.from_arrays"}  # which only refuses


@pytest.mark.parametrize("page", PAGES + OTHER_PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
