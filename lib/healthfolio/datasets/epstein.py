"""What Epstein, Chalabi, Sculpher and Claxton (2005) reported. Without their inputs, we only quote it."""

BUDGET = 180_000_000

# Table 2: QALYs gained, QALYs lost, and pounds spent.
BUDGET_RULES = {
    "One total": (7317, 0, 180e6),
    "Equal": (3586, 3731, 103e6),
    "Front-loaded": (4879, 2438, 75e6),
}

# Tables 3 and 4, under equal yearly limits: QALYs gained and lost, as printed.
EQUITY = {
    "No equity rule": (3586, 0),
    "Undivided: type 1 diabetes": (3066, 520),
    "Undivided: lymphoma under 60": (3547, 19),
    "Both undivided": (3066, 520),
    "Alike: lymphoma": (3579, 7),
    "Alike: diabetes": (3126, 460),
    "Both alike": (3122, 464),
}

# The rules of those tables, in the names of our illustrative data.
UNDIVIDED = [["Long-acting insulin", "Type 1"], ["Rituximab", "Under 60"]]
ALIKE = ["Rituximab", "Long-acting insulin"]
