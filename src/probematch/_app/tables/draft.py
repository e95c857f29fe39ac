"""A table that is being taken in or changed, until its user confirms that."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from probematch._app.tables.cells import profile_of
from probematch._app.tables.compared_answers import ComparedAnswers, compared_answers
from probematch._app.tables.directory import Directory
from probematch._app.tables.from_blocks import StatedTable, stated_tables
from probematch._app.tables.mapping import TableMapping, Use
from probematch._app.tables.questions import Questioner
from probematch._app.tables.to_blocks import MAIN, blocks_of
from probematch._app.workspace import Workspace
from probematch._io.description import Block
from probematch._io.proposer.profile import TableProfile
from probematch._model.errors import InputError


@dataclass(frozen=True)
class Upload:
    """A table that is not in the programme yet, and what it is said to hold, as in "people:1"."""

    file: str
    sheet: str | None = None
    hint: str = ""


@dataclass(frozen=True, kw_only=True)
class Draft:
    """A mapping that is not in the programme file yet.

    Attributes:
        upload: The new table, if there is one.
        earlier: What the programme states of this table, or of earlier exports of its form.
        ids: The programme's key of that name, if it is to change.
        is_removal: Whether the table is to leave the programme.
        queue: The tables to take in after this one.
    """

    mapping: TableMapping
    upload: Upload | None = None
    earlier: StatedTable | None = None
    ids: str | None = None
    is_removal: bool = False
    queue: Sequence[Upload] = ()

    @property
    def is_further_export(self) -> bool:
        return self.upload is not None and self.earlier is not None


@dataclass(frozen=True)
class Situation:
    """A draft within its programme: its cells, and the other tables around it."""

    draft: Draft
    workspace: Workspace

    @property
    def mapping(self) -> TableMapping:
        return self.draft.mapping

    def with_mapping(self, mapping: TableMapping) -> "Situation":
        return Situation(replace(self.draft, mapping=mapping), self.workspace)

    @cached_property
    def profile(self) -> TableProfile:
        return profile_of(self.mapping)

    @cached_property
    def other_tables(self) -> list[StatedTable]:
        earlier = self.draft.earlier
        return [
            x for x in stated_tables(self.workspace) if not earlier or x.blocks != earlier.blocks
        ]

    @cached_property
    def others(self) -> Directory:
        return Directory.of(self.workspace, self._other_blocks)

    @cached_property
    def questioner(self) -> Questioner:
        mapping, everyone = self.mapping, self.others
        if (
            mapping.contents == "people"
            and not mapping.missing
            and not self.workspace.has_two_sides
        ):
            with suppress(InputError):  # people may choose each other
                own = blocks_of(mapping, self.workspace.sides)[MAIN]
                everyone = Directory.of(self.workspace, [*self._other_blocks, own])
        return Questioner(mapping, self.profile, self.others, everyone, self.compared)

    @cached_property
    def compared(self) -> Mapping[str, ComparedAnswers]:
        is_people = self.mapping.contents == "people"
        return compared_answers(self.workspace, self.mapping.side) if is_people else {}

    @cached_property
    def same_questions(self) -> dict[str, Use]:
        """The user's own columns in other tables of this one's kind and side, by their names."""
        kind = self.mapping.contents, self.mapping.side
        alike = (
            x.mapping for x in self.other_tables if (x.mapping.contents, x.mapping.side) == kind
        )
        return {use.name: use for mapping in alike for use in mapping.uses if use.is_own}

    @property
    def other_sides_uses(self) -> list[Use]:
        """The meanings that this very table has for the other side, if it serves both."""
        own, tables = self.mapping, (table.mapping for table in self.other_tables)
        same = (
            x
            for x in tables
            if (x.files, x.place.get("sheet")) == (own.files, own.place.get("sheet"))
        )
        return [
            use for x in same if x.contents == "people" and x.side != own.side for use in x.uses
        ]

    @property
    def _other_blocks(self) -> list[Block]:
        return [block for table in self.other_tables for block in table.blocks.values()]
