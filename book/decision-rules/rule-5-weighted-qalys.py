# %% [markdown]
# # Rule 5: some health counts for more
#
# Suppose that your board does not want to promise anything to anyone, but does believe that some
# gains matter more than others. A year of health for someone gravely ill, or badly served until now,
# seems to them worth more than the same year for someone who is nearly well. They have graded each
# option by priority. How should that change what you fund?
#
# [Rule 3](rule-3-regional-equity.ipynb) and [rule 4](rule-4-youth-services.ipynb) put fairness into
# the rules, where it had to be met at any cost. This chapter puts it into the objective, where it is
# traded against total health at a stated rate. No portfolio is forbidden. Some just score higher than
# they did.
#
# ## The data
#
# Options are indivisible, as in [rule 2](rule-2-indivisible.ipynb). Each has a level of priority, and
# each level has a weight.

# %% tags=["parameters", "hide-input"]
data: str | None = None  # a CSV or xlsx file, if not the ten programmes
budget: float = 900_000  # what there is to spend
weights: dict[str, float] = {"Low": 1.0, "Medium": 1.2, "High": 1.6}
priority_column: str = "priority"  # the column of priorities
name_column: str = "name"  # the column of names
cost_column: str = "cost"  # the column of costs
effect_column: str = "effect"  # the column of effects
currency: str = "$"  # the label for money
effect_unit: str = "QALYs"  # the label for health
sheet: str | None = None  # a workbook's sheet, if not the first

# %% tags=["setup", "hide-input"]
from IPython.display import Markdown, display

import healthfolio as hf
from healthfolio.datasets import converge3, ten_programmes
from healthfolio.notebook import Study

study = Study(
    data,
    name_column,
    cost_column,
    effect_column,
    currency,
    effect_unit,
    sheet,
    labels=[priority_column],
)
say, show, plot = study.say, study.show, study.plot

# %% tags=["remove-input"]
levels = [
    f"{say.number(weight, exact=True)} for {say.name(level)}"
    for level, weight in weights.items()
]
Markdown(
    f"{study.introduction(budget)} The weights are {say.listing(levels)}."
)

# %%
priorities = study.labels(priority_column)
show.options(priority=priorities)

# %% [markdown]
# ## The model
#
# Let $w_i$ be the weight of option $i$'s level. We multiply its effect $e_i$ by that weight, and
# leave its cost $c_i$, its share $x_i$ and the budget $B$ as they were:
#
# $$
# \begin{aligned}
# \text{maximise}\quad & \sum_i w_i e_i x_i && \text{(WeightedEffect)} \\
# \text{subject to}\quad & \sum_i c_i x_i \le B && \text{(Budget)} \\
# & x_i \in \{0, 1\}.
# \end{aligned}
# $$
#
# A weight is a rate of exchange. To give one group a weight of 2 and another a weight of 1 is to say
# that we would give up two units of the second group's health to gain one for the first, and no more
# than two. Only the ratios matter: doubling every weight doubles every score, and picks the same
# portfolio.
#
# There is another way to read it. At a threshold $\lambda$, weighted health is worth its cost when
# $\lambda w_i e_i \ge c_i$. So weighting an option's health by $w_i$ is the same as allowing it a
# threshold $w_i$ times as high. An agency that will pay more per unit of health for severe illness is
# using weights, whatever it calls them.
#
# Weights change what is best but not what is feasible. Unlike a promise, they can never make a
# problem impossible.

# %%
unweighted = study.problem().add(hf.Budget(budget))
problem = unweighted.maximise(hf.WeightedEffect(priority_column, weights))

# %% [markdown]
# ## The solution
#
# There are now two totals to keep apart. The `objective` is the weighted score, which exists only to
# rank portfolios. The `effect` is the health that people actually gain. A weighted score will usually
# look larger than an unweighted one, and to report the difference as a gain would be to count our own
# preferences as health.

