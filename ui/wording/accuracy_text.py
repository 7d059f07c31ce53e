"""The accuracy screen's verdicts and advice."""

from promotool.domain.wording import counted
from promotool.workspace.accuracy.adjustments import AdjustmentScores
from promotool.workspace.accuracy.past_forecasts import PastForecasts
from promotool.workspace.accuracy.plan_text import distance, effect
from promotool.workspace.accuracy.scoring import Scorecard, ValueAdded

from .. import formats

_ACCOUNT_MANAGERS = {1: "beat", 0: "matched", -1: "did worse than"}


def points(difference: float) -> str:
    """Write the difference between two accuracies in percentage points."""
    return (text := formats.signed(100 * difference, 1)) and f"{text} points"


def verdict(card: Scorecard) -> str:
    if card.hindsight.is_empty:
        return "No promotion that started in this period can be judged."
    volume = "weekly shipments" if card.shipments.edits else "consumer volume"
    score = card.shipments.edits or card.consumer.edits
    if score is None:
        return "You edited none of these lines before their loading began."
    return (
        f"Your edits {effect(score.lead)}: on the {counted(score.lines, 'line')} they "
        f"touched, your forecast of {volume} was {formats.percent(score.person)} accurate and "
        f"the model's {formats.percent(score.model)}. You were closer on {score.won}."
    )


def adjustments(scores: AdjustmentScores) -> str:
    if (score := scores.contest) is None:
        return ""
    late = int(scores.rows["hindsight"].sum())
    hindsight = f" {late} of them {'was' if late == 1 else 'were'} entered after the start."
    return (
        f"Your adjustments {effect(score.lead)}: on the {score.lines} with actuals, the "
        f"baseline was {formats.percent(score.person)} accurate with them and "
        f"{formats.percent(score.model)} without. You were closer on {score.won}."
        + (hindsight if late else "")
    )


def account_managers(score: ValueAdded | None) -> str:
    if score is None:
        return ""
    return (
        f"The account managers {_ACCOUNT_MANAGERS[score.lead]} the model on the "
        f"{counted(score.lines, 'line')} they gave a consumer volume for: "
        f"{formats.percent(score.person)} against {formats.percent(score.model)}."
    )


def left_out(past: PastForecasts) -> str:
    if not past.left_out:
        return ""
    return (
        f"{counted(past.left_out, 'finished line')} left out: exported after loading had "
        "begun, or changed after the export. The whole plan counts their weeks."
    )


def nothing_at(ahead: int) -> str:
    return f"No week of this period has both actuals and a forecast made {distance(ahead)}."


def advice(past: PastForecasts) -> str:
    """Say what to do when there is nothing to judge yet."""
    if past.has_exports:
        return (
            "No exported week has actuals yet.\n\nImport the next week's shipments or sales "
            "(Ctrl+I), and this screen shows who was right."
        )
    return (
        "Nothing has been exported yet.\n\nEach export (Ctrl+E) keeps a snapshot of the plan. A "
        "week later, import the shipments or sales, and this screen shows who was right.\n\nUntil "
        "then, train a model on at least 39 weeks of history to see how it would have done."
    )
