"""Uniform points in a polytope, however thin."""

import numpy as np

from healthfolio.engines.programme import Vector
from healthfolio.progress import progress

_BATCH = 4096
_SWEEPS = 30  # the tests find no bias left after these, on sets whose moments are known


def uniform_points(rows: Vector, corners: Vector, n: int, generator: np.random.Generator) -> Vector:
    """Points with ``rows @ x >= 0`` in the hull of ``corners``, by hit-and-run.

    Each point has a walk of its own. A step picks a line through it, and moves to a uniform place on that
    line inside the polytope. The lines follow the axes of the polytope's spread, which makes a thin one round.
    """
    centre = corners.mean(axis=0)
    _, lengths, axes = np.linalg.svd(corners - centre, full_matrices=False)
    axes = (lengths[:, None] * axes)[lengths > 1e-13 * np.sqrt(len(corners))]
    if not len(axes):
        return np.tile(centre, (n, 1))
    walls, room = rows @ axes.T, rows @ centre
    # Corners can crowd at one end, so a trial run measures the spread of the volume itself.
    trial = _walk(walls, room, np.zeros((len(axes), 50 * len(axes))), np.eye(len(axes)), generator)
    spread = np.linalg.cholesky(np.atleast_2d(np.cov(trial)))
    batches = []
    for start in progress(range(0, n, _BATCH), "Drawing weights"):
        starts = trial[:, np.arange(start, min(n, start + _BATCH)) % trial.shape[1]]
        batches.append(_walk(walls, room, starts, spread, generator))
    return centre + np.hstack(batches).T @ axes


def _walk(
    walls: Vector, room: Vector, points: Vector, spread: Vector, generator: np.random.Generator
) -> Vector:
    size, n = points.shape
    slack = room[:, None] + walls @ points
    for _ in range(_SWEEPS):
        for direction in (spread @ np.linalg.qr(generator.normal(size=(size, size)))[0]).T:
            rates = walls @ direction
            back = (slack[rates > 0] / rates[rates > 0, None]).min(axis=0)
            forward = (slack[rates < 0] / -rates[rates < 0, None]).min(axis=0)
            steps = generator.random(n) * (back + forward) - back
            points += np.outer(direction, steps)
            slack += np.outer(rates, steps)
    return points
