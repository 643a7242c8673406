"""A progress bar for long loops."""

from collections.abc import Iterable
from typing import TypeVar

from tqdm import tqdm

Item = TypeVar("Item")


def progress(items: Iterable[Item], description: str, total: int | None = None) -> Iterable[Item]:
    """Show a bar after two seconds, on a terminal only, so that it stays out of notebooks and logs."""
    return tqdm(items, desc=description, total=total, delay=2, disable=None, leave=False)
