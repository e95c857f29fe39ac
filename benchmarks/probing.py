"""Score the probing policies on the six benchmark pools, with everyone present.

Usage: python -m benchmarks.probing [--seed S] [--trials N]

The first table is without a budget, as a share of the best matching in hindsight. The second has
the expected weight under a budget, on five times as many scenarios.
"""

import argparse
import statistics

import probematch as pm
from benchmarks.markdown import print_header, print_row, with_error

PUBLISHED = ("perturbed_greedy", "rdo")


def without_budget(pools, trials):
    titles = "`lookahead`", "Best other", *(f"`{policy}`" for policy in PUBLISHED)
    print_header("Pool", "Best other policy", *titles, text_columns=2)
    table, errors = [], []
    for name, pool in pools.items():
        rows = pm.simulate_probing(pool, scenarios=trials).rows
        ratio = {row.policy: row.ratio.mean for row in rows}
        errors += [row.ratio.standard_error for row in rows]
        rival = max((policy for policy in ratio if policy != "lookahead"), key=ratio.get)
        table.append([ratio[policy] for policy in ("lookahead", rival, *PUBLISHED)])
        print_row(name, f"`{rival}`", *(f"{share:.3f}" for share in table[-1]))
    means = map(statistics.fmean, zip(*table, strict=True))
    print_row("**Mean**", "", *(f"**{mean:.3f}**" for mean in means))
    print(f"\nStandard errors are at most {max(errors):.4f}.")


def under_budgets(pools, trials):
    titles = "`lookahead`", "Best other policy", "`plan`", "Bound", "Gap to the bound, %"
    print_header("Pool", "Budget", *titles)
    for name, stored in pools.items():
        pool = pm.Pool.from_arrays(stored.a, stored.b, stored.probability, stored.weight)
        for budget in (1, 2, 3):
            ours, *others = pm.simulate_probing(pool, budget=budget, scenarios=trials).rows
            rival = max((row.expected for row in others), key=lambda each: each.mean)
            planned = pm.plan(pool, budget=budget, scenarios=trials).expected
            cells = (with_error(x.mean, x.standard_error) for x in (ours.expected, rival, planned))
            gap = 100 * (1 - ours.expected.mean / ours.upper_bound)
            print_row(name, budget, *cells, f"{ours.upper_bound:,.1f}", f"{gap:z.1f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=11)
    parser.add_argument("--trials", type=int, default=100)
    options = parser.parse_args()
    pools = pm.instances.benchmark_pools(seed=options.seed)
    without_budget(pools, options.trials)
    under_budgets(pools, 5 * options.trials)


if __name__ == "__main__":
    main()
