"""The answer to a problem."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from healthfolio.units import listing, number, percent


@dataclass(frozen=True, eq=False, repr=False)
class Allocation:
    """A share for every option, and what the portfolio costs and achieves."""

    shares: pd.Series
    """From 0 to 1, indexed by option name, in the order of the table."""
    cost: float
    """Total cost, net of savings and including interactions."""
    effect: float
    """Total effect, unweighted."""
    objective: float
    """The value of what was maximised."""
    status: str
    """``optimal`` only when proved. Otherwise ``time_limit``, or ``feasible`` if there is no proof."""
    gap: float | None = 0.0
    """How far short of the best the objective could be, as a share of the larger of it and its bound.
    None where no bound is known."""

    @property
    def funded(self) -> pd.Series:
        """The shares that are above zero."""
        return self.shares[self.shares > 0]

    def to_dict(self) -> dict[str, Any]:
        """The form that ``results.json`` and ``healthfolio solve --json`` use."""
        totals = {key: getattr(self, key) for key in ("cost", "effect", "objective", "status", "gap")}
        return {"funded": self.funded.to_dict(), **totals}

    def __repr__(self) -> str:
        names = listing(
            name if share == 1 else f"{name} ({percent(share)})" for name, share in self.funded.items()
        )
        status = f"{self.status}, gap {percent(self.gap)}" if self.gap else self.status
        return f"<Allocation ({status}): {names}; cost {number(self.cost)}; effect {number(self.effect)}>"
