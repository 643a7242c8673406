"""Converge3 (2019), and outside data with known answers."""

import numpy as np
import pandas as pd
import pytest

import healthfolio as hf
from healthfolio.datasets import converge3
from healthfolio.datasets.outside import DAMPACK, PETERSEN
from tests.oracle import funded

REGIONS = hf.AtLeast(1, per="region")
YOUTH = hf.AtLeast(3, where={"audience": "Youth"})


def summary(allocation):
    assert allocation.status == "optimal"
    return funded(allocation), allocation.cost, round(allocation.effect, 6)


def test_table_1_has_the_published_totals(programmes):
    assert (programmes.cost.sum(), programmes.effect.sum()) == pytest.approx((2_850_000, 33.9))


def test_rule_1(divisible):
    allocation, league = divisible.solve(), divisible.league_table()
    assert summary(allocation) == ("BCDEFH", 900_000, 18.942330)
    assert allocation.shares["C"] == pytest.approx(0.419417, abs=1e-6)
    assert "".join(league.table.option) == "EDHBFCGIAJ"
    assert (league.marginal, round(league.implied_threshold)) == ("C", 81_746)


def test_rule_1_with_a_threshold(divisible):
    assert summary(divisible.add(hf.Threshold(50_000)).solve()) == ("BDEH", 374_000, 10.3)


def test_rule_2(whole):
    assert summary(whole.solve()) == ("BDFGH", 894_000, 17.1)
    assert [(funded(a), a.effect) for a in whole.next_best(2)] == [("BCDEH", 16.6), ("DEFGH", 16.4)]
    assert len(whole.budget_curve()) == 48


@pytest.mark.parametrize(
    ("rule", "expected", "loss"),
    [(REGIONS, ("BEFHJ", 860_000, 13.8), 3.3), (YOUTH, ("DFHJ", 890_000, 14.7), 2.4)],
)
def test_rules_3_and_4(whole, rule, expected, loss):
    assert summary(whole.add(rule).solve()) == expected
    assert whole.add(rule).rule_costs().effect_lost.iloc[1] == loss


def test_rules_3_and_4_together(whole, programmes):
    with pytest.raises(hf.Infeasible, match=r"\$975,000 would do") as caught:
        whole.add(REGIONS, YOUTH).solve()
    assert set(caught.value.rules) == {hf.Budget(900_000), REGIONS, YOUTH}
    assert caught.value.relaxations[0].amount == 975_000
    assert summary(hf.Problem(programmes).add(hf.Budget(975_000), REGIONS, YOUTH).solve()) == (
        "BDFHJ",
        975_000,
        16.7,
    )


@pytest.mark.parametrize(
    ("weights", "expected", "weighted"),
    [
        (converge3.STATED_WEIGHTS, ("BDFGH", 894_000, 17.1), 21.84),
        (converge3.APPENDIX_WEIGHTS, ("BCDEH", 889_000, 16.6), 21.52),
    ],
)
def test_rule_5(whole, weights, expected, weighted):
    allocation = whole.maximise(hf.WeightedEffect("priority", weights)).solve()
    assert (summary(allocation), allocation.objective) == (expected, weighted)


def test_rule_6(whole):
    allocation = whole.add(hf.Interaction(["A", "B"], cost=-200_000, effect=1)).solve()
    assert summary(allocation) == ("ABDEF", 820_000, 17.5)


def test_petersens_capital_budgeting_problems(outside):
    numbers = iter(map(float, (outside / "capital-budgeting/mknap1.txt").read_text().split()))
    (problems,) = PETERSEN.values.values()
    assert next(numbers) == problems
    for _ in range(problems):
        n, m, optimum = int(next(numbers)), int(next(numbers)), next(numbers)
        rows = np.array([[next(numbers) for _ in range(n)] for _ in range(m + 1)])
        options = pd.DataFrame(rows.T, columns=["effect", *(f"c{k}" for k in range(m))]).assign(name=range(n))
        problem = hf.Problem(options, cost="c0").add(*(hf.Limit(f"c{k}", next(numbers)) for k in range(m)))
        assert problem.solve().effect == pytest.approx(optimum, abs=1e-9)


def test_dampacks_incremental_analysis(outside):
    means = {
        key: pd.read_csv(outside / f"cdiff/psa_cdiff_{key}.csv").mean() for key in ("cost", "effectiveness")
    }
    options = pd.DataFrame(means).rename_axis("name")
    expected = pd.read_csv(outside / "cdiff/cdiff_icers.csv", index_col="Strategy")
    ours = hf.incremental_analysis(options, do_nothing=False, effect="effectiveness").loc[expected.index]
    assert [len(expected)] == list(DAMPACK.values.values())
    codes = {"frontier": "ND", "dominated": "D", "extendedly dominated": "ED"}
    assert list(ours.status.map(codes)) == list(expected.Status)
    np.testing.assert_allclose(
        ours[["incremental_cost", "incremental_effect", "icer"]],
        expected[["Inc_Cost", "Inc_Effect", "ICER"]],
        rtol=1e-8,
    )


def test_uganda(outside):
    options = hf.read_options(outside / "uganda/options.csv")
    whole, divisible = (
        hf.Problem(options, name="intervention", effect="dalys_averted", divisible=flag).add(hf.Budget(250e6))
        for flag in (False, True)
    )
    assert (round(whole.solve().effect, 2), whole.solve().cost) == (27_523_348.58, 249_993_826.58)
    assert round(divisible.solve().effect, 2) == 27_527_351.11
    assert round(divisible.league_table().implied_threshold, 2) == 57.35
    curve = whole.budget_curve()
    assert 700_000 < len(curve) < 900_000
    assert curve.attrs["error_bound"] == 0
    # The frontier engine and the solver share no code. Each step is checked on it and a cent short of it.
    for row in np.random.default_rng(0).integers(1, len(curve), 5):
        budget = curve.budget[row]
        solved = whole.budget_curve([round(budget - 0.01, 2), budget])
        assert list(solved.effect) == pytest.approx(list(curve.effect[row - 1 : row + 1]), abs=1e-4)
