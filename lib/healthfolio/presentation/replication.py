"""The tables of the replication record."""

import pandas as pd

from healthfolio.datasets.outside import CHECKS
from healthfolio.presentation.tables import Table
from healthfolio.replication import DIFFERS, UNEXPLAINED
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

    rows = [
        (
            r.paper,
            r.figure,
            written(r.published, r.decimals),
            written(r.ours, r.decimals + 1),
            r.verdict + f". {r.cause}" * bool(r.cause),
        )
        for r in record.itertuples()
    ]
    frame = pd.DataFrame(rows, columns=["Paper", "Figure", "Published", "Ours", "Verdict"])
    table = Table(
        frame,
        "The record. Our figure has one more decimal place than the published one, where it matters.",
        {},
    )
    table.marked = record.verdict.isin([DIFFERS, UNEXPLAINED]).tolist()
    return table


def outside_table() -> Table:
    rows = [(c.source, what, number(value, 6), c.test) for c in CHECKS for what, value in c.values.items()]
    frame = pd.DataFrame(rows, columns=["Source", "Figure", "Published", "Test"])
    return Table(
        frame, "Figures on data that we do not ship. They are not computed here.", {"Published": str}
    )
