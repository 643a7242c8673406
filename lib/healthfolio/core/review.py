"""What a meeting asks about a recommended portfolio."""

import math
from dataclasses import dataclass, replace

import pandas as pd

from healthfolio.core.allocation import Allocation
from healthfolio.core.conflict import Infeasible
from healthfolio.core.model import Model
from healthfolio.core.problem import Problem, model_of
from healthfolio.core.rules import AtLeast, AtMost, Budget, Floor, Limit, Rule
from healthfolio.units import tidy

_MOST_TRIED = 60  # options that might just have missed


@dataclass(frozen=True, eq=False)
class Review:
    budget: float
    allocation: Allocation
    missed: pd.Series
    """For options that are not funded in full, the objective lost by forcing each in, least first."""
    rule_costs: pd.DataFrame
    runners_up: list[Allocation] | None
    """None if all options are divisible."""
    other_budgets: dict[float, Allocation | Infeasible]
    """With a tenth less, and a tenth more."""
    today: Allocation | None
    broken_today: list[str]


def review(problem: Problem, budget: float, today: pd.Series | None = None) -> Review:
    """``problem`` has every rule but the budget, and ``today`` has the shares that are funded now."""
    within = problem.add(Budget(budget))
    allocation, model = within.solve(), model_of(within)
    values = model.options.series(model.programme.objective[: len(model.options)], "value")
    costs = model.options.series(model.options.cost, "cost")
    runners_up = [] if model.divisible.all() else within.next_best(3)
    # With too many to try, take those that the runners-up have, and then those nearest to paying their way.
    ratios = (values / costs)[(costs > 0) & (values > 0)].sort_values(ascending=False, kind="stable")
    beyond = ratios[costs[ratios.index].cumsum() + costs.clip(upper=0).sum() > budget]
    seen = pd.concat([a.shares for a in (allocation, *runners_up)], axis=1).any(axis=1)
    promise = (values - (beyond.max() if len(beyond) else 0) * costs).mask(seen, math.inf)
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
    priced = [rule for rule in within.rules if rule.negotiable and not isinstance(rule, Budget)]
    rule_costs = within.rule_costs().loc[lambda table: table.index.isin(map(within.describe, priced))]
    reached = {within.describe(rule): _reached(model, rule, allocation) for rule in priced}
    now, broken = None, []
    if today is not None:
        # An option that is all or nothing from now on may still be part funded today.
        in_part = today[model.options.names].between(0, 1, inclusive="neither").to_numpy()
        loose = replace(model, given_divisible=model.divisible | in_part)
        now, limits = loose.evaluate(today.to_dict()), [rule for rule in loose.rules if rule.negotiable]
        alone = {rule: loose.without(*(other for other in limits if other != rule)) for rule in limits}
        broken = [
            model.describe(r) for r in limits if alone[r].evaluate(today.to_dict()).status == "infeasible"
        ]
    return Review(
        budget,
        allocation,
        within.forcing_costs(tried).loss_if_in.astype(float).sort_values(kind="stable"),
        rule_costs.assign(reached=rule_costs.index.map(reached).astype(float)),
        None if model.divisible.all() else runners_up,
        other_budgets,
        now,
        broken,
    )


def _reached(model: Model, rule: Rule, allocation: Allocation) -> float:
    """The total that a rule bounds, in the group where it comes closest."""
    if not isinstance(rule, Limit | Floor | AtLeast | AtMost):
        return math.nan
    rows = rule.rows(model.variables)
    return tidy(rows.sign * (rows.sign * (rows.matrix @ model.point(allocation))).max())
