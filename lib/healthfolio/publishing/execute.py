"""Execute a chapter with papermill, and tidy the notebook so that it is the same on every run."""

import json
import logging
import sys
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import jupytext
import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode

from healthfolio.errors import InputError, PublishingError, SolverError
from healthfolio.progress import JUPYTER_SESSION, TERMINAL, terminal
from healthfolio.publishing.chapters import Chapter
from healthfolio.publishing.recorder import PARAMETER_NAMES, RESULTS_FILE

_FOLDED = {
    "parameters": "the parameters",
    "injected-parameters": "this edition's parameters",
    "setup": "the set-up",
    "solution": "the solution",
}
_METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


@dataclass(frozen=True)
class Execution:
    notebook: NotebookNode
    record: dict[str, Any]
    """What the chapter handed to the recorder."""


def tags(cell: NotebookNode) -> list[str]:
    return cell.metadata.get("tags", [])


def read_script(chapter: Chapter) -> NotebookNode:
    return jupytext.reads(chapter.text, fmt="py:percent")


def execute(
    chapter: Chapter,
    parameters: dict[str, Any],
    *,
    leave_out: Collection[str] = (),
    allow_conflict: bool = False,
    show_progress: bool = False,
) -> Execution:
    """Run every cell that has none of the tags in ``leave_out``.

    With ``allow_conflict``, rules that cannot be met end the notebook with their explanation.
    """
    source = read_script(chapter)
    source.cells = [cell for cell in source.cells if not set(tags(cell)) & set(leave_out)]
    source.metadata = nbformat.from_dict(_METADATA)
    logging.getLogger("papermill").setLevel(logging.ERROR)  # it warns of parameters that we have checked
    with TemporaryDirectory() as folder:
        given, executed, results = (Path(folder, name) for name in ("in.ipynb", "out.ipynb", "results.json"))
        nbformat.write(source, given)
        screen = terminal() if show_progress else ""
        manager = _kernel_manager(
            {
                RESULTS_FILE: str(results),
                PARAMETER_NAMES: " ".join(chapter.parameters),
                TERMINAL: screen,
                JUPYTER_SESSION: "",  # the command may itself have been typed in a notebook
            }
        )
        failure = None
        try:
            papermill.execute_notebook(
                given,
                executed,
                parameters,
                progress_bar=bool(screen),
                request_save_on_cell_execute=False,
                kernel_manager_class=manager,
            )
        except papermill.PapermillExecutionError as error:
            failure = error
        except DeadKernelError:
            raise PublishingError(
                f"{chapter.name}: Python stopped unexpectedly, perhaps for lack of memory."
            ) from None
        notebook = nbformat.read(executed, as_version=4)
        record = json.loads(results.read_text(encoding="utf-8")) if results.exists() else {}
    if failure is not None:
        if not (allow_conflict and record.get("explanation")):
            raise _as_error(chapter, failure)
        _end_with(notebook, record["explanation"])
    return Execution(_tidied(notebook), record)


def _kernel_manager(environment: dict[str, str]) -> type[AsyncKernelManager]:
    """Start this very Python, whichever one the user's Jupyter calls ``python3``."""
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}", "--log-level=CRITICAL"]

    class ThisPython(KernelSpecManager):
        def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
            return KernelSpec(argv=command, env=environment, language="python")

    class Manager(AsyncKernelManager):
        def __init__(self, **settings: Any) -> None:
            super().__init__(kernel_spec_manager=ThisPython(), **settings)

    return Manager


def _as_error(chapter: Chapter, failure: papermill.PapermillExecutionError) -> Exception:
    if failure.ename in (InputError.__name__, "Infeasible"):
        return InputError(failure.evalue)
    if failure.ename == SolverError.__name__:
        return PublishingError(f"{chapter.name}: {failure.evalue}")
    return PublishingError(
        f"{chapter.name} failed with {failure.ename}: {failure.evalue}\nThe cell was:\n{failure.source}"
    )


def _end_with(notebook: NotebookNode, explanation: str) -> None:
    cells = [cell for cell in notebook.cells if "papermill-error-cell-tag" not in tags(cell)]
    last = next(
        i for i, cell in enumerate(cells) if any(o.output_type == "error" for o in cell.get("outputs", []))
    )
    cells[last].outputs = []
    notebook.cells = [
        *cells[: last + 1],
        nbformat.v4.new_markdown_cell(
            "There is no solution to discuss, because the rules cannot all be met."
        ),
        nbformat.v4.new_markdown_cell(explanation, metadata={"tags": ["summary"]}),
    ]


def _tidied(notebook: NotebookNode) -> NotebookNode:
    notebook.metadata = nbformat.from_dict(_METADATA)
    for position, cell in enumerate(notebook.cells):
        if "injected-parameters" in tags(cell):
            cell.metadata.tags.append("hide-input")
        metadata: dict[str, Any] = {"tags": tags(cell)} if tags(cell) else {}
        # JupyterLab and the book each have their own way to fold a cell and to describe an image.
        if "remove-input" in tags(cell):
            metadata["jupyter"] = {"source_hidden": True}
        if "hide-cell" in tags(cell):
            metadata["jupyter"] = {"source_hidden": True, "outputs_hidden": True}
        for tag in set(tags(cell)) & set(_FOLDED):
            metadata["mystnb"] = {
                "code_prompt_show": f"Show {_FOLDED[tag]}",
                "code_prompt_hide": f"Hide {_FOLDED[tag]}",
            }
        for output in cell.get("outputs", []):
            if alt := output.get("metadata", {}).get("image/png", {}).get("alt"):
                metadata["mystnb"] = {"image": {"alt": alt}}
        cell.id, cell.metadata = f"cell-{position}", nbformat.from_dict(metadata)
    return notebook
