"""What each rule costs: in total, and at the margin."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from healthfolio.core.allocation import Allocation
from healthfolio.core.model import Model
from healthfolio.core.rules import Rule
from healthfolio.engines.programme import TIE, total
from healthfolio.engines.slopes import slope
from healthfolio.errors import InputError
from healthfolio.progress import progress
from healthfolio.units import difference, tidy


def rule_costs(model: Model, best: Allocation) -> pd.DataFrame:
    records = []
    for rule in progress(model.rules, "Pricing rules"):
        freed = model.without(rule).proved()
        if freed is None:  # an interaction's saving can be what makes the rest affordable
            records.append((math.nan, math.nan))
        else:
            records.append(
                (difference(freed.effect, best.effect), difference(freed.objective, best.objective))
            )
    index = pd.Index([model.describe(rule) for rule in model.rules], name="rule")
    return pd.DataFrame(records, index=index, columns=["effect_lost", "objective_lost"])


def shadow_prices(model: Model, best: Allocation, rules: Sequence[Rule]) -> pd.DataFrame:
    if not model.divisible.any():
        raise InputError("Shadow prices need divisible options. Use rule_costs() or budget_curve() instead.")
    model.without(*rules)  # refuses a rule that the problem lacks
    x = model.point(best)
    programme = model.programme.fixing(model.variables.integer, x)
    binding = programme.slack(x) <= TIE * (abs(programme.matrix) @ x + np.abs(programme.limits))
    named = [
        (rule, part, rows.sign)
        for rule, rows in zip(model.rules, model.rows, strict=True)
        for part in rows.parts
    ]
    records = []
    for row, (rule, part, sign) in enumerate(progress(named, "Pricing limits")):
        if rules and rule not in rules:
            continue
        below, above = (
            sign * slope(programme, x, row, sign * side) + 0.0 if binding[row] else 0.0 for side in (-1, 1)
        )
        limit, used = sign * programme.limits[row] + 0.0, tidy(sign * total(programme.row(row), x))
        records.append((model.describe(rule), part, limit, used, bool(binding[row]), below, above))
    return pd.DataFrame(
        records, columns=["rule", "part", "limit", "used", "binding", "price_below", "price_above"]
    )
