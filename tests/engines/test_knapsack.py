import numpy as np
import pytest
from hypothesis import given, settings

import healthfolio as hf
from healthfolio.engines import knapsack
from tests.oracle import seeds, table


@pytest.mark.parametrize("divisible", [False, True])
@given(seeds)
@settings(max_examples=settings().max_examples // 4)
def test_each_batch_method_matches_the_solver(divisible, seed):
    rng = np.random.default_rng(seed)
    shape = 8, rng.choice([1, 3, 8, 30])
    cost = rng.choice(
        [rng.integers(-2, 9, shape) / 10, rng.uniform(-10, 100, shape), 10 ** rng.uniform(0, 9, shape)]
    )
    value = rng.choice(
        [rng.integers(-2, 6, shape) / 10, rng.uniform(-1, 10, shape), cost * rng.uniform(0.9, 1.1, shape)]
    )
    limit = (cost * (rng.random(shape) < 0.4)).sum(axis=1).round(2) - rng.choice([0, 0, 0.5], 8)
    x, gave_up = (
        (knapsack.fractional(cost, value, limit), np.zeros(8, dtype=bool))
        if divisible
        else knapsack.whole(cost, value, limit)
    )
    assert shape[1] == 30 or not gave_up.any()
    for row in np.flatnonzero(~gave_up):
        problem = hf.Problem(table(cost[row], value[row], name=range(shape[1])), divisible=divisible).add(
            hf.Budget(limit[row])
        )
        if np.isnan(x[row]).any():
            with pytest.raises(hf.Infeasible):
                problem.solve()
        else:
            best = problem.solve()
            assert (x[row] @ value[row], x[row] @ cost[row]) == pytest.approx(
                (best.effect, best.cost), rel=1e-10, abs=1e-10
            )


def test_a_search_that_would_explode_gives_up():
    cost = np.random.default_rng(0).uniform(1, 2, (1, 40))
    assert knapsack.whole(cost, cost, np.array([30.0]))[1].all()
