"""What a report adds to `plan` and `match`, in CPU seconds on one thread, and its size."""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import probematch as pm


def timed(work, *arguments, **options):
    start = time.process_time()
    return work(*arguments, **options, threads=1), time.process_time() - start


def main(sizes):
    print("participants  verb   alone  report  page")
    for n in sizes:
        rng = np.random.default_rng(0)
        a, b = rng.integers(0, n, (2, 5 * n))
        chance, weight = rng.uniform(0.1, 0.9, 5 * n), rng.integers(1, 6, 5 * n)
        pool = pm.Pool.from_arrays(a, b, chance, weight, presence=0.9, n=n)
        for verb, options in ((pm.plan, {"budget": 2}), (pm.match, {})):
            result, alone = timed(verb, pool, **options)
            with tempfile.TemporaryDirectory() as folder:
                page = Path(folder, "page.html")
                _, extra = timed(pm.write_report, result, page)
                size = page.stat().st_size / 1000
            print(f"{n:12,}  {verb.__name__:5} {alone:6.1f} {extra:7.1f}  {size:.0f} kB")


if __name__ == "__main__":
    main(list(map(int, sys.argv[1:])) or [100, 2_000, 100_000])
