import os
import sys

import pytest

from healthfolio import progress
from healthfolio.publishing.chapters import all_chapters
from healthfolio.publishing.execute import execute

SEARCH = """
# %%
from healthfolio import progress

progress._DELAY = 0
sum(progress.progress(range(4), "Searching"))
"""


@pytest.mark.parametrize(("session", "shown"), [("chapter.ipynb", True), ("", False)])
def test_progress_shows_in_jupyterlab_and_not_in_a_log(monkeypatch, capsys, session, shown):
    monkeypatch.setattr(progress, "_DELAY", 0)
    monkeypatch.setenv(progress.JUPYTER_SESSION, session)
    assert list(progress.progress(range(3), "Searching")) == [0, 1, 2]
    assert ("Searching" in capsys.readouterr().err) == shown


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_a_chapters_progress_reaches_the_terminal_and_not_its_notebook(small_book, monkeypatch):
    with (small_book / "book/small.py").open("a") as script:
        script.write(SEARCH)
    monkeypatch.setenv(progress.JUPYTER_SESSION, "another.ipynb")
    viewer, device = os.openpty()
    with open(viewer, "rb", buffering=0) as seen, open(device, "w") as screen, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", screen)
        notebook = execute(all_chapters(small_book)[0], {}, show_progress=True).notebook
        os.set_blocking(viewer, False)
        assert b"Searching" in seen.read()
    assert [output.output_type for output in notebook.cells[-1].outputs] == ["execute_result"]
