"""A problem compiled to a programme. The analyses of the core all start from this."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from healthfolio.core.allocation import Allocation
from healthfolio.core.objectives import Objective
from healthfolio.core.rules import Interaction, Rule
from healthfolio.core.variables import Rows, Variables
from healthfolio.engines import solver
from healthfolio.engines.programme import Mask, Programme, Solution, Vector, total
from healthfolio.errors import InputError, SolverError
from healthfolio.tables.options import Options
from healthfolio.units import Units, listing, tidy

_UNPROVED = "Rounding kept the solver from proving its answer. Try rounding the data to fewer digits."


@dataclass(frozen=True, eq=False)
class Model:
    options: Options
    divisible: Mask
    objective: Objective
    units: Units
    rules: tuple[Rule, ...] = ()

    def with_rules(self, rules: Iterable[Rule]) -> Self:
        """Rules are kept in one order, whatever the order given. Saying a thing twice adds nothing,
        except that interactions add up."""
        given = list(rules)
        interactions = [rule for rule in given if isinstance(rule, Interaction)]
        others = {repr(rule): rule for rule in given if not isinstance(rule, Interaction)}
        ordered = sorted([*others.values(), *interactions], key=lambda r: (type(r).__name__ != "Budget", repr(r)))
        return replace(self, rules=tuple(ordered))

    def without(self, *rules: Rule) -> Self:
        kept = list(self.rules)
        for rule in rules:
            if rule not in kept:
                raise InputError(f"The problem has no rule {rule!r}.")
            kept.remove(rule)
        return replace(self, rules=tuple(kept))

    def describe(self, rule: Rule) -> str:
        return f"{rule.title}: {rule.words(self.units, self.options)}"

    @cached_property
    def variables(self) -> Variables:
        interactions = [rule for rule in self.rules if isinstance(rule, Interaction)]
        members = [self.options.positions(rule.options) for rule in interactions]
        for rule, group in zip(interactions, members, strict=True):
            if divisible := [self.options.names[i] for i in group if self.divisible[i]]:
                raise InputError(f"{rule.title} is for indivisible options only, which rules out {listing(divisible)}.")
        return Variables(
            self.options,
            cost=np.append(self.options.cost, [rule.cost for rule in interactions]),
            effect=np.append(self.options.effect, [rule.effect for rule in interactions]),
            integer=np.append(~self.divisible, np.ones(len(members), dtype=bool)),
            members=members,
            switch_weights=np.array([rule.weight for rule in interactions]),
        )

    @cached_property
    def rows(self) -> list[Rows]:
        """Each rule's rows, in the order that they have at the top of the programme."""
        return [rule.rows(self.variables) for rule in self.rules]

    @cached_property
    def programme(self) -> Programme:
        size = len(self.variables)
        blocks = [*self.rows, self._switch_rows()]
        return Programme(
            objective=self.objective.values(self.variables),
            matrix=sparse.vstack([block.sign * block.matrix for block in blocks], format="csr"),
            limits=np.concatenate([block.sign * block.bounds for block in blocks]),
            lower=np.zeros(size),
            upper=np.ones(size),
            integer=self.variables.integer,
        )

    def best(self, programme: Programme | None = None, time_limit: float = math.inf) -> Allocation | None:
        """The cheapest best allocation, or None if there is no feasible one.

        ``programme`` is a variant of the model's own, with the same variables.
        """
        solution = solver.solve(programme or self.programme, cheapest=self.variables.cost, time_limit=time_limit)
        if solution.x is None and solution.status == "time_limit":
            raise SolverError("Time ran out before any portfolio that meets the rules was found.")
        if solution.x is None and solution.status != "infeasible":
            raise SolverError(_UNPROVED)
        return None if solution.x is None else self._allocation(solution)

    def proved(self, programme: Programme | None = None) -> Allocation | None:
        """As ``best``, for analyses that would mislead if the answer were only nearly the best."""
        allocation = self.best(programme)
        if allocation is not None and allocation.status != "optimal":
            raise SolverError(_UNPROVED)
        return allocation

    def point(self, allocation: Allocation) -> Vector:
        """An allocation as values of the variables."""
        shares = allocation.shares[self.options.names].to_numpy()
        return np.append(shares, [shares[group].min() for group in self.variables.members])

    def _allocation(self, solution: Solution) -> Allocation:
        assert solution.x is not None
        value = total(self.programme.objective, solution.x)
        short = 0.0 if solution.status == "optimal" else max(0.0, solution.bound - value)
        return Allocation(
            shares=self.options.series(solution.x + 0.0, "share"),
            cost=tidy(total(self.variables.cost, solution.x)),
            effect=tidy(total(self.variables.effect, solution.x)),
            objective=tidy(value),
            status=solution.status,
            gap=short and short / max(abs(solution.bound), abs(value)),
        )

    def _switch_rows(self) -> Rows:
        """Tie each switch to its options from both sides, so that it is right for either sign."""
        matrix = sparse.lil_array((sum(len(group) + 1 for group in self.variables.members), len(self.variables)))
        bounds: list[float] = []
        for switch, group in enumerate(self.variables.members, start=len(self.options)):
            for option in group:
                matrix[len(bounds), [switch, option]] = 1, -1
                bounds.append(0)
            matrix[len(bounds), [switch, *group]] = -1, *[1] * len(group)
            bounds.append(len(group) - 1)
        return Rows(sparse.csr_array(matrix), np.array(bounds, dtype=float))


def optimum(programme: Programme) -> Vector | None:
    """A proved best point, with no tie broken, or None if there is no feasible one."""
    solution = solver.solve(programme)
    if solution.status == "feasible":
        raise SolverError(_UNPROVED)
    return solution.x
