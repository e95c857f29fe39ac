"""National criteria, fallbacks, large scores and late failures."""

import csv
import itertools
import json
import math
import random
import re
import warnings
from fractions import Fraction
from pathlib import Path

import pytest

import probematch as pm
from probematch._solvers.exchange import generation, pricing
from probematch._solvers.exchange.result import solution_of
from probematch._solvers.packing.relaxation import Relaxation
from tests.reference.best_exchange import best_values
from tests.reference.criteria import Criteria

pytestmark = pytest.mark.filterwarnings("ignore:a chain ends at")

UK = ["effective_two_way", "transplants", "three_ways", "back_arcs", "uk_score"]
BANDS = "cpra:0=0.95,25=0.8,50=0.65,75=0.5"


def random_case(rng, max_cycle=3, max_chain=2, scores=(0, 1, 2, 7), most=6):
    """Recipients have up to three donors, and a donor may have two recipients."""
    recipients = [f"R{i}" for i in range(rng.randint(3, most))]
    donor_of = {f"D{r}": [r] for r in recipients if rng.random() < 0.9}
    for extra in range(rng.randint(1, 4)):
        donor_of[f"E{extra}"] = rng.sample(recipients, rng.choice([0, 0, 1, 1, 1, 2]))
    arcs = [(d, r) for d in donor_of for r in recipients if rng.random() < 0.4]
    score = {arc: rng.choice(scores) for arc in arcs}
    chance = {arc: rng.choice([0.25, 0.5, 0.875, 1]) for arc in arcs}
    age = {donor: rng.randint(18, 95) for donor in donor_of if rng.random() < 0.85}
    pool = pm.Exchange.from_arcs(
        arcs,
        donor_of=donor_of,
        recipients=recipients,
        score=score.values(),
        probability=list(chance.values()),
        ages=age,
    )
    lengths = {"max_cycle": max_cycle, "max_chain": max_chain}
    return pool, Criteria(donor_of, score, age, chance, **lengths), lengths


def reached(best):
    best.verify()
    assert all(level.proved and level.bound == level.value for level in best.levels)
    return [-x.value if x.objective == "three_ways" else x.value for x in best.levels]


def exactly(totals):
    return pytest.approx(list(map(float, totals)), rel=1e-14, abs=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("first", [*UK, "cycles"])
def test_each_criterion_agrees_with_brute_force(first):
    rng = random.Random(first)
    for _ in range(50):
        pool, criteria, lengths = random_case(rng, rng.choice([2, 3, 3, 4]), rng.randint(0, 3))
        names = list(dict.fromkeys([first, *rng.sample([*UK, "cycles"], 2)]))
        assert reached(pm.match(pool, objective=names, **lengths)) == exactly(criteria.best(names))


@pytest.mark.slow
def test_the_uk_preset_agrees_with_brute_force():
    rng = random.Random(0)
    for _ in range(60):
        pool, criteria, lengths = random_case(rng, 3, rng.choice([1, 2]), scores=(1, 2.5, 80))
        best = pm.match(pool, objective="uk", **lengths)
        assert (list(best.objective), reached(best)) == (UK, exactly(criteria.best(UK)))


@pytest.mark.slow
def test_a_function_is_an_objective():
    rng = random.Random(0)
    for _ in range(40):
        pool, criteria, lengths = random_case(rng, 3, 3)

        def eldest(steps, is_chain, criteria=criteria):
            return max(criteria.age.get(donor, 0) for donor, _ in steps) - 30 * is_chain

        criteria.eldest = lambda kind, path, _, f=eldest: f(path, kind == "chain")
        best = pm.match(pool, objective=["transplants", eldest], **lengths)
        assert best.objective == ("transplants", "eldest")
        assert reached(best) == exactly(criteria.best(best.objective))


@pytest.mark.slow
def test_recourse_agrees_with_brute_force():
    rng = random.Random(0)
    for _ in range(40):
        pool, criteria, lengths = random_case(rng, rng.choice([2, 3, 3]), rng.randint(0, 2), most=5)
        best = pm.match(pool, recourse="internal", objective="transplants", **lengths)
        (optimum,) = criteria.best(["with_fallbacks"])
        assert [*reached(best), best.expected_transplants] == pytest.approx([optimum] * 2)


def test_each_exchange_lists_its_fallbacks():
    arcs = [(1, 2), (2, 3), (3, 1), (2, 1), ("N", 4), (4, 5), ("N", 5), (5, 4)]
    donor_of = {i: i for i in range(1, 6)} | {"N": None}
    chance = [0.9, 0.9, 0.9, 0.5, 0.9, 0.9, 0.5, 0.5]
    pool = pm.Exchange.from_arcs(arcs, donor_of=donor_of, probability=chance)
    cycle, chain = pm.match(pool, recourse="internal").fallbacks
    assert cycle == pm.Fallbacks(exchange="cycle 1", cycles=[[(1, 2), (2, 1)]], chains=[])
    assert (chain.exchange, chain.cycles) == ("chain 1", [[(4, 5), (5, 4)]])
    assert sorted(chain.chains, key=str) == [[("N", 4)], [("N", 5), (5, 4)], [("N", 5)]]


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["uk", "cycles,uk_score", "with_fallbacks"])
def test_keep_agrees_with_brute_force(objective):
    """One cycle breaks, and the rest is held."""
    rng, broken = random.Random(objective), 0
    options = {"objective": objective}
    if objective == "with_fallbacks":
        options = {"objective": "transplants", "recourse": "internal"}
    while broken < 15:
        pool, criteria, _ = random_case(rng)
        if not (earlier := pm.match(pool, objective="score")).cycles:
            continue
        broken, failed = broken + 1, earlier.cycles[0][0]
        del criteria.score[failed]
        passed = list(criteria.score) * ("recourse" not in options)
        best = pm.match(pool.with_results(passed=passed, failed=[failed]), keep=earlier, **options)
        held = earlier.cycles[1:] + earlier.chains
        assert all(route in best.cycles + best.chains for route in held)
        names = UK if objective == "uk" else objective.split(",")
        ends = zip(earlier.chains, earlier.last_donors, strict=True)
        last_donors = {chain[-1]: donor for chain, donor in ends if donor is not None}
        assert reached(best) == exactly(criteria.best(names, held, last_donors))


