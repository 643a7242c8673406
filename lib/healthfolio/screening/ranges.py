"""The priors at which one test is worth doing, in closed form (Hynninen and colleagues, 2021, Appendix A)."""

import math

import pandas as pd

from healthfolio.errors import InputError
from healthfolio.screening.model import CareModel, checked_model


def worth_testing(model: CareModel, test: str) -> pd.DataFrame:
    """The priors between which one test is better than deciding with none, for ``health`` and for ``cost``.

    The model must have two treatments, and the test two results. The columns ``low`` and ``high`` are NaN if
    the test is never better.
    """
    chosen = checked_model(model).test(test)
    if len(model.treatments) != 2 or len(chosen.results) != 2:
        raise InputError("The closed form needs two treatments, and a test with two results.")
    (true_positive, false_positive), (false_negative, true_negative) = sorted(
        chosen.chances.tolist(), key=lambda chances: chances[1] - chances[0]
    )
    ranges = {}
    for aim, worth, fee in (
        ("health", model.effect, 0.0),
        ("cost", -model.cost, chosen.cost + model.stage_cost),
    ):
        sick, healthy = worth[0] - worth[1]
        help_, harm = abs(sick), abs(healthy)
        low = high = math.nan
        if sick * healthy < 0 and true_positive > false_positive:
            low = (harm * false_positive + fee) / (harm * false_positive + help_ * true_positive)
            high = (harm * true_negative - fee) / (harm * true_negative + help_ * false_negative)
        ranges[aim] = (low, high) if low < high else (math.nan, math.nan)
    return pd.DataFrame(ranges, ["low", "high"]).T.rename_axis("aim")
