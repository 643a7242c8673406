"""A chapter's view of a table of treatments with yearly costs."""

from healthfolio import datasets
from healthfolio.multiyear.treatments import LABELS, cost_columns, read_treatments, treatment_problem
from healthfolio.presentation.multiyear import TreatmentViews
from healthfolio.publishing.study import BaseStudy, costs_and_effects, require_own_data
from healthfolio.tables import columns
from healthfolio.units import Units, count


class TreatmentStudy(BaseStudy):
    """As ``Study``, for Part II. With no ``data`` it is the three programmes, with our illustrative inputs.

    ``problem`` has no budget yet, and ``view`` makes the tables and figures by population and by year.
    """

    def __init__(
        self,
        data: str | None = None,
        currency: str = "£",
        effect_unit: str = "QALYs",
        sheet: str | None = None,
        **column_names: str,
    ) -> None:
        self.data = data
        require_own_data(data, column_names, sheet)
        self.table = (
            datasets.three_programmes()
            if data is None
            else read_treatments(data, sheet=sheet, **column_names)
        )
        self.problem = treatment_problem(self.table, currency=currency, effect_unit=effect_unit)
        self.years = columns.yearly(self.table, "cost").shape[1]
        self.is_published = data is None and (currency, effect_unit) == ("£", "QALYs")
        files = [datasets.PROFILES, datasets.POPULATIONS] if data is None else [data]
        super().__init__(files, costs_and_effects(self.problem), Units(currency, effect_unit))
        self.view = TreatmentViews(self.units, self.problem.options, self.show)

    def introduction(self, budget: float) -> str:
        """Where the data came from, and what they cover."""
        source = f"The data are from {self.say.name(self.data)}."
        if self.data is None:
            source = (
                "**The costs and effects here are illustrative.** The programmes, treatments and numbers of people "
                "follow Epstein and colleagues (2005), but their yearly inputs are not available, so we made up "
                "plausible ones. They say nothing about these real treatments."
            )
        used = (*LABELS, "effect", *cost_columns(self.years))
        if unused := [column for column in self.table.columns if column not in used]:
            source += f" **Columns that were not used:** {self.say.names(unused, 'column')}."
        programmes, populations = (
            self.table.programme.nunique(),
            len(self.table[LABELS[:2]].drop_duplicates()),
        )
        return (
            f"{source} The table has {count(populations, 'population')} in {count(programmes, 'programme')}, "
            f"over {count(self.years, 'year')}. The budget for the whole period is {self.say.money(budget)}."
        )