@pytest.mark.slow
@pytest.mark.parametrize("bonus", [10**7, 10**8, 10**10, 10**12 - 100])
def test_large_whole_scores_are_exact(bonus):
    rng = random.Random(bonus)
    for _ in range(40):
        scores = [1, 2, 3, 50, bonus + 1, bonus + 2, bonus + 77, rng.randrange(bonus)]
        pool, case, lengths = random_case(rng, 3, rng.randint(0, 3), scores, most=7)
        best, ones = (
            pm.match(pool, objective="score,transplants", **lengths),
            dict.fromkeys(case.score, 1),
        )
        optimum = best_values(
            list(ones), case.donor_of, *lengths.values(), [case.score, ones], ones
        )
        assert reached(best) == list(optimum)
        assert [level.tolerance for level in best.levels] == [0, 0]


@pytest.mark.slow
@pytest.mark.parametrize(("bonus", "objective"), [(10**12 - 9, "uk_score"), (10**8, "score")])
def test_large_scores_with_ages_or_decimals_are_exact(bonus, objective):
    rng, unit = random.Random(bonus), Fraction(1, 10 if objective == "score" else 1)
    for _ in range(30):
        scores = [big + small * unit for big in (0, bonus) for small in (1, 2, 7)]
        _, case, _ = random_case(rng, scores=scores)
        case.age = case.age if objective == "uk_score" else {}
        given = list(map(float, case.score.values()))
        pool = pm.Exchange.from_arcs(case.score, donor_of=case.donor_of, score=given, ages=case.age)
        best = pm.match(pool, objective=objective)
        lasts = solution_of(best).last_donors
        total = sum(case.uk_score("cycle", each, None) for each in best.cycles)
        for chain, last in zip(best.chains, lasts, strict=True):
            total += case.uk_score("chain", chain, None if last < 0 else pool.ids[last])
        assert ((total,), best.levels[0].tolerance) == (case.best(["uk_score"]), 0)


def test_keep_takes_plain_pairs_in_any_order():
    rng = random.Random(0)
    for seed in range(5):
        pool = pm.instances.kidney_exchange(80, seed=seed)
        earlier = pm.match(pool, objective="cycles")
        arcs = [arc for route in earlier.cycles + earlier.chains for arc in route]
        assert pm.match(pool, keep=rng.sample(arcs, len(arcs)), seed=1).changes.removed == []
    assert pm.match(pool, keep=[]).changes.removed == []


def test_kept_transplants_are_not_said_to_have_passed(desk):
    desk.write("x.csv", "donor,donor_of,recipient\nD,R,S\nE,S,R")
    desk.run("match x.csv --out m.csv")
    desk.write("w.csv", "donor,recipient,result\nD,S,passed")
    said = desk.run("match x.csv --results w.csv --keep m.csv --report p.html").words
    assert "1 transplant is kept from the earlier answer with no crossmatch passed" in said
    assert ">Untested<" in Path("p.html").read_text()


