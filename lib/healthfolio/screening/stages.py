"""What can be tested next, given what has been tested so far."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from healthfolio.engines.programme import Indices, Vector
from healthfolio.errors import InputError
from healthfolio.screening.model import CareModel, Test

MOST_DECISIONS = 100_000
MOST_RESULTS = 20_000_000
_MOST_AT_ONCE = 200_000

Position = tuple[int, tuple[str, ...]]  # the first stage still open, and the tests done, in order of name


@dataclass(frozen=True, eq=False)
class Round:
    """Some tests done together in one stage."""

    tests: tuple[Test, ...]
    cost: float
    after: Position

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(test.name for test in self.tests)

    @cached_property
    def results(self) -> Indices:
        """Each combination of results that can occur, as a row."""
        return np.array(list(itertools.product(*map(_possible, self.tests))))

    @cached_property
    def chances(self) -> Vector:
        return np.prod([test.chances[self.results[:, k]] for k, test in enumerate(self.tests)], axis=0)


Rounds = dict[Position, list[Round]]


def rounds_by_position(model: CareModel) -> tuple[Rounds, int]:
    """Every round that is open at every position, and how many decisions about a round one prior can lead to."""
    found: Rounds = {}
    waiting: list[Position] = [(0, ())]
    decisions = results = 0
    while waiting:
        if (position := waiting.pop()) in found:
            continue
        # Results that differ only in their order lead to the same state of knowledge.
        histories = math.prod(
            math.comb(len(_possible(model.tests[name])) + n - 1, n)
            for name, n in Counter(position[1]).items()
        )
        found[position] = []
        for option in _rounds(model, position):
            outcomes = math.prod(len(_possible(test)) for test in option.tests)
            decisions, results = decisions + histories, results + histories * outcomes
            if decisions > MOST_DECISIONS or results > MOST_RESULTS or outcomes > _MOST_AT_ONCE:
                raise InputError(
                    f"{model.source} allows too many sequences of tests and results to search, and no cost step "
                    "would help. Use fewer stages or fewer tests in a stage, or merge a test's results into bands."
                )
            found[position].append(option)
            waiting.append(option.after)
    return found, decisions


def _rounds(model: CareModel, position: Position) -> Iterator[Round]:
    stage, done = position
    tests = [test for test in model.tests.values() if test.repeatable or test.name not in done]
    limits = model.tests_per_stage
    for size in range(1, max(limits[stage:], default=0) + 1):
        # A stage can pass with no test, at no cost, to reach one that has room for more.
        used = next(k for k in range(stage, len(limits)) if limits[k] >= size)
        for group in _groups(tests, size):
            names = tuple(sorted([*done, *(test.name for test in group)]))
            yield Round(group, model.stage_cost + sum(test.cost for test in group), (used + 1, names))


def _groups(tests: list[Test], size: int) -> Iterator[tuple[Test, ...]]:
    once, again = ([test for test in tests if test.repeatable == kind] for kind in (False, True))
    for n in range(min(size, len(once)), -1, -1):
        for first in itertools.combinations(once, n) if again or n == size else ():
            for rest in itertools.combinations_with_replacement(again, size - n):
                yield tuple(sorted(first + rest, key=tests.index))


def _possible(test: Test) -> list[int]:
    return np.flatnonzero(test.chances.any(axis=1)).tolist()
