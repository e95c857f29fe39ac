"""The view of an exchange's cycles and chains."""

import math
from collections.abc import Iterable, Sized
from functools import cached_property
from typing import Any

import numpy as np

from probematch._io.pair_lists import LAST_DONOR
from probematch._model.arrays import Floats, Ints, Mask, Vertices, ranks_within
from probematch._model.errors import counted, figure, listing
from probematch._model.exchange import AGE, BLOOD_GROUP, CPRA, HIGHLY_SENSITISED
from probematch._model.messages import Message, Setting
from probematch._model.participants import number_in
from probematch._model.pool import Status
from probematch._model.weights import has_weights
from probematch._solvers.exchange.result import ExchangeMatching, ExchangeSolution, solution_of
from probematch._solvers.exchange.routes import NO_DONOR
from probematch._solvers.explanation.exchange import aim_in_words, criterion_in_words
from probematch._views.blocks import (
    Block,
    Columns,
    LinesBlock,
    Section,
    TableBlock,
    Text,
    id_column,
    sentences,
)
from probematch._views.criteria import fallback_blocks, fallback_lines, levels_table, proof_in_words
from probematch._views.drawing import routes_drawing
from probematch._views.formatting import printable
from probematch._views.matches import MOST_LINES, FinalMatchingView
from probematch._views.sides import closed_in_words

_KEYS = """
    transplants expected_transplants weight cycles chains last_donors waiting_list_donors unmatched
    by_group objective proof upper_bound levels
""".split()


