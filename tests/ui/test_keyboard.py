"""Every screen and dialog is whole, names its controls, works by keys, and has a manual."""

import re
from collections import Counter
from importlib import import_module
from pkgutil import walk_packages

from clipping import LONG, ROOMS, Clipping, lengthen_names
from planner import column
from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QComboBox,
    QDialog,
    QHeaderView,
    QLabel,
    QLineEdit,
    QMenuBar,
    QPlainTextEdit,
    QScrollBar,
    QTabBar,
    QTabWidget,
    QTextEdit,
    QWidget,
)

from promotool import ui
from promotool.ui import manual
from promotool.ui.charts.calendar.timeline import Timeline
from promotool.ui.charts.card import ChartCard
from promotool.ui.dialogs.dialog import Dialog
from promotool.ui.dialogs.imports.changed_plan import ChangedPlanDialog
from promotool.ui.dialogs.imports.conflicts import ConflictsDialog
from promotool.ui.dialogs.imports.importing import ImportDialog
from promotool.ui.document.navigation import PLACES, Place
from promotool.ui.screens.screen import Screen
from promotool.ui.screens.shoppers.page import Page
from promotool.ui.tables.sheet import Sheet
from promotool.ui.window import command_list
from promotool.workspace import Workspace

INPUTS = (QAbstractSlider, QAbstractSpinBox, QComboBox, QLineEdit, QPlainTextEdit, QTextEdit)
CONTROLS = (*INPUTS, QAbstractButton, QAbstractItemView, ChartCard, Timeline)
_NO_TAB_STOP = (Qt.FocusPolicy.ClickFocus, Qt.FocusPolicy.NoFocus)


def kinds_of(base):
    """The product's classes of this kind, without those that only serve as a base."""
    for module in walk_packages(ui.__path__, f"{ui.__name__}."):
        import_module(module.name)
    found, waiting = set(), [base]
    while waiting:
        kind = waiting.pop()
        waiting += kind.__subclasses__()
        if not kind.__subclasses__() and kind.__module__.startswith(ui.__name__):
            found.add(kind)
    return found


def controls(top):
    """Those in its own window, without the parts that Qt builds them of."""
    return [
        part
        for part in top.findChildren(QWidget)
        if isinstance(part, CONTROLS)
        and part.window() is top
        and not isinstance(part, QHeaderView | QScrollBar)
        and not isinstance(part.parent(), (*INPUTS, QTabBar, QMenuBar, QAbstractItemView))
    ]


def described(part):
    return f"{type(part.parent()).__name__}: {type(part).__name__} {part.objectName()}"


def unnamed(top):
    def name(part):
        return part.accessibleName() or (part.text() if isinstance(part, QAbstractButton) else "")

    shown = (part for part in controls(top) if part.isVisible() or isinstance(part, INPUTS))
    return [f"No name. {described(part)}" for part in shown if not re.search(r"\w", name(part))]


def out_of_reach(planner, top):
    wanted = {part for part in controls(top) if part.isVisible() and part.isEnabled()}
    # A list of other controls needs no stop of its own, and arrows go through radio buttons.
    wanted -= {part for part in wanted if any(map(part.isAncestorOf, wanted - {part}))}
    buttons = (part for part in wanted if isinstance(part, QAbstractButton))
    wanted -= {part for part in buttons if part.autoExclusive() or part.group()}
    # A dialog for quick entry keeps some controls out of Tab's way: they have Alt and a letter.
    aside = {part for part in wanted if part.focusPolicy() in _NO_TAB_STOP}
    wanted -= aside & {label.buddy() for label in top.findChildren(QLabel) if "&" in label.text()}
    wanted -= {part for part in aside if isinstance(part, QAbstractButton) and "&" in part.text()}
    for _ in range(2 * len(wanted) + 9):
        here = top.focusWidget()
        to_its_list = isinstance(here, QLineEdit) and here.objectName() == "sku_search"
        planner.press(
            "F6" if isinstance(here, Sheet) else "Down" if to_its_list and wanted & aside else "Tab"
        )
        wanted.discard(top.focusWidget())
        if not wanted:
            break
    return [f"Out of reach. {described(part)}" for part in wanted]


def shared_letters(top):
    """Alt with an underlined letter must lead to one thing."""
    captions = []
    for part in top.findChildren(QWidget):
        if part.window() is not top or not part.isVisible():
            continue
        if (
            isinstance(part, QAbstractButton) and part.shortcut().toString().startswith("Alt+")
        ) or (isinstance(part, QLabel) and part.buddy()):
            captions.append(part.text())
        elif isinstance(part, QMenuBar):
            captions += [menu.text() for menu in part.actions()]
        elif isinstance(part, QTabBar):
            captions += [part.tabText(tab) for tab in range(part.count())]
    letters = {text: found[1].lower() for text in captions if (found := re.search(r"&(\w)", text))}
    counts = Counter(letters.values())
    return [f"Shared letter. {text}" for text, letter in letters.items() if counts[letter] > 1]


