"""One unchecked call to HiGHS through PuLP. Nothing else in the package imports either."""

import math
import time
from typing import Any

import highspy
import numpy as np
import pulp

from healthfolio.engines.digits import power_of_two
from healthfolio.engines.programme import Programme, Solution, Status, Vector, total
from healthfolio.errors import SolverError

_OPTIONS: dict[str, Any] = {
    "msg": False,
    "gapRel": 0,
    "gapAbs": 0,
    "mip_feasibility_tolerance": 1e-8,
    "primal_feasibility_tolerance": 1e-9,
    "optimality_tolerance": 1e-2,  # its last check cancels huge terms, and would disown sound answers
    # On portfolios these searches for a first answer take longer than the proof that they speed up.
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_allow_restart": False,
}
_ATTEMPTS: list[dict[str, Any]] = [
    {"presolve": "off"},
    {"presolve": "off", "simplex_strategy": 4},  # the primal method copes where huge prices stop the dual
    {"presolve": "off", "simplex_scale_strategy": 0, "primal_feasibility_tolerance": 1e-7},
    {"presolve": "on", "primal_feasibility_tolerance": 1e-6},
]
_STATUS: dict[Any, Status] = {
    highspy.HighsModelStatus.kOptimal: "optimal",
    highspy.HighsModelStatus.kInfeasible: "infeasible",
    highspy.HighsModelStatus.kTimeLimit: "time_limit",
}
_LARGEST_OBJECTIVE_TERM = 2.0**20  # the solver's tolerances are absolute, so a large scale is a fine one


def run_highs(programme: Programme, deadline: float = math.inf) -> Solution:
    """Solve to the solver's tolerances, with fixed variables left out and every row scaled."""
    free = np.flatnonzero(programme.free)
    x = np.where(programme.free, 0.0, programme.lower)
    limits = programme.slack(x) + (programme.noise / 2 if programme.is_integer else 0)
    matrix = programme.matrix[:, free]
    matrix.eliminate_zeros()
    used = np.diff(matrix.indptr) > 0
    if (programme.slack(x)[~used] < -programme.noise[~used]).any():
        return Solution("infeasible")
    constant = total(programme.objective, x)
    duals = np.zeros(len(limits))
    if not len(free):
        return Solution("optimal", x, constant, duals)

    # Minimising, and naming by position, avoid PuLP's flipped duals and its colliding names.
    model = pulp.LpProblem("programme", pulp.LpMinimize)
    variables = [
        model.add_variable(f"x{j:09}", _finite(low), _finite(high), "Integer" if whole else "Continuous")
        for j, low, high, whole in zip(
            free, programme.lower[free], programme.upper[free], programme.integer[free], strict=True
        )
    ]
    objective = programme.objective[free]
    scale = _LARGEST_OBJECTIVE_TERM / power_of_two(np.abs(objective).max() or 1.0)
    model.setObjective(pulp.LpAffineExpression(zip(variables, (-scale * objective).tolist(), strict=True)))
    constraints = {}
    for i in np.flatnonzero(used):
        span = slice(matrix.indptr[i], matrix.indptr[i + 1])
        size = _row_size(matrix.data[span])
        terms = zip(
            [variables[j] for j in matrix.indices[span]], (matrix.data[span] / size).tolist(), strict=True
        )
        constraint = pulp.LpConstraint(
            pulp.LpAffineExpression(terms), pulp.LpConstraintLE, rhs=limits[i] / size
        )
        model.addConstraint(constraint)
        constraints[i] = (constraint, size)

    status = _solve(model, deadline)
    if status == "infeasible":
        return Solution(status)
    info = model.solverModel.getInfo()
    if programme.is_integer:
        bound = constant - info.mip_dual_bound / scale
    else:
        bound = constant - info.objective_function_value / scale if status == "optimal" else math.inf
    if status != "optimal" and info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Solution(status, None, bound)
    x[free] = [variable.varValue for variable in variables]
    for i, (constraint, size) in constraints.items():
        duals[i] = max(0.0, -constraint.pi / size / scale)
    return Solution(status, x, bound, duals)


def _solve(model: pulp.LpProblem, deadline: float) -> Status:
    # PuLP calls a run that was cut short "Optimal", so the status is read from HiGHS itself.
    for retry in _ATTEMPTS:
        seconds = _finite(max(0.0, deadline - time.monotonic()))
        pulp.HiGHS(timeLimit=seconds, **(_OPTIONS | retry)).actualSolve(model)
        status = model.solverModel.getModelStatus()
        if status in _STATUS:
            return _STATUS[status]
    raise SolverError(
        f"The solver stopped without an answer ({model.solverModel.modelStatusToString(status)})."
    )


def _row_size(coefficients: Vector) -> float:
    """A divisor that centres a row's coefficients on 1."""
    sizes = np.abs(coefficients)
    return power_of_two(max(math.sqrt(sizes.min()) * math.sqrt(sizes.max()), sizes.max() / 2**24))


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
