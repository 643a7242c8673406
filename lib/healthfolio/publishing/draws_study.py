"""A chapter's view of a table of draws."""

from collections.abc import Callable

from healthfolio import datasets
from healthfolio.core.objectives import Effect, NetBenefit
from healthfolio.core.problem import Problem
from healthfolio.core.rules import Budget, Threshold
from healthfolio.errors import InputError
from healthfolio.presentation.uncertainty import DrawViews
from healthfolio.publishing.study import BaseStudy, require_own_data
from healthfolio.uncertainty.draws import Draws, read_draws
from healthfolio.units import Units, count


class DrawsStudy(BaseStudy):
    """As ``Study``, for Part III. With no ``data``, its ``draws`` come from the illustrative ``generator``.

    ``view`` makes the figures of draws and probabilities.
    """

    def __init__(
        self,
        data: str | None = None,
        effect_data: str | None = None,
        currency: str = "$",
        effect_unit: str = "QALYs",
        sheet: str | None = None,
        generator: Callable[..., Draws] = datasets.programme_draws,
        **column_names: str,
    ) -> None:
        renamed = any(usual != given for usual, given in column_names.items())
        require_own_data(data, column_names, sheet, effect_data)
        if renamed and effect_data is not None:
            raise InputError("Wide tables have a column for each option, so their columns cannot be named.")
        self.files = [file for file in (data, effect_data) if file is not None]
        self.generator = generator if data is None else None
        self.draws = (
            generator() if data is None else read_draws(data, effect_data, sheet=sheet, **column_names)
        )
        shipped = datasets.STRATEGIES if generator is datasets.strategy_draws else datasets.TEN_PROGRAMMES
        means = self.draws.means().set_index("name").rename_axis("option")
        super().__init__(self.files or [shipped], means, Units(currency, effect_unit))
        self.view = DrawViews(self.units, self.draws, self.show)

    def problem(
        self, budget: float | None, divisible: bool, threshold: float | None, only_cost_effective: bool
    ) -> Problem:
        """Maximise effect or, given a threshold, net benefit in money."""
        if only_cost_effective and threshold is None:
            raise InputError("only_cost_effective needs a threshold.")
        problem = Problem(
            self.draws.means(),
            divisible=divisible,
            objective=Effect() if threshold is None else NetBenefit(threshold),
            currency=self.units.currency,
            effect_unit=self.units.effect,
        )
        if only_cost_effective and threshold is not None:
            problem = problem.add(Threshold(threshold))
        return problem if budget is None else problem.add(Budget(budget))

    def introduction(self, budget: float | None = None) -> str:
        """Where the draws came from, and which budget applies."""
        say, draws = self.say, self.draws
        source = "**The draws are illustrative.** We generated them from invented means and standard errors."
        if self.files:
            source = f"The draws are from {say.listing(map(say.name, self.files))}."
        weights = "equally likely" if draws.equally_likely else "each with its own probability"
        size = f"{count(len(draws), 'draw')} of {count(len(draws.options), 'option')}"
        text = f"{source} The table has {size}, {weights}."
        if draws.budget is not None:
            span = f"from {say.money(draws.budget.min())} to {say.money(draws.budget.max())}"
            return f"{text} **Each draw has its own budget**, {span}, and no other is used."
        return text if budget is None else f"{text} The budget is {say.money(budget)}."
