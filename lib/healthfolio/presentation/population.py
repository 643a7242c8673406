"""Tables and figures that set the utilitarian plan beside the egalitarian one."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from healthfolio.presentation.screening import NO_TEST
from healthfolio.presentation.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALE,
    PINK,
    Chart,
    brief,
    label_axis,
    new_axes,
    new_figure,
    percentages,
    place_labels,
    styled,
    wrapped,
)
from healthfolio.presentation.tables import Table
from healthfolio.screening.plan import Comparison, Plan
from healthfolio.units import Units, count, difference, listing, number, percent

_COLOURS = {"utilitarian": BLUE, "egalitarian": ORANGE}
_DASHES = {"utilitarian": "-", "egalitarian": "--"}
_PRIOR = "Prior probability of disease"


class PopulationViews:
    def __init__(self, units: Units, people: Mapping[float, float]) -> None:
        self._units, self._people = units, pd.Series({prior: n for prior, n in people.items() if n > 0})
        self._effect = units.heading
        self._used = {"": PALE}

    def plans(self, plans: Mapping[str, Plan]) -> Table:
        most, everyone = max(plan.effect for plan in plans.values()), self._people.sum()
        rows = [
            (
                name.capitalize(),
                plan.cost,
                plan.effect,
                difference(most, plan.effect),
                plan.worst,
                plan.segments.people @ (plan.segments["first"] != "") / everyone,
                plan.segments.people @ plan.segments.treated / everyone,
            )
            for name, plan in plans.items()
        ]
        formats = {
            "Cost": lambda value: self._units.money(round(value)),
            self._effect: lambda value: number(value, 1),
            "Loss": lambda value: number(value, 1),
            "Worst off": lambda value: f"{value:,.4f}",
            "Tested": lambda share: percent(round(share, 12)),
            "Treated": lambda share: percent(round(share, 12)),
        }
        caption = f"The plans, with the {self._units.effect} per patient in the worst-off segment."
        return Table(pd.DataFrame(rows, columns=["Aim", *formats]), caption, formats)

    @staticmethod
    def some_budgets(comparison: Comparison, n: int) -> list[float]:
        budgets = comparison.table.index
        return sorted({budgets[round(i)] for i in np.linspace(0, len(budgets) - 1, n)})

    def budgets(self, comparison: Comparison) -> Table:
        table = comparison.table.loc[self.some_budgets(comparison, 9)].reset_index()
        formats = {
            "Budget": lambda value: self._units.money(round(value)),
            f"Most {self._units.effect}": lambda value: number(value, 1),
            f"Cost of equity in {self._units.effect}": lambda value: number(value, 1),
            "Cost of equity in money": lambda value: self._units.money(float(f"{value:.3g}")),
            f"Marginal cost per {self._units.one_effect}": lambda value: (
                self._units.price(value) if value < np.inf else "none to buy"
            ),
        }
        return Table(
            table.drop(columns="egalitarian").set_axis(list(formats), axis=1), "Some of the budgets.", formats
        )

    @styled()
    def people(self) -> Chart:
        axes = new_axes("How many people are at each risk", 2.7)
        axes.bar(range(len(self._people)), self._people, 0.85, color=BLUE)
        self._segments(axes.xaxis)
        label_axis(axes.yaxis, "People")
        return Chart(
            axes,
            f"People in {count(len(self._people), 'segment')}, the largest at {percent(self._people.idxmax())}.",
        )

    @styled()
    def openings(self, plans: Mapping[str, Plan]) -> Chart:
        """How each segment's strategy begins."""
        firsts = pd.DataFrame({aim: _opening(plan) for aim, plan in plans.items()})
        colours, axes = (
            self._colours(firsts.to_numpy().ravel()),
            new_axes("Who is tested first with what", 2.3),
        )
        for row, aim in enumerate(firsts):
            axes.bar(range(len(firsts)), 0.75, 0.9, row - 0.375, color=firsts[aim].map(colours).tolist())
        axes.set_yticks(range(len(plans)), [aim.capitalize() for aim in plans])
        axes.set_ylim(len(plans) - 0.5, -0.5)
        self._segments(axes.xaxis)
        _key(axes, colours)
        tested = [f"{aim} tests {count(int((firsts[aim] != '').sum()), 'segment')}" for aim in firsts]
        return Chart(axes, f"Each segment's first test, by its prior: {listing(tested)}.")

    @styled()
    def totals(self, comparison: Comparison, budget: float) -> Chart:
        table, axes = comparison.table, new_axes("The cost of equity is the gap between the curves")
        for aim, colour in _COLOURS.items():
            axes.plot(
                table.index, table[aim], _DASHES[aim], color=colour, marker="o" if len(table) == 1 else None
            )
        if table.index[0] <= budget <= table.index[-1]:
            axes.axvline(budget, color=INK, linewidth=1, linestyle=(0, (2, 2)))
            axes.text(
                budget,
                1.02,
                f"Budget {self._units.money(budget)}",
                transform=axes.get_xaxis_transform(),
                ha="center",
            )
        label_axis(axes.xaxis, "Budget", self._units.currency)
        label_axis(axes.yaxis, f"Total {self._units.effect}")
        axes.grid(axis="y")
        widest = table.health_cost.idxmax()
        for aim, side in zip(_COLOURS, (-1, 1), strict=True):
            place: dict[str, Any] = (
                {"ha": "right", "va": "bottom"} if side < 0 else {"ha": "left", "va": "top"}
            )
            middle = table.index[len(table) // 2]
            axes.annotate(
                aim.capitalize(),
                (middle, table[aim][middle]),
                (4 * side, -6 * side),
                textcoords="offset points",
                color=_COLOURS[aim],
                in_layout=False,
                **place,
            )
        return Chart(
            axes,
            f"Total effect against budget under both aims. The gap is widest at {self._units.money(round(widest))}, "
            f"where it is {self._units.health(table.health_cost.max())}.",
        )

    @styled()
    def tested(self, comparison: Comparison) -> Chart:
        """The share of the population that starts with each test."""
        shares = {
            aim: pd.DataFrame(
                {b: plan.segments.groupby(_opening(plan)).people.sum() for b, plan in plans.items()}
            ).fillna(0)
            / self._people.sum()
            for aim, plans in comparison.plans.items()
        }
        colours = self._colours(name for table in shares.values() for name in table.index)
        panels = self._panels("How much of the population is tested", "Share of the population")
        for axes, table in zip(panels, shares.values(), strict=True):
            layers = table.reindex(list(colours)[::-1], fill_value=0)
            axes.stackplot(table.columns, layers, colors=[colours[name] for name in layers.index], step="mid")
        panels[0].yaxis.set_major_formatter(percentages())
        panels[0].set_ylim(0, 1)
        _key(panels[0], colours)
        ends = shares["utilitarian"].drop("", errors="ignore").sum().round(12).agg(["min", "max"])
        return Chart(
            panels[0],
            f"Under the utilitarian aim, the share tested ranges from {' to '.join(map(percent, ends))}.",
        )

    @styled()
    def by_segment(self, comparison: Comparison, column: str) -> Chart:
        """A map of ``test_cost`` or ``treated``, by budget and prior."""
        title, scale = {
            "test_cost": ("Where the testing goes", f"Spent on tests per patient ({self._units.currency})"),
            "treated": ("Who is treated", "Share treated"),
        }[column]
        tables = {aim: self._across(plans, column) for aim, plans in comparison.plans.items()}
        top = 1 if column == "treated" else max(table.max(axis=None) for table in tables.values()) or 1
        panels = self._panels(title, _PRIOR)
        shades = LinearSegmentedColormap.from_list("shades", ["white", BLUE, "#02293F"])
        for axes, table in zip(panels, tables.values(), strict=True):
            mesh = axes.pcolormesh(
                table.columns,
                range(len(table)),
                table,
                shading="nearest",
                cmap=shades,
                vmin=0,
                vmax=top,
            )
        self._segments(panels[0].yaxis)
        panels[0].figure.colorbar(
            mesh, ax=panels, label=scale, format=percentages() if column == "treated" else None
        )
        gap = (tables["utilitarian"] - tables["egalitarian"]).abs().mean(axis=1)
        where = f"differ most at a prior of {percent(gap.idxmax())}" if gap.max() else "do not differ"
        return Chart(panels[0], f"{title}. {scale}, by budget and prior. The aims {where}.")

    @styled()
    def health(self, comparison: Comparison) -> Chart:
        """What some segments gain over their cheapest strategy."""
        tables = [self._across(plans, "effect") for plans in comparison.plans.values()]
        gains = [table.sub(table.iloc[:, 0], axis=0) for table in tables]
        moving = gains[0].index[gains[0].iloc[:, -1] > 0]
        priors = sorted({moving[round(i)] for i in np.linspace(0, len(moving) - 1, 5)}) if len(moving) else []
        panels = self._panels("When each segment gains", f"{self._effect} gained per patient")
        looks = list(zip((GREEN, PINK, BLUE, ORANGE, INK), ("-", "--", "-", "--", ":"), strict=True))
        for axes, table in zip(panels, gains, strict=True):
            for prior, (colour, dashes) in zip(priors, looks, strict=False):
                axes.plot(
                    table.columns, table.loc[prior], dashes, color=colour, label=f"Prior {percent(prior)}"
                )
        label_axis(panels[0].yaxis, panels[0].get_ylabel())
        if priors:
            panels[0].figure.legend(
                *panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=5, columnspacing=1
            )
        return Chart(
            panels[0],
            f"Effect gained per patient against budget, under both aims, for {count(len(priors), 'segment')}.",
        )

    @styled()
    def spending(self, comparison: Comparison) -> Chart:
        """How concentrated spending is, at a few budgets."""
        budgets = self.some_budgets(comparison, 4)
        figure, facts = new_figure("How spending is spread over people", 2.9), []
        panels = figure.subplots(1, len(budgets), sharey=True, squeeze=False)[0]
        for axes, budget in zip(panels, budgets, strict=True):
            for aim, colour in _COLOURS.items():
                people = comparison.plans[aim][budget].spending()[::-1]
                x, y = (np.r_[0, np.cumsum(part)] for part in (people / people.sum(), people * people.index))
                axes.plot(x, y / (abs(y[-1]) or 1), _DASHES[aim], color=colour, label=aim.capitalize())
                facts.append(percent(round(people[people.index > 0].sum() / people.sum(), 12)))
            axes.set_title(self._units.with_currency(brief(budget)), size=10.5)
            axes.set_xticks([0, 0.5, 1])
            axes.xaxis.set_major_formatter(percentages())
        panels[0].yaxis.set_major_formatter(percentages())
        panels[0].set_ylabel("Share of spending")
        panels[-1].legend(loc="lower right", fontsize=9, handlelength=1.4)
        figure.supxlabel("Share of people, from the most costly", size=10.5)
        return Chart(
            panels[0],
            f"Cumulative spending at {count(len(budgets), 'budget')}. The share of people who cost anything is "
            f"{listing(facts[::2])} under the utilitarian aim, and {listing(facts[1::2])} under the egalitarian.",
        )

    @styled()
    def trade_off(self, traced: list[Plan]) -> Chart | None:
        """None if one plan is best on both counts."""
        if len(traced) == 1:
            return None
        axes = new_axes("Total health against the worst off", 3.3)
        axes.plot([plan.worst for plan in traced], [plan.effect for plan in traced], "o", color=BLUE)
        label_axis(axes.xaxis, f"{self._effect} per patient in the worst-off segment")
        label_axis(axes.yaxis, f"Total {self._units.effect}")
        axes.xaxis.set_major_locator(MaxNLocator(5))
        axes.margins(0.12)
        axes.grid()
        ends = zip((traced[0], traced[-1]), ("Utilitarian", "Highest floor"), strict=True)
        place_labels(
            axes, [(p.worst, p.effect, name, INK) for p, name in ends], [(p.worst, p.effect) for p in traced]
        )
        return Chart(
            axes,
            f"{count(len(traced), 'plan')} on the trade-off, along which the worst off gain "
            f"{self._units.health(difference(traced[-1].worst, traced[0].worst))} each and the total falls by "
            f"{self._units.health(difference(traced[0].effect, traced[-1].effect))}.",
        )

    def _segments(self, axis: Axis) -> None:
        """Give each segment the same room, however near or far apart their priors are."""
        places = range(len(self._people) - 1, -1, -math.ceil(len(self._people) / 8))[::-1]
        axis.set_ticks(places, [percent(self._people.index[i]) for i in places])
        axis.set_label_text(_PRIOR)

    def _colours(self, names: Iterable[str]) -> dict[str, str]:
        """An opening keeps its colour from one figure to the next."""
        ordered = sorted(set(names), key=lambda name: (name.count(" + "), name))
        for name in ordered:
            spare = [
                colour for colour in (BLUE, ORANGE, GREEN, PINK, INK) if colour not in self._used.values()
            ]
            self._used.setdefault(name, (spare or [GREY])[0])
        return {name: self._used[name] for name in ordered}

    @staticmethod
    def _across(plans: Mapping[float, Plan], column: str) -> pd.DataFrame:
        return pd.DataFrame({budget: plan.segments[column] for budget, plan in plans.items()})

    def _panels(self, title: str, label: str) -> list[Axes]:
        panels = list(new_figure(title, 3.6).subplots(1, 2, sharey=True))
        for axes, aim in zip(panels, _COLOURS, strict=True):
            axes.set_title(aim.capitalize(), size=10.5)
            label_axis(axes.xaxis, "Budget", self._units.currency)
            axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
            axes.margins(x=0)
        panels[0].set_ylabel(label)
        return panels


def _opening(plan: Plan) -> pd.Series:
    return plan.segments["first"] + np.where(plan.segments.later_cost > 0, ", then more if needed", "")


def _key(axes: Axes, colours: dict[str, str]) -> None:
    labels = {
        colour: "other tests" if colour == GREY else wrapped(name or NO_TEST, 40)
        for name, colour in colours.items()
    }
    keys, across = [Patch(color=colour) for colour in labels], 3 if sum(map(len, labels.values())) < 60 else 2
    axes.figure.legend(
        keys, [f" {label}" for label in labels.values()], loc="outside lower center", ncols=across, fontsize=9
    )
