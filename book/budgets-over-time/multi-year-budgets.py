# %% [markdown]
# # Budgets over several years
#
# Suppose that you decide which new treatments a health service will adopt, and that you have been
# given a fixed sum to pay for your decisions. A treatment approved today goes on claiming money for
# years: for the patients who have the condition now, and for those who will be diagnosed later. Some
# treatments cost a great deal at first and then save money. Others cost a little every year and never
# stop.
#
# An ICER folds all of that into one number, as if a pound could be spent whenever it suited us. Real
# budgets arrive a year at a time, and what is not spent is often taken back. This chapter, which
# follows Epstein and colleagues (2005), keeps the years apart. It asks how much health depends on
# *when* the money may be spent, with the total held fixed.
#
# ## The data
#
# A *programme*, such as the treatment of influenza, serves one or more *populations*, such as adults
# and children. Each population has a choice of *treatments*, and each person can have only one. A row
# of the table describes one treatment given to one whole population. It has a cost for every year and
# a single total effect, all measured against current care. A negative cost is a saving in that year.

# %% tags=["parameters", "hide-input"]
data: str | None = None  # a CSV or xlsx file, if not the illustrative data
budget: float = 180_000_000  # for all the years together
front_years: int = 5  # the years that share a front-loaded budget
schedule: list[float] | None = None  # your own limit for each year
carry_forward: bool = False  # whether unspent money passes to the next year
programme_column: str = "programme"  # the column of programmes
population_column: str = "population"  # the column of populations
name_column: str = "treatment"  # the column of treatments
cost_column: str = "cost"  # the stem of cost_1, cost_2 and so on
effect_column: str = "effect"  # the column of effects
currency: str = "£"  # the label for money
effect_unit: str = "QALYs"  # the label for health
sheet: str | None = None  # a workbook's sheet, if not the first

# %% tags=["setup", "hide-input"]
import pandas as pd
from IPython.display import Markdown, display

from healthfolio import datasets, multiyear
from healthfolio.datasets import epstein
from healthfolio.notebook import TreatmentStudy

study = TreatmentStudy(
    data,
    currency,
    effect_unit,
    sheet,
    programme=programme_column,
    population=population_column,
    treatment=name_column,
    cost=cost_column,
    effect=effect_column,
)
say, show, view = study.say, study.show, study.view

# %% tags=["remove-input"]
Markdown(study.introduction(budget))

# %%
view.treatments()

# %% [markdown] tags=["example"]
# ### From one patient to a population
#
# Appraisals report costs per patient, by year of treatment. To get calendar years we must count who
# starts when. The *prevalent* patients, who have the condition already, all start in year 1. A cohort
# of *incident* patients starts in year 1 too, and another in each year until the decision is
# reviewed. Each year's cost is then the sum over every cohort still being treated.
#
# Take an illustrative drug that costs £100 in a patient's first year and £40 in the second, and saves
# £10 in the third. With 1,000 prevalent patients, 200 new ones a year for two years, and a horizon of
# three years:

# %% tags=["example"]
labels = {"programme": ["Example"], "population": "All"}
profile = pd.DataFrame(
    labels
    | {
        "treatment": "Drug",
        "cost_1": 100,
        "cost_2": 40,
        "cost_3": -10,
        "effect": 0.01,
    }
)
sizes = pd.DataFrame(labels | {"prevalent": 1000, "incident": 200})
worked = multiyear.cohort_table(
    profile, sizes, horizon=3, cohorts=2, discount_rate=0.035
).iloc[0]

# %% tags=["remove-input", "example"]
pounds = TreatmentStudy().say
Markdown(
    f"Year 1 has 1,200 starters, and costs {pounds.money(worked.cost_1)}. Year 2 has their second year and 200 "
    f"more starters: {pounds.money(worked.cost_2)}. In year 3 the first group's saving outweighs the second "
    f"group's cost, giving {pounds.money(worked.cost_3)}. The second group's saving falls past the horizon and "
    f"is cut. At 0.01 QALYs each, the 1,400 patients gain {pounds.health(worked.effect)}, a little under 14, "
    "because health that comes later is discounted. Costs are not: a budget is a limit on cash."
)