class Walk:
    """Visits every tab of a screen, and every dialog that a command there opens."""

    def __init__(self, planner, clipping):
        self.clipping = clipping
        self.planner, self.faults, self.forms, self._tried = planner, set(), set(), set()
        self.kinds = {type(planner.window.current)}

    def through(self, top, page, form):
        self.forms.add(form)
        self.kinds.add(type(page))
        self._inspect(top, page, form)
        for tabs in page.findChildren(QTabWidget):
            for tab in range(1, tabs.count() * tabs.isVisible()):
                tabs.setCurrentIndex(tab)
                self._inspect(top, page, form)
        header = getattr(page, "header_buttons", None)
        for views in header.findChildren(QComboBox, "view") if header else ():
            for view in range(1, views.count()):
                views.setCurrentIndex(view)
                self._inspect(top, page, form)

    def _inspect(self, top, page, form):
        self.planner.wait()
        faults = [*unnamed(top), *out_of_reach(self.planner, top), *shared_letters(top)]
        faults += self.clipping.anywhere(top)
        self.faults |= {f"{form}: {fault}" for fault in faults}
        for table in page.findChildren(Sheet):
            if table.isVisible() and not table.selectedIndexes():
                table.selectRow(0)
        self.open_dialogs(command_list.of_screen(page), form)

    def open_dialogs(self, commands, form=""):
        kind = self.planner.window.place.kind  # Each kind of record has fields of its own.
        for command in list(commands):
            if command.title.endswith("…") and (form, kind, command.title) not in self._tried:
                self._tried.add((form, kind, command.title))
                self.into(command.run)

    def into(self, opening):
        before = self.planner.dialog
        opening()
        if (dialog := self.planner.dialog) is not before:
            if isinstance(dialog, Dialog):
                self.through(dialog, dialog, dialog.form)
            else:
                self.faults |= self.clipping.anywhere(dialog)
            dialog.reject()


def test_every_screen_and_dialog_is_whole_and_named_and_works_from_the_keyboard(
    launch, trained_file, cli, choose, monkeypatch
):
    choose("")
    lengthen_names(trained_file)
    cli("export", trained_file, "--out", trained_file.with_name("erp.csv"))
    start = launch()
    walk = Walk(start, Clipping(monkeypatch, [LONG]))
    walk.faults |= {*unnamed(start.window), *out_of_reach(start, start.window)}
    walk.faults |= walk.clipping.anywhere(start.window)
    start.window.hide()
    planner = walk.planner = launch(trained_file)
    window = planner.window
    planner.press("Return", "Return")
    sku = window.place
    finished = Place("sku", column(planner.ui.earlier, "Id")[-1], sku.sku)
    for place in (
        Place("promotion", sku.promo_id),
        finished,
        *PLACES,
    ):
        window.go(place)
        walk.through(window, window.current, place.screen)
    window.go(Place("demand_plan"))
    planner.click(planner.ui.what_changed)
    walk.through(window, window.current, "demand_plan")
    walk.open_dialogs(command_list.of_actions(window.ui.menu_bar.actions()))
    walk.into(lambda: window.commands.files.import_all([trained_file.with_name("erp.csv")]))
    walk.into(lambda: ImportDialog(window.document, trained_file.with_name("erp.csv")).open())
    walk.into(lambda: ChangedPlanDialog(window.document, trained_file.with_name("erp.csv")).open())
    walk.into(lambda: ConflictsDialog(window.document, window).open())
    assert not walk.faults, "\n".join(sorted(walk.faults))
    # The pages of Shoppers need a household panel, and are walked in that screen's tests.
    assert (kinds_of(QDialog) | kinds_of(Screen)) - kinds_of(Page) - walk.kinds == set()
    assert walk.forms - manual.TOPICS.keys() == set()


def test_what_an_empty_file_says_on_each_screen_is_whole(launch, tmp_path, monkeypatch):
    Workspace(tmp_path / "new.promo", create=True).close()
    planner, clipping = launch(tmp_path / "new.promo"), Clipping(monkeypatch)
    for place in PLACES:
        planner.window.go(place)
        planner.wait()
        assert not clipping.anywhere(planner.window, ROOMS[:1]), place


def test_a_list_is_sorted_from_its_menu(planner):
    for order in (["P1", "P2", "P3"], ["P3", "P2", "P1"]):
        planner.pick(planner.ui.table, "Sort by", "Start")
        assert column(planner.ui.table, "Id") == order


def test_arrows_read_out_a_chart(planner):
    planner.open_promotion("P1")
    planner.press("F6", "Right", "Right")
    week = planner.ui.grid.cells.headings[3].title.split()[1]
    assert week in planner.ui.chart.accessibleDescription()
    assert "Baseline: 140" in planner.ui.chart.accessibleDescription()
