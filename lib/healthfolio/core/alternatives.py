"""The portfolios that came close, and what overruling one decision would cost."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from healthfolio.core.allocation import Allocation
from healthfolio.core.model import Model, optimum
from healthfolio.engines.programme import total
from healthfolio.errors import InputError
from healthfolio.progress import progress
from healthfolio.units import difference


def next_best(model: Model, best: Allocation, n: int) -> list[Allocation]:
    if model.divisible.all():
        raise InputError(
            "With only divisible options there is no next best portfolio. Use forcing_costs() instead."
        )
    indivisible = model.variables.padded(np.where(model.divisible, 0.0, 1.0)) > 0
    programme, found = model.programme, [best]
    for _ in progress(range(n), "Ranking portfolios"):
        programme = programme.excluding(model.point(found[-1]), indivisible)
        if (allocation := model.proved(programme)) is None:
            break
        found.append(allocation)
    return found[1:]


def forcing_costs(model: Model, best: Allocation, names: Sequence[str]) -> pd.DataFrame:
    programme, x = model.programme, model.point(best)

    def loss(position: int, share: float) -> float:
        if x[position] == share:
            return 0.0
        forced = optimum(programme.fixing(np.arange(len(x)) == position, share))
        return (
            math.inf
            if forced is None
            else max(0.0, difference(best.objective, total(programme.objective, forced)))
        )

    positions = model.options.positions(names)
    records = [(x[i], loss(i, 1), loss(i, 0)) for i in progress(positions, "Forcing options")]
    index = pd.Index([model.options.names[i] for i in positions], name="option")
    return pd.DataFrame(records, index=index, columns=["share", "loss_if_in", "loss_if_out"])
