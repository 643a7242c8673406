"""Draws of every option's cost and effect, kept together so that their correlation is kept too."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from healthfolio.engines.programme import Indices, Vector
from healthfolio.errors import InputError, suggest
from healthfolio.tables import columns
from healthfolio.tables.cells import category, checked_list, to_text
from healthfolio.tables.files import FilePath
from healthfolio.tables.notes import note
from healthfolio.tables.reader import read_table
from healthfolio.tables.source import file_of, header_of, row_of
from healthfolio.tables.totals import is_total
from healthfolio.units import count

_OPTIONAL = ("probability", "budget")


@dataclass(frozen=True, eq=False, repr=False)
class Draws:
    """Make one with ``from_long``, ``from_wide``, ``read_draws``, ``generate_draws`` or ``chance_events``."""

    index: pd.Index
    """The draws' labels."""
    options: pd.Index
    cost: Vector
    """A row for each draw and a column for each option, as is ``effect``."""
    effect: Vector
    probability: Vector
    """Of each draw. They are equal unless given."""
    budget: Vector | None = None
    """Each draw's own budget, if it has one. It takes the place of a problem's ``Budget``."""

    @classmethod
    def from_long(
        cls,
        table: pd.DataFrame,
        *,
        draw: str = "draw",
        option: str = "option",
        cost: str = "cost",
        effect: str = "effect",
    ) -> Self:
        """From a row for each draw and option. Columns called ``probability`` and ``budget`` are used if there."""
        if not isinstance(table, pd.DataFrame) or table.empty:
            raise InputError(f"Draws must be a DataFrame with rows of {draw}, {option}, {cost} and {effect}.")
        (rows, index), (places, options) = columns.codes(table, draw), columns.codes(table, option)
        options = pd.Index([to_text(name) for name in options], name="option")
        if options.has_duplicates:
            raise InputError(
                f"{file_of(table)}: {options[options.duplicated()][0]!r} is both text and a number."
            )
        shape = len(index), len(options)
        cell = rows * shape[1] + places
        in_order = bool((cell[1:] > cell[:-1]).all())
        if len(cell) != shape[0] * shape[1] or not (in_order or np.bincount(cell).max() == 1):
            raise _incomplete(table, rows, places, index, options)

        def grid(values: Vector) -> Vector:
            if in_order:
                return values.reshape(shape)
            result = np.empty(len(cell))
            result[cell] = values
            return result.reshape(shape)

        def per_draw(column: str) -> Vector | None:
            if column not in table:
                return None
            values = columns.numbers(table, column)
            first = grid(values)[:, 0]
            faults = [
                (i, f"draw {to_text(index[rows[i]])} has both {first[rows[i]]:g} and {values[i]:g}")
                for i in np.flatnonzero(values != first[rows])[:100].tolist()
            ]
            columns.refuse(table, column, faults)
            return first

        others = [name for name in table.columns if name not in (draw, option, cost, effect, *_OPTIONAL)]
        columns.refuse_near_misses(
            header_of(table), others, [name for name in _OPTIONAL if name not in table], "column"
        )
        for name in others if "probability" not in table else ():
            if category(name) in ("p", "prob", "probs", "weight", "weights"):
                raise InputError(
                    f"{header_of(table)}: the column {name!r} would not be read. Did you mean 'probability'?"
                )
        probability = probabilities(per_draw("probability"), shape[0], file_of(table))
        values = grid(columns.numbers(table, cost)), grid(columns.numbers(table, effect))
        return cls(index.rename("draw"), options, *values, probability, per_draw("budget"))

    @classmethod
    def from_wide(cls, costs: pd.DataFrame, effects: pd.DataFrame) -> Self:
        """From two tables with a row for each draw and a column for each option, as R packages write them.

        Columns called ``draw``, ``probability`` and ``budget`` are not options, and must agree if both have them.
        """
        tables = costs, effects
        if not all(isinstance(table, pd.DataFrame) and not table.empty for table in tables):
            raise InputError("Wide draws must be two DataFrames, each with a column for every option.")
        names, others = (
            [name for name in table.columns if name not in ("draw", *_OPTIONAL)] for table in tables
        )
        if not names:
            raise InputError(f"{header_of(costs)}: there is no column for any option.")
        if len(costs) != len(effects):
            raise InputError(f"There are {len(costs):,} draws of costs, but {len(effects):,} of effects.")
        for name in others:
            columns.require(costs, name)
        cost, effect = (np.column_stack([columns.numbers(table, name) for name in names]) for table in tables)
        for name, a, b in zip(names, cost.T, effect.T, strict=True):
            bookkeeping = (
                len(a) > 2 and (a == b).all() and ((np.diff(a) == 1).all() or np.isclose(a.sum(), 1))
            )
            if bookkeeping or category(name) in ("draw", *_OPTIONAL):
                raise InputError(
                    f"{header_of(costs)}: the column {name!r} does not look like an option. "
                    "If it is not one, call it 'draw', 'probability' or 'budget', or remove it."
                )
        extras: dict[str, Any] = {}
        for name in ("draw", *_OPTIONAL):
            read = columns.names if name == "draw" else columns.numbers
            given = [read(table, name) for table in tables if name in table]
            if len(given) == 2 and len(wrong := np.flatnonzero(np.array(given[0]) != np.array(given[1]))):
                columns.refuse(effects, name, [(int(wrong[0]), "it differs from the same row of the costs")])
            extras[name] = given[0] if given else None
        index = pd.Index(extras["draw"] or range(1, len(cost) + 1), name="draw")
        probability = probabilities(extras["probability"], len(cost), file_of(costs))
        return cls(
            index, pd.Index(map(to_text, names), name="option"), cost, effect, probability, extras["budget"]
        )

    def __len__(self) -> int:
        return len(self.index)

    def __repr__(self) -> str:
        return f"<Draws: {count(len(self), 'draw')} of {count(len(self.options), 'option')}>"

    @property
    def equally_likely(self) -> bool:
        return bool(np.ptp(self.probability) < 1e-15)

    def means(self) -> pd.DataFrame:
        """Each option's ``name`` and expected ``cost`` and ``effect``: a table of options for a ``Problem``."""
        return pd.DataFrame(
            {"name": self.options, "cost": self.mean(self.cost), "effect": self.mean(self.effect)}
        )

    def mean(self, values: Vector) -> Any:
        """The expectation over draws. What never varies comes back exactly as it is."""
        return values[0] + self.probability @ (values - values[0])

    def select(self, options: Iterable[str]) -> Self:
        """The same draws, of these options in this order."""
        names = [to_text(name) for name in checked_list(options, "options")]
        if len(set(names)) < len(names) or not names:
            raise InputError(f"Select one or more options, each once, and not {names}.")
        places = self.options.get_indexer(names)
        for name, place in zip(names, places, strict=True):
            if place < 0:
                raise InputError(
                    f"The draws have no option {name!r}. {suggest(name, self.options, 'options')}"
                )
        return replace(
            self,
            options=self.options[places],
            cost=self.cost.take(places, axis=1),
            effect=self.effect.take(places, axis=1),
        )

    def take(self, rows: Any) -> Self:
        """Some of the draws, by position, with their probabilities scaled to sum to 1."""
        try:
            if not len(self.probability[rows]):
                raise IndexError
        except (IndexError, TypeError):
            raise InputError(f"take() needs a list of one or more positions below {len(self):,}.") from None
        probability = self.probability[rows] / (self.probability[rows].sum() or 1)
        budget = None if self.budget is None else self.budget[rows]
        return type(self)(
            self.index[rows], self.options, self.cost[rows], self.effect[rows], probability, budget
        )

    def to_long(self) -> pd.DataFrame:
        """The table that ``from_long`` reads."""
        n = len(self.options)
        table = pd.DataFrame(
            {"draw": self.index.repeat(n), "option": self.options[np.tile(np.arange(n), len(self))]}
        )
        table["cost"], table["effect"] = self.cost.ravel(), self.effect.ravel()
        if not self.equally_likely:
            table["probability"] = self.probability.repeat(n)
        return table if self.budget is None else table.assign(budget=self.budget.repeat(n))


