"""The illustrative data that the book runs on."""

from pathlib import Path

import pandas as pd

from healthfolio.tables.options import read_options

__all__ = ["ten_programmes"]

TEN_PROGRAMMES = Path(__file__).with_name("ten_programmes.csv")


def ten_programmes() -> pd.DataFrame:
    """The ten illustrative programmes of Converge3 (2019, Table 1). Costs are in dollars, effects in QALYs."""
    return read_options(TEN_PROGRAMMES)
