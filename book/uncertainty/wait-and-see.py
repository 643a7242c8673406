# %% [markdown]
# # The best portfolio in every draw
#
# Suppose that you have a budget, a list of options, and many draws of what each might cost and
# achieve. The usual course is to average the draws and solve once. That gives one portfolio, and no
# hint of whether it would survive a different set of numbers, or even stay within the budget.
#
# This chapter, which follows Chalabi and Dowie, solves the whole problem again in every draw. It is
# called *wait and see*, because it acts as if we could wait to learn the truth and then choose.
# Nobody can. But it shows which options belong in the portfolio whatever happens, which are in doubt,
# and how much the doubt may be costing.
#
# ## The data
#
# A draw gives a cost and an effect for every option, measured against doing nothing. The options must
# be ones that can be funded together, since their costs and effects are added up. To choose among
# alternatives for the same patients, use the [last chapter](acceptability.ipynb), or add `hf.AtMost`.
# Draws may have probabilities of their own, and each may have its own budget.

# %% tags=["parameters", "hide-input"]
data: str | None = None  # a long table of draws, or a wide one of costs
effect_data: str | None = None  # with wide costs, the wide table of effects
budget: float = 900_000  # unless each draw has its own
divisible: bool = False  # whether options can be part funded
threshold: float | None = None  # if given, maximise net benefit
only_cost_effective: bool = False  # also rule out what fails the threshold
draw_column: str = "draw"  # the column of draws
name_column: str = "option"  # the column of names
cost_column: str = "cost"  # the column of costs
effect_column: str = "effect"  # the column of effects
currency: str = "$"  # the label for money
effect_unit: str = "QALYs"  # the label for health
sheet: str | None = None  # a workbook's sheet, if not the first

# %% tags=["setup", "hide-input"]
import pandas as pd
from IPython.display import Markdown

import healthfolio as hf
from healthfolio import datasets, uncertainty
from healthfolio.notebook import DrawsStudy

study = DrawsStudy(
    data,
    effect_data,
    currency,
    effect_unit,
    sheet,
    draw=draw_column,
    option=name_column,
    cost=cost_column,
    effect=effect_column,
)
say, show, view, draws = study.say, study.show, study.view, study.draws
if draws.budget is not None:
    budget = None

# %% tags=["remove-input"]
Markdown(study.introduction(budget))

# %%
view.summary()

# %% [markdown]
# ## The model
#
# In draw $s$, option $i$ has cost $c_{is}$ and effect $e_{is}$, and the budget is $B_s$. We choose a
# share $x_i$ of each option as in Part I. The paper values health at a threshold $\lambda$ and
# maximises net benefit:
#
# $$
# \begin{aligned}
# v_s = \text{max}\quad & \sum_i (\lambda e_{is} - c_{is}) \, x_i && \text{(NetBenefit)} \\
# \text{subject to}\quad & \sum_i c_{is} x_i \le B_s && \text{(Budget)} \\
# & (\lambda e_{is} - c_{is}) \, x_i \ge 0 && \text{(Threshold)}
# \end{aligned}
# $$
#
# Shares may be fractions, or all or nothing, or some of each. With no threshold we maximise effect,
# and any other rule of Part I can be added.
#
# The last line is optional. It may look redundant, since an option with a negative net benefit only
# lowers the objective. But such an option can still be chosen if it saves money that a better one
# needs, or if another rule calls for it. The last line forbids even that.
#
# Each draw has its own best portfolio and its own optimum $v_s$. So the optimum is itself uncertain,
# and has a distribution.

# %%
problem = study.problem(budget, divisible, threshold, only_cost_effective)

# %% [markdown] tags=["example"]
# ### A case that can be counted exactly
#
# The paper's example has three divisible interventions. Each cost, each effect and the budget takes
# one of three values, independently of the rest. It gives no numbers, so these are illustrative ones
# of ours, with each value's probability in brackets.

# %% tags=["remove-input", "example"]
example = DrawsStudy()


def possible(values, write):
    return "; ".join(
        f"{write(value)} ({p:.0%})" for value, p in values.items()
    )


rows = {
    name: [
        possible(datasets.THREE_COSTS[name], example.units.money),
        possible(datasets.THREE_EFFECTS[name], str),
    ]
    for name in datasets.THREE_COSTS
}
rows["Budget"] = [possible(datasets.THREE_BUDGETS, example.units.money), ""]
example.show.table(
    pd.DataFrame(rows, ["money", "effect"]).T.rename_axis("quantity"),
    "Seven uncertain quantities.",
)

# %% tags=["example"]
events = datasets.three_interventions()
three = hf.Problem(
    events.means(), divisible=True, objective=hf.NetBenefit(50_000)
).add(hf.Threshold(50_000))
exact = uncertainty.wait_and_see(three, events)
on_means = uncertainty.expected_value(three, events)

