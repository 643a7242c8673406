"""Many small convex hulls at once. Each set of points is a row, and each point starts with its cost and value."""

from typing import NamedTuple

import numpy as np

from healthfolio.engines.programme import TIE, Indices, Vector


class Hulls(NamedTuple):
    firsts: Indices
    starts: Vector
    """The place and the point at which each hull begins."""
    owners: Indices
    ends: Indices
    edges: Vector
    """For every edge, from the best buy to the worst: its set, the place where it ends, and its step."""


def hulls_of(points: Vector, noise: Vector) -> Hulls:
    """``noise`` has, for each set, the differences in cost and in value that count as none. Ties go to the first."""
    sets, size = points.shape[:2]
    handicap = np.arange(size) / (2 * size)
    order = np.argsort(points[..., 0] + handicap * noise[:, :1], axis=1, kind="stable")
    values = points[np.arange(sets)[:, None], order, 1]
    rises = np.ones(values.shape, dtype=bool)
    rises[:, 1:] = values[:, 1:] > np.maximum.accumulate(values, axis=1)[:, :-1] + noise[:, 1:]
    owners, places = np.nonzero(rises)[0], order[rises]
    kept = points[owners, places]
    # Drop each point that the next matches for cost, and then each that is no corner, until none is left to drop.
    while True:
        linked, steps = owners[1:] == owners[:-1], kept[1:] - kept[:-1]
        drop = np.append(linked & (steps[:, 0] <= noise[owners[1:], 0]), False)
        if not drop.any():
            ratios = np.divide(steps[:, 0], steps[:, 1], out=np.zeros(len(steps)), where=linked)
            drop[1:-1] = linked[1:] & linked[:-1] & (ratios[1:] <= ratios[:-1] * (1 + TIE))
        if not drop.any():
            break
        owners, places, kept = owners[~drop], places[~drop], kept[~drop]
    first, edges = np.append(True, ~linked), np.flatnonzero(linked)
    edges = edges[np.argsort(ratios[edges], kind="stable")]
    return Hulls(places[first], kept[first], owners[edges], places[edges + 1], steps[edges])


def padded(sets: list[Vector]) -> Vector:
    """Sets of unequal size as one array, with each one's last point repeated."""
    sizes = np.array([len(points) for points in sets])
    places = np.minimum(np.arange(sizes.max()), sizes[:, None] - 1)
    return np.concatenate(sets)[places + (np.cumsum(sizes) - sizes)[:, None]]


def chains(hulls: Hulls, each: int) -> Vector:
    """The corners of the sum of every ``each`` hulls in turn, padded."""
    starts, groups = hulls.starts.reshape(-1, each, hulls.starts.shape[1]).sum(axis=1), hulls.owners // each
    order = np.argsort(groups, kind="stable")
    ranks = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
    steps = np.zeros((len(starts), ranks.max(initial=-1) + 2, starts.shape[1]))
    steps[:, 0], steps[groups[order], ranks + 1] = starts, hulls.edges[order]
    return np.cumsum(steps, axis=1)
