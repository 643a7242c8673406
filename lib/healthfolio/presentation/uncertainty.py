"""Tables and figures of draws, and of the probabilities that come from them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from healthfolio.presentation.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALE,
    PINK,
    Chart,
    label_axis,
    new_axes,
    percentages,
    place_labels,
    styled,
    wrapped,
)
from healthfolio.presentation.tables import Table, Tables
from healthfolio.uncertainty.alternatives import Acceptability
from healthfolio.uncertainty.draws import Draws
from healthfolio.uncertainty.exact import upper_quantile
from healthfolio.units import Units, count, listing, number, percent

_COLOURS = (BLUE, ORANGE, GREEN, PINK, "#8C6D00", INK)
_LIGHT_BLUE = "#8FC1E0"
_MOST_DOTS = 4_000
_MOST_BARS = 20


class DrawViews:
    def __init__(self, units: Units, draws: Draws, tables: Tables) -> None:
        self._units, self._draws, self._tables = units, draws, tables
        self._effect = units.heading

    def summary(self) -> Table:
        draws = self._draws
        frame = draws.means().set_index("name").rename_axis("option")
        for place, values, heading, write in (
            (1, draws.cost, "cost range", self._units.price),
            (3, draws.effect, "effect range", number),
        ):
            ends = [
                [upper_quantile(column, draws.probability, level) for level in (0.025, 0.975)]
                for column in values.T
            ]
            frame.insert(place, heading, [f"{write(low)} to {write(high)}" for low, high in ends])
        return self._tables.table(
            frame, "Each option's means, and the middle 95% of its draws.", cost="price"
        ).scrolling()

    def portfolios(self, shares: pd.DataFrame, caption: str) -> Table:
        """The result of ``likeliest``. Long lists are given by how they differ from the first."""
        first, words = shares.iloc[0], []
        for place, (_, row) in enumerate(shares.iterrows()):
            funded = [name if x == 1 else f"{name} ({percent(x)})" for name, x in row[row > 0].items()]
            moves = [
                f"{verb} {listing(row.index[moved], 3)}"
                for verb, moved in (("More of", row > first), ("Less of", row < first))
                if place and moved.any()
            ]
            brief = sum(map(len, funded)) <= 90
            words.append(
                ", ".join(funded) or "nothing" if brief else ". ".join([count(len(funded), "option"), *moves])
            )
        if any(". " in text and ("More of" in text or "Less of" in text) for text in words):
            caption += " Long lists are given against the first, whose options are in the next table."
        frame = pd.DataFrame({"probability": shares.index}, pd.Index(words, name="funded"))
        return self._tables.table(frame, caption, probability="share")

    @styled()
    def plane(self, named: list[str]) -> Chart:
        """A cloud of draws for each option. Those in ``named`` come first for a colour and a label."""
        draws, colours = self._draws, self._colours(named)
        axes = new_axes("The cost-effectiveness plane", 4.4)
        rows = np.arange(min(len(draws), max(50, _MOST_DOTS // len(draws.options))))
        if not draws.equally_likely:
            rows = np.random.default_rng(0).choice(len(draws), max(len(rows), 200), p=draws.probability)
        means, labels = draws.means(), []
        for i, (name, cost, effect) in enumerate(means.itertuples(index=False)):
            colour = colours.get(name, PALE)
            axes.scatter(
                draws.cost[rows, i],
                draws.effect[rows, i],
                s=5,
                color=colour,
                alpha=0.3,
                linewidth=0,
                zorder=1 + (name in colours),
            )
            axes.plot(cost, effect, "o", color=GREY, markersize=4, zorder=2.5)
            if name in colours:
                axes.plot(cost, effect, "o", color=colour, markeredgecolor=INK, zorder=3, label=" ")
                labels.append(name)
        label_axis(axes.xaxis, "Cost", self._units.currency)
        label_axis(axes.yaxis, self._effect)
        legend = axes.figure.legend(
            loc="outside lower center", ncols=min(len(labels), 3 + (len(labels) == 4)), fontsize=9.5
        )
        for text, name in zip(legend.get_texts(), labels, strict=True):
            text.set_text(wrapped(name, 24))
        return Chart(
            axes,
            f"Draws of cost against effect for {count(len(means), 'option')}, with means marked for {listing(labels)}.",
        )

    @styled()
    def curves(self, result: Acceptability, threshold: float, named: list[str]) -> Chart:
        axes, colours = new_axes("The probability that each option is best"), self._colours(named)
        x, labels = result.probability.index, []
        for name, curve in result.probability.items():
            axes.plot(x, curve, color=colours.get(name, PALE), linewidth=1.8, zorder=1 + (name in colours))
            if name in colours:
                lead = curve - result.probability.drop(columns=name).max(axis=1).fillna(0)
                places = [
                    *lead[lead > 0].nlargest(30).index[::3],
                    *curve[curve > curve.max() / 2].sort_values(ascending=False, kind="stable").index[::2],
                ]
                labels += [(place, curve[place], wrapped(name, 22), colours[name]) for place in places]
        self._probability_axes(axes, threshold)
        drawn = [
            (place, height) for _, curve in result.probability.items() for place, height in curve.items()
        ]
        place_labels(axes, labels, drawn, fallback=True)
        at = result.probability.loc[threshold].nlargest(4)
        facts = listing(f"{name} {percent(p)}" for name, p in at.items())
        return Chart(axes, f"Acceptability curves. At {self._units.ratio(threshold)}: {facts}.")

    @styled()
    def frontier(self, result: Acceptability, threshold: float) -> Chart:
        axes = new_axes("Where the lines part, the likeliest option is not the best bet")
        x = result.frontier.index
        axes.plot(
            x,
            result.envelope.probability,
            color=GREY,
            linewidth=5,
            alpha=0.45,
            label="Envelope: most likely to be best",
        )
        runs = (result.frontier.option != result.frontier.option.shift()).cumsum()
        for run, part in result.frontier.groupby(runs):
            axes.plot(
                part.index,
                part.probability,
                ".-",
                color=BLUE,
                markersize=3,
                label="Frontier: best in expectation" if run == 1 else None,
            )
        self._probability_axes(axes, threshold)
        axes.legend(loc="lower right")
        apart = int((result.frontier.option != result.envelope.option).sum())
        return Chart(
            axes, f"The envelope and the frontier name different options at {apart} of {len(x)} thresholds."
        )

    @styled()
    def evpi(self, result: Acceptability, threshold: float) -> Chart:
        axes = new_axes("The most that better evidence could be worth", 3.2)
        axes.plot(result.evpi, color=BLUE, linewidth=1.8)
        self._threshold_axis(axes, threshold)
        axes.set_ylim(0, None if result.evpi.any() else 1)
        label_axis(axes.yaxis, "EVPI", self._units.currency)
        return Chart(
            axes, f"EVPI against the threshold. Its highest value is {self._units.price(result.evpi.max())}."
        )

    @styled()
    def spread(self, values: pd.Series, title: str, label: str, marks: Mapping[str, float]) -> Chart:
        """The distribution of a value over the draws that have one, with up to two marked values."""
        known = values.notna().to_numpy()
        values, weights = values[known], self._draws.probability[known]
        axes = new_axes(title, 3.4)
        half = np.ptp(values) / 2 or abs(values.iloc[0]) / 100 or 1
        middle = (values.max() + values.min()) / 2
        axes.hist(
            values,
            np.linspace(middle - 1.001 * half, middle + 1.001 * half, 32).tolist(),
            weights=weights,
            color=_LIGHT_BLUE,
            rwidth=0.92,
        )
        for (text, value), colour, dashes in zip(marks.items(), (INK, ORANGE), ("--", "-"), strict=False):
            axes.axvline(value, color=colour, linestyle=dashes, linewidth=1.4, label=text)
        axes.figure.legend(loc="outside lower center", ncols=2)
        label_axis(axes.xaxis, label)
        axes.set_ylabel("Probability")
        axes.yaxis.set_major_formatter(percentages())
        return Chart(
            axes, f"{title}: a histogram that runs from {number(values.min())} to {number(values.max())}."
        )

    @staticmethod
    @styled()
    def funded(chances: pd.Series, among: str = "") -> Chart:
        title = f"The probability that each option is funded{among}"
        if len(chances) > _MOST_BARS:
            title += f" (the {_MOST_BARS} of {len(chances):,} that are least settled)"
            chances = chances[(chances - 0.5).abs().nsmallest(_MOST_BARS).index]
        chances = chances.sort_values(ascending=False, kind="stable")
        names = [wrapped(name) for name in chances.index]
        axes = new_axes(title, 1.3 + (0.42 if any("\n" in name for name in names) else 0.28) * len(names))
        axes.bar_label(
            axes.barh(range(len(names)), chances, 0.7, color=BLUE),
            list(map(percent, chances)),
            padding=3,
            fontsize=9,
        )
        axes.set_yticks(range(len(names)), names)
        axes.set(
            xlim=(0, 1.15), ylim=(len(names) - 0.4, -0.6), xlabel="Probability", xticks=np.linspace(0, 1, 5)
        )
        axes.xaxis.set_major_formatter(percentages())
        axes.tick_params(axis="y", length=0)
        return Chart(axes, f"{title}. {'; '.join(f'{name}: {percent(p)}' for name, p in chances.items())}.")

    @styled()
    def prudence(self, health: pd.Series, confidence: float, label: str) -> Chart:
        """An expected value, indexed by confidence. Only the marked levels were solved."""
        axes = new_axes("The price of prudence", 3.4)
        axes.plot(health, "o:", color=BLUE)
        axes.plot(
            confidence, health[confidence], "o", color=ORANGE, markersize=10, label="The chosen confidence"
        )
        axes.xaxis.set_major_formatter(percentages())
        axes.set_xlabel("Confidence of staying within the budget")
        label_axis(axes.yaxis, label)
        axes.grid(axis="y")
        axes.figure.legend(loc="outside lower center")
        facts = "; ".join(f"{percent(level)}: {number(value)}" for level, value in health.items())
        return Chart(axes, f"{label} against confidence. {facts}.")

    def _colours(self, named: list[str]) -> dict[str, str]:
        chosen = set(list(dict.fromkeys([*named, *self._draws.options]))[: len(_COLOURS)])
        return dict(zip((name for name in self._draws.options if name in chosen), _COLOURS, strict=False))

    def _probability_axes(self, axes: Axes, threshold: float) -> None:
        self._threshold_axis(axes, threshold)
        axes.set(ylim=(-0.01, 1.12), ylabel="Probability of being best", yticks=np.linspace(0, 1, 5))
        axes.yaxis.set_major_formatter(percentages())

    def _threshold_axis(self, axes: Axes, threshold: float) -> None:
        axes.axvline(threshold, color=INK, linewidth=1, linestyle=(0, (2, 2)))
        axes.margins(x=0.01)
        axes.grid(axis="y")
        label_axis(axes.xaxis, "Threshold", f"{self._units.currency} per {self._units.one_effect}".strip())
