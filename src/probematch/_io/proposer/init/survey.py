"""Deciding what each table holds: pairs, participants, or both."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from probematch._io.description import VERDICT_ENDS, Pairs, as_columns
from probematch._io.options import ReaderOptions
from probematch._io.proposer.context import Context
from probematch._io.proposer.ends import ends_in, is_signed
from probematch._io.proposer.init.evidence import (
    header_line,
    key_of,
    likely_layout,
    rule_named_by,
)
from probematch._io.proposer.init.sources import (
    PairSource,
    PeopleSource,
    is_same_form,
    joined_exports,
    role_column,
)
from probematch._io.proposer.known import Known
from probematch._io.proposer.labels import name_of
from probematch._io.proposer.layout import layout_of
from probematch._io.proposer.pair_list import propose_pair_list
from probematch._io.proposer.pairs import pairs_in
from probematch._io.proposer.profile import ColumnProfile, TableProfile, first_wide_line
from probematch._io.proposer.roles import are_roles
from probematch._io.reader.blocks import rows_of
from probematch._io.reader.formats import is_own_format
from probematch._io.reader.inputs import Inputs
from probematch._io.reader.locating import fitting_headers
from probematch._io.tables.grid import Grid
from probematch._model.errors import InputError, ProbematchWarning
from probematch._model.messages import Message

_IS_IT_AN_EDGE_LIST = (
    "it is taken to have no header, and a pair in each row. Check which column is which, and "
    "whether a weight is in fact a probability"
)
_VALUED = {"weight", "cost", "probability", "rank", "result", "rule", "conflict", "donor_of"}


@dataclass
class Survey:
    """What some files hold."""

    inputs: Inputs
    pairs: list[PairSource] = field(default_factory=list)
    people: list[PeopleSource] = field(default_factory=list)
    left_out: list[Message] = field(default_factory=list)  # why, for each table that is

    @property
    def paired(self) -> set[str]:
        """Everyone whom the tables of pairs so far have named."""
        return set().union(*(ids for source in self.pairs for ids in source.under))

    @property
    def ids(self) -> set[str]:
        """Everyone whom any table so far has named."""
        return self.paired.union(*(source.names for source in self.people))

    def roster_of(self, source: PeopleSource) -> PeopleSource | None:
        """The longer table that lists the same participants, if this one only says more of them."""
        for other in sorted(self.people, key=lambda x: -len(x.ids.ids)):
            if other is source:
                break
            if other.may_share_role_with(source) and other.lists(source.ids):
                return other
        return None

    def add_files(self, files: Sequence[str]) -> None:
        unknown: list[tuple[str, Grid]] = []
        for file in files:
            block = Pairs(file=file)
            if is_own_format(given := self.inputs.open(block, file), block):
                self.add_pairs(block, None, None, [])
                continue
            grids = [grid for grid in given.grids() if grid.top]
            unknown += [(file, grid) for grid in grids if not self._add_sheet(file, grid)]
        self._find_pairs_among_people()
        self._join_exports()
        for file, grid in unknown:  # which the ids of the others may explain
            self._add_by_ids(file, grid)

    def add_pairs(
        self,
        block: Pairs,
        sides: tuple[str, str] | None,
        table: TableProfile | None,
        doubts: list[Message],
    ) -> None:
        with warnings.catch_warnings(action="ignore", category=ProbematchWarning):
            listing = rows_of(block, block.files[0], self.inputs, None, ReaderOptions())
        under = Known(
            ([], []), lambda: ([x for ids in listing.under(end) for x in ids if x] for end in "ab")
        ).under
        self.pairs.append(PairSource(block, under, sides or listing.sides, table, doubts))

    def _add_sheet(self, file: str, grid: Grid) -> bool:
        """Add what a table holds, and say whether anything in it was understood."""
        context, line = Context(ReaderOptions()), header_line(grid)
        layout = layout_of(grid, context) or likely_layout(grid, context)
        try:
            found = pairs_in(grid, Pairs(file=file), context, layout)
        except InputError as error:
            doubt = error.message + ". As it stands, it gives no pairs"
            if not self._add_people(file, TableProfile.of(grid, line), set(), doubt):
                raise
            return True
        is_edge_list = found is not None and layout is None and found.blocks[0].header == 0
        if found is None or (is_edge_list and context.doubts and line is not None):
            return self._add_people(file, TableProfile.of(grid, line), set())
        block = found.blocks[0]
        own = {name: x for name, x in block.columns.items() if "." not in name}
        block = block.model_copy(update={"columns": own})  # the others get short names later
        table = TableProfile.of(grid, block.header or None, row_names=bool(block.matrix))
        if layout == "pairs" and _lists_people(table, block):
            return self._add_people(file, table, set())
        if is_edge_list and context.doubts:
            context.doubts[:] = [table.at_header(_IS_IT_AN_EDGE_LIST)]
        self.add_pairs(block, found.sides, table, context.doubts)
        if layout != "pairs" and block.header and "a" in block.columns:
            self._add_people(file, table, sources_of(block, table))
        return True

    def _add_people(
        self, file: str, table: TableProfile, read: set[int | str], *doubts: Message
    ) -> bool:
        """A form that gives pairs is about people too, if it asks anything else."""
        pair_keys = [x for x in table.filled if x.source in read and x.is_key and x.header]
        key = pair_keys[:1] if read else key_of(table)
        if not key or is_feedback(file, table):
            return False
        if read and all(column.source in read or not column.sample for column in table.filled):
            return False
        self.people.append(PeopleSource([file], table, key, read, [*doubts]))
        return True

    def _find_pairs_among_people(self) -> None:
        """A short list of pairs has distinct ids in a column, as a table of participants has.

        It is told by its ids: other tables list both ends. The narrowest tables are tried first,
        since their ids must not count as evidence against the others.
        """
        paired = self.paired  # as it is before any of these tables is moved
        for source in sorted(self.people, key=lambda x: len(x.table.filled)):
            (file,), table = source.files, source.table
            rosters = [
                x
                for x in self.people
                if x.table.header != table.header
                if x.names & paired or not paired  # or else it lists groups
            ]
            is_a_rule = rule_named_by(name_of(file, table.grid)) is not None
            ends = [
                column
                for column in table.filled
                if not column.has_gaps
                if any(x.lists(column, by_numbers=is_a_rule) for x in rosters)
            ]
            if len(ends) == 2 and source.may_be_a_list_of(ends):
                self.people.remove(source)
                self._add_list(file, table, ends, Context(ReaderOptions()))

    def _join_exports(self) -> None:
        exports, self.people = self.people, []
        for new in exports:
            alike = (i for i, earlier in enumerate(self.people) if is_same_form(earlier, new))
            if (i := next(alike, None)) is None:
                self.people.append(new)
            else:
                self.people[i] = joined_exports(self.people[i], new)

    def _add_by_ids(self, file: str, grid: Grid) -> None:
        context = Context(ReaderOptions())
        found = ends_in(grid, Known(([], []), lambda: [self.ids, self.ids]), context)
        if found is None:
            table = TableProfile.of(grid, first_wide_line(grid))
            names = [
                column for column in table.filled if not column.is_numeric and not column.has_gaps
            ]
            if self.pairs or self.people or len(names) < 2:
                fault = "no column of ids was found, so it is left out"
                self.left_out.append(table.at_header(fault))
                return
            found = table, (names[0], names[1])
            context.doubt(table.at_header(f"are {names[0].label} and {names[1].label} the pair?"))
        self._add_list(file, *found, context)

    def _add_list(
        self, file: str, table: TableProfile, ends: Sequence[ColumnProfile], context: Context
    ) -> None:
        """Its headers name two sides, unless one table of participants holds both ends."""
        rosters = (x for x in self.people if role_column(x) is None)
        if any(all(end.ids & x.names for end in ends) for x in rosters):
            context = replace(context, options=ReaderOptions(sides="one"))
        proposed = propose_pair_list(table, Pairs(file=file), context, {"a": ends[0], "b": ends[1]})
        self.add_pairs(proposed.blocks[0], proposed.sides, table, context.doubts)


def is_feedback(file: str, table: TableProfile) -> bool:
    """Whether a table's headers or its name say that it holds verdicts."""
    is_named = re.search("feedback|verdict", name_of(file, table.grid), re.IGNORECASE)
    return bool(is_named) or all(map(table.named, VERDICT_ENDS))


def sources_of(block: Pairs, table: TableProfile) -> set[int | str]:
    """The headers and numbers of the columns that a block reads."""
    stated = (*block.columns.values(), *block.matrix.values())
    named = {x.source for columns in stated for x in as_columns(columns) if x.source is not None}
    patterns = [x for x in block.matrix.values() if isinstance(x, str)]
    return named | {
        table.columns[i].source for x in patterns for i in fitting_headers(table.header, x)
    }


def _lists_people(table: TableProfile, block: Pairs) -> bool:
    """Whether two headers of roles are facts about someone, as a project's supervisor is."""
    if block.header == 0 or block.columns.keys() & _VALUED or len(table.filled) < 3:
        return False
    a, b = (str(block.columns[end]) for end in "ab")
    is_a_rule = any(is_signed(column) for column in table.filled)
    return are_roles(a, b) and not is_a_rule and bool(key_of(table))