class ExchangeMatchingView(FinalMatchingView[ExchangeMatching]):
    """The view of an exchange's cycles and chains. A row of its table is a transplant."""

    title, noun, sheet = "Who gives to whom", "transplants", "transplants"
    unmatched_title = "Who gets no transplant, and why"

    @property
    def _solution(self) -> ExchangeSolution:
        return solution_of(self.result)

    def participation(self) -> tuple[Mask, Mask, Mask]:
        return self.pool.served, self._solution.pool.waiting, self._solution.receives

    def ends(self) -> dict[str, Vertices]:
        return {"recipient": self._solution.pool.b[self._solution.arcs]}

    def end_titles(self) -> tuple[str, str]:
        return "Donor", "Recipient"

    def fields(self) -> dict[str, Any]:
        keys = list(_KEYS)
        if self._solution.problem.has_recourse:
            keys.append("fallbacks")
        if self.pool.limits.or_none.any():
            keys.append("closed")
        if self.result.waiting_list_changes is not None:
            keys.append("waiting_list_changes")
        return {key: getattr(self.result, key) for key in keys} | self.change_fields()

    def table(self, rows: slice) -> Columns:
        pool, arcs, routes = self._solution.pool, self._solution.arcs[rows], self._solution.routes
        names = np.array([name for name, route in routes.items() for _ in route], np.str_)
        lengths = np.array([len(route) for route in routes.values()], np.int64)
        ends = zip(self._solution.chains, self.result.last_donors, strict=True)
        after = {int(chain[-1]): donor for chain, donor in ends}
        last = [after.get(arc) for arc in arcs.tolist()]
        is_text = all(isinstance(donor, str | None) for donor in last)
        return {
            "exchange": names[rows],
            "step": ranks_within(lengths)[rows] + 1,
            "donor": id_column(pool.people.ids, pool.a[arcs]),
            "recipient": id_column(pool.people.ids, pool.b[arcs]),
            "score": pool.weight[arcs],
            **({"probability": pool.probability[arcs]} if pool.allows_untested else {}),
            LAST_DONOR: last if is_text else np.fromiter(last, object, len(last)),
        }

    def answer(self) -> str | Message:
        result, solution = self.result, self._solution
        headline = (
            f"{counted(result.transplants, 'transplant')} for "
            f"{counted(int(solution.pool.waiting.sum()), 'recipient')}, in "
            f"{counted(len(solution.cycles), 'cycle')} and {counted(len(solution.chains), 'chain')}"
        )
        if has_weights(solution.pool.weight):
            total = "an expected" if self._untested else "a total"
            headline += f", with {total} score of {figure(result.weight)}"
        return sentences(
            f"{headline}.", self._sensitised_in_words(), self._verdict(), self._caveat()
        )

    def lines(self) -> Iterable[str]:
        people = self.people
        for name, route in self._solution.routes.items():
            ends = (
                people.labels(end[route]) for end in (self._solution.pool.a, self._solution.pool.b)
            )
            steps = (
                f"{donor} gives to {recipient}" for donor, recipient in zip(*ends, strict=True)
            )
            yield f"{name}: {', '.join(steps)}"

    def details(self) -> list[Text]:
        return [self._levels_table(), self._age_caveat(), closed_in_words(self.result.closed)]

    def sections(self) -> list[Section]:
        warning = (
            f"Note that {dead_end}." if (dead_end := self._solution.dead_end_warning()) else ""
        )
        closed = closed_in_words(self.result.closed)
        blocks: list[Block] = [self._levels_table(), self._age_caveat(), closed]
        return [Section("The criteria", blocks), Section("Take care", [warning])]

    def arranged(self, matches: Section, people: list[Section]) -> list[Section]:
        return [matches, Section("Fallbacks", fallback_blocks(self._solution)), *people]

    def summary(self) -> list[Text]:
        if not (self._solution.problem.has_recourse and self.result.transplants):
            return super().summary()
        lines: list[str | Message] = [
            f"  {name}: {text}" for name, text in fallback_lines(self._solution).items()
        ]
        if more := lines[MOST_LINES:]:
            lines[MOST_LINES:] = [
                f"  and {len(more):,} more. " + Setting("json") + " gives them all."
            ]
        return [*super().summary(), LinesBlock(["The fallbacks are:", *lines])]

    def remarks(self) -> str:
        solution, ids = self._solution, self._solution.pool.people.ids
        own = dict(solution.last_gifts())
        donors = [
            _donor_for(name, own[name]) if name in own else f"{printable(name)} (non-directed)"
            for name in (ids[donor] for donor in solution.waiting_list_donors())
        ]
        if not donors:
            return ""
        return (
            f"Not counted above, {counted(len(donors), 'donor')} can give to the waiting list: "
            f"{listing(donors, most=20)}."
        )

    def _changes(self, most: int = MOST_LINES) -> list[str | Message | TableBlock]:
        arcs, gifts = self.result.changes, self.result.waiting_list_changes
        said = super()._changes(most)
        if arcs is not None and gifts is None and self.result.chains:
            return [
                *said,
                "The earlier answer names no chain's last donor, so those were chosen anew.",
            ]
        if gifts is None or not (gifts.removed or gifts.added):
            return said
        parts = [
            f"{label}: {listing([_donor_for(*pair) for pair in pairs], most=most)}."
            for label, pairs in (("No longer giving", gifts.removed), ("Now giving", gifts.added))
            if pairs
        ]
        if arcs is not None and not (arcs.removed or arcs.added):
            said = ["The pool's recipients keep their donors from the earlier answer."]
        return [*said, sentences("The gifts to the waiting list have changed.", *parts)]

    def figures(self) -> dict[str, str]:
        solution = self._solution
        counts: dict[str, Sized] = {
            "Transplants": solution.arcs,
            "Cycles": solution.cycles,
            "Chains": solution.chains,
        }
        figures = {name: f"{len(each):,}" for name, each in counts.items()}
        if (sensitised := self._cpra >= HIGHLY_SENSITISED)[solution.pool.waiting].any():
            served = sensitised[solution.receives].sum()
            waiting = sensitised[solution.pool.waiting].sum()
            figures["Highly sensitised"] = f"{served:,} of {waiting:,}"
        return figures

    @cached_property
    def _cpra(self) -> Floats:
        """Each recipient's cPRA in per cent, or NaN. A column of only fractions holds shares."""
        pool = self._solution.pool
        cells = pool.people.column(CPRA) or [""] * len(pool.people)
        cpra = np.where(pool.is_recipient, list(map(number_in, cells)), np.nan)
        cpra[cpra > 100] = np.nan
        are_shares = not (cpra > 1).any() and (cpra % 1 > 0).any() and "%" not in "".join(cells)
        return (100 * cpra).round(8) if are_shares else cpra

    def _sensitised_in_words(self) -> str:
        solution, is_sensitised = self._solution, self._cpra >= HIGHLY_SENSITISED
        if not (waiting := int(is_sensitised[solution.pool.waiting].sum())):
            return ""
        served = (
            f"It serves {is_sensitised[solution.receives].sum():,} of the "
            f"{counted(waiting, 'highly sensitised recipient')} (cPRA {HIGHLY_SENSITISED} or more)"
        )
        if unknown := int(np.isnan(self._cpra[solution.pool.waiting]).sum()):
            return f"{served}; the cPRA of {counted(unknown, 'other')} is not known."
        return f"{served}."

    def picture(self) -> Section:
        drawn = routes_drawing(self._solution, self.people) if self.result.transplants else ""
        return Section("The cycles and chains", [drawn, self.remarks()])

    def match_table(self, rows: slice) -> TableBlock:
        """The transplants as a table, with a last row in each chain for the waiting list."""
        solution, labels = self._solution, self.people.labels
        pool, arcs = solution.pool, solution.arcs[rows]
        steps = np.concatenate([*solution.cycle_steps, *solution.chain_steps, arcs[:0]])[rows]
        blood, age, cpra = map(pool.people.column, (BLOOD_GROUP, AGE, CPRA))

        def of_donors(donors: Ints | Vertices, givers: Ints | Vertices) -> dict[str, list[str]]:
            own = np.where(pool.is_non_directed[donors], "Non-directed", self.people.names(givers))
            return {
                "Donor": labels(donors),
                "Donor for": own.tolist(),
                "Donor's blood": [printable(blood[i]) for i in donors.tolist() if blood],
                "Donor's age": [
                    _rounded_down(number_in(age[i]), age[i], 0) for i in donors.tolist() if age
                ],
            }

        recipients, names = pool.b[arcs].tolist(), self.table(rows)["exchange"].tolist()
        columns = {
            "Part of": [name.capitalize().replace(" ", "\N{NO-BREAK SPACE}") for name in names],
            **of_donors(pool.a[arcs], pool.steps.giver[steps]),
            "Recipient": labels(pool.b[arcs]),
            "Recipient's blood": [printable(blood[i]) for i in recipients if blood],
            "cPRA": [_rounded_down(self._cpra[i], cpra[i], 1) for i in recipients if cpra],
        }
        if has_weights(pool.weight):
            columns["Score"] = list(map(figure, pool.weight[arcs].tolist()))
        if pool.allows_untested:
            columns["Chance"] = [f"{x:.0%}" for x in pool.final_chance[arcs]]
        if pool.has_results and self._not_passed:
            columns["Crossmatch"] = [Status(x).name.capitalize() for x in pool.status[arcs]]
        columns["Change"] = self._changes_of(arcs)
        columns = {heading: column for heading, column in columns.items() if column}
        row_of = {arc: row for row, arc in enumerate(arcs.tolist())}
        for chain, donor in reversed(list(zip(solution.chains, solution.last_donors, strict=True))):
            if donor == NO_DONOR or (row := row_of.get(int(chain[-1]))) is None:
                continue
            gift = of_donors(np.array([donor]), pool.b[chain[-1:]])
            gift |= {"Part of": [columns["Part of"][row]], "Recipient": ["Waiting list"]}
            if (changes := self.result.waiting_list_changes) is not None:
                pair = pool.people.ids[donor], pool.people.ids[pool.b[chain[-1]]]
                gift["Change"] = ["New" if pair in changes.added else "Kept"]
            for heading, column in columns.items():
                column.insert(row + 1, gift.get(heading, [""])[0])
        filled = {heading: column for heading, column in columns.items() if any(column)}
        return TableBlock(filled, filled.keys() - {"Donor's age", "cPRA", "Score", "Chance"})

    def _changes_of(self, arcs: Ints) -> list[str]:
        if (changes := self.result.changes) is None:
            return []
        added, is_kept = set(changes.added), np.isin(arcs, self._solution.problem.kept_arcs)
        gifts = zip(self._solution.pool.name(arcs), is_kept, strict=True)
        return ["New" if x in added else "Kept" if kept else "Regrouped" for x, kept in gifts]

    def assumptions(self) -> list[str]:
        return [
            "Everyone who has not withdrawn is taken to be there. Other cycles and chains may be "
            "just as good, and serve other recipients: a lottery decides between those."
        ]

    @property
    def _not_passed(self) -> int:
        return int((self._solution.pool.status[self._solution.arcs] != Status.PASSED).sum())

    @property
    def _untested(self) -> int:
        return int((self._solution.pool.final_chance[self._solution.arcs] < 1).sum())

    def _verdict(self) -> str:
        if not (unproved := self._solution.unproved):
            return ""
        aim = printable(aim_in_words(unproved[0].objective, self._solution.pool))
        return f"This is not proved best: another answer may be better for the {aim}."

    def optimality(self) -> str:
        solution, rules = self._solution, self._solution.pool.rules
        if solution.unproved:
            return ""
        return sentences(
            f"With cycles of up to {counted(rules.max_cycle, 'recipient')} and chains of up to "
            f"{rules.max_chain}, no other choice{self.constraints_clause()} does better on the "
            "criteria shown.",
            proof_in_words(self.result.proof, solution.levels),
        )

    def _levels_table(self) -> TableBlock:
        solution = self._solution
        criteria = [criterion_in_words(each, solution.pool) for each in solution.problem.objectives]
        return levels_table(solution.levels, criteria)

    def _age_caveat(self) -> str:
        pool = self._solution.pool
        if "uk_score" not in self.result.objective:
            return ""
        if not (ageless := int(np.isnan(pool.ages[~pool.is_recipient]).sum())):
            return ""
        if ageless == (~pool.is_recipient).sum():
            return "No donor has an age, so the UK score is the score alone."
        subject = counted(ageless, "donor has", "donors have")
        return f"{subject} no age. Where one is missing, a gift counts for its score alone."

    def _caveat(self) -> str | Message:
        pool = self._solution.pool
        if self._untested:
            fallbacks = ", fallbacks included," if self._solution.problem.has_recourse else ""
            return (
                f"{self._untested:,} of its crossmatches may still fail, so expect "
                f"{self.result.expected_transplants:,.1f} transplants{fallbacks} "
                "if nobody drops out."
            )
        if pool.allows_untested:
            return ""
        basis = "Only crossmatches that passed were used."
        if kept := self._not_passed:
            subject = counted(kept, "transplant is", "transplants are")
            basis = f"Take care: {subject} kept from the earlier answer with no crossmatch passed."
        return sentences(basis if pool.has_results else "", self.untested_caveat())


def _donor_for(donor: object, recipient: object) -> str:
    return f"{printable(donor)} (for {printable(recipient)})"


def _rounded_down(number: float, cell: str, places: int) -> str:
    """A number for a page, or else its cell. Rounding up would show a cPRA of 99.97 as 100."""
    if not math.isfinite(scaled := round(number * 10**places, 6)):
        return printable(cell)
    return f"{math.floor(scaled) / 10**places:g}"
