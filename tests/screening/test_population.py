import random

import numpy as np
import pytest
from hypothesis import given, settings

import healthfolio as hf
from healthfolio import datasets, screening
from healthfolio.engines import selection
from healthfolio.engines.leximin import Leximin
from tests.oracle import seeds
from tests.screening import oracle
from tests.screening.chd import chd_model


def random_fronts(rng, segments=5):
    def rising(n, top):
        return sorted(rng.sample(range(top), n))

    sizes = [rng.randint(1, 4) for _ in range(rng.randint(1, segments))]
    return [list(zip(rising(n, 12), rising(n, 6), strict=True)) for n in sizes]


@settings(max_examples=400)
@given(seeds)
def test_both_engines_match_enumeration_where_ties_abound(seed):
    rng = random.Random(seed)
    fronts = random_fronts(rng)
    limit = sum(front[0][0] for front in fronts) + rng.randint(0, 20)
    plans = [plan for plan in oracle.plans(fronts, [1] * len(fronts)) if plan[0] <= limit]
    arrays = [np.array(front) * (1, 0.1) for front in fronts]

    def outcome(picks):
        return next(
            oracle.plans([[front[i]] for front, i in zip(fronts, picks, strict=True)], [1] * len(fronts))
        )

    picks, shortfall = selection.Selection(arrays).best(limit)
    assert (outcome(picks)[:2], shortfall) == (max(plans, key=lambda plan: (plan[1], -plan[0]))[:2], 0)
    assert outcome(Leximin(arrays).best(limit)) == max(plans, key=lambda plan: (plan[2], -plan[0]))


def test_leximin_does_not_lift_the_cheapest_of_a_tie():
    fronts = [np.array([[0, 1], [4, 2.0]]), np.array([[0, 1], [5, 9.0]]), np.array([[0, 3], [1, 4.0]])]
    assert Leximin(fronts).best(5).tolist() == [0, 1, 0]


@pytest.mark.parametrize("most", [0, 4_000_000])
def test_a_search_that_is_cut_short_states_a_true_shortfall(monkeypatch, most):
    monkeypatch.setattr(selection, "_QUICK_SUMS", 1)
    monkeypatch.setattr(selection, "_MOST_SUMS", most)
    costs = np.random.default_rng(1).integers(1000, 9000, 14)
    fronts = [[(0, 0), (cost, cost)] for cost in costs]
    best = max(plan[1] for plan in oracle.plans(fronts, [1] * 14) if plan[0] <= 30_001.5)
    picks, shortfall = selection.Selection([np.array(front, dtype=float) for front in fronts]).best(30_001.5)
    assert picks @ costs <= best <= picks @ costs + shortfall + 1e-9
    assert (picks @ costs == best) == bool(most)


