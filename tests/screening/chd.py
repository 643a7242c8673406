"""The heart disease example of DecisionProgramming.jl, with the paper's Tables 1 and 2."""

import pandas as pd

from healthfolio.screening import CareModel


def chd_model(outside, **changes):
    table = pd.read_csv(outside / "chd/CHD_preventative_care_data.csv", encoding="utf-8-sig")
    content = {
        "treatments": {
            "none": {"cost": {"sick": 14_629, "healthy": 0}, "effect": {"sick": 6.952, "healthy": 7.706}},
            "statin": {
                "cost": {"sick": 12_058, "healthy": 1_927},
                "effect": {"sick": 7.143, "healthy": 7.689},
            },
        },
        "tests": {
            name: {
                "cost": cost,
                "sick": [*table[f"{name}_if_sick"]],
                "healthy": [*table[f"{name}_if_healthy"]],
            }
            for name, cost in (("TRS", 163), ("GRS", 190))
        },
        "stages": 2,
        "stage_cost": 10,
        "population": dict(zip(table.risk_levels, 100_000 * table.prior_risk_distribution, strict=True)),
    }
    return CareModel(content | changes)
