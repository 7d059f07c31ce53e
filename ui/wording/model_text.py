"""What a model has learnt, in a planner's words."""

from promotool.domain.wording import counted
from promotool.forecast import Model
from promotool.forecast.baseline.best import BestBaseline, Blend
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
    deepest = max((shares[0] for shares in model.dip.shares.values()), default=0)
    if not deepest:
        return _NOT_SHOWN
    more = ", and more after a deeper discount" if model.dip.depth_slope > 0 else ""
    return f"Up to {formats.percent(deepest)} of the baseline in the next week{more}."


def _names(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return f"{', '.join(names[:_MOST_NAMES])}{more}." if names else "None stands out."
