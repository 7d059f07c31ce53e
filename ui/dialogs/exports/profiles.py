"""Edits the layout of an export, with example rows that follow each change."""

from dataclasses import replace
from typing import Any, cast

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QCheckBox, QHeaderView, QSpinBox, QTableWidgetItem, QWidget

from promotool.domain.units import UNIT_NAMES
from promotool.files.erp import FIELDS, ExportColumn, ExportProfile, profile_from_template
from promotool.files.erp.business_central import DEFAULT_PACKAGE
from promotool.files.erp.profiles import PERIODS, SHIP_TO, UPLOADS
from promotool.workspace.exports import export_profiles

from ... import forms
from ...document.open_document import OpenDocument
from ...prompts import choosers
from ...tables.columns import TableColumn
from ...widgets.cell_choice import CellChoice
from ..dialog import Dialog
from .export_views import file_columns

# The columns of the table in which the export's columns are edited.
_HEADER = 0
_FIELD = 1
_CONSTANT = 2

# The kinds of file, in the order of their list.
_TEXT = 0
_WORKBOOK = 1
_PACKAGE = 2

_TAB = "Tab"
_TICKS = ("fill_weeks", "whole_plan", "unplanned", "components", "technical_weeks", "skips_past")
_NUMBERS = ("threshold_percent", "threshold_quantity", "frozen_weeks", "first_entry")
"""These settings, like the `_TICKS`, each have a control of the same name."""


