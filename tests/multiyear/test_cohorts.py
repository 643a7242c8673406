import pandas as pd
import pytest

import healthfolio as hf
from healthfolio.multiyear import cohort_table

LABELS = {"programme": ["K"], "population": "p"}
SIZES = pd.DataFrame(LABELS | {"prevalent": 100, "incident": 10})


def profile(**columns):
    return pd.DataFrame(LABELS | {"treatment": "a", "cost_1": 50, "cost_2": 20, "cost_3": -5} | columns)


def test_a_case_worked_by_hand():
    # Starters: 110, 10 and 10. The last cohort's third year falls past the horizon.
    row = cohort_table(
        profile(effect_1=1, effect_2=2, effect_3=4), SIZES, horizon=4, cohorts=3, discount_rate=0.25
    ).iloc[0]
    assert list(row["cost_1":]) == [
        110 * 50,
        110 * 20 + 10 * 50,
        110 * -5 + 10 * 20 + 10 * 50,
        10 * -5 + 10 * 20,
    ]
    assert row.effect == pytest.approx(110 + (220 + 10) * 0.8 + (440 + 20 + 10) * 0.64 + (40 + 20) * 0.512)


@pytest.mark.parametrize(("cohorts", "patients"), [(0, 100), (1, 110), (2, 118), (9, 118)])
def test_one_effect_per_patient_is_discounted_from_each_start(cohorts, patients):
    row = cohort_table(profile(effect=3), SIZES, horizon=2, cohorts=cohorts, discount_rate=0.25).iloc[0]
    assert row.effect == pytest.approx(3 * patients)


@pytest.mark.parametrize(
    ("profiles", "sizes", "rate", "message"),
    [
        (profile(effect=1), SIZES, 3.5, "such as 0.035"),
        (profile(effect=1, effect_1=1), SIZES, 0, "not both"),
        (profile(effect=1, population="q"), SIZES, 0, "'K / q' has no size"),
        (profile(effect=1), SIZES.assign(incident=-1), 0, "column 'incident'"),
        (profile(effect=1), pd.concat([SIZES, SIZES]), 0, "duplicate"),
    ],
)
def test_bad_input_is_named(profiles, sizes, rate, message):
    with pytest.raises(hf.InputError, match=message):
        cohort_table(profiles, sizes, horizon=3, cohorts=1, discount_rate=rate)
