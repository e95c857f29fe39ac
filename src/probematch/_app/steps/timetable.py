"""The timetable of the tests, and the times of its slots, which calendars need."""

import zoneinfo
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from functools import cache

import flask

from probematch._app.rendering import render, step
from probematch._app.serving import action
from probematch._app.steps.people import count_in
from probematch._app.wording import AppWording
from probematch._app.workspace import Workspace, changing
from probematch._io.tables.table import quoted
from probematch._model import size_limits
from probematch._model.errors import InputError
from probematch._model.moments import moment_of
from probematch._views.blocks import Page
from probematch._views.timetable import timetable_sections


@step("/timetable")
def timetable(workspace: Workspace) -> str:
    pool = workspace.reading.pool
    page = Page("", "", sections=[] if pool is None else timetable_sections(pool))
    return render(
        "timetable.html",
        workspace,
        sections=page.rendered(AppWording(workspace.words)).sections,
        labels=_labels(workspace),
        slots=workspace.programme.slots,
        zones=_zones(),
    )


@action("/timetable")
def save_times() -> None:
    form, labels = flask.request.form, _labels(Workspace.stored())
    minutes = count_in(form["minutes"].strip(), may_be_unlimited=False)
    try:
        first_day = date.fromisoformat(form["day"]) if form.get("day") else None
        if labels:
            typed = {label: form.get(f"start {label}") for label in labels}
            starts = {
                x: datetime.fromisoformat(y) if y else _start(x, first_day)
                for x, y in typed.items()
            }
        else:
            count = count_in(form["count"].strip(), may_be_unlimited=False)
            starts = _in_a_row(datetime.fromisoformat(form["first"]), minutes, count)
    except InputError:
        raise
    except (ValueError, OverflowError):
        raise InputError("a date or a time is missing, or does not exist") from None
    with changing() as document:
        document.set("slots", "minutes", to=minutes)
        document.set("slots", "timezone", to=form["timezone"].strip() or None)
        for label in document.get("slots", "starts") or ():
            document.set("slots", "starts", label, to=None)
        for label, start in starts.items():
            document.set("slots", "starts", label, to=start)


def _labels(workspace: Workspace) -> Sequence[str]:
    pool = workspace.reading.tables
    return () if pool is None or pool.timetable is None else pool.timetable.slots.labels


def _start(label: str, first_day: date | None) -> datetime:
    """When a slot begins, by its label. A day of the week is the first such from the first day."""
    moment = moment_of(label)
    moment = moment.in_the_afternoon() if moment.is_likely_pm else moment
    if first_day is None or moment.start is None or moment.is_local or moment.rest:
        missing = "the first day" if first_day is None else "its start"
        raise InputError(f"it is unclear when the slot {quoted(label)} begins. Give {missing}")
    day = first_day
    if moment.month:
        day = date(moment.year or first_day.year, moment.month, moment.day)
        day = day if moment.year or day >= first_day else day.replace(year=day.year + 1)
    elif moment.weekday:
        day += timedelta(days=(moment.weekday - first_day.isoweekday()) % 7)
    return datetime.combine(day, time()) + timedelta(minutes=moment.start)


def _in_a_row(first: datetime, minutes: int, count: int) -> dict[str, datetime]:
    size_limits.check_limit(count, size_limits.SLOTS, "slots")
    starts = [first + timedelta(minutes=minutes * number) for number in range(count)]
    form = "%H:%M" if all(start.date() == first.date() for start in starts) else "%Y-%m-%d %H:%M"
    return {start.strftime(form): start for start in starts}


@cache
def _zones() -> list[str]:
    return sorted(name for name in zoneinfo.available_timezones() if "/" in name)