# %% [markdown] tags=["example"]
# The book's illustrative table was built in the same way, from `datasets.patient_profiles()` and
# `datasets.population_sizes()`, with five incident cohorts, a horizon of 15 years and a discount rate
# of 3.5%.

# %% [markdown]
# ## The model
#
# An option $i$ is one treatment for one population, and $x_i$ is the share of that population who get
# it. Write $G_p$ for the treatments open to population $p$, $e_i$ for an option's effect, and
# $c_{it}$ for its cost in year $t$. Spending in that year is $C_t = \sum_i c_{it} x_i$.
#
# $$
# \begin{aligned}
# \text{maximise}\quad & \sum_i e_i x_i \\
# \text{subject to}\quad & C_t \le B_t \ \text{ for each } t && \text{(YearlyBudget)} \\
# & \sum_{i \in G_p} x_i \le 1 \ \text{ for each } p && \text{(OneTreatment)} \\
# & 0 \le x_i \le 1.
# \end{aligned}
# $$
#
# Whoever is given none of the treatments stays on current care. A share is chosen once, and holds for
# every year and every cohort. We compare three ways to release the same budget $B$ over $T$ years:
#
# - **One total.** The yearly limits are replaced by the single `Budget` of Part I,
#   $\sum_t C_t \le B$. Money can be spent in any year. This is what a league table assumes.
# - **Equal.** Every year has $B_t = B / T$.
# - **Front-loaded.** The first few years share the budget equally, and every later year has
#   $B_t = 0$. A treatment with late costs is then possible only if another treatment's savings cover
#   them.
#
# With a limit for each year, money in different years is as distinct as money and nurses. No single
# ratio can rank the options, and we need the solver.

# %%
equal = multiyear.with_budget_rule(study.problem, "equal", budget)
equal.describe(equal.rules[0])

# %% tags=["remove-input"]
names = {
    "total": "One total",
    "equal": "Equal",
    "front_loaded": "Front-loaded",
}


def under(rule, carry=carry_forward):
    if rule == "schedule":
        return multiyear.with_schedule(
            study.problem, schedule, carry_forward=carry
        )
    return multiyear.with_budget_rule(
        study.problem,
        rule,
        budget,
        front_years=front_years,
        carry_forward=carry,
    )


# %% tags=["remove-input"]
text = f"Here an equal share is {say.money(budget / study.years)} a year. "
under("front_loaded")
text += f"The front-loaded rule gives {say.money(budget / front_years)} a year for {say.count(front_years, 'year')}. "
if schedule is not None:
    under("schedule")
    names["schedule"] = "Your schedule"
    text += f"Your own schedule, which totals {say.money(sum(schedule))}, is solved beside them. "
text += (
    "Unspent money is carried forward."
    if carry_forward
    else "Money that a year does not spend is lost."
)
Markdown(text)

# %% [markdown]
# ## The solution
#
# Any plan that keeps to the yearly limits also keeps to their total. So one total can never do worse
# than a schedule with the same sum, and we measure each rule's opportunity loss against it.

# %%
problems = {rule: under(rule) for rule in names}
results = {rule: problem.solve() for rule, problem in problems.items()}
accounts = {
    rule: multiyear.yearly_accounts(problem)
    for rule, problem in problems.items()
}

# %% tags=["remove-input"]
outcomes = {}
for rule, result in results.items():
    money = sum(schedule) if rule == "schedule" else budget
    flexible = multiyear.with_budget_rule(
        study.problem, "total", money
    ).solve()
    outcomes[rule] = {
        "opportunity_loss": study.loss(flexible, result),
        "left": round(money - result.cost, 6) + 0.0,
    }
study.record(
    rules={
        rule: result.to_dict()
        | outcomes[rule]
        | {"years": study.records(accounts[rule])}
        for rule, result in results.items()
    }
)
table = pd.DataFrame(
    [
        (
            r.effect,
            outcomes[rule]["opportunity_loss"],
            r.cost,
            outcomes[rule]["left"],
        )
        for rule, r in results.items()
    ],
    pd.Index(names.values(), name="budget rule"),
    ["effect", "loss", "spent", "left"],
)
show.table(
    table,
    "What each rule achieves. Each loss is against its own money as one total.",
    spent="money",
    left="money",
)

