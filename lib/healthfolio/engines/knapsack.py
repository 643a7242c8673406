"""Many one-limit problems at once. Arrays have a row for each problem and a column for each item.

Items may have any sign. Of equally good answers the cheapest is returned, as by the solver.
"""

from dataclasses import dataclass

import numpy as np

from healthfolio.engines.programme import ROUNDING, TIE, Indices, Mask, Vector

_MOST_STATES = 2_000  # for one problem; past this it is left to the solver
_CROWDED = 50  # states per problem, at which discarding dominated ones repays the sorting


@dataclass(frozen=True, eq=False)
class _Ranked:
    """Start from the cheapest point. Each useful change then costs something and adds something."""

    start: Mask
    order: Indices
    cost: Vector  # of each change, best ratio first, and 0 for the useless ones at the end
    value: Vector
    room: Vector
    noise: Vector

    def shares(self, taken: Vector) -> Vector:
        changed = np.empty_like(taken)
        np.put_along_axis(changed, self.order, taken, axis=1)
        shares = np.abs(self.start - changed)
        shares[self.room < -self.noise] = np.nan
        return shares


def _ranked(cost: Vector, value: Vector, limit: Vector) -> _Ranked:
    start = (cost < 0) | ((cost == 0) & (value > 0))
    useful = cost * value > 0
    rate = np.divide(value, cost, out=np.zeros_like(cost), where=useful)
    order = np.argsort(-rate, axis=1, kind="stable")
    saved = np.minimum(cost, 0).sum(axis=1)
    cost, value = (np.take_along_axis(np.abs(array) * useful, order, axis=1) for array in (cost, value))
    return _Ranked(start, order, cost, value, limit - saved, ROUNDING * (np.abs(limit) - 2 * saved))


def fractional(cost: Vector, value: Vector, limit: Vector) -> Vector:
    """The best shares from 0 to 1. A row is NaN if nothing is within its limit."""
    ranked = _ranked(cost, value, limit)
    left = ranked.room[:, None] - np.cumsum(ranked.cost, axis=1)
    noise, useful = ranked.noise[:, None], ranked.cost > 0
    taken = ((left >= -noise) & useful).astype(float)
    part = useful & (left < -noise) & (left + ranked.cost > noise)
    taken[part] = 1 + left[part] / ranked.cost[part]
    return ranked.shares(taken)


def whole(cost: Vector, value: Vector, limit: Vector) -> tuple[Vector, Mask]:
    """The best shares of 0 or 1, and the rows on which the search gave up.

    This is Pisinger's expanding core. Take items in order until one does not fit, then reconsider them
    outwards from that one. A state is dropped once its ceiling is below the best answer so far.
    """
    ranked = _ranked(cost, value, limit)
    problems, n = cost.shape
    room = ranked.room + ranked.noise
    greedy = (np.cumsum(ranked.cost, axis=1) <= room[:, None]) & (ranked.cost > 0)
    split = greedy.sum(axis=1)
    # Padding stands for the lack of an item: nothing to add on the right, and nothing to remove on the left.
    costs, values = (np.pad(array, ((0, 0), (1, 1))) for array in (ranked.cost, ranked.value))
    rates = np.divide(values, costs, out=np.zeros_like(costs), where=costs > 0)
    rates[:, 0] = 1e100

    def place(rows: Indices, step: int) -> Indices:
        return np.clip(split[rows] + (1 + step // 2 if step % 2 == 0 else -(step // 2)), 0, n + 1)

    everyone = np.arange(problems)
    best_cost, best_value = (ranked.cost * greedy).sum(axis=1), (ranked.value * greedy).sum(axis=1)
    margin = TIE * (best_value + ranked.value.max(axis=1) * (ranked.cost[:, 0] <= room))
    best_node, gave_up = np.zeros(problems, dtype=np.intp), np.zeros(problems, dtype=bool)
    row = np.flatnonzero(room >= 0)
    spent, worth, node = best_cost[row], best_value[row], np.zeros(len(row), dtype=np.intp)
    parents, items, nodes = [np.zeros(1, dtype=np.intp)], [np.zeros(1, dtype=np.intp)], 1

    for step in range(2 * n + 2):
        if not len(row):
            break
        sign, item = 1 - 2 * (step % 2), place(everyone, step)
        cost_change, value_change = sign * costs[everyone, item], sign * values[everyone, item]
        old = len(row)
        source = np.flatnonzero(cost_change[row])
        row = np.concatenate([row, row[source]])
        spent = np.concatenate([spent, spent[source] + cost_change[row[old:]]])
        worth = np.concatenate([worth, worth[source] + value_change[row[old:]]])
        node = np.concatenate([node, node[source]])
        slack = room[row] - spent

        fits = old + np.flatnonzero((slack[old:] >= 0) & (worth[old:] >= (best_value - margin)[row[old:]]))
        top = best_value.copy()
        np.maximum.at(top, row[fits], worth[fits])
        fits = fits[worth[fits] >= (top - margin)[row[fits]]]
        fits = fits[np.lexsort((spent[fits], row[fits]))]
        fits = fits[np.diff(row[fits], prepend=-1) > 0]
        winners = fits[
            (best_value[row[fits]] < (top - margin)[row[fits]]) | (spent[fits] < best_cost[row[fits]])
        ]
        best_value[row[winners]], best_cost[row[winners]] = worth[winners], spent[winners]

        adding, removing = (
            rates[everyone, place(everyone, s)] for s in (step + 2 - step % 2, step + 1 + step % 2)
        )
        ceiling = worth + slack * np.where(slack >= 0, adding[row], removing[row])
        alive = ceiling >= (best_value - margin)[row]
        alive[winners] = True
        born = old + np.flatnonzero(alive[old:])
        parents.append(node[born])
        items.append(item[row[born]] - 1)
        node[born] = nodes + np.arange(len(born))
        nodes += len(born)
        best_node[row[winners]] = node[winners]

        kept = np.flatnonzero(alive & ((adding > 0) | (removing < 1e100))[row])
        crowd = np.bincount(row[kept], minlength=problems)
        if (dense := crowd[row[kept]] > _CROWDED).any():
            kept = np.concatenate([kept[~dense], _undominated(kept[dense], row, spent, worth)])
            gave_up |= np.bincount(row[kept], minlength=problems) > _MOST_STATES
            kept = kept[~gave_up[row[kept]]]
        row, spent, worth, node = row[kept], spent[kept], worth[kept], node[kept]

    parent, flipped = np.concatenate(parents), np.concatenate(items)
    while len(rows := np.flatnonzero(best_node)):
        greedy[rows, flipped[best_node[rows]]] ^= True
        best_node[rows] = parent[best_node[rows]]
    return ranked.shares(greedy.astype(float)), gave_up


def _undominated(states: Indices, row: Indices, spent: Vector, worth: Vector) -> Indices:
    """Within each problem, the states that are worth more than every cheaper one."""
    states = states[np.lexsort((spent[states], row[states]))]
    score = row[states] * len(states) + np.unique(worth[states], return_inverse=True)[1]
    return states[np.r_[True, score[1:] > np.maximum.accumulate(score)[:-1]]]
