# %% [markdown]
# # Rule 4: a promise to one group
#
# Suppose that a minister has announced a number of new services for one group of people, such as the
# young. The announcement came with no new money. You must deliver it from the same fixed budget, and
# do as much good as you can with what remains.
#
# There may be a sound ethical case for such a pledge. *Vertical equity* holds that people with
# greater needs should get more. Or the pledge may be simple politics. The model is the same either
# way, and so are the questions: what does the pledge cost, how does the cost grow as the pledge
# grows, and does it really help the group that it names?
#
# ## The data
#
# Options are indivisible, as in [rule 2](rule-2-indivisible.ipynb), and each is labelled with the
# audience that it serves.

# %% tags=["parameters", "hide-input"]
data: str | None = None  # a CSV or xlsx file, if not the ten programmes
budget: float = 900_000  # what there is to spend
group: str = "Youth"  # the audience that has the promise
minimum: int = 3  # options that it must get
audience_column: str = "audience"  # the column of audiences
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
    labels=[audience_column],
)
say, show, plot = study.say, study.show, study.plot

# %% tags=["remove-input"]
Markdown(study.introduction(budget))

# %%
audiences = study.labels(audience_column)
show.options(audience=audiences)

# %% [markdown]
# ## The model
#
# Let $G$ be the set of options that serve the chosen group, and $n$ the number promised. With $x_i$
# for the share of option $i$, $e_i$ for its effect, $c_i$ for its cost and $B$ for the budget:
#
# $$
# \begin{aligned}
# \text{maximise}\quad & \sum_i e_i x_i \\
# \text{subject to}\quad & \sum_i c_i x_i \le B && \text{(Budget)} \\
# & \sum_{i \in G} x_i \ge n && \text{(AtLeast)} \\
# & x_i \in \{0, 1\}.
# \end{aligned}
# $$
#
# This is the same kind of rule as in [rule 3](rule-3-regional-equity.ipynb). There it applied to
# every group, and asked for them to be treated alike. Here it applies to one, and asks for that one
# to be favoured. In code, `per` becomes `where`.
#
# Notice what the rule leaves open. It does not say which of the group's options to fund, or that they
# should be the best ones, or how much should be spent on them. The solver will meet the letter of the
# pledge in whatever way leaves the most health overall. That is usually what we want, but it makes
# the wording of a pledge matter a great deal.

# %%
unconstrained = study.problem().add(hf.Budget(budget))


def pledge(n):
    return unconstrained.add(hf.AtLeast(n, where={audience_column: group}))


pledge(minimum)

# %% [markdown]
# ## The solution

# %%
benchmark = unconstrained.solve()
allocation = pledge(minimum).solve()
study.record(allocation, opportunity_loss=study.loss(benchmark, allocation))

# %% tags=["remove-input", "summary"]
members = study.members(audience_column, group)
label = audiences[members].iloc[0]
Markdown(
    f"{say.name(label)} must get at least {say.count(minimum, 'option') if minimum else '0 options'}. "
    f"{say.outcome(allocation, budget)} The pledge costs **{say.loss(benchmark, allocation)}**, against "
    f"the {say.health(benchmark.effect)} that the same budget could yield without it."
)

# %%
show.allocation(allocation)

# %% tags=["remove-input"]
if study.is_published and (budget, group, minimum, audience_column) == (
    converge3.BUDGET,
    "Youth",
    3,
    "audience",
):
    reported = converge3.TABLE_3[4]
    display(
        Markdown(
            f"> Converge3 (2019) reports {say.names(reported.funded)}, for {say.money(reported.cost)} and "
            f"{say.health(reported.effect)}. We find {say.portfolio(allocation)}, for "
            f"{say.money(allocation.cost)} and {say.health(allocation.effect)}."
        )
    )

# %% [markdown]
# ## What it means
#
# ### The rate of exchange
#
# The opportunity loss is a net figure: what the group gains, less what everyone else gives up.
# Separating the two shows the trade that the pledge makes on our behalf. If others lose three units
# of health for each one that the group gains, then to defend the pledge on grounds of health is to
# say that the group's health counts at least three times as much as theirs. People who would never
# propose such a weight can find that they have voted for it.

# %%
show.changes(benchmark, allocation, audience=audiences)

# %%
health = study.effect_by(
    audience_column,
    {"Without the pledge": benchmark, "With the pledge": allocation},
)
plot.bars(health, "Health gained by each audience")

# %% tags=["remove-input"]
change = (allocation.shares - benchmark.shares) * study.effects
gained, given_up = (
    round(change[members].sum(), 9),
    round(-change[~members].sum(), 9),
)
anyway = int(benchmark.shares[members].sum())
text = f"Without the pledge, {say.name(label)} would get {say.count(anyway, 'option')}. "
if anyway >= minimum:
    text += "That already meets it, so the pledge changes nothing and no health is traded."
