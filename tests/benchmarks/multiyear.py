"""Yearly budgets against the same model written directly in PuLP and solved by CBC."""

import math
from statistics import geometric_mean

import numpy as np
import pandas as pd
import pulp

from healthfolio import multiyear
from tests.benchmarks.harness import Result, cbc, peak_gigabytes, timed

YEARS, TREATMENTS = 30, 4
COSTS = [f"cost_{year}" for year in range(1, YEARS + 1)]


def treatments(populations, seed):
    rng, n = np.random.default_rng(seed), populations * TREATMENTS
    table = pd.DataFrame(rng.uniform(-2e4, 1e5, (n, YEARS)).round(2), columns=COSTS)
    labels = {
        "programme": np.arange(n) // 20,
        "population": np.arange(n) // TREATMENTS,
        "treatment": np.arange(n) % TREATMENTS,
    }
    return table.assign(effect=rng.uniform(1, 100, n), **labels), 15_000 * YEARS * populations


def plain(table, budget):
    model = pulp.LpProblem("plain", pulp.LpMaximize)
    x = [model.add_variable(f"x{i}", 0, 1) for i in range(len(table))]
    model += pulp.LpAffineExpression(zip(x, table.effect, strict=True))
    for column in COSTS:
        model += pulp.LpAffineExpression(zip(x, table[column], strict=True)) <= budget / YEARS
    for start in range(0, len(x), TREATMENTS):
        model += pulp.lpSum(x[start : start + TREATMENTS]) <= 1
    return cbc(model)


def ours(table, budget):
    allocation = multiyear.with_budget_rule(multiyear.treatment_problem(table), "equal", budget).solve()
    assert allocation.status == "optimal"
    return allocation.effect


def ratio(seed):
    case = treatments(200, seed)
    (our_time, our_effect), (plain_time, plain_effect) = timed(ours, *case), timed(plain, *case)
    assert math.isclose(our_effect, plain_effect, rel_tol=1e-6)
    return our_time / plain_time


def huge():
    ours(*treatments(2000, 0))


def results():
    yield Result(
        "Yearly budgets for 200 populations", geometric_mean(map(ratio, range(5))), "times as long", at_most=4
    )
    yield Result("Peak memory for 2,000 populations", peak_gigabytes(huge), "GB", at_most=2)
