"""What there is to tell each participant, and the standard words for it."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import Literal

import numpy as np

from probematch._io.notices.contacts import Contact, one_line, told_apart
from probematch._io.origin import tables_of, without_verdicts
from probematch._model.arrays import Ints, Mask
from probematch._model.exchange import Exchange
from probematch._model.pool import Pool, Status
from probematch._model.timetable import NO_SLOT

State = Literal["ahead", "cancelled", "over"]

_WITHDRAWN = "You are listed as having withdrawn."
_UNCONFIRMED = "Nothing is final until your team confirms it."
_WAITING_LIST = f"You can give to someone on the waiting list. {_UNCONFIRMED}"
# In an exchange, donors and recipients are never named to each other.
_ANONYMOUS = Contact("", "", "", "", {})


@dataclass(frozen=True)
class Engagement:
    """A test or a match, as one of its two people sees it.

    Attributes:
        key: What tells it from their others, from one run to the next.
        slot: Its slot's label, or empty.
    """

    partner: Contact
    key: tuple[str, ...] = ()
    state: State = "ahead"
    slot: str = ""
    start: datetime | None = None
    end: datetime | None = None

    @property
    def when(self) -> str:
        """The date and time in words, or else the slot's label."""
        if self.start is None:
            return self.slot
        text = f"{self.start:%A} {self.start.day} {self.start:%B %Y, %H:%M}"
        if self.end is None:
            return f"{text} {self.start:%Z}".strip()
        if self.end.utcoffset() != self.start.utcoffset():
            text += f" {self.start:%Z}"
        return f"{text} to {self.end:%H:%M %Z}".strip()


@dataclass(frozen=True)
class News:
    """One participant's own tests or matches, with the standard subject and text."""

    subject: str
    text: str
    engagements: Sequence[Engagement]

    def that_are(self, state: State) -> list[Engagement]:
        return [each for each in self.engagements if each.state == state]


def news_of_tests(pool: Pool, contacts: Sequence[Contact]) -> list[News]:
    """For each participant. It depends on the worksheet and their own verdicts, and no other's."""
    engagements: list[list[Engagement]] = [[] for _ in contacts]
    for who, engagement in _tests(pool, contacts):
        engagements[who].append(engagement)
    present = pool.people.have_not_withdrawn.tolist()
    return [
        News(f"Your {pool.vocabulary.tests}", _about_tests(pool, own, is_present), own)
        for own, is_present in zip(engagements, present, strict=True)
    ]


def news_of_matches(
    pool: Pool, contacts: Sequence[Contact], pairs: Ints, last_donors: Sequence[int]
) -> list[News]:
    """For each participant. It gives no reasons, since those would tell of others' verdicts."""
    engagements: list[list[Engagement]] = [[] for _ in contacts]
    partner = _partners(pool, contacts, np.union1d(pairs, _booked(pool)))
    for a, b in zip(pool.a[pairs].tolist(), pool.b[pairs].tolist(), strict=True):
        engagements[a].append(Engagement(partner[a, b]))
        engagements[b].append(Engagement(partner[b, a]))
    for donor in last_donors:
        engagements[donor].append(Engagement(_ANONYMOUS))
    subject = f"{capitalised(pool.vocabulary.matches)}: your outcome"
    return [
        News(subject, _WAITING_LIST if who in last_donors else _about_matches(pool, who, own), own)
        for who, own in enumerate(engagements)
    ]


def one_sided_tests(pool: Pool) -> list[tuple[int, int]]:
    """For each test that only one of its two is told of: that one, and the other.

    The other has given their verdict, so for them it is over.
    """
    booked = _booked(pool)
    is_over = _is_over(pool)
    pairs = booked[(is_over[0] != is_over[1])[booked] & ~pool.called_off[booked]]
    ends = np.stack([pool.a[pairs], pool.b[pairs]])
    told, other = np.where(is_over[0, pairs], ends[::-1], ends).tolist()
    return list(zip(told, other, strict=True))


def capitalised(words: str) -> str:
    return words[:1].upper() + words[1:]


def _booked(pool: Pool) -> Ints:
    return np.flatnonzero(without_verdicts(pool).status != Status.UNTESTED)


def _is_over(pool: Pool) -> Mask:
    """For each end of each pair, whether the worksheet has a result or that end a verdict."""
    is_over = np.tile(without_verdicts(pool).status >= Status.PASSED, (2, 1))
    verdicts = tables_of(pool).verdicts
    return is_over if verdicts is None else is_over | verdicts.is_given


