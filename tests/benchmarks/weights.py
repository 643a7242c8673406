"""Efficient portfolios, against enumeration and at a size that enumeration cannot reach."""

from functools import partial

import numpy as np
import pandas as pd

import healthfolio as hf
from healthfolio import datasets, weights
from healthfolio.datasets import morton
from tests.benchmarks.harness import Result, peak_gigabytes, timed
from tests.weights import oracle


def search(options, budget):
    found = weights.efficient_portfolios(
        weights.group_problem(options).add(hf.Budget(budget)), morton.WEIGHT_RULES
    )
    assert found.complete
    return found


def large(hard):
    rng = np.random.default_rng(0)
    cost = np.sort(rng.uniform(1, 40, (9, 8)).round(1))
    effect = cost / 8 * rng.uniform(0.9, 1.1, (9, 8)) if hard else np.sort(rng.uniform(0.1, 5, (9, 8)))
    groups = np.repeat(datasets.depression()["group"].unique(), 8)
    columns = {"option": [*"abcdefgh"] * 9, "cost": cost.ravel(), "effect": effect.ravel().round(2)}
    return search(pd.DataFrame({"group": groups, **columns}), 150)


def results():
    options = datasets.depression()
    ours, found = timed(search, options, morton.BUDGET)
    theirs, listed = timed(oracle.efficient, options, morton.BUDGET, oracle.paper_rows(), repeats=1)
    assert sorted(found.totals.cost) == sorted(listed.values())
    yield Result(
        "Efficient portfolios for depression, against enumeration", theirs / ours, "times faster", at_least=20
    )
    for hard in (False, True):
        seconds, found = timed(large, hard, repeats=1)
        yield Result(
            f"9 groups of 8 options, {'hard' if hard else 'random'} ({len(found.portfolios)} efficient)",
            seconds,
            "seconds",
        )
    yield Result("Peak memory for the hard one", peak_gigabytes(partial(large, True)), "GB", at_most=2)
