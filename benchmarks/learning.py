"""Whether forecasts hold where the stated probabilities are wrong, and what learning costs.

Usage: python -m benchmarks.learning [worlds] [dates] [speed] [--seeds N]

`dates` reads derived/dates.csv in the folder that PROBEMATCH_DATA names.
"""

import argparse
import os
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import probematch as pm
from benchmarks.markdown import print_header, print_row, with_error
from workloads.worlds import KINDS, World, history_frame

OUTCOMES = 100  # of each world, for each plan
PAST_TESTS = 3000
DATES_EACH = 4


def mean_of(values, digits=1):
    return with_error(np.mean(values), np.std(values, ddof=1) / len(values) ** 0.5, digits)


def real_matches(world, plan, rng):
    tested = set(plan.pairs)
    is_tested = np.array([pair in tested for pair in zip(world.a, world.b, strict=True)])
    passing = (is_tested & world.outcomes(rng) for _ in range(OUTCOMES))
    return np.array([pm.match(pm.Graph.from_arrays(world.a[x], world.b[x])).size for x in passing])


def worlds(options):
    """Plans at budget 3, against what really happens. Errors are over the seeds."""
    titles = "Coverage, %", "Relative width", "Forecast too high by, %", "Real matches"
    print_header("World", "Forecast from", *titles, text_columns=2)
    for kind, truth in KINDS.items():
        rows = {}
        for seed in range(options.seeds):
            world = World(seed, **truth)
            pool = pm.Pool.from_arrays(world.a, world.b, world.stated)
            learnt = pm.learn(history_frame(world, PAST_TESTS))
            ways = {"stated": {}, "calibration": {"calibration": learnt}}
            if kind == "correlated":
                ways["correlation"] = {"correlation": world.correlation}
            for way, probit in ways.items():
                plan = pm.plan(pool, budget=3, effort=0.1, scenarios=2000, **probit)
                real = real_matches(world, plan, np.random.default_rng([1, seed]))
                low, high = plan.likely_matches
                holds = 100 * np.mean((low <= real) & (real <= high))
                error = 100 * (plan.expected_matches.mean / real.mean() - 1)
                rows.setdefault(way, []).append((holds, high - low, error, real.mean()))
        usual = np.array(rows["stated"])[:, 1]
        for way, figures in rows.items():
            holds, width, error, real = np.array(figures).T
            cells = mean_of(holds), mean_of(width / usual, 2), mean_of(error), mean_of(real)
            print_row(f"`{kind}`", way, *cells)


def replayed(pool, passes, per_round, **options):
    for budget in per_round:
        tests = pm.plan(pool, budget=budget, scenarios=2, effort=0.1, **options).pairs
        passed = [pair for pair in tests if passes[pair]]
        pool = pool.with_results(passed=passed, failed=set(tests) - set(passed))
    return pm.match(pool).size


def dates(options):
    """Each event is forecast and planned with what the others teach."""
    table = pd.read_csv(Path(os.environ["PROBEMATCH_DATA"], "derived/dates.csv"))
    features = [name for name in table if name not in ("event", "a", "b", "result")]
    schedules = {"1": [DATES_EACH], "2": [DATES_EACH // 2] * 2, "4": [1] * DATES_EACH}
    forecasts, replays = {}, {}
    for event, own in table.groupby("event"):
        others = table[table.event != event]
        ways = {
            "the others' pass rate": ((others.result == "passed").mean(), {}),
            "calibration": (None, {"calibration": pm.learn(others, features=features)}),
        }
        passes = dict(zip(zip(own.a, own.b, strict=True), own.result == "passed", strict=True))
        real = pm.match(pm.Pool.from_frame(own, results=own)).size
        for way, (probability, probit) in ways.items():
            pool = pm.Pool.from_frame(own.drop(columns="result"), probability=probability)
            forecast = pm.evaluate(pool, **probit)
            low, high = forecast.likely_matches
            figures = forecast.mean, forecast.standard_error, real, low <= real <= high
            forecasts.setdefault(way, []).append(figures)
            for name, per_round in schedules.items():
                replays.setdefault((way, name), []).append(
                    [
                        replayed(pool, passes, per_round, seed=seed, **probit)
                        for seed in range(options.seeds)
                    ]
                )
    titles = "Forecast", "Real", "Range holds", "1 round", "2 rounds", "4 rounds"
    print_header("Probabilities from", *titles)
    for way, figures in forecasts.items():
        mean, error, real, holds = np.array(figures).T
        print_row(
            way,
            with_error(mean.sum(), np.linalg.norm(error), 2),
            f"{real.sum():.0f}",
            f"{holds.sum():.0f} of {len(holds)}",
            *(mean_of(np.sum(replays[way, name], axis=0)) for name in schedules),
        )
    print_header("Gain from", "Matches in all events")
    means = {key: np.mean(values, axis=1) for key, values in replays.items()}
    (plain, learnt), events = forecasts, table.event.nunique()
    for name, gain in {
        "calibration, in 1 round": means[learnt, "1"] - means[plain, "1"],
        "calibration, in 4 rounds": means[learnt, "4"] - means[plain, "4"],
        "4 rounds over 1, with calibration": means[learnt, "4"] - means[learnt, "1"],
    }.items():
        print_row(name, mean_of(events * gain))


def speed(_):
    """With eight numeric features and one of text."""
    print_header("Past tests", "`learn`, CPU s", text_columns=0)
    for tests in 10_000, 100_000:
        past, rng = (
            history_frame(World(0, size=tests // 6, **KINDS["all"]), tests),
            np.random.default_rng(0),
        )
        more = {f"x{i}": rng.normal(size=tests).round(2) for i in range(8)}
        more["text"] = rng.choice(list("abcdefg"), tests)
        past, start = past.assign(**more), time.process_time()
        pm.learn(past, features=list(more), threads=1)
        print_row(f"{tests:,}", f"{time.process_time() - start:.1f}")


PARTS = {part.__name__: part for part in (worlds, dates, speed)}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    parser.add_argument("--seeds", type=int, default=20)
    options = parser.parse_args()
    warnings.simplefilter("ignore", pm.ProbematchWarning)
    for name in options.parts or PARTS:
        PARTS[name](options)


if __name__ == "__main__":
    main()
