"""Wait and see: the best portfolio in every draw, as if each could be known before choosing."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from joblib.parallel import LokyBackend, get_active_backend

from healthfolio.core.model import optimum
from healthfolio.core.problem import Problem
from healthfolio.core.rules import Threshold
from healthfolio.engines import knapsack
from healthfolio.engines.nearby import best_nearby
from healthfolio.engines.programme import Mask, Vector
from healthfolio.errors import InputError
from healthfolio.progress import progress
from healthfolio.tables.cells import checked_count
from healthfolio.uncertainty.draws import Draws
from healthfolio.uncertainty.scenarios import Scenarios

_BATCH_CELLS = 50_000  # draws times options, small enough to stay in the processor's cache
_SOLVER_BATCH = 25
_WORTH_SPREADING = 250  # solver calls; fewer are done sooner than workers can start


@dataclass(frozen=True, eq=False)
class WaitAndSee:
    """The optimum of each draw. A draw in which the rules cannot be met is kept, with NaN."""

    shares: pd.DataFrame
    """A row for each draw, and a column for each option."""
    objective: pd.Series
    cost: pd.Series
    effect: pd.Series
    probability: pd.Series
    """Of each draw."""

    @property
    def probability_infeasible(self) -> float:
        return round(float(self.probability[self.objective.isna()].sum()), 12)

    @property
    def mean_objective(self) -> float:
        """Over the feasible draws, as are the other summaries. NaN if there are none."""
        return float(self._weights @ self.objective.fillna(0))

    @property
    def mean_shares(self) -> pd.Series:
        """The mean of the optima. It need not be a portfolio that anyone could fund."""
        return (self._weights @ self.shares.fillna(0)).round(12)

    @property
    def probability_funded(self) -> pd.Series:
        """Each option's probability of a share above zero."""
        return (self._weights @ (self.shares > 0).astype(float)).round(12)

    def likeliest(self, n: int = 5, *, exact: bool = True) -> pd.DataFrame:
        """The shares of the ``n`` portfolios most likely to be optimal, indexed by that probability.

        With divisible options the marginal share can differ in every draw. ``exact=False`` then counts
        portfolios as one if they fund the same options in full and in part, and gives their mean shares.
        """
        weights = self._weights[self._weights > 0].to_numpy()
        shares = self.shares[self._weights > 0].to_numpy()
        keys = shares.round(9) if exact else (shares > 0).astype(np.int8) + (shares == 1)
        groups = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
        chances = np.bincount(groups, weights)
        top = np.argsort(-chances.round(12), kind="stable")[: checked_count(n, "n")]
        rows = [(weights[groups == k] @ shares[groups == k] / chances[k]).round(12) for k in top]
        return pd.DataFrame(rows, pd.Index(chances[top].round(12), name="probability"), self.shares.columns)

    @cached_property
    def _weights(self) -> pd.Series:
        feasible = self.probability.where(self.objective.notna(), 0)
        return feasible / feasible.sum()


def wait_and_see(problem: Problem, draws: Draws | pd.DataFrame, *, workers: int = -1) -> WaitAndSee:
    """Solve the problem with each draw's costs, effects and budget in place of its own.

    Draws under one budget are solved in batches, with no solver. Any that this leaves breaking another rule
    go to the solver, spread by joblib over ``workers`` processes (-1 for all cores). Inside
    ``joblib.parallel_config(backend="dask")`` they run on that cluster. The results are the same either way.
    """
    if not isinstance(workers, int) or not (workers > 0 or workers == -1):
        raise InputError(f"workers must be a whole number above 0, or -1 for all cores, not {workers!r}.")
    scenarios = Scenarios.of(problem, draws)
    size, options = len(scenarios.draws), scenarios.model.options
    x, unsolved = np.full((size, len(scenarios.variables.integer)), np.nan), np.ones(size, dtype=bool)
    divisible = scenarios.model.divisible
    if not scenarios.variables.members and divisible.all() == divisible.any():
        step = max(1, _BATCH_CELLS // len(options)) * (1 if divisible.all() else 4)
        batches = [slice(start, start + step) for start in range(0, size, step)]
        # NumPy releases the interpreter, so threads serve here and nothing need be copied.
        jobs = (delayed(_under_budget_alone)(scenarios.take(rows)) for rows in batches)
        results = Parallel(workers, require="sharedmem")(progress(jobs, "Batches of draws", len(batches)))
        for rows, (shares, again) in zip(batches, results, strict=True):
            x[rows], unsolved[rows] = shares, again
    if len(remaining := np.flatnonzero(unsolved)):
        groups = np.array_split(remaining, -(-len(remaining) // _SOLVER_BATCH))
        jobs = (delayed(_by_solver)(scenarios.take(rows)) for rows in groups)
        starts_processes = isinstance(get_active_backend()[0], LokyBackend)
        spread = Parallel(
            1 if workers == -1 and starts_processes and len(remaining) < _WORTH_SPREADING else workers
        )
        x[remaining] = np.vstack(spread(progress(jobs, "Batches for the solver", len(groups))))

    index, variables = scenarios.draws.index, scenarios.variables
    totals = {"objective": scenarios.values, "cost": variables.cost, "effect": variables.effect}
    return WaitAndSee(
        shares=pd.DataFrame(
            x.take(options.positions(options.index), axis=1), index, options.index, copy=False
        ),
        probability=pd.Series(scenarios.draws.probability, index, name="probability"),
        **{
            name: pd.Series(np.einsum("ij,ij->i", terms, x), index, name=name)
            for name, terms in totals.items()
        },
    )


def _under_budget_alone(scenarios: Scenarios) -> tuple[Vector, Mask]:
    """The best shares under the budget and any threshold, and the draws in which other rules reject them."""
    cost, value, model = scenarios.draws.cost, scenarios.values, scenarios.model
    if any(isinstance(rule, Threshold) for rule in model.rules):
        allowed = ~scenarios.ruled_out()
        cost, value = cost * allowed, value * allowed
    limit = np.minimum(scenarios.budget, np.abs(cost).sum(axis=1) + 1)
    if model.divisible.all():
        x, again = knapsack.fractional(cost, value, limit), np.zeros(len(cost), dtype=bool)
    else:
        x, again = knapsack.whole(cost, value, limit)
    if not all(isinstance(rule, Threshold) for rule in model.rules):
        again |= ~np.isnan(x[:, 0]) & ~scenarios.meets_other_rules(np.nan_to_num(x))
    return x, again


def _by_solver(scenarios: Scenarios) -> Vector:
    x = np.full(scenarios.variables.cost.shape, np.nan)
    for row in range(len(x)):
        model = scenarios.in_draw(row)
        best = best_nearby(model.programme, model.variables.cost) if model.variables.integer.all() else None
        if best is None:
            best = optimum(model.programme, cheapest=model.variables.cost)
        x[row] = np.nan if best is None else best
    return x
