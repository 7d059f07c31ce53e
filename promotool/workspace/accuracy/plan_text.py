"""The whole plan's accuracy in words, for the screen and for the monthly report."""

from promotool.domain.weeks import week_label
from promotool.domain.wording import counted

from .plan_scores import FORECASTS, JudgedPlan

_EFFECTS = {1: "helped", 0: "made no difference", -1: "hurt"}
_NOTICEABLE_DELAY = 0.5
"""Forecasts that were on average so many weeks older than their distance are said to be so."""


def distance(ahead: int) -> str:
    return f"{counted(ahead, 'week')} ahead"


def source(plan: JudgedPlan) -> str:
    """Name the forecasts that were judged. Each stood until the next, so it may be an older one."""
    name = "Replay from training" if plan.is_replay else "Exports"
    is_older = plan.mean_age >= plan.ahead + _NOTICEABLE_DELAY
    return f"{name}, on average {plan.mean_age:.0f} weeks ahead" if is_older else name


def bias_title(forecast: str) -> str:
    return f"{FORECASTS[forecast].split()[0]} bias"


def effect(lead: int) -> str:
    """Say what a person's changes did, given the `lead` of their `ValueAdded`."""
    return _EFFECTS[lead]


def verdict(plan: JudgedPlan) -> str:
    """Say how accurate the plan was, and what each step did for that."""
    naive, model, dp = (1 - plan.total[f"{name}_wape"] for name in ("naive", "model", "dp"))
    if not plan.total["actual"] > 0:
        return "Nothing was shipped in these weeks."
    if plan.is_replay:
        return (
            f"In the replay from training, the model was {model:.0%} accurate "
            f"{distance(plan.ahead)}, and a naive forecast {naive:.0%}."
        )
    said = (
        f"{distance(plan.ahead)}, the DP forecast was {dp:.0%} accurate, the model {model:.0%} "
        f"and a naive forecast {naive:.0%}."
    )
    if (edits := plan.edits) is None:
        return said
    return (
        f"{said} Edits {effect(edits.lead)}: {edits.person:.1%} against {edits.model:.1%} on the "
        f"{counted(edits.lines, 'weekly figure')} that they changed."
    )


def method(plan: JudgedPlan) -> str:
    """Say which weeks were judged and how, and what a reader might otherwise get wrong."""
    weeks, (judged, series) = plan.judged_weeks, plan.share_of_series
    span = " to ".join(dict.fromkeys(map(week_label, (weeks[0], weeks[-1]))))
    said = [
        f"Misses are counted for each SKU, retailer and week, in {span}. The naive forecast is "
        "the mean of the last 26 weeks."
    ]
    if plan.is_replay:
        some = f" for {judged:,} of {series:,} series" if judged < series else ""
        said.append(
            f"No export can be judged {distance(plan.ahead)} yet, so this is what the model would "
            f"have forecast{some}, from earlier weeks only."
        )
    return " ".join(said)
