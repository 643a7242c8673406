"""The core against the same model written directly in PuLP and solved by CBC."""

import math
from statistics import geometric_mean

import numpy as np
import pandas as pd
import pulp

import healthfolio as hf
from tests.benchmarks.harness import Result, cbc, peak_gigabytes, timed


def portfolio(n, seed):
    rng = np.random.default_rng(seed)
    options = pd.DataFrame(
        {
            "name": range(n),
            "cost": rng.uniform(1e4, 1e6, n).round(2),
            "effect": rng.uniform(0.1, 10, n).round(3),
        }
    )
    return options, round(0.3 * options.cost.sum())


def plain(options, budget):
    model = pulp.LpProblem("plain", pulp.LpMaximize)
    x = [model.add_variable(f"x{i}", cat="Binary") for i in range(len(options))]
    model += pulp.LpAffineExpression(zip(x, options.effect, strict=True))
    model += pulp.LpAffineExpression(zip(x, options.cost, strict=True)) <= budget
    return cbc(model)


def ours(options, budget, divisible=False):
    allocation = hf.Problem(options, divisible=divisible).add(hf.Budget(budget)).solve()
    assert allocation.status == "optimal"
    return allocation.effect


def solve_ratio(n, seed):
    case = portfolio(n, seed)
    (our_time, our_effect), (plain_time, plain_effect) = timed(ours, *case), timed(plain, *case)
    assert math.isclose(our_effect, plain_effect, rel_tol=1e-6)
    return our_time / plain_time


def curve_ratio(seed):
    options, _ = portfolio(100, seed)
    budgets = np.linspace(options.cost.min(), options.cost.sum(), 200).round()
    our_time, curve = timed(lambda: hf.Problem(options).budget_curve())
    grid_time, effects = timed(lambda: [plain(options, budget) for budget in budgets], repeats=1)
    np.testing.assert_allclose(
        curve.effect[np.searchsorted(curve.budget, budgets, "right") - 1], effects, rtol=1e-4, atol=1e-9
    )
    return grid_time / our_time


def huge():
    ours(*portfolio(100_000, 0), divisible=True)


def results():
    ratios = {n: geometric_mean(solve_ratio(n, seed) for seed in range(5)) for n in (10, 100, 1000)}
    for n, ratio in ratios.items():
        yield Result(f"Solve {n:,} indivisible options", ratio, "times as long")
    yield Result("Geometric mean of those three", geometric_mean(ratios.values()), "times as long", at_most=4)
    yield Result(
        "Exact curve of 100 options, against 200 solves", curve_ratio(0), "times faster", at_least=50
    )
    yield Result("Peak memory for 100,000 divisible options", peak_gigabytes(huge), "GB", at_most=2)
