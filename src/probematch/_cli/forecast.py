"""`probematch forecast`."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from probematch._blockmodel.fit import fit_model
from probematch._blockmodel.forecast import Forecast
from probematch._blockmodel.groups import GroupShare
from probematch._blockmodel.model import BlockModel, OnlineModel
from probematch._cli import output
from probematch._cli.online import online_forecast_in_words
from probematch._cli.options import reading_options, run_options
from probematch._cli.progress import showing_progress
from probematch._core import progress
from probematch._core.errors import InputError, counted
from probematch._core.pool import Pool
from probematch._forecast import forecast
from probematch._formats.model import model_document, read_model_with_source, write_model
from probematch._formats.read_pool import read_pool
from probematch._formats.targets import check_target

_VISIBLE = 5e-5  # the least difference that four decimals show


@click.command("forecast", short_help="Forecast the matches from group sizes and rates alone.")
@click.argument("model", required=False)
@click.option("--fit", metavar="FILE", help="Estimate the model from this pairs table.")
@click.option("--participants", metavar="F", help="With --fit: a table of id and group.")
@click.option("--out", metavar="MODEL.json", help="With --fit: save the estimated model.")
@reading_options
@run_options
def forecast_command(
    model: str | None,
    fit: str | None,
    out: str | None,
    seed: int,
    threads: int | None,
    as_json: bool,
    **reading: Any,
) -> None:
    """Forecast the matches in a large programme that follows MODEL, a JSON file."""
    with showing_progress():
        progress.report("Forecasting")
        if model is not None and fit is None:
            _refuse_options_of_fit({**reading, "out": out})
            text = _from_file(model, seed, threads, as_json)
        elif model is None and fit is not None and reading["participants"] is not None:
            text = _from_pool(read_pool(fit, **reading), out, as_json)
        else:
            raise InputError("give either a model file, or --fit FILE with --participants F")
    click.echo(text)


def _refuse_options_of_fit(options: Mapping[str, object]) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"--{name} goes with --fit, not with a model file. Leave it out")


def _from_file(path: str, seed: int, threads: int | None, as_json: bool) -> str:
    source, model = read_model_with_source(path)
    sources = {"model": source}
    if isinstance(model, OnlineModel):
        online = forecast(model, seed=seed, threads=threads)
        if as_json:
            return output.as_json_text(dataclasses.asdict(online), sources)
        return online_forecast_in_words(online)
    result = forecast(model)
    return output.as_json_text(_fields(result), sources) if as_json else _in_words(model, result)


def _from_pool(pool: Pool, out: str | None, as_json: bool) -> str:
    if out is not None:
        if Path(out).suffix.lower() != ".json":
            raise InputError(f"{out}: a model is written as JSON. Choose a name that ends in .json")
        check_target(out, pool._origin.sources.values())
    model, n = fit_model(pool), float(pool.presence.sum())
    result = forecast(model)
    if out is not None:
        write_model(out, model)
    if as_json:
        fitted = {"model": model_document(model), "participants": n}
        return output.as_json_text(_fields(result) | fitted, pool._origin.sources)
    counts = "every pair" if pool._prior is None else "each pair by its probability"
    fitted_words = output.paragraph(
        f"The model is fitted to {counted(len(pool.a), 'pair')}, counting {counts}.",
        f"For the {n:,.0f} participants expected to stay, it gives about",
        f"{n * result.matching_per_vertex:,.1f} matches if every pair is tested.",
        "" if out is None else f"It is saved in {out}.",
    )
    return f"{fitted_words}\n\n{_in_words(model, result)}"


def _fields(result: Forecast) -> dict[str, Any]:
    first = result.phase_one
    return {
        "matching_per_vertex": result.matching_per_vertex,
        "lower": result.lower,
        "upper": result.upper,
        "basis": result.basis,
        "proved": result.proved,
        "karp_sipser": result.karp_sipser,
        "groups": result.groups,
        "phase_one": {
            "pairs": first.pairs,
            "isolated": first.isolated,
            "core": first.core.tolist(),
            "subcritical": first.subcritical,
            "degrees_below_e": first.degrees_below_e,
        },
    }


def _in_words(model: BlockModel, result: Forecast) -> str:
    pairs = result.matching_per_vertex
    is_open = result.upper - result.lower > _VISIBLE
    paragraphs = [
        output.paragraph(
            f"The best matching covers {'at most ' * is_open}{2 * pairs:.2%} of the participants:",
            f"{pairs:.4f} pairs for each.",
            f"The search stopped short, and it may be as low as {result.lower:.4f}." * is_open,
            f"This is by {result.basis}.",
        ),
        _groups_in_words(model, result.groups or (), is_open),
        output.paragraph(
            _karp_sipser_in_words(result),
            "These are the figures for a large programme in which pairs are independent.",
        ),
    ]
    return "\n\n".join(filter(None, paragraphs))


def _groups_in_words(model: BlockModel, groups: tuple[GroupShare, ...], is_open: bool) -> str:
    if len(groups) < 2:
        return ""
    is_shown = model.fractions > 0
    matched = [dict.fromkeys([f"{group.least:.1%}", f"{group.most:.1%}"]) for group in groups]
    columns = {
        "Group": [output.shown(group.name) for group in groups],
        "Size": [f"{share:.1%}" for share in model.fractions[is_shown]],
        "Pairs each": [f"{degree:,.2f}" for degree in model.mean_degrees[is_shown]],
        "Matched": [" to ".join(ends) for ends in matched],
    }
    has_range = any(len(ends) > 1 for ends in matched)
    note = "\n\nWithin a range, the share depends on which best matching is chosen." * has_range
    if is_open:
        note = "\n\nThe ranges may be wider than they would be after a full search."
    return output.table(columns, words={"Group"}) + note


def _karp_sipser_in_words(result: Forecast) -> str:
    if result.karp_sipser is None:
        return ""
    if result.matching_per_vertex - result.karp_sipser < _VISIBLE:
        return "Karp-Sipser, the quick heuristic, does as well."
    return f"Karp-Sipser, the quick heuristic, covers {2 * result.karp_sipser:.2%}."
