"""Work back through the decision tree, keeping a whole cost-effect frontier at each decision.

A node's figures are weighted by the probability of reaching it, so the frontier after a test is a plain sum of
its results' frontiers. Points are rows of cost, effect, spending on tests, and the share treated.

Convex hulls come first, because they are cheap and exact. Under a cost step, the results whose hulls have only
short edges are left as hulls: a sum of hulls has one edge in play at a time, so their errors do not add up.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from healthfolio.engines.hulls import Hulls, chains, hulls_of, padded
from healthfolio.engines.programme import TIE, Indices, Mask, Vector
from healthfolio.engines.sums import Effort, clear_pareto, pareto_picks
from healthfolio.errors import InputError
from healthfolio.screening.model import CareModel
from healthfolio.screening.stages import Position, Round, Rounds
from healthfolio.screening.strategy import Decision

History = tuple[tuple[str, int], ...]
MOST_BRANCHES = 500_000  # in one tree
_MOST_TOGETHER = 500_000  # results
_FEE = np.array([1, 0, 1, 0])  # a test adds to the cost, and to the spending on tests
_VISIT = 20_000  # the effort of handling one frontier, however short


@dataclass(frozen=True, eq=False)
class Front:
    points: Vector
    decision: Callable[[int], Decision]
    """The tree behind a point."""
    error: float = 0.0
    """The most that it adds to the cost of reaching any effect."""
    source: Indices | None = None
    """At a node, how each point begins: 0 for no test, and otherwise 1 more than the number of its round."""


class Search:
    """All that one prior's nodes share."""

    def __init__(self, model: CareModel, rounds: Rounds, prior: float, effort: Effort) -> None:
        self.rounds, self.effort, self.branches_left = rounds, effort, MOST_BRANCHES
        self.stops = [Decision(name) for name in model.treatments]
        treated = np.array([[name != model.no_treatment] * 2 for name in model.treatments])
        self._outcomes = np.stack([model.cost, model.effect, 0 * model.cost, treated], axis=-1).transpose(
            1, 0, 2
        )
        dearest = max((option.cost for option in rounds[0, ()]), default=0)
        self.noise = TIE / 10 * np.array([np.abs(model.cost).max() + dearest, np.abs(model.effect).max()])
        self._nodes: dict[tuple[int, History], Node] = {}
        self.root = Node(self, np.array([prior, 1 - prior]), (0, ()), ())

    def stopping(self, masses: Vector) -> Vector:
        """The points of every treatment, for one pair of masses or a row of each."""
        return (masses @ self._outcomes.reshape(2, -1)).reshape(*masses.shape[:-1], -1, 4)

    def hulls(self, points: Vector, masses: Vector) -> Hulls:
        return hulls_of(points, self.noise * masses.sum(axis=1)[:, None])

    def node(self, masses: Vector, position: Position, history: History) -> "Node":
        if (position[0], history) not in self._nodes:
            self._nodes[position[0], history] = Node(self, masses, position, history)
        return self._nodes[position[0], history]


class Node:
    """A moment of decision. ``masses`` are the probabilities of being here and sick, and here and healthy."""

    def __init__(self, search: Search, masses: Vector, position: Position, history: History) -> None:
        self.search, self.masses, self.history = search, masses, history
        self.noise = search.noise * masses.sum()
        self.stop = Front(search.stopping(masses), search.stops.__getitem__)
        self.branches = [Branch(self, option) for option in search.rounds[position]]
        self._finest: Front | None = None

    @cached_property
    def corners(self) -> Front:
        """The Pareto points among the corners of the branches' hulls."""
        return self._union([branch.hull for branch in self.branches])

    @cached_property
    def hull(self) -> Front:
        both, found = self.corners, hulls_of(self.corners.points[None], self.noise[None])
        kept = np.append(found.firsts, found.ends)
        assert both.source is not None
        return Front(
            both.points[kept],
            lambda i: both.decision(kept[i]),
            found.edges[:, 0].max(initial=0),
            both.source[kept],
        )

    def decision_at(self, point: Vector) -> Decision:
        """The tree behind a corner of the hull."""
        distance = np.abs(self.corners.points[:, :2] - point[:2]) / np.where(self.noise > 0, self.noise, 1)
        return self.corners.decision(int(distance.max(axis=1).argmin()))

    def front(self, slack: float) -> Front:
        if self.hull.error <= slack:
            return self.hull
        if self._finest is None or self._finest.error > slack:
            self._finest = self._union([branch.front(slack) for branch in self.branches])
        return self._finest

    def _union(self, tested: list[Front]) -> Front:
        fronts = [self.stop, *tested]
        points = np.concatenate([front.points for front in fronts])
        source = np.repeat(np.arange(len(fronts)), [len(front.points) for front in fronts])
        # Within the noise, so that a tie goes to the plan with fewer tests.
        handicap = source / (2 * len(fronts))
        kept = clear_pareto(
            points[:, 0] + handicap * self.noise[0], points[:, 1] - handicap * self.noise[1], self.noise
        )

        def decision(i: int) -> Decision:
            return fronts[source[kept[i]]].decision(kept[i] - np.searchsorted(source, source[kept[i]]))

        return Front(points[kept], decision, max(front.error for front in fronts), source[kept])


