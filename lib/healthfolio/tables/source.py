"""Where a table came from, so that an error can name the file and the row that its user sees."""

from collections.abc import Sequence
from typing import Any, Self

import pandas as pd

from healthfolio.tables.cells import is_blank, to_text


class Source(str):
    """A file's name, with the row number of each record.

    It travels in ``DataFrame.attrs``. As a string it does not trouble the formats that store those.
    """

    rows: Sequence[int] = ()
    first_cells: Sequence[Any] = ()
    header_row = 1

    def __deepcopy__(self, memo: Any) -> Self:
        return self  # pandas copies attrs on every operation


def file_of(frame: pd.DataFrame) -> str:
    source = frame.attrs.get("source")
    return str(source) if isinstance(source, Source) else "The table"


def header_of(frame: pd.DataFrame) -> str:
    source = frame.attrs.get("source")
    return f"{source}, row {source.header_row}" if isinstance(source, Source) else "The table"


def row_of(frame: pd.DataFrame, position: int) -> str:
    """``row 7`` of the file if the record can still be traced to it, or else its index in the frame."""
    source, label = frame.attrs.get("source"), frame.index[position]
    if isinstance(source, Source) and pd.api.types.is_integer(label) and 0 <= label < len(source.rows):
        then, now = source.first_cells[label], frame.iat[position, 0]
        if to_text(then) == to_text(now) or (is_blank(then) and is_blank(now)):
            return f"row {source.rows[label]}"
    return f"the row with index {to_text(label)}"
