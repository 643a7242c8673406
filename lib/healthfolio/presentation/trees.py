"""Draw a strategy as a decision tree."""

import textwrap
from dataclasses import dataclass, field

import numpy as np

from healthfolio.engines.programme import Vector
from healthfolio.presentation.style import BLUE, GREY, INK, ORANGE, PALE, Chart, new_axes, styled
from healthfolio.screening.strategy import Decision, Strategy
from healthfolio.units import count, listing, percent

_MOST_LEAVES, _MOST_BRANCHES, _MOST_DEPTH = 20, 8, 3


@dataclass
class _Box:
    decision: Decision | None
    label: str
    masses: Vector
    depth: int
    children: list["_Box"] = field(default_factory=list)
    row: float = 0.0


@styled()
def draw_tree(strategy: Strategy, title: str) -> Chart:
    """Results that lead to the same next step share a branch. Of a large tree, the likeliest parts are drawn."""
    root = _Box(strategy.tree, "", np.array([strategy.prior, 1 - strategy.prior]), 0)
    boxes, leaves, whole = [root], 1, True
    waiting = [root] if strategy.tree.tests else []
    while waiting:
        box = waiting.pop(max(range(len(waiting)), key=lambda i: waiting[i].masses.sum()))
        children = _branches(strategy, box)
        fits = box.depth < _MOST_DEPTH and leaves + len(children) - 1 <= _MOST_LEAVES
        whole &= fits and all(child.decision for child in children)
        if fits:
            box.children, leaves = children, leaves + len(children) - 1
            boxes += children
            waiting += [child for child in children if child.decision and child.decision.tests]
    _place(root, 0)
    depth = max(box.depth for box in boxes)
    axes = new_axes(title + ("" if whole else " (only its likeliest parts)"), 0.75 + 0.62 * leaves)
    for box in boxes:
        for child in box.children:
            turn = box.depth + 0.27
            axes.plot(
                [box.depth, turn, turn, child.depth],
                [box.row, box.row, child.row, child.row],
                color=GREY,
                lw=1,
            )
            sick = percent(child.masses[0] / child.masses.sum())
            words = textwrap.fill(child.label, 48 // depth - 4, max_lines=2, placeholder=" …")
            facts = (
                f"{percent(child.masses.sum())}; risk {sick}" if depth < 3 else percent(child.masses.sum())
            )
            axes.annotate(words, (turn, child.row), (4, 3), textcoords="offset points", size=8.5, va="bottom")
            axes.annotate(
                facts, (turn, child.row), (4, -3), textcoords="offset points", size=8, va="top", color=GREY
            )
        action, colour, ink = _action(strategy, box)
        look = {"boxstyle": "round,pad=0.35", "facecolor": colour, "edgecolor": "none"}
        text = textwrap.fill(
            action, 13 if depth > 1 else 20, max_lines=3, placeholder=" …", break_long_words=False
        )
        axes.text(box.depth, box.row, text, ha="center", va="center", size=9, color=ink, bbox=look)
    axes.set(xlim=(-0.22, depth + 0.22), ylim=(leaves - 0.5, -0.65))
    axes.set_axis_off()
    steps = [
        f"{f'if {box.label}, ' * bool(box.label)}{_action(strategy, box)[0]}"
        for box in (root, *root.children)
    ]
    return Chart(
        axes, f"{title}. A decision tree with {count(leaves, 'ending')}: {'; '.join(s[:120] for s in steps)}."
    )


def _branches(strategy: Strategy, box: _Box) -> list[_Box]:
    assert box.decision is not None
    children = [
        _Box(
            after,
            strategy.label(box.decision, results),
            box.masses * strategy.chances(box.decision, results),
            box.depth + 1,
        )
        for after, results in box.decision.grouped().items()
    ]
    if len(children) <= _MOST_BRANCHES:
        return children
    likeliest = sorted(
        np.argsort([-child.masses.sum() for child in children], kind="stable")[: _MOST_BRANCHES - 1]
    )
    rest = np.sum([child.masses for i, child in enumerate(children) if i not in likeliest], axis=0)
    return [*(children[i] for i in likeliest), _Box(None, "any other", rest, box.depth + 1)]


def _place(box: _Box, row: int) -> int:
    """Give each ending a row, and centre each test on its branches. Returns the next free row."""
    if not box.children:
        box.row = row
        return row + 1
    for child in box.children:
        row = _place(child, row)
    box.row = (box.children[0].row + box.children[-1].row) / 2
    return row


def _action(strategy: Strategy, box: _Box) -> tuple[str, str, str]:
    if box.decision is None:
        return "various", "white", GREY
    if box.decision.treatment is None:
        return listing(box.decision.tests) + ("" if box.children else ", …"), BLUE, "white"
    alone = box.decision.treatment == strategy.model.no_treatment
    return box.decision.treatment, PALE if alone else ORANGE, INK if alone else "white"
