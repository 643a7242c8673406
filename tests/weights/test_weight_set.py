import itertools
import random

import numpy as np
import pytest
from hypothesis import given
from scipy import stats

import healthfolio as hf
from healthfolio import datasets
from healthfolio.datasets import morton
from healthfolio.weights import WeightSet, weight_set
from tests.oracle import seeds
from tests.weights import oracle


def test_the_papers_set_has_19_corners_and_is_thin():
    weights = WeightSet(datasets.depression()["group"], morton.WEIGHT_RULES)
    assert len(weights.corners) == 19
    assert (weights.sample(2000).to_numpy() @ oracle.paper_rows().T > 0).all()


@given(seeds)
def test_corners_match_every_choice_of_tight_rows(seed):
    options, _, statements, rows = oracle.random_case(random.Random(seed))
    size = rows.shape[1]
    rows, expected = np.vstack([rows, np.eye(size)]), set()
    for tight in itertools.combinations(rows, size - 1):
        system = np.array([*tight, np.ones(size)])
        if abs(np.linalg.det(system)) > 1e-9 and (rows @ (w := np.linalg.inv(system)[:, -1]) > -1e-9).all():
            expected.add(tuple(w.round(9)))
    corners = WeightSet(options["group"], statements).corners.to_numpy()
    assert sorted(map(tuple, corners.round(9))) == sorted(expected)


@pytest.mark.parametrize(
    "statement",
    [
        "Rural poor >= 1.5 * Rural",
        "rural  POOR ≥ 1.5 Rural",
        "Rural * 3/2 <= Rural poor",
        "Rural poor / Rural >= 1.5",
        "2/3 >= Rural / 'Rural poor'",
        "Rural poor >= 60%",
        "0 <= Rural <= .4",
        "2 * (Rural poor - Rural) => Rural",
        "-Rural >= -4e-1",
    ],
)
def test_ways_to_say_one_thing(statement):
    assert WeightSet(["Rural", "Rural poor"], [statement]).ranges.loc["Rural"].tolist() == [0, 0.4]


@pytest.mark.parametrize(
    ("groups", "statement"),
    [
        (["0-14", "65+"], "0-14 >= 3 * 65+"),
        (["1", "2"], '"1" >= 3 * "2"'),
        (["1", "2"], '"1" >= 0.75'),
        (["Under-5 (rural)", "A/B"], "Under-5 (rural)>=3*A/B"),
        (["<5", "≥5"], "<5 >= 3 * ≥5"),
        (["É", "e"], "é>=3e"),
    ],
)
def test_awkward_names(groups, statement):
    assert WeightSet(groups, [statement]).ranges.least.tolist() == [0.75, 0]


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("Urbn >= Rural poor", "no group 'Urbn'. Did you mean 'Urban'"),
        ("Rural por >= Urban", "no group 'Rural por'. Did you mean 'Rural poor'"),
        ("Urban poor >= 0.1", "no group 'Urban poor'"),
        ("len('x') >= 1", "no group 'len'"),
        ("Urban > 0.1", "write >="),
        ("Urban >= 0,1", "decimal point"),
        ("Urban * Urban >= 0.1", "not linear"),
        ("1 / Urban + 1 >= 3", "not linear"),
        ("Urban / (Urban - 0.5) >= 1", "zero or negative"),
        ("Urban >= 1/0", "divides by zero"),
        ("Urban", "compares nothing"),
        ("Urban >=", "missing at the end"),
        ("(Urban >= 0.1", "not closed"),
        ("(" * 99 + "Urban", "too many brackets"),
        ("Urban ** 2 >= 0.1", "missing before"),
        ("0.5 >= 0.1", "names no group"),
        ("Urban >= 7", "could be a group or a number"),
        (3, "must be text"),
    ],
)
def test_a_bad_statement_is_refused_with_its_place(statement, message):
    with pytest.raises(hf.InputError, match=f"Statement 2 .*{message}"):
        WeightSet(["Urban", "Rural poor", "7"], ["Urban >= 0.01", statement])


