"""Slots' labels as people and spreadsheets write them: which are the same, and in what order."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from itertools import combinations, pairwise, product

from probematch._model.errors import InputError
from probematch._model.moments import CLOCK, Moment, moment_of

EVERY = "*"  # in place of a label, every slot, and after a day every slot of that day
NONE = "-"  # in place of a label, an answer that names no slot
_SURE_SEPARATOR = re.compile(r"[;|\n]")
_CONJUNCTION = re.compile(r"\s(?:and|or|&)\s")
# For where no other label shows what a slot looks like.
_ANSWER = re.compile(r"(?:all|any|anytime|none|no|not|n/?a|yes|ok)\b", re.IGNORECASE)


def label_key(label: str) -> Moment | str:
    """What all spellings of one label share. Case, spacing and the form of a time do not count.

    >>> len({label_key(x) for x in ("Mon 14:00", "mon14:00:00", "Monday, 2 pm", "Mon 2:00:00 PM")})
    1
    """
    moment = moment_of(label)
    if moment.date or moment.start is not None:
        return moment
    text = unicodedata.normalize("NFKC", label).casefold().replace("\u2013", "-")
    return "".join(text.split()).removesuffix(".0")


def split_lists(cells: Collection[str]) -> dict[str, list[str]]:
    """The labels in each cell of a column whose separator nobody has stated.

    A comma is part of a label that some other cell sets off with semicolons.

    >>> list(split_lists(["Mon, 9:00; Tue, 9:00", "Tue, 9:00", "9:00 9:30, 11:00"]).values())
    [['Mon, 9:00', 'Tue, 9:00'], ['Tue, 9:00'], ['9:00', '9:30', '11:00']]
    """
    sure = {cell: _SURE_SEPARATOR.split(cell) for cell in cells if _SURE_SEPARATOR.search(cell)}
    whole = {label_key(item) for items in sure.values() for item in items}

    def labels_in(cell: str) -> Iterable[str]:
        parts = sure.get(cell) or (
            [cell]
            if whole and "," in cell and label_key(cell) in whole
            else [x for run in _CONJUNCTION.split(cell) for x in rejoined(run.split(","))]
        )
        for part in filter(None, map(str.strip, parts)):
            yield from [part] if CLOCK.sub("", part).strip() else CLOCK.findall(part)

    return {cell: list(labels_in(cell)) for cell in cells}


def rejoined(pieces: Iterable[str]) -> tuple[str, ...]:
    """The labels of a list that was cut at its commas. Each has at most one day, date and time.

    >>> rejoined("Monday, March 8, 9:00 AM, Tue, 10:00, Wed".split(","))
    ('Monday, March 8, 9:00 AM', 'Tue, 10:00', 'Wed')
    """
    labels: list[str] = []
    held = frozenset[str]()
    for piece in map(str.strip, pieces):
        fields = _fields_in(piece)
        if "date" in held and re.match(r"20\d\d\b", piece):
            fields |= {"year"}
        if held and fields and held.isdisjoint(fields):
            labels[-1] += f", {piece}"
            held |= fields
        else:
            labels.append(piece)
            held = fields
    return tuple(labels)


@lru_cache(maxsize=4096)
def _fields_in(piece: str) -> frozenset[str]:
    moment = moment_of(piece)
    says = {"weekday": moment.weekday, "date": moment.month, "time": moment.is_timed}
    return frozenset(name for name, is_said in says.items() if is_said)


def names_a_time(label: str) -> bool:
    """Whether a label has a day or a time of day in it, and is no mere number such as 2.00."""
    moment = moment_of(label)
    return bool(moment.date) or (moment.start is not None and not re.fullmatch(r"[\d.-]+", label))


def stray_label(labels: Iterable[str]) -> tuple[str, str] | None:
    """A label that lacks what the others have, as "Any time" does among times, and the cause."""
    moments = {x: moment_of(x) for x in labels if x != NONE and not x.endswith(EVERY)}
    dated = [x for x, moment in moments.items() if moment.date]
    timed = [x for x, moment in moments.items() if moment.start is not None]
    numbered = [x for x in moments if re.search(r"\d", x)]
    for what, having in ("day", dated), ("time", timed), ("number", numbered):
        for label in sorted(moments.keys() - having) if having else ():
            moment = moments[label]
            is_a_time = bool(moment.date) or moment.start is not None
            # Words beside a day or a time may be the other half, as in "Monday morning".
            if not is_a_time or (what != "number" and not moment.rest):
                return label, f"names no {what}, as {having[0][:60]!r} does"
    words = [x for x, moment in moments.items() if not (moment.date or moment.is_timed)]
    if 0 < 2 * len(words) < len(moments):  # the others are parts of the day
        return words[0], "names no time, as most of the others do"
    answers = (x for x in moments if _ANSWER.match(x) and x not in (*dated, *numbered))
    return next(((label, "is an answer, and not the name of a slot") for label in answers), None)


def distinct_slots(lists: Sequence[Sequence[str]]) -> list[str]:
    """The slots that people's lists name, in order. Labels that may be no such set are refused."""
    spellings = dict.fromkeys(label for labels in lists for label in labels)
    if stray := stray_label(spellings):
        raise InputError(
            f"{stray[0][:60]!r} {stray[1]}. Write it as the others are written, or write "
            f"{EVERY} for every slot or {NONE} for none"
        )
    moments = {x: key for x in spellings if isinstance(key := label_key(x), Moment)}
    stated = {moment for moment in moments.values() if moment.clock == "12-hour"}
    for label, moment in list(moments.items()):  # 2:00 is 2:00 pm, if nobody writes 2:00 am
        if moment.is_likely_pm and moment not in stated and moment.in_the_afternoon() in stated:
            del moments[label], spellings[label]
    _refuse_overlaps({(moment, moment.clock): label for label, moment in moments.items()}.values())
    return in_order_of_time([[x for x in labels if x in spellings] for labels in lists])


