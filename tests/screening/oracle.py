"""Every decision tree and every plan, in exact arithmetic."""

import itertools
import math
from fractions import Fraction

from tests.oracle import exact

STATES = ("sick", "healthy")


def random_model(rng, most_results=3):
    """Few distinct values, so that ties, free tests and impossible results are common."""

    def chances(n):
        cuts = [0, *sorted(rng.randint(0, 5) for _ in range(n - 1)), 5]
        return [(b - a) / 5 for a, b in itertools.pairwise(cuts)]

    def by_state(most):
        return {state: rng.randint(0, most) for state in STATES}

    per_stage = rng.choice([[1], [2], [1, 1], [1, 1], [0, 1], [1, 2], [1, 1, 1]])
    deep = sum(per_stage) > 2
    sizes = [rng.randint(2, 2 if deep else most_results) for _ in range(rng.randint(1, 2))]
    treatments = {
        "none": {"cost": {"sick": rng.randint(0, 40), "healthy": 0}, "effect": {"sick": 1, "healthy": 9}},
        **{f"t{i}": {"cost": by_state(30), "effect": by_state(9)} for i in range(rng.randint(1, 2 - deep))},
    }
    tests = {
        f"x{i}": {
            "cost": rng.randint(0, 2),
            "sick": chances(n),
            "healthy": chances(n),
            "repeatable": rng.random() < 0.4,
        }
        for i, n in enumerate(sizes)
    }
    return {
        "treatments": treatments,
        "tests": tests,
        "tests_per_stage": per_stage,
        "stage_cost": rng.randint(0, 1),
    }


def outcomes(content, prior, stage=0, done=()):
    """The expected cost and effect of every tree, with Bayes' rule at each result and nothing pruned."""
    found = {
        tuple(prior * t[key]["sick"] + (1 - prior) * t[key]["healthy"] for key in ("cost", "effect"))
        for t in content["treatments"].values()
    }
    if stage == len(content["tests_per_stage"]):
        return found
    found |= outcomes(content, prior, stage + 1, done)
    tests = content["tests"]
    for size in range(1, content["tests_per_stage"][stage] + 1):
        for names in itertools.combinations_with_replacement(tests, size):
            used = (*done, *names)
            if any(used.count(name) > 1 and not tests[name]["repeatable"] for name in used):
                continue
            totals = {(content["stage_cost"] + sum(tests[name]["cost"] for name in names), 0)}
            for results in itertools.product(*(range(len(tests[name]["sick"])) for name in names)):
                sick, healthy = (
                    math.prod(exact(tests[name][state][i]) for name, i in zip(names, results, strict=True))
                    for state in STATES
                )
                if chance := prior * sick + (1 - prior) * healthy:
                    later = outcomes(content, prior * sick / chance, stage + 1, used)
                    totals = {(c + chance * dc, e + chance * de) for c, e in totals for dc, de in later}
            found |= totals
    return found


def frontier(content, prior):
    kept = []
    for cost, effect in sorted(outcomes(content, Fraction(str(prior))), key=lambda p: (p[0], -p[1])):
        if not kept or effect > kept[-1][1]:
            kept.append((cost, effect))
    return kept


def plans(fronts, people):
    """The total cost, total effect and sorted effects of every way to take one point from each frontier."""
    for points in itertools.product(*fronts):
        cost, effect = (sum(n * point[k] for n, point in zip(people, points, strict=True)) for k in (0, 1))
        yield cost, effect, sorted(point[1] for point in points)
