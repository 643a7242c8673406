import pytest

import healthfolio as hf
from healthfolio import screening

MODEL = """treatments:
  no:  {cost: {sick: 1e4, healthy: 0}, effect: {sick: 2, healthy: 10}}
  yes: {cost: {sick: 8_000, healthy: 2000}, effect: {sick: 5, healthy: 7}}
tests:
  quick:
    cost: 50
    sick: [0.7, 0.3]
    healthy: [0.2, 0.8]
    repeatable: false
stages: 2
tests_per_stage: 1
population:
  0.1: 5000
  0.7: 200
"""


def read(tmp_path, old="", new=""):
    (tmp_path / "model.yml").write_text(MODEL.replace(old, new))
    return screening.read_model(tmp_path / "model.yml")


def test_values_mean_what_their_author_meant(tmp_path):
    model = read(tmp_path)
    assert (model.treatments, model.no_treatment, model.cost[:, 0].tolist()) == (
        ["no", "yes"],
        "no",
        [1e4, 8000],
    )
    assert model.population == {0.1: 5000, 0.7: 200}


def test_rounded_probabilities_are_scaled(tmp_path):
    model = read(tmp_path, "0.7, 0.3]\n    healthy: [0.2,", "0.333, 0.333, 0.333]\n    healthy: [0.1, 0.1,")
    assert model.tests["quick"].chances[:, 0].tolist() == pytest.approx([1 / 3] * 3)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.7, 0.3", "0.7, 0.29", "line 7, at tests > quick > sick: the probabilities sum to 0.99"),
        ("0.7, 0.3", "1.1, -0.1", "line 7, at tests > quick > sick > entry 1: .* at most 1"),
        ("0.2, 0.8", "0.2, 0.4, 0.4", "line 8, .*it has 3 results, but 'sick' has 2"),
        ("[0.7, 0.3]", "0.7", "line 7, .*expected a list"),
        ("0.7: 200", "70: 200", "line 14, at population > 70: a prior must be at most 1"),
        ("0.7: 200", "0.10: 200", "line 14, .*given twice"),
        ("200\n", "-200\n", "line 14, .*people must be at least 0"),
        ("repeatable", "repeatible", "line 9, .*Did you mean 'repeatable'"),
        ("false", "never", "line 9, .*true or false"),
        ("stages:", "stage:", "line 10, .*Did you mean 'stages'"),
        ("stages: 2", "stages: 1.5", "line 10, .*whole number"),
        ("stage: 1", "stage: [1, 1, 1]", "line 11, .*one for each of 2 stages"),
        ("    cost: 50\n", "", "line 5, at tests > quick: 'cost' is missing"),
        ("cost: 50", "cost:", "line 6, .*missing"),
        ("cost: 50", "cost: -5", "line 6, .*at least 0"),
        ("cost: 50", "cost: .nan", "line 6, .*finite number"),
        ("cost: 50", "cost: !!python/name:math.pi ''", "line 6, .*finite number"),
        ("sick: 8_000", "sick: 8,000", "line 3, .*'000' is not a known key"),
        ("  yes:", "  no:", "line 3: 'no' is given twice"),
    ],
)
def test_a_fault_is_refused_with_its_place(tmp_path, old, new, message):
    with pytest.raises(hf.InputError, match=f"model.yml, {message}"):
        read(tmp_path, old, new)


def test_bad_arguments_are_refused(tmp_path):
    model = read(tmp_path)
    for call, message in (
        (lambda: screening.pareto_strategies(model, 70), "from 0 to 1"),
        (lambda: screening.pareto_strategies(model, 0.5, cost_step=-1), "at least 0"),
        (lambda: model.with_test_costs({"quik": 1}), "Did you mean 'quick'"),
        (lambda: screening.Population(read(tmp_path, "0.1: 5000\n  0.7: 200", "0.1: 0")), "someone in it"),
    ):
        with pytest.raises(hf.InputError, match=message):
            call()
