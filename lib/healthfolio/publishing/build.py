"""``healthfolio build``: execute every chapter in a staging folder, and render the book from there."""

import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from joblib import Parallel, cpu_count, delayed

from healthfolio.errors import InputError, PublishingError, suggest
from healthfolio.publishing.chapters import SOURCE, Chapter, all_chapters
from healthfolio.publishing.execute import execute
from healthfolio.publishing.output import check_folder, refuse_to_overwrite, write_files
from healthfolio.publishing.parameters import checked_values
from healthfolio.publishing.pdf import find_browser, print_site
from healthfolio.publishing.stored import as_bytes

_MANIFEST = ".healthfolio-files"  # what a build wrote, so that the next one replaces nothing else
PDF = "healthfolio.pdf"
_NOT_OURS = "was not made by an earlier build"
_MOST_KERNELS = 4


def build_book(
    settings: dict[str, Any], out: Path, source: Path = SOURCE, *, student: bool = False, pdf: bool = False
) -> None:
    chapters = all_chapters(source)
    parameters = parameters_by_chapter(settings, chapters)
    check_folder(out)
    browser = find_browser() if pdf else None
    manifest = out / _MANIFEST
    earlier = set(manifest.read_text(encoding="utf-8").splitlines()) if manifest.is_file() else set()
    refuse_to_overwrite(out, {"index.html"} - earlier, _NOT_OURS)
    with TemporaryDirectory() as folder:
        stage = Path(folder)
        shutil.copytree(
            source / "book",
            stage / "book",
            ignore=shutil.ignore_patterns("*.py", "*.ipynb", "__pycache__", ".*"),
        )
        for name in ("_config.yml", "_toc.yml"):
            shutil.copyfile(source / name, stage / name)
        # Each chapter has a kernel of its own, so threads are enough to run them side by side.
        notebooks = Parallel(min(_MOST_KERNELS, cpu_count()), prefer="threads", return_as="generator")(
            delayed(_executed)(chapter, parameters[chapter.name], student) for chapter in chapters
        )
        for step, (chapter, notebook) in enumerate(zip(chapters, notebooks, strict=True), start=1):
            print(f"[{step}/{len(chapters)}] Executed {chapter.name}", file=sys.stderr, flush=True)
            (stage / chapter.notebook.relative_to(source)).write_bytes(notebook)
        print("Rendering the pages", file=sys.stderr, flush=True)
        site = _render(stage, "html")
        files = {
            path.relative_to(site).as_posix(): path.read_bytes() for path in site.rglob("*") if path.is_file()
        }
        if browser:
            print("Printing the PDF", file=sys.stderr, flush=True)
            files[PDF] = print_site(_render(stage, "singlehtml"), browser)
    refuse_to_overwrite(out, set(files) - earlier, _NOT_OURS)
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


def _executed(chapter: Chapter, parameters: dict[str, Any], student: bool) -> bytes:
    try:
        return as_bytes(execute(chapter, parameters, leave_out=["solution"] * student).notebook)
    except InputError as error:
        raise InputError(f"In {chapter.name}: {error}") from None


def _render(stage: Path, builder: str) -> Path:
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    arguments = ["build", ".", "--builder", builder, "--warningiserror", "--keep-going", "--quiet"]
    outcome = subprocess.run(
        [*command, *arguments], cwd=stage, capture_output=True, encoding="utf-8", errors="replace"
    )
    if outcome.returncode:
        log = re.sub(r"\x1b\[[\d;]*m", "", outcome.stderr).replace(f"{stage}/", "").strip()
        warnings = [line for line in log.splitlines() if "WARNING" in line or "ERROR" in line]
        raise PublishingError("The pages could not be rendered cleanly:\n" + ("\n".join(warnings) or log))
    return stage / "_build" / builder
