import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from scipy import stats
from scipy.optimize import linprog

import healthfolio as hf
from healthfolio import datasets
from healthfolio.uncertainty import budget_quantile, chance_constrained, check_on_fresh_draws, cross_validate
from tests.oracle import funded, seeds
from tests.uncertainty.test_waiting import wide


def best_by_enumeration(draws, confidence, divisible, least):
    """Try every set of draws to keep or, for indivisible options, every portfolio."""
    size, n = draws.cost.shape
    values = draws.probability @ draws.effect
    if not divisible:
        points = np.array([x for x in itertools.product([0, 1], repeat=n) if sum(x) >= least])
        safe = (points @ draws.cost.T <= draws.budget) @ draws.probability >= confidence - 1e-9
        return max(points[safe] @ values, default=None)
    results = [
        linprog(-values, [*draws.cost[kept], -np.ones(n)], [*draws.budget[kept], -least], bounds=(0, 1))
        for kept in map(np.array, itertools.product([False, True], repeat=size))
        if draws.probability[kept].sum() >= confidence - 1e-9
    ]
    return max((-result.fun for result in results if result.status == 0), default=None)


@pytest.mark.parametrize("divisible", [False, True])
@given(seeds)
@settings(max_examples=settings().max_examples * 2 // 3)
def test_the_exact_model_matches_enumeration_and_cvar_keeps_the_promise(divisible, seed):
    rng = np.random.default_rng(seed)
    probability = rng.choice([np.full(5, 0.2), rng.multinomial(10, [0.2] * 5) / 10])
    draws = wide(
        "abcd",
        rng.integers(-2, 12, (5, 4)),
        rng.integers(-1, 9, (5, 4)),
        budget=rng.integers(-1, 20, 5),
        probability=probability,
    )
    confidence, least = rng.choice([0.2, 0.5, 0.6, 0.8, 1]), rng.integers(0, 3)
    problem = hf.Problem(draws.means(), divisible=divisible).add(hf.AtLeast(least))
    best = best_by_enumeration(draws, confidence, divisible, least)
    for method in ("exact", "cvar"):
        if best is None:
            with pytest.raises(hf.Infeasible, match="would do"):
                chance_constrained(problem, draws, confidence=confidence, method=method)
            continue
        result = chance_constrained(problem, draws, confidence=confidence, method=method)
        within = (draws.cost @ result.allocation.shares <= draws.budget + 1e-9) @ draws.probability
        assert result.probability_within_budget == pytest.approx(within)
        assert within >= confidence - 1e-9
        assert result.allocation.status == ("feasible" if result.method == "cvar" else "optimal")
        assert result.allocation.objective <= best + 1e-7
        assert result.method == "cvar" or result.allocation.objective == pytest.approx(best, abs=1e-7)


@pytest.mark.parametrize("confidence", [0.3, 0.8, 0.95])
def test_on_many_draws_cvar_is_tuned_to_only_just_meet_the_confidence(divisible, confidence):
    result = chance_constrained(divisible, datasets.programme_draws(3000), confidence=confidence)
    assert (result.method, result.allocation.status, result.allocation.gap) == ("cvar", "feasible", None)
    assert confidence <= result.probability_within_budget < confidence + 0.003


def test_the_shipped_example_is_solved_exactly(whole):
    draws = datasets.programme_draws()
    result = chance_constrained(whole, draws, confidence=0.95)
    points = np.array(list(itertools.product([0, 1], repeat=10)))
    safe = points[(points @ draws.cost.T <= 900_000).sum(axis=1) >= 190]
    assert (result.method, result.allocation.effect) == (
        "exact",
        pytest.approx((safe @ draws.effect.mean(axis=0)).max()),
    )


def test_an_interactions_saving_counts_in_every_draw():
    draws = wide("ab", [[4, 4], [5, 5], [9, 9]], [[1, 1]] * 3)
    problem = hf.Problem(draws.means()).add(hf.Budget(7), hf.Interaction(["a", "b"], cost=-3))
    assert funded(chance_constrained(problem, draws, confidence=0.6).allocation) == "ab"


@pytest.mark.parametrize(
    ("confidence", "bound"), [(1, 10), (0.8, 10), (0.75, 20), (0.5, 20), (0.25, 30), (0.01, 30)]
)
def test_a_discrete_budget_takes_the_largest_amount_that_is_likely_enough(confidence, bound):
    assert budget_quantile([30, 10, 20, 20], confidence) == bound
    assert budget_quantile([10, 20, 30], confidence, [0.25, 0.5, 0.25]) == bound
    assert budget_quantile(stats.rv_discrete(values=([10, 20, 30], [0.25, 0.5, 0.25])), confidence) == bound


def test_a_continuous_budget_takes_its_quantile(divisible):
    result = chance_constrained(divisible, confidence=0.975, budget=stats.norm(900_000, 100_000))
    assert (result.allocation.cost, result.probability_within_budget) == pytest.approx(
        (900_000 - 195_996.4, 0.975)
    )


def test_checks_reveal_the_optimism_of_a_small_sample(divisible):
    few = datasets.programme_draws(20)
    chosen = chance_constrained(divisible, few, confidence=0.95)
    fresh = datasets.programme_draws(5000, seed=2)
    check = check_on_fresh_draws(divisible, fresh, chosen.allocation.shares)
    within = int((fresh.cost @ chosen.allocation.shares <= 900_000).sum())
    assert (check.probability, check.low) == pytest.approx(
        (within / 5000, stats.beta.ppf(0.025, within, 5001 - within))
    )
    assert check.high < 0.95 <= chosen.probability_within_budget


def test_cross_validation_tests_each_draw_on_a_choice_made_without_it():
    draws = wide("a", [[10], [20], [30], [40], [50]], [[1]] * 5)
    problem = hf.Problem(draws.means(), divisible=True).add(hf.Budget(5))
    assert cross_validate(problem, draws, confidence=1).probability == 0.8  # only the dearest draw surprises


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"confidence": 95}, r"For 95%, write 0\.95"),
        ({"confidence": 0}, "above 0"),
        ({"confidence": 0.9, "method": "exct"}, "Did you mean 'exact'"),
        ({"confidence": 1, "budget": stats.norm(1, 1)}, "No amount is certain"),
        ({"confidence": 0.9, "budget": 900_000}, "must be a list"),
    ],
)
def test_bad_input_is_named(whole, settings, message):
    with pytest.raises(hf.InputError, match=message):
        chance_constrained(whole, **settings)


def test_a_budget_that_could_be_misread_is_refused(whole):
    assert budget_quantile(stats.poisson(100), 1) == 0
    for budget, message in (
        (stats.norm, "its parameters"),
        (pd.Series({100: 0.01, 200: 0.99}), "like probabilities"),
    ):
        with pytest.raises(hf.InputError, match=message):
            budget_quantile(budget, 0.95)
    draws = datasets.programme_draws(5)
    with pytest.raises(hf.InputError, match="must be drawn too"):
        chance_constrained(whole, draws, confidence=0.9, budget=stats.norm(9e5, 1e5))
    with pytest.raises(hf.InputError, match="no budget"):
        check_on_fresh_draws(whole.without(*whole.rules), draws, {"A": 1})
