"""Tables and figures for a benefits package."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from healthfolio.benefits.package import Package
from healthfolio.benefits.plan import Plan
from healthfolio.presentation.style import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    Chart,
    new_axes,
    percentages,
    styled,
    wrapped,
)
from healthfolio.presentation.tables import Table, Tables
from healthfolio.units import Units, number, percent


class PackageViews:
    def __init__(self, units: Units, tables: Tables) -> None:
        self._units, self._tables = units, tables

    def interventions(self, package: Package) -> Table:
        given = package.interventions.set_index("name").rename_axis("intervention")
        frame = given[["cases", "cost", "drug_cost", "effect"]].assign(
            staff_minutes=given.filter(regex="_minutes$").sum(axis=1), ceiling=given.max_coverage
        )
        caption = "The candidates. Costs, effects and minutes are for one case."
        return self._tables.table(
            frame, caption, cases="whole", cost="money", drug_cost="money", ceiling="share"
        ).scrolling()

    def funded(self, plan: Plan) -> Table:
        frame = plan.interventions[plan.interventions.coverage > 0]
        frame = frame.sort_values("net_effect", ascending=False, kind="stable")
        frame = frame[["coverage", "drug_cost", "effect", "net_effect"]].rename(
            columns={"net_effect": "net_health"}
        )
        frame = pd.concat([frame, frame.drop(columns="coverage").sum().to_frame("Total").T]).rename_axis(
            "intervention"
        )
        table = self._tables.table(
            frame, "The package, from most net health to least.", coverage="share", drug_cost="money"
        )
        table.marked = [False] * (len(frame) - 1) + [True]
        return table

    def resources(self, plan: Plan) -> Table:
        """Staff time is shown in hours. The drug budget is the first row."""
        rows = []
        for position, row in enumerate(plan.resources.itertuples()):
            rows.append(
                {
                    "available": f"{number(row.limit / 60, 0)} hours"
                    if position
                    else self._units.price(row.limit),
                    "used": _used(plan).iloc[position],
                    "shadow_price": f"{number(row.price_above * (60 if position else 1))} per "
                    + ("hour" if position else self._units.money(1)),
                    "gain_from_10%_more": row.tenth_more,
                }
            )
        caption = f"Each resource, and the net {self._units.effect} that more of it would add."
        return self._tables.table(pd.DataFrame(rows, plan.resources.index), caption, used="share")

    @staticmethod
    @styled()
    def use(plans: Mapping[str, Plan]) -> Chart:
        """How much of each resource one or two plans use."""
        used = pd.DataFrame({label: _used(plan) for label, plan in plans.items()})
        axes = new_axes("How much of each resource is used", 1.5 + (0.14 + 0.17 * len(plans)) * len(used))
        for k, (label, colour) in enumerate(zip(used, (GREY, BLUE)[-len(plans) :], strict=True)):
            places = np.arange(len(used)) + (k - (len(plans) - 1) / 2) * 0.78 / len(plans)
            bars = axes.barh(places, used[label], 0.72 / len(plans), color=colour, label=label)
            for text, share in zip(
                axes.bar_label(bars, [percent(x) for x in used[label]], padding=3, fontsize=9),
                used[label],
                strict=True,
            ):
                text.set(color=ORANGE if share == 1 else INK, fontweight="bold" if share == 1 else "normal")
        axes.set_yticks(range(len(used)), [wrapped(name) for name in used.index])
        axes.set(
            xlim=(min(0, used.min().min()), 1.13),
            ylim=(len(used) - 0.45, -0.55),
            xlabel="Share of what is available",
        )
        axes.tick_params(axis="y", length=0)
        axes.xaxis.set_major_formatter(percentages())
        if len(plans) > 1:
            axes.figure.legend(loc="outside lower center", ncols=len(plans))
        facts = [f"{name}: {' and '.join(map(percent, row))}" for name, *row in used.itertuples()]
        return Chart(
            axes, f"The share of each resource that is used ({' and '.join(plans)}). {'; '.join(facts)}."
        )


def _used(plan: Plan) -> pd.Series:
    """A resource of which there is none is fully used."""
    resources = plan.resources
    return (resources.used / resources.limit.where(resources.limit > 0)).fillna(0).mask(resources.binding, 1)
