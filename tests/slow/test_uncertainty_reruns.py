"""Part III on other draws, and on a Dask cluster."""

import re

import joblib
import pandas as pd
import pytest

import healthfolio as hf
from healthfolio import datasets
from healthfolio.uncertainty import wait_and_see

DRAWS = """draw,option,cost,effect,probability,budget
x,<A> & $B$,4,3,0.75,10
x,_c_,5,2,0.75,10
y,<A> & $B$,8,1,0.25,9
y,_c_,5,4,0.25,9
"""


@pytest.fixture
def own(tmp_path):
    (tmp_path / "draws.csv").write_text(DRAWS)
    return {"data": tmp_path / "draws.csv", "currency": "€", "effect_unit": "lives"}


def assert_reads_cleanly(words):
    assert not re.search(r"[Ii]llustrative|900,000|50,000|QALY|\bnan\b|\binf\b|None|\*\*|\\", words)


def test_acceptability_by_hand(rerun, own):
    results, words = rerun("acceptability", threshold=10, **own)
    assert results["probability_best"] == {"<A> & $B$": 0.75, "_c_": 0.25}
    assert (results["best_expected"], results["evpi"]) == ("<A> & $B$", 0.25 * (35 - 2))
    assert_reads_cleanly(words)


def test_wait_and_see_by_hand(rerun, own):
    results, words = rerun("wait-and-see", **own)
    assert (results["mean_objective"], results["probability_funded"]) == (4.75, {"<A> & $B$": 0.75, "_c_": 1})
    assert results["expected_value"]["effect"] == 2.5
    assert "this is the value of perfect information" in words
    assert_reads_cleanly(words)


@pytest.mark.parametrize(("confidence", "effect"), [(0.75, 5), (0.76, 2.5 + 2.5 / 2)])
def test_chance_constraints_by_hand(rerun, own, confidence, effect):
    results, words = rerun("chance-constraints", confidence=confidence, divisible="true", **own)
    assert (results["effect"], results["status"]) == (pytest.approx(effect), "optimal")
    assert_reads_cleanly(words)


def test_a_larger_sample_is_cross_validated_and_not_called_best(rerun, tmp_path):
    datasets.programme_draws(400, seed=5).to_long().to_csv(tmp_path / "draws.csv", index=False)
    results, words = rerun(
        "chance-constraints",
        data=tmp_path / "draws.csv",
        budget=7e5,
        divisible="true",
        threshold=9e4,
        effect_unit="lives",
    )
    assert (results["status"], results["check"]["kind"]) == ("feasible", "cross-validation")
    assert "not proved best" in words
    assert_reads_cleanly(words)


def test_dampacks_wide_tables(rerun, outside):
    files = {
        "data": outside / "cdiff/psa_cdiff_cost.csv",
        "effect_data": outside / "cdiff/psa_cdiff_effectiveness.csv",
    }
    assert rerun("acceptability", threshold=20_000, **files)[0]["best_expected"] == "s43"


def test_the_same_call_runs_on_a_dask_cluster(whole):
    from dask.distributed import Client, get_task_stream

    problem, draws = whole.add(hf.AtLeast(1, per="region")), datasets.programme_draws(80)
    cluster = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with Client(**cluster), joblib.parallel_config(backend="dask"), get_task_stream() as tasks:
        spread = wait_and_see(problem, draws)
    assert any("by_solver" in str(task["key"]) for task in tasks.data)
    pd.testing.assert_frame_equal(
        spread.shares, wait_and_see(problem, draws, workers=1).shares, check_exact=True
    )


def test_probabilities_over_feasible_draws_say_so(rerun, own):
    own["data"].write_text(DRAWS.replace("0.25,9", "0.25,-1"))
    results, words = rerun("wait-and-see", **own)
    assert (results["probability_infeasible"], results["mean_objective"]) == (0.25, 5)
    assert "funded, among feasible draws" in words
    assert "80% or more cannot be met" in rerun("chance-constraints", confidence=0.7, **own)[1]
