"""A chapter's own view of its inputs, and its way of handing back results."""

import hashlib
import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial, wraps
from typing import Any

import pandas as pd
from IPython.display import Markdown, display

from healthfolio.core.allocation import Allocation
from healthfolio.core.conflict import Infeasible
from healthfolio.core.problem import Problem, model_of
from healthfolio.core.stops import budget_stops
from healthfolio.datasets import TEN_PROGRAMMES
from healthfolio.errors import InputError
from healthfolio.presentation.charts import Charts
from healthfolio.presentation.prose import Prose, escape
from healthfolio.presentation.slider import Slider
from healthfolio.presentation.tables import Tables
from healthfolio.publishing import recorder
from healthfolio.screening.plan import Plan
from healthfolio.tables import columns
from healthfolio.tables.cells import category
from healthfolio.tables.files import FilePath, read_bytes
from healthfolio.tables.notes import collected_notes
from healthfolio.tables.options import checked_options
from healthfolio.units import Units, count, difference


def _showing_notes(initialise: Callable[..., None]) -> Callable[..., None]:
    """Whatever was set aside or assumed in reading the data is said in the chapter, and recorded."""

    @wraps(initialise)
    def initialise_and_show(*arguments: Any, **keywords: Any) -> None:
        with collected_notes() as notes:
            initialise(*arguments, **keywords)
        recorder.NOTES.extend(notes)
        if notes:
            display(Markdown("\n\n".join(f"**Note.** {escape(text)}" for text in notes)))

    return initialise_and_show


class BaseStudy:
    """What every chapter has: phrases, tables and figures in its units, and a way to record results."""

    def __init_subclass__(cls) -> None:
        if "__init__" in vars(cls):
            cls.__init__ = _showing_notes(cls.__init__)  # type: ignore[method-assign]

    def __init__(
        self, files: Sequence[FilePath] = (), options: pd.DataFrame | None = None, units: Units | None = None
    ) -> None:
        options, units = pd.DataFrame() if options is None else options, units or Units()
        self.units = units
        self.say, self.show, self.plot = Prose(units, options), Tables(units, options), Charts(units, options)
        self._hash = hashlib.sha256(b"".join(map(read_bytes, files))).hexdigest()
        recorder.watch_for_conflict(self._hash, self.say.conflict)

    @staticmethod
    def loss(before: Allocation | Plan, after: Allocation | Plan) -> float:
        """The effect given up in going from one portfolio to the other."""
        return difference(before.effect, after.effect)

    @staticmethod
    def attempt(problem: Problem) -> Allocation | Infeasible:
        """The best portfolio or, without raising it, the reason that there is none."""
        try:
            return problem.solve()
        except Infeasible as conflict:
            return conflict

    @staticmethod
    def records(table: pd.DataFrame, *, index: bool = True) -> list[dict[str, Any]]:
        """A table as rows for ``results.json``, with null for a number that is not finite."""
        rows = table.reset_index(drop=not index).to_dict("records")
        return [
            {k: None if isinstance(v, float) and not math.isfinite(v) else v for k, v in row.items()}
            for row in rows
        ]

    def slider(self, problem: Problem, budget: float, curve: pd.DataFrame | None = None) -> Slider:
        """A slider over other budgets. It reads the problem's budget ``curve`` if that is given and exact."""
        return Slider(budget_stops(problem, budget, curve), budget, self.units)

    def record(self, allocation: Allocation | None = None, **more: Any) -> None:
        """Hand results to ``healthfolio run``, for ``results.json``. Anywhere else this does nothing."""
        recorder.record((allocation.to_dict() if allocation else {}) | more, self._hash)


class Study(BaseStudy):
    """A table of options with its column names and units, so that a chapter states them once.

    With no ``data`` it is the ten illustrative programmes. ``say``, ``show`` and ``plot`` make the chapter's
    phrases, tables and figures in its units. ``costs`` and ``effects`` are Series by option. The columns of
    ``labels`` are checked, and any ``checks`` run, as the file is read, so that one error lists all its bad cells.
    """

    shipped = TEN_PROGRAMMES
    shipped_source = "The data are illustrative: programmes invented for a report by Converge3 (2019)."

    def __init__(
        self,
        data: str | None = None,
        name: str = "name",
        cost: str = "cost",
        effect: str = "effect",
        currency: str = "$",
        effect_unit: str = "QALYs",
        sheet: str | None = None,
        *,
        labels: Sequence[str] = (),
        checks: Sequence[columns.Check] = (),
    ) -> None:
        path = self.shipped if data is None else data
        self.data = data
        checks = [*(partial(columns.texts, column=label) for label in labels), *checks]
        self.options = checked_options(path, name, cost, effect, sheet, checks)
        self._problem = partial(
            Problem, self.options, cost, effect, name=name, currency=currency, effect_unit=effect_unit
        )
        table = costs_and_effects(self._problem())
        self.costs, self.effects = table.cost, table.effect
        self.is_published = data is None and (name, cost, effect, currency, effect_unit) == (
            "name",
            "cost",
            "effect",
            "$",
            "QALYs",
        )
        super().__init__([path], table, Units(currency, effect_unit))

    def problem(self, *, divisible: bool = False) -> Problem:
        """``Problem(options)``, with this study's columns and units and no rules yet."""
        return self._problem(divisible=divisible)

    def labels(self, column: str) -> pd.Series:
        """Each option's group in a column."""
        return pd.Series(columns.categories(self.options, column), self.costs.index)

    def members(self, column: str, group: str) -> pd.Series:
        """Whether each option is in a group."""
        return self.labels(column).map(category) == category(group)

    def effect_by(self, column: str, allocations: dict[str, Allocation]) -> pd.DataFrame:
        """The health that each group (a row) gains under each portfolio (a column)."""
        gains = pd.DataFrame(
            {label: allocation.shares * self.effects for label, allocation in allocations.items()}
        )
        return gains.groupby(self.labels(column), sort=False).sum()

    def introduction(self, budget: float, *, interacting: bool = False) -> str:
        """Where the data came from, and how they compare with the budget."""
        say = self.say
        source = f"The data are from {say.name(self.data)}."
        if self.data is None:
            source = self.shipped_source
        whole = difference(self.costs.sum(), 0)
        cost = f"cost {say.money(whole)}" if whole >= 0 else f"save {say.money(-whole)}"
        return (
            f"{source} The table has {count(len(self.costs), 'option')}, and funding everything in it would "
            f"{cost}{', before interactions' if interacting else ''}. The budget is {say.money(budget)}."
        )


def require_own_data(data: str | None, column_names: Mapping[str, str], *others: str | None) -> None:
    """The shipped data have their own columns and sheets, so naming others would be silently ignored."""
    if data is None and (any(others) or any(usual != given for usual, given in column_names.items())):
        raise InputError(
            "Columns, sheets and further files are for your own data. Give the parameter 'data' too."
        )


def costs_and_effects(problem: Problem) -> pd.DataFrame:
    """A problem's options by name, in the order of their table."""
    options = model_of(problem).options
    return pd.concat([options.series(options.cost, "cost"), options.series(options.effect, "effect")], axis=1)
