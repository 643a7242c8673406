"""The cells of a text file or a workbook, in rows numbered as a spreadsheet shows them."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

import openpyxl

from healthfolio.errors import InputError
from healthfolio.tables.cells import is_blank
from healthfolio.tables.files import MOST_BYTES, FilePath, read_bytes, read_text

Grid = list[tuple[int, list[Any]]]  # the rows that have anything in them
MOST_ROWS, MOST_COLUMNS, MOST_CELLS = 5_000_000, 20_000, 30_000_000
PREVIEW = 200  # rows, in which the header must lie


def text_grid(path: FilePath, recognised: Callable[[list[Any]], int]) -> tuple[Grid, str]:
    """The rows and their delimiter. ``recognised`` counts the expected column names in a row."""
    text = read_text(path)
    if max(text.count("\n"), text.count("\r")) > MOST_ROWS:
        raise InputError(f"{path}: it has more than the limit of {MOST_ROWS:,} rows.")
    if declared := re.match(r'"?sep=([,;\t|])"?[,;\t]*(\r\n|\r|\n)', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max("\t;,|", key=lambda candidate: _fit(text[:1_000_000], candidate, recognised))
    if text.count(delimiter) > MOST_CELLS:
        raise InputError(f"{path}: it has more than the limit of {MOST_CELLS:,} cells.")
    grid, number = [], 0
    try:
        for number, row in enumerate(_rows(text, delimiter), start=1):
            if "".join(row).strip():
                grid.append((number, row))
    except csv.Error as error:
        raise InputError(f"{path}, row {number + 1}: not valid CSV ({error}). Check its quotes.") from None
    return grid, delimiter


def _rows(text: str, delimiter: str, *, strict: bool = True) -> Iterator[list[str]]:
    return csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, strict=strict, skipinitialspace=True
    )


def _fit(text: str, delimiter: str, recognised: Callable[[list[Any]], int]) -> tuple[int, int]:
    """The right delimiter finds the expected names, and gives most rows the same number of cells."""
    try:
        rows = [row for row in islice(_rows(text, delimiter, strict=False), PREVIEW) if len(row) > 1]
    except csv.Error:
        return 0, 0
    return max(map(recognised, rows), default=0), max(Counter(map(len, rows)).values(), default=0)


@contextmanager
def workbook(path: FilePath, *, formulas: bool = False) -> Iterator[openpyxl.Workbook]:
    content = io.BytesIO(read_bytes(path))
    try:
        if sum(part.file_size for part in zipfile.ZipFile(content).infolist()) > MOST_BYTES:
            raise InputError(
                f"{path}: unpacked, it is larger than the limit of {MOST_BYTES // 10**6} MB. Use CSV."
            )
        with warnings.catch_warnings():
            warnings.filterwarnings(
                "ignore", module="openpyxl"
            )  # about styles and extensions, which are not read
            yield openpyxl.load_workbook(content, read_only=True, data_only=not formulas)
    except InputError:
        raise
    except Exception as error:  # a damaged workbook can raise nearly anything
        raise InputError(f"{path}: not a readable .xlsx workbook ({error}). Has it a password?") from None


def sheet_rows(page: Any) -> Iterator[tuple[int, list[Any]]]:
    page.reset_dimensions()  # some programs record the wrong size
    for number, row in enumerate(page.iter_rows(values_only=True), start=1):
        if not all(map(is_blank, row)):
            yield number, list(row)


def sheet_names(path: FilePath) -> list[str]:
    with workbook(path) as book:
        return [page.title for page in book.worksheets]


def with_unsaved_formulas(path: FilePath, sheet: str, grid: Grid) -> Grid:
    """A formula that was never calculated would look blank, or lose its row. Give it its text, to be refused."""
    rows = dict(grid)
    with workbook(path, formulas=True) as book:
        unsaved = [
            (number, place, cell)
            for number, written in sheet_rows(book[sheet])
            for place, cell in enumerate(written)
            if isinstance(cell, str)
            and cell.startswith("=")
            and rows.get(number, [])[place : place + 1] in ([], [None])
        ]
    with workbook(path) as book:
        # A formula whose saved value is empty text has the type of text, and really is blank.
        page, wanted = book[sheet], {(number, place) for number, place, _ in unsaved}
        page.reset_dimensions()
        blank = {
            (number, place)
            for number, cells in enumerate(page.iter_rows() if wanted else (), start=1)
            for place, cell in enumerate(cells)
            if (number, place) in wanted and cell.data_type != "n"
        }
    for number, place, formula in unsaved:
        if (number, place) not in blank:
            row = rows.setdefault(number, [])
            row += [None] * (place + 1 - len(row))
            row[place] = formula
    return sorted(rows.items())
