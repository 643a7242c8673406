import math
from dataclasses import replace

import pytest
from hypothesis import assume, given

import healthfolio as hf
from tests.oracle import RandomCase, seeds, table


@given(seeds)
def test_shadow_prices_are_the_slopes_of_an_independent_solve(seed):
    case = RandomCase(seed, "divisible")
    assume(case.portfolios())
    best = case.portfolios()[0][0]
    for rule in case.rules:
        if isinstance(rule, hf.Budget) or (
            isinstance(rule, hf.Limit | hf.Floor | hf.AtLeast | hf.AtMost) and not rule.per
        ):
            prices = case.problem.shadow_prices(rule).iloc[0]
            for step, price in ((-1e-4, prices.price_below), (1e-4, prices.price_above)):
                moved = replace(rule, **{rule.bound_field: prices.limit + step})
                found = case.portfolios([moved if other == rule else other for other in case.rules])
                expected = (found[0][0] - best) / step if found else -math.inf / step
                assert price == pytest.approx(expected, abs=1e-4)


def test_both_sides_of_a_corner_are_given(programmes):
    prices = hf.Problem(programmes, divisible=True).add(hf.Budget(684_000)).shadow_prices().iloc[0]
    assert (prices.price_below, prices.price_above) == pytest.approx((6 / 310_000, 6.3 / 515_000))


def test_a_floor_has_a_negative_price_in_the_group_where_it_binds(divisible):
    prices = divisible.add(hf.AtLeast(1, per="region")).shadow_prices().set_index("part")
    assert prices.price_above["region 5"] < 0
    assert prices.price_above["region 2"] == 0
    assert prices.price_above["region 3"] == -math.inf


def test_a_narrow_segment_among_billions_is_not_stepped_over():
    problem = hf.Problem(table([1e11, 10, 1e11], [1e9, 0.05, 1e6]), divisible=True).add(hf.Budget(1e11))
    prices = problem.shadow_prices().iloc[0]
    assert (prices.price_below, prices.price_above) == pytest.approx((0.01, 0.005))


@given(seeds)
def test_rule_costs_match_enumeration(seed):
    case = RandomCase(seed, most=6)
    assume(case.portfolios())
    for rule, lost in zip(case.problem.rules, case.problem.rule_costs().objective_lost, strict=True):
        others = list(case.rules)
        others.remove(rule)
        freed = case.portfolios(others)
        assert lost == pytest.approx(
            freed[0][0] - case.portfolios()[0][0] if freed else math.nan, nan_ok=True
        )


def test_a_threshold_has_no_shadow_price(divisible):
    assert len(divisible.add(hf.Threshold(50_000)).shadow_prices()) == 1
