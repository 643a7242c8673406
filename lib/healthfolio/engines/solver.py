"""Solve a programme and break its ties. This is what the rest of the package calls."""

import math
import time
from dataclasses import replace

import numpy as np

from healthfolio.engines.continuous import optimal_face, solve_continuous
from healthfolio.engines.integer import narrow, solve_integer
from healthfolio.engines.programme import Programme, Solution, Vector, tie_margin, total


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
    x = solution.x
    target = total(programme.objective, x) - tie_margin(programme.objective, x)
    if programme.is_integer:
        as_good = narrow(programme, target).with_rows(-programme.objective[None], -target)
        tied = solve_integer(as_good.maximising(-cheapest), deadline)
        if tied.x is not None:
            # The margin for ties must not be spent on trimming the divisible shares.
            tied = replace(tied, x=solve(programme.fixing(programme.integer, tied.x), cheapest=cheapest).x)
    else:
        assert solution.duals is not None
        tied = solve_continuous(optimal_face(programme, x, solution.duals).maximising(-cheapest), deadline)
    if tied.x is not None and total(programme.objective, tied.x) >= target:
        saves = total(cheapest, x - tied.x) > 0
        x = tied.x if saves else x
    return replace(solution, x=x, status="time_limit" if tied.status == "time_limit" else "optimal")


def _best_so_far(programme: Programme, solution: Solution) -> Solution:
    """Give a run that was cut short a finite bound and, if the rules allow it, the empty answer."""
    ceiling = total(programme.objective, np.where(programme.objective > 0, programme.upper, programme.lower))
    x = solution.x
    if x is None and not len(programme.broken(programme.lower)):
        x = programme.lower
    return Solution("time_limit", x, min(solution.bound, ceiling))