elif gained > 0:
    text += (
        f"With it, the group gains {say.health(gained)} and everyone else loses {say.health(given_up)}. "
        f"That is a good trade only if the group's health counts **at least {say.number(given_up / gained)} "
        "times** as much as other people's."
    )
else:
    text += (
        "With it the group has more options but "
        + (f"{say.health(-gained)} less" if gained else "no more health")
        + ". No weight on the group's health could justify that: the pledge fails the people that it names."
    )
Markdown(text)

# %% [markdown]
# ### How large a pledge?
#
# The cost of a pledge does not grow smoothly. It is nothing up to the number that would have been
# funded anyway. Beyond that, each further option must displace something that was preferred to it. At
# some point the budget, or the list, runs out, and the pledge cannot be kept at all. It is worth
# seeing this ladder before the number is announced.

# %%
sizes = sorted({0, *range(max(0, minimum - 3), minimum + 3)})
ladder = {str(n): study.attempt(pledge(n)) for n in sizes}
show.portfolios(
    ladder, "at least", "The best portfolio for pledges of different sizes."
)

# %% tags=["remove-input"]
broken = [
    (n, result)
    for n, result in ladder.items()
    if isinstance(result, hf.Infeasible)
]
if broken:
    text = f"A pledge of {broken[0][0]} cannot be kept. The package explains why:\n\n{say.conflict(broken[0][1])}"
else:
    text = f"Every pledge up to {sizes[-1]} can be kept within this budget."
Markdown(text)

# %% [markdown]
# ## Where it fails
#
# - **Counting rewards the cheap.** The easiest way to reach a number is with the least costly
#   options, whatever they achieve. A pledge can even lower the group's health, by replacing one large
#   and effective service with several slight ones. It can also be met on paper, by splitting one
#   programme into two.
# - **Labels are tidier than people.** A service for adults may help their children, and many services
#   have no single audience. If you can estimate the part of each effect that goes to the group, put
#   it in a column and set an `hf.Floor` on that.
# - **Pledges collide.** Each may be affordable alone and the set impossible.
#   [Comparing the rules](comparing-rules.ipynb) looks at how to find that out.
#
# A count does have one real merit: anyone can check whether it was kept. That is often why it is
# chosen over a better measure, and the opportunity loss is then partly the price of being
# accountable.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# These use the ten illustrative programmes and a budget of \$900,000.
#
# **1. Pledge money.** Promise that at least half of the budget will go to youth programmes, in place
# of a count. What does that cost, and how do young people fare?

# %% tags=["exercise", "solution", "hide-cell"]
programmes = ten_programmes().set_index("name")
ten, words = hf.Problem(programmes).add(hf.Budget(900_000)), Study().say
youth = programmes.effect * (programmes.audience == "Youth")
best, half = (
    ten.solve(),
    ten.add(hf.Floor("cost", 450_000, where={"audience": "Youth"})).solve(),
)
Markdown(
    f"It funds {words.portfolio(half)} and loses {words.loss(best, half)}. Young people gain "
    f"{words.health(half.shares @ youth)}, where with no pledge they gained {words.health(best.shares @ youth)}. "
    "A floor on spending rewards options for being expensive, and here it harms the group it was meant for."
)

# %% [markdown] tags=["exercise"]
# **2. Pledge health.** What is the most health that young people could gain from this budget, and
# what would be left for adults?

# %% tags=["exercise", "solution", "hide-cell"]
most = ten.maximise(
    hf.WeightedEffect("audience", {"Youth": 1, "Adult": 0})
).solve()
Markdown(
    f"Funding {words.portfolio(most)} gives young people {words.health(most.objective)}, and leaves adults "
    f"{words.health(most.effect - most.objective)}."
)

# %% [markdown] tags=["exercise"]
# **3. Could a weight do the same?** Give young people's QALYs a weight from 1 to 5, with no pledge.
# Does any weight choose the portfolio that the pledge of three programmes does?

# %% tags=["exercise", "solution", "hide-cell"]
pledged = ten.add(hf.AtLeast(3, where={"audience": "Youth"})).solve()
chosen = {}
for tenths in range(10, 51):
    weighted = ten.maximise(
        hf.WeightedEffect("audience", {"Youth": tenths / 10, "Adult": 1})
    ).solve()
    chosen.setdefault(words.portfolio(weighted), tenths / 10)
Markdown(
    "The weights choose "
    + ", and then ".join(
        f"{names} from a weight of {weight:g}"
        for names, weight in chosen.items()
    )
    + f". They jump straight past the pledge's {words.portfolio(pledged)}. With indivisible options, a rule "
    "can pick a compromise that no weight would."
)
