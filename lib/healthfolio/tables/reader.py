"""Read a CSV file or a workbook into a DataFrame that remembers where each row came from."""

import csv
import io
import re
import warnings
from collections.abc import Collection
from os import PathLike
from pathlib import Path
from typing import Any

import openpyxl
import pandas as pd

from healthfolio.errors import InputError, suggest
from healthfolio.tables.cells import is_blank, to_number, to_text
from healthfolio.tables.source import Source

FilePath = str | PathLike[str]
_CODE = re.compile(r"0\d+")  # 007 is a label; as a number it would lose its zeros


def read_bytes(path: FilePath) -> bytes:
    try:
        return Path(path).expanduser().read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None


def read_text(path: FilePath) -> str:
    content = read_bytes(path)
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: the text is not UTF-8. Save the file as UTF-8.") from None
    if "\0" in text:
        raise InputError(f"{path}: the text is not UTF-8. Save the file as UTF-8.")
    return text


def read_table(
    path: FilePath,
    *,
    sheet: str | None = None,
    text_columns: Collection[str] = (),
    may_be_empty: bool = False,
    unnamed_first: str | None = None,
) -> pd.DataFrame:
    """Read a header and the rows under it. Columns that hold only numbers become numbers.

    R writes row names under a blank heading. ``unnamed_first`` is what to call such a column.
    """
    if not isinstance(path, str | PathLike):
        raise InputError(f"Expected the path of a file, not {type(path).__name__}.")
    if not isinstance(sheet, str | None):
        raise InputError(f"{path}: give the sheet by its name, not as {sheet!r}.")
    suffix = Path(path).suffix.lower()
    if suffix in (".xlsx", ".xlsm"):
        source, grid = _workbook_grid(path, sheet)
    elif suffix in (".xls", ".ods", ".numbers"):
        raise InputError(f"{path}: {suffix} files cannot be read. Save it as .xlsx or .csv.")
    elif sheet is not None:
        raise InputError(f"{path}: sheet {sheet!r} was asked for, but only an .xlsx file has sheets.")
    else:
        source, grid = Source(path), _csv_grid(path)

    filled = [(number, row) for number, row in enumerate(grid, start=1) if not all(map(is_blank, row))]
    if may_be_empty and len(filled) < 2:
        return pd.DataFrame()
    if len(filled) < 2:
        raise InputError(f"{source}: there must be a row of column names, and at least one row under it.")
    (source.header_row, header), records = filled[0], filled[1:]
    source.rows = [number for number, _ in records]
    if unnamed_first and is_blank(header[0]) and any(not is_blank(row[0]) for _, row in records):
        header = [unnamed_first, *header[1:]]
    places = _header(source, header, records)
    frame = pd.DataFrame(
        {
            name: _column(
                [row[place] if place < len(row) else None for _, row in records], name in text_columns
            )
            for name, place in places.items()
        }
    )
    source.original = frame.copy()
    frame.attrs["source"] = source
    return frame


def _csv_grid(path: FilePath) -> list[list[Any]]:
    grid: list[list[Any]] = []
    try:
        for row in csv.reader(io.StringIO(read_text(path), newline=""), strict=True, skipinitialspace=True):
            grid.append(row)
    except csv.Error as error:
        raise InputError(f"{path}, row {len(grid) + 1}: not valid CSV ({error}). Check its quotes.") from None
    header = next((row for row in grid if not all(map(is_blank, row))), [])
    if len(header) == 1 and re.search("[;\t]", header[0]):
        raise InputError(
            f"{path}: the columns are divided by semicolons or tabs. Use commas, or save as .xlsx."
        )
    for number, row in enumerate(grid, start=1):
        # Even a blank extra cell matters: it is how an unquoted 450,000 shows in a row that ends blank.
        if len(row) > len(header) and not all(map(is_blank, row)):
            raise InputError(
                f"{path}, row {number}: it has {len(row)} cells under {len(header)} column names. "
                "The names must be in the first row, and text that holds a comma needs quotes."
            )
    return grid


def sheet_names(path: FilePath) -> list[str]:
    return [page.title for page in _workbook(path).worksheets]


def _workbook(path: FilePath) -> openpyxl.Workbook:
    content = read_bytes(path)
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            return openpyxl.load_workbook(io.BytesIO(content), data_only=True)
    except Exception as error:  # a damaged workbook can raise nearly anything
        raise InputError(f"{path}: not a readable .xlsx workbook ({error}).") from None


def _workbook_grid(path: FilePath, sheet: str | None) -> tuple[Source, list[list[Any]]]:
    book = _workbook(path)
    grids = {page.title: [list(row) for row in page.iter_rows(values_only=True)] for page in book.worksheets}
    if sheet is None:
        visible = [page.title for page in book.worksheets if page.sheet_state == "visible"]
        sheet = next((title for title in visible if any(map(any, grids[title]))), next(iter(grids), ""))
    if sheet not in grids:
        raise InputError(f"{path}: there is no sheet {sheet!r}. {suggest(sheet, grids, 'sheets')}")
    return Source(f"{path}, sheet {sheet!r}" if len(grids) > 1 else path), grids[sheet]


def _header(source: Source, header: list[Any], records: list[tuple[int, list[Any]]]) -> dict[str, int]:
    places: dict[str, int] = {}
    for place, cell in enumerate(header):
        where = f"{source}, row {source.header_row}, column {place + 1}"
        if is_blank(cell):
            used = next(
                (number for number, row in records if place < len(row) and not is_blank(row[place])), None
            )
            if used is not None:
                raise InputError(f"{where}: the column has no name, but row {used} has a value in it.")
        elif places.setdefault(name := to_text(cell).strip(), place) != place:
            raise InputError(f"{where}: more than one column is called {name!r}.")
    return places


def _column(cells: list[Any], as_text: bool) -> pd.Series:
    cells = [None if is_blank(cell) else cell.strip() if isinstance(cell, str) else cell for cell in cells]
    filled = [cell for cell in cells if cell is not None]
    if not as_text and all(to_number(cell) is not None and not _CODE.fullmatch(str(cell)) for cell in filled):
        values = pd.Series([to_number(cell) for cell in cells], dtype=float)
        return values.astype(int) if ((values % 1 == 0) & (values.abs() < 2**53)).all() else values
    return pd.Series([None if cell is None else to_text(cell) for cell in cells], dtype="str")
