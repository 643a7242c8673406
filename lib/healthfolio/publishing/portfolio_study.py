"""A chapter's view of an analyst's own options and rules."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from healthfolio import datasets
from healthfolio.core.objectives import NetBenefit, WeightedEffect
from healthfolio.core.problem import Problem, model_of
from healthfolio.core.review import Review, review
from healthfolio.core.written import checked_rules, rules_from
from healthfolio.engines.programme import Vector
from healthfolio.errors import InputError
from healthfolio.presentation.review import ReviewViews
from healthfolio.presentation.tables import Table
from healthfolio.publishing import recorder
from healthfolio.publishing.study import Study
from healthfolio.tables import columns
from healthfolio.tables.cells import heading, to_flag
from healthfolio.tables.options import read_options
from healthfolio.tables.settings import read_settings
from healthfolio.tables.source import header_of

TODAY = "funded_today"
_MOST_COLUMNS = 8


class PortfolioStudy(Study):
    """As ``Study``, for the report for a meeting. With no ``data`` it is an illustrative district."""

    shipped = datasets.DISTRICT
    shipped_source = "**The data are illustrative**: we invented this district and its figures."

    @property
    def is_illustrative(self) -> bool:
        """True also for a starter spreadsheet whose figures have not been replaced."""
        shipped = read_options(self.shipped).set_index("name")
        return (
            self.costs.to_dict() == shipped.cost.to_dict()
            and self.effects.to_dict() == shipped.effect.to_dict()
        )

    @staticmethod
    def checks(
        rules: list[dict[str, Any]] | None,
        divisible: bool | str,
        weight_column: str | None,
        weights: Mapping[str, float] | None,
        today_column: str | None,
    ) -> list[columns.Check]:
        """A check for each further column that these parameters use."""
        found: list[columns.Check] = []
        for rule in checked_rules(rules or []):
            found += [
                partial(columns.numbers, column=rule[kind]) for kind in ("limit", "floor") if kind in rule
            ]
            labels = filter(None, [rule.get("per"), *rule.get("where", ())])
            found += [partial(columns.texts, column=label) for label in labels]
        if isinstance(divisible, str):
            found.append(partial(columns.flags, column=divisible))
        if weight_column is not None:
            found.append(WeightedEffect(weight_column, weights).check)
        return [*found, partial(_funded_today, column=today_column)]

    def usual_rules(self) -> list[dict[str, Any]]:
        return checked_rules(read_settings(datasets.DISTRICT_RULES)["rules"]) if self.data is None else []

    def table(self) -> Table:
        """The options, with the further columns that rules may use."""
        own = model_of(self.problem()).options
        others = self.options.drop(columns=[own.name_column, own.cost_column, own.effect_column])
        others = others.drop(columns=["option", "cost", "effect"], errors="ignore")
        return self.show.options(
            **others.iloc[:, :_MOST_COLUMNS].set_axis(self.costs.index).to_dict("series")
        )

    def with_rules(
        self,
        rules: list[dict[str, Any]],
        divisible: bool | str = False,
        weight_column: str | None = None,
        weights: Mapping[str, float] | None = None,
        net_benefit_at: float | None = None,
    ) -> Problem:
        """The problem that a parameter file describes, less its budget."""
        problem = self._problem(divisible=divisible).add(*rules_from(rules))
        if weights is not None and weight_column is None:
            raise InputError(
                "weights needs a weight_column, which names the column of labels that they apply to."
            )
        if weight_column is not None and net_benefit_at is not None:
            raise InputError("Give weight_column or net_benefit_at, but not both.")
        for number, rule in enumerate(rules, start=1):
            if (
                "interaction" in rule
                and ("weight" in rule) != (weight_column is not None)
                and rule.get("effect")
            ):
                fix = (
                    "needs a weight for its effect"
                    if weight_column
                    else "has a weight, but no weight_column is set"
                )
                raise InputError(f"The rules, at entry {number}: the interaction {fix}.")
        self._measure = None
        if weight_column is not None:
            self._measure = f"weighted {self.units.effect}"
            return problem.maximise(WeightedEffect(weight_column, weights))
        if net_benefit_at is not None:
            self._measure = f"net {self.units.effect}"
            return problem.maximise(NetBenefit(net_benefit_at, unit="health"))
        return problem

    def review(self, problem: Problem, budget: float, today_column: str | None = None) -> ReviewViews:
        """Solve, ask a meeting's questions, and record the answers for ``results.json`` and the workbook."""
        today = _funded_today(self.options, today_column)
        found = review(problem, budget, None if today is None else pd.Series(today, self.costs.index))
        views = ReviewViews(found, pd.concat([self.costs, self.effects], axis=1), self.units, self._measure)
        self.allocation = found.allocation
        recorder.record(found.allocation.to_dict() | self._results(found), self._hash, sheets=views.sheets())
        return views

    def _results(self, found: Review) -> dict[str, Any]:
        return {
            "just_missed": self.records(found.missed.to_frame()),
            "rule_costs": self.records(found.rule_costs),
            "next_best": found.runners_up or [],
            "other_budgets": [
                {"budget": amount} | result.to_dict() for amount, result in found.other_budgets.items()
            ],
            "today": found.today,
            "gain_over_today": found.today and self.loss(found.allocation, found.today),
        }


def _funded_today(options: pd.DataFrame, column: str | None) -> Vector | None:
    """Yes, no, or a share from 0 to 1."""
    if column is None and TODAY not in map(heading, options.columns):
        columns.refuse_near_misses(header_of(options), options.columns, [TODAY], "column")
        return None
    cells = columns.require(options, column or TODAY)
    shares = cells.astype(object).map(
        lambda cell: cell if to_flag(cell) is None else float(bool(to_flag(cell)))
    )
    try:
        return columns.numbers(options.assign(**{cells.name: shares}), cells.name, least=0, most=1)
    except InputError as error:
        raise InputError(f"{error}\nWrite yes, no, or the share that is funded, from 0 to 1.") from None
