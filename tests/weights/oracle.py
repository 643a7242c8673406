"""Efficient portfolios the long way: list them all, discard the dominated, and solve a linear programme for each."""

import itertools

import numpy as np
import pandas as pd
from scipy.optimize import linprog

from tests.oracle import exact


def affordable(options, budget):
    """Each portfolio within the budget, its cost, and its gain for each group."""
    groups = list(dict.fromkeys(options["group"]))
    menus = [
        [(None, 0, 0.0)]
        + [(r.option, exact(r.cost), r.effect) for r in options[options["group"] == group].itertuples()]
        for group in groups
    ]
    if all(cost.denominator == 1 for menu in menus for _, cost, _ in menu):
        menus = [[(name, int(cost), gain) for name, cost, gain in menu] for menu in menus]
    limit = exact(budget)
    for picks in itertools.product(*menus):
        if (cost := sum(pick[1] for pick in picks)) <= limit:
            named = {group: pick[0] for group, pick in zip(groups, picks, strict=True) if pick[0]}
            yield named, cost, tuple(pick[2] for pick in picks)


def undominated(gains):
    left, kept = np.array(sorted(gains, key=sum, reverse=True)), []
    while len(left):
        kept.append(left[0])
        left = left[(left > left[0]).any(axis=1)]
    return np.array(kept)


def can_be_best(gain, rivals, rows):
    """Whether some positive weights with ``rows @ w >= 0`` make it best. Their scale is free, so each is 1 or more."""
    matrix = np.vstack([rivals - gain, -rows])
    return linprog(np.ones(len(gain)), matrix, np.zeros(len(matrix)), bounds=(1, None)).status == 0


def efficient(options, budget, rows):
    """From the gains of each efficient portfolio to the least that they can cost."""
    cheapest = {}
    for _, cost, gains in affordable(options, budget):
        cheapest[gains] = min(cost, cheapest.get(gains, cost))
    rivals = undominated(cheapest)
    return {tuple(gain): cheapest[tuple(gain)] for gain in rivals if can_be_best(gain, rivals, rows)}


def paper_rows():
    """The paper's weight set, written afresh for groups in the order of its table: course, then severity."""
    grid, unit = np.arange(9).reshape(3, 3), np.eye(9)
    steps = [unit[line[i + 1]] - unit[line[i]] for line in (*grid, *grid.T) for i in range(2)]
    return np.array([*steps, 12 * unit[0] - 1])


def random_case(rng):
    """Few distinct values, so that ties, savings and harms are common. Hidden weights keep the statements possible."""
    size = rng.randint(1, 4)
    groups = ["Rural poor", "Urban", "65+", "Rural"][:size]
    options = pd.DataFrame(
        [
            (group, name, rng.randint(-2, 9) / 10, rng.randint(-1, 7) / 10)
            for group in groups
            for name in "abc"[: rng.randint(1, 3)]
        ],
        columns=["group", "option", "cost", "effect"],
    )
    hidden, unit = np.array([rng.randint(1, 3) for _ in groups]), np.eye(size)
    statements, rows = [], []
    for _ in range(rng.randint(0, 4)):
        i, j, k = rng.randrange(size), rng.randrange(size), rng.randint(1, 3)
        left, right, row = rng.choice(
            [
                (groups[i], f"1/{k + 1}", (k + 1) * unit[i] - 1),
                *[(f"2 * {groups[i]}", f"{k} * {groups[j]}", 2 * unit[i] - k * unit[j])] * 2,
            ]
        )
        side = np.sign(row @ hidden)
        statements.append(f"{left} {['=', '>=', '<='][int(side)]} {right}")
        rows += [side * row] if side else [row, -row]
    return options, rng.randint(0, 4 * size) / 10, statements, np.array(rows).reshape(-1, size)
