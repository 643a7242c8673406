"""Find the rows that only add up others, so that they are never taken for something to fund."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from healthfolio.tables.cells import category, to_number
from healthfolio.tables.notes import note
from healthfolio.tables.source import file_of, row_of
from healthfolio.units import listing

_WORD = r"\b((grand |sub[ -]?)?totals?|sum|totaal|totale|totalt|summe|gesamt)\b"
_ALONE = re.compile(rf"\W*(overall )?{_WORD}( costs?| budget| of all| all)?\W*")


def is_total(label: object) -> bool:
    return isinstance(label, str) and bool(_ALONE.fullmatch(category(label)))


def without_totals(frame: pd.DataFrame, labels: Sequence[str], amounts: Sequence[str]) -> pd.DataFrame:
    """Set aside "Total" always, and "Total, North" if it sums rows beside it. "Total hip replacement" is safe.

    The last of ``labels`` names a row. A "Total" in another column counts only where that one is blank.
    """
    words = [column for column in frame.columns if not pd.api.types.is_numeric_dtype(frame[column])]
    found: dict[int, str] = {}
    unnamed = frame[labels[-1]].isna().to_numpy() if labels else np.ones(len(frame), dtype=bool)
    for column in words:
        suspects = [
            cell
            for cell in pd.unique(frame[column])
            if isinstance(cell, str) and re.search(_WORD, cell, re.I)
        ]
        own = bool(labels) and column == labels[-1]
        for row in np.flatnonzero(frame[column].isin(suspects).to_numpy() & (own | unnamed)).tolist():
            found[row] = frame[column].iloc[row]
    rows = [row for row in sorted(found) if is_total(found[row])]
    if len(rows) < len(found) and amounts:
        values = np.array(
            [[to_number(cell) for cell in frame[column].tolist()] for column in amounts], dtype=float
        ).T
        parts = np.nan_to_num(values)
        parts[rows] = 0
        others = parts.copy()
        others[list(found)] = 0
        for row in sorted(set(found) - set(rows)):
            if any(_sums_its_neighbours(values[row], table, row) for table in (parts, others)):
                rows.append(row)
                parts[row] = 0
    if not rows:
        return frame
    places = listing(f"{found[row]!r} in {row_of(frame, row)}" for row in sorted(rows))
    note(
        f"{file_of(frame)}: {places} {'was' if len(rows) == 1 else 'were'} set aside, as a total of other rows."
    )
    return frame.iloc[np.setdiff1d(np.arange(len(frame)), rows)]


def _sums_its_neighbours(own: np.ndarray, table: np.ndarray, row: int) -> bool:
    for side in (table[:row][::-1], table[row + 1 :]):
        sums = np.cumsum(side, axis=0)[np.cumsum(side.any(axis=1)) > 1]
        # The first amount must match. The rest may be blank, or rounded.
        close = np.isclose(sums, own, rtol=[1e-6] + [0.02] * (len(own) - 1), atol=0)
        if (close[:, 0] & (close | np.isnan(own)).all(axis=1)).any():
            return True
    return False
