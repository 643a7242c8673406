import itertools
import random

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from scipy.optimize import linprog

import healthfolio as hf
from healthfolio import datasets, weights
from healthfolio.datasets import morton
from tests.oracle import seeds
from tests.weights import oracle

DEPRESSION = weights.group_problem(datasets.depression()).add(hf.Budget(morton.BUDGET))


def test_the_papers_ranking():
    ranked = weights.rank_increments(DEPRESSION, morton.EXAMPLE_WEIGHTS)
    assert ", ".join(ranked.index).replace(" / ", " ") == (
        "SEC cov, SER cov, SET cov, MOC cov, MOT cov, SEC both, SER both, MOR cov, MIC cov, MOC both, MIT cov, "
        "MOT both, MIR cov, SET both, MIC both, MOR both, MIR both"
    )


def test_the_papers_quasi_order():
    order = weights.quasi_order(DEPRESSION, morton.WEIGHT_RULES)
    assert (order.before.to_numpy().sum(), set(order.heads)) == (114, {"SET / cov", "SEC / cov"})
    assert order.before.index[order.before["MOC / cov"]].tolist() == ["SEC / cov"]
    reach = order.before & False
    for pair in order.covers:
        reach.loc[pair] = True
    implied = sum(np.linalg.matrix_power(reach.to_numpy(dtype=int), k) for k in range(2, 17)) > 0
    assert ((reach | implied) == order.before).all(axis=None) and not (reach & implied).any(axis=None)


def test_the_papers_simulation():
    simulation = weights.simulate(DEPRESSION, morton.WEIGHT_RULES, 40_000)
    assert simulation.weights.mean()[["MIT", "SEC"]].tolist() == pytest.approx([0.0864, 0.1619], abs=5e-4)
    partial = {"MOT / both": 0.866, "MIR / cov": 0.273, "SET / both": 0.053, "MIC / both": 0.004}
    expected = dict.fromkeys(simulation.increments.index, 1) | partial | {"MIR / both": 0, "MOR / both": 0}
    for name, row in simulation.increments.iterrows():
        assert row["mean"] == pytest.approx(expected[name], abs=5e-4 + 4 * row.standard_error)
    assert simulation.options["MOT"].tolist() == pytest.approx([0, 0.134, 0.866], abs=0.007)


@given(seeds)
def test_the_ranking_solves_the_divisible_problem(seed):
    options, budget, statements, _ = oracle.random_case(random.Random(seed))
    problem = weights.group_problem(options).add(hf.Budget(budget))
    simulation = weights.simulate(problem, statements, 1, seed=seed)
    values = simulation.weights.iloc[0][options["group"]].to_numpy() * options.effect.to_numpy()
    one_each = [options["group"] == group for group in set(options["group"])]
    best = linprog(-values, [options.cost, *one_each], [budget] + [1] * len(one_each))
    assert values @ simulation.options.to_numpy() == pytest.approx(-best.fun, abs=1e-9)
    assert options.cost @ simulation.options.to_numpy() <= budget + 1e-12
    order = weights.quasi_order(problem, statements)
    assert (simulation.increments["mean"][order.certain] == 1).all()
    assert (simulation.increments["mean"][order.out_of_reach] == 0).all()


@given(seeds)
def test_the_quasi_order_matches_a_linear_programme_for_each_pair(seed):
    options, _, statements, rows = oracle.random_case(random.Random(seed))
    problem, groups = weights.group_problem(options), list(dict.fromkeys(options["group"]))
    steps, before = weights.increments(problem), weights.quasi_order(problem, statements).before
    scores = {s.Index: np.eye(len(groups))[groups.index(s.group)] / s.ratio for s in steps.itertuples()}
    for a, b in itertools.permutations(steps.index, 2):
        assert before.loc[a, b] != oracle.can_be_best(scores[b], scores[a][None], rows)


@pytest.mark.parametrize(
    ("given_weights", "message"),
    [({"SEC": 1}, "none for MIT"), ({"SECC": 1}, "Did you mean 'SEC'"), ({"SEC": 0}, "above 0")],
)
def test_bad_weights_are_refused(given_weights, message):
    with pytest.raises(hf.InputError, match=message):
        weights.rank_increments(DEPRESSION, given_weights)


@pytest.mark.parametrize("aversion", [0, 0.5, 3])
def test_welfare_weights_are_the_slopes_of_the_welfare_function(aversion):
    health = np.array([60.0, 75.0])
    slopes = np.array([2, 1]) * ((health + 1e-5) ** (1 - aversion) - health ** (1 - aversion))
    found = weights.welfare_weights({"a": 60, "b": 75}, aversion, priority={"b": 1, "a": 2})
    assert found.tolist() == pytest.approx(slopes / slopes.sum())


def test_tied_increments_share_the_money():
    table = pd.DataFrame({"group": [*"ABCD"], "option": "x", "cost": [10, 20, 30, 5], "effect": [1, 2, 3, 9]})
    problem = weights.group_problem(table).add(hf.Budget(20))
    assert weights.simulate(problem, ["A = B = C = D"], 3).options.tolist() == pytest.approx(
        [0.25, 0.25, 0.25, 1]
    )
