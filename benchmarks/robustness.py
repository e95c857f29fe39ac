"""Peak memory for each edge, and the awkward shapes: their time, and how soon Ctrl-C stops them.

Usage: python -m benchmarks.robustness     (Linux only)
"""

import multiprocessing
import os
import re
import signal
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import probematch as pm
from workloads import families
from workloads.shapes import SHAPES


def kilobytes(field):
    return int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1])


def bytes_per_edge(n, u, v, weight):
    """The rise in resident memory from holding the edge arrays to the peak of the solve."""
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before = kilobytes("VmRSS")
    pm.match(pm.Graph.from_arrays(u, v, weight, n))
    return 1024 * (kilobytes("VmHWM") - before) / len(u)


def memory():
    n, u, v = families.gnp(1_000_000, 0, 8)
    weight = families.weights(len(u), 0)
    used = []
    for values in None, weight, weight / 10**4:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            used.append(fresh.submit(bytes_per_edge, n, u, v, values).result())
    cardinality, integers, floats = used
    print(
        f"Peak memory rises by {cardinality:.0f} bytes an edge for cardinality, {integers:.0f} for "
        f"integer weights and {floats:.0f} for floats."
    )


def seconds_to_stop(solve, delay):
    """How long a SIGINT from another process, sent after the delay, takes to be felt."""
    sent = multiprocessing.Value("d")

    def press_ctrl_c(target):
        time.sleep(delay)
        sent.value = time.monotonic()
        os.kill(target, signal.SIGINT)

    sender = multiprocessing.get_context("fork").Process(target=press_ctrl_c, args=[os.getpid()])
    try:
        sender.start()
        while True:
            solve()
    except KeyboardInterrupt:
        return time.monotonic() - sent.value
    finally:
        sender.join()


def shapes():
    signal.signal(signal.SIGINT, signal.default_int_handler)
    times, waits = [], []
    for name, build in SHAPES.items():
        n, u, v, weight, objective, optimum = build(100_000)

        def solve(edges=(u, v, weight, n), objective=objective):
            return pm.match(pm.Graph.from_arrays(*edges), objective=objective)

        start = time.process_time()
        if solve().weight != optimum:
            raise SystemExit(f"{name}: the optimum is wrong")
        seconds = time.process_time() - start
        times.append(seconds)
        waits += [seconds_to_stop(solve, 0.02 + part * seconds) for part in np.linspace(0, 0.8, 5)]
    print(
        f"\nThe {len(times)} shapes take at most {max(times):.2f} s each, and stop within "
        f"{max(waits):.2f} s of Ctrl-C."
    )


if __name__ == "__main__":
    memory()
    shapes()