def _tests(pool: Pool, contacts: Sequence[Contact]) -> Iterator[tuple[int, Engagement]]:
    """Each booked test for each of its two people, in order of time, and those with none last."""
    booked, is_over, is_off = _booked(pool), _is_over(pool), pool.called_off
    slots, partner = without_verdicts(pool).booked_slot, _partners(pool, contacts, booked)
    in_slot = Counter[tuple[int, int]]()
    for pair in booked[np.lexsort((slots[booked], slots[booked] == NO_SLOT))].tolist():
        ends, slot = (int(pool.a[pair]), int(pool.b[pair])), int(slots[pair])
        label, start, finish = _times(pool, slot)
        for end, (who, other) in enumerate((ends, ends[::-1])):
            state: State = "cancelled" if is_off[pair] else "ahead"
            key = tuple(sorted(f"{contacts[x].side}: {contacts[x].id}" for x in ends))
            if isinstance(pool, Exchange):  # a key made from the partner's id could be guessed
                in_slot[who, slot] += 1
                key = contacts[who].side, contacts[who].id, label, str(in_slot[who, slot])
            state = "over" if is_over[end, pair] else state
            yield who, Engagement(partner[who, other], key, state, label, start, finish)


def _times(pool: Pool, slot: int) -> tuple[str, datetime | None, datetime | None]:
    """A slot's label, start and end."""
    if pool.timetable is None or slot == NO_SLOT:
        return "", None, None
    slots = pool.timetable.slots
    label, start = one_line(slots.labels[slot]), slots.starts[slot] if slots.starts else None
    if start is None or slots.minutes is None:
        return label, start, None
    length = timedelta(minutes=slots.minutes)
    if start.tzinfo is None:
        return label, start, start + length
    return label, start, (start.astimezone(UTC) + length).astimezone(start.tzinfo)


def _partners(
    pool: Pool, contacts: Sequence[Contact], pairs: Ints
) -> dict[tuple[int, int], Contact]:
    """How each end of these pairs sees the other. Only their own partners can be namesakes."""
    others = defaultdict[int, list[int]](list)
    for a, b in zip(pool.a[pairs].tolist(), pool.b[pairs].tolist(), strict=True):
        others[a].append(b)
        others[b].append(a)
    if isinstance(pool, Exchange):
        return {(who, other): _ANONYMOUS for who, own in others.items() for other in own}
    seen: dict[tuple[int, int], Contact] = {}
    for who, own in others.items():
        names = told_apart([contacts[x].name for x in own], [contacts[x].id for x in own])
        seen |= {(who, x): replace(contacts[x], name=y) for x, y in zip(own, names, strict=True)}
    return seen


def _about_tests(pool: Pool, engagements: Sequence[Engagement], is_present: bool) -> str:
    words = pool.vocabulary
    ahead, cancelled = ([x for x in engagements if x.state == y] for y in ("ahead", "cancelled"))
    paragraphs = [] if is_present else [_WITHDRAWN]
    if ahead:
        number = f"one {words.test}" if len(ahead) == 1 else f"{len(ahead):,} {words.tests}"
        paragraphs.append(_listed(f"You have {number}", ahead))
    elif is_present:
        further = "further " if any(x.state == "over" for x in engagements) else ""
        paragraphs.append(f"No {further}{words.test} is booked for you at present.")
    if cancelled:
        number = (
            f"One {words.test} is"
            if len(cancelled) == 1
            else f"{len(cancelled):,} {words.tests} are"
        )
        paragraphs.append(_listed(f"{number} cancelled", cancelled))
    return "\n\n".join(paragraphs)


def _about_matches(pool: Pool, who: int, engagements: Sequence[Engagement]) -> str:
    words = pool.vocabulary
    if not pool.people.have_not_withdrawn[who]:
        return _WITHDRAWN
    if isinstance(pool, Exchange):
        if not engagements:
            return f"No {words.match} has been arranged for you this time."
        found = "A donor" if pool.is_recipient[who] else "A recipient"
        return f"{found} has been found for you. {_UNCONFIRMED}"
    if not engagements:
        return f"We have no {words.match} for you this time. Thank you for taking part."
    number = (
        f"one {words.match}" if len(engagements) == 1 else f"{len(engagements):,} {words.matches}"
    )
    return _listed(f"You have {number}", engagements)


def _listed(lead: str, engagements: Sequence[Engagement]) -> str:
    """A sentence, and a line for each engagement. Those who must arrange a time get an address."""
    lines = []
    for each in engagements:
        name, email = each.partner.name, each.partner.email
        if email not in name and not each.when and each.state == "ahead":
            name += f" ({email})"
        if line := ": ".join(filter(None, [each.when, name])):
            lines.append(f"- {line}")
    return "\n".join([f"{lead}:", "", *lines]) if lines else f"{lead}."
