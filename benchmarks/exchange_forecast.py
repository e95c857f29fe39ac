"""What a default forecast of an exchange costs, and how many scenarios it draws.

uv run python -m benchmarks.exchange_forecast ARCS.csv PARTICIPANTS.csv
"""

import sys
import time

import probematch as pm


def main(arcs: str, participants: str) -> None:
    pool = pm.read_pool(arcs, participants=participants)
    plan = pm.plan(pool, budget=3, method="repeated_optima", scenarios=2, threads=1)
    cases = [("plan", plan, "exclude"), ("everything", None, "exclude"), ("plan", plan, "allow")]
    for name, tests, untested in cases:
        start = time.process_time()
        expected = pm.evaluate(pool, tests, untested=untested, threads=1)
        print(
            f"{name:10} {untested:7} {expected.mean:7.2f} ± {expected.standard_error:.2f} "
            f"{expected.scenarios:6,} scenarios, bound {expected.bound}, "
            f"{time.process_time() - start:.1f} CPU s",
            flush=True,
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