# %%
benchmark = unweighted.solve()
allocation = problem.solve()
study.record(allocation, opportunity_loss=study.loss(benchmark, allocation))

# %% tags=["remove-input", "summary"]
Markdown(
    f"{say.outcome(allocation, budget)} Its weighted score is {say.number(allocation.objective)}. "
    f"Weighting {say.swap(benchmark, allocation)}. It costs **{say.loss(benchmark, allocation)}**."
)

# %%
show.allocation(allocation)

# %% tags=["remove-input"]
as_published = study.is_published and (budget, priority_column) == (
    converge3.BUDGET,
    "priority",
)
as_published = as_published and weights in (
    converge3.STATED_WEIGHTS,
    converge3.APPENDIX_WEIGHTS,
)
if as_published:
    stated, applied = (
        unweighted.maximise(hf.WeightedEffect("priority", version)).solve()
        for version in (
            converge3.STATED_WEIGHTS,
            converge3.APPENDIX_WEIGHTS,
        )
    )
    reported, slipped = converge3.TABLE_3[5], converge3.APPENDIX_WEIGHTS
    rescored = (applied.shares * study.effects) @ priorities.map(
        converge3.STATED_WEIGHTS
    )
    display(
        Markdown(
            f"> **The published answer does not follow from the published weights.** Converge3 (2019) "
            f"reports {say.names(reported.funded)}, for {say.health(reported.effect)}. Under the weights in "
            f"its text that portfolio scores {say.number(rescored)}, and {say.portfolio(stated)} score "
            f"{say.number(stated.objective)}.\n>\n"
            "> The cause is in the report's appendix. Its code numbers the levels High, Low, Medium as "
            "0, 1, 2, and uses those numbers to look up a list of weights that runs from low to high. So "
            f"High gets {slipped['High']}, Low gets {slipped['Low']} and Medium gets {slipped['Medium']}: "
            "the top priority has the least weight. With those weights we too find "
            f"{say.portfolio(applied)}, and a score of {say.number(applied.objective)}.\n>\n"
            "> The slip is easy to make and hard to see, because the wrong answer looks reasonable. It is "
            "why this package takes weights by name and never by position."
        ),
        show.portfolios(
            {
                "As the text states them": stated,
                "As the appendix applies them": applied,
            },
            "weights",
            "Rule 5 under both sets of weights.",
        ),
    )

# %% [markdown]
# ## What it means
#
# The opportunity loss is measured as it was for a promise: the most health that the budget could
# yield, less the unweighted health of the portfolio chosen. It may well be zero. With indivisible
# options, the best portfolio usually leads the runner-up by some margin, and weights change nothing
# until they are strong enough to close it.
#
# That makes the exact weights less important than they seem. A board that cannot agree on them may
# still agree on the decision. To find out, we keep the order of the weights and vary their strength,
# by raising each to a power. A power of 0 makes them all equal, 1 leaves them as given, and 2 squares
# every ratio between them. We stop before any weight is ten thousand times another.

# %%
top = max(weights.values()) or 1
spread = top / min((w for w in weights.values() if w), default=top)

# %%
by_strength = {}
for power in [
    p for p in (0, 0.5, 1, 2, 4, 8) if p <= 1 or spread**p <= 1e4
]:
    stretched = {
        level: (weight / top) ** power for level, weight in weights.items()
    }
    by_strength[str(power)] = unweighted.maximise(
        hf.WeightedEffect(priority_column, stretched)
    ).solve()
show.portfolios(
    by_strength, "power", "The best portfolio as the weights grow stronger."
)

# %% tags=["remove-input"]
same = [
    power
    for power, result in by_strength.items()
    if result.shares.equals(allocation.shares)
]
if len(same) == len(by_strength):
    text = "Every strength that we tried gives the same portfolio, so this decision does not rest on it."
elif len(same) > 1:
    text = f"The powers {say.listing(same)} all give the same portfolio. At any other in the table, the decision changes."