def test_a_tolerance_is_told(desk):
    rows = (f"D{i},R{i},R{j},{(1 + i + j) ** 0.5}" for i in range(3) for j in range(3) if i != j)
    desk.write("x.csv", "donor,donor_of,recipient,score\n" + "\n".join(rows))
    transplants, score = desk.run("match x.csv --json").json["levels"]
    assert transplants["tolerance"] == 0 < score["tolerance"] < 1e-4
    assert "This is proved to within" in desk.run("match x.csv").words


@pytest.mark.slow
def test_sifted_chains_give_the_optimum_or_a_true_bound(monkeypatch):
    proofs = set()
    for seed in range(8):
        pool = pm.instances.kidney_exchange(60, non_directed=5, seed=seed)
        options = {"untested": "allow", "max_chain": 3, "objective": "transplants"}
        optimum = pm.match(pool, **options).expected_transplants
        with monkeypatch.context() as patches, warnings.catch_warnings(action="ignore"):
            patches.setattr(pricing, "MOST_CHAINS", 20)
            patches.setattr(generation, "CANDIDATES", 20)
            best = pm.match(pool, **options)
        best.verify()
        proofs.add(best.proof)
        assert (
            0.97 * optimum <= best.expected_transplants <= optimum + 1e-6 <= best.upper_bound + 1e-5
        )
    assert "solver" in proofs


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:the search ended")
@pytest.mark.parametrize(
    "objective", ["transplants,score", "three_ways,transplants", "score,cycles"]
)
def test_every_level_of_a_sifted_search_has_a_true_and_plausible_bound(monkeypatch, objective):
    standings = set()
    for seed in range(8):
        pool = pm.instances.kidney_exchange(30, non_directed=4, seed=seed)
        options = {"objective": [*objective.split(","), lambda *_: 0], "max_chain": 3}
        optimum = pm.match(pool, **options).levels
        with monkeypatch.context() as patches:
            patches.setattr(pricing, "MOST_CHAINS", 5)
            patches.setattr(generation, "CANDIDATES", 1)
            if seed % 2:  # a dive alone proves these pools
                patches.setattr(Relaxation, "dive", lambda *_: None)
            levels = pm.match(pool, effort=1e-9 if seed % 2 else 1, **options).levels
        assert levels[0].proved == (levels[0].bound == levels[0].value)
        for level, best in zip(levels, optimum, strict=True):
            standings.add(level.proved)
            assert min(level.value, level.bound) <= best.value <= max(level.value, level.bound)
            assert level.objective != "transplants" or level.bound <= 2 * 30
            assert level.value == best.value or not level.proved
            if level.value != best.value:
                break
    assert standings == {True, False}


@pytest.mark.slow
def test_a_late_failure_leaves_every_other_exchange_alone(public_data):
    pool = pm.read_pool(public_data / "exchange/uk200.json")
    first = pm.match(pool, objective="uk")
    routes = first.cycles + first.chains
    for route in routes:
        for arc in route:
            later = pool.with_results(passed=set(pool.pairs) - {arc}, failed=[arc])
            best = pm.match(later, objective="uk", keep=first)
            assert all(each in best.cycles + best.chains for each in routes if each != route)
            assert arc in best.changes.removed


