"""Programmes with 0-1 variables, solved so that the rounded answer holds in the caller's numbers."""

import math
from dataclasses import replace

import numpy as np

from healthfolio.engines.continuous import solve_continuous
from healthfolio.engines.digits import in_whole_numbers
from healthfolio.engines.highs import run_highs
from healthfolio.engines.programme import Programme, Solution, Vector, tie_margin, total
from healthfolio.errors import SolverError

_MOST_REPAIRS = 100
_SIMPLE_REPAIRS = 3  # ruling out a few answers one by one is quicker than writing a row in full


def solve_integer(programme: Programme, deadline: float = math.inf) -> Solution:
    """The best answer that holds once it is rounded."""
    solution, delicate = _search(programme, 2.0**14, None, deadline)
    if delicate and solution.status in ("optimal", "infeasible"):
        # The solver's own cuts can undo the care taken over long rows, so ask again in another base.
        solution, _ = _search(programme, 2.0**9, solution.x, deadline)
    return solution


def _search(programme: Programme, base: float, best: Vector | None, deadline: float) -> tuple[Solution, bool]:
    """Solve, round, check and rule out, until an answer stands. Also say if a row needed carries."""
    size = len(programme.objective)
    working, exact = programme, set[int]()
    value = -math.inf if best is None else total(programme.objective, best)
    for repairs in range(_MOST_REPAIRS):
        rewritten = in_whole_numbers(working, exact, base)
        delicate = len(rewritten.objective) > size
        found = run_highs(rewritten, deadline)
        if found.x is None:
            proved = found.status == "infeasible" and best is not None
            return Solution("optimal", best, value) if proved else replace(found, x=best), delicate
        rounded = np.where(programme.integer, found.x[:size].round() + 0.0, found.x[:size])
        x = solve_continuous(programme.fixing(programme.integer, rounded)).x
        if x is not None and total(programme.objective, x) > value:
            best, value = x, total(programme.objective, x)
        if found.status == "time_limit":
            return Solution("time_limit", best, max(found.bound, value)), delicate
        if best is not None and found.bound <= value + tie_margin(programme.objective, best):
            return Solution("optimal", best, value), delicate
        if repairs >= _SIMPLE_REPAIRS:
            exact.update(programme.broken(rounded).tolist())
        working = working.excluding(rounded, programme.integer & programme.free)
    return Solution("feasible", best, found.bound), delicate


def narrow(programme: Programme, target: float) -> Programme:
    """Fix the 0-1 variables that have one value in every answer worth ``target`` or more.

    Any prices on the rows bound the objective. A variable whose reduced cost exceeds the room between
    that bound and the target cannot change sides.
    """
    try:
        duals = run_highs(replace(programme, integer=np.zeros_like(programme.integer))).duals
    except SolverError:
        duals = None  # narrowing only saves time
    if duals is None:
        return programme
    reduced = programme.objective - programme.matrix.T @ duals
    side = np.where(reduced > 0, programme.upper, programme.lower)
    bound = total(duals, programme.limits) + total(reduced, side)
    terms = np.abs(programme.objective).sum() + (abs(programme.matrix).T @ duals).sum()
    return programme.fixing(programme.integer & (np.abs(reduced) > bound - target + 1e-11 * terms), side)
