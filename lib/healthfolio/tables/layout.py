"""Find the table in a file: its sheet, its header and its columns."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import islice, pairwise
from pathlib import Path
from typing import Any

from healthfolio.errors import InputError, suggest
from healthfolio.tables import grids
from healthfolio.tables.cells import category, heading, is_blank, to_number, to_text
from healthfolio.tables.files import FilePath
from healthfolio.tables.grids import Grid
from healthfolio.tables.notes import note
from healthfolio.tables.numerals import possible_values
from healthfolio.tables.source import Source
from healthfolio.units import listing

_FOOTNOTE = re.compile(r"\s*((sources?|notes?|nb)\s*[:.]|[*†])", re.IGNORECASE)
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))


def find_grid(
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
        has_table = sum(len(row) > 1 and any(map(is_number, row)) for row in rows) > 1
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


def header_place(top: Grid, recognised: Callable[[list[Any]], int]) -> int:
    """The row with the most expected names or, failing those, the first that is as wide as the table."""
    names = [recognised(row) for _, row in top]
    if max(names, default=0) > 1:
        return names.index(max(names))
    widths = [sum(not is_blank(cell) for cell in row) for _, row in top]
    usual = max(Counter(widths).items(), key=lambda pair: pair[::-1], default=(0, 0))[0]
    start = next((i for i, width in enumerate(widths) if width >= max(2, usual - 1)), 0)
    for above, below in pairwise(range(start, len(top))):
        if widths[above] >= widths[below] or any(map(is_number, top[below][1])):
            return above
    return start


def is_number(cell: Any) -> bool:
    return bool(possible_values(cell)) if isinstance(cell, str) else to_number(cell) is not None


def without_footnotes(source: Source, records: Grid) -> Grid:
    end = len(records)
    while end > 1 and len(filled := [cell for cell in records[end - 1][1] if not is_blank(cell)]) == 1:
        if not _FOOTNOTE.match(str(filled[0])):
            break
        end -= 1
    if end < len(records):
        note(f"{source}: the notes under the table, from row {records[end][0]}, were not read.")
    return records[:end]


def refuse_long_rows(source: Source, width: int, records: Grid) -> None:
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


def column_places(
    source: Source, header: list[Any], records: Grid, spellings: dict[str, str], unnamed_first: str | None
) -> dict[str, int]:
    width = max(len(header), *{len(row) for _, row in records})
    if width > grids.MOST_COLUMNS:
        raise InputError(f"{source}: it has more than the limit of {grids.MOST_COLUMNS:,} columns.")
    places: dict[str, int] = {}
    for place, cell in enumerate(trimmed(header) + [None] * (width - len(header))):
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


def trimmed(cells: list[Any]) -> list[Any]:
    return [
        ((cell if cell.isascii() else cell.translate(_INVISIBLE)).strip() or None)
        if isinstance(cell, str)
        else cell
        for cell in cells
    ]
