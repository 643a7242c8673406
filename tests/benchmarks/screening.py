"""Both phases of testing and treating at the paper's size, against PuLP with CBC."""

import os
import sys
import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pulp

from healthfolio import screening
from tests.benchmarks.harness import Result, peak_gigabytes, timed
from tests.screening.chd import chd_model

STEP, TOLERANCE, SAMPLE = 24, 0.001, 60
PRIORS, BOUNDS = np.arange(101) / 100, np.linspace(0, 12_100, 500)


def model(**changes):
    return chd_model(Path(os.environ["HEALTHFOLIO_OUTSIDE_DATA"]), **changes)


def phase_1():
    return screening.Population(model(population=dict.fromkeys(PRIORS, 1)), cost_step=STEP)


def choose(alternatives, limit, gap=None):
    """Take one alternative, which is a fee and some lists of points, and one point from each of its lists."""
    problem, costs, effects = pulp.LpProblem("choice", pulp.LpMaximize), [], []
    switches = [problem.add_variable(f"y{a}", cat="Binary") for a in range(len(alternatives))]
    problem += pulp.lpSum(switches) == 1
    for switch, (fee, lists) in zip(switches, alternatives, strict=True):
        costs.append((switch, fee))
        for i, points in enumerate(lists):
            xs = [problem.add_variable(f"{switch}_{i}_{j}", cat="Binary") for j in range(len(points))]
            problem += pulp.lpSum(xs) == switch
            costs += zip(xs, points[:, 0].tolist(), strict=True)
            effects += zip(xs, points[:, 1].tolist(), strict=True)
    problem += pulp.LpAffineExpression(effects)
    problem += pulp.LpAffineExpression(costs) <= limit
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        problem.solve(pulp.PULP_CBC_CMD(msg=False, gapAbs=gap))
    return pulp.value(problem.objective) if problem.sol_status == pulp.LpSolutionOptimal else None


def recursion_seconds():
    """The paper's equation 4 for a random sample of states and cost bounds, scaled up to all of them."""
    whole, rng = model(), np.random.default_rng(0)
    alone = {name: whole.changed(tests={name: whole._content["tests"][name]}) for name in whole.tests}

    def treatments(prior, _=None):
        return np.column_stack([whole.cost @ [prior, 1 - prior], whole.effect @ [prior, 1 - prior]])

    @cache
    def second_stage(prior, used):
        other = next(own for name, own in alone.items() if name != used)
        points = screening.pareto_strategies(other, prior, cost_step=STEP).points
        return points[np.unique(np.searchsorted(points[:, 0], BOUNDS, side="right").clip(1) - 1), :2]

    def state(prior, names, later):
        alternatives = [(0, [treatments(prior)])]
        for name in names:
            masses = whole.tests[name].chances * [prior, 1 - prior]
            lists = [(a + b) * later(round(a / (a + b), 2), name) for a, b in masses.tolist() if a + b]
            alternatives.append((whole.tests[name].cost + whole.stage_cost, lists))
        return alternatives

    seconds = 0
    for names, later in ((["TRS"], treatments), (["GRS"], treatments), (["TRS", "GRS"], second_stage)):
        sample = [(state(rng.choice(PRIORS), names, later), rng.choice(BOUNDS)) for _ in range(SAMPLE)]
        seconds += (
            sum(timed(choose, *case, repeats=1)[0] for case in sample) * len(PRIORS) * len(BOUNDS) / SAMPLE
        )
    return seconds


def results():
    if not os.environ.get("HEALTHFOLIO_OUTSIDE_DATA"):
        print("Testing and treating is not measured: HEALTHFOLIO_OUTSIDE_DATA is not set.", file=sys.stderr)
        return
    ours = timed(phase_1)[0]
    yield Result(
        "Strategies for 101 priors, against the published recursion",
        recursion_seconds() / ours,
        "times faster",
        at_least=1000,
    )
    yield Result("Our time for those", ours, "seconds")
    yield Result("Peak memory for those", peak_gigabytes(phase_1), "GB", at_most=2)

    population = screening.Population(model(), cost_step=STEP)
    least = population.cheapest
    budgets = np.linspace(least.cost + 1, population.healthiest.cost, 49)
    ours, plans = timed(
        lambda: [(population.utilitarian(b), population.egalitarian(b)) for b in budgets], repeats=1
    )
    lists = [
        n * (own.points - own.points[0])
        for n, own in zip(population.people, population.strategies.values(), strict=True)
    ]
    theirs, gains = timed(lambda: [choose([(least.cost, lists)], b, TOLERANCE) for b in budgets], repeats=1)
    apart = max(abs(plan.effect - least.effect - gain) for (plan, _), gain in zip(plans, gains, strict=True))
    yield Result(
        "Both aims at 49 budgets, against one solve for each", theirs / ours, "times faster", at_least=10
    )
    yield Result("The most that the utilitarian totals differ", apart, "QALYs", at_most=TOLERANCE)