# %% tags=["remove-input", "example"]
top = exact.likeliest(1)
answers = pd.DataFrame(
    [top.iloc[0], on_means.shares, exact.mean_shares],
    pd.Index(
        ["Likeliest", "Best on the means", "Mean of the optima"],
        name="answer",
    ),
)
example.show.table(
    answers,
    "Three ways to sum up, as shares funded.",
    **dict.fromkeys(answers, "share"),
)

# %% tags=["remove-input", "example"]
Markdown(
    f"Seven quantities with three values each make $3^7$, or {len(events):,}, chance events. (The paper has $7^3$, a "
    f"slip.) Solving them all at {example.say.ratio(50_000)} gives three different answers, as the paper says it may. "
    f"The likeliest portfolio is optimal with a probability of only {example.say.percent(top.index[0])}. The optimum on "
    f"the means is {example.say.money(round(on_means.objective))}, and the mean of the optima is "
    f"{example.say.money(round(exact.mean_objective))}."
)

# %% [markdown]
# ## The solution
#
# We solve every draw, and also the problem with every quantity set to its mean. The second is the
# *expected-value* solution.

# %%
waited = uncertainty.wait_and_see(problem, draws)
try:
    averaged = uncertainty.expected_value(problem, draws)
    fate = uncertainty.assess(problem, draws, averaged.shares)
except hf.Infeasible as conflict:
    if waited.probability_infeasible == 1:
        raise
    averaged, fate = conflict, None

# %% tags=["remove-input", "summary"]
study.record(
    probability_funded=waited.probability_funded.to_dict(),
    mean_objective=waited.mean_objective,
    probability_infeasible=waited.probability_infeasible,
    expected_value=averaged,
    probability_within_budget=fate and fate.probability_within_budget,
)


among = ", among feasible draws" if waited.objective.isna().any() else ""


def amount(value):
    return (
        say.health(value)
        if threshold is None
        else f"a net benefit of {say.money(round(value, 2))}"
    )


if fate is None:
    text = "On the means, no portfolio is within the budget. "
else:
    risk = round(1 - fate.probability_within_budget, 12)
    text = f"On the means, the best portfolio funds {say.portfolio(averaged)}, for **{amount(averaged.objective)}**. "
    text += (
        f"It would **overspend with probability {say.percent(risk)}**. "
        if risk
        else "It is within the budget in every draw. "
    )
text += f"Choosing afresh in each draw would yield {amount(waited.mean_objective)} on average. "
if waited.objective.isna().any():
    text += (
        f"That leaves out {say.count(waited.objective.isna().sum(), 'draw')} with no feasible portfolio: "
        f"a probability of {say.percent(waited.probability_infeasible)}. "
    )
Markdown(text + ("These figures are illustrative." if data is None else ""))

# %% tags=["remove-input"]
marks = {"Mean of the optima": waited.mean_objective} | (
    {"Optimum on the means": averaged.objective} if fate else {}
)
view.spread(
    waited.objective,
    f"The distribution of the optimum{among}",
    effect_unit if threshold is None else f"Net benefit ({currency})",
    marks,
)

# %% [markdown]
# ## What it means
#
# ### Which decisions are in doubt
#
# An option's probability of being funded is the portfolio's counterpart of an
# [acceptability curve](acceptability.ipynb). It needs no threshold, because the options compete for
# the budget directly. Those near the top or the bottom seldom change sides, and those in the middle
# often do. As with acceptability, this counts changes and does not weigh them.

# %% tags=["remove-input"]
view.funded(waited.probability_funded, among)

# %% [markdown]
# It is tempting to fund whichever portfolio wins most often. But there are so many portfolios that
# even the favourite may seldom win, and winning often is not the same as doing well on average. The
# mean of the optima is no better as a plan. It blends portfolios that were each built for a different
# world, and may part fund an option that cannot be divided.

# %%
likeliest = waited.likeliest(5, exact=not divisible)

# %% tags=["remove-input"]
caption = f"The portfolios most likely to be optimal{among}."
view.portfolios(
    likeliest,
    caption
    + (
        " Those that part fund the same option count as one, with its mean share."
        if divisible
        else ""
    ),
)

# %% tags=["remove-input"]
answers = {
    "likeliest": likeliest.iloc[0],
    "mean of the optima": waited.mean_shares,
}
answers = pd.DataFrame(
    answers | ({"best on the means": averaged.shares} if fate else {})
)
show.table(
    answers,
    f"Three ways to sum up, as shares funded{among}.",
    **dict.fromkeys(answers, "share"),
).scrolling()

# %% [markdown]
# ### The risk in solving on the means
#
# A portfolio chosen on average costs is within the budget on average. If it uses nearly all of the
# money, it will be over in something like half of the draws. A solver sees no reason to leave a
# margin.

