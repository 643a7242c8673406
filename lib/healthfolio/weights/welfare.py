"""Where equity weights come from."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from healthfolio.errors import InputError
from healthfolio.tables.cells import checked_number
from healthfolio.weights.weight_set import checked_by_group


def welfare_weights(
    health: Mapping[str, float], aversion: float, *, priority: Mapping[str, float] | None = None
) -> pd.Series:
    r"""The weights on small gains that Atkinson's welfare function implies, summing to 1.

    A person with lifetime ``health`` :math:`h` adds :math:`h^{1-\varepsilon}/(1-\varepsilon)` to welfare, so a
    small gain counts :math:`h^{-\varepsilon}`, where :math:`\varepsilon` is the ``aversion`` to inequality.
    ``priority`` multiplies a group's weight for any reason other than its health.
    """
    if not isinstance(health, Mapping | pd.Series) or not len(health):
        raise InputError(f"Give health as a mapping from each group to its lifetime health, not {health!r}.")
    groups = [str(group) for group, _ in health.items()]
    levels = checked_by_group(health, groups, "a level of health")
    logs = -checked_number(aversion, "The aversion to inequality", least=0) * np.log(levels)
    if priority is not None:
        logs += np.log(checked_by_group(priority, groups, "a priority"))
    weights = np.exp(logs - logs.max())
    return pd.Series(weights / weights.sum(), pd.Index(groups, name="group"), name="weight")
