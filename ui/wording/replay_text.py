"""What the replay of the last year's Mondays showed, in a planner's words."""

from promotool.domain.planning import EVERY
from promotool.domain.weeks import week_label
from promotool.domain.wording import counted, first_few
from promotool.forecast import Model
from promotool.forecast.errors.replay_scores import ReplayScore, ReplayScores

_NOTICEABLE_SHARE = 0.05
"""A retailer whose orders answer less than this part of a gap is not worth naming."""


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
    """Say at which retailers a short or a large order is made up, and at which it goes on."""
    shares = model.gap_response.shares.items()
    totals = {name: sum(weekly) for name, weekly in shares if name != EVERY}
    made_up = [
        f"{name} {total:.0%}"
        for name, total in sorted(totals.items(), key=lambda item: -item[1])
        if total >= _NOTICEABLE_SHARE
    ]
    going_on = [name for name, total in totals.items() if total <= -_NOTICEABLE_SHARE]
    said = []
    if made_up:
        said.append(
            f"Later orders make up this much of a short or large one: {first_few(made_up)}."
        )
    if going_on:
        said.append(f"Orders over or under the forecast tend to stay so at {first_few(going_on)}.")
    return " ".join(said) or "An ordinary gap against the forecast has not moved later orders."
