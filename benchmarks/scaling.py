"""Time and peak memory of `probematch plan`, by the size of the pool and the number of threads.

Usage: python -m benchmarks.scaling [--participants N] [--budget K] [--threads T] [--from-arrays]

Each pool is a uniform random graph with ten pairs per participant, probabilities from 0.1 to 0.9,
weights from 1 to 10 and presence 0.9. The whole command is measured, from CSV to worksheet, on a
large pool and on a tenth of it, each on one thread and on T. The worksheets must be the same.
With --from-arrays, one call of `pm.plan` on T threads is measured instead, with no files.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import probematch as pm
from benchmarks.markdown import print_header, print_row
from workloads import families


def draw_pool(participants):
    """The number of participants; and the pairs' ends, probabilities and weights."""
    n, u, v = families.gnm(participants, 0, 10 * participants)
    rng = np.random.default_rng(0)
    return n, (u, v, rng.uniform(0.1, 0.9, len(u)).round(3), rng.uniform(1, 10, len(u)).round(2))


def measure_in_memory(participants, budget, threads):
    n, columns = draw_pool(participants)
    wall, cpu = time.perf_counter(), time.process_time()
    pool = pm.Pool.from_arrays(*columns, n=n, presence=np.full(n, 0.9))
    pm.plan(pool, budget=budget, threads=threads)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(
        f"A plan for {n:,} participants and {len(pool.a):,} pairs takes {wall:.0f} seconds on "
        f"{threads} threads, {cpu:.0f} CPU seconds and {megabytes:,.0f} MB."
    )


def write_pool(folder, participants):
    n, columns = draw_pool(participants)
    rows = np.column_stack(columns)
    header = "a,b,probability,weight"
    np.savetxt(folder / "pairs.csv", rows, "p%d,p%d,%.3f,%.2f", header=header, comments="")
    np.savetxt(folder / "people.csv", np.arange(n), "p%d,0.9", header="id,presence", comments="")


def measure(folder, budget, threads):
    """The seconds by the clock, the peak megabytes, and the worksheet."""
    command = [sys.executable, "-m", "probematch", "plan", "pairs.csv", "--out", "plan.csv"]
    command += ["--participants", "people.csv", "--budget", budget, "--threads", str(threads)]
    start = time.perf_counter()
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit("probematch plan failed")
    seconds = time.perf_counter() - start
    worksheet = (folder / "plan.csv").read_bytes()
    (folder / "plan.csv").unlink()
    return seconds, usage.ru_maxrss / 1024, worksheet


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--participants", type=int, default=100_000)
    parser.add_argument("--budget", default="3")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--from-arrays", action="store_true")
    options = parser.parse_args()
    if options.from_arrays:
        measure_in_memory(options.participants, int(options.budget), options.threads)
        return
    titles = "One thread, s", f"{options.threads} threads, s", "Peak memory, MB"
    print_header("Participants", *titles, text_columns=0)
    for size in (options.participants // 10, options.participants):
        with tempfile.TemporaryDirectory() as name:
            write_pool(folder := Path(name), size)
            alone, _, expected = measure(folder, options.budget, 1)
            together, megabytes, worksheet = measure(folder, options.budget, options.threads)
        if worksheet != expected:
            raise SystemExit(f"{options.threads} threads gave another worksheet than one")
        print_row(f"{size:,}", f"{alone:.1f}", f"{together:.1f}", f"{megabytes:.0f}")


if __name__ == "__main__":
    main()
