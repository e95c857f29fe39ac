"""`simulate` beside kep_solver's DynamicSimulation, and what a plan's effort buys in it.

Usage: python -m benchmarks.simulation peer|effort [--recipients N] [--every K] [--replications R]

Both use a generated exchange over 36 monthly periods, with a mean stay of 24. Times are CPU seconds
for one replication, with those of child processes.

`peer` needs the group `peers`. Both sides read one file, which fixes the schedule, and each draws
its own outcomes. Everything is tested, so kep_solver is given only the arcs that pass, and the time
to read them is not counted. It sends an unused non-directed donor to the waiting list, so here each
stays for exactly one run.
"""

import argparse
import json
import tempfile
from pathlib import Path

import numpy as np

import probematch as pm
from benchmarks.exchange import cpu_seconds
from benchmarks.markdown import print_header, print_row, with_error

PERIODS, STAY = 36, 24
CHANCES = "cpra:0=0.95,25=0.8,50=0.65,75=0.5"  # as the generator's


def document(pool, arcs, every):
    """The pool with these arcs in kep_solver's JSON, with a schedule that is always the same."""
    rng = np.random.default_rng(1)

    def periods(stay):
        arrival = int(rng.integers(PERIODS))
        return {"arrival": arrival, "departure": arrival + int(stay), "temporary_departures": []}

    cpra = dict(zip(pool.ids, pool.columns["cpra"], strict=True))
    recipients = {
        name: {"cPRA": cpra[name] / 100, **periods(rng.geometric(1 / STAY))}
        for name in pool.recipients
    }
    donors = {
        name: {"sources": own, "matches": [], **({} if own else periods(every))}
        for name, own in pool.donor_of.items()
    }
    for donor, recipient in arcs:
        donors[donor]["matches"].append({"recipient": recipient, "score": 1})
    return json.dumps({"data": donors, "recipients": recipients, "failing_transplants": []})


def their_replication(path, every, model_name):
    """The transplants, their total wait, and the seconds."""
    from kep_solver import fileio, model, programme

    instance = fileio.read_json(str(path))
    rules = programme.Programme(  # its length of a chain counts the non-directed donor
        [model.TransplantCount()], 3, 3, "", full_details=False, model=getattr(model, model_name)
    )
    start = cpu_seconds()
    _, performed = programme.DynamicSimulation(
        lambda *_: rules,
        PERIODS,
        instance,
        match_run_function=lambda period, _: (period + 1) % every == 0,
        scheduler=lambda _: 0,
        recourse="None",
    ).run()
    seconds = cpu_seconds() - start
    waits = [
        period - instance.recipient_arrivals[recipient.id]
        for period, exchanges in performed.items()
        for exchange in exchanges
        for recipient in exchange.allRecipients()
    ]
    return len(waits), sum(waits), seconds


def timed(pool, replications, **options):
    start = cpu_seconds()
    result = pm.simulate(pool, periods=PERIODS, replications=replications, threads=1, **options)
    return result.rows[0], (cpu_seconds() - start) / replications


def shown(estimate, digits=2):
    return with_error(estimate.mean, estimate.standard_error, digits)


def beside_peer(pool, every, replications):
    rng, root = np.random.default_rng(2), np.sqrt(replications)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "pool.json")
        path.write_text(document(pool, pool.pairs, every))
        row, own = timed(pm.read_pool(path, probability=CHANCES), replications, every=every)
        print_header("Simulator", "Transplants", "Mean wait", "CPU, s", "Multiple of ours")
        print_row("probematch", shown(row.matches, 1), shown(row.waiting), f"{own:.3f}", "")
        for label, model_name in ("cycles and chains", "CycleAndChainModel"), ("PICEF", "PICEF"):
            found = []
            for _ in range(replications):
                passes = np.flatnonzero(rng.random(len(pool.a)) < pool.probability)
                path.write_text(document(pool, pool.name(passes), every))
                found.append(their_replication(path, every, model_name))
            counts, waits, seconds = np.transpose(found)
            wait = waits.sum() / counts.sum()
            wait_error = (waits - wait * counts).std(ddof=1) / root / counts.mean()
            print_row(
                f"kep_solver, {label}",
                with_error(counts.mean(), counts.std(ddof=1) / root),
                with_error(wait, wait_error, 2),
                f"{seconds.mean():.2f}",
                f"{seconds.mean() / own:.0f}",
            )


def by_effort(pool, every, replications):
    """The default effort's time, and then its transplants against plans of full effort."""

    def full_effort(run):
        run.test(pm.plan(run.pool, budget=run.budget, seed=run.seed, scenarios=2, threads=1))
        return pm.match(run.present(), seed=run.seed)

    options = {"every": every, "stay": STAY, "budget": 2, "seed": 1}
    row, seconds = timed(pool, replications, **options)
    start, policies = cpu_seconds(), ["standard", full_effort]
    both = pm.simulate(pool, periods=PERIODS, replications=replications, policy=policies, **options)
    full = (cpu_seconds() - start) / replications - seconds
    print(
        f"At the default effort, a replication takes {seconds:.1f} CPU seconds and gives "
        f"{shown(row.matches, 1)} transplants. An effort of 1 takes {full / seconds:.0f} times as "
        f"long, and gives {shown(both.rows[1].gain)} more."
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("question", choices=["peer", "effort"])
    parser.add_argument("--recipients", type=int, default=250)
    parser.add_argument("--every", type=int, default=3)
    parser.add_argument("--replications", type=int, default=20)
    options = parser.parse_args()
    pool = pm.instances.kidney_exchange(options.recipients, seed=1)
    pm.simulate(pool, periods=3, stay=1, budget=2, replications=2)  # loads the libraries
    answer = beside_peer if options.question == "peer" else by_effort
    answer(pool, options.every, options.replications)


if __name__ == "__main__":
    main()
