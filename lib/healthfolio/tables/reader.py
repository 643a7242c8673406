"""Read a text file or a workbook into a DataFrame that remembers where each row came from."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from functools import partial
from itertools import islice, pairwise
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from healthfolio.errors import InputError, suggest
from healthfolio.tables import columns, grids
from healthfolio.tables.cells import category, heading, is_blank, to_number, to_text
from healthfolio.tables.files import FilePath
from healthfolio.tables.grids import Grid
from healthfolio.tables.notes import note
from healthfolio.tables.numerals import Numerals, Reading, possible_values
from healthfolio.tables.source import Source
from healthfolio.tables.totals import without_totals
from healthfolio.units import listing

_CODE = re.compile(
    r"(?m)^(0\d+|\d{16,})$"
)  # as a number, 007 would lose its zeros and a long code its last digits
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))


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
) -> pd.DataFrame:
    """Find a header and read the rows under it. Columns that hold only numbers become numbers.

    ``labels``, ``numbers`` and ``others`` are the columns to look for, and get these spellings. Those of the first
    two that are there, and any that ``is_numeric`` picks, are checked together. The last label names a row, and
    may have to be ``unique``. R writes row names under a blank heading: ``unnamed_first`` is what to call those.
    """
    if not isinstance(path, str | PathLike):
        raise InputError(f"Expected the path of a file, not {type(path).__name__}.")
    if not isinstance(sheet, str | None):
        raise InputError(f"{path}: give the sheet by its name, not as {sheet!r}.")
    spellings = {heading(name): name for name in (*others, *numbers, *labels)}

    def recognised(row: list[Any]) -> int:
        return len({heading(cell) for cell in row[:500] if isinstance(cell, str)} & set(spellings))

    source, grid, delimiter = _grid(path, sheet, recognised)
    start = _header_place(grid[: grids.PREVIEW], recognised)
    if len(grid) < start + 2:
        if may_be_empty:
            return pd.DataFrame()
        raise InputError(f"{source}: there must be a row of column names, and at least one row under it.")
    (source.header_row, header), records = grid[start], grid[start + 1 :]
    if any(sum(map(_is_number, row)) > 1 for _, row in grid[:start]):
        note(
            f"{source}: the column names are in row {source.header_row}, and the figures above were not read."
        )
    if delimiter:
        _refuse_long_rows(source, len(header), records)
    places = _places(source, header, records, spellings, unnamed_first)
    cells = {
        name: _trimmed([row[i] if i < len(row) else None for _, row in records]) for name, i in places.items()
    }
    # Where cells are divided by semicolons, 1.234 is as likely to be a thousand.
    typed = partial(_frame, source, labels=labels, usual_mark=None if delimiter == ";" else ".")
    frame = typed(cells, [number for number, _ in records])
    labels, numbers = [name for name in labels if name in frame], [name for name in numbers if name in frame]
    kept = without_totals(frame, labels, numbers).index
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
        *(
            partial(columns.numbers, frame, name)
            for name in frame.columns
            if name in numbers or is_numeric(name)
        ),
    )
    return frame


def _grid(
    path: FilePath, sheet: str | None, recognised: Callable[[list[Any]], int]
) -> tuple[Source, Grid, str]:
    suffix = Path(path).suffix.lower()
    if suffix in (".xls", ".xlsb", ".ods", ".numbers"):
        raise InputError(f"{path}: {suffix} files cannot be read. Save it as .xlsx or .csv.")
    if suffix not in (".xlsx", ".xlsm"):
        if sheet is not None:
            raise InputError(f"{path}: sheet {sheet!r} was asked for, but only an .xlsx file has sheets.")
        return Source(path), *grids.text_grid(path, recognised)
    with grids.workbook(path) as book:
        titles = [page.title for page in book.worksheets]
        if sheet is None:
            sheet = _likeliest_sheet(path, book, recognised)
        elif sheet not in titles:
            if not (alike := [title for title in titles if category(title) == category(sheet)]):
                raise InputError(f"{path}: there is no sheet {sheet!r}. {suggest(sheet, titles, 'sheets')}")
            sheet = alike[0]
        grid = list(grids.sheet_rows(book[sheet]))
    if any(None in row for _, row in grid) or len({len(row) for _, row in grid}) > 1:
        grid = grids.with_unsaved_formulas(path, sheet, grid)
    return Source(f"{path}, sheet {sheet!r}" if len(titles) > 1 else path), grid, ""


def _likeliest_sheet(path: FilePath, book: Any, recognised: Callable[[list[Any]], int]) -> str:
    """The first visible sheet with the most of the expected names or, failing those, with a table of numbers."""
    scores = {}
    for page in book.worksheets:
        rows = [row for _, row in islice(grids.sheet_rows(page), grids.PREVIEW)]
        has_table = sum(len(row) > 1 and any(map(_is_number, row)) for row in rows) > 1
        names = max(map(recognised, rows[:-1]), default=0)
        scores[page.title] = (
            page.sheet_state == "visible",
            names * (names > 1),
            has_table or names > 1,
            bool(rows),
        )
    first, *rivals = (title for title in scores if scores[title] == max(scores.values()))
    if rivals and scores[first][2]:
        note(
            f"{path}: the sheet {first!r} was read, and not {listing(map(repr, rivals))}. Set 'sheet' for another."
        )
    return first


def _header_place(top: Grid, recognised: Callable[[list[Any]], int]) -> int:
    """The row with the most expected names or, failing those, the first that is as wide as the table."""
    names = [recognised(row) for _, row in top]
    if max(names, default=0) > 1:
        return names.index(max(names))
    widths = [sum(not is_blank(cell) for cell in row) for _, row in top]
    usual = max(Counter(widths).items(), key=lambda pair: pair[::-1], default=(0, 0))[0]
    start = next((i for i, width in enumerate(widths) if width >= max(2, usual - 1)), 0)
    for above, below in pairwise(range(start, len(top))):
        if widths[above] >= widths[below] or any(map(_is_number, top[below][1])):
            return above
    return start


def _is_number(cell: Any) -> bool:
    return bool(possible_values(cell)) if isinstance(cell, str) else to_number(cell) is not None


def _refuse_long_rows(source: Source, width: int, records: Grid) -> None:
    # Even a blank extra cell matters: it is how an unquoted 450,000 shows in a row that ends blank.
    long = [(number, row) for number, row in records if len(row) > width]
    # It is only padding if every row has it, and some row has no such number.
    padded = len(long) == len(records) > 1 and all(not "".join(row[width:]).strip() for _, row in long)
    if long and not (padded and not all(_may_be_split(row) for _, row in long)):
        lines = [
            f"{source}, row {n}: it has {len(row)} cells under {width} column names." for n, row in long[:100]
        ]
        raise InputError(
            "\n".join([*lines, "A number or a name that holds the delimiter needs quotes round it."])
        )


def _may_be_split(row: list[str]) -> bool:
    return bool(re.search(r"(^|\n)\D*\d{1,3}\n\d{3}(\.\d+)?\n", "\n".join(row)))


def _places(
    source: Source, header: list[Any], records: Grid, spellings: dict[str, str], unnamed_first: str | None
) -> dict[str, int]:
    width = max(len(header), *{len(row) for _, row in records})
    if width > grids.MOST_COLUMNS:
        raise InputError(f"{source}: it has more than the limit of {grids.MOST_COLUMNS:,} columns.")
    places: dict[str, int] = {}
    for place, cell in enumerate(_trimmed(header) + [None] * (width - len(header))):
        where = f"{source}, row {source.header_row}, column {place + 1}"
        if cell is None:
            used = next((n for n, row in records if place < len(row) and not is_blank(row[place])), None)
            if used is None:
                continue
            # pandas and R write their row numbers under no heading.
            numbering = [to_number(row[place]) if place < len(row) else None for _, row in records]
            if (
                not places
                and not unnamed_first
                and numbering in ([*range(len(records))], [*range(1, len(records) + 1)])
            ):
                continue
            if places or not unnamed_first:
                raise InputError(f"{where}: the column has no name, but row {used} has a value in it.")
            cell = unnamed_first
        name = " ".join(to_text(cell).split())
        if places.setdefault(name := spellings.get(heading(name), name), place) != place:
            raise InputError(f"{where}: more than one column is called {name!r}.")
    return places


def _trimmed(cells: list[Any]) -> list[Any]:
    return [
        ((cell if cell.isascii() else cell.translate(_INVISIBLE)).strip() or None)
        if isinstance(cell, str)
        else cell
        for cell in cells
    ]


def _frame(
    source: Source,
    cells: dict[str, list[Any]],
    rows: list[int],
    *,
    labels: Collection[str],
    usual_mark: str | None,
) -> pd.DataFrame:
    numerals = {
        name: Numerals([cell for cell in own if isinstance(cell, str)])
        for name, own in cells.items()
        if name not in labels
    }
    shown = sum((own.marks for own in numerals.values()), Counter[str]())
    source.rows, source.readings, typed = rows, {}, {}
    for name, own in cells.items():
        readings = numerals[name].readings(shown, usual_mark) if name in numerals else None
        values = None
        if name in numerals and not _CODE.search("\n".join(numerals[name].texts)):
            values = _as_numbers(own, readings)
        if values is None:
            source.readings[name] = readings or {}
            values = pd.Series([None if cell is None else to_text(cell) for cell in own], dtype="str")
        typed[name] = values
    frame = pd.DataFrame(typed)
    source.original = frame.copy()
    frame.attrs["source"] = source
    return frame


def _as_numbers(cells: list[Any], readings: dict[str, Reading] | None) -> pd.Series | None:
    if not set(map(type, cells)) <= {str, int, float, type(None)}:
        return None
    if readings is not None:
        if any(isinstance(reading, str) for reading in readings.values()):
            return None
        cells = [readings.get(cell, cell) for cell in cells]
    try:
        values = pd.Series([np.nan if cell is None else float(cell) for cell in cells])
    except (ValueError, OverflowError):
        return None
    if np.isinf(values).any():
        return None
    return values.astype(int) if ((values % 1 == 0) & (values.abs() < 2**53)).all() else values
