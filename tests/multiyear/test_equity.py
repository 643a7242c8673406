import pytest
from hypothesis import given, settings

import healthfolio as hf
from healthfolio import multiyear
from tests.multiyear.oracle import RandomPlan
from tests.multiyear.test_budgets import plan
from tests.oracle import seeds


def funded(rows, *rules):
    return multiyear.treatment_problem(plan(*rows)).add(hf.Budget(100), *rules).solve().funded.to_dict()


@given(seeds)
@settings(max_examples=settings().max_examples // 3)
def test_losses_alone_last_and_together_match_enumeration(seed):
    case = RandomPlan(seed)
    pair = case.rng.choice(case.populations)
    free, one, other, both = (
        case.best(case.limits("equal"), u, a) for a in ([], ["K"]) for u in ([], [pair])
    )
    losses = multiyear.equity_losses(case.under("equal"), [multiyear.Undivided(*pair), multiyear.Alike("K")])
    assert list(losses.alone) == pytest.approx([free - one, free - other, free - both], abs=1e-7)
    assert list(losses["last"]) == pytest.approx([other - both, one - both, free - both], abs=1e-7)


def test_a_treatment_that_one_population_lacks_goes_to_none():
    rows = [("K", "p", "a", 1, 1), ("K", "p", "b", 9, 1), ("K", "q", "a", 1, 1)]
    assert funded(rows, multiyear.Alike("K")) == {"K / p / a": 1, "K / q / a": 1}


def test_a_population_with_only_current_care_lacks_them_all():
    assert funded([("K", "p", "a", 1, 1), ("K", "q", "usual", 0, 0)], multiyear.Alike("K")) == {}


def test_a_treatment_that_does_nothing_for_one_population_is_not_lacking():
    rows = [("K", "p", "a", 1, 1), ("K", "q", "a", 0, 0)]
    assert funded(rows, multiyear.Alike("K")) == {"K / p / a": 1, "K / q / a": 1}
    assert funded(rows, multiyear.Undivided("K", "q")) == {"K / p / a": 1}


def test_only_the_chosen_populations_are_alike():
    rows = [("K", "p", "a", 9, 100), ("K", "q", "a", 1, 80), ("K", "r", "b", 5, 10)]
    assert funded(rows, multiyear.Alike("k", ["p", "Q"])) == {
        "K / p / a": 0.5,
        "K / q / a": 0.5,
        "K / r / b": 1,
    }


def test_an_undivided_population_is_named_in_a_conflict():
    with pytest.raises(
        hf.Infeasible, match=r"Undivided: one treatment for all of K / p\. Dropping it would do"
    ):
        funded([("K", "p", "a", 10, 200)], multiyear.Undivided("K", "p"), hf.Floor("effect", 1))


def test_one_rule_spelt_two_ways_is_priced_once():
    problem = multiyear.treatment_problem(plan(("K", "p", "a", 1, 2))).add(hf.Budget(1))
    losses = multiyear.equity_losses(problem, [multiyear.Undivided("K", "p"), multiyear.Undivided("k", "P")])
    assert losses.to_numpy().tolist() == [[0.5, 0.5], [0.5, 0.5]]
