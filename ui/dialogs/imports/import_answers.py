"""The import dialog's boxes, in which the planner says how a file is to be read."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QObject, QSignalBlocker, Signal
from PySide6.QtWidgets import QComboBox

from promotool.domain.schema import WEEK, Kind
from promotool.files.reading import ReadOptions
from promotool.files.reading.options import EVERY_SHEET

from ... import forms

_AUTOMATIC = "Automatic"
_ANSWERS = {
    "encoding": {
        "utf-8": "UTF-8",
        "utf-16": "UTF-16",
        "cp1252": "Western European",
        "cp1250": "Central European",
        "cp1251": "Cyrillic",
        "cp1253": "Greek",
        "cp1254": "Turkish",
        "cp1257": "Baltic",
        "cp850": "Western (DOS)",
        "mac_roman": "Western (Mac)",
        "cp932": "Japanese",
        "gb18030": "Chinese",
    },
    "decimal": {".": "Point: 1,234.5", ",": "Comma: 1.234,5"},
    "date_order": {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"},
    "percent": {"points": "25 is 25%", "fraction": "0.25 is 25%"},
    "week_date": {"start": "The first day", "end": "The last day"},
}
_BOXES = ("sheet", "year", "add_up", *_ANSWERS)
_YEARS_BACK = 30
"""The Year box offers this many years up to the present one: more than any history."""
_YEARS_AHEAD = 3
"""The Year box offers this many coming years, for plans."""


class ImportAnswers(QObject):
    changed = Signal(str)
    """Emitted with the name of the option that the planner changed."""

    def __init__(
        self, ui: "forms.parts.ImportingForm", this_year: int, retailers: Sequence[str]
    ) -> None:
        super().__init__(ui.controls)
        self._ui, self._retailer = ui, ""
        self._boxes: dict[str, QComboBox] = {name: getattr(ui, name) for name in _BOXES}
        years = range(this_year + _YEARS_AHEAD, this_year - _YEARS_BACK, -1)
        self._offer("year", {year: str(year) for year in years})
        for name, answers in _ANSWERS.items():
            self._offer(name, answers)
        ui.add_up.addItem("No, each should be there once", False)
        ui.add_up.addItem("Yes, they are order lines", True)
        ui.retailer.addItems(["", *retailers])
        for name, box in self._boxes.items():
            box.currentIndexChanged.connect(lambda _, name=name: self.changed.emit(name))
        ui.retailer.activated.connect(self._name_retailer)
        if typed := ui.retailer.lineEdit():
            typed.editingFinished.connect(self._name_retailer)

    def options(self, mapping: Mapping[str, str]) -> ReadOptions:
        answers = {name: box.currentData() for name, box in self._boxes.items()}
        return ReadOptions(**answers, mapping=mapping, retailer=self._retailer or None)

    def show(self, options: ReadOptions) -> None:
        self.offer_sheets([options.sheet] if options.sheet and options.sheet != EVERY_SHEET else [])
        for name, box in self._boxes.items():
            with QSignalBlocker(box):
                box.setCurrentIndex(max(0, box.findData(getattr(options, name))))
        self._retailer = options.retailer or ""
        self._ui.retailer.setCurrentText(self._retailer)

    def offer_sheets(self, names: Sequence[str]) -> None:
        self._offer("sheet", {name: name for name in names})

    def ask_about(self, kind: Kind, *, has_retailers: bool) -> None:
        """Enable only the boxes that bear on this file."""
        ui = self._ui
        ui.week_date.setEnabled(WEEK in kind.columns or kind.has("start"))
        ui.add_up.setEnabled(WEEK in kind.columns)
        ui.retailer.setEnabled(kind.has("retailer") and (bool(self._retailer) or not has_retailers))
        if typed := ui.retailer.lineEdit():
            typed.setPlaceholderText("Choose or type a retailer" if ui.retailer.isEnabled() else "")

    def _offer(self, option: str, answers: Mapping[str, str] | Mapping[int, str]) -> None:
        box = self._boxes[option]
        chosen = box.currentData()
        with QSignalBlocker(box):
            box.clear()
            for value, label in [(None, _AUTOMATIC), *answers.items()]:
                box.addItem(label, value)
            box.setCurrentIndex(max(0, box.findData(chosen)))
        box.setEnabled(bool(answers))

    def _name_retailer(self) -> None:
        if (name := self._ui.retailer.currentText().strip()) != self._retailer:
            self._retailer = name
            self.changed.emit("retailer")
