"""The problem that a user builds up, and every question that can be asked of it."""

import copy
import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd

from healthfolio.core import alternatives, curve, league, prices
from healthfolio.core.allocation import Allocation
from healthfolio.core.conflict import explain
from healthfolio.core.model import Model
from healthfolio.core.objectives import Effect, Objective
from healthfolio.core.rules import Rule
from healthfolio.engines.programme import Mask
from healthfolio.errors import InputError
from healthfolio.tables.cells import checked_count, checked_list, checked_number
from healthfolio.tables.options import Options
from healthfolio.units import Units, count


class Problem:
    """Choose a share of each option, from 0 to 1, to maximise an objective under rules.

    A problem never changes: ``add``, ``without`` and ``maximise`` return a new one.

    :param options: a DataFrame with a row for each option.
    :param cost: the column of costs. A negative cost is a saving.
    :param effect: the column of effects. A negative effect is a harm.
    :param divisible: whether options can be part funded. For a mixture, the name of a yes-or-no column,
        or a list of the divisible options.
    :param name: the column of names.
    :param objective: ``Effect()`` unless given.
    :param currency: a label for money in messages, such as ``"$"``.
    :param effect_unit: a label for effect in messages, such as ``"QALYs"``.
    """

    def __init__(
        self,
        options: pd.DataFrame,
        cost: str = "cost",
        effect: str = "effect",
        divisible: bool | str | Iterable[str] = False,
        *,
        name: str = "name",
        objective: Objective | None = None,
        currency: str = Units.currency,
        effect_unit: str = Units.effect,
    ) -> None:
        checked = Options(options, name, cost, effect)
        chosen = _objective(Effect() if objective is None else objective)
        self._model = _compiled(
            Model(checked, _divisible(checked, divisible), chosen, Units(currency, effect_unit))
        )

    @property
    def options(self) -> pd.DataFrame:
        """A copy of the table of options."""
        return self._model.options.frame.copy()

    @property
    def rules(self) -> tuple[Rule, ...]:
        """The rules, with any budget first."""
        return self._model.rules

    def add(self, *rules: Rule) -> Self:
        """The problem with these rules too. Their order never matters, and a second budget binds as well."""
        for rule in rules:
            if not isinstance(rule, Rule):
                raise InputError(
                    f"add() takes rules, such as Budget(900_000), one after another. It got {rule!r}."
                )
        return self._with(self._model.with_rules([*self.rules, *rules]))

    def without(self, *rules: Rule) -> Self:
        """The problem less these rules."""
        return self._with(self._model.without(*rules))

    def maximise(self, objective: Objective) -> Self:
        """The problem with another objective."""
        return self._with(replace(self._model, objective=_objective(objective)))

    def describe(self, rule: Rule) -> str:
        """A rule in words, as results and errors give it."""
        return self._model.describe(rule)

    def solve(self, *, time_limit: float | None = None) -> Allocation:
        """The best portfolio. Of equally good ones, the cheapest, whatever the order of rows or rules.

        Raises ``Infeasible`` if the rules conflict. If ``time_limit`` seconds run out, the result is the
        best found so far, with the status ``time_limit`` and its ``gap``.
        """
        seconds = (
            math.inf if time_limit is None else checked_number(time_limit, "The time limit", positive=True)
        )
        allocation = self._model.best(time_limit=seconds)
        if allocation is None:
            raise explain(self._model)
        return allocation

    def evaluate(self, shares: Mapping[str, float] | pd.Series) -> Allocation:
        """The totals of a portfolio that you choose, with any option that you do not name left out.

        Its status is ``feasible`` if it meets the rules, and ``infeasible`` if not.
        """
        if not isinstance(shares, Mapping | pd.Series):
            raise InputError(
                f"Give names with their shares, as in {{'A': 1}} or allocation.shares, not {shares!r}."
            )
        return self._model.evaluate(dict(shares))

    def league_table(self) -> league.LeagueTable:
        """Rank options by cost per unit of effect and spend the budget from the top, as if all were divisible.

        Options that exclude each other, through ``AtMost(1, per=...)``, enter as steps from one to the next,
        starting from doing nothing, once dominated and extendedly dominated ones are set aside.
        """
        choices = league.rankable(self._model)
        model = replace(self._model, given_divisible=np.ones_like(self._model.divisible))
        return league.league_table(model, choices, proved(model))

    def rule_costs(self) -> pd.DataFrame:
        """For each rule, the ``effect_lost`` and ``objective_lost`` against the problem without that rule.

        The losses of several rules need not add up to the loss from all of them.
        """
        return prices.rule_costs(self._model, proved(self._model))

    def shadow_prices(self, *rules: Rule) -> pd.DataFrame:
        """How fast the objective changes as a limit rises, for each part of these rules (by default, all).

        ``price_below`` and ``price_above`` are the slopes on each side of the ``limit``, and differ at a
        corner. They are positive for a cap and negative for a floor, and infinite on a side where the rules
        cannot be met. Each is confirmed by moving the limit and solving again. Indivisible options, in a
        mixture, are held as they are. A ``Threshold`` has no slope, and is left out.
        """
        return prices.shadow_prices(self._model, proved(self._model), rules)

    def next_best(self, n: int = 3) -> list[Allocation]:
        """The ``n`` portfolios that come after the best, in order, or as many as there are.

        Each differs from all before it in at least one indivisible option.
        """
        return alternatives.next_best(self._model, proved(self._model), checked_count(n, "n", 0))

    def forcing_costs(self, options: Iterable[str] | None = None) -> pd.DataFrame:
        """For each option (by default, all), its ``share`` and the objective lost by overruling it.

        ``loss_if_in`` funds it in full and ``loss_if_out`` not at all, with the rest chosen afresh. The
        loss is infinite where the rules could then not be met.
        """
        names = (
            self._model.options.index
            if options is None
            else [options]
            if isinstance(options, str)
            else options
        )
        return alternatives.forcing_costs(self._model, proved(self._model), checked_list(names, "options"))

    def budget_curve(
        self,
        budgets: Iterable[float] | None = None,
        *,
        up_to: float | None = None,
        max_steps: int | None = None,
        max_solves: int = 200,
    ) -> pd.DataFrame:
        """The best result at every budget, with the other rules kept and the problem's own budget set aside.

        The columns are ``budget`` and ``effect``, and ``objective`` if that is something else.
        ``attrs["shape"]`` says how to read between rows: flat for ``steps`` (indivisible options), a straight
        line for ``corners`` (divisible ones), and unknown for ``samples`` (a mixture, or given ``budgets``,
        where an infeasible one gives NaN). ``attrs["error_bound"]`` is the most by which the objective read
        from the curve can fall short of the true one, and is 0 when the curve is exact.

        One-budget problems need no solver, and are coarsened only past ``max_steps``. Others take about
        ``max_solves`` solves, and are always exact at the problem's own budget. ``up_to`` ends the curve once
        that budget is covered, which spends the solves where they are wanted.
        """
        if budgets is not None:
            return curve.sampled_curve(self._model, checked_list(budgets, "budgets"))
        steps = None if max_steps is None else checked_count(max_steps, "max_steps", 2)
        return curve.budget_curve(
            self._model,
            steps,
            checked_count(max_solves, "max_solves", 2),
            math.inf if up_to is None else checked_number(up_to, "up_to"),
        )

    def __repr__(self) -> str:
        model = self._model
        kind = "divisible" if model.divisible.all() else "mixed" if model.divisible.any() else "indivisible"
        options = count(len(model.options), f"{kind} option")
        opening = f"Problem: maximise {type(model.objective).__name__} over {options}"
        return "\n".join([opening, *(f"- {model.describe(rule)}" for rule in model.rules)])

    def _with(self, model: Model) -> Self:
        problem = copy.copy(self)
        problem._model = _compiled(model)
        return problem


