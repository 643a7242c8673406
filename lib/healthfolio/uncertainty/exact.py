"""A chance constraint as a mixed integer programme, with a switch that excuses each draw."""

from typing import Any

import numpy as np

from healthfolio.core.model import Model
from healthfolio.engines import knapsack
from healthfolio.engines.programme import Programme, Vector
from healthfolio.progress import progress
from healthfolio.uncertainty.scenarios import Scenarios

_SLIVER = 1e-10  # of probability, so that 190 draws in 200 count as 95%


def upper_quantile(values: Vector, probability: Vector, level: float) -> Any:
    """The least value that is not exceeded with probability ``level``."""
    order = np.argsort(values, kind="stable")
    return values[
        order[min(len(order) - 1, int(np.searchsorted(np.cumsum(probability[order]), level - _SLIVER)))]
    ]


def exact_programme(scenarios: Scenarios, model: Model, confidence: float) -> Programme | None:
    """None if it is plain already that the confidence cannot be met.

    An excused draw may be over its budget by up to M. A loose M makes the search slow, so each is tightened:
    whichever draws are kept, the portfolio is within their budgets, and that caps what it can cost in this one.
    """
    cost, budget, probability = scenarios.variables.cost, scenarios.budget, scenarios.draws.probability
    risk = 1 - confidence + _SLIVER
    excess = np.empty(len(cost))
    for row in progress(range(len(cost)), "Tightening"):
        caps = knapsack.fractional(cost, np.broadcast_to(cost[row], cost.shape), budget) @ cost[row]
        # Draws that hold more than the risk between them cannot all be excused.
        excess[row] = (
            upper_quantile(np.nan_to_num(caps, nan=-np.inf), probability, risk + 2 * _SLIVER) - budget[row]
        )
    if np.isneginf(excess).any():
        return None
    sizes = np.abs(cost).max(axis=1)
    excusable = (excess > -1e-9 * sizes) & (probability <= risk)
    big = np.maximum(excess * (1 + 1e-9), 1e-3 * sizes)
    programme = model.programme.with_rows(cost, budget)
    switches = np.zeros((len(programme.limits), int(excusable.sum())))
    switches[len(model.programme.limits) + np.flatnonzero(excusable), np.arange(switches.shape[1])] = -big[
        excusable
    ]
    weights, allowance = probability[excusable], risk
    if scenarios.draws.equally_likely:
        weights, allowance = np.ones(len(weights)), np.floor(risk * len(cost))
    programme = programme.with_columns(switches, 0, 1, integer=True)
    return programme.with_rows(np.append(np.zeros(cost.shape[1]), weights)[None], allowance)
