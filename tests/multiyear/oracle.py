"""The paper's own formulation, in SciPy: current care is a variable, shares sum to 1, unspent money is a
variable too, and undivided populations are enumerated."""

import itertools
import random

import numpy as np
import pandas as pd
from scipy.optimize import linprog

from healthfolio import multiyear


class RandomPlan:
    def __init__(self, seed):
        rng = self.rng = random.Random(seed)
        self.years = rng.randint(1, 4)
        self.populations = [(k, p) for k in "KL" for p in "pqr"[: rng.randint(1, 3)]]
        self.rows = [
            (k, p, j, rng.randint(-1, 9) + 0.5, *(rng.randint(-4, 9) for _ in range(self.years)))
            for k, p in self.populations
            for j in rng.choice(["ab", "ab", "a", "abc"])
        ]
        self.table = pd.DataFrame(
            self.rows, columns=["programme", "population", "treatment", "effect", *self.cost_names]
        )
        self.problem = multiyear.treatment_problem(self.table)
        self.budget, self.front_years, self.carry = (
            rng.randint(0, 40),
            rng.randint(1, self.years),
            rng.random() < 0.5,
        )
        self.schedule = [rng.randint(-2, 12) for _ in range(self.years)]

    @property
    def cost_names(self):
        return [f"cost_{t + 1}" for t in range(self.years)]

    def limits(self, rule, budget=None):
        budget = self.budget if budget is None else budget
        return {
            "total": [budget],
            "equal": [budget / self.years] * self.years,
            "front_loaded": [budget / self.front_years * (t < self.front_years) for t in range(self.years)],
            "schedule": self.schedule,
        }[rule]

    def under(self, rule):
        if rule == "schedule":
            return multiyear.with_schedule(self.problem, self.schedule, carry_forward=self.carry)
        return multiyear.with_budget_rule(
            self.problem, rule, self.budget, front_years=self.front_years, carry_forward=self.carry
        )

    def best(self, limits, undivided=(), alike=()):
        """The most health, or None."""
        rows = self.rows + [(k, p, "current", 0, *[0] * self.years) for k, p in self.populations]
        costs = np.array([row[4:] for row in rows], dtype=float).T
        costs = costs if len(limits) == self.years else costs.sum(axis=0, keepdims=True)
        unspent = np.eye(len(limits)) - self.carry * np.eye(len(limits), k=-1)

        def pick(*labels):
            return np.array([row[: len(labels)] == labels for row in rows] + [0] * len(limits), dtype=float)

        equations = [
            *zip(np.hstack([costs, unspent]), limits, strict=True),
            *((pick(k, p), 1) for k, p in self.populations),
        ]
        for (k, p), (other, q) in itertools.combinations(self.populations, 2):
            if k == other and k in alike:
                equations += [(pick(k, p, j) - pick(k, q, j), 0) for j in "abc"]
        found = []
        for chosen in itertools.product(
            *([row[:3] for row in rows if row[:2] == pair] for pair in undivided)
        ):
            left, right = zip(*equations, *((pick(*labels), 1) for labels in chosen), strict=True)
            result = linprog([-row[3] for row in rows] + [0] * len(limits), A_eq=np.array(left), b_eq=right)
            found += [-result.fun] if result.status == 0 else []
        return max(found, default=None)
