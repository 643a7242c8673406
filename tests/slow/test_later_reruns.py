"""The chapters on yearly budgets, equity and the benefits package, rerun on other data."""

import re

import pandas as pd
import pytest

from healthfolio.benefits import Package

PLAN = """programme,population,treatment,effect,cost_1,cost_2,cost_3
<Heart> & co,$young$,usual,0,0,0,0
<Heart> & co,$young$,_pill_,8,40,10,10
<Heart> & co,old,_pill_,3,20,10,10
Eye,all,laser,2,20,0,-10
"""


@pytest.fixture
def plan(tmp_path):
    (tmp_path / "plan.csv").write_text(PLAN)
    return {"data": tmp_path / "plan.csv", "currency": "€", "effect_unit": "lives"}


def assert_reads_cleanly(words):
    assert not re.search(
        r"[Ii]llustrative|Table \d|180,000|£|QALY|DALY|Influenza|\bnan\b|\binf\b|None|\*\*|\\", words
    )


def test_budget_rules_on_a_case_solved_by_hand(rerun, plan):
    results, words = rerun("multi-year-budgets", budget=60, front_years=2, schedule="[40, 10, 10]", **plan)
    effects = {rule: allocation["effect"] for rule, allocation in results["rules"].items()}
    # Total: laser, then 5/6 of the young. Equal: 20 in year 1, all on the young. Front-loaded: half of each.
    assert effects == pytest.approx({"total": 2 + 8 * 5 / 6, "equal": 4, "front_loaded": 5, "schedule": 8})
    equal = results["rules"]["equal"]
    assert (equal["funded"], equal["left"]) == ({"<Heart> & co / $young$ / _pill_": 0.5}, 30)
    assert [(year["spent"], year["left"]) for year in equal["years"]] == [(20, 0), (5, 15), (5, 15)]
    assert "<Heart> & co / $young$" in words
    assert_reads_cleanly(words)


@pytest.mark.parametrize("budget", [0, 1e6])
def test_no_money_or_plenty_carried_forward(rerun, plan, budget):
    results, words = rerun("multi-year-budgets", budget=budget, front_years=1, carry_forward="yes", **plan)
    assert {allocation["effect"] for allocation in results["rules"].values()} == {13 if budget else 0}
    assert_reads_cleanly(words)


def test_an_infeasible_schedule_is_reported(rerun, plan):
    results, words = rerun("multi-year-budgets", 3, front_years=1, schedule="[5, 0, -10]", **plan)
    assert [entry["amount"] for entry in results["conflict"]] == [20, -2.5]
    assert "in year 3" in words


@pytest.mark.parametrize(
    ("rules", "effect"),
    [({}, 4), ({"undivided": "[['<Heart> & co', $young$]]"}, 3), ({"alike": "['<Heart> & co']"}, 11 / 3)],
)
def test_equity_on_a_case_solved_by_hand(rerun, plan, rules, effect):
    results, words = rerun("equity-constraints", budget=60, **rules, **plan)
    assert (results["effect"], results["opportunity_loss"]) == pytest.approx((effect, 4 - effect))
    assert sum(results["change_by_population"].values()) == pytest.approx(effect - 4)
    assert_reads_cleanly(words)


@pytest.mark.parametrize(("staffed", "budget", "net"), [(True, 100, 3), (False, 10, 7.5), (False, 0, 0)])
def test_a_users_own_package(rerun, tmp_path, staffed, budget, net):
    table = pd.DataFrame(
        {"name": ["*A*", "$B"], "cases": 10, "cost": [5, 50], "effect": [2, 1], "drug_cost": 2}
    )
    staff = pd.DataFrame({"cadre": ["Ward <nurse>"], "minutes": 12})
    package = Package(table.assign(**{"ward <nurse> minutes": 6}), staff) if staffed else Package(table)
    package.to_excel(tmp_path / "package.xlsx")
    results, words = rerun(
        "benefits-package", data=tmp_path / "package.xlsx", budget=budget, threshold=10, effect_unit="lives"
    )
    assert results["objective"] == pytest.approx(net)
    assert "*A*" in words
    assert_reads_cleanly(words)
