"""The CPU time to select candidates by expressions, beside NumPy code written for the same job.

Usage: python -m benchmarks.expressions
"""

import time

import numpy as np

from benchmarks.markdown import print_header, print_row
from probematch._model.attributes import Attribute
from probematch._model.expressions.candidates import select
from probematch._model.expressions.scope import Scope

EACH_SIDE = 5_000
REQUIRE = [
    "mentor.level >= mentee.level + 2",
    "abs(mentor.zone - mentee.zone) <= 3",
    "mentor.name <> mentee.manager",
]
WEIGHT = "1 + 2 * shared(mentor.topics, mentee.topics)"


def column(kind, cells, *, is_list=False):
    values = np.fromiter(cells, np.int64 if kind == "number" else object)
    return Attribute(kind, values, np.ones(len(values), bool), is_list)


def main():
    rng, n = np.random.default_rng(0), 2 * EACH_SIDE
    level, zone = rng.integers(1, 7, n), rng.choice([-5, 0, 1, 4], n)
    manager = rng.integers(EACH_SIDE, size=n)
    topics = np.array([rng.choice(30, 4, replace=False) for _ in range(n)])
    people = {
        "level": column("number", level),
        "zone": column("number", zone),
        "name": column("text", (f"Person Number {i}" for i in range(n))),
        "manager": column("text", (f"Person Number {i}" for i in manager)),
        "topics": column("text", (tuple(f"Topic {k}" for k in x) for x in topics), is_list=True),
    }
    nobody, none = np.zeros(0, np.int32), np.zeros(0, bool)
    scope = Scope(("mentor", "mentee"), False, range(n), (people, people), nobody, nobody, {})
    mentors, mentees = np.arange(n, dtype=np.int32).reshape(2, -1)

    def by_expressions(require):
        asked = {"require": require, "columns": {"weight": WEIGHT}, "key": "benchmark"}
        found = select(scope, among=(mentors, mentees), listed=none, kept=none, **asked)
        return found.columns["weight"].values

    def by_numpy():
        a, b, bits = mentors[:, None], mentees, (1 << topics).sum(axis=1)
        fits = (level[a] >= level[b] + 2) & (abs(zone[a] - zone[b]) <= 3) & (a != manager[b])
        a, b = np.nonzero(fits)
        return 1 + 2 * np.bitwise_count(bits[mentors[a]] & bits[mentees[b]])

    def timed(function, *arguments):
        start = time.process_time()
        return function(*arguments), time.process_time() - start

    expected, peer = timed(by_numpy)
    print_header("Order of the conditions", "CPU, s", "Multiple of NumPy's time")
    for name, require in ("Numbers first", REQUIRE), ("Text first", REQUIRE[::-1]):
        weights, taken = timed(by_expressions, require)
        assert np.array_equal(weights, expected)
        print_row(name, f"{taken:.1f}", f"{taken / peer:.0f}")


if __name__ == "__main__":
    main()
