"""What the replay of the last year's Mondays showed, in a planner's words."""

from promotool.domain.planning import EVERY
from promotool.domain.weeks import week_label
from promotool.domain.wording import counted, first_few
from promotool.forecast import Model
from promotool.forecast.evaluation.replay_scores import ReplayScore, ReplayScores

_NOTICEABLE_SHARE = 0.05
"""A retailer that makes up less than this part of a gap is not worth naming."""


def span(score: ReplayScore) -> str:
    """Name the weeks that a score is for, as the heading of its row."""
    if score.first < score.last:
        return f"Next {score.last} weeks together"
    return "Next week" if score.first == 1 else f"{score.first} weeks ahead"


def verdict(replay: ReplayScores) -> str:
    """Say how next week's forecast did beside the half-year mean, and wherever it lost."""
    first = replay.scores[0]
    said = (
        f"Replayed week by week, the forecast of next week's shipments was {first.wape:.0%} off, "
        f"and the mean of the last half year {first.wape_of_the_mean:.0%}."
    )
    lost = [span(score).lower() for score in replay.scores if not score.beats_the_mean]
    if not lost:
        return f"{said} It beat that mean at every distance."
    if len(lost) == len(replay.scores):
        return f"{said} It did not beat that mean at any distance."
    return f"{said} It did not beat that mean for: {first_few(lost)}."


def method(replay: ReplayScores) -> str:
    last = replay.first_monday + replay.mondays - 1
    return (
        f"On each of {counted(replay.mondays, 'Monday')} from {week_label(replay.first_monday)} to "
        f"{week_label(last)}, the shipments of {replay.series:,} series were forecast from earlier "
        "weeks only. The error is all misses over all that was shipped (WAPE). Direct is the part "
        "of the forecast that now comes from the orders alone, and not from baseline and lift."
    )


def gaps(model: Model) -> str:
    """Say which retailers make up for a short or a large order, and how far."""
    shares = {name: sum(weekly) for name, weekly in model.gap_response.shares.items()}
    named = [
        f"{name} {share:.0%}"
        for name, share in sorted(shares.items(), key=lambda item: -item[1])
        if name != EVERY and share >= _NOTICEABLE_SHARE
    ]
    if not named:
        return (
            "No retailer's later orders have made up for a short or a large one, so an ordinary "
            "gap against the forecast does not move the next weeks."
        )
    return f"Later orders have made up this much of a short or a large one: {first_few(named)}."
