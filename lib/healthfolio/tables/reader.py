"""Read a text file or a workbook into a DataFrame that remembers where each row came from."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from os import PathLike
from typing import Any

import pandas as pd

from healthfolio.errors import InputError
from healthfolio.tables import columns, grids
from healthfolio.tables.cells import heading
from healthfolio.tables.files import FilePath
from healthfolio.tables.layout import (
    column_places,
    find_grid,
    header_place,
    is_number,
    refuse_long_rows,
    trimmed,
    without_footnotes,
)
from healthfolio.tables.notes import note
from healthfolio.tables.totals import without_totals
from healthfolio.tables.types import refuse_split_numbers, typed_frame


def read_table(
    path: FilePath,
    *,
    sheet: str | None = None,
    labels: Sequence[str] = (),
    numbers: Sequence[str] = (),
    others: Collection[str] = (),
    is_numeric: Callable[[str], bool] = lambda column: False,
    unique: bool = False,
    may_be_empty: bool = False,
    unnamed_first: str | None = None,
    checks: Sequence[columns.Check] = (),
) -> pd.DataFrame:
    """Find a header and read the rows under it. Columns that hold only numbers become numbers.

    ``labels``, ``numbers`` and ``others`` are the columns to look for, and get these spellings. Those of the first
    two that are there, and any that ``is_numeric`` picks, are checked together. The last label names a row, and
    may have to be ``unique``. R writes row names under a blank heading: ``unnamed_first`` is what to call those.
    The faults that any further ``checks`` find are listed with the rest.
    """
    if not isinstance(path, str | PathLike):
        raise InputError(f"Expected the path of a file, not {type(path).__name__}.")
    if not isinstance(sheet, str | None):
        raise InputError(f"{path}: give the sheet by its name, not as {sheet!r}.")
    spellings = {heading(name): name for name in (*others, *numbers, *labels)}
    wanted = set(map(heading, (*numbers, *labels)))

    def recognised(row: list[Any]) -> int:
        return len({heading(cell) for cell in row[:500] if isinstance(cell, str)} & wanted)

    source, grid, delimiter = find_grid(path, sheet, recognised)
    start = header_place(grid[: grids.PREVIEW], recognised)
    if len(grid) < start + 2:
        if may_be_empty:
            return pd.DataFrame()
        raise InputError(f"{source}: there must be a row of column names, and at least one row under it.")
    (source.header_row, header), records = grid[start], grid[start + 1 :]
    if any(sum(map(is_number, row)) > 1 for _, row in grid[:start]):
        note(
            f"{source}: the column names are in row {source.header_row}, and the figures above were not read."
        )
    records = without_footnotes(source, records)
    if delimiter:
        refuse_long_rows(source, len(header), records)
    places = column_places(source, header, records, spellings, unnamed_first)
    cells = {
        name: trimmed([row[i] if i < len(row) else None for _, row in records]) for name, i in places.items()
    }
    figures = [name for name in numbers if name in cells]
    figures += [name for name in cells if is_numeric(name) and name not in figures]
    # Where cells are divided by semicolons, 1.234 is as likely to be a thousand.
    typed = partial(
        typed_frame, source, labels=labels, figures=figures, usual_mark=None if delimiter == ";" else "."
    )
    frame = typed(cells, [number for number, _ in records])
    labels = [name for name in labels if name in frame]
    kept = without_totals(frame, labels, figures, tell_of_doubts=True).index
    if not len(kept):
        raise InputError(f"{source}: there is nothing but a total under the column names.")
    if len(kept) < len(frame):
        frame = typed(
            {name: [own[i] for i in kept] for name, own in cells.items()}, [records[i][0] for i in kept]
        )
    columns.check_together(
        *(
            partial(columns.names if unique and name == labels[-1] else columns.codes, frame, name)
            for name in labels
        ),
        *(partial(columns.numbers, frame, name) for name in frame.columns if name in figures),
        *(partial(refuse_split_numbers, frame, name) for name in figures if delimiter == ","),
        *(partial(check, frame) for check in checks),
    )
    return frame
