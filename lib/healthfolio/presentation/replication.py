"""The tables of the replication record."""

import pandas as pd

from healthfolio.datasets.outside import CHECKS
from healthfolio.presentation.tables import Table
from healthfolio.units import number


def record_table(record: pd.DataFrame) -> Table:
    def written(value: float | str | None, decimals: int) -> str:
        return (
            ""
            if value is None
            else value
            if isinstance(value, str)
            else number(round(value, decimals), decimals)
        )

    rows, marked = [], []
    for paper, figures in record.groupby("paper", sort=False):
        rows.append((paper, "", "", ""))
        marked += [True] + [False] * len(figures)
        for r in figures.itertuples():
            values = written(r.published, r.decimals), written(r.ours, r.decimals + 1)
            rows.append((r.figure + f". {r.cause}." * bool(r.cause), *values, r.verdict))
    frame = pd.DataFrame(rows, columns=["Figure", "Published", "Ours", "Verdict"])
    table = Table(frame, "The record. Our figure has one more decimal place, where it matters.", {})
    table.marked = marked
    return table


def outside_table() -> Table:
    rows = [(c.source, what, number(value, 6), c.test) for c in CHECKS for what, value in c.values.items()]
    frame = pd.DataFrame(rows, columns=["Source", "Figure", "Published", "Test"])
    return Table(
        frame, "Figures on data that we do not ship. They are not computed here.", {"Published": str}
    )
