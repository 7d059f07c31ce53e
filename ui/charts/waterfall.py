"""A waterfall chart, which goes from baseline to forecast one driver at a time."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtWidgets import QWidget

from promotool.forecast import Explanation
from promotool.forecast.lift.explanation import ON_PROMOTION
from promotool.forecast.lift.features.drivers import label as driver_label

from .. import formats
from .steps import StepChart

Multipliers = Sequence[tuple[str, float]]

_PRICE_OFF = driver_label("price_off")
_MOST_STEPS = 9
"""More steps than this leave no room for their labels."""


class Waterfall(StepChart):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._in_full = ""
        self.read_out = lambda x, y: self._in_full

    def draw(self, explanation: Explanation) -> None:
        self.begin("Why this consumer forecast")
        whole = _with_constant_folded_in(explanation.multipliers)
        multipliers = _largest(_noticeable(whole))
        levels = explanation.baseline * np.cumprod([1, *(factor for _, factor in multipliers)])
        levels[-1] = explanation.baseline * np.prod([factor for _, factor in whole])
        self.steps = _steps(explanation.baseline, multipliers, levels[-1])
        in_full = _steps(explanation.baseline, whole, levels[-1])
        self._in_full = "\n".join(f"{label}: {figure}" for label, figure in in_full)
        colours = [
            "baseline",
            *("dp" if f >= 1 else "contrast" for _, f in multipliers),
            "consumer",
        ]
        self.draw_steps(levels, colours, (0, max(levels.max(), 1)), totals=True)


def _steps(baseline: float, multipliers: Multipliers, forecast: float) -> list[tuple[str, str]]:
    return [
        ("Baseline", formats.number(baseline)),
        *((label, f"× {formats.factor(factor)}") for label, factor in multipliers),
        ("Forecast", formats.number(forecast)),
    ]


def _with_constant_folded_in(multipliers: Multipliers) -> Multipliers:
    """Fold the model's constant into the first driver, since nobody runs 0% off.

    If that driver is not the price off, the constant is folded in only when it is below 1.
    """
    if len(multipliers) < 2 or multipliers[0][0] != ON_PROMOTION:
        return multipliers
    (_, constant), (label, factor), *rest = multipliers
    if label.startswith(_PRICE_OFF):
        return [(label, constant * factor), *rest]
    return multipliers if constant >= 1 else [(f"Promotion, {label}", constant * factor), *rest]


def _noticeable(multipliers: Multipliers) -> Multipliers:
    """Drop the multipliers that would read 1.00. The tooltip still lists them."""
    return [step for step in multipliers if round(step[1], 2) != 1] or multipliers[:1]


def _largest(multipliers: Multipliers) -> Multipliers:
    """Keep the largest multipliers that fit, in their order, and multiply the rest into one."""
    if len(multipliers) <= _MOST_STEPS:
        return multipliers
    by_size = sorted(multipliers, key=lambda step: abs(step[1] - 1), reverse=True)
    kept, rest = by_size[: _MOST_STEPS - 1], by_size[_MOST_STEPS - 1 :]
    others = (f"{len(rest)} smaller effects", float(np.prod([factor for _, factor in rest])))
    return [*(step for step in multipliers if step in kept), others]
