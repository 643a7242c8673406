"""A chapter's view of a table of options by population group."""

from pathlib import Path
from typing import Any

import pandas as pd

from healthfolio import datasets
from healthfolio.presentation.weights import GroupViews
from healthfolio.publishing.study import BaseStudy, costs_and_effects, require_own_data
from healthfolio.units import Units, count
from healthfolio.weights import group_problem, read_groups
from healthfolio.weights.choosing import Verdict
from healthfolio.weights.efficient import Efficient
from healthfolio.weights.ranking import QuasiOrder, Simulation


class GroupStudy(BaseStudy):
    """As ``Study``, for Part IV. With no ``data`` it reads the ``shipped`` file: the options for depression.

    ``problem`` has no budget yet, and ``view`` makes the tables and figures by group.
    """

    def __init__(
        self,
        data: str | None = None,
        currency: str = "£",
        effect_unit: str = "QALYs",
        sheet: str | None = None,
        shipped: Path = datasets.DEPRESSION,
        **column_names: str,
    ) -> None:
        require_own_data(data, column_names, sheet)
        self.data, path = data, shipped if data is None else data
        self.table = read_groups(path, sheet=sheet, **column_names)
        self.groups = list(dict.fromkeys(self.table["group"]))
        self.problem = group_problem(self.table, currency=currency, effect_unit=effect_unit)
        self.is_published = data is None and (currency, effect_unit) == ("£", "QALYs")
        super().__init__([path], costs_and_effects(self.problem), Units(currency, effect_unit))
        self.view = GroupViews(self.units, self.table, self.show, self.say)

    @staticmethod
    def results(
        found: Efficient, order: QuasiOrder, simulation: Simulation, safest: Verdict, proposal: Verdict
    ) -> dict[str, Any]:
        """The analyses, in the form that ``results.json`` has."""
        return {
            "efficient": found.portfolios,
            "complete": found.complete,
            "core_index": None if found.core_index is None else _nested(found.core_index),
            "settled": found.settled,
            "proofs": [
                totals | {"weights": weights}
                for totals, weights in zip(
                    found.totals.to_dict("records"), found.weights.to_dict("records"), strict=True
                )
            ],
            "precedes": order.covers,
            "mean_share": _nested(simulation.options),
            "least_regret": safest.to_dict(),
            "proposal": proposal.to_dict(),
        }

    def introduction(self, budget: float) -> str:
        """Where the data came from, and what they cover."""
        source = f"The data are from {self.say.name(self.data)}."
        if self.data is None:
            source = (
                "The data are Morton's (2014) estimates for depression in England. A group is mild (MI), moderate "
                "(MO) or severe (SE), and transitory (T), recurrent (R) or chronic (C), so SEC is severe and "
                "chronic. It can have a better *mix* of treatments, wider coverage (*cov*), or *both*."
            )
        return (
            f"{source} The table has {count(len(self.table), 'option')} for {count(len(self.groups), 'group')}, "
            f"and the budget is {self.say.money(budget)}."
        )


def _nested(shares: pd.Series) -> dict[str, dict[str, float]]:
    return {group: shares[group].to_dict() for group in shares.index.unique("group")}
