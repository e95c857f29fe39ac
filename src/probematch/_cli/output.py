"""What the commands' outputs share: the JSON envelope, and figures in plain words."""

import dataclasses
import json
import math
import shlex
import shutil
import textwrap
from collections.abc import Container, Mapping
from importlib.metadata import version
from typing import Any

import click
import numpy as np
from click.core import ParameterSource

from probematch._core.errors import counted
from probematch._core.origin import Source
from probematch._core.pool import Pool, Status
from probematch._simulation.estimate import Estimate
from probematch._simulation.simulate import Tally

# These change neither what is asked nor the answer, so equal runs print equal JSON.
_NOT_RECORDED = {"as_json", "threads", "scheduler"}
_WIDTH = 88


def as_json_text(fields: Mapping[str, Any], sources: Mapping[str, Source]) -> str:
    context = click.get_current_context()
    options = {name: value for name, value in context.params.items() if name not in _NOT_RECORDED}
    run = {
        "version": version("probematch"),
        "command": context.info_name,
        "options": dict(sorted(options.items())),
        "seed": options["seed"],
        "inputs": {role: {"path": s.name, "sha256": s.sha256} for role, s in sources.items()},
    }
    return json.dumps({**fields, "run": run}, indent=2, default=dataclasses.asdict, allow_nan=False)


def paragraph(*sentences: str) -> str:
    text = " ".join(filter(None, sentences))
    width = min(_WIDTH, shutil.get_terminal_size((_WIDTH, 0)).columns)
    return textwrap.fill(text, width, break_long_words=False, break_on_hyphens=False)


def table(columns: Mapping[str, list[str]], *, words: Container[str] = ()) -> str:
    """Cells under their headings. Columns of `words` are set to the left, and figures right."""
    padded = []
    for heading, cells in columns.items():
        width = max(map(len, [heading, *cells]))
        pad = str.ljust if heading in words else str.rjust
        padded.append([pad(cell, width) for cell in (heading, "-" * width, *cells)])
    return "\n".join("  ".join(line) for line in zip(*padded, strict=True))


def shown(name: object) -> str:
    """An id with nothing in it that a terminal would obey."""
    text = str(name)
    return text if text.isprintable() else repr(text)


def rules_given() -> dict[str, object]:
    """The rules of the final matching that the present command was given, by flag."""
    context = click.get_current_context()
    return {
        name.replace("_", "-"): context.params[name]
        for name in ("untested", "max_cycle", "max_chain")
        if context.get_parameter_source(name) == ParameterSource.COMMANDLINE
    }


def command_line(verb: str, **options: object) -> str:
    """A command on the same tables as the present one, ready to paste into a shell."""
    given = click.get_current_context().params
    kept = {name: given[name] for name in ("participants", "probability", "sides", "sheet")}
    if given["columns"]:
        kept["columns"] = ",".join(f"{key}={header}" for key, header in given["columns"].items())
    words = ["probematch", verb, given["file"]]
    for name, value in (kept | rules_given() | options).items():
        words += [] if value is None else [f"--{name}", str(value)]
    return "  " + shlex.join(words)


def with_error(estimate: Estimate, scale: float = 0) -> tuple[str, str]:
    """The mean and its standard error, to the second digit of `scale` or else of the error."""
    scale = scale or estimate.standard_error or abs(estimate.mean) / 1000 or 1
    decimals = max(0, 1 - math.floor(math.log10(scale)))
    if decimals > 9 or estimate.mean >= 1e15:
        return f"{estimate.mean:.4g}", f"{estimate.standard_error:.2g}"
    return f"{estimate.mean:,.{decimals}f}", f"{estimate.standard_error:,.{decimals}f}"


def is_weighted(pool: Pool) -> bool:
    return bool((pool.weight != 1).any())


def tests_so_far(pool: Pool) -> str:
    if not pool._has_results:
        return ""
    count = np.bincount(pool._status, minlength=len(Status))
    return (
        f"So far {count[Status.PASSED]:,} passed, {count[Status.FAILED]:,} failed and "
        f"{counted(count[Status.PENDING], 'is', 'are')} pending."
    )


def forecast_in_words(pool: Pool, tally: Tally) -> str:
    matches, error = with_error(tally.matches.estimate())
    low, high = tally.matches.likely_range()
    spread = f"between {low:,} and {high:,}" if low < high else f"exactly {low:,}"
    text = f"Expect {matches} matches (standard error {error}): {spread} at least 9 times in 10."
    if is_weighted(pool):
        weight, error = with_error(tally.value.estimate())
        text += f" Their expected total weight is {weight} (standard error {error})."
    return text


def assumptions(scenarios: int) -> str:
    guess = click.get_current_context().params["probability"]
    return (
        f"This rests on {scenarios:,} simulated scenarios, in which tests and drop-outs are "
        "independent and follow the probabilities given"
        + ("." if guess is None else f", with {guess:g} for each pair that has none.")
    )
