"""Finds the text in a window that a planner cannot read whole.

What Qt's own widgets write is measured. What the product paints itself (cells, tags, charts) is
overheard while the window is painted, so a new widget is covered without being listed here.
"""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass

from pyqtgraph import AxisItem
from PySide6.QtCore import QEvent, QObject, QPoint, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QFontMetrics, QPainter, QTextDocumentFragment
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractScrollArea,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QDialog,
    QGraphicsView,
    QGroupBox,
    QHeaderView,
    QLabel,
    QLineEdit,
    QListView,
    QTabBar,
    QWidget,
)

from promotool.ui.widgets.elided_box import ElidedBox
from promotool.workspace import Workspace
from promotool.workspace.data_check import renaming

ROOMS = QSize(1280, 650), QSize(1366, 700)
"""What is left for a window on a screen of 1920 x 1080 at 150%, and on one of 1366 x 768."""
LONG = " Sélection Premium Limited Edition (returnable glass)"
"""This is added to a retailer, and to each brand, category and description."""
LEAST_OF_A_NAME = 12
"""Fewer letters than this of a user's own name are a stump."""
LEAST_OF_A_SENTENCE = 40
"""A sentence of the product's may end on hover, once this many letters have said what it is."""
_DISPLAY = Qt.ItemDataRole.DisplayRole
_PADDING = 10
"""In pixels: what the style sheet keeps free beside the text of a header or a list's entry."""
_ROUNDING = 1
"""In pixels: Qt rounds a text's width, and paints a hair over it."""


@dataclass(frozen=True)
class Cut:
    whole: str
    shown: str = ""
    """What is left before the ellipsis. Empty if the text just runs over an edge."""
    hover: str | None = ""
    """None for a chart, whose read-out has tests of its own."""


def lengthen_names(file):
    with Workspace(file) as workspace:
        retailer = renaming.names(workspace, "retailer")[0]
        renaming.rename(workspace, "retailer", retailer, retailer + LONG)
    with closing(sqlite3.connect(file)) as db, db:
        for name in ("description", "brand", "category"):
            db.execute(f"UPDATE products SET {name} = {name} || ?", [LONG])
        db.execute("UPDATE promotions SET description = description || ?", [LONG])


def _lay_out():
    """Let nested layouts settle. Each pass of the event loop reaches one level further."""
    for _ in range(5):
        QApplication.processEvents()


class Clipping(QObject):
    """`names` are the user's own texts, which may be too long for any place."""

    def __init__(self, monkeypatch, names=()):
        super().__init__()
        self._names = names
        self._whole: dict[str, str] = {}
        self._painting: QWidget | None = None
        self._painted: list[tuple[QWidget, Cut]] = []
        elide, draw = QFontMetrics.elidedText, QPainter.drawText

        def elided(metrics, text, *how):
            if (shown := elide(metrics, text, *how)) != text:
                self._whole[shown] = text
            return shown

        def drawn(painter, *what):
            if self._painting is not None and isinstance(what[0], QRect | QRectF):
                self._overhear(painter, QRectF(what[0]), what[1:])
            return draw(painter, *what)

        monkeypatch.setattr(QFontMetrics, "elidedText", elided)
        monkeypatch.setattr(QPainter, "drawText", drawn)

    def anywhere(self, top, rooms=ROOMS):
        """Try a window in each room. A dialog has its own size, which must fit the least."""
        if isinstance(top, QDialog):
            return self.faults(top, ROOMS[0])
        found = set()
        for room in sorted(rooms, key=lambda room: room != top.size()):
            top.setUpdatesEnabled(False)  # It is painted once, when it has been laid out.
            top.resize(room)
            _lay_out()
            top.setUpdatesEnabled(True)
            found |= self.faults(top, room)
        return found

    def faults(self, top, room):
        """Say what is cut off in a window, and whether the window needs more than this room."""
        parts = [p for p in top.findChildren(QWidget) if p.isVisible() and p.window() is top]
        cuts = [(part, cut) for part in parts for cut in (*_in_control(part), *_in_list(part))]
        cuts += self._paint(top, parts)
        found = {
            f'Cut off. {_name(part)}: "{cut.shown}" of "{cut.whole}"'
            for part, cut in cuts
            if not self._is_readable(cut)
        }
        found |= {f"Sticks out. {_name(part)}" for part in parts if _sticks_out(part)}
        size = top.size().expandedTo(top.minimumSizeHint())
        if size.boundedTo(room) != size:
            found.add(f"Does not fit. {size.width()} x {size.height()}")
        return found

    def _is_readable(self, cut):
        if cut.hover is not None and _words(cut.whole) not in _words(cut.hover):
            return False
        is_name = any(name in cut.whole for name in self._names)
        return len(cut.shown.rstrip("…")) >= (LEAST_OF_A_NAME if is_name else LEAST_OF_A_SENTENCE)

    def _paint(self, top, parts):
        """Paint the window, and the far end of each table that scrolls sideways."""
        self._painted = []
        for part in parts:
            part.installEventFilter(self)
            for axis in part.items() if isinstance(part, QGraphicsView) else ():
                if isinstance(axis, AxisItem):
                    axis.picture = None  # It would replay its labels without writing them.
        top.repaint()
        assert self._painting is not None, "The window was not painted."
        for view in parts:
            if (
                isinstance(view, QAbstractItemView)
                and (bar := view.horizontalScrollBar()).maximum()
            ):
                before = bar.value()
                bar.setValue(bar.maximum())
                view.viewport().repaint()
                bar.setValue(before)
        for part in parts:
            part.removeEventFilter(self)
        self._painting = None
        return self._painted

    def eventFilter(self, watched, event):  # noqa: N802
        if event.type() == QEvent.Type.Paint:
            self._painting = watched
        return False

    def _overhear(self, painter, area, what):
        text, flags = (what[-1], int(what[0])) if len(what) > 1 else (what[0], 0)
        if not isinstance(text, str) or not text:
            return
        if text in self._whole:
            hover = _hover(self._painting, area.center().toPoint())
            self._painted.append((self._painting, Cut(self._whole[text], text, hover)))
        elif not flags & Qt.TextFlag.TextDontClip:
            needed = painter.boundingRect(area, flags, text)
            is_too_high = flags & Qt.TextFlag.TextWordWrap and needed.height() > area.height()
            if is_too_high or needed.width() > area.width() + _ROUNDING:
                self._painted.append((self._painting, Cut(text)))


