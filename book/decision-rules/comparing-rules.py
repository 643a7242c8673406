# %% [markdown]
# # Comparing the rules
#
# Suppose that your committee meets next week and has not settled what it is trying to do. One member
# wants the most health. One speaks for the regions, one for a group that was promised services, and
# one for those in greatest need. Each has a decision rule, and each rule has a best portfolio.
#
# It would be a mistake to pick one rule in private and present its answer as the finding. A better
# paper sets the answers side by side. It shows which decisions are the same under every rule, and so
# need no debate, and what the others turn on. It also warns the committee if it is about to make
# promises that cannot all be kept.
#
# ## The data
#
# The options carry every label that the earlier chapters used: a region, an audience and a priority.

# %% tags=["parameters", "hide-input"]
data: str | None = None  # a CSV or xlsx file, if not the ten programmes
budget: float = 900_000  # what there is to spend
threshold: float | None = None  # the most to pay for a unit of health
region_minimum: int = 1  # rule 3: options that each region must get
group: str = "Youth"  # rule 4: the audience that has the promise
group_minimum: int = 3  # rule 4: options that it must get
minimum: int | None = None  # if given, it replaces both minimums
weights: dict[str, float] = {"Low": 1.0, "Medium": 1.2, "High": 1.6}
interactions: list[dict] | None = None  # each with options, cost, effect
region_column: str = "region"  # the column of regions
audience_column: str = "audience"  # the column of audiences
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
    labels=[region_column, audience_column, priority_column],
)
say, show, plot = study.say, study.show, study.plot

# %% tags=["remove-input"]
if minimum is not None:
    region_minimum = group_minimum = minimum
if interactions is None:
    interactions = converge3.INTERACTIONS if data is None else []
Markdown(study.introduction(budget, interacting=bool(interactions)))

# %%
columns = {
    "region": region_column,
    "audience": audience_column,
    "priority": priority_column,
}
show.options(
    **{heading: study.labels(column) for heading, column in columns.items()}
)

# %% [markdown]
# ## The model
#
# The six rules are one model with different settings. We choose a share $x_i$ of each option, which
# has cost $c_i$, effect $e_i$ and weight $w_i$:
#
# $$
# \begin{aligned}
# \text{maximise}\quad & \sum_i w_i e_i x_i \\
# \text{subject to}\quad & \sum_i c_i x_i \le B && \text{(Budget)} \\
# & \text{any further rules.}
# \end{aligned}
# $$
#
# [Rule 2](rule-2-indivisible.ipynb) is the base: every share is 0 or 1, every weight is 1, and there
# are no further rules. Each of the others changes one thing.
#
# | Rule | What it changes | What kind of change that is |
# |---|---|---|
# | [1](rule-1-league-table.ipynb) | Shares may be fractions | A belief about the options |
# | [3](rule-3-regional-equity.ipynb) | `AtLeast` in every region | A value, held as a promise |
# | [4](rule-4-youth-services.ipynb) | `AtLeast` for one group | A value, held as a promise |
# | [5](rule-5-weighted-qalys.ipynb) | `WeightedEffect` is maximised | A value, held as a rate of exchange |
# | [6](rule-6-interactions.ipynb) | An `Interaction` alters the totals | A belief about the options |
#
# The last column matters. Beliefs are right or wrong, and evidence can settle them. A committee
# cannot vote to make its options divisible because that would yield more health. Values are the
# committee's own to choose, and only for those does it make sense to speak of an opportunity loss.

# %%
base = study.problem().add(hf.Budget(budget))
every_region = hf.AtLeast(region_minimum, per=region_column)
one_group = hf.AtLeast(group_minimum, where={audience_column: group})
cutoff = [] if threshold is None else [hf.Threshold(threshold)]

# %%
problems = {
    "rule-1-league-table": study.problem(divisible=True).add(
        hf.Budget(budget), *cutoff
    ),
    "rule-2-indivisible": base,
    "rule-3-regional-equity": base.add(every_region),
    "rule-4-youth-services": base.add(one_group),
    "rule-5-weighted-qalys": base.maximise(
        hf.WeightedEffect(priority_column, weights)
    ),
    "rule-6-interactions": base.add(
        *(hf.Interaction(**entry) for entry in interactions)
    ),
}

# %% tags=["remove-input"]
levels = [
    f"{say.number(w, exact=True)} for {say.name(level)}"
    for level, w in weights.items()
]
text = (
    f"Here rule 3 promises each region {say.count(region_minimum, 'option')}, and rule 4 promises "
    f"{say.name(group)} {say.count(group_minimum, 'option')}. Rule 5's weights are {say.listing(levels)}, "
    f"and rule 6 has {say.count(len(interactions), 'interaction')}."
)
if threshold is not None:
    text += (
        f" **Rule 1 alone also has a threshold, of {say.ratio(threshold)}**, so it differs from "
        "rule 2 in two ways, and may yield less."
    )
