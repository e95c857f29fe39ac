"""A description's tables, read and joined: all that a pool of either kind is built from."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from probematch._io.description import (
    NEVER,
    VERDICT_ENDS,
    Block,
    Column,
    Groups,
    Pairs,
    Programme,
    Results,
)
from probematch._io.description import People as PeopleBlock
from probematch._io.options import ReaderOptions
from probematch._io.reader.blocks import people_of, rows_of
from probematch._io.reader.facts import Facts
from probematch._io.reader.formats import EXCHANGE_SIDES, made_up_rows
from probematch._io.reader.identities import Identities, PeopleTable
from probematch._io.reader.inputs import Inputs
from probematch._io.reader.listing import Listing
from probematch._io.reader.marks import RULE_COLUMNS
from probematch._io.reader.pair_rows import PairRows, copies_of, listed_pairs, referred_pairs
from probematch._io.reader.people import People
from probematch._io.reader.roster import Roster
from probematch._io.reader.rows import Rows, named_rows
from probematch._io.reader.spelling import Spellings
from probematch._io.reader.submissions import SUBMITTED
from probematch._io.reader.verdicts import Form
from probematch._model.arrays import Ints, Mask
from probematch._model.errors import InputError
from probematch._model.messages import MessageLike
from probematch._model.vocabulary import NO_SIDE


@dataclass(frozen=True)
class Job:
    """The reading of one complete description, step by step.

    Attributes:
        name: The programme file, or for bare files the table of pairs.
        proposed: The blocks that the user did not state. Advice on them speaks of options.
        unless_calibrated: A refusal that holds only if the pool is used with no calibration.
    """

    programme: Programme
    inputs: Inputs
    options: ReaderOptions
    name: str
    proposed: Collection[Block] = ()
    unless_calibrated: MessageLike = ""

    @cached_property
    def sources(self) -> list[tuple[Pairs, list[Listing]]]:
        """The blocks that list candidates, each with its files."""
        return [self._listed(x) for x in self.programme.pairs if x not in self._rule_blocks]

    @cached_property
    def rule_lists(self) -> list[tuple[Pairs, list[Listing]]]:
        """The blocks that only forbid or promise pairs, and so bring in no participant."""
        return list(map(self._listed, self._rule_blocks))

    @cached_property
    def worksheets(self) -> list[tuple[Results, Listing]]:
        return [
            (block, listing)
            for block in self.programme.results
            if not block.holds_verdicts
            for listing in self._listed(_as_pairs(block), block)[1]
        ]

    @cached_property
    def feedback(self) -> list[Form]:
        """The blocks of verdicts."""
        return [
            Form(block, self._verdict_rows(block), self._side_of(block), self.options.ids)
            for block in self.programme.results
            if block.holds_verdicts
        ]

    @property
    def listings(self) -> list[Listing]:
        return [listing for _, files in self.sources for listing in files]

    @cached_property
    def is_exchange(self) -> bool:
        return self._names_own_recipients or any(x.sides == EXCHANGE_SIDES for x in self.listings)

    @cached_property
    def sides(self) -> Sequence[str] | None:
        of_formats = (listing.sides for listing in self.listings if listing.sides)
        return self.programme.sides or next(
            of_formats, EXCHANGE_SIDES if self.is_exchange else None
        )

    @property
    def takes_all(self) -> bool:
        """Whether every pair of the listed participants is a candidate."""
        return self.programme.candidates.source == "all"

    @cached_property
    def known(self) -> Identities:
        listings, people = self.listings, list(self._people_tables())
        if len(listings) == 1 and (numbered := listings[0].numbered) and not people:
            roster = Roster.numbered(numbered, has_two_sides=self.sides is not None)
            return Identities(roster, Spellings(self.options.ids), listings, [], [], [])
        return Identities.of(people, listings, self.sides, self.options, is_closed=self.takes_all)

    @cached_property
    def people(self) -> People:
        known = self.known
        tables = list(zip(known.people, known.who, strict=True))
        tables += self._constants()
        tables.sort(key=lambda each: each[0].block)
        return People.of([x for x, _ in tables], [who for _, who in tables], len(known.roster))

    @cached_property
    def facts(self) -> Facts:
        blocks = [*self._source_rows, *self._rule_rows, *self._tested_rows]
        # An arc is repeated for each of its donor's own recipients, so arcs have their own check.
        usual = "best" if self.is_exchange else self.options.repeated
        repeated = [block.repeated or usual for block, _ in self.sources]
        facts = Facts(copies_of(blocks, repeated + [None] * (len(blocks) - len(repeated))))
        others = [False] * (len(facts.stack.parts) - len(self.listings))
        facts.check_copies(
            is_expected=self._by_row(facts, [x.is_matrix for x in self.listings] + others),
            is_format=self._by_row(facts, [x.is_format for x in self.listings] + others),
        )
        return facts

    def columns_among(
        self, of_people: Sequence[str], of_pairs: Sequence[str]
    ) -> Iterator[tuple[Rows, str]]:
        """Each table that has one of these columns, with the column."""
        for stack, names in (self.people.stack, of_people), (self.facts.stack, of_pairs):
            yield from ((rows, name) for name in names for rows in stack.having(name))

    @property
    def rule_rows(self) -> list[PairRows]:
        """Those of each list of rules that are about two participants."""
        return [rows for block in self._rule_rows for rows in block]

    @property
    def is_tested(self) -> Mask:
        """The facts that some worksheet has, where conditions might rule them out."""
        first = len(self.sources) + len(self._rule_rows)
        return self.facts.any_row(self.facts.copies.block >= first)

    @cached_property
    def _source_rows(self) -> list[list[PairRows]]:
        spelt, worksheets = iter(self.known.listings), self.programme.results
        return [
            listed_pairs(
                [next(spelt) for _ in files],
                self.known,
                self.options.ids,
                heeds_results=all(set(block.files).isdisjoint(x.files) for x in worksheets),
            )
            for block, files in self.sources
        ]

    @cached_property
    def _rule_rows(self) -> list[list[PairRows]]:
        return [list(map(self._referred, files)) for _, files in self.rule_lists]

    @cached_property
    def _tested_rows(self) -> list[list[PairRows]]:
        if not self.programme.candidates.require:
            return []
        ends = (replace(x, rows=x.rows.ends_only()) for _, x in self.worksheets)
        return [[self._referred(listing)] for listing in ends]

    def _referred(self, listing: Listing) -> PairRows:
        return referred_pairs(listing, self.known, self.options.ids, is_exchange=self.is_exchange)

    @staticmethod
    def _by_row(facts: Facts, by_table: Sequence[bool]) -> Mask:
        return facts.stack.repeat(by_table).astype(np.bool_)

    @cached_property
    def _rule_blocks(self) -> list[Pairs]:
        """Blocks of nothing but rules, unless there would be no candidates without them."""
        blocks, ends = (
            self.programme.pairs,
            {"a", "b", *EXCHANGE_SIDES, *(self.programme.sides or ())},
        )
        of_rules = [
            block
            for block in blocks
            if (others := block.columns.keys() - ends)
            if others <= {*RULE_COLUMNS} or block.columns.get("rule") == Column(value=NEVER)
            if not block.matrix and block.position is None
        ]
        if len(of_rules) < len(blocks) or self.takes_all:
            return of_rules
        return blocks[1:]

    def _listed(self, block: Pairs, stated: Block | None = None) -> tuple[Pairs, list[Listing]]:
        is_stated = (stated or block) not in self.proposed
        timed = self._with_times(block)
        sides = self.programme.sides or (EXCHANGE_SIDES if self._names_own_recipients else None)
        return block, [
            rows_of(timed, file, self.inputs, sides, self.options, is_stated=is_stated)
            for file in block.files
        ]

    def _verdict_rows(self, block: Results) -> list[Listing]:
        return [
            rows_of(_as_pairs(block), file, self.inputs, VERDICT_ENDS, self.options, is_stated=True)
            for file in block.files
        ]

    @property
    def _names_own_recipients(self) -> bool:
        return any("donor_of" in x.columns for x in (*self.programme.people, *self.programme.pairs))

    def _with_times(self, block: Pairs) -> Pairs:
        """Of a form that gives both people and their pairs, the same rows count for both."""
        same = (x.columns for x in self.programme.people if x.files == block.files)
        times = next((columns[SUBMITTED] for columns in same if SUBMITTED in columns), None)
        if times is None or not block.columns:
            return block
        return block.model_copy(update={"columns": {SUBMITTED: times} | block.columns})

    def _people_tables(self) -> Iterator[PeopleTable]:
        """A format's own data come first, so that the user's tables override them."""
        own = [rows for listing in self.listings for rows in listing.people]
        yield from (PeopleTable(rows, -1, is_listed=False) for rows in own)
        blocks: list[PeopleBlock | Groups] = [*self.programme.people, *self.programme.groups]
        for number, block in enumerate(blocks):
            for place, file in enumerate(block.files):
                rows = people_of(
                    block, file, self.inputs, self.options, is_stated=block not in self.proposed
                )
                if isinstance(block, Groups):
                    yield PeopleTable(rows, number, holds_groups=True)
                else:
                    overrides = not place and (block.override or bool(own and not number))
                    yield PeopleTable(rows, number, self._side_of(block), overrides)

    def _constants(self) -> Iterator[tuple[PeopleTable, Ints]]:
        """Each block without a file, as a row for everyone on its side."""
        known = self.known
        is_group = np.zeros(len(known.roster), np.bool_)
        for table, who in zip(known.people, known.who, strict=True):
            is_group[who] |= table.holds_groups
        for number, block in enumerate(self.programme.people):
            if block.file is None:
                side, on_b = self._side_of(block), known.roster.on_side_b
                who = np.flatnonzero(~is_group & (side == NO_SIDE or on_b == side))
                ids = made_up_rows(self.name, {"id": [known.roster.ids[i] for i in who.tolist()]})
                rows = named_rows(ids.table, block, {}, is_stated=True).with_cells("id", ids["id"])
                yield PeopleTable(rows, number, side, block.override, is_listed=False), who

    def _side_of(self, block: PeopleBlock | Results) -> int:
        if block.side is None:
            return NO_SIDE
        names = [side.casefold() for side in self.sides or ()]
        if block.side.casefold() not in names:
            kind = type(block).__name__.lower()
            raise InputError(
                f"{self.name}: a [[{kind}]] block has the side {block.side!r}, which `sides` does "
                "not name. Correct it" + ("" if names else ', or add `sides = ["ONE", "OTHER"]`')
            )
        return names.index(block.side.casefold())


def _as_pairs(block: Results) -> Pairs:
    return Pairs(**{key: value for key, value in block if key != "side"})
