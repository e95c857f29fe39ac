"""`match` on kidney exchanges, beside kep_solver.

Usage: python -m benchmarks.exchange [POOL ...] [--peer] [--objective uk] [--max-cycle K]
           [--max-chain L]

A POOL is a file in the folder that PROBEMATCH_DATA names, or `generated:RECIPIENTS:SEED` for
`pm.instances.kidney_exchange`. Without one, the cases of the manual are run.

The peer is in the dependency group `peers`, and reads only JSON. Its fastest model counts.
Both sides maximise transplants, or the UK's criteria. Times are CPU seconds with those of child
processes, from the pool in memory to the answer. Memory is the peak of the whole process.
"""

import argparse
import contextlib
import json
import os
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.markdown import print_header, print_row

PEER_MODELS = ["PICEF", "PICEF+RCVF", "CycleAndChainModel", "CycleAndChainModel+RCVF"]
UK = ["EffectiveTwoWay", "TransplantCount", "ThreeWay", "BackArcs", "UKScore"]


class Case(NamedTuple):
    """A pool, the options of `match`, and whether kep_solver is run too."""

    pool: str
    objective: str = "transplants"
    max_cycle: int = 3
    max_chain: int = 2
    has_peer: bool = False


CASES = [
    Case("exchange/uk500.json", has_peer=True),
    Case("exchange/uk500.json", "uk", has_peer=True),
    Case("exchange/uk1000.json"),
    Case("public/kidney/preflib/00036-00000191.wmd"),
    Case("public/kidney/preflib/00036-00000231.wmd"),
    Case("public/kidney/preflib/00036-00000231.wmd", max_cycle=4, max_chain=6),
    Case("public/kidney/large/00036-00000243.wmd.xz", max_cycle=4, max_chain=6),
    Case("generated:1000:0", max_cycle=4, max_chain=6),
    Case("exchange/uk500.json", max_chain=6),
]


def cpu_seconds():
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def path_of(case):
    return Path(os.environ["PROBEMATCH_DATA"], case.pool)


def ours(case):
    """The transplants, their upper bound, and the seconds."""
    import highspy  # noqa: F401
    import scipy.sparse  # noqa: F401

    import probematch as pm

    if case.pool.startswith("generated:"):
        recipients, seed = map(int, case.pool.split(":")[1:])
        pool = pm.instances.kidney_exchange(recipients, seed=seed)
    else:
        pool = pm.read_pool(path_of(case))
    start = cpu_seconds()
    best = pm.match(
        pool, objective=case.objective, max_cycle=case.max_cycle, max_chain=case.max_chain
    )
    best.verify()
    seconds = cpu_seconds() - start
    level = next(level for level in best.levels if level.objective == "transplants")
    return round(level.value), round(level.bound), seconds


def theirs(case, name):
    """kep_solver counts each non-directed donor's gift, in a chain's length and in the total."""
    from kep_solver import fileio, model, programme, solving

    pool = fileio.read_json(str(path_of(case)))
    kind, _, fixing = name.partition("+")
    has_ages = '"age"' in path_of(case).read_text()  # its last criterion refuses a pool without
    criteria = UK[: 4 + has_ages] if case.objective == "uk" else ["TransplantCount"]
    start = cpu_seconds()
    solution, _ = programme.Programme(
        [getattr(model, each)() for each in criteria],
        case.max_cycle,
        case.max_chain + 1,
        "",
        build_alt_embed=int(case.objective == "uk"),
        full_details=False,
        model=getattr(model, kind),
    ).solve_single(pool, solvingOptions=solving.SolvingOptions(useRCVF=bool(fixing)))
    seconds = cpu_seconds() - start
    gifts = round(solution.values[criteria.index("TransplantCount")])
    transplants = gifts - sum(donor.NDD for donor in pool.allDonors())
    return transplants, transplants, seconds


class Outcome(NamedTuple):
    """What one solver found, and what its process used."""

    transplants: int
    bound: int
    seconds: float
    megabytes: int


def in_own_process(case, solver, timeout):
    """The `Outcome`, or None if there is none in time. A late run is ended, with its solver."""
    command = [sys.executable, "-m", "benchmarks.exchange", "--run", json.dumps([case, solver])]
    with subprocess.Popen(command, stdout=subprocess.PIPE, start_new_session=True) as process:
        try:
            printed, _ = process.communicate(timeout=timeout)
        except subprocess.TimeoutExpired:
            return None
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
    if process.returncode:
        raise SystemExit(f"{solver} failed on {case}")
    return Outcome(*json.loads(printed.splitlines()[-1]))


def peer_seconds(case, own, timeout):
    models = PEER_MODELS[2:] if case.objective == "uk" else PEER_MODELS  # PICEF lists no chain
    outcomes = list(filter(None, (in_own_process(case, name, timeout) for name in models)))
    if any(not own.transplants <= each.transplants <= own.bound for each in outcomes):
        raise SystemExit(f"the optima differ: {own} and {outcomes}")
    return f"{min(each.seconds for each in outcomes):.1f}" if outcomes else f"over {timeout:g}"


def print_case(case, timeout):
    own = in_own_process(case, "probematch", None)
    unproved = f" (bound {own.bound})" if own.bound > own.transplants else ""
    print_row(
        f"`{Path(case.pool).name.partition('.')[0]}`",
        f"`{case.objective}`",
        case.max_cycle,
        case.max_chain,
        f"{own.transplants}{unproved}",
        f"{own.seconds:.{2 if own.seconds < 1 else 1}f}",
        own.megabytes,
        peer_seconds(case, own, timeout) if case.has_peer else "",
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("pools", nargs="*")
    parser.add_argument("--peer", action="store_true", help="also run kep_solver")
    parser.add_argument("--max-cycle", type=int, default=3)
    parser.add_argument("--max-chain", type=int, default=2)
    parser.add_argument("--objective", choices=["transplants", "uk"], default="transplants")
    parser.add_argument("--timeout", type=float, default=120, help="for each model of the peer")
    parser.add_argument("--run", type=json.loads, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.run:
        case, solver = Case(*options.run[0]), options.run[1]
        found = ours(case) if solver == "probematch" else theirs(case, solver)
        print(json.dumps([*found, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024]))
        return
    settings = options.objective, options.max_cycle, options.max_chain, options.peer
    titles = "Cycles", "Chains", "Transplants", "CPU, s", "Memory, MB", "kep_solver, CPU s"
    print_header("Pool", "Objective", *titles, text_columns=2)
    for case in [Case(pool, *settings) for pool in options.pools] or CASES:
        print_case(case, options.timeout)


if __name__ == "__main__":
    main()
