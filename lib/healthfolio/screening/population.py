"""Phase 2: one strategy for each risk segment, under a budget for them all."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from healthfolio.core.conflict import Infeasible, Relaxation
from healthfolio.core.rules import Budget, Floor
from healthfolio.engines.leximin import Leximin
from healthfolio.engines.programme import TIE, Indices, Vector
from healthfolio.engines.selection import Selection
from healthfolio.errors import InputError
from healthfolio.progress import progress
from healthfolio.screening.frontier import Strategies, strategies_for
from healthfolio.screening.model import CareModel, checked_model
from healthfolio.screening.strategy import Strategy
from healthfolio.tables.cells import checked_list, checked_number
from healthfolio.units import Units, difference, number, percent, tidy

_NOISE = TIE / 10


class Plan:
    """A strategy for each segment. ``cost`` and ``effect`` are totals, and ``worst`` is the least effect per patient.

    ``shortfall`` is the most by which the total effect could be raised. It is 0 unless a search was too large to prove.
    """

    def __init__(self, population: "Population", rows: Indices, shortfall: float = 0.0) -> None:
        self._population, self._rows, self.shortfall = population, rows, shortfall
        points = population.points(rows)
        self.cost, self.effect = (
            tidy(math.fsum((population.people * column).tolist())) for column in points.T
        )
        self.worst = float(points[:, 1].min())

    @cached_property
    def segments(self) -> pd.DataFrame:
        """By prior: the ``people``, and their strategy's row in ``Strategies.table``."""
        population = self._population
        table = population.table.iloc[population.starts + self._rows].drop(columns=["under_hull", "icer"])
        table.insert(0, "people", population.people)
        return table.set_axis(pd.Index(population.strategies, name="prior"))

    def strategy(self, prior: float) -> Strategy:
        """The decision tree for one segment."""
        priors = list(self._population.strategies)
        if prior not in priors:
            raise InputError(f"No one in the population has a prior of {prior!r}.")
        return self._population.strategies[prior][self._rows[priors.index(prior)]]

    def spending(self) -> pd.Series:
        """How many people end up costing each amount, once their results and true state are known."""
        paths = pd.concat(
            self.strategy(prior).paths().eval(f"people = probability * {people!r}")
            for prior, people in zip(
                self._population.strategies, self._population.people.tolist(), strict=True
            )
        )
        return paths.groupby("cost").people.sum()

    def to_dict(self) -> dict[str, Any]:
        """The form that ``results.json`` uses."""
        totals = {key: getattr(self, key) for key in ("cost", "effect", "worst", "shortfall")}
        return totals | {"segments": self.segments.reset_index().to_dict("records")}

    def __repr__(self) -> str:
        return (
            f"<Plan: cost {number(self.cost)}; effect {number(self.effect)}; worst {number(self.worst, 4)}>"
        )


@dataclass(frozen=True, eq=False)
class Comparison:
    """Both aims at each of some budgets."""

    table: pd.DataFrame
    """By budget: the total effect of the ``utilitarian`` and ``egalitarian`` plans; the ``health_cost`` of equity,
    which is their difference; its ``money_cost``, which is what the egalitarian plan spends beyond the least that
    would buy as much; and the utilitarian ``marginal_cost`` of a unit of effect, along the convex hull."""
    plans: dict[str, dict[float, Plan]]
    """By aim, and then by budget."""


