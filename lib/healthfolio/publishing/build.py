"""``healthfolio build``: execute every chapter in a staging folder, and render the book from there."""

import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from healthfolio.errors import InputError, PublishingError, suggest
from healthfolio.publishing.chapters import SOURCE, Chapter, all_chapters
from healthfolio.publishing.execute import execute
from healthfolio.publishing.output import check_folder, write_files
from healthfolio.publishing.parameters import checked_values
from healthfolio.publishing.stored import as_bytes

_MANIFEST = ".healthfolio-files"  # what a build wrote, so that the next one replaces nothing else


def build_book(settings: dict[str, Any], out: Path, source: Path = SOURCE) -> None:
    chapters = all_chapters(source)
    parameters = parameters_by_chapter(settings, chapters)
    check_folder(out)
    manifest = out / _MANIFEST
    earlier = set(manifest.read_text(encoding="utf-8").splitlines()) if manifest.is_file() else set()
    _refuse_to_overwrite(out, {"index.html"} - earlier)
    with TemporaryDirectory() as folder:
        stage = Path(folder)
        shutil.copytree(
            source / "book",
            stage / "book",
            ignore=shutil.ignore_patterns("*.py", "*.ipynb", "__pycache__", ".*"),
        )
        for name in ("_config.yml", "_toc.yml"):
            shutil.copyfile(source / name, stage / name)
        for step, chapter in enumerate(chapters, start=1):
            print(f"[{step}/{len(chapters) + 1}] Executing {chapter.name}", file=sys.stderr, flush=True)
            notebook = execute(chapter, parameters[chapter.name]).notebook
            (stage / chapter.notebook.relative_to(source)).write_bytes(as_bytes(notebook))
        print(f"[{len(chapters) + 1}/{len(chapters) + 1}] Rendering the pages", file=sys.stderr, flush=True)
        files = _render(stage)
    _refuse_to_overwrite(out, set(files) - earlier)
    write_files(out, files | {_MANIFEST: "\n".join(sorted(files)).encode()})
    for name in earlier - set(files):
        if (out / name).resolve().is_relative_to(out.resolve()) and (out / name).is_file():
            (out / name).unlink()


def parameters_by_chapter(settings: dict[str, Any], chapters: list[Chapter]) -> dict[str, dict[str, Any]]:
    """A parameter goes to every chapter that has it: in the book, in one part, or just the one named."""
    sections = {"": chapters} | {chapter.name: [chapter] for chapter in chapters}
    for chapter in chapters:
        sections.setdefault(chapter.part, []).append(chapter)
    given = {"": {key: value for key, value in settings.items() if key not in sections}}
    given |= {key: value for key, value in settings.items() if key in sections}
    for section, values in given.items():
        if not isinstance(values, dict):
            raise InputError(f"Under {section!r} there must be parameters and their values.")
        known = [name for chapter in sections[section] for name in chapter.parameters]
        for key in values:
            if key not in known:
                hint = suggest(key, known if section else [*known, *filter(None, sections)], "names")
                raise InputError(f"{section or 'The book'} has no parameter {key!r}. {hint}")
    return {
        chapter.name: checked_values(
            chapter.parameters,
            {
                key: value
                for section in ("", chapter.part, chapter.name)
                for key, value in given.get(section, {}).items()
                if key in chapter.parameters
            },
            chapter.name,
        )
        for chapter in chapters
    }


def _render(stage: Path) -> dict[str, bytes]:
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    arguments = ["build", ".", "--warningiserror", "--keep-going", "--quiet"]
    outcome = subprocess.run(
        [*command, *arguments], cwd=stage, capture_output=True, encoding="utf-8", errors="replace"
    )
    if outcome.returncode:
        log = re.sub(r"\x1b\[[\d;]*m", "", outcome.stderr).replace(f"{stage}/", "").strip()
        warnings = [line for line in log.splitlines() if "WARNING" in line or "ERROR" in line]
        raise PublishingError("The pages could not be rendered cleanly:\n" + ("\n".join(warnings) or log))
    site = stage / "_build/html"
    return {
        path.relative_to(site).as_posix(): path.read_bytes() for path in site.rglob("*") if path.is_file()
    }


def _refuse_to_overwrite(out: Path, names: set[str]) -> None:
    for name in sorted(names):
        if (out / name).exists():
            raise InputError(
                f"{out / name} was not made by an earlier build, and would be lost. Choose another --out."
            )
