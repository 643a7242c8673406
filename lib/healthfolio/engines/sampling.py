"""Uniform points in a polytope, however thin."""

import numpy as np

from healthfolio.engines.programme import Vector
from healthfolio.progress import progress

_BATCH = 4096
_STRIDE = 2.0**-14  # of the polytope's spread
_SWEEPS = 30  # the tests find no bias left after these, on sets whose moments are known


def uniform_points(rows: Vector, corners: Vector, n: int, generator: np.random.Generator) -> Vector:
    """Points with ``rows @ x >= 0`` in the hull of ``corners``, by hit-and-run.

    Each point has a walk of its own. A step picks a line through it, and moves to a uniform place on that
    line inside the polytope. The lines follow the axes of the polytope's spread, which makes a thin one round.
    """
    centre = corners.mean(axis=0)
    axes = _axes(corners - centre, generator)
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


def _axes(offsets: Vector, generator: np.random.Generator) -> Vector:
    """Rows that span the offsets, scaled to their spread."""
    _, lengths, directions = np.linalg.svd(offsets, full_matrices=False)
    used = lengths > 1e-13 * np.sqrt(len(offsets))
    lengths, directions = lengths[used], directions[used]
    # Processors differ in the directions' signs, and in their choice where lengths tie. Turning them to face
    # random vectors cancels that, so that a seed gives the same points on any machine.
    turn = _rotation(directions @ generator.normal(size=directions.T.shape))
    return turn.T @ (lengths[:, None] * directions)


def _rotation(matrix: Vector) -> Vector:
    """The one orthogonal factor whose triangular partner has a positive diagonal."""
    orthogonal, triangular = np.linalg.qr(matrix)
    return orthogonal * np.sign(triangular.diagonal())


def _walk(
    walls: Vector, room: Vector, points: Vector, spread: Vector, generator: np.random.Generator
) -> Vector:
    size, n = points.shape
    slack = room[:, None] + walls @ points
    for sweep in range(1, _SWEEPS + 1):
        for direction in (spread @ _rotation(generator.normal(size=(size, size)))).T:
            rates = walls @ direction
            back = (slack[rates > 0] / rates[rates > 0, None]).min(axis=0)
            forward = (slack[rates < 0] / -rates[rates < 0, None]).min(axis=0)
            if sweep < _SWEEPS:
                # A walk magnifies rounding, which differs by machine, unless its steps are whole strides.
                behind, ahead = np.floor(back / _STRIDE), np.floor(forward / _STRIDE)
                steps = _STRIDE * (np.floor(generator.random(n) * (behind + ahead + 1)) - behind)
            else:
                steps = generator.random(n) * (back + forward) - back
            points += np.outer(direction, steps)
            slack += np.outer(rates, steps)
    return points
