"""Draw the charts of the README and the guides into docs/images: python -m docs.pictures."""

import shutil
from itertools import pairwise
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

import probematch as pm
from docs import refresh

DOCS = Path(__file__).resolve().parent
BLUE, ORANGE, GREEN, GREY = "#1d5c8f", "#b8500f", "#2e7d4f", "#59636e"
STYLE = {
    "axes.spines.right": False,
    "axes.spines.top": False,
    "figure.constrained_layout.use": True,
    "figure.figsize": (6.4, 3.2),
    "legend.frameon": False,
    "savefig.dpi": 150,
}


def budget_chart() -> Figure:
    """What each budget keeps of the value of testing everything, on the README's example."""
    pool = pm.read_pool("examples/pairs.csv", participants="examples/participants.csv")
    rows = pm.compare(pool, budget=[1, 2, 3, 5, 8], method="search").rows
    figure, axes = plt.subplots(figsize=(6.4, 2.6))
    tests = [0, *(row.tests for row in rows), len(pool.pairs)]
    shares = [0, *(row.share.mean for row in rows), 1]
    axes.plot(tests, shares, "o-", color=BLUE, markevery=slice(1, None))
    for row in rows[:-1]:
        label = f"{row.budget} each: {row.share.mean:.0%}"
        axes.text(row.tests + 14, row.share.mean - 0.02, label, va="top")
    axes.text(len(pool.pairs), 0.94, f"all {len(pool.pairs)} pairs", ha="right", va="top")
    error = max(row.share.standard_error for row in rows)
    note = f"The largest standard error is {error:.2%}."
    axes.text(len(pool.pairs), 0.04, note, ha="right", color=GREY, size="small")
    axes.set(xlabel="Trial meetings in all", ylabel="Share of the value\nof trying every pair")
    axes.set(xlim=(0, None), ylim=(0, 1.05))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    return figure


def simulated_policies() -> list[pm.SimulationRow]:
    """The eight policies of guides/over-time.md."""
    refresh.run("python examples/make_three_years.py")
    return pm.simulate(
        pm.read_pool("intake_arcs.csv"),
        periods=36,
        stay=24,
        every=[3, 1],
        max_chain=[2, 4],
        chain_end=["list", "bridge"],
        bridge_dropout=0.02,
        replications=20,
    ).rows


def changes(row: pm.SimulationRow) -> list[str]:
    """How a policy differs from today's."""
    is_changed = {
        "monthly runs": row.every == 1,
        "chains of four": row.max_chain == 4,
        "bridge donors": row.chain_end == "bridge",
    }
    return [name for name, changed in is_changed.items() if changed]


def policy_labels(rows: list[pm.SimulationRow]) -> list[str]:
    return [f"{i}: {', '.join(changes(row)) or 'today'}" for i, row in enumerate(rows, 1)]


def gain_chart(rows: list[pm.SimulationRow]) -> Figure:
    """Each policy's gain in transplants over the first."""
    figure, axes = plt.subplots()
    gains = [row.gain for row in rows[1:]]
    errors = [3 * gain.standard_error for gain in gains]
    means = [gain.mean for gain in gains]
    axes.errorbar(means, policy_labels(rows)[1:], xerr=errors, fmt="o", color=BLUE, capsize=3)
    axes.axvline(0, color=GREY, linestyle=":")
    axes.invert_yaxis()
    axes.set_xlabel("Transplants gained over policy 1,\nwith three standard errors each way")
    return figure


def waiting_chart(rows: list[pm.SimulationRow]) -> Figure:
    """How soon recipients are matched, today and with each single change."""
    figure, axes = plt.subplots()
    axes.set_prop_cycle(color=[GREY, ORANGE, GREEN, BLUE], linestyle=[":", "--", "-.", "-"])
    for row, label in zip(rows, policy_labels(rows), strict=True):
        if len(changes(row)) <= 1:
            axes.plot([count.mean for count in row.matched_within], label=label)
    axes.set(xlabel="Months of waiting", ylabel="Recipients matched by then")
    axes.set(xlim=(0, 24), ylim=(0, None), xticks=range(0, 25, 3))
    axes.legend(title="Policy", loc="lower right", alignment="left")
    return figure


