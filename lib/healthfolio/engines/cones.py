"""Small systems of linear inequalities in whole-number arithmetic, for questions that turn on an exact tie."""

import math
from collections.abc import Sequence
from fractions import Fraction
from operator import mul
from typing import Any

import numpy as np
from numpy.typing import NDArray

Whole = list[int]
_CELLS = 4_000_000  # in the largest temporary array


def dot(a: Sequence[int], b: Sequence[int]) -> int:
    return sum(map(mul, a, b))


def whole_numbers(values: Sequence[Fraction] | Sequence[int]) -> Whole:
    """The smallest whole numbers that are in the same proportions."""
    multiple = math.lcm(*(value.denominator for value in values))
    whole = [int(value * multiple) for value in values]
    divisor = math.gcd(*whole) or 1
    return [value // divisor for value in whole]


def least_point(rows: NDArray[Any], bounds: NDArray[Any]) -> tuple[Whole | None, list[int]]:
    """The proportions of the ``x >= 1`` with the least sum that has ``rows @ x >= bounds``.

    If there is none, the second result lists rows that cannot all hold. This is the dual simplex method, with
    the inverse of the basis held as whole ``columns`` over one ``divisor``.
    """
    size = rows.shape[1]
    rows = np.vstack([np.eye(size, dtype=rows.dtype), rows])
    bounds = np.append(np.ones(size, dtype=bounds.dtype), bounds)
    lengths = np.maximum(np.abs(rows).max(axis=1), 1)
    unit_rows, unit_bounds = (rows / lengths[:, None]).astype(float), (bounds / lengths).astype(float)
    basis, columns, divisor = list(range(size)), rows[:size].tolist(), 1
    while True:
        limits = bounds[basis].tolist()
        x = [dot(entries, limits) for entries in zip(*columns, strict=True)]
        total = sum(x)
        # Floating point only picks out the rows that could fail. Whole numbers decide.
        slack = unit_rows @ np.array([value / total for value in x]) - unit_bounds * (divisor / total)
        slack[basis] = np.inf
        doubtful = np.flatnonzero(slack < 1e-12)
        for entering in doubtful[np.argsort(slack[doubtful], kind="stable")].tolist():
            row = rows[entering].tolist()
            if dot(row, x) < int(bounds[entering]) * divisor:
                break
        else:
            return whole_numbers(x), []
        parts = [dot(row, column) for column in columns]
        ratios = {i: Fraction(sum(columns[i]), part) for i, part in enumerate(parts) if part > 0}
        if not ratios:
            conflict = [entering, *(basis[i] for i, part in enumerate(parts) if part < 0)]
            return None, sorted(i - size for i in conflict if i >= size)
        least = min(ratios.values())
        tied = [i for i, ratio in ratios.items() if ratio == least]
        # Breaking ties lexicographically rules out cycling.
        out = (
            tied[0]
            if len(tied) == 1
            else min(tied, key=lambda i: [Fraction(v, parts[i]) for v in columns[i]])
        )
        columns = [
            column
            if i == out
            else [
                (parts[out] * a - parts[i] * b) // divisor for a, b in zip(column, columns[out], strict=True)
            ]
            for i, column in enumerate(columns)
        ]
        basis[out], divisor = entering, parts[out]


def extreme_rays(rows: Sequence[Whole], size: int, most: int) -> list[Whole] | None:
    """The edges of the cone ``x >= 0``, ``rows @ x >= 0``, or None if they grow past ``most``.

    This is the double description method: cut by one row at a time, and join the neighbours that it parts.
    """
    rays: list[Whole] = np.eye(size, dtype=int).tolist()
    tight = ~np.eye(size, dtype=bool)
    for row in rows:
        sides = [dot(row, ray) for ray in rays]
        signs = np.array([(side > 0) - (side < 0) for side in sides])
        pairs = _neighbours(tight, np.flatnonzero(signs > 0), np.flatnonzero(signs < 0), size)
        kept = np.flatnonzero(signs >= 0)
        if len(kept) + len(pairs) > most:
            return None
        rays = [rays[i] for i in kept] + [
            whole_numbers([sides[i] * b - sides[j] * a for a, b in zip(rays[i], rays[j], strict=True)])
            for i, j in pairs.tolist()
        ]
        tight = np.column_stack(
            [
                np.vstack([tight[kept], tight[pairs[:, 0]] & tight[pairs[:, 1]]]),
                np.r_[signs[kept] == 0, np.ones(len(pairs), dtype=bool)],
            ]
        )
    return rays


def _neighbours(tight: NDArray[np.bool_], inside: Any, outside: Any, size: int) -> NDArray[np.intp]:
    """Two rays are neighbours if no third one lies on every face that they share."""
    on, off = tight.astype(np.float32), (~tight).astype(np.float32)
    i, j = np.nonzero(on[inside] @ on[outside].T >= size - 2)
    pairs = np.column_stack([inside[i], outside[j]])
    batches = np.array_split(pairs, 1 + len(pairs) * len(tight) // _CELLS)
    return np.concatenate(
        [batch[((on[batch[:, 0]] * on[batch[:, 1]]) @ off.T == 0).sum(axis=1) == 2] for batch in batches]
    )
