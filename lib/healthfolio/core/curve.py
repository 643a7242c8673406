"""The most that each budget can buy."""

import heapq
import math
from collections.abc import Iterable

import numpy as np
import pandas as pd

from healthfolio.core.choices import as_choices
from healthfolio.core.conflict import explain
from healthfolio.core.model import Model, optimum
from healthfolio.core.objectives import Effect
from healthfolio.core.rules import Budget
from healthfolio.engines import frontier
from healthfolio.engines.parametric import trace_corners
from healthfolio.engines.programme import ROUNDING, TIE, Vector, total
from healthfolio.progress import progress

MOST_STEPS = 2_000_000
_MOST_WORK = 250_000_000  # steps times options: a large table gets fewer steps, not a long wait
_FEWEST_STEPS = 2_000

Point = tuple[float, float, float]  # budget, objective, effect


def budget_curve(model: Model, most_steps: int | None, most_solves: int, up_to: float) -> pd.DataFrame:
    table = _whole_curve(model, most_steps, most_solves, up_to)
    if up_to < math.inf:
        table = table.head(int((table.budget < up_to).sum()) + 1)
        table.attrs["up_to"] = up_to
    return table


def _whole_curve(model: Model, most_steps: int | None, most_solves: int, up_to: float) -> pd.DataFrame:
    own = min((rule.amount for rule in model.rules if isinstance(rule, Budget)), default=math.inf)
    model = _unbudgeted(model)
    choices = as_choices(model)
    divisible, indivisible = model.divisible.all(), not model.divisible.any()
    if choices is not None and all(choices.sets) and (divisible or indivisible):
        width = 2 if isinstance(model.objective, Effect) else 3
        sets = [choices.points[members, :width] for members in choices.sets]
        if divisible:
            return _table(model, frontier.sum_of_hulls(sets), "corners", 0.0)
        steps = most_steps or max(_FEWEST_STEPS, min(MOST_STEPS, _MOST_WORK // len(sets)))
        points, lost = frontier.sum_of_frontiers(sets, steps)
        return _table(model, points, "steps", lost)

    cheapest = optimum(model.programme.maximising(-model.variables.cost))
    if cheapest is None:
        raise explain(model)
    least = total(model.variables.cost, cheapest)
    # The problem's own budget is always solved, so that the curve cannot contradict the allocation.
    marks = sorted({least, max(least, up_to), *([own] if least < own < up_to else [])})
    known = [_best_at(model, budget) for budget in marks]
    if divisible:
        corners, lost = trace_corners(model.programme, model.variables.cost, known, most_solves)
        return _table(
            model, frontier.corners(_efficient([_point(model, x) for x in corners])), "corners", lost
        )
    found = [_point(model, x) for x in known]
    if indivisible:
        found, lost = _steps_by_solving(model, found, marks, most_solves)
        return _table(model, _efficient(found), "steps", lost)
    grid = np.linspace(found[0][0], found[-1][0], most_solves)[1:-1]
    points = _efficient(
        [*found, *(_point(model, _best_at(model, budget)) for budget in progress(grid, "Solving"))]
    )
    return _table(model, points, "samples", float(np.diff(points[:, 1]).max(initial=0)))


def sampled_curve(model: Model, budgets: Iterable[float]) -> pd.DataFrame:
    model = _unbudgeted(model)
    points = []
    for rule in progress([Budget(budget) for budget in budgets], "Solving"):
        best = model.with_rules([*model.rules, rule]).proved()
        points.append((rule.amount, best.objective, best.effect) if best else (rule.amount, np.nan, np.nan))
    return _table(model, np.array(points).reshape(-1, 3), "samples", 0.0)


def _unbudgeted(model: Model) -> Model:
    return model.without(*(rule for rule in model.rules if isinstance(rule, Budget)))


def _table(model: Model, points: Vector, shape: str, error_bound: float) -> pd.DataFrame:
    if isinstance(model.objective, Effect):
        table = pd.DataFrame({"budget": points[:, 0], "effect": points[:, 1]})
    else:
        table = pd.DataFrame({"budget": points[:, 0], "effect": points[:, 2], "objective": points[:, 1]})
    table.attrs.update(shape=shape, error_bound=error_bound)
    return table


def _point(model: Model, x: Vector) -> Point:
    variables = model.variables
    return total(variables.cost, x), total(model.programme.objective, x), total(variables.effect, x)


def _best_at(model: Model, budget: float) -> Vector:
    best = model.with_rules([*model.rules, *([Budget(budget)] if budget < math.inf else [])]).proved()
    assert best is not None
    return model.point(best)


def _efficient(points: list[Point]) -> Vector:
    array = np.array(points)
    array = array[frontier.pareto(array[:, 0], array[:, 1])]
    return array[np.r_[True, np.diff(array[:, 1]) > TIE * np.abs(array[1:, 1])]]


def _steps_by_solving(
    model: Model, known: list[Point], budgets: list[float], most_solves: int
) -> tuple[list[Point], float]:
    """Search the gap with the largest rise, halving it until it is clear of steps or solves run out."""
    hair = 4 * ROUNDING * np.abs(model.variables.cost).sum()
    # A gap has its rise, the step at each end, and the budget up to which the lower step is known to last.
    found = list(known)
    gaps = sorted(
        (a[1] - b[1], a, b, budget) for a, b, budget in zip(known, known[1:], budgets, strict=False)
    )
    for _ in progress(range(most_solves), "Solving"):
        if not gaps:
            break
        rise, left, right, flat_until = heapq.heappop(gaps)
        just_short = right[0] - hair
        if just_short <= flat_until:
            continue
        budget = just_short if flat_until > left[0] else (left[0] + just_short) / 2
        point = _point(model, _best_at(model, budget))
        if point[0] > left[0] + hair:
            found.append(point)
            heapq.heappush(gaps, (left[1] - point[1], left, point, flat_until))
            left, rise = point, point[1] - right[1]
        if budget < just_short:
            heapq.heappush(gaps, (rise, left, right, max(budget, np.nextafter(left[0], np.inf))))
    return found, -gaps[0][0] if gaps else 0.0