def _refuse_overlaps(labels: Collection[str]) -> None:
    has_pm = any(moment_of(label).clock == "12-hour" for label in labels)
    found = [(x, moment_of(x), moment_of(x).readings(may_be_evening=has_pm)) for x in labels]
    for (x, first, x_readings), (y, second, y_readings) in combinations(found, 2):
        # Two dates in the local form have their days and months in the same order.
        is_apart = first.is_local and second.is_local and first.date != second.date
        if first == second or is_apart:
            continue
        if any(one.overlaps(other) for one, other in product(x_readings, y_readings)):
            raise InputError(
                f"the slots {x[:60]!r} and {y[:60]!r} may overlap, so someone could be booked in "
                "both at once. If they are one slot, spell them alike. Otherwise write days and "
                "times that set them apart, with am or pm, and cut long ranges into slots"
            )


def spelt_out(labels: Iterable[str], slots: Sequence[str]) -> list[str]:
    """Someone's labels without `NONE`, and with the slots that `EVERY` stands for."""
    found = []
    for label in labels:
        if label.endswith(EVERY):
            part = moment_of(label)
            found += [x for x in slots if _is_within(moment_of(x), part)]
        elif label != NONE:
            found.append(label)
    return found


def _is_within(slot: Moment, part: Moment) -> bool:
    names = "year", "month", "day", "weekday"
    has_the_day = all(getattr(part, name) in (0, getattr(slot, name)) for name in names)
    return (
        has_the_day
        and part.start in (None, slot.start)
        and slot.rest[: len(part.rest)] == part.rest
    )


def in_order_of_time(lists: Sequence[Sequence[str]]) -> list[str]:
    """Each label of these lists once, in its commonest spelling.

    Labels that are nothing but days and times are sorted as those. Others keep the order that all
    the lists agree on, as the answers to a form do.

    >>> in_order_of_time([["Tue 9:00", "Mon 2:00"], ["Mon 10:00", "tue 09:00"]])
    ['Mon 10:00', 'Mon 2:00', 'Tue 9:00']
    >>> in_order_of_time([["morning", "lunch"], ["lunch", "evening"]])
    ['morning', 'lunch', 'evening']
    """
    counts = Counter(label for labels in lists for label in labels)
    keys = {label: label_key(label) for label in counts}
    spelling: dict[Moment | str, str] = {}
    for label in sorted(counts, key=lambda label: (-counts[label], label)):
        spelling.setdefault(keys[label], label)
    moments = {label: moment_of(label) for label in spelling.values()}
    # A local date has its day first only if some date shows that.
    is_day_first = any(moment.is_local and moment.month > 12 for moment in moments.values())

    def place(label: str) -> tuple[object, ...]:
        moment = moments[label]
        meant = moment.in_the_afternoon() if moment.is_likely_pm else moment
        is_swapped = moment.is_local and is_day_first
        date = (moment.year, moment.day, moment.month) if is_swapped else moment.date
        return date, -1 if meant.start is None else meant.start, moment.rest, label

    ordered = sorted(moments, key=place)
    words = {tuple(word for _, word in moment.rest) for moment in moments.values()}
    if len(words) > 1 or any(x.is_local or (x.rest and x.is_timed) for x in moments.values()):
        steps = {(spelling[keys[x]], spelling[keys[y]]) for z in lists for x, y in pairwise(z)}
        with suppress(CycleError):
            return _topological(ordered, steps)
    return ordered


def _topological(labels: Sequence[str], steps: Iterable[tuple[str, str]]) -> list[str]:
    """The labels with the first of each step before its second, and otherwise as they stand."""
    sorter = TopologicalSorter[str](dict.fromkeys(labels, ()))
    for earlier, later in steps:
        if earlier != later:
            sorter.add(later, earlier)
    sorter.prepare()
    place = {label: number for number, label in enumerate(labels)}
    ready, ordered = set[str](), []
    while sorter.is_active():
        ready.update(sorter.get_ready())
        ordered.append(min(ready, key=place.__getitem__))
        ready.remove(ordered[-1])
        sorter.done(ordered[-1])
    return ordered
