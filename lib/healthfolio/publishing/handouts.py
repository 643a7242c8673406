"""Files for a user to take away and change: a starter spreadsheet, and the chapters' notebooks."""

import json
from pathlib import Path

from healthfolio import datasets
from healthfolio.publishing.chapters import all_chapters
from healthfolio.publishing.output import check_folder, refuse_to_overwrite, write_files
from healthfolio.tables.options import read_options
from healthfolio.tables.workbook import as_sheet, workbook_bytes

OPTIONS, RULES = "options.xlsx", "rules.yml"


def write_starter(out: Path) -> None:
    sheet = as_sheet(read_options(datasets.DISTRICT), cost="#,##0", effect="0.0#", nurse_hours="#,##0")
    data = f"data: {json.dumps((out / OPTIONS).as_posix(), ensure_ascii=False)}  # from where you type the command"
    rules = datasets.DISTRICT_RULES.read_text(encoding="utf-8").replace("\nbudget:", f"\n{data}\nbudget:", 1)
    _write_new(out, {OPTIONS: workbook_bytes({"Illustrative options": sheet}), RULES: rules.encode()})


def copy_notebooks(out: Path, *, student: bool) -> None:
    import nbformat  # part of the book extra, which the starter does not need

    files = {}
    for chapter in all_chapters():
        notebook = nbformat.read(chapter.notebook, as_version=4)
        for i, cell in enumerate(notebook.cells):
            if student and "solution" in cell.metadata.get("tags", []):
                notebook.cells[i] = nbformat.v4.new_code_cell("# Your answer", id=cell.id)
        files[f"{chapter.part}/{chapter.notebook.name}"] = (nbformat.writes(notebook) + "\n").encode()
    _write_new(out, files)


def _write_new(out: Path, files: dict[str, bytes]) -> None:
    check_folder(out)
    refuse_to_overwrite(out, files, "is already there")
    write_files(out, files)
