"""The list behind the replication chapter."""

import re
from pathlib import Path

import pytest

from healthfolio import replication
from healthfolio.datasets.outside import CHECKS
from healthfolio.replication import Figure


def test_every_figure_is_reproduced_or_differs_for_its_known_cause():
    record = replication.record()
    assert record.paper.nunique() == 5
    assert record.figure[record.verdict == replication.UNEXPLAINED].tolist() == []
    differing = record[record.verdict == replication.DIFFERS]
    assert dict(zip(differing.figure, differing.ours, strict=True)) == {
        "Rule 5: funded": "B D F G H",
        "Rule 5: cost ($)": 894_000,
        "Rule 5: QALYs": 17.1,
        "Rule 5: QALYs lost": 0,
        "Funded under every rule": "F",
        "Loss from its own totals, undivided: lymphoma under 60": 39,
        "Chance events": 2187,
        "Always before MOC cov": "SEC cov",
    }
    assert set(record.paper[record.verdict == replication.NOT_PUBLIC]) == {"Epstein", "Hynninen"}


def test_a_verdict_follows_from_the_numbers():
    figures = [Figure("", 0.197, ours, 3) for ours in (0.196875, 0.1964, None)]
    assert [figure.verdict for figure in figures] == [
        "reproduced",
        "differs, cause unknown",
        "inputs not public",
    ]


@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.source)
def test_each_outside_figure_names_one_test(check):
    text = "".join(path.read_text(encoding="utf-8") for path in Path(__file__).parent.rglob("test_*.py"))
    assert len(re.findall(rf"def test_\w*{check.test}\w*\(outside\)", text)) == 1
