"""Phrases, tables and figures for weights that are known only in part."""

import textwrap
from collections import Counter
from collections.abc import Mapping
from itertools import pairwise
from string import ascii_uppercase
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.patches import Patch, PathPatch, Rectangle
from matplotlib.path import Path

from healthfolio.presentation.layers import depths, layered
from healthfolio.presentation.prose import Prose
from healthfolio.presentation.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALE,
    WIDTH,
    Chart,
    label_axis,
    new_axes,
    percentages,
    styled,
    wrapped,
)
from healthfolio.presentation.tables import Table, Tables
from healthfolio.units import Units, count, listing, number, percent
from healthfolio.weights.efficient import Efficient
from healthfolio.weights.groups import NO_CHANGE
from healthfolio.weights.ranking import QuasiOrder

_MOST_NODES, _MOST_ACROSS, _MOST_PORTFOLIOS = 36, 9, 25
_FATES: dict[str, dict[str, Any]] = {
    "Always bought": {"facecolor": BLUE, "edgecolor": BLUE},
    "May depend on the weights": {"facecolor": "white", "edgecolor": ORANGE, "linewidth": 1.6},
    "Never bought": {"facecolor": PALE, "edgecolor": PALE},
}
_STATUSES: dict[str, dict[str, Any]] = {
    "dominated": {"marker": ".", "color": GREY},
    "efficient": {"marker": "D", "color": ORANGE, "markerfacecolor": "white", "markersize": 7},
    "supported": {"marker": "s", "color": GREEN, "markersize": 7},
    "weight-efficient": {"marker": "o", "color": BLUE, "markersize": 9},
}


