"""``healthfolio run``: one chapter on a user's inputs, as a notebook, a report and a results file."""

import json
from pathlib import Path
from typing import Any

from healthfolio.errors import PublishingError
from healthfolio.publishing.chapters import Chapter
from healthfolio.publishing.execute import execute
from healthfolio.publishing.output import check_folder, write_files
from healthfolio.publishing.report import render_report
from healthfolio.publishing.stored import as_bytes
from healthfolio.version import __version__

FORMAT_VERSION = 1
_TEACHING_ONLY = ("exercise", "example")


def run_chapter(chapter: Chapter, parameters: dict[str, Any], out: Path) -> dict[str, Any]:
    """Write the three files, and return the contents of ``results.json``."""
    check_folder(out)
    execution = execute(chapter, parameters, leave_out=_TEACHING_ONLY, allow_conflict=True)
    if not execution.record:
        raise PublishingError(f"{chapter.name} recorded no results.")
    results = {
        "format_version": FORMAT_VERSION,
        "healthfolio_version": __version__,
        "chapter": chapter.name,
        "parameters": execution.record["parameters"],
        "data_sha256": execution.record["data_sha256"],
        **execution.record["results"],
    }
    files = {
        f"{chapter.name}.ipynb": as_bytes(execution.notebook),
        "report.html": render_report(chapter.title, execution.notebook, results).encode(),
        "results.json": (json.dumps(results, indent=2, ensure_ascii=False, allow_nan=False) + "\n").encode(),
    }
    write_files(out, files)
    return results
