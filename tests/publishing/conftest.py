import shutil

import pytest

from healthfolio.publishing.chapters import SOURCE, all_chapters

SCRIPT = """# %% [markdown]
# # A small chapter

# %% tags=["parameters"]
budget: float = 5  # to spend

# %%
budget * 2
"""


@pytest.fixture
def small_book(tmp_path):
    """A source folder with our configuration and one quick chapter."""
    source = tmp_path / "source"
    shutil.copytree(SOURCE / "book/_static", source / "book/_static")
    shutil.copy(SOURCE / "_config.yml", source)
    (source / "_toc.yml").write_text(
        "format: jb-book\nroot: book/start.md\nparts:\n- caption: Part\n  chapters:\n  - file: book/small.ipynb\n"
    )
    (source / "book/start.md").write_text("# Start\n")
    (source / "book/small.py").write_text(SCRIPT)
    return source


@pytest.fixture
def small_chapter(small_book):
    return all_chapters(small_book)[0]
