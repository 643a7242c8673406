"""Put finished files in place, all together or not at all."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from healthfolio.errors import InputError


def check_folder(folder: Path) -> None:
    """Refuse a place that cannot be written, before any long work is done."""
    existing = next(place for place in (folder, *folder.absolute().parents) if place.exists())
    if not existing.is_dir():
        raise InputError(f"{folder} cannot be used for output: {existing} is a file, not a folder.")
    if not os.access(existing, os.W_OK):
        raise InputError(
            f"{folder} cannot be used for output: there is no permission to write in {existing}."
        )


def refuse_to_overwrite(folder: Path, names: Iterable[str], why: str) -> None:
    for name in sorted(names):
        if (folder / name).exists():
            raise InputError(f"{folder / name} {why}, and would be lost. Choose another --out.")


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write everything aside, then swap it in. If a swap fails, the earlier ones are undone."""
    for name in files:
        if (folder / name).is_dir():
            raise InputError(f"{folder / name} is a folder, so a file of that name cannot be written.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".healthfolio-", dir=folder) as aside:
            moves = []
            for position, (name, content) in enumerate(files.items()):
                new, target = Path(aside, f"new-{position}"), folder / name
                new.write_bytes(content)
                target.parent.mkdir(parents=True, exist_ok=True)
                moves += [(target, Path(aside, f"old-{position}"))] if target.exists() else []
                moves.append((new, target))
            _move_all(moves)
    except OSError as error:
        raise InputError(
            f"{folder} could not be written ({error.strerror}). Is one of its files open?"
        ) from None


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    done = []
    try:
        for source, target in moves:
            os.replace(source, target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            os.replace(target, source)
        raise