def _words(text):
    if re.match(r"\s*<", text):
        text = QTextDocumentFragment.fromHtml(text).toPlainText()
    return " ".join(text.split())


def _name(part):
    named = part
    while not named.objectName() or named.objectName().startswith("qt_"):
        named = named.parent()
    return f"{type(part).__name__} {named.objectName()}"


def _hover(part, point):
    view = part.parent()
    if isinstance(view, QAbstractItemView) and not isinstance(view, QHeaderView):
        return view.indexAt(point).data(Qt.ItemDataRole.ToolTipRole) or ""
    return part.toolTip() if isinstance(part, QLabel | QAbstractButton) else None


def _sticks_out(part):
    """Whether a text or a control lies partly outside its parent, which cannot be scrolled."""
    parent = part.parentWidget()
    if isinstance(parent.parent(), QAbstractScrollArea) or part.size().isEmpty():
        return False
    is_read = isinstance(part, QLabel | QAbstractButton | QComboBox | QLineEdit)
    return is_read and not parent.rect().contains(part.geometry())


def _shortened(part, text, room, hover) -> Iterator[Cut]:
    metrics = part.fontMetrics()
    if metrics.size(0, text).width() > room + _ROUNDING:
        shown = metrics.elidedText(text, Qt.TextElideMode.ElideRight, room)
        yield Cut(text, shown, hover)


def _in_control(part) -> Iterator[Cut]:
    """Yield the texts that a label, a button or a box has no room for."""
    paints_itself = "paintEvent" in {
        name for kind in type(part).__mro__ if "promotool" in kind.__module__ for name in vars(kind)
    }
    match part:
        case QLabel() if part.text():
            wraps, least = part.wordWrap(), QLabel.minimumSizeHint(part)
            height = part.heightForWidth(part.width()) if wraps else part.fontMetrics().height()
            if height > part.height() or (least.width() > part.width() and not paints_itself):
                yield Cut(_words(part.text()))
        case QAbstractButton() if part.text() and not paints_itself:
            if part.sizeHint().width() > part.width() + _PADDING // 2:
                yield Cut(part.text())
        case QGroupBox():
            yield from _shortened(part, part.title(), part.width() - 2 * _PADDING, "")
        case ElidedBox() if not part.isEditable():
            if part.shown_text != (text := part.currentText()):
                yield Cut(text, part.shown_text, hover=text)
        case QComboBox() if not part.isEditable():
            room = part.width() - 3 * _PADDING  # The arrow takes two of these.
            yield from _shortened(part, part.currentText(), room, "")
        case QLineEdit() if isinstance(part.parent(), QAbstractSpinBox):
            yield from _shortened(part, part.text(), part.width(), "")
        case QLineEdit() if not part.text():
            yield from _shortened(part, part.placeholderText(), part.width() - _PADDING, "")


def _in_list(part) -> Iterator[Cut]:
    """Yield the texts that a row of tabs, a table's header or a list has no room for."""
    match part:
        case QTabBar():
            for tab in filter(part.isTabVisible, range(part.count())):
                area = part.tabRect(tab)
                if not part.rect().contains(QPoint(area.right(), 0)) or area.left() < 0:
                    yield Cut(part.tabText(tab))
        case QHeaderView() if part.orientation() == Qt.Orientation.Horizontal:
            for column in range(part.count()):
                title = part.model().headerData(column, part.orientation(), _DISPLAY) or ""
                if part.textElideMode() != Qt.TextElideMode.ElideNone:
                    title = title.replace("\n", " ")  # Qt shortens two lines as if they were one.
                if not part.isSectionHidden(column):
                    yield from _shortened(part, title, part.sectionSize(column) - _PADDING, "")
        case QListView() if not (part.wordWrap() or part.horizontalScrollBar().isVisible()):
            for row in range(part.model().rowCount(part.rootIndex())):
                index = part.model().index(row, 0)
                hover = index.data(Qt.ItemDataRole.ToolTipRole) or ""
                room = part.viewport().width() - _PADDING
                yield from _shortened(part, index.data() or "", room, hover)
