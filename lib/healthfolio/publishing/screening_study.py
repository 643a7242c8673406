"""A chapter's view of a test-and-treat model."""

import math
from collections.abc import Mapping

import pandas as pd

from healthfolio import datasets
from healthfolio.presentation.population import PopulationViews
from healthfolio.presentation.screening import StrategyViews
from healthfolio.publishing.study import BaseStudy
from healthfolio.screening import read_model
from healthfolio.units import Units, count, listing, tidy


class ScreeningStudy(BaseStudy):
    """As ``Study``, for Part V. With no ``data``, its ``model`` is the illustrative one of heart disease.

    ``view`` makes the tables and figures for one patient, and ``panorama`` those for the population.
    """

    def __init__(
        self,
        data: str | None = None,
        currency: str = "€",
        effect_unit: str = "QALYs",
        test_costs: Mapping[str, float] | None = None,
    ) -> None:
        self.data, self._repriced = data, list(test_costs or ())
        path = datasets.HEART_DISEASE if data is None else data
        self.model = read_model(path).with_test_costs(test_costs or {})
        self.is_published = data is None and not test_costs and (currency, effect_unit) == ("€", "QALYs")
        super().__init__([path], pd.DataFrame(), Units(currency, effect_unit))
        self.view = StrategyViews(self.units, self.model, self.say)
        self.panorama = PopulationViews(self.units, self.model.population)

    @staticmethod
    def round_budget(least: float, most: float) -> float:
        """A round sum about a quarter of the way from one cost to another, and never below the first."""
        unit = 10.0 ** math.floor(math.log10((most - least) / 10)) if most > least else 1.0
        return tidy(math.ceil((0.75 * least + 0.25 * most) / unit) * unit)

    def introduction(self) -> str:
        """Where the model came from, and what testing it allows."""
        say, model = self.say, self.model
        text = f"The model is from {say.name(self.data)}."
        if self.data is None:
            text = (
                "The disease is a coronary event within ten years, and the treatment is a statin. Their costs and "
                "effects, and the usual prices of the tests, are from Hynninen and colleagues (2021), whose prices "
                "include the cost of a stage. **The tests' "
                "results and the population are illustrative**: the study's own are not public, so we invented some."
            )
        if self._repriced:
            text += f" The price of {say.names(self._repriced, 'test')} has been changed."
        limits = model.tests_per_stage
        if not (model.tests and any(limits)):
            return f"{text} No testing is possible."
        most = (
            count(limits[0], "test")
            if len(set(limits)) == 1
            else f"{listing(map(str, limits), 99)} tests in turn"
        )
        fee = f" A stage with any test costs a further {say.money(model.stage_cost)}." * bool(
            model.stage_cost
        )
        return f"{text} Testing can take {count(len(limits), 'stage')}, of up to {most}.{fee}"
