"""What a model has learnt, in a planner's words."""

from promotool.domain.wording import counted
from promotool.forecast import Model
from promotool.forecast.baseline.best import BestBaseline, Blend
from promotool.forecast.earlier_formats import ThreeWeekDip
from promotool.forecast.errors.net_ranges import Share
from promotool.forecast.lift.models.ensemble import Ensemble

from .. import formats

_GROUPS = {"sku": "SKU", "series": "SKU at one retailer"}
_NOT_SHOWN = "Your history does not show it."
_MOST_NAMES = 6
"""This many feasts and events are named and the rest counted, to fit one row."""


def weights_rest_on(ensemble: Ensemble) -> str:
    if not ensemble.promotion_weeks_tried:
        return (
            "The history is too short to try these methods on weeks that they have not seen, so "
            "the weights are the usual ones."
        )
    return (
        f"The weights rest on {counted(ensemble.promotion_weeks_tried, 'promotion week')} in "
        f"{counted(ensemble.calendar_weeks_tried, 'calendar week')}, each forecast from earlier "
        "weeks only. The fewer calendar weeks, the nearer they stay to the usual weights. "
        f"The mix was {formats.percent(ensemble.error)} off there."
    )


def patterns(model: Model) -> dict[str, str]:
    """Return what the model Best found for each pattern that it seeks outside promotions."""
    rule = model.baseline_rule.calendar
    labels = (pattern.label for pattern in (*rule.season.patterns, *rule.season.peaks))
    seasons = dict.fromkeys(_GROUPS.get(label, label) for label in labels)
    return {
        "Level": _level(model),
        "Growth": _growth(model),
        "Season": f"By {', '.join(seasons)}."
        if seasons
        else "None that repeats from year to year.",
        "Feasts and events": _names(rule.occasions.with_an_effect()),
        "Time of the month": "Sales follow it." if rule.month_cycle else _NOT_SHOWN,
        "Dip after a promotion": _dip(model),
        "Taken from sisters": _share(model.taken, "comes from the category's other SKUs"),
        "Cannibalization and depth": "A deeper discount takes more."
        if model.pairs.depth_slope.any()
        else _NOT_SHOWN,
    }


def _blend(model: Model) -> Blend | None:
    """Return the blend of the series with sales; None for a model of the first release."""
    rule = model.baseline_rule
    return rule.blends[0] if isinstance(rule, BestBaseline) else None


def _level(model: Model) -> str:
    blend = _blend(model)
    if blend is None:
        return "The latest normal weeks."
    long_run = f"about the last {1 / blend.slow_alpha:.0f} normal weeks"
    mix = f"{formats.percent(blend.slow_weight)} from {long_run}, the rest from the latest few"
    source = {0.0: "From the latest few normal weeks", 1.0: f"From {long_run}"}
    return f"{source.get(round(blend.slow_weight, 2), mix)}. It starts anew after a clear step."


def _growth(model: Model) -> str:
    growth = blend.growth if (blend := _blend(model)) else 0
    if not growth:
        return "Recent growth has not gone on, so it is not projected."
    return f"{formats.percent(growth)} of a SKU's recent growth or decline goes on."


def _dip(model: Model) -> str:
    dip = model.dip
    if isinstance(dip, ThreeWeekDip):
        return "Looked for in three weeks only. Train again to measure a whole quarter."
    weeks = max((int((dip.weekly(category) > 0).sum()) for category in dip.shares), default=0)
    return _share(dip.shares, f"is missed in the next {counted(weeks, 'week')}")


def _share(shares: dict[str, Share], what_happens: str) -> str:
    """Say how large a share of the extra volume is, or else how large it may still be."""
    measured = [share for category, share in shares.items() if category] or [*shares.values()]
    if not measured:
        return "Not measured."
    if most := max(share.value for share in measured):
        start = "Up to " if len(measured) > 1 else ""
        return f"{start}{formats.percent(most)} of the extra volume {what_happens}."
    if possible := round(max(share.high for share in measured), 2):
        return f"{_NOT_SHOWN} Up to {formats.percent(possible)} of the extra volume is possible."
    return _NOT_SHOWN


def _names(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return f"{', '.join(names[:_MOST_NAMES])}{more}." if names else "None stands out."
