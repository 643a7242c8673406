"""Rules of fairness within a population and between populations, and the health that they cost."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from healthfolio.core.problem import Problem, model_of
from healthfolio.core.rules import Rule
from healthfolio.core.variables import Rows, Variables
from healthfolio.engines.programme import Indices
from healthfolio.errors import InputError, suggest
from healthfolio.multiyear.treatments import GROUP, populations_of
from healthfolio.progress import progress
from healthfolio.tables.cells import category, checked_list, to_text
from healthfolio.tables.options import Options
from healthfolio.units import Units, difference, listing


@dataclass(frozen=True)
class Undivided(Rule):
    r"""Give everyone in a population the same treatment, or current care: :math:`x_i \in \{0, 1\}`."""

    programme: str
    population: str

    def indivisible(self, options: Options) -> Indices:
        return _members(options, *self._labels(options))

    def rows(self, variables: Variables) -> Rows:
        return Rows.none(variables)

    def words(self, units: Units, options: Options) -> str:
        return f"one treatment for all of {' / '.join(self._labels(options))}"

    def _labels(self, options: Options) -> tuple[str, str]:
        programme, populations = _programme(self, self.programme, options)
        return programme, _known(self, self.population, populations, "population", f" in {programme!r}")


@dataclass(frozen=True)
class Alike(Rule):
    """Give a programme's populations each treatment with the same probability: :math:`x_{pj} = x_{qj}`.

    It covers all of the programme's ``populations`` unless you list two or more. A treatment that one of them
    lacks is given to none of them.
    """

    programme: str
    populations: Iterable[str] | None = None

    def __post_init__(self) -> None:
        if self.populations is not None:
            chosen = [] if isinstance(self.populations, str) else sorted(map(to_text, self.populations))
            if len(set(map(category, chosen))) < 2:
                raise InputError(
                    f"{self.title} needs a list of two or more populations, not {self.populations!r}."
                )
            self._set(populations=tuple(chosen))

    def rows(self, variables: Variables) -> Rows:
        options = variables.options
        programme, populations = self._labels(options)
        members = np.concatenate([_members(options, programme, population) for population in populations])
        rows: list[dict[int, float]] = []
        parts = []
        for treatment, givers in options.groups("treatment").items():
            offered = np.intersect1d(givers, members).tolist()
            if len(offered) == len(populations):
                # Each share is at most the next, round a ring, so all are equal.
                ring = [
                    {a: 1.0, b: -1.0} for a, b in zip(offered, np.roll(offered, 1), strict=True) if a != b
                ]
            else:
                ring = [{position: 1.0} for position in offered]
            rows += ring
            parts += [treatment] * len(ring)
        matrix = sparse.lil_array((len(rows), len(variables)))
        for number, row in enumerate(rows):
            matrix[number, list(row)] = list(row.values())
        return Rows(sparse.csr_array(matrix), np.zeros(len(rows)), parts)

    def words(self, units: Units, options: Options) -> str:
        programme, populations = self._labels(options)
        who = "all populations" if self.populations is None else listing(populations)
        return f"the same chances for {who} of {programme}"

    def _labels(self, options: Options) -> tuple[str, list[str]]:
        programme, populations = _programme(self, self.programme, options)
        chosen = [
            _known(self, name, populations, "population", f" in {programme!r}")
            for name in self.populations or populations
        ]
        return programme, sorted(set(chosen))


def equity_losses(problem: Problem, rules: Iterable[Rule]) -> pd.DataFrame:
    """The effect lost to each rule, and to all of them, for a problem that has none of them yet.

    ``alone`` is the loss from adding just that rule. ``last`` is the loss from adding it when all the others
    are in place. The final row, ``All together``, has the loss from the whole set in both columns.
    """
    rules = checked_list(rules, "rules")
    model_of(problem)
    constrained = problem.add(*rules)
    given = list({constrained.describe(rule): rule for rule in rules}.values())  # however each was spelt
    free, bound = problem.solve().effect, constrained.solve().effect
    records = [
        (
            constrained.describe(rule),
            difference(free, problem.add(rule).solve().effect),
            difference(problem.add(*(other for other in given if other != rule)).solve().effect, bound),
        )
        for rule in progress(given, "Pricing rules")
    ]
    records.append(("All together", difference(free, bound), difference(free, bound)))
    return pd.DataFrame(records, columns=["rule", "alone", "last"]).set_index("rule")


def _programme(rule: Rule, name: str, options: Options) -> tuple[str, list[str]]:
    """A programme as the table spells it, and its populations."""
    pairs = populations_of(options)
    programme = _known(rule, name, [programme for programme, _ in pairs], "programme")
    return programme, [population for owner, population in pairs if owner == programme]


def _known(rule: Rule, name: str, known: list[str], noun: str, where: str = "") -> str:
    found = next((label for label in known if category(label) == category(name)), None)
    if found is None:
        hint = suggest(to_text(name), known, f"{noun}s")
        raise InputError(f"{rule.title}: there is no {noun} {name!r}{where}. {hint}")
    return found


def _members(options: Options, programme: str, population: str) -> Indices:
    return options.groups(GROUP).get(f"{programme} / {population}", np.zeros(0, dtype=np.intp))
