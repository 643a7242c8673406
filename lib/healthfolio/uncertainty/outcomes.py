"""One portfolio, chosen before the draw is known, and how it turns out."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from healthfolio.core.allocation import Allocation
from healthfolio.core.problem import Problem, proved
from healthfolio.uncertainty.draws import Draws
from healthfolio.uncertainty.scenarios import Scenarios


@dataclass(frozen=True, eq=False)
class Assessment:
    """How a fixed portfolio fares over the draws."""

    by_draw: pd.DataFrame
    """Its ``cost``, ``effect``, ``objective`` and ``overspend`` in each draw."""
    probability_within_budget: float
    expected_overspend: float
    """Over all draws, counting 0 for those within the budget."""
    always_feasible: bool
    """Whether it meets the budget and every other rule in every draw that can occur."""


def expected_value(problem: Problem, draws: Draws | pd.DataFrame) -> Allocation:
    """The best portfolio if every cost and effect, and the budget, were equal to its mean."""
    scenarios = Scenarios.of(problem, draws)
    limited = np.isfinite(scenarios.budget).all()
    return proved(scenarios.on_average(scenarios.draws.mean(scenarios.budget) if limited else math.inf))


def assess(
    problem: Problem, draws: Draws | pd.DataFrame, shares: Mapping[str, float] | pd.Series
) -> Assessment:
    """Hold these shares fixed, and find what they cost and achieve in every draw."""
    scenarios = Scenarios.of(problem, draws)
    x, chance = scenarios.model.point(problem.evaluate(shares)), scenarios.draws.probability
    variables, overspend = scenarios.variables, scenarios.overspend(x)
    totals = {"cost": variables.cost @ x, "effect": variables.effect @ x, "objective": scenarios.values @ x}
    feasible = (overspend == 0) & scenarios.meets_other_rules(np.broadcast_to(x, variables.cost.shape))
    return Assessment(
        pd.DataFrame(totals | {"overspend": overspend}, scenarios.draws.index),
        scenarios.chance_within(x),
        float(chance @ overspend),
        bool(feasible[chance > 0].all()),
    )
