"""A strategy for each segment of a population."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from healthfolio.engines.programme import Indices
from healthfolio.errors import InputError
from healthfolio.screening.strategy import Strategy
from healthfolio.units import number, tidy

if TYPE_CHECKING:
    from healthfolio.screening.population import Population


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