def read_draws(
    path: FilePath, effects: FilePath | None = None, *, sheet: str | None = None, **column_names: str
) -> Draws:
    """Read a long table of draws or, with ``effects``, a pair of wide tables of which ``path`` has the costs.

    The other keywords name a long table's columns, as in ``Draws.from_long``.
    """
    usable = () if effects is not None else ("draw", "option", "cost", "effect")
    if unknown := [key for key, name in column_names.items() if key not in usable and key != name]:
        raise InputError(
            f"{unknown[0]!r} is not a column to name. A long table has draw, option, cost and effect."
        )
    if effects is not None:
        return Draws.from_wide(*(_wide_table(file, sheet) for file in (path, effects)))
    draw, option, cost, effect = (
        column_names.get(name, name) for name in ("draw", "option", "cost", "effect")
    )
    table = read_table(
        path,
        sheet=sheet,
        labels=[option],
        numbers=[cost, effect, *_OPTIONAL],
        others=[draw],
        unnamed_first="row",
    )
    return Draws.from_long(table, **column_names)


def _wide_table(path: FilePath, sheet: str | None) -> pd.DataFrame:
    table = read_table(
        path,
        sheet=sheet,
        others=["draw", *_OPTIONAL],
        is_numeric=lambda name: name != "draw",
        unnamed_first="draw",
    )
    if totals := [name for name in table.columns if is_total(name)]:
        note(f"{file_of(table)}: the column {totals[0]!r} was set aside, as a total of other columns.")
    return table.drop(columns=totals)


def as_draws(draws: Draws | pd.DataFrame) -> Draws:
    return draws if isinstance(draws, Draws) else Draws.from_long(draws)


def probabilities(given: Vector | None, size: int, place: str) -> Vector:
    if given is None:
        return np.full(size, 1 / size)
    if (given < 0).any():
        raise InputError(f"{place}: a probability is {given.min():g}, and none can be negative.")
    if abs(given.sum() - 1) > 1e-6:
        raise InputError(f"{place}: the probabilities sum to {given.sum():.7g}, and must sum to 1.")
    return given / given.sum()


def _incomplete(
    table: pd.DataFrame, rows: Indices, places: Indices, index: pd.Index, options: pd.Index
) -> InputError:
    repeated = np.flatnonzero(pd.Series(rows * len(options) + places).duplicated())
    if len(repeated):
        i = int(repeated[0])
        draw, option = to_text(index[rows[i]]), options[places[i]]
        return InputError(
            f"{file_of(table)}, {row_of(table, i)}: draw {draw} has the option {option!r} a second time."
        )
    short = np.flatnonzero(np.bincount(rows) < len(options))
    option = options[np.setdiff1d(np.arange(len(options)), places[rows == short[0]])[0]]
    more = f" In all, {len(short):,} draws lack an option." if len(short) > 1 else ""
    return InputError(f"{file_of(table)}: draw {to_text(index[short[0]])} lacks the option {option!r}.{more}")
