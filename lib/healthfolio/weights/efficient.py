"""Indivisible options: every portfolio that is best for some weights in the set."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from healthfolio.core.choices import NOTHING
from healthfolio.core.problem import Problem
from healthfolio.engines.cones import Whole
from healthfolio.engines.programme import Indices
from healthfolio.errors import InputError
from healthfolio.progress import progress
from healthfolio.tables.cells import checked_count
from healthfolio.weights.choosing import best_picks
from healthfolio.weights.groups import Groups
from healthfolio.weights.search import Search
from healthfolio.weights.weight_set import Cone, WeightSet, normalised

_TRIALS = 50
_MOST_CLASSIFIED = 5_000


@dataclass(frozen=True, eq=False)
class Efficient:
    """The portfolios that some allowed weights make best, numbered from 1 in order of unweighted effect."""

    portfolios: list[dict[str, str]]
    """Each maps group to option, and leaves out groups with no change."""
    choices: pd.DataFrame
    """The same as a table, with a column for each group."""
    totals: pd.DataFrame
    """Each one's ``cost`` and ``effect``, and ``tie_only``: true if no allowed weights make it the only best."""
    weights: pd.DataFrame
    """For each, allowed weights under which nothing beats it."""
    complete: bool
    """False if the search passed its limit. The list then has only some of the portfolios, with no ``tie_only``."""
    core_index: pd.Series | None
    """The share of the portfolios that have each option, by group and option. None if the list is incomplete."""
    settled: dict[str, str] | None
    """The groups on which all the portfolios agree, with the option or ``no change``. None if incomplete."""


def efficient_portfolios(
    problem: Problem, weights: WeightSet | Iterable[str], *, limit: int = 20_000
) -> Efficient:
    """Every portfolio that is best for some weights in the set, ties included.

    Of portfolios that give every group the same gain, only the cheapest counts. If the search would have to hold
    more than ``limit`` partial portfolios, the result is marked as not ``complete``.
    """
    groups = Groups(problem)
    cone = Cone(weights, groups.names)
    picks = Search(groups, cone.corners).candidates(checked_count(limit, "The limit", 1))
    if picks is None:
        draws = cone.weight_set.sample(_TRIALS).to_numpy()[:, cone.order]
        draws = np.vstack([draws, normalised([cone.most_even])])
        found = {tuple(best_picks(groups, draw)): draw for draw in progress(draws, "Trying some weights")}
        return _result(groups, np.array(list(found)), np.array(list(found.values())), None)
    proofs = _proofs(groups, cone, picks)
    witnesses = normalised([point for point, _ in proofs.values()])
    return _result(groups, picks[list(proofs)], witnesses, [tied for _, tied in proofs.values()])


def _proofs(groups: Groups, cone: Cone, picks: Indices) -> dict[int, tuple[Whole, bool]]:
    """For each candidate that can be best, weights that make it so, and whether that takes a tie."""
    gains, proofs = groups.gains(picks), {}
    # A lead that is big enough to see. Weights can be scaled, so any lead is possible if one is.
    margin = 1 + max(int(np.ptp(menu.gain)) for menu in groups.menus) // 100
    standing = np.ones(len(gains), dtype=bool)
    for i in progress(range(len(gains) - 1, -1, -1), "Checking portfolios"):
        standing[i] = False  # one that is never best is no rival to the rest
        advantages = gains[i] - gains[standing]
        if (tie := cone.proof(advantages)[0]) is not None:
            outright = cone.proof(advantages, margin)[0]
            proofs[i], standing[i] = (outright or tie, outright is None), True
    return proofs


def _result(groups: Groups, picks: Indices, weights: np.ndarray, tied: list[bool] | None) -> Efficient:
    positions = groups.positions(picks)
    totals = pd.DataFrame([groups.totals(row) for row in positions], columns=["cost", "effect"])
    order = np.lexsort([*picks.T[::-1], totals.cost, -totals.effect])
    index = pd.RangeIndex(1, len(order) + 1, name="portfolio")
    choices = pd.DataFrame(groups.option_names(positions[order]), index, groups.names)
    core_index = settled = None
    if tied is not None:
        totals["tie_only"] = tied
        counts = np.bincount(positions[positions != NOTHING], minlength=len(groups.table))
        core_index = groups.by_option(counts / len(picks), "core_index")
        settled = {group: column.iloc[0] for group, column in choices.items() if column.nunique() == 1}
    return Efficient(
        [groups.portfolio(row) for row in positions[order]],
        choices,
        totals.iloc[order].set_axis(index),
        pd.DataFrame(weights[order], index, groups.names),
        tied is not None,
        core_index,
        settled,
    )


def classify_portfolios(problem: Problem, weights: WeightSet | Iterable[str]) -> pd.DataFrame:
    """List the affordable portfolios of a small problem, with the most that can be said for each.

    The columns are ``portfolio``, ``cost``, ``effect``, ``gains`` (by group) and ``status``: ``dominated``;
    ``efficient`` if no other is as good for every group and better for one; ``supported`` if some positive weights
    make it best; ``weight-efficient`` if some in the set do. Options dominated in their own group are left out.
    """
    groups = Groups(problem)
    sizes = [len(menu.cost) for menu in groups.menus]
    if math.prod(sizes) > _MOST_CLASSIFIED:
        raise InputError(
            f"There are {math.prod(sizes):,} portfolios, and at most {_MOST_CLASSIFIED:,} can be listed. "
            "Use efficient_portfolios(), which does not list them all."
        )
    picks = np.indices(sizes).reshape(len(sizes), -1).T
    picks = picks[groups.costs(picks) <= groups.limit]
    status = np.array(
        ["dominated" if (picks >= row).all(axis=1).sum() > 1 else "efficient" for row in picks], "O"
    )
    efficient = np.flatnonzero(status == "efficient")
    for label, statements in (("supported", ()), ("weight-efficient", weights)):
        status[efficient[list(_proofs(groups, Cone(statements, groups.names), picks[efficient]))]] = label
    rows = [
        (
            groups.portfolio(row),
            *groups.totals(row),
            dict(zip(groups.names, groups.points[row, 1].tolist(), strict=True)),
        )
        for row in groups.positions(picks)
    ]
    return pd.DataFrame(rows, columns=["portfolio", "cost", "effect", "gains"]).assign(status=status)
