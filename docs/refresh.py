"""Rerun the examples of some pages, and write what they print into the pages.

    python docs/refresh.py docs/guides/walkthrough.md README.md

In a ```console block, each line that begins with "$ " is a command, and its output follows it.
A ```text block right after a ```python block is what that code prints. A page's commands share
one copy of examples/, and its Python blocks another. tests/test_docs.py runs them likewise.
"""

import contextlib
import io
import os
import re
import runpy
import shlex
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from unittest import mock

from probematch._cli import main

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
NO_ANSWER = 3  # the only failure that a page may show

_CONSOLE = re.compile(r"^```console\n(.*?)^```", re.MULTILINE | re.DOTALL)
_COMMAND = re.compile(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
_PYTHON = re.compile(r"^```python\n(.*?)^```(?:\n\n```text\n(.*?)^```)?", re.MULTILINE | re.DOTALL)


class Output(NamedTuple):
    """What an example printed, and the part of the page's text that should show it."""

    printed: str
    place: slice


@contextlib.contextmanager
def in_a_clone() -> Iterator[None]:
    """Work in a temporary folder that has a copy of the examples."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(EXAMPLES, "examples")
        yield


def run(line: str) -> str:
    """Run a command of `probematch`, `python`, `cat`, `cp` or `cd`, and return what it printed."""
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
        match shlex.split(line.removeprefix("uv run ")):
            case ["probematch", *arguments]:
                status = main(arguments)
            case ["python", *arguments]:
                with mock.patch.object(sys, "argv", arguments):
                    runpy.run_path(arguments[0], run_name="__main__")
                status = 0
            case ["cat", path]:
                return Path(path).read_text(encoding="utf-8-sig")
            case ["cp", "-r", source, target]:
                shutil.copytree(source, target)
                return ""
            case ["cp", source, target]:
                shutil.copy(source, target)
                return ""
            case ["cd", path]:
                os.chdir(path)
                return ""
            case _:
                raise ValueError(f"a page cannot run {line!r}")
    if status not in (0, NO_ANSWER):
        raise RuntimeError(f"{line}\nexited with {status}:\n{printed.getvalue()}")
    return printed.getvalue()


def outputs(text: str) -> list[Output]:
    """Run all the examples in a page's text."""
    found = []
    with in_a_clone():
        for block in _CONSOLE.finditer(text):
            for command in _COMMAND.finditer(text, *block.span(1)):
                found.append(Output(run(command[1]), slice(*command.span(2))))
    with in_a_clone():
        names: dict[str, object] = {}
        for example in _PYTHON.finditer(text):
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                exec(example[1], names)
            if example[2] is not None:
                found.append(Output(printed.getvalue(), slice(*example.span(2))))
    return found


def refreshed(text: str) -> str:
    """The page's text with the real output of each example."""
    for printed, place in sorted(outputs(text), key=lambda each: -each.place.start):
        lines = "".join(f"{line.rstrip()}\n" for line in printed.splitlines())
        text = text[: place.start] + lines + text[place.stop :]
    return text


if __name__ == "__main__":
    for page in map(Path, sys.argv[1:]):
        page.write_text(refreshed(page.read_text(encoding="utf-8")), encoding="utf-8")
