"""A problem set against its draws: the same rules, with each draw's own costs, effects and budget."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from healthfolio.core.model import Model
from healthfolio.core.objectives import net_benefit
from healthfolio.core.problem import Problem, model_of
from healthfolio.core.rules import Budget, Floor, Limit, Rule, Threshold
from healthfolio.core.variables import Variables
from healthfolio.engines.programme import ROUNDING, Mask, Vector
from healthfolio.errors import InputError
from healthfolio.uncertainty.draws import Draws, as_draws


@dataclass(frozen=True, eq=False)
class Scenarios:
    model: Model
    """With no budget of its own."""
    draws: Draws
    """In the model's order of options, and always with a budget, which may be infinite."""

    @classmethod
    def of(cls, problem: Problem, draws: Draws | pd.DataFrame) -> "Scenarios":
        model, given = model_of(problem), as_draws(draws)
        model.options.positions(given.options)  # refuses an option that the problem lacks
        given = given.select(model.options.names)
        budgets = [rule for rule in model.rules if isinstance(rule, Budget)]
        if given.budget is None:
            given = replace(
                given, budget=np.full(len(given), min((b.amount for b in budgets), default=math.inf))
            )
        return cls(model.without(*budgets), given)

    def require_budget(self) -> None:
        if not np.isfinite(self.budget).all():
            raise InputError("There is no budget to stay within. Add a Budget, or give each draw its own.")

    def take(self, rows: object) -> "Scenarios":
        return replace(self, draws=self.draws.take(rows))

    @property
    def budget(self) -> Vector:
        assert self.draws.budget is not None
        return self.draws.budget

    @cached_property
    def variables(self) -> Variables:
        """With a row of costs and effects for each draw. Interactions are the same in all."""
        variables, n = self.model.variables, len(self.model.options)
        if not variables.members:
            return replace(variables, cost=self.draws.cost, effect=self.draws.effect)
        cost, effect = (
            np.hstack([drawn, np.tile(fixed[n:], (len(drawn), 1))])
            for drawn, fixed in ((self.draws.cost, variables.cost), (self.draws.effect, variables.effect))
        )
        return replace(variables, cost=cost, effect=effect)

    @cached_property
    def values(self) -> Vector:
        return self.model.objective.values(self.variables)

    def in_draw(self, row: int) -> Model:
        return self.with_values(self.draws.cost[row], self.draws.effect[row], self.budget[row])

    def on_average(self, budget: float = math.inf) -> Model:
        return self.with_values(self.draws.mean(self.draws.cost), self.draws.mean(self.draws.effect), budget)

    def with_values(self, cost: Vector, effect: Vector, budget: float) -> Model:
        rules = (*([Budget(budget)] if budget < math.inf else []), *self.model.rules)
        return replace(self.model, options=self.model.options.with_values(cost, effect), rules=rules)

    def overspend(self, x: Vector) -> Vector:
        """By how much a portfolio is over the budget in each draw. It is 0 where it is within."""
        cost = self.variables.cost
        excess = cost @ x - self.budget
        return np.where(excess > 4 * ROUNDING * (np.abs(cost) @ x), excess, 0.0)

    def chance_within(self, x: Vector) -> float:
        over = self.overspend(x) > 0
        return max(0.0, round(1 - float(self.draws.probability @ over), 12))

    def ruled_out(self) -> Mask:
        """The options that a threshold excludes, draw by draw."""
        excluded = np.zeros(self.draws.cost.shape, dtype=bool)
        for rule in self.model.rules:
            if isinstance(rule, Threshold):
                excluded |= net_benefit(rule.amount, self.draws.cost, self.draws.effect) < 0
        return excluded

    def meets_other_rules(self, x: Vector) -> Mask:
        """Whether each draw's row of ``x`` meets every rule but the budget."""
        varying = [rule for rule in self.model.rules if self._varies(rule)]
        fixed = self.model.without(*varying).programme
        meets = (fixed.matrix @ x.T <= (fixed.limits + fixed.noise)[:, None]).all(axis=0)
        meets &= ~(self.ruled_out() & (x[:, : len(self.model.options)] > 0)).any(axis=1)
        if not all(isinstance(rule, Threshold) for rule in varying):
            for row in np.flatnonzero(meets).tolist():
                model = self.with_values(self.draws.cost[row], self.draws.effect[row], math.inf)
                meets[row] = not len(model.programme.broken(x[row]))
        return meets

    def _varies(self, rule: Rule) -> bool:
        drawn = (self.model.options.cost_column, self.model.options.effect_column)
        return isinstance(rule, Threshold) or (isinstance(rule, Limit | Floor) and rule.column in drawn)
