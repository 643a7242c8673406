"""Part IV, rerun on other data."""

import re

import pytest

GROUPS = """who,option,cost,effect
<Rural> $poor$,_half_,1,4
<Rural> $poor$,all,2,10
Urban,_half_,1,4
Urban,all,2,10
Nobody,worse,3,-1
"""


@pytest.fixture
def own(tmp_path):
    (tmp_path / "groups.csv").write_text(GROUPS)
    return {"data": tmp_path / "groups.csv", "group_column": "who", "currency": "€", "effect_unit": "lives"}


def assert_reads_cleanly(words):
    assert not re.search(r"depression|SEC|MIT|100,000,000|17,500|£|QALY|\bnan\b|\binf\b|None|\*\*|\\", words)


def test_with_no_statements_either_group_can_take_it_all(rerun, own):
    results, words = rerun("uncertain-weights", budget=2, proposal="{Urban: _half_}", **own)
    assert sorted(results["efficient"], key=str) == [{"<Rural> $poor$": "all"}, {"Urban": "all"}]
    assert results["core_index"]["Urban"] == {"_half_": 0, "all": 0.5}
    assert (results["settled"], results["least_regret"]["regret"]) == ({"Nobody": "no change"}, 6)
    assert "No allowed weights justify it" in words and "“_half_” for “<Rural> $poor$” and Urban" in words
    assert_reads_cleanly(words)


@pytest.mark.parametrize(("budget", "efficient"), [(2, {"<Rural> $poor$": "all"}), (0, {})])
def test_one_statement_settles_it(rerun, own, budget, efficient):
    results, words = rerun(
        "uncertain-weights", budget=budget, weight_rules="[<Rural> $poor$ >= 2 * Urban]", **own
    )
    assert results["efficient"] == [efficient]
    assert_reads_cleanly(words)


def test_an_incomplete_search_says_so(rerun):
    results, words = rerun("uncertain-weights", limit=2, draws=10)
    assert (results["complete"], results["core_index"]) == (False, None)
    assert "The search is incomplete" in words and "settled for" not in words


def test_a_floor_that_weights_agree_with(rerun):
    results, words = rerun("weights-or-constraints", budget=8e6, floor=200, currency="€", effect_unit="lives")
    assert (results["funded"], results["justified"]) == ({"Poorer / level 4": 1}, True)
    assert results["opportunity_loss"] == 450 - 270
    assert_reads_cleanly(words)