class Branch:
    """A round of tests at a node, with the edges of its results' hulls from the best buy to the worst."""

    def __init__(self, node: Node, option: Round) -> None:
        search, masses = node.search, option.chances * node.masses
        possible = masses.any(axis=1)
        self.search, self.noise, self.names = search, node.noise, option.names
        self.masses, self.results = masses[possible], option.results[possible]
        self.after, self.history, self.is_last = option.after, node.history, not search.rounds[option.after]
        self.fee = option.cost * node.masses.sum() * _FEE
        self.choices = search.stopping(self.masses) if self.is_last else self._corners()
        self.picks, self.starts, self.owners, self.ends, self.edges = search.hulls(self.choices, self.masses)

    def child(self, result: int) -> Node:
        history = tuple(sorted([*self.history, *zip(self.names, self.results[result].tolist(), strict=True)]))
        return self.search.node(self.masses[result], self.after, history)

    def _corners(self) -> Vector:
        """For each result, points that include the corners of its hull."""
        search, options = self.search, self.search.rounds[self.after]
        size = len(self.masses) * sum(len(option.chances) for option in options)
        if size > _MOST_TOGETHER or any(search.rounds[option.after] for option in options):
            return padded([self.child(r).hull.points for r in range(len(self.masses))])
        # Most nodes have one round left. Doing them together, with no Node for each, saves most of the time.
        parts = [search.stopping(self.masses)]
        for option in options:
            masses = (self.masses[:, None] * option.chances).reshape(-1, 2)
            fees = option.cost * self.masses.sum(axis=1)[:, None, None] * _FEE
            parts.append(chains(search.hulls(search.stopping(masses), masses), len(option.chances)) + fees)
        return np.concatenate(parts, axis=1)

    @property
    def hull(self) -> Front:
        points = np.cumsum(np.concatenate([[self.fee + self.starts.sum(axis=0)], self.edges]), axis=0)
        return Front(points, lambda i: self._decision(np.arange(i), {}))

    def front(self, slack: float) -> Front:
        long = np.zeros(len(self.starts), dtype=bool)
        long[self.owners[self.edges[:, 0] > slack / 4]] = True
        if self.edges[:, 0].max(initial=0) <= slack:
            long[:] = False
        short = np.flatnonzero(~long[self.owners])
        chain = np.cumsum(
            np.concatenate([[self.fee + self.starts[~long].sum(axis=0)], self.edges[short]]), axis=0
        )
        error = self.edges[short, 0].max(initial=0)
        if not long.any():
            return Front(chain, lambda i: self._decision(short[:i], {}), error)
        self.search.effort.spend(_VISIT * (1 + long.sum()))
        fronts = self._fronts(long, (slack - error) / 2)
        error += sum(front.error for front in fronts.values())
        parts = [chain, *(front.points for front in fronts.values())]
        picks, added = pareto_picks(parts, slack - error, self.noise, self.search.effort)

        def decision(i: int) -> Decision:
            chosen = zip(fronts.items(), picks[i, 1:].tolist(), strict=True)
            return self._decision(
                short[: picks[i, 0]], {r: front.decision(pick) for (r, front), pick in chosen}
            )

        return Front(
            np.sum([part[picks[:, k]] for k, part in enumerate(parts)], axis=0), decision, error + added
        )

    def _fronts(self, long: Mask, slack: float) -> dict[int, Front]:
        fronts = {}
        for left, r in zip(range(long.sum(), 0, -1), np.flatnonzero(long).tolist(), strict=True):
            fronts[r] = self._treatments(r) if self.is_last else self.child(r).front(slack / left)
            slack = max(0.0, slack - fronts[r].error)
        return fronts

    def _treatments(self, result: int) -> Front:
        points = self.choices[result]
        if len(points) == 2:  # it has an edge, so both are on its frontier
            kept = np.array([self.picks[result], 1 - self.picks[result]])
        else:
            kept = clear_pareto(points[:, 0], points[:, 1], self.search.noise * self.masses[result].sum())
        return Front(points[kept], lambda i: self.search.stops[kept[i]])

    def _decision(self, edges: Indices, given: dict[int, Decision]) -> Decision:
        self.search.branches_left -= len(self.picks)
        if self.search.branches_left < 0:
            raise InputError(
                f"The tree has over {MOST_BRANCHES:,} branches, too many to write out. Use fewer stages."
            )
        picks = dict(enumerate(self.picks.tolist())) | dict(
            zip(self.owners[edges].tolist(), self.ends[edges].tolist(), strict=True)
        )
        after = [
            given.get(r)
            or (self.search.stops[pick] if self.is_last else self.child(r).decision_at(self.choices[r, pick]))
            for r, pick in picks.items()
        ]
        return Decision(None, self.names, tuple(zip(map(tuple, self.results.tolist()), after, strict=True)))