@given(seeds)
def test_every_aim_matches_enumeration(seed):
    rng = random.Random(seed)
    people = {prior: rng.randint(1, 4) for prior in sorted(rng.sample([0, 0.2, 0.5, 0.6, 1], 3))}
    content = oracle.random_model(rng, 2) | {"tests_per_stage": [1], "population": people | {0.9: 0}}
    population = screening.Population(screening.CareModel(content))
    fronts, cap = [oracle.frontier(content, prior) for prior in people], rng.choice([None, 2, 10])
    everything = list(oracle.plans(fronts, people.values()))
    budget = rng.choice(everything)[0]
    if cap:
        fronts = [
            [(c, e) for c, e in front if c - front[0][0] <= cap * (e - front[0][1])] for front in fronts
        ]
    plans = [plan for plan in oracle.plans(fronts, people.values()) if plan[0] <= budget]
    floor, size = rng.choice(plans)[2][0], sum(people.values())

    def approx(*values):
        return pytest.approx([float(value) for value in values], abs=1e-9)

    most = population.utilitarian(float(budget), floor=float(floor), max_ratio=cap)
    expected = max((plan for plan in plans if plan[2][0] >= floor), key=lambda plan: (plan[1], -plan[0]))
    assert [most.cost, most.effect] == approx(*expected[:2])
    fairest = population.egalitarian(float(budget), max_ratio=cap)
    expected = max(plans, key=lambda plan: (plan[2], -plan[0]))
    assert [fairest.cost, *sorted(fairest.segments.effect)] == approx(expected[0], *expected[2])
    assert [population.least_cost(fairest.effect)] == approx(
        min(p[0] for p in everything if p[1] >= fairest.effect - 1e-9)
    )
    pairs = {(plan[2][0], plan[1]) for plan in plans}
    unbeaten = sorted(a for a in pairs if not any(b != a and b[0] >= a[0] and b[1] >= a[1] for b in pairs))
    traced = population.trade_off(float(budget), max_ratio=cap)
    assert [x for plan in traced for x in (plan.worst, plan.effect)] == approx(
        *(x for pair in unbeaten for x in pair)
    )
    mixed = population.weighted(float(budget), 0.3, max_ratio=cap)
    assert [0.3 * mixed.worst + 0.7 * mixed.effect / size] == approx(
        max(0.3 * w + 0.7 * e / size for w, e in pairs)
    )


@pytest.fixture(scope="module")
def hearts():
    return screening.Population(datasets.heart_disease(), currency="€")


def test_a_plan_agrees_with_its_own_trees(hearts):
    plan = hearts.egalitarian(hearts.cheapest.cost + 8e6)
    spending = plan.spending()
    assert (spending.sum(), spending @ spending.index) == pytest.approx((100_000, plan.cost))
    assert plan.strategy(0.3).replay() == pytest.approx(tuple(plan.segments.loc[0.3, ["cost", "effect"]]))


def test_the_cost_of_equity_across_budgets(hearts):
    table = hearts.compare().table
    assert (
        len(table) == 49
        and table.utilitarian.is_monotonic_increasing
        and table.marginal_cost.is_monotonic_increasing
    )
    assert (
        table.health_cost.iloc[[0, -1]].tolist() == [0, 0]
        and table.health_cost.min() == 0 < table.money_cost.max()
    )
    budget, row = table.index[10], table.iloc[10]
    assert (
        hearts.utilitarian(hearts.egalitarian(budget).cost - row.money_cost + 0.01).effect >= row.egalitarian
    )
    rise = table.utilitarian.iloc[11] - table.utilitarian.iloc[9]
    assert row.marginal_cost == pytest.approx((table.index[11] - table.index[9]) / rise, rel=0.15)


def test_what_cannot_be_met_says_what_would_do(hearts):
    with pytest.raises(hf.Infeasible, match="The cheapest plan costs €") as error:
        hearts.egalitarian(1e6)
    least = error.value.relaxations[0].amount
    assert 0 <= least - hearts.utilitarian(least).cost < 0.01
    with pytest.raises(hf.Infeasible) as error:
        hearts.utilitarian(least, floor=hearts.healthiest.worst)
    budget, floor = (relaxation.amount for relaxation in error.value.relaxations)
    assert hearts.utilitarian(budget, floor=hearts.healthiest.worst).cost == pytest.approx(budget)
    assert hearts.utilitarian(least, floor=floor).worst == floor
    with pytest.raises(hf.Infeasible, match="No strategy gives that much at a prior of 40%"):
        hearts.utilitarian(1e9, floor=7.5)


def test_the_derived_values_on_outside_data(outside):
    population = screening.Population(chd_model(outside), cost_step=2)
    assert (round(population.cheapest.cost), round(population.healthiest.effect, 2)) == (
        159_915_739,
        763_647.93,
    )
    assert 763_492 - 5 < population.utilitarian(168e6).effect <= 763_493.05
    assert population.egalitarian(168e6).effect == pytest.approx(763_201, abs=50)