else:
    text = "Every other power in the table changes the portfolio, so the strength of the weights matters."
Markdown(text)

# %% [markdown]
# Where stronger weights do change the portfolio, they move health towards the favoured levels, and
# the total can never be more than with equal weights. The figure compares the given weights with the
# weakest and the strongest that we tried.

# %%
compared = {"Equal weights": benchmark, "As given": allocation}
strongest = list(by_strength)[-1]
if strongest != "1":
    compared[f"To the power {strongest}"] = by_strength[strongest]
plot.bars(
    study.effect_by(priority_column, compared),
    "Health gained at each level of priority",
)

# %% [markdown]
# ## Where it fails
#
# - **Somebody must supply the numbers.** A grade of high or low says which way to lean, but not how
#   far. The weights are value judgements, and no amount of data on costs and effects will reveal
#   them. [Part IV](../partial-weights/uncertain-weights.ipynb) shows how far you can get without
#   them.
# - **A weight guarantees nothing.** A favoured group can still end up with nothing, if its options
#   are poor enough. If some outcome is unacceptable at any price, it needs a rule.
# - **The rate of exchange never changes.** The hundredth unit of health for a group is weighted like
#   the first, though by then the group may no longer be the worst off.
# - **Weights can count a thing twice.** If an option was graded high partly because it is so
#   effective, its effect is rewarded once as $e_i$ and again through $w_i$. A grade should reflect
#   who gains, and not how much.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# These use the ten illustrative programmes, a budget of \$900,000, and weights of 1 for Low, 1.2 for
# Medium and 1.6 for High.
#
# **1. The switching point.** Raise the weight of High alone, in steps of 0.1. When does the portfolio
# first change, and what does that cost?

# %% tags=["exercise", "solution", "hide-cell"]
ten, words = (
    hf.Problem(ten_programmes()).add(hf.Budget(900_000)),
    Study().say,
)
best = ten.solve()
for tenths in range(16, 100):
    tilted = ten.maximise(
        hf.WeightedEffect(
            "priority", {"Low": 1, "Medium": 1.2, "High": tenths / 10}
        )
    ).solve()
    if not tilted.shares.equals(best.shares):
        break
Markdown(
    f"Nothing changes until the weight reaches {tenths / 10}. Then it {words.swap(best, tilted)}, at a loss "
    f"of {words.loss(best, tilted)}. A smooth change in values has made an abrupt change in the decision."
)

# %% [markdown] tags=["exercise"]
# **2. Divisible programmes.** Apply the weights when programmes can be part funded. Do they change
# rule 1's answer?

# %% tags=["exercise", "solution", "hide-cell"]
stated_weights = hf.WeightedEffect(
    "priority", {"Low": 1, "Medium": 1.2, "High": 1.6}
)
parts = hf.Problem(ten_programmes(), divisible=True).add(hf.Budget(900_000))
plain, leaning = parts.solve(), parts.maximise(stated_weights).solve()
Markdown(
    f"Yes. Rule 1 funds {words.portfolio(plain)}. With weights it funds {words.portfolio(leaning)}, and loses "
    f"{words.loss(plain, leaning)}. The weights have only to swap two neighbours at the margin of the "
    "league table."
)

# %% [markdown] tags=["exercise"]
# **3. Weights and a promise together.** Keep the weights and also promise one programme to every
# region. Use `rule_costs` to price the promise. Why are there two figures?

# %% tags=["exercise", "solution", "hide-cell"]
costs = (
    ten.maximise(stated_weights)
    .add(hf.AtLeast(1, per="region"))
    .rule_costs()
    .iloc[1]
)
Markdown(
    f"The promise costs {words.health(costs.effect_lost)}, and {words.number(costs.objective_lost)} points of "
    "weighted score. The first is the health that people lose. The second is that loss as a board with "
    "these weights would value it."
)
