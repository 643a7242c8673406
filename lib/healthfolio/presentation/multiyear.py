"""Tables and figures by population and by year."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from healthfolio.multiyear.path import BudgetPath
from healthfolio.multiyear.treatments import GROUP
from healthfolio.presentation.style import (
    BLUE,
    GREEN,
    INK,
    ORANGE,
    PALE,
    PINK,
    Chart,
    label_axis,
    new_figure,
    styled,
    wrapped,
)
from healthfolio.presentation.tables import Table, Tables
from healthfolio.units import Units, listing, number, percent

_MOST_POPULATIONS = 8
_FILLS = (BLUE, ORANGE, GREEN, PINK, "#56B4E9", "#E69F00")


class TreatmentViews:
    """``options`` is the table of a ``treatment_problem``."""

    def __init__(self, units: Units, options: pd.DataFrame, tables: Tables) -> None:
        self._units, self._options, self._tables = units, options, tables

    def treatments(self) -> Table:
        frame = self._options.set_index(GROUP).rename_axis("population")[
            ["treatment", "cost_1", "cost", "effect"]
        ]
        frame.columns = ["treatment", "cost_in_year_1", "cost_in_all_years", "effect"]
        caption = "Each treatment, if given to its whole population in place of current care."
        table = self._tables.table(frame, caption, cost_in_year_1="money", cost_in_all_years="money")
        return table.scrolling()

    def who_gets_what(self, populations: Mapping[str, pd.DataFrame]) -> Table:
        """A column for each result of ``by_population``."""

        def words(shares: dict[str, float]) -> str:
            return (
                ", ".join(name if x == 1 else f"{name} ({percent(x)})" for name, x in shares.items()) or "–"
            )

        frame = pd.DataFrame({label: table.treatments.map(words) for label, table in populations.items()})
        return self._tables.table(frame, "Who gets what. Everyone else stays on current care.")

    def accounts(self, accounts: Mapping[str, pd.DataFrame]) -> Table:
        """Spending and what is left, by year, for each result of ``yearly_accounts``."""
        frame = pd.DataFrame(
            {
                f"{label}: {what}": table[what]
                for label, table in accounts.items()
                for what in ("spent", "left")
            }
        )
        size = 1e6 if frame.abs().max().max() >= 1e7 else 1
        unit = " ".join(filter(None, [self._units.currency, "millions" if size > 1 else ""]))
        frame = (frame / size).round(2) + 0.0
        return self._tables.table(
            frame, f"Money spent in each year, and left at its end{f' ({unit})' if unit else ''}."
        )

    @styled()
    def spending(self, accounts: Mapping[str, pd.DataFrame]) -> Chart:
        """Each year's spending against what is available and, beneath it, the price of that year's money."""
        figure = new_figure("Spending by year, and what more money in each year would buy", 5.2)
        grid = figure.subplots(2, len(accounts), sharex=True, sharey="row", squeeze=False)
        lump = self._lump(max(table.price_above.max() for table in accounts.values()))
        top = max(table.spent.max() for table in accounts.values())
        facts = []
        for (label, table), upper, lower in zip(accounts.items(), *grid, strict=True):
            full = table.price_above > 0
            upper.bar(table.index, table.spent, color=np.where(full, ORANGE, BLUE))
            edges = np.append(table.index, len(table) + 1) - 0.5
            if (table.limit[1:] != 0).any() or (table.available == table.limit).all():
                upper.stairs(table.available, edges, color=INK, baseline=None, linewidth=1.2)
                top = max(top, min(table.available.max(), 2 * table.spent.max()))
            upper.axhline(0, color=PALE, linewidth=0.8, zorder=0)
            upper.set_title(label, fontsize=10.5)
            lower.bar(table.index, table.price_above * lump, color=np.where(full, ORANGE, BLUE))
            lower.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
            lower.set(xlabel="Year", xlim=(edges[0] - 0.2, edges[-1] + 0.2))
            facts.append(
                f"{label}: years in which more would help: {listing(map(str, table.index[full]), 6)}"
            )
        grid[0, 0].set_ylim(top=1.08 * top if top > 0 else None)
        grid[1, 0].set_ylim(0, None if any(table.price_above.any() for table in accounts.values()) else 1)
        label_axis(grid[0, 0].yaxis, "Spent", self._units.currency)
        label_axis(grid[1, 0].yaxis, f"{self._units.effect}\nper {self._units.money(lump)} more")
        keys = [Patch(color=BLUE, label="Enough for this year"), Patch(color=ORANGE, label="More would help")]
        keys.append(grid[0, 0].plot([], [], color=INK, linewidth=1.2, label="Yearly limit")[0])
        figure.legend(handles=keys, loc="outside lower center", ncols=3)
        return Chart(grid[0, 0], f"Bars of yearly spending and shadow prices. {'. '.join(facts)}.")

    @styled()
    def shares(self, paths: Mapping[str, BudgetPath], budget: float) -> Chart:
        """A strip for each population and budget rule, filled in proportion to each treatment's share."""
        potential = self._options.groupby(GROUP, sort=False).effect.max()
        groups = potential.index[potential.rank(method="first", ascending=False) <= _MOST_POPULATIONS]
        title = "Who gets what as the budget grows"
        if len(groups) < len(potential):
            title += f" (the {len(groups)} of {len(potential):,} populations with most to gain)"
        figure = new_figure(title, 1.7 + 0.62 * len(groups))
        grid = figure.subplots(len(groups), len(paths), sharex="col", squeeze=False)
        for column, (label, path) in enumerate(paths.items()):
            right = _right_edge(path, budget)
            x = np.append(path.curve.budget, right)
            for axes, group in zip(grid[:, column], groups, strict=True):
                rows = self._options[self._options[GROUP] == group]
                shares = path.shares[rows.name].to_numpy()
                fills = _strip(axes, x, np.vstack([shares, shares[-1]]))
                if column == len(paths) - 1:
                    ever = np.any([other.shares[rows.name].any() for other in paths.values()], axis=0)
                    _key(
                        axes,
                        [
                            (fill, name)
                            for fill, name, shown in zip(fills, rows.treatment, ever, strict=True)
                            if shown
                        ],
                    )
                axes.axvline(budget, color=INK, linewidth=1, linestyle=(0, (2, 2)))
                axes.set_xlim(0, right)
                if not column:
                    axes.set_ylabel(wrapped(group, 26), rotation=0, ha="right", va="center", fontsize=9)
            grid[0, column].set_title(label, fontsize=10.5)
            self._budget_axis(grid[-1, column])
        figure.supxlabel(
            "A strip is a population. Grey is current care; a dotted line marks the budget if in range.",
            fontsize=9.5,
        )
        return Chart(
            grid[0, 0],
            f"{title}: each treatment's share against the budget, for {listing(groups)}, under {listing(paths)}.",
        )

    @styled()
    def prices(self, paths: Mapping[str, BudgetPath], budget: float) -> Chart | None:
        """The budget's shadow price and implied threshold. None if more money never buys anything."""
        highest = max(path.curve.shadow_price.max() for path in paths.values())
        if not highest:
            return None
        figure = new_figure("What one more unit of budget buys", 5.0)
        grid = figure.subplots(2, len(paths), sharex="col", sharey="row", squeeze=False)
        lump, facts = self._lump(highest), []
        thresholds = pd.concat([path.curve.implied_threshold for path in paths.values()]).dropna()
        log = thresholds.max() > 30 * thresholds.min()
        grid[1, 0].set_yscale("log" if log else "linear")
        for (label, path), upper, lower in zip(paths.items(), *grid, strict=True):
            curve, right = path.curve, _right_edge(path, budget)
            edges = np.append(curve.budget, right)
            upper.stairs(curve.shadow_price * lump, edges, baseline=None, color=BLUE, linewidth=1.8)
            lower.stairs(curve.implied_threshold[:-1], edges[:-1], baseline=None, color=ORANGE, linewidth=1.8)
            for axes in (upper, lower):
                axes.axvline(budget, color=INK, linewidth=1, linestyle=(0, (2, 2)))
                axes.grid(axis="y")
            upper.set(xlim=(0, right))
            upper.set_title(label, fontsize=10.5)
            self._budget_axis(lower)
            facts.append(f"{label}: it falls to zero at {self._units.price(curve.budget.iloc[-1])}")
        grid[0, 0].set_ylim(0, 1.08 * highest * lump)
        grid[1, 0].set_ylim(thresholds.min() / 2 if log else 0, thresholds.max() * (2 if log else 1.08))
        label_axis(grid[0, 0].yaxis, f"Shadow price\n({self._units.effect} per {self._units.money(lump)})")
        scale = ", log scale" if log else ""
        label_axis(
            grid[1, 0].yaxis,
            f"Implied threshold\n({self._units.currency} per {self._units.one_effect}{scale})",
        )
        return Chart(
            grid[0, 0],
            f"The shadow price per {number(lump)} of budget, and its implied threshold. {'. '.join(facts)}.",
        )

    def _budget_axis(self, axes: Axes) -> None:
        label_axis(axes.xaxis, "Budget", self._units.currency)
        axes.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 2.5, 5, 10]))

    @staticmethod
    def _lump(price: float) -> float:
        """A round sum of money that buys a readable amount of health."""
        return 1000.0 ** max(0, math.ceil(-math.log10(price) / 3)) if price > 0 else 1.0


def _right_edge(path: BudgetPath, budget: float) -> float:
    return 1.15 * path.curve.budget.iloc[-1] or max(budget, 1.0)


def _strip(axes: Axes, x: np.ndarray, shares: np.ndarray) -> list[Any]:
    fills = axes.stackplot(x, shares.T, colors=_FILLS, linewidth=0)
    axes.set(ylim=(0, 1), yticks=[], facecolor=PALE)
    axes.spines["left"].set_visible(False)
    return fills


def _key(axes: Axes, entries: list[tuple[Any, str]]) -> None:
    """Name a strip's treatments beside it."""
    if entries:
        names = [name if len(name) <= 16 else f"{name[:8]}…{name[-7:]}" for _, name in entries]
        legend = axes.legend(
            [fill for fill, _ in entries],
            [" "] * len(names),  # matplotlib would drop a name that starts with an underscore
            loc="center left",
            bbox_to_anchor=(1, 0.5),
            fontsize=8.5 if len(names) <= 3 else 7,
            handlelength=0.8,
            labelspacing=0.15,
            borderpad=0,
            ncols=math.ceil(len(names) / 4),
        )
        for text, name in zip(legend.get_texts(), names, strict=True):
            text.set_text(name)
