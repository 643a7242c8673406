import itertools

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from healthfolio.engines import frontier

point = st.tuples(st.integers(-5, 20), st.integers(-5, 20))
choices = st.lists(st.lists(point, min_size=1, max_size=4), min_size=1, max_size=4)


def efficient(points):
    points = set(points)
    return sorted(p for p in points if not any(q != p and q[0] <= p[0] and q[1] >= p[1] for q in points))


def totals(sets):
    return [tuple(map(sum, zip(*picked, strict=True))) for picked in itertools.product(*sets)]


@given(choices)
def test_a_sum_of_frontiers_is_exact_in_decimals(sets):
    points, lost = frontier.sum_of_frontiers([np.array(points) / 10 for points in sets], 1000)
    assert (points.tolist(), lost) == ((np.array(efficient(totals(sets))) / 10).tolist(), 0)


@given(choices)
def test_a_sum_of_hulls_is_the_least_concave_cover(sets):
    corners = frontier.sum_of_hulls([np.array(points, dtype=float) for points in sets])
    every = np.array(efficient(totals(sets)))
    assert set(map(tuple, corners)) <= set(map(tuple, every))
    assert (np.interp(every[:, 0], *corners.T) >= every[:, 1] - 1e-12).all()
    assert (np.diff(np.diff(corners[:, 1]) / np.diff(corners[:, 0])) < 0).all()


def test_thinning_keeps_the_ends_and_reports_its_loss():
    kept, lost = frontier.thin(np.arange(101.0), 11)
    assert (kept.tolist(), lost) == (list(range(0, 101, 10)), 9)