class ProfilesDialog(Dialog):
    ui: "forms.parts.ProfilesForm"

    def __init__(self, document: OpenDocument, name: str, parent: QWidget | None = None) -> None:
        super().__init__(document, "profiles", parent)
        ui = self.ui
        self._switches = {"uplift": ui.uplift, "weeks_across": ui.weeks_across}
        self._ticks: dict[str, QCheckBox] = {name: getattr(ui, name) for name in _TICKS}
        self._numbers: dict[str, QSpinBox] = {name: getattr(ui, name) for name in _NUMBERS}
        self._texts = {
            "separator": ui.separator,
            "decimal": ui.decimal,
            "encoding": ui.encoding,
            "date_pattern": ui.date_pattern,
        }
        self._choices = {"upload": ui.upload, "period": ui.period, "unit": ui.unit}
        units = {unit.value: name for unit, name in UNIT_NAMES.items()}
        for box, labels in ((ui.upload, UPLOADS), (ui.period, PERIODS), (ui.unit, units)):
            for value, label in labels.items():
                box.addItem(label, value)
        self.name = name
        """The name of the stored profile that the form was filled from, or was saved as."""
        self._profiles: dict[str, ExportProfile] = {}
        self._seen: dict[str, str] = {}
        self._is_filling = False
        ui.columns.setColumnCount(3)
        ui.columns.setHorizontalHeaderLabels(["Header", "Holds", "Constant value"])
        ui.columns.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        ui.columns.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        for signal in (
            ui.name.textChanged,
            ui.package.textChanged,
            ui.workbook.currentIndexChanged,
            *(box.toggled for box in self._ticks.values()),
            ui.columns.itemChanged,
            *(box.currentTextChanged for box in self._choices.values()),
            *(box.currentTextChanged for box in (self._switches | self._texts).values()),
        ):
            signal.connect(self._show_example)
        ui.profiles.currentTextChanged.connect(self._start_from)
        ui.template.clicked.connect(self._start_from_template)
        ui.add.clicked.connect(self._add_column)
        ui.remove.clicked.connect(self._remove_column)
        ui.up.clicked.connect(lambda: self._move_column(-1))
        ui.down.clicked.connect(lambda: self._move_column(1))
        ui.delete.clicked.connect(self._delete)
        ui.save.clicked.connect(lambda: self.accept_after(self._save))
        ui.dismiss.clicked.connect(self.reject)
        if self.attempt(self._list_profiles):
            self._show_example()

    def _list_profiles(self) -> None:
        workspace, box = self.document.workspace, self.ui.profiles
        self._seen = export_profiles.own(workspace)
        self._profiles = export_profiles.available(workspace)
        with QSignalBlocker(box):
            box.clear()
            box.addItems(list(self._profiles))
            box.setCurrentIndex(max(0, box.findText(self.name)))
        self._start_from(box.currentText())

    def _start_from(self, name: str) -> None:
        self.name = name
        self._fill(self._profiles[name])

    def _start_from_template(self) -> None:
        kinds = "Workbooks and text (*.xlsx *.xls *.csv *.txt);;All files (*)"
        proposed: list[ExportProfile] = []
        path = choosers.to_open(self, "The ERP's template, or an earlier upload", kinds)
        if path and self.attempt(lambda: proposed.append(profile_from_template(path))):
            self.name = ""
            with QSignalBlocker(self.ui.profiles):
                self.ui.profiles.setCurrentIndex(-1)
            self._fill(proposed[0])

    def _fill(self, profile: ExportProfile) -> None:
        ui, self._is_filling = self.ui, True
        ui.name.setText(profile.name)
        ui.workbook.setCurrentIndex(
            _PACKAGE if profile.package else _WORKBOOK if profile.workbook else _TEXT
        )
        ui.package.setText(profile.package or DEFAULT_PACKAGE)
        for name, tick in self._ticks.items():
            tick.setChecked(getattr(profile, name))
        for name, number in self._numbers.items():
            number.setValue(getattr(profile, name))
        ui.caveat.setPlainText(profile.caveat)
        for name, box in self._switches.items():
            box.setCurrentIndex(getattr(profile, name))
        for name, box in self._choices.items():
            box.setCurrentIndex(box.findData(getattr(profile, name)))
        for name, box in self._texts.items():
            box.setCurrentText(getattr(profile, name).replace("\t", _TAB))
        ui.delete.setEnabled(self.name in self._seen)
        self._is_filling = False
        self._fill_columns(list(profile.columns), 0)

    def _fill_columns(self, columns: list[ExportColumn], current: int) -> None:
        table = self.ui.columns
        with QSignalBlocker(table):
            table.setRowCount(0)
            table.setRowCount(len(columns))
            before: QWidget = table
            for row, column in enumerate(columns):
                choice = CellChoice(FIELDS, f"What column {row + 1} holds")
                choice.show_value(column.field)
                choice.currentIndexChanged.connect(self._show_example)
                table.setItem(row, _HEADER, QTableWidgetItem(column.header))
                table.setCellWidget(row, _FIELD, choice)
                table.setItem(row, _CONSTANT, QTableWidgetItem(column.constant))
                QWidget.setTabOrder(before, choice)
                before = choice
        table.setCurrentCell(min(current, len(columns) - 1), _HEADER)
        self._show_example()

    def _item(self, row: int, column: int) -> QTableWidgetItem:
        return cast(QTableWidgetItem, self.ui.columns.item(row, column))

    def _columns(self) -> list[ExportColumn]:
        table = self.ui.columns
        return [
            ExportColumn(
                self._item(row, _HEADER).text().strip(),
                cast(CellChoice, table.cellWidget(row, _FIELD)).currentData(),
                self._item(row, _CONSTANT).text(),
            )
            for row in range(table.rowCount())
        ]

    def _profile(self) -> ExportProfile:
        ui = self.ui
        typed: dict[str, Any] = {name: box.currentText() for name, box in self._texts.items()}
        typed |= {name: bool(box.currentIndex()) for name, box in self._switches.items()}
        typed |= {name: box.currentData() for name, box in self._choices.items()}
        typed |= {name: tick.isChecked() for name, tick in self._ticks.items()}
        typed |= {name: number.value() for name, number in self._numbers.items()}
        kind, package = ui.workbook.currentIndex(), ui.package.text().strip() or DEFAULT_PACKAGE
        profile = ExportProfile(
            ui.name.text().strip(),
            tuple(self._columns()),
            workbook=kind != _TEXT,
            package=package if kind == _PACKAGE else "",
            caveat=ui.caveat.toPlainText().strip(),
            **typed,
        )
        return replace(profile, separator=profile.separator.replace(_TAB, "\t"))

    def _show_example(self) -> None:
        if self._is_filling:
            return
        ui, profile = self.ui, self._profile()
        for box in (ui.separator, ui.decimal, ui.encoding):
            box.setEnabled(not profile.workbook)
        for control in (ui.package, ui.first_entry):
            control.setEnabled(bool(profile.package))
        ui.technical_weeks.setEnabled(not profile.is_monthly)
        with QSignalBlocker(ui.columns):
            for row, column in enumerate(profile.columns):
                item, enabled = self._item(row, _CONSTANT), Qt.ItemFlag.ItemIsEnabled
                is_constant = column.field in ("constant", SHIP_TO)
                item.setFlags(item.flags() | enabled if is_constant else item.flags() & ~enabled)
        ui.example.fill(
            [TableColumn("", [])], empty="The example returns once the fault is corrected."
        )
        example = export_profiles.example
        if self.attempt(
            lambda: ui.example.fill(file_columns(example(self.document.workspace, profile)))
        ):
            ui.notice.say(profile.unfilled, "warning")

    def _add_column(self) -> None:
        table, columns = self.ui.columns, self._columns()
        self._fill_columns([*columns, ExportColumn(f"Column {len(columns) + 1}")], len(columns))
        table.setFocus()
        table.editItem(table.currentItem())

    def _remove_column(self) -> None:
        row = self.ui.columns.currentRow()
        self._fill_columns([c for place, c in enumerate(self._columns()) if place != row], row)

    def _move_column(self, step: int) -> None:
        columns, row = self._columns(), self.ui.columns.currentRow()
        if row >= 0 and 0 <= row + step < len(columns):
            columns.insert(row + step, columns.pop(row))
            self._fill_columns(columns, row + step)

    def _save(self) -> None:
        self.ui.save.setFocus()  # Enters a cell that is still being typed.
        profile = self._profile()
        export_profiles.save(self.document.workspace, profile, self._seen, self.name)
        self.name = profile.name

    def _delete(self) -> None:
        name = self.name
        if self.attempt(lambda: export_profiles.delete(self.document.workspace, name, self._seen)):
            self._list_profiles()
            self.ui.notice.say(f"Deleted {name}. Undo, in the Edit menu, brings it back.", "info")
            self.document.changed.emit()
