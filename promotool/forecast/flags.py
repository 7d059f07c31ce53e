"""Warnings on a line, in the planner's words."""

import numpy as np

from .drivers import label
from .lift.cases import Cases
from .lookup import Flags, Floats, Ints, positions
from .model import Model
from .promoted import Promoted

OUTGROWN = "The retailer's announced order is more than the whole forecast adds."


def warnings(
    model: Model, promoted: Promoted, cases: Cases, lift_factor: Floats
) -> list[tuple[Ints, str]]:
    """Each warning with the promotion weeks that it is for."""
    footing, empty = promoted.footing, promoted.baseline <= 0
    reasons = {
        "No forecast: this SKU has no history at this retailer. Import its sales or an ERP "
        "baseline, name a reference SKU that sells here, or type the figures.": empty,
        "No current baseline: the forecast rests on this SKU's earlier sales here.": (
            footing.in_out & ~footing.borrowed & ~empty
        ),
        "The lift factor is held at the highest that the history supports.": (
            ~empty & (lift_factor >= model.lift_limits[1] * (1 - 1e-9))
        ),
    }
    if not model.is_starter:
        reasons |= _unseen(model, cases)
    return [(np.flatnonzero(applies), text) for text, applies in reasons.items() if applies.any()]


def _unseen(model: Model, cases: Cases) -> dict[str, Flags]:
    reasons = {}
    for name, (low, high) in model.drivers.numbers.items():
        values, unit = cases.numbers[name], "%" if name == "price_off" else ""
        outside = (values < low - 1e-6) | (values > high + 1e-6)
        if low == high:
            reasons[f"{label(name)} never varied in training, so its effect is unknown."] = outside
        else:
            span = f"{low:.3g}{unit} to {high:.3g}{unit}"
            reasons[f"{label(name)} lies outside the {span} seen in training."] = outside
    for name, seen in model.drivers.choices.items():
        labels = cases.labels[name]
        for value in sorted(set(labels[positions(labels, dict.fromkeys(("", *seen), 0)) < 0])):
            text = f"{label(name, value)} was not seen in training, so it has no effect."
            reasons[text] = labels == value
    return reasons
