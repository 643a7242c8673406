"""Phrases, tables and figures for one patient's strategies."""

import numpy as np
import pandas as pd

from healthfolio.engines.frontier import thin
from healthfolio.presentation.prose import Prose
from healthfolio.presentation.style import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    Chart,
    label_axis,
    new_axes,
    place_labels,
    styled,
)
from healthfolio.presentation.tables import Table
from healthfolio.presentation.trees import draw_tree
from healthfolio.screening.frontier import Strategies
from healthfolio.screening.model import STATES, CareModel
from healthfolio.screening.strategy import Strategy
from healthfolio.units import Units, count, number, percent

NO_TEST = "no test"
_MOST_ROWS = 25


class StrategyViews:
    tree = staticmethod(draw_tree)

    def __init__(self, units: Units, model: CareModel, say: Prose) -> None:
        self._units, self._model, self._say = units, model, say
        self._effect = units.heading

    def each(self, effect: float) -> str:
        """An effect per patient, with the further digits that it needs."""
        return f"{number(effect, 4)} {self._say.text(self._units.effect)}"

    def opening(self, found: Strategies, row: int) -> str:
        """``starts with “Risk score”`` or ``chooses “statin” with no test``."""
        if found.first[row]:
            return f"starts with {self._say.name(found.first[row])}"
        return f"chooses “{self._say.text(found[row].tree.treatment)}” with no test"

    @staticmethod
    def in_words(strategy: Strategy) -> str:
        lines = str(strategy).splitlines()
        more = [f"... and {len(lines) - 40:,} more lines, which are in results.json"] * (len(lines) > 40)
        return "\n".join(lines[:40] + more)

    def treatments(self) -> Table:
        model, columns, formats = self._model, {}, {}
        for label, values, look in (
            ("Cost", model.cost, self._units.money),
            (self._effect, model.effect, _fine),
        ):
            for k, state in enumerate(STATES):
                columns[f"{label} if {state}"], formats[f"{label} if {state}"] = values[:, k], look
        return Table(
            pd.DataFrame({"Treatment": model.treatments, **columns}), "The treatments, per patient.", formats
        )

    def tests(self) -> Table:
        rows = [
            (
                f"{test.name} ({self._units.money(test.cost)}{', repeatable' * test.repeatable})" * (i == 0),
                result,
                *test.chances[i],
            )
            for test in self._model.tests.values()
            for i, result in enumerate(test.results)
        ]
        frame = pd.DataFrame(rows, columns=["Test", "Result", "Chance if sick", "Chance if healthy"])
        caption = "The tests." if rows else "The model has no tests."
        return Table(frame, caption, dict.fromkeys(frame.columns[2:], percent)).scrolling()

    def strategies(self, found: Strategies) -> Table:
        kind = "strategies that the cost step keeps" if found.cost_bound else "Pareto optimal strategies"
        table, caption = found.table, f"The {kind}, per patient."
        if len(table) > _MOST_ROWS:
            table = table.iloc[np.linspace(0, len(table) - 1, _MOST_ROWS).round().astype(int)]
            caption += f" These are {_MOST_ROWS} of the {len(found):,}, evenly spread."
        frame = pd.DataFrame(
            {
                "No.": table.index + 1,
                "Starts with": table["first"].replace("", NO_TEST),
                "Cost": table.cost,
                self._effect: table.effect,
                "Treated": table.treated,
                "ICER": table.icer,
                "Under the hull by": table.under_hull.replace(0, np.nan),
            }
        )
        formats = {
            "Cost": self._units.money,
            self._effect: lambda value: f"{value:,.4f}",
            "Treated": percent,
            "ICER": self._units.price,
            "Under the hull by": _fine,
        }
        return Table(frame, f"{caption} “Treated” is any choice but “{self._model.no_treatment}”.", formats)

    @styled()
    def frontier(self, found: Strategies, title: str, lottery: int | None = None) -> Chart:
        """The strategies and their hull, with the ``lottery`` that costs the same as one of them."""
        table = found.table.iloc[thin(found.table.effect.to_numpy(), 2_000)[0]]
        on, under = table[table.under_hull == 0], table[table.under_hull > 0]
        axes, size = new_axes(title), 6.5 if len(table) <= 40 else 3
        axes.plot(on.cost, on.effect, "o-", color=BLUE, markersize=size, linewidth=1, label="On the hull")
        if len(under):
            axes.plot(
                under.cost, under.effect, "D", color=ORANGE, markersize=0.85 * size, label="Under the hull"
            )
        if lottery is not None:
            point = found.table.iloc[lottery]
            axes.plot(
                point.cost, point.effect + point.under_hull, "o", color=GREY, mfc="white", label="A lottery"
            )
        label_axis(axes.xaxis, "Expected cost per patient", self._units.currency)
        label_axis(axes.yaxis, f"Expected {self._units.effect} per patient")
        axes.margins(0.06)
        axes.grid()
        axes.legend(loc="lower right")
        if len(found) <= _MOST_ROWS:
            place_labels(
                axes,
                [(r.cost, r.effect, str(r.Index + 1), INK) for r in table.itertuples()],
                table[["cost", "effect"]].to_numpy(),
            )
        ends = [
            f"{self._units.money(r.cost)} for {_fine(r.effect)}" for r in table.iloc[[0, -1]].itertuples()
        ]
        return Chart(
            axes, f"{title}. Cost against effect at {count(len(found), 'point')}, from {' to '.join(ends)}."
        )


def _fine(value: float) -> str:
    return number(value, 4)
