"""Warnings on a line, in the planner's words."""

import numpy as np

from promotool.domain.arrays import Flags, Floats, Ints, positions

from .features.cases import Features
from .features.drivers import label
from .features.promoted_weeks import PromotedWeeks
from .lift_model import LiftModel

SHARED_DAYS = (
    "Another promotion of this SKU runs on the same days. A day's extra volume counts once, for "
    "the stronger of the two."
)
OVER_ORDERED = "The retailer's announced order is more than the whole forecast adds."


def warnings(
    model: LiftModel, promoted: PromotedWeeks, features: Features, lift_factor: Floats
) -> list[tuple[Ints, str]]:
    """Return each warning with the positions of the promotion weeks that it is for."""
    base, empty = promoted.base, promoted.baseline <= 0
    unlisted = promoted.baselines.history.plan.unlisted[promoted.rows]
    is_unknown = empty & base.lacks_baseline & ~unlisted
    is_guessed = base.lacks_baseline & ~base.borrowed & ~empty
    is_new = promoted.baselines.is_unknown[promoted.series]
    reasons = {
        "No forecast: this SKU has no history at this retailer. Import its sales or an ERP "
        "baseline, name a reference SKU that sells here, or type the figures.": is_unknown,
        "No current baseline: the forecast rests on this SKU's earlier sales here.": (
            is_guessed & ~is_new
        ),
        "No history here: the forecast is a guess from this SKU's sales at other retailers.": (
            is_guessed & is_new
        ),
        "The lift factor is held at the highest that the history supports.": (
            ~empty & (lift_factor >= model.limits[1] * (1 - 1e-9))
        ),
    }
    if not model.is_starter:
        reasons |= _unseen(model, features)
    return [(np.flatnonzero(applies), text) for text, applies in reasons.items() if applies.any()]


def _unseen(model: LiftModel, features: Features) -> dict[str, Flags]:
    """Mark, under the text of their warning, the rows with a driver unlike any in training."""
    reasons = {}
    for name, (low, high) in model.drivers.numbers.items():
        values, unit = features.numbers[name], "%" if name == "price_off" else ""
        outside = (values < low - 1e-6) | (values > high + 1e-6)
        if low == high:
            reasons[f"{label(name)} never varied in training, so its effect is unknown."] = outside
        else:
            span = f"{low:.3g}{unit} to {high:.3g}{unit}"
            reasons[f"{label(name)} lies outside the {span} seen in training."] = outside
    for name, seen in model.drivers.choices.items():
        labels = features.labels[name]
        for value in sorted(set(labels[positions(labels, dict.fromkeys(("", *seen), 0)) < 0])):
            text = f"{label(name, value)} was not seen in training, so it has no effect."
            reasons[text] = labels == value
    return reasons
