"""Take a checked column from a table, or say which cells are wrong."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from healthfolio.errors import InputError, suggest
from healthfolio.tables.cells import LARGEST, category, is_blank, to_flag, to_number, to_text
from healthfolio.tables.source import file_of, header_of, row_of

Value = TypeVar("Value")
_MOST_FAULTS = 20


def cells(frame: pd.DataFrame, column: str) -> list[Any]:
    matches = [label for label in frame.columns if label == column]
    if not matches:
        hint = suggest(str(column), map(str, frame.columns), "columns")
        raise InputError(f"{header_of(frame)}: there is no column {column!r}. {hint}")
    if len(matches) > 1:
        raise InputError(f"{header_of(frame)}: more than one column is called {column!r}.")
    return frame[column].tolist()


def numbers(frame: pd.DataFrame, column: str) -> NDArray[np.float64]:
    values = np.array(_converted(frame, column, to_number, "a plain number, such as 1234.5"), dtype=float)
    too_large = np.flatnonzero(np.abs(values) > LARGEST)
    refuse(
        frame, column, [(i, f"{values[i]:g} is past the limit of {LARGEST:g}") for i in too_large.tolist()]
    )
    return values


def flags(frame: pd.DataFrame, column: str) -> NDArray[np.bool_]:
    return np.array(_converted(frame, column, to_flag, "yes or no"), dtype=bool)


def texts(frame: pd.DataFrame, column: str) -> list[str]:
    return _converted(frame, column, to_text, "text")


def categories(frame: pd.DataFrame, column: str) -> list[str]:
    """A column of group labels, in which labels that differ only in case or spacing share one spelling."""
    labels = texts(frame, column)
    spelling = {category(label): " ".join(label.split()) for label in sorted(set(labels), reverse=True)}
    return [spelling[category(label)] for label in labels]


def names(frame: pd.DataFrame, column: str) -> list[str]:
    """A column of labels that are all different."""
    labels = texts(frame, column)
    first: dict[str, int] = {}
    faults = [
        (i, f"{label!r} is a duplicate of the name in {row_of(frame, first[label])}")
        for i, label in enumerate(labels)
        if first.setdefault(label, i) != i
    ]
    refuse(frame, column, faults)
    return labels


def refuse(frame: pd.DataFrame, column: str, faults: Sequence[tuple[int, str]]) -> None:
    """Raise one error for a column's faults, if it has any. Each is a position and what is wrong there."""
    if not faults:
        return
    lines = [
        f"{file_of(frame)}, {row_of(frame, i)}, column {column!r}: {_sentence(why)}"
        for i, why in faults[:_MOST_FAULTS]
    ]
    if len(faults) > _MOST_FAULTS:
        lines.append(f"The column has {len(faults) - _MOST_FAULTS:,} more such cells.")
    raise InputError("\n".join(lines))


def _converted(
    frame: pd.DataFrame, column: str, convert: Callable[[Any], Value | None], kind: str
) -> list[Value]:
    values, faults = [], []
    for position, cell in enumerate(cells(frame, column)):
        if is_blank(cell):
            faults.append((position, "the cell is blank"))
        elif (value := convert(cell)) is None:
            faults.append((position, f"{cell!r} is not {kind}"))
        else:
            values.append(value)
    refuse(frame, column, faults)
    return values


def _sentence(text: str) -> str:
    return text if text.endswith((".", "?")) else f"{text}."
