"""Tables and figures for a benefits package."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.ticker import PercentFormatter

from healthfolio.benefits.package import Package
from healthfolio.benefits.plan import Plan
from healthfolio.presentation.style import BLUE, GREY, INK, ORANGE, Chart, new_axes, styled, wrapped
from healthfolio.presentation.tables import Table, Tables
from healthfolio.units import Units, number, percent

LUMP = 1000  # resources are priced by the thousand: of money, or of hours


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
        frame = plan.interventions[plan.interventions.coverage > 0].sort_values("net_effect", ascending=False)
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
            per = 60 if position else 1
            amount = (lambda x: f"{number(x / 60, 0)} hours") if position else self._units.price
            rows.append(
                {
                    "available": amount(row.limit),
                    "used": min(1.0, 1.0 if row.binding else row.used / row.limit)
                    if row.limit > 0
                    else math.nan,
                    "unit": amount(LUMP * per),
                    "gain_from_one_more": row.price_above * LUMP * per,
                    "loss_from_one_less": row.price_below * LUMP * per,
                }
            )
        caption = f"Each resource, and the net {self._units.effect} at its margin."
        return self._tables.table(pd.DataFrame(rows, plan.resources.index), caption, used="share")

    @staticmethod
    @styled()
    def use(plans: Mapping[str, Plan]) -> Chart:
        """How much of each resource one or two plans use."""
        used = pd.DataFrame(
            {
                label: (plan.resources.used / plan.resources.limit.where(plan.resources.limit > 0))
                for label, plan in plans.items()
            }
        )
        used = used.round(9).fillna(0)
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
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        if len(plans) > 1:
            axes.figure.legend(loc="outside lower center", ncols=len(plans))
        facts = [f"{name}: {' and '.join(map(percent, row))}" for name, *row in used.itertuples()]
        return Chart(
            axes, f"The share of each resource that is used ({' and '.join(plans)}). {'; '.join(facts)}."
        )