Markdown(text)

# %% [markdown]
# ## The solution

# %%
benchmark = base.solve()
results = {
    name: study.attempt(problem) for name, problem in problems.items()
}
combined = study.attempt(base.add(every_region, one_group))
study.record(rules=results, rules_3_and_4=combined)

# %% tags=["remove-input"]
import pandas as pd

numbered = {
    f"Rule {number}": result
    for number, result in enumerate(results.values(), start=1)
}
solved = {
    label: result
    for label, result in numbered.items()
    if isinstance(result, hf.Allocation)
}
shares = pd.DataFrame(
    {label: result.shares for label, result in solved.items()}
)
losses = {
    label: study.loss(benchmark, solved[label])
    for label in solved
    if label not in ("Rule 1", "Rule 6")
}
caption = "The best portfolio under each rule. Losses are against rule 2. Rules 1 and 6 are beliefs, so have none."
show.portfolios(numbered, "rule", caption, against=benchmark, priced=losses)

# %%
plot.grid(shares)

# %% tags=["remove-input"]
settings = (
    budget,
    threshold,
    region_minimum,
    group,
    group_minimum,
    weights,
    interactions,
)
published = (
    converge3.BUDGET,
    None,
    1,
    "Youth",
    3,
    converge3.STATED_WEIGHTS,
    converge3.INTERACTIONS,
)
if (
    study.is_published
    and settings == published
    and list(columns) == list(columns.values())
):
    ours = {
        n: ("".join(a.funded.index), a.cost, round(a.effect, 2))
        for n, a in enumerate(solved.values(), 1)
    }
    agree = [str(n) for n in ours if ours[n] == converge3.TABLE_3[n]]
    reported = converge3.TABLE_3[5]
    display(
        Markdown(
            f"> This rebuilds Table 3 of Converge3 (2019), and matches it for rules {say.listing(agree)}. For "
            f"rule 5 the report has {say.names(reported.funded)}, with {say.health(reported.effect)}, because "
            "its code attached the weights to the wrong levels. [That chapter](rule-5-weighted-qalys.ipynb) "
            "shows how. The slip also led the report to conclude that no programme is chosen under every "
            f"rule. With the weights as stated, {say.names(shares.index[shares.min(axis=1) == 1])} is."
        )
    )

# %% [markdown]
# ## What it means
#
# ### What is settled
#
# An option that every rule funds in full can be approved without deciding which rule is right. One
# that no rule funds can be declined in the same way. The committee's time belongs to the rest. One
# caution: where portfolios tie, a rule reports only one of them, so look at its runners-up before
# closing a question.

# %%
always = shares.index[(shares == 1).all(axis=1)]
never = shares.index[(shares == 0).all(axis=1)]

# %% tags=["remove-input", "summary"]
effects = [result.effect for result in solved.values()]
failed = [
    label.removeprefix("Rule ") for label in numbered if label not in solved
]
text = f"With a budget of {say.money(budget)}, "
if failed:
    text += (
        f"{say.groups(failed, 'rule')} cannot be met, and the others yield "
    )
else:
    text += "the six rules yield "
if min(effects) < max(effects):
    text += f"from {say.number(min(effects))} to "
text += f"{say.health(max(effects))}. "
text += (
    f"All of them fund {say.names(always)}, "
    if len(always)
    else "No option is funded by all of them, "
)
text += (
    f"and none funds {say.names(never)}. "
    if len(never)
    else "and every option is funded by some. "
)
text += f"They differ over {say.count(len(shares) - len(always) - len(never), 'option')}."
if threshold is not None:
    text += f" Rule 1 includes a threshold of {say.ratio(threshold)}."
if not {"3", "4"} & set(failed):
    verb = "cannot" if isinstance(combined, hf.Infeasible) else "can"
    text += f" Rules 3 and 4 **{verb} both be met**."
Markdown(text)

# %%
health = pd.DataFrame(
    {"health": {label: result.effect for label, result in solved.items()}}
)
plot.bars(health, "Total health under each rule")

# %% [markdown]
# The longest bar is not the winner. Rules 1 and 6 differ from rule 2 because they describe the
# options differently. Where rule 3, 4 or 5 falls short of rule 2, it is buying something else with
# the difference, and the figure shows only the price.
#
# ### When promises collide
#
# The natural way to end an argument is to give everyone what they asked for: something for every
# region *and* the pledge to one group. But each promise was priced on the assumption that the rest of
# the budget could give way to it. Together they may cost more than the sum of their losses, or less
# if the same options serve both. They may also be impossible.
#
# A solver that meets an impossible problem says only that it is infeasible. The package goes on to
# find a *minimal conflict*: a set of rules that cannot all hold, though any smaller part of the set
# could. It then finds the least change to each rule that would be enough. That turns a dead end into
# a short list of choices.

