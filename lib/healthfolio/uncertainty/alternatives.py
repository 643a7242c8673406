"""Choosing one of several alternatives, with no budget: acceptability, expected net benefit and EVPI."""

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real

import numpy as np
import pandas as pd

from healthfolio.engines.programme import ROUNDING, Mask, Vector
from healthfolio.errors import InputError
from healthfolio.progress import progress
from healthfolio.tables.cells import checked_list, checked_number
from healthfolio.uncertainty.draws import Draws, as_draws


@dataclass(frozen=True, eq=False)
class Acceptability:
    """Every table is indexed by threshold."""

    probability: pd.DataFrame
    """The acceptability curves: each option's probability of having the highest net benefit, with ties shared."""
    expected_net_benefit: pd.DataFrame
    envelope: pd.DataFrame
    """The ``option`` most likely to be best, and that ``probability``. Chalabi and Dowie call this the frontier."""
    frontier: pd.DataFrame
    """The ``option`` with the highest expected net benefit, and its ``probability`` of being best."""
    evpi: pd.Series
    """The expected value of perfect information, in money."""


def acceptability(draws: Draws | pd.DataFrame, thresholds: float | Iterable[float]) -> Acceptability:
    """Compare the listed options, of which exactly one must be chosen. Doing nothing counts only if it is listed.

    Where options tie for the envelope or the frontier, the cheapest in expectation is named.
    """
    draws = as_draws(draws)
    given = [thresholds] if isinstance(thresholds, Real) else checked_list(thresholds, "thresholds")
    index = pd.Index(sorted({checked_number(x, "The threshold", least=0) for x in given}), name="threshold")
    if index.empty:
        raise InputError("At least one threshold is needed.")
    chances, means, losses, winners = [], [], [], []
    cost, effect = draws.mean(draws.cost), draws.mean(draws.effect)
    preference = np.lexsort((draws.options.to_numpy(dtype=str), cost))
    for threshold in progress(index, "Thresholds"):
        benefit, mean = threshold * draws.effect - draws.cost, threshold * effect - cost
        best = _highest(benefit, np.abs(benefit) + 2 * np.abs(draws.cost))
        chance = draws.probability @ (best / best.sum(axis=1, keepdims=True))
        likeliest, chosen = (
            preference[_highest(score, size)[preference].argmax()]
            for score, size in ((chance, np.full(1, 1e3)), (mean, np.abs(mean) + 2 * np.abs(cost)))
        )
        chances.append(chance.clip(0, 1))
        means.append(mean)
        winners.append((likeliest, chosen))
        losses.append(
            draws.probability @ np.where(best[:, chosen], 0, benefit.max(axis=1) - benefit[:, chosen])
        )
    envelope, frontier = (
        pd.DataFrame(
            {"option": draws.options[picks], "probability": np.array(chances)[np.arange(len(index)), picks]},
            index,
        )
        for picks in np.array(winners).T
    )
    probability, expected = (pd.DataFrame(rows, index, draws.options) for rows in (chances, means))
    return Acceptability(probability, expected, envelope, frontier, pd.Series(losses, index, name="evpi"))


def _highest(values: Vector, sizes: Vector) -> Mask:
    """Which values tie for the highest, to within the rounding of terms of these sizes."""
    return values >= values.max(axis=-1, keepdims=True) - 2 * ROUNDING * sizes.max(axis=-1, keepdims=True)
