"""Solve a 0-1 programme with few rows by listing the points near its linear relaxation.

Prices on the rows give a ceiling on the objective, and each variable that leaves its preferred side lowers
that ceiling by its reduced cost. So every point within some gap of the ceiling can be listed. If the best
feasible one is itself within the gap, it is proved best, and all its ties are in the list too.
"""

from dataclasses import replace

import numpy as np

from healthfolio.engines.highs import run_highs
from healthfolio.engines.programme import Programme, Vector, tie_margin, total
from healthfolio.errors import SolverError

_MOST_CELLS = 2_000_000  # points times rows; past this the solver is quicker
_MOST_FLIPS = 62  # the bits of an integer


def best_nearby(programme: Programme, cheapest: Vector) -> Vector | None:
    """The cheapest best point, or None if this method cannot settle the question."""
    try:
        duals = run_highs(replace(programme, integer=np.zeros_like(programme.integer))).duals
    except SolverError:
        return None
    if duals is None:
        return None
    reduced = programme.objective - programme.matrix.T @ duals
    side = (reduced > 0).astype(float)
    order = np.argsort(np.abs(reduced), kind="stable")
    prices, flips = np.abs(reduced)[order], (1 - 2 * side)[order]
    steps = programme.matrix[:, order[:_MOST_FLIPS]].toarray().T * flips[:_MOST_FLIPS, None]
    start, rounding = (
        programme.slack(side),
        1e-11 * (np.abs(programme.objective).sum() + duals @ np.abs(programme.limits)),
    )
    gap = max(prices[min(len(prices) - 1, 8 + int((duals > 0).sum()))], 4 * rounding)
    while gap > 0 and (prices <= gap).sum() <= _MOST_FLIPS:
        loss, slack, flipped = np.zeros(1), start[None], np.zeros(1, dtype=np.int64)
        # Dearest first, so that the list stays short until the last few variables double it.
        for k in reversed(range(int((prices <= gap).sum()))):
            grown = np.flatnonzero(loss <= gap - prices[k])
            if (len(loss) + len(grown)) * max(len(start), 4) > _MOST_CELLS:
                return None
            loss, flipped = (
                np.append(loss, loss[grown] + prices[k]),
                np.append(flipped, flipped[grown] | 1 << k),
            )
            slack = np.vstack([slack, slack[grown] - steps[k]])
        # Running sums are a little inexact, so this lets a few extra points in. Each is checked below.
        feasible = np.flatnonzero(
            (slack >= -1e-12 * (np.abs(start) + np.abs(steps).sum(axis=0)) - programme.noise).all(axis=1)
        )
        shortfall = loss[feasible] + slack[feasible] @ duals
        least = shortfall.min(initial=np.inf)
        if least + 2 * rounding > gap:
            if prices.sum() <= gap and not len(feasible):
                return None
            gap = min(1.4 * gap, least + 3 * rounding)
            continue
        close = flipped[feasible[shortfall <= least + rounding]]
        if len(close) * len(side) > _MOST_CELLS:
            return None
        points = np.tile(side, (len(close), 1))
        points[:, order[:_MOST_FLIPS]] += (close[:, None] >> np.arange(len(steps)) & 1) * flips[:_MOST_FLIPS]
        values = points @ programme.objective
        tied = points[values >= values.max() - tie_margin(programme.objective, points[values.argmax()])]
        best = min(tied, key=lambda x: (round(total(cheapest, x), 9), x.sum()))
        sound = not len(programme.broken(best)) and not len(programme.broken(points[values.argmax()]))
        return best if sound else None
    return None
