"""The fit, against quadrature and against worlds whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array
from scipy.special import ndtr, ndtri

import probematch as pm
from probematch._stochastic.learning.gibbs import GibbsSampler, ProbitProblem
from workloads.worlds import KINDS, World, history_frame

pytestmark = pytest.mark.slow


def words(passed):
    return np.where(passed, "passed", "failed")


def test_the_chain_finds_the_exact_posterior():
    """Each of six people has 9 tests with others who have one, so their effects integrate out."""
    passes = np.array([1, 2, 2, 5, 6, 8])
    level, scale = np.meshgrid(np.linspace(-3, 3, 121), np.linspace(0.005, 2.5, 120))
    nodes, weights = np.polynomial.hermite_e.hermegauss(60)
    chance = ndtr((level[..., None] + scale[..., None] * nodes) / np.hypot(1, scale)[..., None])
    density = np.exp(-(level**2) / 2 - scale**2 / (2 * 0.5**2))
    density *= np.prod([chance**k * (1 - chance) ** (9 - k) @ weights for k in passes], axis=0)
    exact = [level / np.sqrt(1 + 2 * scale**2), scale**2 / (1 + 2 * scale**2)]
    problem = ProbitProblem(
        design=csr_array(np.ones((54, 1))),
        a=np.arange(54) // 9,
        b=6 + np.arange(54),
        passed=(np.arange(9) < passes[:, None]).ravel(),
        prior_mean=np.zeros(1),
        prior_scale=np.ones(1),
        family=np.array([-1]),
    )
    chain = GibbsSampler(problem, np.random.default_rng(0))
    draws = np.array(
        [(x.coefficients[0], x.correlation) for x in (chain.step() for _ in range(8100))]
    )
    for values, drawn in zip(exact, draws[100:].T, strict=True):
        for power in 1, 2:
            batches = (drawn**power).reshape(20, -1).mean(axis=1)
            wanted = np.average(values**power, weights=density)
            assert abs(batches.mean() - wanted) < 4 * batches.std(ddof=1) / 20**0.5


def test_a_misjudged_world_is_forecast_rightly():
    world, rng = World(3, **KINDS["all"]), np.random.default_rng(0)
    learnt = pm.learn(history_frame(world, 3000))
    assert learnt.correlation.low - 0.02 < 0.13 < learnt.correlation.high + 0.02
    assert learnt.log_loss.learnt < learnt.log_loss.stated
    pool = pm.Pool.from_arrays(world.a, world.b, world.stated)
    planned = pm.plan(pool, budget=3, method="top_k", calibration=learnt, scenarios=1000)
    tested = np.isin(world.a * 1000 + world.b, [a * 1000 + b for a, b in planned.pairs])
    passing = (tested & world.outcomes(rng) for _ in range(100))
    real = np.mean([pm.match(pm.Graph.from_arrays(world.a[x], world.b[x])).size for x in passing])
    low, high = planned.likely_matches
    stated_low, stated_high = pm.evaluate(pool, planned.pairs, scenarios=1000).likely_matches
    assert low < real < high
    assert real < stated_low
    assert high - low < 1.8 * (stated_high - stated_low)


def test_features_of_both_kinds_with_gaps(desk):
    rng, n = np.random.default_rng(0), 2500
    gap, place, noise = (
        rng.uniform(0, 20, n),
        rng.choice(["Near", "far", ""], n),
        rng.normal(size=n),
    )
    is_unknown = rng.random(n) < 0.2
    true = ndtr(np.where(is_unknown, -0.9, 0.8 - 0.08 * gap) + 0.6 * (place == "Near"))
    past = pd.DataFrame({"a": np.arange(n) // 2, "b": n + np.arange(n), "noise": noise})
    past = past.assign(gap=np.where(is_unknown, np.nan, gap), place=place)
    past.assign(result=words(rng.random(n) < true)).to_csv("past.csv", index=False)
    said = desk.run("learn past.csv --features gap,Place,noise --out c.json").words
    assert "The features help" in said
    assert "no clear effect was found for noise." in said
    assert "where it is 'near', about" in said
    past.assign(place=np.char.upper(place)).to_csv("pool.csv", index=False)
    with pytest.warns(pm.ProbematchWarning, match="is not used"):
        pool = pm.read_pool("pool.csv")
    with pytest.raises(pm.InputError, match="'noise' is not used, and every pair has a weight"):
        pm.match(pool)
    chances = pm.plan(
        pool, total=1, calibration="c.json", method="top_k", scenarios=2
    ).pool.probability
    assert np.abs(chances - true[[int(b) - n for _, b in pool.pairs]]).mean() < 0.025
    assert (
        "The features do not help" in desk.run("learn past.csv --features noise --out d.json").words
    )


def test_programmes_that_differ_widen_the_forecast():
    rng, n = np.random.default_rng(0), 2400
    event, pool = np.arange(n) // 200, pm.Pool.from_arrays(range(400), range(400, 800), 0.5)
    past = pd.DataFrame({"event": event, "a": np.arange(n) // 4, "b": -1 - np.arange(n), "p": 0.5})
    luck, shift = rng.normal(size=n), ndtri((np.arange(12) + 0.5) / 12)[event]
    alike, unlike = (
        np.ptp(pm.evaluate(pool, calibration=learnt).likely_matches)
        for learnt in (pm.learn(past.assign(result=words(luck < s * shift))) for s in (0, 0.4))
    )
    assert alike < 45
    assert 160 < unlike < 240  # 400 x (Φ(0.4 x 1.645) - Φ(-0.4 x 1.645)) is 196


def test_fifty_tests_give_no_confident_fit(unsure):
    pool = pm.Pool.from_arrays(range(1000), range(1000, 2000), 0.5)
    assert np.ptp(pm.evaluate(pool, calibration=unsure).likely_matches) > 200
    assert unsure.correlation.high - unsure.correlation.low > 0.15


@pytest.mark.parametrize(
    ("a", "passed", "least", "most"),
    [
        (range(100), [True] * 100, 0.93, 0.999),
        (range(100), [False] * 100, 0.001, 0.07),
        ([0] * 100, [True, False] * 50, 0.4, 0.6),
        ([0], [True], 0.5, 0.8),
    ],
    ids=["no failure", "no pass", "one person", "one test"],
)
def test_odd_histories_get_a_sensible_fit(a, passed, least, most):
    past = pd.DataFrame({"a": a, "b": 100 + np.arange(len(a)), "p": 0.5, "result": words(passed)})
    forecast = pm.evaluate(
        pm.Pool.from_arrays([0], [1], 0.5), calibration=pm.learn(past), scenarios=10**5
    )
    assert least < forecast.mean < most


@pytest.mark.filterwarnings("ignore:.*is not used")
def test_real_dates_are_forecast_from_the_other_events(public_data, monkeypatch):
    monkeypatch.setattr("probematch._stochastic.learning.fitting.STEPS", 300)
    monkeypatch.setattr("probematch._stochastic.learning.fitting._STEPS_OF_A_FOLD", 5)
    table = pd.read_csv(public_data / "derived/dates.csv")
    total, holds = 0, 0
    for event, own in table.groupby("event"):
        learnt = pm.learn(table[table.event != event], features=list(table.columns[3:-1]))
        pool = pm.Pool.from_frame(own.drop(columns="result"))
        forecast = pm.evaluate(pool, calibration=learnt, scenarios=2000)
        low, high = forecast.likely_matches
        total += forecast.mean
        holds += low <= pm.match(pm.Pool.from_frame(own, results=own)).size <= high
    assert total == pytest.approx(105, rel=0.08)
    assert holds >= 12
