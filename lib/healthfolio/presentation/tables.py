"""Tables that read the same in JupyterLab, the report and the book."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from html import escape
from typing import Any, Self

import pandas as pd

from healthfolio.core.allocation import Allocation
from healthfolio.core.conflict import Infeasible
from healthfolio.core.league import DO_NOTHING, LeagueTable
from healthfolio.tables.cells import to_text
from healthfolio.units import Units, count, difference, number, percent

Format = Callable[[Any], str]
_MOST_ROWS = 500
_LONG = 25  # rows


class Table:
    """A frame with a caption. Columns that have a format are numbers, and are aligned as such.

    ``marked`` says which rows stand out, and ``notes`` puts words in place of the value at a row and column.
    """

    def __init__(self, frame: pd.DataFrame, caption: str, formats: Mapping[str, Format]) -> None:
        self.frame, self.caption, self.formats = frame.head(_MOST_ROWS), caption, formats
        self.marked: list[bool] = []
        self.notes: dict[tuple[int, int], str] = {}
        self.scrolls = False
        if len(frame) > _MOST_ROWS:
            self.caption += f" Only the first {_MOST_ROWS} of {len(frame):,} rows are shown."

    def scrolling(self) -> Self:
        """Keep a long table of inputs to a fixed height on a screen."""
        self.scrolls = len(self.frame) > _LONG
        self.caption += " Scroll to see all of them." * self.scrolls
        return self

    def _cells(self) -> list[list[str]]:
        formats = [self.formats.get(column, to_text) for column in self.frame.columns]
        return [
            [
                self.notes.get((i, j)) or ("" if pd.isna(value) else formats[j](value))
                for j, value in enumerate(row)
            ]
            for i, row in enumerate(self.frame.itertuples(index=False, name=None))
        ]

    def __repr__(self) -> str:
        rows = [list(map(str, self.frame.columns)), *self._cells()]
        return "\n".join([self.caption, *(" | ".join(row) for row in rows)])

    def _repr_html_(self) -> str:
        def line(tag: str, cells: Sequence[Any], marked: bool = False) -> str:
            written = []
            for column, cell in zip(self.frame.columns, cells, strict=True):
                kind = "number" if column in self.formats else "long" if len(str(cell)) > 30 else "text"
                written.append(f'<{tag} class="{kind}">{escape(str(cell))}</{tag}>')
            return ('<tr class="marked">' if marked else "<tr>") + "".join(written) + "</tr>"

        rows = [line("td", row, any(self.marked[i : i + 1])) for i, row in enumerate(self._cells())]
        table = [
            f'<div class="hf-scroll{" hf-tall" * self.scrolls}" tabindex="0"><table class="dataframe">',
            f"<thead>{line('th', self.frame.columns)}</thead><tbody>",
            *rows,
            "</tbody></table></div>",
        ]
        opening = '<div class="hf-table tex2jax_ignore mathjax_ignore">'
        return "\n".join(
            [opening, f'<p class="hf-caption">{escape(self.caption)}</p>', *(table if rows else []), "</div>"]
        )


class Tables:
    """The book's tables. ``options`` is indexed by name, and has ``cost`` and ``effect``."""

    def __init__(self, units: Units, options: pd.DataFrame) -> None:
        self._units, self._options = units, options
        self._effect = units.heading

    def table(self, frame: pd.DataFrame, caption: str, **kinds: str) -> Table:
        """Any frame, with its index first. Say ``money``, ``price``, ``share`` or ``whole`` for columns that are."""
        frame = frame.reset_index()
        formats = {}
        for column in frame.columns[1:]:
            if pd.api.types.is_numeric_dtype(frame[column]):
                formats[self._heading(column)] = self._format(kinds.get(column, "number"), frame[column])
        return Table(frame.rename(columns=self._heading), caption, formats)

    def options(self, /, **labels: pd.Series) -> Table:
        """The options, with any further columns of labels."""
        frame = pd.DataFrame(labels, index=self._options.index).join(self._options)
        return self.table(frame, "The options.", cost="money").scrolling()

    def allocation(self, allocation: Allocation) -> Table:
        """What is funded, with a total that includes any interactions."""
        shares = allocation.funded
        frame = self._options.loc[shares.index].mul(shares, axis=0)
        if (shares < 1).any():
            frame.insert(0, "share", shares)
        totals = {"cost": allocation.cost, "effect": allocation.effect}
        joint = {key: difference(value, math.fsum(frame[key])) for key, value in totals.items()}
        extra = {"Interactions": joint, "Total": totals} if any(joint.values()) else {"Total": totals}
        frame = pd.concat([frame, pd.DataFrame(extra).T]).rename_axis("funded")
        table = self.table(
            frame, f"The portfolio: {count(len(shares), 'option')}.", cost="money", share="share"
        )
        table.marked = [False] * (len(frame) - 1) + [True]
        return table

    def league(self, league: LeagueTable) -> Table:
        rows = league.table
        steps = [
            option
            if pd.isna(old)
            else f"Undo: {old}"
            if option == DO_NOTHING
            else f"{option}, in place of {old}"
            for option, old in zip(rows.option, rows.replaces, strict=True)
        ]
        frame = rows.assign(option=steps).rename(
            columns={"share": "funded", "cumulative_cost": "running_cost"}
        )
        frame = frame[["option", "cost", "effect", "ratio", "running_cost", "funded"]]
        frame.index = pd.Index(
            [str(i + 1) if ranked else "" for i, ranked in enumerate(rows.cumulative_cost.notna())],
            name="rank",
        )
        table = self.table(
            frame, "The league table.", cost="money", running_cost="money", ratio="price", funded="share"
        )
        # Where there is no ratio or no share to give, say why in its place.
        why = rows.status.replace({"dominated": "no gain", "extendedly dominated": "ext. dominated"})
        why = why.mask((rows.status == "dominated") & (rows.effect > 0), "dominated").mask(
            (rows.status == "dominated") & (rows.effect < 0), "harmful"
        )
        table.notes = {(i, 4): why[i] for i in rows.index[rows.cumulative_cost.notna() & rows.ratio.isna()]}
        table.notes |= {(i, 6): why[i] for i in rows.index[rows.cumulative_cost.isna()]}
        undone = rows.option.isin(rows.replaces[(rows.option == DO_NOTHING) & (rows.share > 0)])
        table.notes |= {(i, 6): "see “Undo”" for i in rows.index[undone]}
        table.marked = (
            (rows.ratio == league.implied_threshold)
            & ((rows.option == league.marginal) | (rows.replaces == league.marginal))
        ).tolist()
        return table

    def changes(self, before: Allocation, after: Allocation, **labels: pd.Series) -> Table:
        """The options that one portfolio has and the other lacks."""
        change = (after.shares - before.shares).sort_values(ascending=False, kind="stable")
        frame = pd.DataFrame(
            {"change": change.map(lambda x: "added" if x > 0 else "dropped"), **labels}
        ).join(self._options)
        frame = frame.loc[change.index[change != 0]].rename_axis("option")
        return self.table(
            frame, "What changes." if len(frame) else "No option is added or dropped.", cost="money"
        )

    def portfolios(
        self,
        allocations: Mapping[str, Allocation | Infeasible],
        heading: str,
        caption: str,
        *,
        against: Allocation | None = None,
        priced: Collection[str] | None = None,
    ) -> Table:
        """Several portfolios, set ``against`` one (by default the first), with a loss for those ``priced``."""
        top = next(iter(allocations.values()))
        first = against or (top if isinstance(top, Allocation) else None)
        rows = [
            {"funded": "cannot be met"}
            if isinstance(allocation, Infeasible)
            else {
                "funded": self._contents(allocation, None if allocation is first else first),
                "cost": allocation.cost,
                "effect": allocation.effect,
                "loss": difference(first.effect, allocation.effect)
                if first and label in (priced or allocations)
                else math.nan,
            }
            for label, allocation in allocations.items()
        ]
        return self.table(pd.DataFrame(rows, pd.Index(allocations, name=heading)), caption, cost="money")

    def _contents(self, allocation: Allocation, first: Allocation | None) -> str:
        """The funded names if they are short, and otherwise the difference from the first portfolio."""
        funded = allocation.funded
        if sum(map(len, self._options.index)) <= 80:
            return ", ".join(n if x == 1 else f"{n} ({percent(x)})" for n, x in funded.items()) or "nothing"
        text = count(len(funded), "option")
        if first is not None:
            change = allocation.shares - first.shares
            for verb, names in (("Adds", change.index[change > 0]), ("Drops", change.index[change < 0])):
                if len(names):
                    text += f". {verb} " + ("; ".join(names) if len(names) <= 2 else str(len(names)))
        return text

    def _heading(self, column: str) -> str:
        special = {"effect": self._effect, "ratio": f"Cost per {self._units.one_effect}", "icer": "ICER"}
        text = special.get(column) or str(column).replace("_", " ")
        return text[:1].upper() + text[1:]

    def _format(self, kind: str, values: pd.Series) -> Format:
        finite = values[values.abs() < math.inf]
        # Past a million, cents and hundredths only make a column harder to read.
        large = finite.abs().max() >= 1e6

        def rounded(value: float) -> float:
            return round(value) if large and 100 <= abs(value) < math.inf else value

        decimals = 0 if large else min(2, max((len(number(x).partition(".")[2]) for x in finite), default=0))

        def aligned(value: float) -> str:
            whole, _, fraction = number(rounded(value)).partition(".")
            return f"{whole}.{fraction.ljust(decimals, '0')}".rstrip(".")

        formats: dict[str, Format] = {
            "money": lambda value: self._units.money(rounded(value)),
            "whole": lambda value: number(value, 0),
            "price": self._units.price,
            "share": percent,
            "number": lambda value: "cannot be met" if value == math.inf else aligned(value),
        }
        return formats[kind]
