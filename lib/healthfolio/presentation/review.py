"""The sentences, tables and workbook of a report for a meeting."""

import math

import pandas as pd

from healthfolio.core.allocation import Allocation
from healthfolio.core.conflict import Infeasible
from healthfolio.core.review import Review
from healthfolio.presentation.prose import Prose
from healthfolio.presentation.tables import Table, Tables
from healthfolio.tables.workbook import Sheet, as_sheet
from healthfolio.units import Units, count, difference, number

_PLACES = ("Recommended", "Second", "Third", "Fourth")
_MISSES = 5


class ReviewViews:
    """``measure`` names what was maximised, if that is not plain effect."""

    def __init__(self, review: Review, options: pd.DataFrame, units: Units, measure: str | None) -> None:
        self._review, self._options, self._units = review, options, units
        self._say, self._show = Prose(units, options), Tables(units, options)
        self._measure, self._lost = measure, f"{measure or units.effect} lost"

    def recommendation(self) -> str:
        say, found = self._say, self._review
        text = say.outcome(found.allocation, found.budget)
        if self._measure:
            most = number(found.allocation.objective)
            text += f" It was chosen for the most {say.text(self._measure)}, of which it has {most}."
        if found.runners_up:
            gap = difference(found.allocation.objective, found.runners_up[0].objective)
            text += (
                f" The runner-up is {self._amount(gap)} behind."
                if gap
                else " Another portfolio is just as good."
            )
        if len(costly := found.rule_costs.objective_lost[found.rule_costs.objective_lost > 0]):
            text += f" The costliest rule gives up {self._amount(costly.max())}."
        if found.today is not None:
            gain, spent = (
                difference(getattr(found.allocation, k), getattr(found.today, k)) for k in ("effect", "cost")
            )
            health = (
                f"**{'gains' if gain > 0 else 'loses'} {say.health(abs(gain))}**"
                if gain
                else "yields the same health"
            )
            money = f"{say.money(abs(spent))} {'more' if spent > 0 else 'less'}" if spent else "the same"
            text += f" Against what is funded today, it {health} and costs {money}."
            if found.broken_today:
                text += f" Today's portfolio breaks {say.names(found.broken_today, 'rule')}."
        return text

    def changes(self) -> Table | None:
        today, best = self._review.today, self._review.allocation
        if today is None:
            return None
        change = (best.shares - today.shares).sort_values(ascending=False, kind="stable")
        change = change[change != 0]
        frame = self._options.loc[change.index].mul(change, axis=0) + 0.0
        frame.insert(0, "change", self._verbs()[change.index])
        joint = {
            key: difference(getattr(best, key) - getattr(today, key), math.fsum(frame[key]))
            for key in ("cost", "effect")
        }
        if any(abs(value) > 1e-9 * self._options[key].abs().sum() for key, value in joint.items()):
            frame.loc["Interactions"] = joint
        caption = (
            "What changes from today, and what that adds or takes away."
            if len(frame)
            else "Nothing changes from today."
        )
        return self._show.table(frame.rename_axis("option"), caption, cost="money")

    def missed(self) -> Table:
        missed, left_out = self._review.missed, int((self._review.allocation.shares < 1).sum())
        nearest = missed[missed < math.inf].head(_MISSES)
        caption = "What just missed, and the loss if it were funded in full and the rest chosen afresh."
        if nearest.empty:
            caption = (
                "No option that was tried could be added within the rules."
                if left_out
                else "Everything is funded."
            )
        if len(missed) < left_out:
            caption += f" Only {len(missed)} of {left_out:,} were tried, so there may be closer calls."
        return self._show.table(
            self._options.loc[nearest.index].assign(**{self._lost: nearest}), caption, cost="money"
        )

    def rule_costs(self) -> Table:
        frame = self._rule_costs()
        caption = (
            "What each rule costs, with the others kept, and the total reached (by group, the closest)."
            if len(frame)
            else "No rule but the budget limits the choice."
        )
        return self._show.table(frame, caption)

    def runners_up(self) -> Table:
        found = self._review
        caption = "The next best portfolios, against the recommended one."
        if found.runners_up is None:
            return Table(
                pd.DataFrame(), "Divisible options have no runner-up: shares can change by any amount.", {}
            )
        if not found.runners_up:
            return Table(
                pd.DataFrame(), "There is no runner-up: no other choice of whole options meets the rules.", {}
            )
        return self._compared(
            dict(zip(_PLACES, [found.allocation, *found.runners_up], strict=False)), "place", caption
        )

    def other_budgets(self) -> Table:
        return self._compared(
            self._budgets(),
            "budget",
            "With 10% less or more money."
            if self._review.budget
            else "A budget of nothing has no tenth to add or cut.",
        )

    def sheets(self) -> dict[str, Sheet]:
        found, effect = self._review, self._units.effect
        cash, plain = '"' + self._units.currency.replace('"', "") + '"#,##0.00', "#,##0.00##"
        best = found.allocation
        money = f" ({self._units.currency})" if self._units.currency else ""
        summary = [
            (f"Budget{money}", found.budget),
            (f"Net cost{money}", best.cost),
            (f"Unspent{money}", difference(found.budget, best.cost)),
        ]
        summary += [(f"Effect ({effect})", best.effect)] + [
            (f"Objective ({self._measure})", best.objective)
        ] * bool(self._measure)
        if found.today is not None:
            summary += [
                (f"Net cost today{money}", found.today.cost),
                (f"Effect today ({effect})", found.today.effect),
            ]
        options = pd.DataFrame(
            {
                "Share funded": best.shares,
                "Full cost": self._options.cost,
                f"Full effect ({effect})": self._options.effect,
                "Cost funded": self._options.cost * best.shares + 0.0,
                f"Effect funded ({effect})": self._options.effect * best.shares + 0.0,
                "Loss if forced in": found.missed.astype(object).replace(math.inf, "cannot be met"),
            },
            best.shares.index.rename("Option"),
        )
        if found.today is not None:
            options = options.assign(**{"Share today": found.today.shares, "Change": self._verbs()})
        options = options.sort_values("Share funded", ascending=False, kind="stable")
        joint = [
            difference(getattr(best, k), math.fsum(self._options[k] * best.shares))
            for k in ("cost", "effect")
        ]
        if any(joint):
            row = pd.DataFrame([joint], ["Interactions"], ["Cost funded", f"Effect funded ({effect})"])
            options = pd.concat([options, row]).rename_axis("Option")
        tables = {
            "Summary": pd.DataFrame(
                [*summary, ("Status", best.status)], columns=["Figure", "Value"]
            ).set_index("Figure"),
            "Options": options,
            "Rules": self._rule_costs(),
            "Next best": self._differences(
                dict(zip(_PLACES, [best, *(found.runners_up or [])], strict=False)), "place"
            ),
            "Other budgets": self._differences(self._budgets(), "budget"),
        }
        sheets = {}
        for title, table in tables.items():
            table = table.reset_index().rename(columns={"effect": f"Effect ({effect})"})
            table.columns = [name[:1].upper() + name[1:] for name in table.columns]
            words = ("Figure", "Option", "Change", "Changes", "Rule", "Place", "Budget")
            formats = {
                name: "0.0%"
                if name.startswith("Share")
                else cash
                if name in ("Cost", "Full cost", "Cost funded")
                else plain
                for name in table.columns
                if name not in words
            }
            sheets[title] = as_sheet(table, **formats)
        return sheets

    def _amount(self, value: float) -> str:
        return (
            f"{number(value)} in {self._say.text(self._measure)}"
            if self._measure
            else self._say.health(value)
        )

    def _verbs(self) -> pd.Series:
        assert self._review.today is not None
        now, then = self._review.today.shares, self._review.allocation.shares
        verbs = pd.Series("none", now.index).mask(then > now, "expand").mask(then < now, "reduce")
        return verbs.mask((now == 0) & (then > 0), "start").mask((now > 0) & (then == 0), "stop")

    def _rule_costs(self) -> pd.DataFrame:
        names = {"effect_lost": f"{self._units.effect} lost", "objective_lost": self._lost}
        return (
            self._review.rule_costs[["reached", *list(names)[: 2 if self._measure else 1]]]
            .rename(columns=names)
            .rename_axis("rule")
        )

    def _budgets(self) -> dict[str, Allocation | Infeasible]:
        results = self._review.other_budgets | {self._review.budget: self._review.allocation}
        return {self._units.money(amount, exact=True): results[amount] for amount in sorted(results)}

    def _compared(self, results: dict[str, Allocation | Infeasible], heading: str, caption: str) -> Table:
        return self._show.table(self._differences(results, heading, 6), caption, cost="money")

    def _differences(
        self, results: dict[str, Allocation | Infeasible], heading: str, most: float = math.inf
    ) -> pd.DataFrame:
        best = self._review.allocation
        rows: list[dict[str, object]] = []
        for result in results.values():
            if isinstance(result, Infeasible):
                rows.append({"changes": "The rules cannot be met"})
                continue
            change = (result.shares - best.shares).round(12)
            moves = [
                f"{verb} {'; '.join(names) if len(names) <= most else count(len(names), 'option')}."
                for verb, names in (
                    ("Adds", change.index[(change > 0) & (best.shares == 0)]),
                    ("Expands", change.index[(change > 0) & (best.shares > 0)]),
                    ("Reduces", change.index[(change < 0) & (result.shares > 0)]),
                    ("Drops", change.index[(change < 0) & (result.shares == 0)]),
                )
                if len(names)
            ]
            row = {"changes": " ".join(moves) or "", "cost": result.cost, "effect": result.effect}
            gain = f"change in {self._measure or self._units.effect}"
            rows.append(row | {gain: difference(result.objective, best.objective)})
        return pd.DataFrame(rows, pd.Index(list(results), name=heading))
