"""The book's figures. Each stays readable with a hundred long names, and describes itself in alt text."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import SymmetricalLogLocator

from healthfolio.core.allocation import Allocation
from healthfolio.core.league import LeagueTable
from healthfolio.engines.frontier import thin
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
    place_labels,
    styled,
    wrapped,
)
from healthfolio.units import Units, count, listing, number, percent

_MOST_POINTS = 2_000
_MOST_BARS = 14
_SHORT_NAME = 18


class Charts:
    """``options`` is indexed by name, and has ``cost`` and ``effect``."""

    def __init__(self, units: Units, options: pd.DataFrame) -> None:
        self._units, self._options = units, options
        self._effect = units.heading

    @styled()
    def league(self, league: LeagueTable, budget: float) -> Chart | None:
        """A bar for each step, as wide as its cost and as tall as its ratio. None if nothing is ranked."""
        steps = league.table[league.table.status == "ranked"]
        if steps.empty:
            return None
        steps = steps.assign(start=steps.cumulative_cost - steps.cost)
        left = min(0, steps.start.iloc[0], budget)
        right = min(steps.cumulative_cost.iloc[-1], left + 3.5 * (budget - left) if budget > left else np.inf)
        steps = steps[steps.start < max(right, np.nextafter(steps.start.iloc[0], np.inf))]
        right = max(right, steps.start.iloc[-1] + steps.cost.iloc[-1] / 100)
        axes = new_axes("The budget buys from the left")
        log = steps.ratio.max() > 200 * steps.ratio.min()
        axes.set_yscale("log" if log else "linear")
        edges = np.append(steps.start, steps.cumulative_cost.iloc[-1])
        axes.stairs(steps.ratio, edges, fill=True, color=PALE)
        axes.stairs(steps.ratio, np.minimum(edges, budget), fill=True, color=BLUE)
        axes.set(
            xlim=(left, right),
            ylim=(steps.ratio.min() / 3 if log else 0, steps.ratio.max() * (3 if log else 1.15)),
        )
        named = self._options.index.str.len().max() <= 3
        for rank, step in steps[steps.cost > (right - left) / 120].iterrows():
            end = min(step.cumulative_cost, right)
            axes.vlines([step.start, end], axes.get_ylim()[0], step.ratio, color="white", linewidth=1)
            if named or end - step.start > (right - left) / 25:
                text = step.option if named and pd.isna(step.replaces) else f"#{rank + 1}"
                axes.annotate(
                    text,
                    ((step.start + end) / 2, step.ratio),
                    (0, 3),
                    textcoords="offset points",
                    ha="center",
                )
        self._mark_budget(axes, budget)
        label_axis(
            axes.xaxis,
            "Running cost" if named else "Running cost, with # the rank in the table",
            self._units.currency,
        )
        label_axis(
            axes.yaxis,
            f"Cost per {self._units.one_effect}" + (", log scale" if log else ""),
            self._units.currency,
        )
        bought = int((steps.share > 0).sum())
        return Chart(
            axes,
            f"Bars in order of cost per {self._units.one_effect}, each as wide as its cost, rising from "
            f"{self._units.price(steps.ratio.min())} to {self._units.price(steps.ratio.max())}. "
            f"The budget of {self._units.money(budget)} reaches {count(bought, 'bar')}.",
        )

    @styled()
    def plane(self, allocation: Allocation) -> Chart:
        """Every option by cost and effect, with the funded ones filled in."""
        options, funded = self._options, allocation.shares > 0
        axes = new_axes("What is funded, and what is not")
        size = 60 if len(options) <= 30 else 22
        axes.scatter(options.cost[funded], options.effect[funded], s=size, color=BLUE, label="Funded")
        axes.scatter(
            options.cost[~funded],
            options.effect[~funded],
            s=size,
            facecolor="none",
            edgecolor=ORANGE,
            label="Not funded",
        )
        self._plane_axes(axes, options)
        axes.figure.legend(loc="outside lower center", ncols=2)
        if len(options) <= 30:
            labels = [(c, e, wrapped(name, _SHORT_NAME), INK) for name, c, e in options.itertuples()]
            place_labels(axes, labels, options.to_numpy())
        return Chart(
            axes,
            f"Cost against effect for {count(len(options), 'option')}, with {funded.sum():,} marked as funded.",
        )

    @styled()
    def frontier(self, analysis: pd.DataFrame) -> Chart:
        """The result of ``incremental_analysis``."""
        axes = new_axes("Only options on the frontier are worth buying")
        best, rest = analysis[analysis.status == "frontier"], analysis[analysis.status != "frontier"]
        axes.plot(best.cost, best.effect, "o-", color=BLUE)
        axes.scatter(rest.cost, rest.effect, facecolor="none", edgecolor=ORANGE)
        self._plane_axes(axes, analysis)
        for row in analysis.itertuples():
            on = row.status == "frontier"
            above = on and row.cost > best.cost.min()
            axes.annotate(
                row.Index if on else f"{row.Index}: {row.status}",
                (row.cost, row.effect),
                (-4, 7) if above else (8, 0),
                textcoords="offset points",
                color=BLUE if on else ORANGE,
                ha="right" if above else "left",
                va="bottom" if above else "center",
            )
        return Chart(axes, f"A frontier joins {listing(best.index)}. Under it: {listing(rest.index)}.")

    @staticmethod
    def reach(curve: pd.DataFrame, budget: float) -> float | None:
        """How far a figure of this curve will go, so that another need be traced no further."""
        return 2 * budget - curve.budget.iloc[0] if budget > curve.budget.iloc[0] else None

    @styled()
    def curves(self, curves: Mapping[str, pd.DataFrame], budget: float, title: str) -> Chart:
        """Budget curves, up to twice the budget in hand."""
        axes = new_axes(title)
        left = min(curve.budget.iloc[0] for curve in curves.values())
        end = max(curve.budget.iloc[-1] for curve in curves.values())
        right = min(left + 2 * (budget - left), 1.1 * end) if budget > left else end
        right = max(
            right, *(curve.budget.iloc[0] + (curve.budget.iloc[0] - left) / 5 for curve in curves.values())
        )
        right = min(right, *(curve.attrs.get("up_to", np.inf) for curve in curves.values()))
        right = right if right > left else left + 1
        looks = zip((BLUE, ORANGE, GREEN, PINK), ("-", "--", ":", "-."), strict=True)
        facts = []
        for (label, curve), (colour, dashes) in zip(curves.items(), looks, strict=False):
            shown = curve[curve.budget <= right]
            shown = shown.iloc[thin(shown.effect.to_numpy(), _MOST_POINTS)[0]]
            joined = "steps-post" if curve.attrs["shape"] == "steps" else "default"
            x, y = [*shown.budget, right], [*shown.effect, _read(curve, right)]
            if curve.attrs["error_bound"] > 0.005 * np.ptp(y):
                # A staircase through only some of the steps would show losses that are not there.
                axes.plot(shown.budget, shown.effect, ".", color=colour, label=label, markersize=5)
            else:
                axes.plot(x, y, dashes, drawstyle=joined, color=colour, label=label, linewidth=1.8)
            height = _read(curve, budget)
            axes.plot(budget, height, "o", color=colour)
            facts.append(f"{label}: {'out of reach' if np.isnan(height) else self._units.health(height)}.")
        axes.set_xlim(left, right)
        axes.margins(y=0.1)
        axes.grid(axis="y")
        _label_curves(axes, curves)
        self._mark_budget(axes, budget)
        label_axis(axes.xaxis, "Budget", self._units.currency)
        label_axis(axes.yaxis, self._effect)
        return Chart(
            axes, f"{title}: effect against budget. At {self._units.money(budget)}, " + " ".join(facts)
        )

    @styled()
    def bars(self, values: pd.DataFrame, title: str, row_label: str = "") -> Chart:
        """Amounts of health: a cluster of bars for each row, and a colour for each column."""
        if len(values) > _MOST_BARS:
            interest = np.ptp(values, axis=1) if values.shape[1] > 1 else values.iloc[:, 0].abs()
            which = "differ most" if values.shape[1] > 1 else "are largest"
            shown = min(_MOST_BARS, int((np.asarray(interest) > 1e-9).sum()) or _MOST_BARS)
            title += f" (the {shown} of {len(values):,} that {which})"
            values = values.iloc[np.sort(np.argsort(-np.asarray(interest), kind="stable")[:shown])]
        names = [wrapped(name) for name in values.index]
        series = values.shape[1]
        row_height = max(0.14 + 0.17 * series, 0.42 if any("\n" in name for name in names) else 0)
        axes = new_axes(title, 1.2 + 0.3 * (series > 1) + row_height * len(values))
        colours = (BLUE,) if series == 1 else (GREY, BLUE, ORANGE, GREEN)
        for k, (label, colour) in enumerate(zip(values.columns, colours, strict=False)):
            places = np.arange(len(values)) + (k - (series - 1) / 2) * 0.78 / series
            bars = axes.barh(places, values[label], 0.72 / series, color=colour, label=label)
            axes.bar_label(
                bars,
                [brief(x) if abs(x) >= 1e5 else number(x, 0 if abs(x) >= 100 else 2) for x in values[label]],
                padding=3,
                fontsize=9,
            )
        axes.set_yticks(range(len(values)), names, fontsize=9 if max(map(len, names)) > _SHORT_NAME else None)
        axes.set_ylim(len(values) - 0.45, -0.55)
        axes.tick_params(axis="y", length=0)
        axes.set_ylabel(row_label)
        axes.margins(x=0.13)
        if not values.to_numpy().any():
            axes.set_xlim(0, 1)
        label_axis(axes.xaxis, self._effect)
        if series > 1:
            axes.figure.legend(loc="outside lower center", ncols=series)
        facts = [f"{name}: {' and '.join(map(number, row))}" for name, *row in values.itertuples()]
        return Chart(
            axes, f"{title}. Bars of {self._units.effect} for {listing(values.columns)}. {'; '.join(facts)}."
        )

    @styled()
    def grid(self, shares: pd.DataFrame) -> Chart:
        """Which options (rows) each portfolio (column) funds."""
        title, most = "What each rule funds", 2 * _MOST_BARS
        if len(shares) > most:
            disputed = shares.index[shares.nunique(axis=1) > 1]
            title += ": the options on which they differ" if len(disputed) else ""
            candidates = disputed if len(disputed) else shares.index
            title += f" (the {most} costliest of {len(candidates):,})" if len(candidates) > most else ""
            shares = shares.loc[self._options.cost[candidates].nlargest(most).index]
        names = [wrapped(name, 46) for name in shares.index]
        axes = new_axes(title, 1.4 + (0.38 if any("\n" in name for name in names) else 0.3) * len(shares))
        for (row, column), share in np.ndenumerate(shares.to_numpy()):
            if 0 < share < 1:
                axes.text(
                    column,
                    row,
                    percent(share),
                    color=BLUE,
                    ha="center",
                    va="center",
                    fontsize=9,
                    backgroundcolor="white",
                )
            else:
                axes.plot(column, row, "o", color=BLUE if share else PALE, markersize=11 if share else 4)
        axes.set_xticks(range(shares.shape[1]), shares.columns)
        axes.set_yticks(range(len(shares)), names, fontsize=9 if max(map(len, names)) > _SHORT_NAME else None)
        axes.set(xlim=(-0.5, shares.shape[1] - 0.5), ylim=(len(shares) - 0.5, -0.5))
        axes.set_xlabel("Large dot: funded in full. Small dot: not funded.")
        axes.xaxis.tick_top()
        axes.tick_params(length=0)
        axes.grid(axis="y")
        axes.spines[:].set_visible(False)
        facts = [f"{label} funds {listing(shares.index[shares[label] > 0], 8)}" for label in shares]
        return Chart(axes, f"{title}. Of the options shown, {'; '.join(facts)}.")

    def _plane_axes(self, axes: Axes, points: pd.DataFrame) -> None:
        for axis, set_scale, values, text, unit in (
            (axes.xaxis, axes.set_xscale, points.cost, "Cost", self._units.currency),
            (axes.yaxis, axes.set_yscale, points.effect, self._effect, ""),
        ):
            sizes = values[values != 0].abs()
            if len(sizes) and sizes.max() > 1000 * sizes.min():
                text += ", log scale"
                if (values > 0).all():
                    set_scale("log")
                else:
                    set_scale("symlog", linthresh=10 ** np.ceil(np.log10(sizes.quantile(0.05))))
                    locator = axis.get_major_locator()
                    assert isinstance(locator, SymmetricalLogLocator)
                    locator.set_params(numticks=5)
            label_axis(axis, text, unit)
        axes.update_datalim([(0, 0)], axes.get_xscale() == "linear", axes.get_yscale() == "linear")
        axes.margins(0.07)
        axes.grid()

    def _mark_budget(self, axes: Axes, budget: float) -> None:
        left, right = axes.get_xlim()
        text = f"Budget {self._units.money(budget)}"
        if budget > right:
            text += " →"
        else:
            axes.axvline(budget, color=INK, linewidth=1, linestyle=(0, (2, 2)))
        place = min(1, (budget - left) / (right - left))
        side = "left" if place < 0.15 else "right" if place > 0.85 else "center"
        axes.text(place, 1.02, text, transform=axes.transAxes, ha=side)


def _read(curve: pd.DataFrame, budget: float) -> float:
    """The height of a budget curve, or NaN before it begins."""
    if budget < curve.budget.iloc[0]:
        return np.nan
    if curve.attrs["shape"] == "steps":
        return float(curve.effect.iloc[np.searchsorted(curve.budget, budget, side="right") - 1])
    return float(np.interp(budget, curve.budget, curve.effect))


def _label_curves(axes: Axes, curves: Mapping[str, pd.DataFrame]) -> None:
    """Curves only rise, so there is room above and left of the upper one, and below and right of the lower."""
    if len(curves) > 2:
        axes.legend(loc="lower right", labelcolor="linecolor")
    if len(curves) != 2:
        return
    left, right = axes.get_xlim()
    grid = np.linspace(left, right, 101)
    heights = pd.DataFrame({label: [_read(curve, x) for x in grid] for label, curve in curves.items()})
    lower, upper = heights.fillna(heights.min().min()).sum().sort_values(kind="stable").index
    colours = dict(zip(curves, (BLUE, ORANGE), strict=True))
    for label, place, side in ((upper, 47, -1), (lower, 62, 1)):
        place = max(place, heights[label].first_valid_index())
        axes.annotate(
            label,
            (grid[place], heights.iloc[place].min() if side > 0 else heights.iloc[place].max()),
            (4 * side if place < 75 else 0, -6 * side),
            textcoords="offset points",
            color=colours[label],
            ha="left" if side > 0 and place < 75 else "right",
            va="top" if side > 0 else "bottom",
            in_layout=False,
        )
