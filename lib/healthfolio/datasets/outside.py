"""Known answers on other people's data, which we do not ship. The tests named here check them against this list."""

from typing import NamedTuple


class Check(NamedTuple):
    source: str
    test: str
    """A word that picks out the test, for ``pytest -k``."""
    values: dict[str, float]


UGANDA_SCENARIOS = Check(
    "Mohan and colleagues (2023)",
    "uganda_scenarios",
    {
        "Base: interventions": 45,
        "Base: net DALYs": 26_714_032,
        "Base: gross DALYs": 34_819_184,
        "Task shifting: interventions": 73,
        "Task shifting: net DALYs": 32_045_499,
        "Task shifting: gross DALYs": 40_508_535,
        "Drug budget only: interventions": 76,
        "Drug budget only: net DALYs": 32_085_540,
        "Drug budget only: gross DALYs": 40_627_699,
    },
)
BEST_UTILITY = Check(
    "DecisionProgramming.jl", "decision_programming", {"Best expected utility at a prior of 12%": 7.583923}
)
PETERSEN = Check("OR-Library", "petersens", {"Capital budgeting problems whose optimum is matched": 7})
DAMPACK = Check("dampack", "dampacks_incremental", {"Strategies whose status and ICER are matched": 11})
CHECKS = (UGANDA_SCENARIOS, BEST_UTILITY, PETERSEN, DAMPACK)
