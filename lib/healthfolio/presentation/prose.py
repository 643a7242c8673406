"""Phrases for a chapter's computed sentences. Each is Markdown in which a user's text stays text."""

import re
from collections.abc import Iterable
from typing import Any

import pandas as pd

from healthfolio.core.allocation import Allocation
from healthfolio.core.conflict import Infeasible
from healthfolio.units import Units, count, difference, listing, number, percent

# Full stops and commas are left alone, except where they could make a link or a numbered list.
_MARKUP = re.compile(r"[!-+\-/:-@\[-`{-~]|\.(?=[^\W\d])|(?<=\d)\.(?=\s)")
_LONGEST_LIST = 260  # characters; a longer list of names is left to a table


def escape(text: Any) -> str:
    escaped = _MARKUP.sub(lambda match: "\\" + match[0], " ".join(str(text).split()))
    # JupyterLab looks for mathematics after it has removed the backslashes, but not across elements.
    return re.sub(r"\\\$[\d,.]*\d|\\\$", lambda match: f"<span>{match[0]}</span>", escaped)


class Prose:
    text = staticmethod(escape)
    number = staticmethod(number)
    percent = staticmethod(percent)
    count = staticmethod(count)
    listing = staticmethod(listing)

    def __init__(self, units: Units, options: pd.DataFrame) -> None:
        self._units, self._options = units, options

    def money(self, value: float) -> str:
        return escape(self._units.money(value))

    def health(self, value: float) -> str:
        return escape(self._units.health(value))

    def ratio(self, value: float) -> str:
        return escape(self._units.ratio(value))

    def name(self, name: Any) -> str:
        """A name of several words is quoted, so that it is clear where it ends."""
        return f"“{escape(name)}”" if " " in str(name) else escape(name)

    def names(self, names: Iterable[Any], noun: str = "option") -> str:
        """The names if they fit in a sentence, and otherwise how many there are."""
        given = [str(name) for name in names]
        if not given or (len(given) > 1 and (len(given) > 12 or sum(map(len, given)) > _LONGEST_LIST)):
            return count(len(given), noun)
        quoted = any(" " in name for name in given)
        return listing(f"“{escape(name)}”" if quoted else escape(name) for name in given)

    def groups(self, labels: Iterable[Any], noun: str) -> str:
        """``region 5``, ``regions 2 and 4`` or ``14 regions``."""
        given = list(labels)
        named = self.names(given, noun)
        return named if named == count(len(given), noun) else f"{noun}{'s' * (len(given) > 1)} {named}"

    def portfolio(self, allocation: Allocation) -> str:
        """``B, D and E in full, and 41.9% of C``."""
        funded = allocation.funded
        whole = self.names(funded.index[funded == 1]) if (funded == 1).any() else ""
        parts = [f"{percent(share)} of {self.name(name)}" for name, share in funded[funded < 1].items()]
        if whole and parts:
            return f"{whole} in full, and {listing(parts)}"
        return whole or (listing(parts) if parts else "nothing")

    def outcome(self, allocation: Allocation, budget: float) -> str:
        """What a portfolio funds, spends and gains, in a sentence or two."""
        left = difference(budget, allocation.cost)
        if allocation.cost < 0:
            spending = f"saves {self.money(-allocation.cost)} overall"
        elif left == 0:
            spending = f"spends the whole budget of {self.money(budget)}"
        else:
            spending = f"spends {self.money(allocation.cost)} of a budget of {self.money(budget)}"
        savings = -self._options.cost.clip(upper=0) @ allocation.shares
        if savings and allocation.cost >= 0:
            spending += f", net of {self.money(savings)} that some of its options save,"
        verb = "loses" if allocation.effect < 0 else "yields"
        caveat = ""
        if allocation.status != "optimal":
            caveat = (
                f" It was not proved to be the best, and could fall short by {percent(allocation.gap or 0)}."
            )
        return (
            f"The best portfolio funds {self.portfolio(allocation)}. "
            f"It {spending} and {verb} **{self.health(abs(allocation.effect))}**.{caveat}"
        )

    def swap(self, before: Allocation, after: Allocation) -> str:
        """``adds E and J, and drops D and G``."""
        change = after.shares - before.shares
        moves = [
            f"{verb} {self.names(change.index[moved])}"
            for verb, moved in (("adds", change > 0), ("drops", change < 0))
            if moved.any()
        ]
        return ", but ".join(moves) or "changes nothing"

    def loss(self, before: Allocation, after: Allocation) -> str:
        """``3.3 QALYs (19.3%)``: the health given up in going from one portfolio to the other."""
        lost = difference(before.effect, after.effect)
        share = f" ({percent(lost / before.effect)})" if lost > 0 and before.effect > 0 else ""
        return f"{self.health(lost)}{share}" if lost else "no health"

    def conflict(self, conflict: Infeasible) -> str:
        opening = f"**{conflict.headline}.**"
        if len(conflict.rules) > 1 and all(relaxation.enough for relaxation in conflict.relaxations):
            opening += " Any one of the changes below is enough."
        lines = [f"- {escape(r.description)}. {escape(r.advice)}" for r in conflict.relaxations]
        return "\n".join([opening, "", *lines])

    def accuracy(self, *curves: Any) -> str:
        """A caveat for budget curves that are not exact, and otherwise nothing."""
        bound = max(curve.attrs["error_bound"] for curve in curves)
        if not bound:
            return ""
        return (
            "There are too many steps or corners to trace them all. The points shown are real portfolios, and "
            f"between them the true curve may be higher by up to {self.health(bound)}."
        )