class Population:
    """A model's population, with the Pareto optimal ``strategies`` of each segment that has anyone in it.

    Making it runs phase 1 for every prior. Its methods choose among those strategies, and take two optional
    limits. ``floor`` is the least effect per patient in any segment. ``max_ratio`` rules out a strategy whose extra
    cost per unit of extra effect, against its segment's cheapest, is higher. They raise ``Infeasible`` if the budget
    or the floor cannot be met.
    """

    def __init__(
        self,
        model: CareModel,
        *,
        cost_step: float = 0,
        currency: str = Units.currency,
        effect_unit: str = Units.effect,
    ) -> None:
        people = {prior: n for prior, n in checked_model(model).population.items() if n > 0}
        if not people:
            raise InputError(f"{model.source} needs a 'population' with someone in it, as in {{0.1: 5000}}.")
        self._units, self.people = Units(currency, effect_unit), np.array(list(people.values()))
        self.strategies: dict[float, Strategies] = dict(
            zip(people, strategies_for(model, list(people), cost_step), strict=True)
        )
        self._points = [own.points[:, :2] for own in self.strategies.values()]
        self.starts = np.cumsum([0, *map(len, self._points[:-1])])
        self._stacked = np.concatenate(self._points)
        self._free = _Choice(self, None, None)
        self._traced: dict[tuple[float, float | None], list[Plan]] = {}

    @cached_property
    def table(self) -> pd.DataFrame:
        return pd.concat([own.table for own in self.strategies.values()])

    def points(self, rows: Indices) -> Vector:
        return self._stacked[self.starts + rows]

    @property
    def cheapest(self) -> Plan:
        """The plan with the least cost."""
        return Plan(self, np.zeros(len(self.people), dtype=np.intp))

    @property
    def healthiest(self) -> Plan:
        """The plan with the most effect, whatever it costs."""
        return Plan(self, np.array([len(points) - 1 for points in self._points]))

    @property
    def cost_bound(self) -> float:
        """The most that the cost step adds to the budget that any plan needs. It is 0 if phase 1 was exact."""
        return float(self.people @ [own.cost_bound for own in self.strategies.values()])

    def utilitarian(
        self, budget: float, *, floor: float | None = None, max_ratio: float | None = None
    ) -> Plan:
        """The plan with the most effect in all. Of several, the cheapest."""
        return self._choice(floor, max_ratio).utilitarian(budget)

    def egalitarian(
        self, budget: float, *, floor: float | None = None, max_ratio: float | None = None
    ) -> Plan:
        """The plan that does best for the worst-off segment, then for the next, and so on. Of several, the cheapest.

        Each segment counts once, whatever its size.
        """
        return self._choice(floor, max_ratio).egalitarian(budget)

    def trade_off(self, budget: float, *, max_ratio: float | None = None) -> list[Plan]:
        """The plans not beaten on both total effect and the worst-off segment's, from the utilitarian one on."""
        key = checked_number(budget, "The budget"), max_ratio
        if key not in self._traced:
            self._traced[key] = self._trace(*key)
        return list(self._traced[key])

    def _trace(self, budget: float, max_ratio: float | None) -> list[Plan]:
        plans = [self.utilitarian(budget, max_ratio=max_ratio)]
        highest = self.egalitarian(budget, max_ratio=max_ratio).worst
        step = 4 * _NOISE * float(np.abs(self._stacked[:, 1]).max())

        def floors() -> Iterator[float]:
            while plans[-1].worst + step < highest:
                yield plans[-1].worst + step

        for floor in progress(floors(), "Raising the floor"):
            plan = self.utilitarian(budget, floor=floor, max_ratio=max_ratio)
            plans[:] = [*(old for old in plans if difference(old.effect, plan.effect) > 0), plan]
        return plans

    def weighted(self, budget: float, weight: float, *, max_ratio: float | None = None) -> Plan:
        """The best plan for ``weight`` times the worst-off segment's effect, plus ``1 - weight`` times the mean."""
        weight = checked_number(weight, "The weight on the worst off", least=0)
        if weight > 1:
            raise InputError(f"The weight on the worst off must be from 0 to 1, not {weight:g}.")
        plans = self.trade_off(budget, max_ratio=max_ratio)
        return max(
            plans, key=lambda plan: weight * plan.worst + (1 - weight) * plan.effect / self.people.sum()
        )

    def least_cost(self, effect: float) -> float:
        """The least that buys a total effect, to within a millionth, or infinity if nothing does."""
        target = checked_number(effect, "The effect")
        target -= _NOISE * abs(target)
        if target > self.healthiest.effect:
            return math.inf
        picks = self._reversed.best(-target)[0]
        return Plan(self, np.array([len(points) - 1 for points in self._points]) - picks).cost

    def money_cost(self, plan: Plan) -> float:
        """What a plan spends beyond the least that would buy its total effect."""
        return max(0.0, difference(plan.cost, self.least_cost(plan.effect)))

    def compare(self, budgets: Iterable[float] | None = None) -> Comparison:
        """Both aims at each budget: by default 49, from the cost of the cheapest plan to that of the healthiest."""
        if budgets is None:
            budgets = np.linspace(self.cheapest.cost, self.healthiest.cost, 49)
        amounts = sorted({checked_number(budget, "A budget") for budget in checked_list(budgets, "budgets")})
        most, fairest, rows = {}, {}, []
        for budget in progress(amounts, "Comparing the aims"):
            most[budget], fairest[budget] = self.utilitarian(budget), self.egalitarian(budget)
            effects, slope = (most[budget].effect, fairest[budget].effect), self._free.slope(budget)
            extra = self.money_cost(fairest[budget])
            rows.append((*effects, difference(*effects), extra, 1 / slope if slope else math.inf))
        columns = ["utilitarian", "egalitarian", "health_cost", "money_cost", "marginal_cost"]
        table = pd.DataFrame(rows, pd.Index(amounts, name="budget"), columns)
        return Comparison(table, {"utilitarian": most, "egalitarian": fairest})

    @cached_property
    def _reversed(self) -> Selection:
        """Giving up effect to save money is the same problem, with the two changing places."""
        return Selection(
            [-n * points[::-1, ::-1] for n, points in zip(self.people, self._points, strict=True)],
            1e-6,
            lumpy=1,
        )

    def _choice(self, floor: float | None, max_ratio: float | None) -> "_Choice":
        return self._free if floor is None and max_ratio is None else _Choice(self, floor, max_ratio)


