"""What a meeting asks about a recommended portfolio."""

import math
from dataclasses import dataclass

import pandas as pd

from healthfolio.core.allocation import Allocation
from healthfolio.core.conflict import Infeasible
from healthfolio.core.problem import Problem, model_of
from healthfolio.core.rules import Budget
from healthfolio.units import tidy

_MOST_TRIED = 60  # options that might just have missed


@dataclass(frozen=True, eq=False)
class Review:
    budget: float
    allocation: Allocation
    missed: pd.Series
    """For options that are not funded in full, the objective lost by forcing each in, least first."""
    rule_costs: pd.DataFrame
    runners_up: list[Allocation]
    other_budgets: dict[float, Allocation | Infeasible]
    """With a tenth less, and a tenth more."""
    today: Allocation | None


def review(problem: Problem, budget: float, today: pd.Series | None = None) -> Review:
    """``problem`` has every rule but the budget, and ``today`` has the shares that are funded now."""
    within = problem.add(Budget(budget))
    allocation, model = within.solve(), model_of(within)
    values = model.options.series(model.programme.objective[: len(model.options)], "value")
    costs = model.options.series(model.options.cost, "cost")
    runners_up = [] if model.divisible.all() else within.next_best(3)
    # With too many to try, take those that the runners-up have, and then the best buys.
    promise = (values / costs.clip(lower=1e-300)).mask(
        pd.concat([a.shares for a in (allocation, *runners_up)], axis=1).any(axis=1), math.inf
    )
    tried = (
        promise[allocation.shares < 1]
        .sort_index()
        .sort_values(ascending=False, kind="stable")
        .index[:_MOST_TRIED]
    )
    other_budgets: dict[float, Allocation | Infeasible] = {}
    for amount in (tidy(budget - abs(budget) / 10), tidy(budget + abs(budget) / 10)) if budget else ():
        try:
            other_budgets[amount] = problem.add(Budget(amount)).solve()
        except Infeasible as conflict:
            other_budgets[amount] = conflict
    facts = [
        within.describe(rule) for rule in within.rules if isinstance(rule, Budget) or not rule.negotiable
    ]
    return Review(
        budget,
        allocation,
        within.forcing_costs(tried).loss_if_in.astype(float).sort_values(kind="stable"),
        within.rule_costs().drop(facts, errors="ignore"),
        runners_up,
        other_budgets,
        None if today is None else within.evaluate(today),
    )
