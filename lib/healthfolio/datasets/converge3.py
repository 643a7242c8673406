"""What Converge3 (2019) assumed and reported, to set beside our own results. Nothing is computed from these
results."""

from typing import Any, NamedTuple

BUDGET = 900_000
STATED_WEIGHTS = {"Low": 1.0, "Medium": 1.2, "High": 1.6}
# The report's appendix numbers the levels High, Low, Medium, and looks them up in a list that runs low to high.
APPENDIX_WEIGHTS = dict(zip(["High", "Low", "Medium"], STATED_WEIGHTS.values(), strict=True))
INTERACTIONS: list[dict[str, Any]] = [{"options": ["A", "B"], "cost": -200_000, "effect": 1}]


class Reported(NamedTuple):
    funded: str
    cost: float
    effect: float


TABLE_2 = dict(
    zip("EDHBFCGIAJ", [23077, 34524, 40714, 42500, 51667, 81746, 114286, 142222, 150000, 188824], strict=True)
)
AT_A_THRESHOLD = Reported("BDEH", 374_000, 10.3)
LOSSES = {3: 3.3, 4: 2.4, 5: 0.5}
TABLE_3 = {
    1: Reported("BCDEFH", 900_000, 18.94),
    2: Reported("BDFGH", 894_000, 17.1),
    3: Reported("BEFHJ", 860_000, 13.8),
    4: Reported("DFHJ", 890_000, 14.7),
    5: Reported("BCDEH", 889_000, 16.6),
    6: Reported("ABDEF", 820_000, 17.5),
}
