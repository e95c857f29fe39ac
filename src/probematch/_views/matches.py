"""The base of the views of a final matching, whether of pairs or of cycles and chains."""

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Any, ClassVar, TypeVar

import numpy as np

from probematch._io.writers.matches import write_matches
from probematch._model.arrays import Mask, Vertices
from probematch._model.errors import counted
from probematch._model.messages import Message, Setting, Variants
from probematch._model.pool import Pool, Status
from probematch._model.vocabulary import Vocabulary
from probematch._solvers.exchange.result import ExchangeMatching
from probematch._solvers.explanation.reasons import Reason, Reasons
from probematch._solvers.explanation.unmatched import why_unmatched
from probematch._solvers.matching.result import Matching
from probematch._views.blocks import (
    MOST_ROWS,
    Block,
    LinesBlock,
    Page,
    Section,
    TableBlock,
    Text,
    sentences,
)
from probematch._views.formatting import printable, tests_so_far
from probematch._views.people import ParticipantLabels, group_name, reasons_table
from probematch._views.view import View

MOST_LINES = 30

_Result = TypeVar("_Result", bound=Matching | ExchangeMatching)


@dataclass(frozen=True)
class FinalMatchingView(View[_Result]):
    """The view of a final matching that has been verified."""

    title: ClassVar[str]  # of its page
    unmatched_title: ClassVar[str]
    noun: ClassVar[str]  # for the rows of its table
    sheet: ClassVar[str]  # that table's name in a workbook

    @property
    def vocabulary(self) -> Vocabulary:
        return self.pool.vocabulary

    @property
    def people(self) -> ParticipantLabels:
        return ParticipantLabels.of(self.pool)

    @abstractmethod
    def participation(self) -> tuple[Mask, Mask, Mask]:
        """Masks of the participants whom a match is for, who are present, and who are matched."""

    @abstractmethod
    def ends(self) -> dict[str, Vertices]:
        """For each row of the table, the participants whose further columns go with it."""

    @abstractmethod
    def end_titles(self) -> tuple[str, str]:
        """The headings for the two ends of a match."""

    @abstractmethod
    def answer(self) -> str | Message:
        """The result in one paragraph, with which the summary and the page begin."""

    @abstractmethod
    def optimality(self) -> str:
        """What was sought, and the proof that nothing is better. It is empty without a proof."""

    @abstractmethod
    def lines(self) -> Iterable[str]:
        """The matches as lines for a terminal."""

    @abstractmethod
    def figures(self) -> dict[str, str]:
        """The key figures of the page, by their labels."""

    def reasons(self) -> tuple[Reasons, Reason]:
        return why_unmatched(self.result)

    @abstractmethod
    def picture(self) -> Section: ...

    @abstractmethod
    def match_table(self, rows: slice) -> TableBlock:
        """Some of the matches as a table for a page."""

    @abstractmethod
    def assumptions(self) -> list[str]: ...

    def details(self) -> list[Text]:
        """The blocks that follow the answer in a summary."""
        return []

    def sections(self) -> list[Section]:
        """The sections that follow the answer on a page."""
        return []

    def arranged(self, matches: Section, people: list[Section]) -> list[Section]:
        """The list of matches and the sections about people, in order. A long list comes last."""
        return [*people, matches]

    def unmatched_lines(self) -> list[str]:
        _, present, matched = self.participation()
        alone = np.flatnonzero(present & ~matched)
        return [f"Unmatched: {self.people.in_prose(alone)}."] if len(alone) else []

    def change_fields(self) -> dict[str, Any]:
        return {} if self.result.changes is None else {"changes": self.result.changes}

    def remarks(self) -> str:
        """What a summary says after the matches and the unmatched."""
        return ""

    def option_for_all(self) -> Setting:
        """The option that gives the matches that a summary leaves out."""
        return Setting("out", "F")

    def save(self, pool: Pool) -> None:
        if self.saved_in is not None:
            write_matches(pool, self.saved_in, self.sheet, self.table(slice(None)), self.ends())

    def summary(self) -> list[Text]:
        return [
            self.answer(),
            *self.details(),
            *self._changes(),
            self._match_lines()
            if self.saved_in is None
            else f"The {self.noun} are in {self.saved_in}.",
            "\n".join(self.unmatched_lines()),
            self._groups(),
            self.remarks(),
        ]

    def fine_print(self) -> list[Text]:
        return [self.optimality()]

    def _changes(self, most: int = MOST_LINES) -> list[str | Message | TableBlock]:
        if (changes := self.result.changes) is None:
            return []
        rows = [("Removed", *pair) for pair in changes.removed] + [
            ("Added", *pair) for pair in changes.added
        ]
        if not rows:
            return [f"No {self.vocabulary.match} has changed from the earlier answer."]
        lead: str | Message = (
            f"Since the earlier answer: {counted(len(changes.removed), self.vocabulary.pair)} "
            f"removed and {len(changes.added):,} added."
        )
        if len(rows) > most:
            whole = Variants(Setting("json"), python="changes")
            lead += f" These are the first {most:,}; " + whole + " has them all."
        headings = "Change", *self.end_titles()
        cells = (list(map(printable, column)) for column in zip(*rows[:most], strict=True))
        return [lead, TableBlock(dict(zip(headings, cells, strict=True)), words=headings)]

    def _match_lines(self) -> LinesBlock:
        every = iter(self.lines())
        lines: list[str | Message] = [f"  {line}" for line in islice(every, MOST_LINES)]
        if more := sum(1 for _ in every):
            lines.append(f"  and {more:,} more. Add " + self.option_for_all() + " to get them all.")
        return LinesBlock(lines)

    def page(self) -> Page:
        count = len(next(iter(self.ends().values())))
        whole = Variants(Setting("out"), python="to_frame()", app=Setting("download"))
        note = f"The first {MOST_ROWS:,} of {count:,}. For all of them use " + whole + "."
        blocks: list[Block] = [
            note if count > MOST_ROWS else "",
            self.match_table(slice(MOST_ROWS)),
        ]
        sections = [
            *self.sections(),
            Section("What has changed", self._changes(MOST_ROWS)),
            self.picture(),
            *self.arranged(
                Section(f"The {self.noun}", blocks if count else []),
                [Section("Each group", [self._groups()]), self._unmatched()],
            ),
            Section(
                "Assumptions", [self.optimality(), *self.assumptions(), self.vocabulary.caveat]
            ),
        ]
        so_far = "" if self.call.pool is None else tests_so_far(self.pool)
        return Page(self.title, sentences(self.answer(), so_far), self.figures(), sections)

    def constraints_clause(self) -> str:
        """A clause on the side constraints under which the matching is optimal, if it has any."""
        pool = None if self.call.pool is None else self.pool
        has_rules = pool is not None and (pool.has_rules or bool(pool.never.any()))
        constraints = ["meets the rules"] if has_rules else []
        if self.result.changes is not None:
            constraints.append("keeps as many earlier pairs")
        return f" that {' and '.join(constraints)}" if constraints else ""

    def untested_caveat(self) -> str | Message:
        """A caveat that results are still pending, or that untested pairs were taken as certain."""
        pool = self.pool
        if pool.has_results:
            pending = "Some results are still pending, so a later answer may be better."
            return pending if pool.count(Status.PENDING) else ""
        return (
            f"No results were given, so every {self.vocabulary.pair} was taken as certain: add "
            + Setting("results")
            + " to use only those that passed."
        )

    def _groups(self) -> TableBlock | str:
        groups, (_, present, matched) = self.people.groups, self.participation()
        if not groups.names:
            return ""
        sizes, served = groups.sizes(present).tolist(), groups.sizes(matched).tolist()
        shares = [part / max(size, 1) for part, size in zip(served, sizes, strict=True)]
        columns = {
            "Group": list(map(group_name, groups.names)),
            f"{self.vocabulary.person.capitalize()}s": [f"{size:,}" for size in sizes],
            f"With a {self.vocabulary.match}": [f"{size:,}" for size in served],
            "Share": [
                f"{share:.0%}" if size else "" for share, size in zip(shares, sizes, strict=True)
            ],
        }
        return TableBlock(columns, {"Group"}, [(share, share) for share in shares])

    def _unmatched(self) -> Section:
        (served, present, matched), person = self.participation(), self.vocabulary.person
        alone, absent = int((present & ~matched).sum()), int((served & ~present).sum())
        subject = f"Every {person} who took part has a"
        if alone:
            subject = counted(alone, f"{person} has no", f"{person}s have no")
        lead = sentences(
            f"{subject} {self.vocabulary.match}.",
            f"Another {absent:,} took no part." if absent else "",
        )
        table = reasons_table(self.people, served & ~matched, *self.reasons())
        return Section(self.unmatched_title, [lead, *table])
