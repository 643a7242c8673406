"""The illustrative data that the book runs on."""

from pathlib import Path

import pandas as pd

from healthfolio.benefits import Package, read_package
from healthfolio.multiyear import cohort_table
from healthfolio.tables.options import read_options
from healthfolio.tables.reader import read_table

__all__ = [
    "illustrative_package",
    "patient_profiles",
    "population_sizes",
    "ten_programmes",
    "three_programmes",
]

_HERE = Path(__file__).parent
TEN_PROGRAMMES = _HERE / "ten_programmes.csv"
PROFILES = _HERE / "three_programmes_illustrative_profiles.csv"
POPULATIONS = _HERE / "three_programmes_populations.csv"
PACKAGE = _HERE / "illustrative_package"


def ten_programmes() -> pd.DataFrame:
    """The ten illustrative programmes of Converge3 (2019, Table 1), in dollars and QALYs."""
    return read_options(TEN_PROGRAMMES)


def population_sizes() -> pd.DataFrame:
    """The eight populations of Epstein and colleagues (2005, Table 1)."""
    return read_table(POPULATIONS)


def patient_profiles() -> pd.DataFrame:
    """Illustrative yearly costs (in pounds) and QALYs per patient, for those populations. We invented them."""
    return read_table(PROFILES)


def three_programmes() -> pd.DataFrame:
    """The illustrative table of Part II: 15 years, 5 incident cohorts, and effects discounted at 3.5%."""
    return cohort_table(patient_profiles(), population_sizes(), horizon=15, cohorts=5, discount_rate=0.035)


def illustrative_package() -> Package:
    """25 interventions for an imaginary country, in dollars and DALYs averted. We invented every figure."""
    return read_package(PACKAGE)
