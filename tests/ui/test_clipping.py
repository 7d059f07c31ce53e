"""The finder of clipped text sees each kind of fault when one is planted, and no other."""

import re

import pytest
from clipping import Clipping
from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import (
    QComboBox,
    QLabel,
    QLineEdit,
    QListWidget,
    QPushButton,
    QTabBar,
    QWidget,
)

from promotool.ui.tables.columns import TableColumn, figures
from promotool.ui.tables.table import Table
from promotool.ui.widgets.elided_box import ElidedBox
from promotool.ui.widgets.elided_label import ElidedLabel

ROOM = QSize(900, 200)
WORDS = "Extra cases after the dip"
NAME = "Hypermarchés du Nord et de la Côte d'Opale"


class Painted(QWidget):
    def paintEvent(self, event):  # noqa: N802
        with QPainter(self) as painter:
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignLeft, WORDS)


def holding(kind, verb, text=WORDS):
    def make(parent):
        getattr(part := kind(parent), verb)(text)
        return part

    return make


def table_of(column):
    def make(parent):
        (table := Table(parent)).fill([column])
        table.horizontalHeader().setStretchLastSection(True)
        table.resizeEvent = lambda _: table.setColumnWidth(0, table.viewport().width())
        return table

    return make


def wrapping(parent):
    return QLabel(f"{WORDS}, " * 4, parent, wordWrap=True)


@pytest.fixture
def faults(qtbot, monkeypatch):
    clipping = Clipping(monkeypatch, [NAME])

    def at_width(make, width, room=ROOM, left=0):
        qtbot.addWidget(top := QWidget(objectName="top"))
        top.resize(ROOM)
        make(top).setGeometry(left, 0, width, 80)
        with qtbot.waitExposed(top):
            top.show()
        return clipping.faults(top, room)

    return at_width


@pytest.mark.parametrize(
    "make",
    [
        *(holding(kind, "setText") for kind in (QLabel, ElidedLabel, QPushButton)),
        *(holding(kind, "addItem") for kind in (QComboBox, ElidedBox)),
        holding(QTabBar, "addTab"),
        holding(QLineEdit, "setPlaceholderText"),
        table_of(TableColumn(WORDS, ["a"])),
        table_of(figures("Adds", [123_456_789_012])),
        wrapping,
        Painted,
    ],
)
def test_the_products_own_words_and_figures_must_be_whole(faults, make):
    assert not faults(make, 800)
    assert any(fault.startswith("Cut off") for fault in faults(make, 90))


@pytest.mark.parametrize(
    "make",
    [
        holding(ElidedLabel, "setText", NAME),
        holding(ElidedBox, "addItem", NAME),
        table_of(TableColumn("To", [NAME])),
    ],
)
def test_a_long_name_may_be_shortened_but_not_to_a_stump(faults, make):
    assert not faults(make, 180)
    assert faults(make, 70)


def test_a_shortened_name_must_be_whole_on_hover(faults):
    def listed(parent):
        part = holding(QListWidget, "addItem", NAME)(parent)
        part.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        return part

    assert faults(listed, 180)


def test_a_window_must_fit_its_room_and_a_button_its_window(faults):
    button = holding(QPushButton, "setText")
    assert faults(button, 300, QSize(900, 199)) == {"Does not fit. 900 x 200"}
    assert faults(button, 300, left=700) == {"Sticks out. QPushButton top"}


def test_no_state_changes_a_font_since_qt_would_not_make_room_for_it(qapp):
    assert not re.findall(
        r"\w:(?:default|checked|selected|hover|focus)[^{]*{[^}]*font", qapp.styleSheet()
    )
