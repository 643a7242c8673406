"""Inside a chapter's kernel: pass results out to the command that started it."""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from IPython.core.getipython import get_ipython

from healthfolio.core.conflict import Infeasible

RESULTS_FILE = "HEALTHFOLIO_RESULTS_FILE"
PARAMETER_NAMES = "HEALTHFOLIO_PARAMETER_NAMES"
NOTES: list[str] = []  # on how the data were read


def record(
    results: dict[str, Any], data_hash: str, explanation: str | None = None, sheets: Any = None
) -> None:
    shell = get_ipython()
    if shell is None or RESULTS_FILE not in os.environ:
        return
    # Read from the notebook, these are the values that were used, with any defaults filled in.
    parameters = {name: shell.user_ns[name] for name in os.environ[PARAMETER_NAMES].split()}
    content = {
        "parameters": parameters,
        "data_sha256": data_hash,
        "results": results,
        "explanation": explanation,
        "notes": list(dict.fromkeys(NOTES)),
        "sheets": sheets,
    }
    text = json.dumps(content, allow_nan=False, default=lambda result: result.to_dict())
    Path(os.environ[RESULTS_FILE]).write_text(text, encoding="utf-8")


def watch_for_conflict(data_hash: str, explain: Callable[[Infeasible], str]) -> None:
    """If a cell ends in ``Infeasible``, the conflict is the chapter's result."""

    def after_cell(outcome: Any) -> None:
        if isinstance(conflict := outcome.error_in_exec, Infeasible):
            record(conflict.to_dict(), data_hash, explain(conflict))

    shell = get_ipython()
    if shell is not None and RESULTS_FILE in os.environ:
        shell.events.register("post_run_cell", after_cell)
