"""Part V, rerun on other models."""

import re

import pytest

MODEL = """treatments:
  no: {cost: {sick: 1e4, healthy: 0}, effect: {sick: 2, healthy: 10}}
  _$pill$_: {cost: {sick: 8000, healthy: 2000}, effect: {sick: 5, healthy: 7}}
tests:
  <swab>: {cost: 200, sick: [0.75, 0.25], healthy: [0.15, 0.85]}
population: {0: 10, 0.3: 100, 0.5: 0, 0.8: 10}
"""


@pytest.fixture
def own(tmp_path):
    (tmp_path / "model.yml").write_text(MODEL)
    return {"data": tmp_path / "model.yml", "currency": "$", "effect_unit": "lives"}


def assert_reads_cleanly(words):
    assert not re.search(
        r"[Ii]llustrative|statin|score|763,|€|QALY|\bnan\b|\binf\b|None\b(?! was)|\*\*|\\", words
    )


@pytest.mark.parametrize(("prior", "frontier"), [(0.3, [(2960, 7.96)]), (1, [(8000, 5)])])
def test_a_frontier_worked_by_hand(rerun, own, prior, frontier):
    results, words = rerun("test-and-treat", prior=prior, **own)
    assert [(round(row["cost"], 8), round(row["effect"], 8)) for row in results["frontier"]] == frontier
    assert "_$pill$_" in words and "<swab>" in words
    assert_reads_cleanly(words)


def test_a_dearer_test_and_two_aims(rerun, own):
    # At 1,000 the swab adds 760 a head at 30% (for 0.36), and 1,300 at 80% (for nothing: treating all is better).
    results, words = rerun("utilitarian-egalitarian", budget=444_000, test_costs="{<swab>: 1000}", **own)
    plan = results["utilitarian"]
    assert [segment["prior"] for segment in plan["segments"]] == [0, 0.3, 0.8]
    assert (plan["cost"], plan["effect"]) == pytest.approx((444_000, 100 + 796 + 54))
    assert results["egalitarian"] == plan
    assert_reads_cleanly(words)


def test_too_small_a_budget_says_what_the_cheapest_plan_costs(rerun, own):
    results, words = rerun("utilitarian-egalitarian", 3, budget=1, **own)
    assert (results["status"], results["conflict"][0]["amount"]) == ("infeasible", 364_000)
    assert "The cheapest plan costs $364,000" in words
