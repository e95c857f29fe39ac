"""The edges of other libraries' graphs."""

from collections.abc import Hashable
from itertools import chain, compress
from typing import Any

import numpy as np

from probematch._core.arrays import Vertices
from probematch._core.errors import InputError


def networkx_edges(
    graph: Any, weight: Hashable | None
) -> tuple[tuple[Hashable, ...], Vertices, Vertices, list[Any] | None]:
    """The nodes, the ends of each edge, and the weights. A missing weight is 1."""
    if not hasattr(graph, "adjacency"):
        raise InputError(f"expected a NetworkX graph, not {type(graph).__name__}")
    lists = dict(graph.adjacency())
    position = {node: i for i, node in enumerate(lists)}
    u = np.repeat(np.arange(len(lists), dtype=np.int32), list(map(len, lists.values())))
    v = np.fromiter(
        map(position.__getitem__, chain.from_iterable(lists.values())), np.int32, len(u)
    )
    once = np.full(len(u), True) if graph.is_directed() else u <= v
    u, v = u[once], v[once]
    if weight is None:
        return tuple(lists), u, v, None
    data = list(compress(chain.from_iterable(n.values() for n in lists.values()), once.tolist()))
    if graph.is_multigraph():
        u, v = np.repeat([u, v], list(map(len, data)), axis=1)
        data = [copy for copies in data for copy in copies.values()]
    return tuple(lists), u, v, [attributes.get(weight, 1) for attributes in data]


def matrix_edges(matrix: Any, sides: str | None) -> tuple[Any, Any, Any, int]:
    """The ends of each edge, the weights, and the number of vertices."""
    from scipy.sparse import coo_array

    if sides not in (None, "one", "two"):
        raise InputError(f"sides must be 'one' or 'two', not {sides!r}")
    try:
        entries = coo_array(matrix, copy=True)
        rows, columns = entries.shape
    except (TypeError, ValueError) as error:
        raise InputError(f"expected a matrix: {error}") from error
    entries.sum_duplicates()
    row, column = entries.row.astype(np.int64), entries.col.astype(np.int64)
    if sides == "two" or (sides is None and rows != columns):
        return row, rows + column, entries.data, rows + columns
    if rows != columns:
        raise InputError(f"an adjacency matrix is square, but this one is {rows} by {columns}")
    order, mirror = np.lexsort((column, row)), np.lexsort((row, column))
    is_symmetric = all(
        np.array_equal(x[order], y[mirror], equal_nan=True)
        for x, y in ((row, column), (column, row), (entries.data, entries.data))
    )
    if not is_symmetric and sides is None:
        raise InputError(
            "the matrix is square but not symmetric. Pass sides='one' if its rows and columns are "
            "the same vertices, or sides='two' if they are different ones"
        )
    kept = row <= column if is_symmetric else slice(None)
    return row[kept], column[kept], entries.data[kept], rows
