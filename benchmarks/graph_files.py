"""CPU seconds that `read_graph` takes on random graphs, to show that it grows linearly."""

import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

import probematch as pm


def texts(m: int) -> dict[str, str]:
    n = m // 5
    edges = np.random.default_rng(0).integers(1, n + 1, (m, 3)).tolist()
    lines = "".join(f"{u} {v} {w}\n" for u, v, w in edges)
    return {
        "g.edges": lines,
        "g.mtx": f"%%MatrixMarket matrix coordinate integer symmetric\n{n} {n} {m}\n{lines}",
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore", pm.ProbematchWarning)
    with tempfile.TemporaryDirectory() as folder:
        for m in map(int, sys.argv[1:] or [100_000, 1_000_000]):
            for name, text in texts(m).items():
                (path := Path(folder, name)).write_text(text)
                start = time.process_time()
                pm.read_graph(path)
                print(f"{name:8} {m:>10,} edges {time.process_time() - start:6.2f} s", flush=True)