# %% tags=["remove-input"]
if fate is not None:
    over = fate.by_draw.cost - (
        budget if draws.budget is None else draws.budget
    )
    chart = view.spread(
        over,
        "How far over or under budget the portfolio chosen on the means would be",
        f"Cost less budget ({currency})",
        {"Exactly on budget": 0},
    )
chart if fate is not None else None

# %% [markdown]
# ### Is the gap a value of information?
#
# With a single choice and no budget, the mean of the optima less the optimum on the means is the
# expected value of perfect information. With a budget, we can be sure of that only if the
# expected-value portfolio meets every rule in every draw, as it does when only the effects are
# uncertain and no rule depends on them.
#
# Otherwise the comparison is unfair. The wait-and-see portfolios are held to the rules in every draw,
# while the expected-value one is allowed to break them. The gap can then be negative, which no value
# of information can be. A fair benchmark would have to say what happens after an overspend.

# %% tags=["remove-input"]
if fate is None:
    text = "Here there is no expected-value portfolio, so there is no gap to read."
elif among:
    text = "Some draws have no feasible portfolio, so the two figures cover different draws and their gap means nothing."
else:
    gap = round(waited.mean_objective - averaged.objective, 8)
    text = f"Here the gap is {say.health(gap) if threshold is None else say.money(round(gap, 2))}. "
    if fate.always_feasible:
        text += "The expected-value portfolio is feasible in every draw, so **this is the value of perfect information**."
    else:
        text += "**It is not a value of information**, because the expected-value portfolio "
        if risk:
            text += f"can overspend. When it does, it is over by {say.money(round(fate.expected_overspend / risk))} on average."
        else:
            text += (
                "includes an option that fails the threshold in some draws."
            )
Markdown(text)

# %% [markdown]
# ## Where it fails
#
# - **It does not give a decision.** Every answer here but one needs knowledge that you lack, and that
#   one ignores the risk of overspending. The [next chapter](chance-constraints.ipynb) chooses a
#   single portfolio with the risk in view.
# - **Probabilities of funding do not make a portfolio.** Two options may each be funded half of the
#   time and never together. Taking all those above a half can break the budget, or leave much of it
#   idle.
# - **A high probability is not a large gain.** A small option may be funded almost always because it
#   fits the leftover money, while adding very little.
# - **Correlation matters more than it did.** Total cost varies far more if the options' costs rise
#   together. Draws stitched together from separate studies treat them as independent, and so miss
#   that.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# These use the illustrative draws of the ten programmes, as indivisible, and a budget of \$900,000.
#
# **1. Known costs.** Fix every cost at its mean, and leave the effects uncertain. What is perfect
# information worth?

# %% tags=["exercise", "solution", "hide-cell"]
ten, words = datasets.programme_draws(), DrawsStudy().say
whole = hf.Problem(ten.means()).add(hf.Budget(900_000))
long = ten.to_long()
known = long.assign(cost=long.groupby("option").cost.transform("mean"))
choice = uncertainty.expected_value(whole, known)
assert uncertainty.assess(whole, known, choice.shares).always_feasible
Markdown(
    f"It is worth {words.health(uncertainty.wait_and_see(whole, known).mean_objective - choice.objective)}. With costs "
    "known, the expected-value portfolio can never overspend, so the gap is a true value of information."
)

# %% [markdown] tags=["exercise"]
# **2. A promise under uncertainty.** Promise a programme to every region, as in rule 3. On the means
# that can be afforded. How often can it not?

# %% tags=["exercise", "solution", "hide-cell"]
regional = hf.Problem(datasets.ten_programmes()).add(
    hf.Budget(900_000), hf.AtLeast(1, per="region")
)
promised = uncertainty.wait_and_see(regional, ten)
Markdown(
    f"With probability {words.percent(promised.probability_infeasible)}, no portfolio at all keeps the promise within "
    "the budget. An analysis that dropped those draws would hide the most important thing about the promise."
)

# %% [markdown] tags=["exercise"]
# **3. When the threshold rule bites.** Closing a clinic saves 100 and loses 3 units of health. A new
# service costs 100 and gains 10. With no new money and a threshold of 50, solve with and without
# `hf.Threshold`.

# %% tags=["exercise", "solution", "hide-cell"]
pair = pd.DataFrame(
    {
        "name": ["Closure", "Service"],
        "cost": [-100, 100],
        "effect": [-3, 10],
    }
)
free = hf.Problem(pair, objective=hf.NetBenefit(50)).add(hf.Budget(0))
Markdown(
    f"Without it, the model funds {words.portfolio(free.solve())}, for a net benefit of {free.solve().objective:g}. "
    f"With it, it funds {words.portfolio(free.add(hf.Threshold(50)).solve())}. The closure fails the threshold alone, "
    "but is the only way to pay for something better."
)