# %% tags=["remove-input", "summary"]
total = results["total"]
text = f"As one total, {say.money(budget)} yields **{say.health(total.effect)}**"
spare = round(outcomes["total"]["left"])
text += f", with {say.money(spare)} to spare. " if spare else ". "
for rule, opening in (
    ("equal", "In equal yearly parts"),
    ("front_loaded", "Front-loaded"),
    ("schedule", "On your schedule"),
):
    if rule in results:
        lost, left = (
            outcomes[rule]["opportunity_loss"],
            outcomes[rule]["left"],
        )
        subject = (
            f"a total of {say.money(sum(schedule))}"
            if rule == "schedule"
            else "it"
        )
        text += f"{opening}, {subject} yields **{say.health(results[rule].effect)}**, "
        text += f"a loss of {say.number(lost)}" if lost else "with no loss"
        text += (
            " against spending that same total freely"
            if rule == "schedule"
            else ""
        )
        text += (
            f", and {say.money(round(left))} goes unspent. "
            if round(left)
            else ". "
        )
Markdown(
    text
    + ("These figures rest on illustrative inputs." if data is None else "")
)

# %%
view.who_gets_what(
    {
        names[rule]: multiyear.by_population(problems[rule], results[rule])
        for rule in names
    }
)

# %% tags=["remove-input"]
if study.is_published and (budget, front_years, carry_forward) == (
    epstein.BUDGET,
    5,
    False,
):
    quoted = pd.DataFrame(
        epstein.BUDGET_RULES, ["effect", "loss", "spent"]
    ).T.rename_axis("budget rule")
    display(
        Markdown(
            "> The paper's own results, below, **cannot be reproduced**, because its yearly inputs are not "
            "available. We quote them as they were printed, and did not tune our inputs to them."
        ),
        show.table(
            quoted, "Epstein and colleagues (2005), Table 2.", spent="money"
        ),
    )

# %% [markdown]
# ## What it means
#
# ### Which years bind
#
# A yearly limit *binds* if the plan uses all of it. Each year has its own shadow price: the health
# that a little more money in that year would buy. In a year with money to spare and no way to pass it
# on, the price is zero. This is how a service can be short of money and underspend at the same time.

# %%
labelled = {names[rule]: table for rule, table in accounts.items()}
view.spending(labelled)

# %% tags=["remove-input"]
lines = []
for rule in list(names)[1:]:
    price = accounts[rule].price_above
    if price.any():
        helped = price.index[price > 0]
        where = (
            "It buys"
            if len(helped) == 1
            else f"It is worth most in year {price.round(15).idxmax()}, where it buys"
        )
        lines.append(
            f"- **{names[rule]}.** More money would help in {say.groups(helped, 'year')}. "
            f"{where} health at {say.ratio(1 / price.max())}."
        )
    else:
        lines.append(
            f"- **{names[rule]}.** A little more money in any one year would buy nothing."
        )
Markdown("\n".join(lines))

# %%
view.accounts(labelled)

# %% [markdown]
# Under one total, what is left can dip below zero. The plan then spends money that later savings will
# repay, which shows how much freedom that rule assumes.
#
# ### Carrying money forward
#
# A gentler rule lets a year pass on what it does not spend. The limit then applies to running totals,
# $C_1 + \dots + C_t \le B_1 + \dots + B_t$ for each $t$. That can help when the tight years come
# late. It cannot help the first year, as there is nothing yet to carry.

# %% tags=["remove-input"]
carried = pd.DataFrame(
    [
        [under(rule, carry).solve().effect for carry in (False, True)]
        for rule in list(names)[1:]
    ],
    pd.Index(list(names.values())[1:], name="budget rule"),
    ["unspent money is lost", "it is carried forward"],
)

# %% tags=["remove-input"]
carried["gain"] = (carried.iloc[:, 1] - carried.iloc[:, 0]).round(8) + 0.0
show.table(
    carried,
    f"Health gained ({effect_unit}), without and with carrying forward.",
)