# %% tags=["remove-input"]
if isinstance(combined, hf.Infeasible):
    text = say.conflict(combined)
else:
    text = (
        f"Here the two promises can both be kept. {say.outcome(combined, budget)} Alone, rule 3 loses "
        f"{say.loss(benchmark, solved['Rule 3'])} and rule 4 loses {say.loss(benchmark, solved['Rule 4'])}. "
        f"Together they lose {say.loss(benchmark, combined)}."
    )
Markdown(text)

# %% tags=["remove-input"]
if (
    isinstance(combined, hf.Infeasible)
    and isinstance(combined.rules[0], hf.Budget)
    and combined.relaxations[0].enough
):
    needed = combined.relaxations[0].amount
    enlarged = study.problem().add(hf.Budget(needed))
    rescued, freely = (
        enlarged.add(every_region, one_group).solve(),
        enlarged.solve(),
    )
    display(
        Markdown(
            f"With {say.money(needed)}, both promises are kept by funding {say.portfolio(rescued)}, for "
            f"{say.health(rescued.effect)}. The same larger budget with no promises would yield "
            f"{say.health(freely.effect)}, so keeping them would then cost {say.loss(freely, rescued)}."
        )
    )

# %% [markdown]
# ## Where it fails
#
# - **Agreement is not proof.** All six rules use the same estimates of cost and effect. If one of
#   those is wrong, they can agree and be wrong together.
# - **The rules are not votes.** An option funded by five rules out of six is not thereby better than
#   one funded by two. The list of rules is ours, and a portfolio assembled from the most popular
#   options may not even fit the budget.
# - **One change at a time is not the real case.** If the options do interact, they interact under
#   every set of values. Settle the beliefs first, build them into the base, and then compare the
#   values on top of it.
# - **The model sees one budget and one period.** It takes each estimate as certain, and knows nothing
#   of options that nobody proposed. It can show a committee what its choices cost. It cannot make
#   them. [Part II](../budgets-over-time/multi-year-budgets.ipynb) adds years, and
#   [Part III](../uncertainty/acceptability.ipynb) adds uncertainty.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# These use the ten illustrative programmes and a budget of \$900,000, with one programme promised to
# each region and three to young people.
#
# **1. Whom to disappoint.** There is no more money, and the pledge to young people stands. Which
# single regions could be let go so that the rest can be served, and which choice loses least?

# %% tags=["exercise", "solution", "hide-cell"]
ten, words = (
    hf.Problem(ten_programmes(), currency="$").add(hf.Budget(900_000)),
    Study().say,
)
youth = hf.AtLeast(3, where={"audience": "Youth"})
lines = []
for left_out in range(1, 6):
    others = [
        hf.AtLeast(1, where={"region": r})
        for r in range(1, 6)
        if r != left_out
    ]
    result = Study.attempt(ten.add(youth, *others))
    if isinstance(result, hf.Allocation):
        lines.append(
            (
                -result.effect,
                f"- Without region {left_out}: {words.portfolio(result)}, for {words.health(result.effect)}.",
            )
        )
Markdown(
    "\n".join(
        [
            "These would do, best first:",
            "",
            *(line for _, line in sorted(lines)),
        ]
    )
)

# %% [markdown] tags=["exercise"]
# **2. Beliefs first.** Suppose that A and B really do save \$200,000 and add 1 QALY together. Does
# that resolve the conflict between the two promises?

# %% tags=["exercise", "solution", "hide-cell"]
promises = ten.add(youth, hf.AtLeast(1, per="region"))
result = Study.attempt(
    promises.add(hf.Interaction(["A", "B"], cost=-200_000, effect=1))
)
Markdown(
    f"{words.conflict(result)}\n\nThe saving comes only with A, which is still too dear to help."
    if isinstance(result, hf.Infeasible)
    else f"Yes. {words.outcome(result, 900_000)}"
)

# %% [markdown] tags=["exercise"]
# **3. Would part funding help?** Let programmes be divisible, so that a count is a sum of shares. Can
# both promises be kept now?

# %% tags=["exercise", "solution", "hide-cell"]
result = Study.attempt(
    hf.Problem(ten_programmes(), divisible=True, currency="$").add(
        *promises.rules
    )
)
Markdown(
    f"{words.conflict(result)}\n\nThe cheapest way to reach each count already used whole programmes."
    if isinstance(result, hf.Infeasible)
    else f"Yes. {words.outcome(result, 900_000)}"
)
