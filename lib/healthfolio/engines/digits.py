"""Rewrite rows so that the solver's tolerances cannot decide the answer.

A portfolio that is a cent over a budget of millions lies on the edge of those tolerances. The solver may
then accept it or, worse, discard good answers along with it. In a row of small whole numbers every 0-1
point is clearly in or clearly out, so those are the rows it is given.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from healthfolio.engines.programme import Programme, Vector

_LEADING = 2.0**20  # a row's largest coefficient is rounded to about this many units
_SPAN = 2.0**15  # with coefficients a million times apart in one row, the solver misses answers


def in_whole_numbers(programme: Programme, exact: set[int], base: float) -> Programme:
    """The programme for the solver: rows in ``exact`` in full, and the rest to their leading digits.

    Rounding only ever loosens a row, so an answer that also meets the true rows is the true answer.
    """
    rewritten = np.zeros(len(programme.limits), dtype=bool)
    settled = np.where(programme.free, 0, programme.lower)
    limits = programme.slack(settled) + programme.noise / 2
    result = programme
    for number in _awkward_rows(programme):
        row = np.where(programme.free, programme.row(number), 0)
        whole, limit, noise = np.where(programme.integer, row, 0), limits[number], programme.noise[number]
        if (row != whole).any():
            if _is_wide(row):
                result, rewritten[number] = _with_sum(result, row, limit, noise, base), True
            least = np.where(row > 0, programme.lower, programme.upper) @ (row - whole)
            if whole.clip(0).sum() > limit - least:
                result = _with_sum(result, whole, limit - least, noise, base)
        elif number in exact:
            result, rewritten[number] = _with_sum(result, row, limit, noise, base), True
        elif row.any():
            result, rewritten[number] = _with_leading_digits(result, row, limit), True
    keep = np.setdiff1d(np.arange(len(result.limits)), np.flatnonzero(rewritten))
    return replace(result, matrix=result.matrix[keep], limits=result.limits[keep])


def power_of_two(value: float) -> float:
    """The next one above ``value``. Scaling by it changes no digit."""
    return math.ldexp(1, math.frexp(value)[1])


def _awkward_rows(programme: Programme) -> list[int]:
    """All but the rows that hold small whole numbers already, as counts do."""
    entries = sparse.coo_array(programme.matrix)
    awkward = programme.free[entries.col] & ((entries.data % 1 != 0) | (np.abs(entries.data) > _SPAN))
    limits = programme.slack(np.where(programme.free, 0, programme.lower))
    return np.union1d(entries.row[awkward], np.flatnonzero(limits % 1 != 0)).tolist()


def _with_leading_digits(programme: Programme, row: Vector, limit: float) -> Programme:
    """Add a row rounded down. Trifling costs are taken as free, and trifling savings as already made."""
    top = power_of_two(np.abs(row).max())
    unit, trifling = top / _LEADING, np.abs(row) < top / _SPAN
    limit -= np.minimum(row[trifling], 0).sum()
    leading = _padded(np.where(trifling, 0, np.floor(row / unit)), programme)
    return programme.with_rows(leading[None], math.floor(limit / unit))


def _with_sum(programme: Programme, row: Vector, limit: float, noise: float, base: float) -> Programme:
    """Add a row as in long addition: a row for each digit in ``base``, joined by carries.

    Carries are whole numbers until a divisible variable enters the sum.
    """
    row = _padded(row, programme)
    unit = power_of_two(np.abs(row).max()) / base
    while row.any():
        if not row[~programme.integer].any() and (unit * len(row) < noise or not (row % unit).any()):
            return programme.with_rows(np.floor(row / unit)[None], math.floor(limit / unit))
        if row[~programme.integer].any() and not _is_wide(row):
            return programme.with_rows(row[None], limit)
        real = np.where(np.abs(row) >= unit, row / unit, 0)
        digits, room = np.where(programme.integer, np.round(row / unit), real), round(limit / unit)
        row, limit = row - digits * unit, limit - room * unit
        ends = np.array([row * programme.lower, row * programme.upper])
        least, most = (math.ceil((end.sum() - limit) / unit) for end in (ends.min(axis=0), ends.max(axis=0)))
        whole = not digits[~programme.integer].any()
        programme = programme.with_columns((len(programme.limits), 1), least - 1, most, integer=whole)
        programme = programme.with_rows(np.append(digits, 1)[None], room)
        row, unit = np.append(np.where(np.abs(row) * len(row) < noise / 4, 0, row), -unit), unit / base
    return programme


def _is_wide(row: Vector) -> bool:
    sizes = np.abs(row[row != 0])
    return bool(sizes.max() > _SPAN * sizes.min())


def _padded(row: Vector, programme: Programme) -> Vector:
    return np.pad(row, (0, len(programme.objective) - len(row)))
