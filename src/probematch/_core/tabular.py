"""Results that are tables: as data frames, and in a notebook."""

import importlib
from collections.abc import Hashable, Sequence
from html import escape
from typing import Any, Literal

import numpy as np

from probematch._core.arguments import choice
from probematch._core.arrays import Vertices
from probematch._core.errors import InputError

Columns = dict[str, Any]  # lists or arrays of one length

_BACKENDS = {"pandas": "pandas", "polars": "polars"}
_ROWS_SHOWN = 20


class Tabular:
    """A result with rows."""

    def to_frame(self, *, backend: Literal["pandas", "polars"] = "pandas") -> Any:
        """Return the rows as a data frame of pandas or polars, which must be installed."""
        import narwhals

        try:
            library = importlib.import_module(choice(backend, _BACKENDS, "backend"))
        except ImportError:
            raise InputError(
                f"{backend} is not installed. Install it, or choose another backend="
            ) from None
        series = {
            name: _series(name, cells, library)
            for name, cells in self._columns(slice(None)).items()
        }
        return narwhals.from_dict(series, backend=library).to_native()

    def _columns(self, rows: slice) -> Columns:
        raise NotImplementedError

    def _caption(self) -> str:
        return repr(self).removeprefix("<").removesuffix(">")

    def _repr_html_(self) -> str:
        columns = self._columns(slice(_ROWS_SHOWN + 1))
        rows = list(zip(*columns.values(), strict=True))
        body = "".join(_row("td", row) for row in rows[:_ROWS_SHOWN])
        more = f"<p>These are the first {_ROWS_SHOWN} rows; to_frame() has them all.</p>"
        # The classes stop a notebook from setting what stands between dollar signs as a formula.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p>{escape(self._caption())}</p>'
            f"<table><thead>{_row('th', list(columns))}</thead><tbody>{body}</tbody></table>"
            f"{more if len(rows) > _ROWS_SHOWN else ''}</div>"
        )


def id_column(ids: Sequence[Hashable], positions: Vertices) -> Any:
    """Text and machine integers get their own types. Any other ids stay the objects they are."""
    names = [ids[i] for i in positions.tolist()]
    if all(type(name) is int and abs(name) < 2**63 for name in names or ids[:1]):
        return np.array(names, np.int64)
    if all(isinstance(name, str) for name in names):
        return names or np.array([], np.str_)
    return np.fromiter(names, object, len(names))


def attribute_columns(rows: Sequence[object], *names: str) -> Columns:
    return {name: [getattr(row, name) for row in rows] for name in names}


def _series(name: str, cells: Any, library: Any) -> Any:
    """Left to guess, polars takes the type of an array of objects from its first cell."""
    import narwhals

    if isinstance(cells, np.ndarray) and cells.dtype == object:
        objects = narwhals.new_series(name, list(cells), narwhals.Object(), backend=library)
        return objects.to_native()
    return cells


def _row(tag: str, cells: Sequence[object]) -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(_text(cell))}</{tag}>' for cell in cells)}</tr>"


def _text(cell: object) -> str:
    if cell is None:
        return ""
    return f"{cell:.6g}" if isinstance(cell, float) else str(cell)