@pytest.mark.slow
def test_the_published_optima(public_data):
    with (public_data / "exchange/criteria.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) >= 9
    for row in rows:
        pool = pm.read_pool(public_data / "exchange" / row["file"], probability=BANDS)
        best = pm.match(pool, objective="uk", max_chain=int(row["max_chain"]))
        assert list(map(abs, reached(best))) == exactly(row[name] for name in UK), row
        if expected := row["expected_with_recourse"]:
            best = pm.match(pool, recourse="internal")
            assert best.expected_transplants == pytest.approx(float(expected), abs=2e-6), row


def donor(own, age, blood, recipient, score):
    arcs = [{"recipient": recipient, "score": score}]
    return {"sources": own, "dage": age, "bloodtype": blood, "matches": arcs}


KEP = {
    "data": {
        "1": donor([1], 30, "A", 2, 5),
        "2": donor([2], 61, "B", 1, 6),
        "3": donor([2], 40, "O", 1, 4),
        "4": donor([], 50, "O", 3, 1),
    },
    "recipients": {"1": {"pra": 0.25, "bloodtype": "B"}, "2": {"pra": 0.9}, "3": {"pra": 0}},
}


def test_the_nearer_age_beats_the_better_score(desk):
    desk.write("x.json", json.dumps(KEP))
    run = desk.run("match x.json --objective uk --report p.html --json")
    assert run.json["cycles"] == [[["1", "2"], ["3", "1"]]]
    assert run.json["levels"][-1]["value"] == pytest.approx(10 + 2 * (3 + 60**2 / 100_000))
    assert "a chain ends at '3'" in run.err
    page = " ".join(re.sub("<[^>]*>", " ", Path("p.html").read_text()).split())
    for words in "Cycle 1 3 2 O 40 1 B 25 4", "Highest UK score 16.072", "a chain ends at":
        assert words in page


def test_chances_by_band(desk):
    desk.write("x.json", json.dumps(KEP))
    pool = pm.read_pool("x.json", probability=BANDS)
    by_recipient = dict(zip((r for _, r in pool.pairs), pool.probability, strict=True))
    assert by_recipient == {"1": 0.8, "2": 0.5, "3": 0.95}
    desk.write("x.csv", "donor,donor_of,recipient,probability\nD,R,S,0.1\nE,S,R,")
    desk.write("who.csv", "id,cPRA (%)\nR,49.9%\nS,")
    assert pm.read_pool(
        "x.csv", participants="who.csv", probability=BANDS
    ).probability.tolist() == [0.1, 0.8]
    desk.write("who.csv", "id,PRA\nR,0.9\nS,0")
    assert "a fraction" in desk.run(f"match x.csv --participants who.csv --probability {BANDS}").err


@pytest.mark.parametrize(
    ("bands", "cause"),
    [
        ("cpra:10=0.9", "'3' is below the first band"),
        ("cpra:0=90", "from 0 to 1"),
        ("cpra:0=0.9,0=0.8", "a cPRA of its own"),
        ("cpra:0=0.9,nan=0.8", "a cPRA of its own"),
        ("cpra:0", "bands as in"),
        ("age:0=0.5", "bands as in"),
    ],
)
def test_bad_bands_are_refused(desk, bands, cause):
    desk.write("x.json", json.dumps(KEP))
    assert cause in desk.refused(f"match x.json --probability {bands}")


def test_the_untested_are_told_from_those_who_fit_nowhere():
    arcs = [(1, 2), (2, 1), (3, 4), (4, 3), (1, 5), (6, 7), (7, 6)]
    pool = pm.Exchange.from_arcs(arcs, donor_of={i: i for i in range(1, 8)})
    pool = pool.with_results(passed=[(1, 2), (2, 1), (6, 7)])
    for who, words in {3: "no crossmatch yet", 5: "They fit no cycle", 7: "no whole cycle"}.items():
        assert words in pm.explain(pool, who).reason


def test_a_plan_for_score_tests_the_arcs_that_score():
    arcs = [(1, 2), (2, 1), (1, 3), (3, 1)]
    pool = pm.Exchange.from_arcs(
        arcs, donor_of={1: 1, 2: 2, 3: 3}, probability=[0.9, 0.9, 0.5, 0.5], score=[1, 1, 50, 10]
    )
    assert sorted(pm.plan(pool, budget=1).pairs) == sorted(arcs[:2])
    plan = pm.plan(pool, budget=1, objective="score")
    assert sorted(plan.pairs) == arcs[2:]
    assert plan.expected.mean == pytest.approx(15, abs=4 * plan.expected.standard_error)
    assert plan.upper_bound >= 15
    everything = pm.evaluate(pool, objective="score")
    exact = 15 + 0.75 * 0.81 * 2
    assert everything.mean == pytest.approx(exact, abs=4 * everything.standard_error)


@pytest.mark.slow
@pytest.mark.parametrize("untested", ["exclude", "allow"])
def test_a_forecast_of_score_agrees_with_enumeration(untested):
    rng = random.Random(untested)
    for _ in range(12):
        pool, case, _ = random_case(rng, scores=(0, 1, 3, 40.5, -2), most=4)
        tests = [arc for arc, chance in case.chance.items() if chance < 1][:5]
        sure = [arc for arc, chance in case.chance.items() if chance == 1]
        arcs, exact = list(case.score) if untested == "allow" else tests + sure, 0
        for outcome in itertools.product((0, 1), repeat=len(tests)):
            results = dict(zip(tests, outcome, strict=True))
            odds = math.prod(case.chance[x] if results[x] else 1 - case.chance[x] for x in tests)
            exact += (
                odds
                * best_values(arcs, case.donor_of, 3, 2, [case.score], case.chance | results)[0]
            )
        found = pm.evaluate(
            pool, tests + sure, objective="score", untested=untested, scenarios=4000
        )
        assert found.mean == pytest.approx(float(exact), abs=4 * found.standard_error + 1e-6)
