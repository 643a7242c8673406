import itertools
import random

import pytest
from hypothesis import given

import healthfolio as hf
from tests.oracle import exact, random_options, seeds, table


@pytest.mark.parametrize("exclusive", [False, True])
@given(seeds)
def test_working_down_the_table_matches_the_solver(exclusive, seed):
    rng = random.Random(seed)
    rules = [hf.Budget(rng.randint(0, 25) / 10), *([hf.Threshold(2)] if rng.random() < 0.3 else [])]
    rules += [hf.AtMost(1, per="region")] if exclusive else []
    problem = hf.Problem(random_options(rng), divisible=True).add(*rules)
    league, allocation = problem.league_table(), problem.solve()
    rows = league.table
    assert (rows.share @ rows.effect, rows.share @ rows.cost) == pytest.approx(
        (allocation.effect, allocation.cost)
    )
    if league.marginal is not None:
        assert league.implied_threshold == pytest.approx(1 / problem.shadow_prices(rules[0]).price_below[0])
    if not exclusive:
        shares = rows.groupby("option").share.sum().sub(rows.groupby("replaces").share.sum(), fill_value=0)
        assert shares[allocation.shares.index].to_dict() == pytest.approx(allocation.shares.to_dict())


@given(seeds)
def test_statuses_follow_their_definitions(seed):
    options = random_options(random.Random(seed), most=9).drop_duplicates(["cost", "effect"])
    points = {row.name: (exact(row.cost), exact(row.effect)) for row in options.itertuples()}
    statuses = hf.incremental_analysis(options, do_nothing=False).status
    for name, (c, e) in points.items():
        others = sorted(point for other, point in points.items() if other != name)
        mixes = (
            e1 + (e2 - e1) * (c - c1) / (c2 - c1)
            for (c1, e1), (c2, e2) in itertools.combinations(others, 2)
            if c1 < c < c2
        )
        if any(cost <= c and effect >= e for cost, effect in others):
            assert statuses[name] == "dominated"
        else:
            assert statuses[name] == ("extendedly dominated" if any(mix > e for mix in mixes) else "frontier")


def test_several_extended_dominances_in_a_row():
    result = hf.incremental_analysis(table([10, 20, 30, 40], [1, 1.9, 2.7, 10]), do_nothing=True)
    assert list(result.status) == ["frontier", *["extendedly dominated"] * 3, "frontier"]
    assert result.icer["d"] == 4


def test_a_cheapest_option_that_dominates_all_others():
    result = hf.incremental_analysis(table([10, 20, 30], [9, 2, 3]), do_nothing=False)
    assert list(result.status) == ["frontier", "dominated", "dominated"]
    assert result.icer.isna().all()


def test_doing_nothing_changes_the_answer_and_must_be_chosen():
    options = table([10, 11], [1, 5])
    assert hf.incremental_analysis(options, do_nothing=False).status["a"] == "frontier"
    assert hf.incremental_analysis(options, do_nothing=True).status["a"] == "extendedly dominated"
    with pytest.raises(TypeError):
        hf.incremental_analysis(options)


@pytest.mark.parametrize(("budget", "marginal"), [(0, None), (684_000, "F"), (2_850_000, "J"), (3e6, None)])
def test_the_marginal_option_at_the_edges(programmes, budget, marginal):
    assert hf.Problem(programmes).add(hf.Budget(budget)).league_table().marginal == marginal
