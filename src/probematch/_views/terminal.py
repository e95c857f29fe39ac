"""A summary laid out for a terminal."""

import shutil
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from probematch._model.messages import PYTHON, Wording, render
from probematch._views.blocks import LinesBlock, TableBlock, Text
from probematch._views.formatting import printable
from probematch._views.read_summary import in_words
from probematch._views.view import View

_WIDTH = 88
_FINE_PRINT = "Fine print\n----------"


def whole_summary(view: View[Any], next_steps: Sequence[Text], wording: Wording) -> str:
    """The answer, then what to do next, and last the fine print with how the inputs were read."""
    inputs = view.read_summaries()
    reminders = "\n".join(printable(line) for each in inputs for line in each.reminders)
    read = "\n".join(in_words(replace(each, reminders=())) for each in inputs)
    text = as_text(*view.summary(), reminders, *next_steps, wording=wording)
    fine_print = as_text(*view.fine_print(), read, wording=wording)
    return f"{text}\n\n{_FINE_PRINT}\n{fine_print}" if fine_print else text


def as_text(*blocks: Text, wording: Wording = PYTHON) -> str:
    return "\n\n".join(filter(None, ("\n".join(_lines(block, wording)) for block in blocks)))


def _lines(block: Text, wording: Wording) -> list[str]:
    if isinstance(block, LinesBlock):
        return [render(line, wording) for line in block.lines]
    if isinstance(block, TableBlock):
        padded = []
        for heading, cells in block.cells(wording).items():
            width = max(map(len, [heading, *cells]))
            pad = str.ljust if heading in block.words else str.rjust
            padded.append([pad(cell, width) for cell in (heading, "-" * width, *cells)])
        rows = ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]
        return [f"{block.title}:", *rows] if block.title else rows
    width = min(_WIDTH, shutil.get_terminal_size((_WIDTH, 0)).columns)
    wrapper = textwrap.TextWrapper(width, break_long_words=False, break_on_hyphens=False)
    return [
        line for paragraph in render(block, wording).split("\n") for line in wrapper.wrap(paragraph)
    ]