class GroupViews:
    def __init__(self, units: Units, table: pd.DataFrame, show: Tables, say: Prose) -> None:
        self._units, self._table, self._show, self._say = units, table, show, say
        self._groups = list(dict.fromkeys(table["group"]))

    def describe(self, portfolio: Mapping[str, str]) -> str:
        """``“both” for SER and SEC, and “cov” for MIT``."""
        say = self._say
        parts = [
            f"{option if option == NO_CHANGE else f'“{say.text(option)}”'} for "
            + listing((say.name(group) for group in portfolio if portfolio[group] == option), len(portfolio))
            for option in dict.fromkeys(portfolio.values())
        ]
        return "; ".join(parts) or "no change for any group"

    def options(self) -> Table:
        frame = self._table.set_index("group")[["option", "cost", "effect"]]
        return self._show.table(frame, "The options, each against no change.", cost="money").scrolling()

    def ranking(self, ranked: pd.DataFrame, caption: str) -> Table:
        frame = ranked[["replaces", "cost", "effect", "weighted_ratio", "share"]].rename(
            columns={"share": "funded", "weighted_ratio": f"cost per weighted {self._units.one_effect}"}
        )
        kinds = {"cost": "money", "funded": "share", frame.columns[3]: "price"}
        return self._show.table(frame, caption, **kinds).scrolling()

    def precedence(self, order: QuasiOrder) -> Table | None:
        """The quasi-order as a table, if its diagram cannot hold it all."""
        depth = depths(order.before.index.tolist(), order.covers)
        if not depth or len(_readable(order, depth)) == len(depth):
            return None
        names, fates = sorted(depth, key=depth.__getitem__), _fates(order)
        after = ["; ".join(a for a, b in order.covers if b == name) for name in names]
        frame = pd.DataFrame(
            {"comes straight after": after, "fate": map(fates.get, names)}, pd.Index(names, name="increment")
        )
        return self._show.table(frame, "The whole quasi-order, which is too large to draw.").scrolling()

    def portfolios(self, found: Efficient) -> Table:
        """The portfolios, by the groups on which they differ."""
        choices = found.choices.drop(columns=list(found.settled or ()))
        caption = (
            "The weight-efficient portfolios."
            if found.complete
            else "Some of the weight-efficient portfolios."
        )
        caption += " Groups on which they all agree are left out." * bool(found.settled)
        totals = {
            "Cost": found.totals.cost.map(self._units.money),
            self._units.effect: found.totals.effect.map(number),
        }
        if found.complete:
            totals["Best"] = found.totals.tie_only.map({True: "in a tie", False: "outright"})
        return self._numbered(pd.concat([choices, pd.DataFrame(totals)], axis=1), caption, list(totals)[:2])

    def proofs(self, found: Efficient) -> Table:
        caption = "For each portfolio, allowed weights under which nothing beats it, rounded."
        return self._numbered(found.weights.map(percent), caption, self._groups)

    @staticmethod
    def lettered(classified: pd.DataFrame) -> pd.DataFrame:
        """Call the weight-efficient portfolios A, B, C and so on, from left to right, and number the rest."""
        beaten, across = classified.status == "dominated", [next(iter(g.values())) for g in classified.gains]
        ordered = classified.iloc[np.lexsort([across, beaten])]
        labels = [*ascii_uppercase[: (~beaten).sum()], *map(str, range(1, beaten.sum() + 1))]
        return ordered.set_axis(pd.Index(labels, name="point"))

    @staticmethod
    def _numbered(frame: pd.DataFrame, caption: str, figures: list[str]) -> Table:
        if len(frame) > _MOST_PORTFOLIOS:
            caption += f" These are the {_MOST_PORTFOLIOS} of {len(frame):,} with the most unweighted health."
        frame = frame.head(_MOST_PORTFOLIOS).reset_index(names="No.", allow_duplicates=True)
        return Table(frame, caption, dict.fromkeys(figures, str))

    @styled()
    def hasse(self, order: QuasiOrder) -> Chart | None:
        """The quasi-order, from the top down. None if there are no increments."""
        depth = depths(order.before.index.tolist(), order.covers)
        if not depth:
            return None
        shown, title = _readable(order, depth), "What comes before what, whatever the weights"
        if len(shown) < len(depth):
            title += f" (only {len(shown)} of the {len(depth):,} increments fit)"
        among = order.before.loc[shown, shown].to_numpy()
        edges = [(shown[i], shown[j]) for i, j in np.argwhere(among & ~(among @ among))]
        places, routes = layered(shown, edges)
        reach = max(2, 0.55 + max(abs(x) for points in [places.values(), *routes] for x, _ in points))
        letters = int(WIDTH / (2 * reach) * 11.5)
        labels = {name: _node_label(name, letters) for name in shown}
        lines, levels = (
            max(text.count("\n") for text in labels.values()) + 1,
            max(y for _, y in places.values()) + 1,
        )
        box, step = 0.1 + 0.15 * lines, 0.6 + 0.15 * lines  # inches
        axes, half = new_axes(title, 1 + step * levels), box / step / 2
        for route in routes:
            spine = [(x, y + side * half) for x, y in route for side in (-1, 1)][1:-1]
            points = [spine[0]]
            for (x0, y0), (x1, y1) in pairwise(spine):
                points += [(x0, 0.8 * y0 + 0.2 * y1), (x1, 0.2 * y0 + 0.8 * y1), (x1, y1)]
            path = Path(points, [Path.MOVETO] + [Path.CURVE4] * (len(points) - 1))
            axes.add_patch(PathPatch(path, fill=False, edgecolor=GREY, linewidth=1))
        fates = _fates(order)
        for name, (x, y) in places.items():
            fate = fates[name]
            axes.add_patch(Rectangle((x - 0.41, y - half), 0.82, 2 * half, **_FATES[fate]))
            axes.text(
                x,
                y,
                labels[name],
                ha="center",
                va="center",
                size=9,
                color="white" if name in order.certain else INK,
            )
        axes.set(xlim=(-reach, reach), ylim=(levels - 0.6, -0.4))
        axes.set_axis_off()
        keys = [Patch(label=fate, **look) for fate, look in _FATES.items() if fate in fates.values()]
        axes.figure.legend(handles=keys, loc="outside lower center", ncols=3)
        return Chart(
            axes,
            f"A Hasse diagram of {count(len(shown), 'increment')} in {count(int(levels), 'level')}. Nothing always "
            f"precedes {listing(name for name in order.heads if name in shown)}. "
            f"Always bought: {listing(order.certain)}. Never bought: {listing(order.out_of_reach)}.",
        )

    @styled()
    def shares(self, shares: pd.Series, title: str, measure: str) -> Chart:
        """A bar for each group, divided among its options and no change. Settled groups are blue."""
        axes, facts = new_axes(title, 1.3 + 0.36 * len(self._groups)), []
        for row, group in enumerate(self._groups):
            own = shares[group].drop(NO_CHANGE, errors="ignore")
            parts = pd.concat([own, pd.Series({NO_CHANGE: 1 - own.sum()})]).round(12)
            parts, left = parts[parts > 0], 0.0
            for k, (option, share) in enumerate(parts.items()):
                colour = (
                    PALE if option == NO_CHANGE else BLUE if share == 1 else ("#F2B98C", "#F9DEC8")[k % 2]
                )
                axes.barh(row, share, 0.78, left=left, color=colour, edgecolor="white")
                room, text = int(share * 64), f"{option} {percent(share)}"
                if len(text) > room:
                    text = (
                        str(option)
                        if len(str(option)) <= room
                        else f"{str(option)[: room - 1]}…" * (room > 4)
                    )
                ink = "white" if colour == BLUE else INK
                axes.text(left + share / 2, row, text, ha="center", va="center", size=9, color=ink)
                left += share
            facts.append(f"{group}: {listing(f'{name} {percent(share)}' for name, share in parts.items())}")
        axes.set_yticks(range(len(self._groups)), [wrapped(group, 22) for group in self._groups])
        axes.set(xlim=(0, 1), ylim=(len(self._groups) - 0.5, -0.5), xlabel=measure)
        axes.xaxis.set_major_formatter(percentages())
        axes.tick_params(axis="y", length=0)
        return Chart(axes, f"{title}. {'; '.join(facts)}.")

    @styled()
    def two_groups(self, classified: pd.DataFrame, title: str, floor: float | None = None) -> Chart:
        """Portfolios by what each of two groups gains, with any floor on the first group's gain."""
        gains = pd.DataFrame(classified.gains.tolist(), classified.index)
        x, y = (gains[group] for group in self._groups)
        axes = new_axes(title, 4.6)
        edge = gains[classified.status.isin(["supported", "weight-efficient"])].sort_values(self._groups[0])
        axes.plot(*edge.to_numpy().T, color=PALE, linewidth=2)
        for status, look in _STATUSES.items():
            if (own := classified.status == status).any():
                axes.plot(
                    x[own],
                    y[own],
                    linestyle="none",
                    label="Efficient, unsupported" if status == "efficient" else status.capitalize(),
                    **look,
                )
        for label in classified.index[classified.status != "dominated"]:
            axes.annotate(label, (x[label], y[label]), (7, 5), textcoords="offset points", fontweight="bold")
        axes.margins(0.08)
        if floor is not None:
            left, right = axes.get_xlim()
            axes.axvspan(left, floor, color=PALE, alpha=0.35, linewidth=0)
            axes.axvline(floor, color=INK, linewidth=1, linestyle=(0, (2, 2)))
            axes.set_xlim(left, max(right, floor))
            axes.text(floor, 1.02, "Floor", transform=axes.get_xaxis_transform(), ha="center")
        for axis, group in zip((axes.xaxis, axes.yaxis), self._groups, strict=True):
            label_axis(axis, f"Gain to {group}", self._units.effect)
        axes.figure.legend(loc="outside lower center", ncols=4)
        facts = [
            f"{label} is {status}, at {number(x[label])} and {number(y[label])}"
            for label, status in classified.status[classified.status != "dominated"].items()
        ]
        return Chart(axes, f"{title}. Gains to {listing(self._groups)}: {'; '.join(facts)}.")


