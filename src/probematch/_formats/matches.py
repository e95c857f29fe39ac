"""Writing the final matching as a table."""

import numpy as np

from probematch._core.pool import Pool
from probematch._formats.cells import as_text_cell, format_rows
from probematch._formats.files import FilePath, replace_file
from probematch._formats.numbers import format_number
from probematch._formats.targets import check_target, existing_worksheet, separator_for
from probematch._matching.matching import Matching


def check_matches_target(pool: Pool, path: FilePath) -> None:
    check_target(path, pool._origin.sources.values())
    if existing := existing_worksheet(path, pool):
        raise existing[1].header_error(
            "this is a worksheet, and its tests and results would be lost. Choose another --out"
        )


def write_matches(pool: Pool, matching: Matching, path: FilePath) -> None:
    """One row for each pair, with what the participants table says of both its ends."""
    check_matches_target(pool, path)
    graph, edges = matching.graph, matching.edges
    ends = {"a": graph.u[edges].tolist(), "b": graph.v[edges].tolist()}
    weights = np.ones(len(edges), np.int64) if graph.weight is None else graph.weight[edges]
    columns = {end: [as_text_cell(pool.ids[i]) for i in ends[end]] for end in ends}
    columns["weight"] = list(map(format_number, weights.tolist()))
    for end, people in ends.items():
        for header, cells in pool._origin.details.items():
            columns[f"{end}_{header}"] = [as_text_cell(cells[i]) for i in people]
    rows = [tuple(columns), *zip(*columns.values(), strict=True)]
    replace_file(path, format_rows(rows, separator_for(path)).encode())
