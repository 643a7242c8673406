import math

import pytest
from hypothesis import assume, given

import healthfolio as hf
from tests.oracle import RandomCase, seeds


@given(seeds)
def test_runners_up_and_forcing_match_enumeration(seed):
    case = RandomCase(seed, most=6)
    portfolios = case.portfolios()
    assume(portfolios)
    ranked = [case.problem.solve(), *case.problem.next_best(4)]
    assert [(a.objective, a.cost) for a in ranked] == [pytest.approx(p[:2]) for p in portfolios[:5]]
    assert len({tuple(a.shares) for a in ranked}) == len(ranked)
    for name, row in case.problem.forcing_costs().iterrows():
        for share, loss in ((1, row.loss_if_in), (0, row.loss_if_out)):
            forced = max(
                (value for value, _, shares in portfolios if shares[name] == share), default=-math.inf
            )
            assert loss == pytest.approx(portfolios[0][0] - forced)


def test_divisible_options_have_no_runner_up(divisible):
    with pytest.raises(hf.InputError, match="no next best"):
        divisible.next_best()
    assert divisible.forcing_costs("C").loss_if_out["C"] == pytest.approx(
        216_000 * (6.3 / 515_000 - 2.1 / 240_000)
    )