def model_of(problem: Problem) -> Model:
    """For the package's methods, which build on a problem's compiled form."""
    if not isinstance(problem, Problem):
        raise InputError(f"Expected a Problem, not {type(problem).__name__}.")
    return problem._model


def _compiled(model: Model) -> Model:
    """Compile at once, so that a misspelt column is reported on the line that has it."""
    _ = model.programme
    return model


def proved(model: Model) -> Allocation:
    allocation = model.proved()
    if allocation is None:
        raise explain(model)
    return allocation


def _objective(objective: Any) -> Objective:
    if not isinstance(objective, Objective):
        raise InputError(
            f"The objective must be Effect(), WeightedEffect(...) or NetBenefit(...), not {objective!r}."
        )
    return objective


def _divisible(options: Options, divisible: Any) -> Mask:
    if isinstance(divisible, bool | np.bool_):
        return np.full(len(options), bool(divisible))
    if isinstance(divisible, str):
        return options.flags(divisible)
    if isinstance(divisible, dict) or not isinstance(divisible, Iterable):
        raise InputError(f"divisible must be True, False, a column or a list of options, not {divisible!r}.")
    names = list(divisible)
    if any(isinstance(name, bool | np.bool_) for name in names) or len(set(names)) < len(names):
        raise InputError(
            "divisible must list each divisible option once, by name. To use flags, put them in a column."
        )
    return np.isin(np.arange(len(options)), options.positions(names))
