"""Take one point from each frontier so that the lowest value is as high as it can be, then the next, and so on."""

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np
import scipy  # its slow submodules load on first use

from healthfolio.engines.programme import TIE, Indices, Vector


class Leximin:
    def __init__(self, fronts: Sequence[Vector]) -> None:
        values = np.concatenate([front[:, 1] for front in fronts])
        levels = np.sort(values)
        levels = levels[
            np.r_[True, np.diff(levels) > TIE * np.abs(levels).max() / 10]
        ]  # rounding parts no tie
        self._ranks = [np.searchsorted(levels, front[:, 1], side="right") - 1 for front in fronts]
        self._costs = [front[:, 0] for front in fronts]
        steps: dict[int, dict[int, tuple[int, float]]] = {}
        for k, (ranks, costs) in enumerate(zip(self._ranks, self._costs, strict=True)):
            firsts = np.unique(ranks, return_index=True)[1]
            for old, new, extra in zip(
                firsts[:-1], firsts[1:].tolist(), np.diff(costs[firsts]).tolist(), strict=True
            ):
                steps.setdefault(int(ranks[old]), {})[k] = (new, extra)
        self._steps = [steps[rank] for rank in sorted(steps)]

    def best(self, limit: float) -> Indices:
        """The picks. Of several with the same values in sorted order, the cheapest.

        Going up through the levels, each frontier that stands at one is lifted off it if the money allows, and
        otherwise stays there for good.
        """
        picks, stuck = [0] * len(self._costs), set()
        money = limit - sum(costs[0] for costs in self._costs)
        for steps in self._steps:
            lifted, bill = [], 0.0
            for k, (new, extra) in steps.items():
                if extra > money:
                    stuck.add(k)
                elif k not in stuck:
                    lifted.append((k, new))
                    bill += extra
            if lifted and bill > money:
                return self._with_a_tie(picks, [k for k in range(len(picks)) if k not in stuck], money)
            money -= bill
            for k, new in lifted:
                picks[k] = new
        return np.array(picks)

    def _with_a_tie(self, picks: list[int], free: list[int], money: float) -> Indices:
        """Only some of those at one level can be lifted, and which matters to the levels above.

        So fix the sorted values one at a time, and never who has them. The cheapest way to give out a list of
        values is an assignment problem.
        """
        ranks = [self._ranks[k][picks[k] :] for k in free]
        costs = [np.append(self._costs[k][picks[k] :] - self._costs[k][picks[k]], np.inf) for k in free]
        levels = np.unique(np.concatenate(ranks))
        places = np.array([np.searchsorted(own, levels) for own in ranks])
        prices = np.minimum(
            np.array([own[row] for own, row in zip(costs, places, strict=True)]), 2 * money + 1
        )
        targets = np.zeros(len(free), dtype=np.intp)

        def too_dear(level: int) -> bool:
            trial = prices[:, np.r_[targets[:slot], np.full(len(free) - slot, level)]]
            return bool(trial[scipy.optimize.linear_sum_assignment(trial)].sum() > money)

        for slot in range(len(free)):
            above = range(targets[slot] + 1, len(levels))
            if above and not too_dear(above[0]):
                targets[slot:] += bisect_left(above, True, key=too_dear)
        result = np.array(picks)
        who, which = scipy.optimize.linear_sum_assignment(prices[:, targets])
        result[free] += places[who, targets[which]]
        return result
