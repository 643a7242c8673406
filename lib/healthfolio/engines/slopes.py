"""How a linear programme's optimum changes with one of its limits."""

import math
from dataclasses import replace

import numpy as np

from healthfolio.engines.continuous import solve_continuous
from healthfolio.engines.programme import Programme, Vector, tie_margin, total
from healthfolio.errors import SolverError


def slope(programme: Programme, x: Vector, row: int, direction: int) -> float:
    """The optimum's slope just above (+1) or just below (-1) a row's limit, given an optimal ``x``.

    At a corner the solver's own price can be anything between the two slopes. So move the limit and solve
    again. The optimum is concave in the limit: if the price there explains the whole change, no corner
    lies between. The slope is infinite where the limit cannot be tightened at all.
    """
    size = abs(programme.limits[row]) or float(np.abs(programme.row(row)).max()) or 1.0
    for step in size * 2.0 ** -np.arange(8, 45, 4):
        limits = programme.limits.copy()
        limits[row] += direction * step
        moved = solve_continuous(replace(programme, limits=limits))
        if moved.x is None or moved.duals is None:
            continue
        expected = moved.duals[row] * (limits[row] - programme.limits[row])
        error = abs(total(programme.objective, moved.x - x) - expected)
        if error <= 1e-9 * abs(expected) + tie_margin(programme.objective, x) / 100:
            return float(moved.duals[row])
    if moved.status == "infeasible":
        return math.inf
    raise SolverError("A shadow price could not be confirmed by solving again.")
