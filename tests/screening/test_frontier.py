import random
import re

import numpy as np
import pytest
from hypothesis import given, settings

import healthfolio as hf
from healthfolio import datasets, screening
from healthfolio.datasets.outside import BEST_UTILITY
from tests.oracle import seeds
from tests.screening import oracle
from tests.screening.chd import chd_model

STATINS = {
    "none": {"cost": {"sick": 14_629, "healthy": 0}, "effect": {"sick": 6.952, "healthy": 7.706}},
    "statin": {"cost": {"sick": 12_058, "healthy": 1_927}, "effect": {"sick": 7.143, "healthy": 7.689}},
}


def points(strategies):
    return strategies.table[["cost", "effect"]].to_numpy()


def graded(results, tests=2, **more):
    """Tests with many results, whose exact frontiers are long."""
    rng = np.random.default_rng(results)
    chances = {
        f"x{i}": {state: list(rng.dirichlet([2] * results)) for state in oracle.STATES}
        | {"cost": 20 + 30 * i}
        for i in range(tests)
    }
    return screening.CareModel({"treatments": STATINS, "tests": chances, "stages": 2} | more)


def test_appendix_b():
    found = screening.pareto_strategies(datasets.three_tests(), 0.7)
    assert points(found) == pytest.approx(np.array([[6190, 5.69], [6240, 5.84], [6270, 6.245]]))
    assert found.table.under_hull.tolist() == pytest.approx([0, 0.196875, 0])
    assert (
        str(found[1]) == "test with Test 2\n  if positive: give treatment\n  if negative: give no treatment"
    )


def test_appendix_a_in_closed_form_and_by_the_engine():
    test = {"cost": 173, "sick": [0.15, 0.85], "healthy": [0.9, 0.1]}
    model = screening.CareModel({"treatments": STATINS, "tests": {"TRS": test}})
    ranges = screening.worth_testing(model, "TRS")
    assert ranges.to_numpy() == pytest.approx(
        np.array([[0.010363, 0.348123], [0.153781, 0.736480]]), abs=5e-7
    )
    for row, (low, high) in zip((-1, 0), ranges.to_numpy(), strict=True):
        edges = [low - 1e-7, low + 1e-7, high - 1e-7, high + 1e-7]
        assert [bool(screening.pareto_strategies(model, p)[row].tree.tests) for p in edges] == [0, 1, 1, 0]
    assert screening.worth_testing(model.with_test_costs({"TRS": 2000}), "TRS").loc["cost"].isna().all()


@settings(max_examples=120)
@given(seeds)
def test_the_frontier_matches_every_decision_tree(seed):
    rng = random.Random(seed)
    content, prior = oracle.random_model(rng), rng.choice([0, 1, 0.1, 0.3, 0.5, 0.5, 0.8])
    found = screening.pareto_strategies(screening.CareModel(content), prior)
    assert points(found) == pytest.approx(np.array(oracle.frontier(content, prior), dtype=float), abs=1e-11)
    assert found.cost_bound == 0
    for row in {0, len(found) // 2, len(found) - 1}:
        paths = found[row].paths()
        assert found[row].replay() == pytest.approx(tuple(points(found)[row]), abs=1e-11)
        assert paths.probability.sum() == pytest.approx(1)
        assert paths.probability[paths.treatment != "none"].sum() == pytest.approx(found.table.treated[row])


@given(seeds)
def test_a_cost_step_loses_no_more_than_its_bound(seed):
    rng = random.Random(seed)
    third = {"half": {"cost": {"sick": 13_000, "healthy": 700}, "effect": {"sick": 7.05, "healthy": 7.7}}}
    model = graded(
        rng.randint(3, 6), treatments=STATINS | rng.choice([{}, third]), tests_per_stage=rng.randint(1, 2)
    )
    prior, step = rng.uniform(0.02, 0.5), rng.choice([1e-6, 0.5, 5, 30, 100, 1e4])
    exact, found = (
        points(screening.pareto_strategies(model, prior)),
        screening.pareto_strategies(model, prior, cost_step=step),
    )
    coarse = points(found)
    assert coarse[[0, -1]] == pytest.approx(exact[[0, -1]], rel=1e-11)
    extra = coarse[np.searchsorted(coarse[:, 1], exact[:, 1] - 1e-11), 0] - exact[:, 0]
    assert extra.max() <= found.cost_bound + 1e-8 and found.cost_bound <= step
    row = rng.randrange(len(found))
    assert found[row].replay() == pytest.approx(tuple(coarse[row]), rel=1e-13)


def test_a_free_and_useless_test_is_not_done():
    tests = {"coin": {"cost": 0, "sick": [0.3, 0.7], "healthy": [0.3, 0.7], "repeatable": True}}
    model = screening.CareModel({"treatments": STATINS, "tests": tests, "stages": 3})
    found = screening.pareto_strategies(model, 0.2)
    assert (str(found[0]), str(found[-1])) == ("give none", "give statin")
    assert [found[i].uses_chance for i in (0, 1)] == [False, True]
    assert not screening.pareto_strategies(datasets.heart_disease(), 0.2)[9].uses_chance


def test_a_test_can_be_repeated_many_times():
    tests = {"x": {"cost": 5, "sick": [0.7, 0.3], "healthy": [0.3, 0.7], "repeatable": True}}
    model = screening.CareModel({"treatments": STATINS, "tests": tests, "stages": 25})
    assert (
        7.582
        < points(screening.pareto_strategies(model, 0.2, cost_step=50))[-1, 1]
        < 0.2 * 7.143 + 0.8 * 7.706
    )


def test_too_much_is_refused_with_a_step_that_works():
    model = graded(60, population={0.1: 1, 0.2: 1, 0.3: 1})
    with pytest.raises(hf.InputError, match="too many strategies") as error:
        screening.Population(model)
    step = float(re.search(r"cost_step to ([\d.]+)", str(error.value))[1])
    assert 0 < screening.Population(model, cost_step=step).cost_bound <= 3 * step
    with pytest.raises(hf.InputError, match="no cost step would help"):
        screening.pareto_strategies(graded(60, tests=5, stages=5), 0.2, cost_step=100)


def test_the_best_utility_in_the_manual_of_decision_programming(outside):
    free = {"sick": 0, "healthy": 0}
    treatments = {
        "none": {"cost": free, "effect": {"sick": 6.65436854, "healthy": 7.70088349}},
        "statin": {"cost": free, "effect": {"sick": 6.89713671, "healthy": 7.64528452}},
    }
    model = chd_model(outside, treatments=treatments, stage_cost=0).with_test_costs(
        {"TRS": 0.0034645, "GRS": 0.004}
    )
    table = screening.pareto_strategies(model, 0.12, cost_step=2e-7).table
    best = (table.effect - table.cost).idxmax()
    assert (round(table.effect[best] - table.cost[best], 6), table["first"][best]) == (
        *BEST_UTILITY.values.values(),
        "TRS",
    )