# %% [markdown]
# ### As the budget grows
#
# We can trace the best plan at every budget, up to the point at which more money buys nothing. Under
# one total it follows a league table: each population climbs its frontier a step at a time, and at
# most one need be split. Under yearly limits there can be a split population for every year that
# binds, and a treatment can come in, go out and come back.

# %%
paths = {
    names[rule]: multiyear.budget_path(
        study.problem,
        rule,
        front_years=front_years,
        carry_forward=carry_forward,
    )
    for rule in ("total", "equal", "front_loaded")
}
view.shares(paths, budget)

# %% [markdown]
# The slope of health against the budget is the budget's shadow price, and its reciprocal is the
# implied threshold. The price falls in steps as the best buys are used up. Under yearly limits, read
# the threshold with care. It is the *budget* needed for one more unit of health, and part of that
# budget may land in years that cannot use it.

# %%
view.prices(paths, budget)

# %% tags=["remove-input"]
lines = [
    f"- **{label}.** Health stops rising at a budget of {say.money(round(path.curve.budget.iloc[-1], 2))}, with "
    f"{say.health(path.curve.effect.iloc[-1])}."
    for label, path in paths.items()
]
Markdown(
    "\n".join(
        [*lines, "", say.accuracy(*(path.curve for path in paths.values()))]
    )
)

# %% [markdown]
# ## Where it fails
#
# - **The decision is made once.** A real service facing a tight first year would phase a treatment
#   in, starting with new patients. To allow that, list early and late adoption as separate
#   treatments.
# - **The horizon is a choice.** Costs beyond it vanish, and so do patients diagnosed after the last
#   cohort. Late years look easy partly because nothing new has been approved for them yet.
# - **Savings are treated as cash.** An admission avoided frees a bed, but may not free any money for
#   the pharmacy. A limit of zero leans heavily on this.
# - **Treating one person changes nothing for another.** That is untrue of infectious disease, where
#   treatment alters future incidence.
# - **Shares divide people who are alike.** A split population gives some patients a treatment and
#   refuses it to others with the same need. The [next chapter](equity-constraints.ipynb) asks what it
#   costs to forbid that.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# These use the illustrative table and a budget of £180 million.
#
# **1. The best number of front years.** Try front-loading over every number of years from 1 to 15.
# Which yields the most health, and why is it neither the first nor the last?

# %% tags=["exercise", "solution", "hide-cell"]
three, words = (
    multiyear.treatment_problem(datasets.three_programmes()),
    TreatmentStudy().say,
)
health = pd.Series(
    {
        n: multiyear.with_budget_rule(
            three, "front_loaded", 180e6, front_years=n
        )
        .solve()
        .effect
        for n in range(1, 16)
    }
)
Markdown(
    f"The best is {health.idxmax()} years, with {words.health(health.max())}, against {words.health(health[1])} "
    f"for one year and {words.health(health[15])} for fifteen. Too few years leave nothing for continuing "
    "treatment. Too many starve year 1, when all the prevalent patients start at once."
)

# %% [markdown] tags=["exercise"]
# **2. Move a million.** Under equal limits, move £1 million from year 15 to year 1. Predict the gain
# from the shadow prices, and then check it.

# %% tags=["exercise", "solution", "hide-cell"]
equal = multiyear.with_schedule(three, [12e6] * 15)
prices = multiyear.yearly_accounts(equal)
predicted = 1e6 * (prices.price_above[1] - prices.price_below[15])
moved = multiyear.with_schedule(three, [13e6, *[12e6] * 13, 11e6])
Markdown(
    f"The prices predict {words.health(predicted)}, and solving gives "
    f"{words.health(moved.solve().effect - equal.solve().effect)}. A shadow price holds only for small changes. "
    "Part of the way, year 2 fills up as well, and the rest of the money has to go to a poorer buy."
)

# %% [markdown] tags=["exercise"]
# **3. A savings target.** The treasury offers £12 million a year, except that in year 2 it wants a
# saving of £5 million. Can that be done?

# %% tags=["exercise", "solution", "hide-cell"]
target = multiyear.treatment_problem(
    datasets.three_programmes(), currency="£"
)
Markdown(
    words.conflict(
        study.attempt(
            multiyear.with_schedule(target, [12e6, -5e6, *[12e6] * 13])
        )
    )
)
