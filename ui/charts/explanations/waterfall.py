"""A waterfall chart, which goes from baseline to forecast one driver at a time."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from promotool.forecast import Explanation
from promotool.forecast.lift.explanation import ON_PROMOTION
from promotool.forecast.lift.features.drivers import label as driver_label

from ... import formats, theme
from ..card import ChartCard

Multipliers = Sequence[tuple[str, float]]

_PRICE_OFF = driver_label("price_off")
_HIGHEST_ROW = 28
"""In pixels, for a waterfall of few steps."""
_BAR_SHARE = 0.66
"""The part of a row's height that its bar takes."""
_LABEL_SHARE = 0.55
"""The labels take at most this part of the width."""
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class Waterfall(ChartCard):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._rows = _Rows(self)
        self._ui.body.addWidget(self._rows, 1)

    @property
    def steps(self) -> list[tuple[str, str]]:
        """Each bar's label and figure."""
        return _steps(self._rows.baseline, self._rows.fitting(), self._rows.forecast)

    def draw(self, explanation: Explanation) -> None:
        self.begin("Why this consumer forecast")
        rows, whole = self._rows, _with_constant_folded_in(explanation.multipliers)
        rows.baseline, rows.multipliers = explanation.baseline, _noticeable(whole)
        rows.forecast = explanation.baseline * float(np.prod([factor for _, factor in whole]))
        in_full = "\n".join(map(": ".join, _steps(rows.baseline, whole, rows.forecast)))
        self.setToolTip(formats.tooltip(in_full))
        self.setAccessibleDescription(in_full)
        rows.update()


class _Rows(QWidget):
    """A label, a bar and a figure for each step."""

    baseline = 0.0
    multipliers: Multipliers = ()
    forecast = 0.0

    def fitting(self) -> Multipliers:
        """Return as many multipliers as there is room for, between the two totals."""
        return _largest(self.multipliers, max(self.height() // self.fontMetrics().height() - 2, 2))

    def paintEvent(self, event: QPaintEvent) -> None:
        multipliers, metrics = self.fitting(), self.fontMetrics()
        labels, figures = zip(*_steps(self.baseline, multipliers, self.forecast), strict=True)
        levels = np.nan_to_num(self.baseline * np.cumprod([1, *(f for _, f in multipliers)]))
        spans = zip([0, *levels[:-1], 0], [*levels, levels[-1]], strict=True)
        rising = ("dp" if factor >= 1 else "contrast" for _, factor in multipliers)
        colours = ["baseline", *rising, "consumer"]
        shown = [self._shortened(label) for label in labels]
        left = max(map(metrics.horizontalAdvance, shown)) + theme.GAP
        room = self.width() - left - max(map(metrics.horizontalAdvance, figures)) - theme.GAP
        scale, height = room / max(levels.max(), 1), min(self.height() / len(shown), _HIGHEST_ROW)
        with QPainter(self) as painter:
            painter.setPen(theme.colour("text"))
            for place, (start, end) in enumerate(map(sorted, spans)):
                row = QRectF(0, place * height, self.width(), height)
                painter.drawText(row, _LEFT, shown[place])
                painter.drawText(row, _RIGHT, figures[place])
                bar = QRectF(left + start * scale, 0, 0, _BAR_SHARE * height)
                bar.setWidth(max((end - start) * scale, 1))
                bar.moveTop(row.center().y() - bar.height() / 2)
                painter.fillRect(bar, theme.colour(colours[place]))

    def _shortened(self, label: str) -> str:
        """Return a label that is too long without its particulars, such as a holiday's name."""
        metrics, room = self.fontMetrics(), round(_LABEL_SHARE * self.width())
        kept = label if metrics.horizontalAdvance(label) <= room else label.partition(": ")[0]
        return metrics.elidedText(kept, Qt.TextElideMode.ElideRight, room)


def _steps(baseline: float, multipliers: Multipliers, forecast: float) -> list[tuple[str, str]]:
    return [
        ("Baseline", formats.number(baseline)),
        *((label, f"× {formats.factor(factor)}") for label, factor in multipliers),
        ("Model forecast", formats.number(forecast)),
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


def _largest(multipliers: Multipliers, most: int) -> Multipliers:
    """Keep the largest multipliers that fit, in their order, and multiply the rest into one."""
    if len(multipliers) <= most:
        return multipliers
    by_size = sorted(multipliers, key=lambda step: abs(step[1] - 1), reverse=True)
    kept, rest = by_size[: most - 1], by_size[most - 1 :]
    others = (f"{len(rest)} smaller effects", float(np.prod([factor for _, factor in rest])))
    return [*(step for step in multipliers if step in kept), others]