def timetable_chart() -> Figure:
    """The plan of guides/interviews.md, by employer and slot."""
    refresh.run("probematch plan examples/interviews/probematch.toml")
    rows = pd.read_csv("examples/interviews/worksheet.csv")
    rows["name"] = [f"Candidate {int(address[1:3])}" for address in rows.candidate]
    grid = rows.pivot_table("name", "employer", "slot", aggfunc="\n".join, fill_value="")
    figure, axes = plt.subplots(figsize=(6.4, 2.2))
    axes.set_axis_off()
    table = axes.table(
        grid.reset_index().to_numpy(),
        colLabels=["", *grid.columns],
        cellLoc="center",
        bbox=(0, 0, 1, 1),
    )
    table.auto_set_font_size(False)
    for (row, column), cell in table.get_celld().items():
        cell.set(edgecolor="#d9dee4", facecolor="white" if row and column else "#f1f5f9")
    return figure


def ranks_chart() -> Figure:
    """How many students get each rank in guides/projects.md, by objective."""
    pool = pm.read_pool("examples/projects.toml")
    figure, panels = plt.subplots(1, 3, sharey=True, figsize=(6.4, 2.2))
    titles = {"rank_sum": "The default", "greedy": "Greedy", "generous": "Generous"}
    for axes, (objective, title) in zip(panels, titles.items(), strict=True):
        counts = [*pm.match(pool, objective=objective).profile, 0, 0, 0][:4]
        axes.bar_label(axes.bar(["1st", "2nd", "3rd", "4th"], counts, color=BLUE))
        axes.set(title=title, xlabel="Choice", ylim=(0, 10))
    panels[0].set_ylabel("Students")
    return figure


def exchange_diagram() -> Figure:
    """A cycle and a chain. A box is a recipient with their own donor."""
    figure, axes = plt.subplots(figsize=(6.4, 2.4))
    axes.set(xlim=(-0.8, 7.3), ylim=(-0.4, 2))
    axes.set_axis_off()
    cycle = {(0, 0): "A", (1, 1.1): "B", (2, 0): "C"}
    chain = {(4.1, 1.1): "", (4.1, 0): "D", (6.3, 0): "E", (6.3, 1.1): ""}
    ends = iter(["Non-directed\ndonor", "Waiting list"])
    for title, centre, places in ("A cycle", 1, cycle), ("A chain", 5.2, chain):
        axes.text(centre, 1.75, title, ha="center", weight="bold")
        boxes = [
            axes.text(
                *place,
                f"Recipient {name}\nDonor {name}" if name else next(ends),
                ha="center",
                va="center",
                bbox={"boxstyle": "round,pad=0.4", "fc": "#f1f5f9" if name else "w", "ec": GREY},
            )
            for place, name in places.items()
        ]
        for giver, taker in pairwise([*boxes, boxes[0]] if places is cycle else boxes):
            arrow = {"arrowstyle": "-|>", "color": BLUE, "linewidth": 1.5}
            arrow |= {"patchA": giver.get_bbox_patch(), "patchB": taker.get_bbox_patch()}
            axes.annotate("", taker.get_position(), giver.get_position(), arrowprops=arrow)
    return figure


def reliability_chart() -> Figure:
    """The pass rate against the stated chance, in the history of guides/learning.md."""
    bands = pm.learn("examples/history.csv").to_frame().query("kind == 'stated'")
    share = bands.passed / bands.tests
    error = (share * (1 - share) / bands.tests) ** 0.5
    figure, axes = plt.subplots(figsize=(6.4, 2.8))
    axes.axline((0, 0), slope=1, color=GREY, linestyle=":", label="If the guesses were right")
    label = "Past tests, with one standard error each way"
    axes.errorbar(bands.chance, share, error, fmt="o", color=BLUE, capsize=3, label=label)
    axes.set(xlabel="The chance that was guessed", ylabel="Passed", xlim=(0.2, 0.8), ylim=(0, 1))
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(loc="upper left")
    return figure


def main() -> None:
    images = DOCS / "images"
    with refresh.in_a_clone():
        with plt.rc_context(STYLE):
            budget_chart().savefig(images / "budget.png")
            timetable_chart().savefig(images / "timetable.png")
            ranks_chart().savefig(images / "ranks.png")
            exchange_diagram().savefig(images / "exchange.png")
            reliability_chart().savefig(images / "reliability.png")
            rows = simulated_policies()
            gain_chart(rows).savefig(images / "policies.png")
            waiting_chart(rows).savefig(images / "waiting.png")
        # This guide's own examples draw its chart.
        names: dict[str, object] = {}
        guide = (DOCS / "guides/research.md").read_text(encoding="utf-8")
        for block in guide.split("```python\n")[1:]:
            exec(block.partition("```")[0], names)
        shutil.copy("methods.png", images)


if __name__ == "__main__":
    main()
