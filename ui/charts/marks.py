"""Listings and adjustments on a chart of weeks: a dashed line, and a word where there is room."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from promotool.workspace.listings_and_adjustments.marks import Mark

from .. import theme

_MOST_LINES = 16
"""With more marked weeks than this no line is drawn, since they would hide the curves."""
_MOST_LABELS = 6
"""At most this many lines get a label, so that the labels leave the curves clear."""
_MOST_DESCRIBED = 6
"""The read-out of a week lists at most this many marks."""
_LABEL_WIDTH = 0.18
"""The room that a label needs, as a fraction of the chart's width."""


class MarkLines:
    def __init__(self, view: Any) -> None:
        self._view = view
        self._lines = pg.PlotCurveItem(connect="pairs")
        self._labels: list[Any] = []
        view.addItem(self._lines)

    def draw(
        self, marks: Mapping[int, Sequence[Mark]], weeks: range, height: tuple[float, float]
    ) -> None:
        if len(marks) > _MOST_LINES:  # The read-out still has them.
            marks = {}
        colour, edges = theme.colour("warning"), np.array(sorted(marks)) - 0.5
        pen = pg.mkPen(colour, style=Qt.PenStyle.DashLine)
        self._lines.setData(edges.repeat(2), np.tile(height, len(edges)), pen=pen, connect="pairs")
        labelled: list[int] = []
        for week in sorted(marks):
            if not labelled or week - labelled[-1] > _LABEL_WIDTH * len(weeks):
                labelled.append(week)
        while len(self._labels) < min(len(labelled), _MOST_LABELS):
            self._labels.append(label := pg.TextItem())
            self._view.addItem(label)
        for label in self._labels:
            label.hide()
        for label, week in zip(self._labels, labelled, strict=False):
            titles = list(dict.fromkeys(mark.title for mark in marks[week]))
            text = escape(titles[0]) + (" …" if len(titles) > 1 else "")
            label.setHtml(f'<span style="color: {colour.name()}">{text}</span>')
            label.fill = pg.mkBrush(theme.colour("surface"))
            label.setAnchor((int(week > weeks.stop - _LABEL_WIDTH * len(weeks)), 0))
            label.setPos(week - 0.5, height[1])
            label.show()


def described(marks: Sequence[Mark]) -> list[str]:
    lines = [
        f"{mark.sku} at {mark.retailer or 'every retailer'}: {mark.title}"
        + (f" ({mark.reason})" if mark.reason else "")
        for mark in marks
    ]
    return [*lines[:_MOST_DESCRIBED], "…"] if len(lines) > _MOST_DESCRIBED else lines
