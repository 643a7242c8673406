"""Sums of frontiers that remember what was taken from each.

A frontier here has rising costs in its first column and rising values in its second. A *pick* is a row of it.
"""

import math
from collections.abc import Sequence

import numpy as np

from healthfolio.engines.frontier import pareto
from healthfolio.engines.programme import Indices, Vector

_SORTING = 120  # the effort of sorting one point, where updating one cell of a grid takes 1
_MOST_POINTS = 4_000_000
_MOST_CELLS = 40_000_000


class TooMuch(Exception):
    """The effort allowed has run out."""


class Effort:
    """A limit on work that is counted and not timed, so that a request gets the same answer on every machine."""

    def __init__(self, allowed: float) -> None:
        self.left = allowed

    def spend(self, amount: float) -> None:
        self.left -= amount
        if self.left < 0:
            raise TooMuch


def clear_pareto(cost: Vector, value: Vector, noise: Vector) -> Indices:
    """As ``pareto``, but a difference in cost or value that is within ``noise`` is no difference."""
    kept = pareto(cost, value)
    kept = kept[np.concatenate([[True], value[kept[1:]] - value[kept[:-1]] > noise[1]])]
    return kept[np.concatenate([cost[kept[1:]] - cost[kept[:-1]] > noise[0], [True]])]


def pareto_picks(
    fronts: Sequence[Vector], slack: float, noise: Vector, effort: Effort
) -> tuple[Indices, float]:
    """Picks for the Pareto totals, a row each, and the most that they add to the cost of reaching any value.

    That is at most ``slack``. The cheapest total and the most valuable are always among them.
    """
    if slack > 0 and math.prod(len(front) for front in fronts) > 64:
        cells = sum(front[-1, 0] - front[0, 0] for front in fronts) / slack * len(fronts) / 0.6
        work = cells * sum(len(front) for front in fronts)
        if cells * len(fronts) <= _MOST_CELLS and work <= 4 * effort.left:
            return _on_grid(fronts, slack, effort), slack
    cost, value, trail = np.zeros(1), np.zeros(1), []
    order = sorted(range(len(fronts)), key=lambda k: len(fronts[k]))
    for k in order:
        size = len(cost)
        effort.spend(_SORTING * size * len(fronts[k]) if size * len(fronts[k]) <= _MOST_POINTS else math.inf)
        cost, value = (
            np.add.outer(fronts[k][:, 0], cost).ravel(),
            np.add.outer(fronts[k][:, 1], value).ravel(),
        )
        kept = clear_pareto(cost, value, noise)
        cost, value = cost[kept], value[kept]
        trail.append((kept, size))
    return retrace(trail, np.arange(len(cost)))[:, np.argsort(order)], 0.0


def retrace(trail: list[tuple[Indices, int]], places: Indices) -> Indices:
    """Picks for some final totals, from each stage's kept sums and the number of totals that it began with."""
    picks = np.empty((len(places), len(trail)), dtype=np.intp)
    for k, (kept, size) in reversed(list(enumerate(trail))):
        picks[:, k], places = np.divmod(kept[places], size)
    return picks


def _on_grid(fronts: Sequence[Vector], slack: float, effort: Effort) -> Indices:
    """Count costs in whole cells, rounding down, and find the best value for each number of cells.

    Rounding hides under one cell for each frontier, which takes 60% of the slack. Reading off only some of the
    cells takes the rest.
    """
    width = 0.6 * slack / len(fronts)
    order = sorted(range(len(fronts)), key=lambda k: fronts[k][-1, 0] - fronts[k][0, 0])
    best, stages = np.zeros(1), []
    for k in order:
        cells = ((fronts[k][:, 0] - fronts[k][0, 0]) / width).astype(np.intp)
        rows = np.searchsorted(cells, cells, side="right") - 1
        rows = np.flatnonzero(rows == np.arange(len(rows)))
        cells, values = cells[rows], fronts[k][rows, 1] - fronts[k][rows[0], 1]
        stages.append((k, rows, cells, values, best))
        size = len(best) + cells[-1]
        effort.spend(size * len(rows))
        before = np.empty(size)
        before[: len(best)], before[len(best) :] = best, best[-1]
        best = before.copy()
        for shift, value in zip(cells[1:].tolist(), values[1:].tolist(), strict=True):
            np.maximum(best[shift:], before[: size - shift] + value, out=best[shift:])
    places = np.arange(len(best) - 1, -1, -(1 + 2 * len(fronts) // 3))
    places = places[np.unique(best[places], return_index=True)[1]]
    picks = np.zeros((len(places) + 1, len(fronts)), dtype=np.intp)
    for k, rows, cells, values, before in stages[::-1]:
        effort.spend(10 * len(places) * len(rows) if len(places) * len(rows) <= _MOST_CELLS else math.inf)
        left = places[:, None] - cells
        choice = np.where(left < 0, -np.inf, before.take(left, mode="clip") + values).argmax(axis=1)
        picks[1:, k], places = rows[choice], places - cells[choice]
    return picks