@pytest.mark.parametrize(
    ("statements", "conflict"),
    [
        (["A >= B", "C <= 0.9", "B >= 2 * A"], [1, 3]),
        (["A >= 0.5", "A >= C", "B >= 0.5"], [1, 3]),
        (["A >= B", "C = 0"], [2]),
        (["A >= B", "B >= C", "A <= 0.99", "C >= 0.34"], [1, 2, 4]),
    ],
)
def test_a_contradiction_names_only_its_statements(statements, conflict):
    with pytest.raises(hf.InputError) as error:
        WeightSet([*"ABC"], statements)
    assert [i for i, text in enumerate(statements, start=1) if repr(text) in str(error.value)] == conflict


def test_too_many_corners_are_refused(monkeypatch):
    monkeypatch.setattr(weight_set, "MOST_CORNERS", 20)
    with pytest.raises(hf.InputError, match="more than 20 corners"):
        _ = WeightSet([*"ABCDEFG"], [f"{group} <= 0.3" for group in "ABCDEFG"]).corners


@pytest.mark.parametrize(("size", "spare"), [(3, 1), (12, 1), (6, 1e-6)])
def test_draws_have_the_moments_of_ordered_spacings(size, spare):
    """Sorted uniform weights are sums of a flat Dirichlet's parts, each divided by its rank."""
    groups, n = [f"g{k}" for k in range(size)], 8000
    weights = WeightSet(groups, [" >= ".join(groups), f"{groups[-1]} >= (1 - {spare}) / {size}"])
    draws = (weights.sample(n).to_numpy() - (1 - spare) / size) / spare
    mixing = np.triu(np.ones((size, size))) / np.arange(1, size + 1)
    variance = np.diag(mixing @ stats.dirichlet(np.ones(size)).cov() @ mixing.T)
    assert (abs(draws.mean(axis=0) - mixing.mean(axis=1)) < 4 * np.sqrt(variance / n)).all()
    assert draws.var(axis=0) == pytest.approx(variance, rel=0.1)
    assert stats.kstest(size * draws[:, -1], stats.beta(1, size - 1).cdf).pvalue > 0.001


def test_draws_keep_to_equations_and_to_their_seed():
    weights = WeightSet([*"ABC"], ["A >= 2 B", "A <= 2 B"])
    draws = weights.sample(3000, seed=4)
    assert draws.A.tolist() == pytest.approx((2 * draws.B).tolist())
    assert stats.kstest(draws.C, "uniform").pvalue > 0.001
    assert draws.equals(weights.sample(3000, seed=4)) and not draws.equals(weights.sample(3000, seed=5))
    assert WeightSet([*"AB"], ["A = 0.25"]).sample(2).to_numpy().tolist() == [[0.25, 0.75]] * 2


@pytest.mark.parametrize("statements", [morton.WEIGHT_RULES, [], ["MIT = SEC", "MOR >= MIC"]])
def test_a_seed_gives_the_same_draws_whichever_singular_vectors_a_processor_picks(monkeypatch, statements):
    weights = WeightSet(morton.EXAMPLE_WEIGHTS.keys(), statements)
    expected, svd = weights.sample(500).to_numpy(), np.linalg.svd

    def as_valid(matrix, **settings):
        rows, columns = (stats.ortho_group.rvs(size, random_state=0) for size in matrix.shape)
        left, lengths, right = svd(rows @ matrix @ columns, **settings)
        return rows.T @ left, lengths, right @ columns.T

    monkeypatch.setattr(np.linalg, "svd", as_valid)
    assert weights.sample(500).to_numpy() == pytest.approx(expected, abs=1e-9)


def test_given_weights_are_checked_against_the_statements():
    weights = WeightSet(morton.EXAMPLE_WEIGHTS.keys(), morton.WEIGHT_RULES)
    assert weights.allows(morton.EXAMPLE_WEIGHTS) and not weights.allows(
        morton.EXAMPLE_WEIGHTS | {"SEC": 0.17}
    )
