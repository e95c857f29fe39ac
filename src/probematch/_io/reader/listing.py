"""What one file of a `[[pairs]]` block lists, whatever its layout or format."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Self

from probematch._io.graphs.rows import Declared
from probematch._io.origin import Source
from probematch._io.reader.rows import Rows
from probematch._io.reader.spelling import respelt
from probematch._model.arrays import Ints


@dataclass(frozen=True)
class Listing:
    """A row for each pair, and the participants whom the file names besides.

    Attributes:
        rows: Its ends are the columns a and b.
        layout: What the summary calls the file.
        declared: The ids that the file has under a and under b, if some may be in no pair.
        author: In a matrix or in lists, the end that each of the file's own rows belongs to.
        answers: Those rows.
        answer: Which of them each pair comes from.
        is_ranking: Whether such a row is someone's whole answer, so that two cannot add up.
        is_matrix: Whether a diagonal and a mirror image are to be expected.
        sides: For a format, the names of the two sides that it has.
        people: For a format, what it says of its participants.
        is_format: Whether a program wrote it, so that its ids are exact.
        numbered: The edges of a format that numbers its vertices.
        companions: The files that were read with it.
    """

    rows: Rows
    _: KW_ONLY
    layout: str = "a list of pairs"
    declared: tuple[Sequence[str], Sequence[str]] = ((), ())
    author: str | None = None
    answers: Rows | None = None
    answer: Ints | None = None
    is_ranking: bool = False
    is_matrix: bool = False
    sides: tuple[str, str] | None = None
    people: Sequence[Rows] = ()
    is_format: bool = False
    numbered: Declared | None = None
    companions: Mapping[str, Source] = field(default_factory=dict)

    def under(self, end: str) -> list[Sequence[str]]:
        """The columns of ids that the file has at one end."""
        columns: list[Sequence[str]] = [self.rows[end].distinct, self.declared["ab".index(end)]]
        if self.answers is not None and self.author == end:
            columns.append(self.answers[end].distinct)
        if end == "b" and "donor_of" in self.rows:
            columns.append(self.rows["donor_of"].distinct)
        return columns

    def ids(self) -> set[str]:
        """Every id that the file names."""
        return {name for end in "ab" for column in self.under(end) for name in column} - {""}

    def respelt(self, renamed: Mapping[str, str]) -> Self:
        """The listing with these ids renamed, wherever they stand."""

        def in_columns(rows: Rows, names: Sequence[str]) -> Rows:
            for name in filter(rows.__contains__, names):
                rows = rows.with_cells(name, respelt(rows[name], renamed))
            return rows

        author = [self.author] if self.author else []
        declared_a, declared_b = ([renamed.get(x, x) for x in ids] for ids in self.declared)
        return replace(
            self,
            answers=None if self.answers is None else in_columns(self.answers, author),
            rows=in_columns(self.rows, ("a", "b", "donor_of")),
            declared=(declared_a, declared_b),
        )
