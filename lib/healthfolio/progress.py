"""A progress bar for long loops."""

import os
import sys
from collections.abc import Iterable
from functools import cache
from typing import TextIO, TypeVar

from tqdm import tqdm

Item = TypeVar("Item")
TERMINAL = "HEALTHFOLIO_TERMINAL"  # tells a chapter's kernel where the command that started it is watched
JUPYTER_SESSION = "JPY_SESSION_NAME"  # set by JupyterLab, and not by papermill or nbval
_DELAY = 2  # seconds


def progress(items: Iterable[Item], description: str, total: int | None = None) -> Iterable[Item]:
    """Show a bar on a terminal or in JupyterLab, and keep it out of logs and of the notebooks that we execute."""
    if path := os.environ.get(TERMINAL):
        screen = _opened(path)
    else:
        screen = sys.stderr if os.environ.get(JUPYTER_SESSION) or _is_watched() else None
    if screen is None:
        return items
    # Under a command, the first line holds its own count of cells.
    return tqdm(
        items, description, total, leave=False, file=screen, delay=_DELAY, position=1 if path else None
    )


def terminal() -> str:
    """The device on which this process's progress is seen, or nothing."""
    if not _is_watched():
        return ""
    return "CONOUT$" if sys.platform == "win32" else os.ttyname(sys.stderr.fileno())


def _is_watched() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


@cache
def _opened(path: str) -> TextIO | None:
    try:
        return open(path, "w", errors="replace")
    except OSError:  # as after su, when the terminal belongs to another user
        return None
