import pickle
from dataclasses import replace

import pytest
from hypothesis import assume, given

import healthfolio as hf
from tests.oracle import RandomCase, seeds, table


def conflict_of(problem):
    with pytest.raises(hf.Infeasible) as caught:
        problem.solve()
    return caught.value


@pytest.mark.parametrize("kind", ["indivisible", "divisible"])
@given(seeds)
def test_the_conflict_is_minimal_and_each_relaxation_is_the_least(kind, seed):
    case = RandomCase(seed, kind, most=5)
    assume(not case.portfolios())
    conflict = conflict_of(case.problem)
    facts = [rule for rule in case.rules if isinstance(rule, hf.Interaction)]
    assert not case.portfolios([*facts, *conflict.rules])
    for relaxation in conflict.relaxations:
        rule = relaxation.rule
        assert case.portfolios([*facts, *(other for other in conflict.rules if other != rule)])
        others = [other for other in case.rules if other != rule]
        assert relaxation.enough == bool(case.portfolios(others))
        if relaxation.amount is not None:
            field = rule.bound_field
            short = relaxation.amount + (getattr(rule, field) - relaxation.amount) / 100
            assert case.portfolios([*others, replace(rule, **{field: relaxation.amount})])
            assert not case.portfolios([*others, replace(rule, **{field: short})])
            assert case.problem.without(rule).add(replace(rule, **{field: relaxation.amount})).solve()


def test_the_explanation_is_in_the_users_words(whole):
    youth = hf.AtLeast(3, where={"audience": "Youth"}, name="The minister's pledge")
    conflict = conflict_of(whole.add(hf.AtLeast(1, per="region"), youth, hf.MustNotFund("C")))
    lines = str(conflict).splitlines()
    assert (
        lines[1]
        == "- Budget: spend at most $900,000. Raising it to $975,000 would do, with all the other rules kept."
    )
    assert (
        "- The minister's pledge: fund at least 3 options where audience is Youth. Lowering it to 2"
        in str(conflict)
    )
    assert "waiving it for region" in str(conflict)
    assert len(lines) == 4
    assert str(pickle.loads(pickle.dumps(conflict))) == str(conflict)


def test_the_fewest_options_are_excused():
    problem = hf.Problem(table([1, 1, 9], [1, 1, 1])).add(hf.Budget(5), hf.MustFund("a", "b", "c"))
    assert conflict_of(problem).relaxations[1].excused == ("c",)


def test_advice_is_rounded_so_that_it_stays_true():
    problem = hf.Problem(table([100], [3]), divisible=True).add(hf.Budget(1), hf.Floor("effect", 1))
    assert "Raising it to 33.34 would do" in str(conflict_of(problem))


def test_a_threshold_is_raised_to_the_option_that_is_needed(whole):
    conflict = conflict_of(whole.add(hf.Threshold(50_000), hf.MustFund("A")))
    assert {r.rule.title: r.amount for r in conflict.relaxations} == {"MustFund": None, "Threshold": 150_000}