class _Choice:
    """The strategies that a floor and a cap on the ratio leave open."""

    def __init__(self, population: Population, floor: float | None, max_ratio: float | None) -> None:
        self.population, self.max_ratio = population, max_ratio
        self.floor = None if floor is None else checked_number(floor, "The floor")
        cap = None if max_ratio is None else checked_number(max_ratio, "The cap on the ratio", least=0)
        self.rows = []
        for points in population._points:
            extra, allowed = points - points[0], np.ones(len(points), dtype=bool)
            if cap is not None:
                allowed &= extra[:, 0] <= cap * (extra[:, 1] + _NOISE * abs(points[:, 1]))
            if self.floor is not None:
                allowed &= points[:, 1] >= self.floor - _NOISE * abs(self.floor)
            self.rows.append(np.flatnonzero(allowed))
        self.fronts = [points[rows] for points, rows in zip(population._points, self.rows, strict=True)]
        self.least = math.fsum(
            n * f[0, 0] if len(f) else math.inf for n, f in zip(population.people, self.fronts, strict=True)
        )

    @cached_property
    def _selection(self) -> Selection:
        return Selection([n * front for n, front in zip(self.population.people, self.fronts, strict=True)])

    @cached_property
    def _leximin(self) -> Leximin:
        return Leximin([front * (n, 1) for n, front in zip(self.population.people, self.fronts, strict=True)])

    def slope(self, budget: float) -> float:
        return self._selection.slope(self._limit(budget))

    def utilitarian(self, budget: float) -> Plan:
        limit = self._limit(budget)
        return self._plan(*self._selection.best(limit))

    def egalitarian(self, budget: float) -> Plan:
        limit = self._limit(budget)
        return self._plan(self._leximin.best(limit))

    def _plan(self, picks: Indices, shortfall: float = 0.0) -> Plan:
        return Plan(
            self.population, np.array([rows[i] for rows, i in zip(self.rows, picks, strict=True)]), shortfall
        )

    def _limit(self, budget: float) -> float:
        budget = checked_number(budget, "The budget")
        limit = budget + _NOISE * (abs(budget) + abs(self.population._free.least))
        if self.least > limit:
            raise self._conflict(budget, limit)
        return limit

    def _conflict(self, budget: float, limit: float) -> Infeasible:
        population, units = self.population, self.population._units
        words = f"Budget: at most {units.money(budget, exact=True)} for the population"

        def raised(least: float, plan: str) -> Relaxation:
            amount = math.ceil(tidy(100 * least, 1e4 * least)) / 100
            advice = f"The cheapest {plan} costs {units.money(amount, exact=True)}, so raising it to that would do."
            return Relaxation(Budget(budget), words, advice, amount=amount)

        if self.floor is None or population._free.least > limit:
            least = self.least if math.isfinite(self.least) else population._free.least
            return Infeasible(
                [raised(least, "plan" if least == population._free.least else "plan that meets the floor")]
            )
        highest = population.egalitarian(budget, max_ratio=self.max_ratio).worst
        advice = f"Lowering it to {number(math.floor(tidy(highest * 1e6)) / 1e6, 6)} would do."
        if short := [
            prior for prior, rows in zip(population.strategies, self.rows, strict=True) if not len(rows)
        ]:
            capped = " within the cap on the ratio" * (self.max_ratio is not None)
            advice = f"No strategy{capped} gives that much at a prior of {percent(short[-1])}. {advice}"
        rule = f"Floor: at least {number(self.floor, exact=True)} {units.effect} per patient in every segment"
        lowered = Relaxation(Floor("effect", self.floor), rule, advice, amount=highest)
        return Infeasible([lowered] if short else [raised(self.least, "plan that meets the floor"), lowered])
