"""Tell the user what was set aside or assumed in reading their data."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from healthfolio.errors import InputWarning

_COLLECTED: ContextVar[list[str] | None] = ContextVar("notes", default=None)


def note(text: str) -> None:
    if (notes := _COLLECTED.get()) is None:
        warnings.warn(text, InputWarning, stacklevel=2)
    elif text not in notes:
        notes.append(text)


@contextmanager
def collected_notes() -> Iterator[list[str]]:
    """Gather the notes, for a report or a command to show in its own way."""
    notes: list[str] = []
    token = _COLLECTED.set(notes)
    try:
        yield notes
    finally:
        _COLLECTED.reset(token)
