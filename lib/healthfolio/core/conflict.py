"""Explain why no portfolio meets the rules, and what would have to give."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import Any

import numpy as np

from healthfolio.core.model import Model, optimum
from healthfolio.core.rules import Bound, Rule, Threshold
from healthfolio.engines.programme import Indices, Programme, Vector, total
from healthfolio.units import listing, tidy


@dataclass(frozen=True)
class Relaxation:
    """The least change to one rule that lets all the rules be met, with the others as they are."""

    rule: Rule
    description: str
    """The rule in words."""
    advice: str
    """The change in words."""
    enough: bool = True
    """False if other rules would conflict even with this one gone."""
    amount: float | None = None
    """For a rule with a number in it, the nearest number that would do."""
    excused: tuple[str, ...] = ()
    """For a rule over several groups or options, one smallest set of them to let off instead."""


class Infeasible(Exception):
    """No portfolio meets all the rules.

    ``rules`` is a minimal conflict: they cannot all hold, but without any one of them the rest of them can.
    ``relaxations`` has a ``Relaxation`` for each, the budget first.
    """

    def __init__(self, relaxations: Sequence[Relaxation], noun: str = "portfolio") -> None:
        super().__init__(tuple(relaxations), noun)
        self.noun = noun
        self.relaxations = tuple(relaxations)
        self.rules = tuple(relaxation.rule for relaxation in relaxations)

    @property
    def headline(self) -> str:
        return f"No {self.noun} meets {'this rule' if len(self.rules) == 1 else 'these rules together'}"

    def __str__(self) -> str:
        return "\n".join([f"{self.headline}:", *(f"- {r.description}. {r.advice}" for r in self.relaxations)])

    def to_dict(self) -> dict[str, Any]:
        """The form that ``results.json`` and ``healthfolio solve --json`` use."""
        conflict = [
            {
                "rule": r.description,
                "advice": r.advice,
                "enough": r.enough,
                "amount": r.amount,
                "excused": [*r.excused],
            }
            for r in self.relaxations
        ]
        return {"status": "infeasible", "conflict": conflict}


def explain(model: Model) -> Infeasible:
    """Drop each rule in turn, and leave it out if the rest still conflict (a deletion filter)."""
    conflict = model
    # The budget is tried last, so that where there are several conflicts, one that money solves is shown.
    for rule in reversed(model.rules):
        if rule.negotiable and not _is_feasible(conflict.without(rule)):
            conflict = conflict.without(rule)
    rules = [rule for rule in conflict.rules if rule.negotiable]
    return Infeasible([_relax(model, rule, rules) for rule in rules])


def _is_feasible(model: Model) -> bool:
    return optimum(model.programme.maximising(np.zeros(len(model.variables)))) is not None


def _also_in_the_way(others: Model, rule: Rule) -> list[Rule]:
    """Rules that would have to go as well. Those of the same kind are put back last, so they are the ones named."""
    loose = sorted((other for other in others.rules if other.negotiable), key=lambda r: type(r) is type(rule))
    kept, refused = others.without(*loose), []
    for other in loose:
        if _is_feasible(trial := kept.with_rules([*kept.rules, other])):
            kept = trial
        else:
            refused.append(other)
    return refused


def _relax(model: Model, rule: Rule, conflict: list[Rule]) -> Relaxation:
    others, description = model.without(rule), model.describe(rule)
    if not _is_feasible(others):
        more = listing(
            (other.words(model.units, model.options) for other in _also_in_the_way(others, rule)), 30
        )
        advice = f"Dropping it would not be enough, unless these gave way too: {more}."
        return Relaxation(rule, description, advice, enough=False)
    rows = rule.rows(model.variables)
    whole = others.programme.with_rows(rows.sign * rows.matrix, rows.sign * rows.bounds)
    own = np.arange(len(others.programme.limits), len(whole.limits))
    amount, ways = None, []
    excused: tuple[str, ...] = ()
    if isinstance(rule, Threshold):
        amount = _nearest_threshold(others, rule)
    elif isinstance(rule, Bound):
        amount = rows.sign * _least_bound(others.programme, whole, own) + 0.0
    if amount is not None and isinstance(rule, Bound):
        raised = amount > getattr(rule, rule.bound_field)
        quantity = rule.quantity(_rounded_outward(amount, raised), model.units, model.options)
        ways.append(f"{'raising' if raised else 'lowering'} it to {quantity}")
    if len(own) > 1 and len(set(rows.parts)) == len(own):
        excused = tuple(rows.parts[i] for i in _fewest_excused(whole, own))
        ways.append(f"waiving it for {listing(excused)}")
    first, *rest = ways or ["dropping it"]
    advice = f"{first[0].upper()}{first[1:]} would do" + "".join(f", and so would {way}" for way in rest)
    if amount is not None and any(other.negotiable and other not in conflict for other in model.rules):
        advice += ", with all the other rules kept"
    return Relaxation(rule, description, f"{advice}.", amount=amount, excused=excused)


def _least_bound(others: Programme, whole: Programme, own: Indices) -> float:
    """The least limit that all of a rule's rows can share."""
    if len(own) == 1:
        x = optimum(others.maximising(-whole.row(own[0])))
    else:
        stretch = _excess(whole, own).max()
        column = np.zeros((len(whole.limits), 1))
        column[own] = -stretch
        stretched = whole.with_columns(column, 0, 1)
        x = optimum(stretched.maximising(np.append(np.zeros(len(whole.objective)), -1)))
    assert x is not None
    value = max(total(whole.row(row), x[: len(whole.objective)]) for row in own)
    return tidy(value)


def _fewest_excused(whole: Programme, own: Indices) -> list[int]:
    columns = np.zeros((len(whole.limits), len(own)))
    columns[own, np.arange(len(own))] = -_excess(whole, own)
    waivable = whole.with_columns(columns, 0, 1, integer=True)
    size = len(whole.objective)
    x = optimum(waivable.maximising(np.append(np.zeros(size), -np.ones(len(own)))))
    assert x is not None
    return np.flatnonzero(x[size:]).tolist()


def _excess(whole: Programme, own: Indices) -> Vector:
    """At least the most by which each row could be over its limit."""
    return np.ceil(np.maximum(whole.matrix[own].maximum(0).sum(axis=1) - whole.limits[own], 0))


def _nearest_threshold(others: Model, rule: Threshold) -> float | None:
    """Only the ratios of the options that it rules out can change anything."""
    options, excluded = others.options, rule.excluded(others.options)
    ratios = {
        c / e
        for c, e in zip(options.cost[excluded], options.effect[excluded], strict=True)
        if e and c / e >= 0
    }
    candidates = sorted(map(float, ratios), key=lambda ratio: abs(ratio - rule.amount))

    def works(amount: float) -> bool:
        return _is_feasible(others.with_rules([*others.rules, replace(rule, amount=amount)]))

    # A higher threshold only admits more, unless some option saves money by doing harm.
    start = (
        0 if ((options.cost < 0) & (options.effect < 0)).any() else bisect_left(candidates, True, key=works)
    )
    return next(filter(works, candidates[start:]), None)


def _rounded_outward(value: float, up: bool) -> float:
    """Round for reading, in the direction that keeps the advice true."""
    decimals = max(2, 2 - math.floor(math.log10(abs(value)))) if value else 0
    return float(
        Decimal(repr(value)).quantize(Decimal(10) ** -decimals, ROUND_CEILING if up else ROUND_FLOOR)
    )
