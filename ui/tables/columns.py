"""A long read-only table whose cells are read from arrays, and sorted and filtered by index."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from PySide6.QtCore import (
    QAbstractTableModel,
    QModelIndex,
    QPersistentModelIndex,
    QRect,
    Qt,
    Signal,
)
from PySide6.QtGui import QFontMetrics, QPainter

from .. import formats

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
SELECTABLE = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
TICKS = (Qt.CheckState.Unchecked, Qt.CheckState.Checked)
MARGIN = 5
"""This many pixels keep a cell's text off its borders."""
_MEASURED_ROWS = 40
"""The texts of about this many rows are measured, since measuring thousands is slow."""
_SHORT_TEXT = 18
"""A text of up to this many letters, such as a date and time, is shown whole."""
_LEAST_LETTERS = 14
"""At least this many letters of a longer text are shown, so that it can be recognised."""
_TEN_DIGITS = 70
"""Widths are chosen for a font in which ten digits take about this many pixels."""


def _as_text(value: Any) -> str:
    return value if isinstance(value, str) else "" if pd.isna(value) else str(value)


def _by_position(values: Any) -> Any:
    return None if values is None else np.asarray(values, dtype=object)


@dataclass
class TableColumn:
    title: str
    values: Any
    """This is anything that numpy takes for an array. Sorting goes by it."""
    text: Callable[[Any], str] = _as_text
    width: int = 0
    """This is the least in pixels. The columns without a width share the space that is left."""
    right: bool = False
    """The values are right-aligned, and saved to a workbook as numbers."""
    tick: bool = False
    colours: Any = None
    """This names for each row a theme colour for its text, or None."""
    saved: Callable[[Any], Any] | None = None
    """This gives what a workbook gets for a value, if that is neither the number nor the text."""
    tones: Any = None
    """This names for each row a `theme.Tone`, if the texts are drawn as tags."""
    tips: Any = None
    """This gives each row a tooltip that says more than its text."""
    paint: Callable[[QPainter, QRect, int], None] | None = None
    """This draws a row's cell in place of its text, as for a small chart."""
    total: str = ""
    """This stands under the column, in the table's row of totals."""
    is_optional: bool = False
    """It shows only where there is room to spare, but is always copied and saved."""
    whole_up_to: int = 0
    """The column grows to this many pixels, if its longest texts need them."""

    def __post_init__(self) -> None:
        plain = isinstance(self.values, list | tuple) and not (self.right or self.tick)
        self.values = np.asarray(self.values, dtype=object if plain else None)
        self.tones, self.tips = (_by_position(each) for each in (self.tones, self.tips))

    def colour(self, row: int) -> str:
        return "text" if self.colours is None else self.colours[row] or "text"

    @cached_property
    def widest_texts(self) -> set[str]:
        """Return what the column must have room for: its extreme figures, or some of its texts."""
        if self.tick or self.paint or not len(self.values):
            return set()
        if self.right and self.values.dtype.kind in "if":
            return {self.text(end.reduce(self.values)) for end in (np.fmin, np.fmax)}
        if self.whole_up_to:
            known = set(self.values[~pd.isna(self.values)].tolist())
            return set(sorted(set(map(self.text, known)), key=len)[-_MEASURED_ROWS:])
        some = self.values[:: len(self.values) // _MEASURED_ROWS + 1]
        texts = map(self.text, some)
        return {t if len(t) <= _SHORT_TEXT else f"{t[:_LEAST_LETTERS]}…" for t in texts}

    def order(self, descending: bool) -> NDArray[np.intp]:
        """Return the rows in sorted order. Blanks come last either way."""
        return np.asarray(self._ranks.sort_values(ascending=not descending, kind="stable").index)

    @cached_property
    def _ranks(self) -> pd.Series:
        values = pd.Series(self.values)
        if pd.api.types.infer_dtype(values) == "string":
            values = values.str.casefold()
        elif values.dtype == object:
            values = values.map(self.text).str.casefold()
        ranks = pd.Series(pd.factorize(values, sort=True)[0])
        return ranks.where(ranks >= 0)

    def for_workbook(self, rows: NDArray[np.intp]) -> list[Any]:
        values = self.values[rows].tolist()
        as_is = (self.right or self.tick) and not self.saved
        return list(values if as_is else map(self.saved or self.text, values))


def whole(column: TableColumn, most: int = 280) -> TableColumn:
    """Return the column at the width that its title and its texts need, up to `most` pixels."""
    return replace(column, width=1, whole_up_to=most)


def font_scale(metrics: QFontMetrics) -> float:
    """Return how much wider a font is than the one that widths are chosen for, if it is."""
    return max(1.0, metrics.horizontalAdvance("0" * 10) / _TEN_DIGITS)


def figures(
    title: str, values: Any, text: Callable[[Any], str] = formats.number, width: int = 90
) -> TableColumn:
    return TableColumn(title, np.asarray(values, dtype=float), text, width, right=True)


def percentages(title: str, fractions: Any, width: int, *, signed: bool = False) -> TableColumn:
    """Return a column that holds 25 for 0.25, so that a workbook gets the figure on screen."""
    write = formats.signed if signed else formats.number
    points = 100 * np.asarray(fractions, float)
    return figures(title, points, lambda value: (text := write(value)) and f"{text}%", width)


def days(title: str, values: Any, width: int = 92) -> TableColumn:
    """Return a column of dates or day numbers."""
    numbers = np.asarray(values, dtype="datetime64[D]").astype(np.int64)
    return TableColumn(title, numbers, formats.day, width, saved=formats.as_date)


def moments(title: str, values: Any, width: int = 128) -> TableColumn:
    return TableColumn(title, values, formats.moment, width, saved=formats.local_time)


class ColumnsModel(QAbstractTableModel):
    ticked = Signal(int, bool)

    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        self.columns: Sequence[TableColumn] = ()
        self.rows: NDArray[np.intp] = np.empty(0, np.intp)
        """These are the rows on show, in their order, as positions in the columns."""
        self._wanted: NDArray[np.bool_] = np.empty(0, bool)
        self._sorting = -1, False

    def fill(self, columns: Sequence[TableColumn], wanted: NDArray[np.bool_] | None) -> None:
        self.beginResetModel()
        self.columns = columns
        count = len(columns[0].values) if columns else 0
        self._wanted = np.full(count, True) if wanted is None else wanted
        column, descending = self._sorting
        sortable = 0 <= column < len(columns)
        order = columns[column].order(descending) if sortable else np.arange(count)
        self.rows = order[self._wanted[order]]
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorting = column, order == Qt.SortOrder.DescendingOrder
        self.fill(self.columns, self._wanted)

    def as_frame(self) -> pd.DataFrame:
        cells = {k: column.for_workbook(self.rows) for k, column in enumerate(self.columns)}
        return pd.DataFrame(cells).set_axis(
            [" ".join(column.title.split()) for column in self.columns], axis=1
        )

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.columns):
            return None
        if role == Role.TextAlignmentRole:
            return RIGHT if self.columns[section].right else LEFT
        return self.columns[section].title if role == Role.DisplayRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        tick = index.isValid() and self.columns[index.column()].tick
        return SELECTABLE | Qt.ItemFlag.ItemIsUserCheckable if tick else SELECTABLE

    def data(self, index: Index, role: int = 0) -> Any:
        answer = _ANSWERS.get(role)
        return answer and answer(self.columns[index.column()], self.rows[index.row()])

    def setData(self, index: Index, value: Any, role: int = 0) -> bool:
        self.ticked.emit(int(self.rows[index.row()]), Qt.CheckState(value) == TICKS[True])
        return False


def _text(column: TableColumn, row: int) -> str:
    return "" if column.tick else column.text(column.values[row])


def _tip(column: TableColumn, row: int) -> str | None:
    if column.tips is not None and column.tips[row]:
        return formats.tooltip(column.tips[row])
    return None if column.right else formats.tooltip(_text(column, row))


_ANSWERS: dict[int, Callable[[TableColumn, int], Any]] = {
    Role.DisplayRole: _text,
    Role.ToolTipRole: _tip,
    Role.CheckStateRole: lambda column, row: (
        TICKS[bool(column.values[row])] if column.tick else None
    ),
}