def _fates(order: QuasiOrder) -> dict[str, str]:
    always, depends, never = _FATES
    return {
        n: always if n in order.certain else never if n in order.out_of_reach else depends
        for n in order.before.index
    }


def _readable(order: QuasiOrder, depth: dict[str, int]) -> list[str]:
    """As many increments as fit, from the top. None is drawn without all that precedes it."""
    most = (
        _MOST_ACROSS if max(len(word) for name in depth for word in name.split()) <= 6 else _MOST_ACROSS - 3
    )
    shown: list[str] = []
    across: Counter[int] = Counter()
    for name in sorted(depth, key=depth.__getitem__):
        placed = all(a in shown for a, b in order.covers if b == name)
        if placed and len(shown) < _MOST_NODES and across[depth[name]] < most:
            shown.append(name)
            across[depth[name]] += 1
    return [name for name in order.before.index if name in shown]


def _node_label(name: str, letters: int) -> str:
    if len(name) <= letters:
        return name
    lines = []
    for part in name.split(" / ", 1):
        words = textwrap.wrap(part, letters, break_long_words=False)
        lines += words if len(words) <= 2 else [words[0], f"…{words[-1]}"]
    return "\n".join(line if len(line) <= letters + 1 else f"{line[:letters]}…" for line in lines)
