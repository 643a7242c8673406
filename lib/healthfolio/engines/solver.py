"""Solve a programme and break its ties. This is what the rest of the package calls."""

import math
import time
from dataclasses import replace

import numpy as np

from healthfolio.engines.continuous import is_unique, optimal_face, solve_continuous
from healthfolio.engines.integer import narrow, solve_integer
from healthfolio.engines.programme import Programme, Solution, Vector, tie_margin, total
from healthfolio.errors import SolverError


def solve(programme: Programme, *, cheapest: Vector | None = None, time_limit: float = math.inf) -> Solution:
    """The best point and, among equally good ones, the one with the least ``cheapest @ x``.

    Every row holds at the point returned, and the same arrays always give the same point.
    """
    deadline = time.monotonic() + time_limit
    method = solve_integer if programme.is_integer else solve_continuous
    solution = method(programme, deadline)
    if solution.status == "time_limit":
        return _best_so_far(programme, solution)
    if solution.status != "optimal" or cheapest is None:
        return solution
    assert solution.x is not None
    target = total(programme.objective, solution.x) - tie_margin(programme.objective, solution.x)
    if programme.is_integer:
        tied = _cheapest_integer(programme, solution.x, target, cheapest, deadline)
    elif is_unique(programme, solution):
        tied = solution
    else:
        assert solution.duals is not None
        tied = solve_continuous(
            optimal_face(programme, solution.x, solution.duals).maximising(-cheapest), deadline
        )
    if (
        tied.x is not None
        and total(programme.objective, tied.x) >= target
        and total(cheapest, solution.x - tied.x) > 0
    ):
        solution = replace(solution, x=tied.x)
    assert solution.x is not None
    solution = replace(solution, x=_without_idlers(programme, solution.x, cheapest))
    return replace(solution, status="time_limit") if tied.status == "time_limit" else solution


def _cheapest_integer(
    programme: Programme, x: Vector, target: float, cost: Vector, deadline: float
) -> Solution:
    as_good = narrow(programme, target).with_rows(-programme.objective[None], -target)
    try:
        tied = solve_integer(as_good.maximising(-cost), deadline)
    except SolverError:
        tied = Solution("feasible")  # the sliver of equally good points was too thin to search; x is in it
    # Solve afresh for the divisible shares, so that the margin for ties is not spent on trimming them.
    settled = programme.fixing(programme.integer, x if tied.x is None else tied.x)
    return replace(tied, x=solve(settled, cheapest=cost).x)


def _without_idlers(programme: Programme, x: Vector, cost: Vector) -> Vector:
    """Leave out what has no value and no cost, unless a row needs it."""
    for j in np.flatnonzero((programme.objective == 0) & (cost == 0) & (x > programme.lower)):
        trial = np.where(np.arange(len(x)) == j, programme.lower, x)
        x = x if len(programme.broken(trial)) else trial
    return x


def _best_so_far(programme: Programme, solution: Solution) -> Solution:
    """Give a run that was cut short a finite bound and, if the rules allow it, the empty answer."""
    ceiling = total(programme.objective, np.where(programme.objective > 0, programme.upper, programme.lower))
    x = solution.x
    if x is None and not len(programme.broken(programme.lower)):
        x = programme.lower
    return Solution("time_limit", x, min(solution.bound, ceiling))
