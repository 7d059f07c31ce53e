"""The settings of the whole file."""

from unicodedata import normalize

from PySide6.QtCore import QLocale

from promotool.domain.countries import split
from promotool.domain.errors import ConflictError
from promotool.domain.planning import Settings
from promotool.domain.units import Unit
from promotool.domain.wording import first_few
from promotool.workspace import settings

from ... import forms
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from ..screen import Header, Screen

_SHIPMENT_UNITS = {
    Unit.AS_IMPORTED: "What each retailer's sales suggest",
    Unit.UNITS: "Consumer units",
    Unit.CASES: "Cases",
}


class SettingsScreen(Screen):
    ui: "forms.parts.DataSettingsForm"
    header = Header(note="They belong to the file, so they hold for everyone who opens it")

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        self._seen: Settings | None = None
        self.ui.save.clicked.connect(self._save)
        self.ui.country.currentIndexChanged.connect(self._list_regions)
        self._enable(False)
        document.jobs.start(lambda _: _choices()).succeeded.connect(self._list_choices)

    def present(self, place: Place) -> None:
        """Show the stored settings, unless the planner has changes that are not saved yet."""
        if not self.ui.card.isEnabled():
            return
        if self._seen is None or self._typed() == self._seen:
            self._seen = stored = settings.current(self.document.workspace)
            self._show_country(stored.country)
            self.ui.company.setText(stored.company)
            self.ui.smoothing.setValue(stored.smoothing)
            self.ui.complete_weeks.setValue(stored.complete_weeks)
            if self.ui.currency.findData(stored.currency) < 0:
                self.ui.currency.addItem(stored.currency, stored.currency)
            self.ui.currency.setCurrentIndex(self.ui.currency.findData(stored.currency))
            units = self.ui.shipment_unit
            units.setCurrentIndex(units.findData(stored.shipment_unit))
        in_cases = sorted(self.document.workspace.units.in_cases)
        found = f"Shipments to {first_few(in_cases)} are" if in_cases else "No shipments are"
        self.ui.shipment_unit_note.setText(
            f"Conversions to other units start from this. {found} taken to be in cases."
        )

    def arrive(self) -> None:
        self.ui.company.setFocus()

    def _enable(self, wanted: bool) -> None:
        for part in (self.ui.card, self.ui.save):
            part.setEnabled(wanted)

    def _list_choices(self, choices: tuple[list[str], list[str]]) -> None:
        countries, currencies = choices
        for code in ("", *currencies):
            self.ui.currency.addItem(code or "None", code)
        for unit, label in _SHIPMENT_UNITS.items():
            self.ui.shipment_unit.addItem(label, unit.value)
        self.ui.country.addItem("None", "")
        for name, code in sorted((_country(code), code) for code in countries):
            self.ui.country.addItem(name, code)
        self._enable(True)
        if self.isVisible():
            self.document.changed.emit()
            self.arrive()

    def _list_regions(self) -> None:
        """List the chosen country's regions. Each entry's data is the whole `country` setting."""
        country, box = self.ui.country.currentData() or "", self.ui.region
        box.clear()
        box.addItem("The whole country", country)
        regions = settings.regions(country)
        for code in sorted(regions, key=lambda code: normalize("NFD", regions[code])):
            box.addItem(code if code.endswith(regions[code]) else f"{regions[code]} ({code})", code)
        box.setEnabled(box.count() > 1)

    def _show_country(self, setting: str) -> None:
        """Show the stored country and region, by its code if it has no holiday calendar."""
        self.ui.country.setCurrentIndex(max(self.ui.country.findData(split(setting)[0]), 0))
        if self.ui.region.findData(setting) < 0:
            self.ui.region.addItem(setting, setting)
            self.ui.region.setEnabled(True)
        self.ui.region.setCurrentIndex(self.ui.region.findData(setting))

    def _typed(self) -> Settings:
        boxes = self.ui.region, self.ui.currency, self.ui.shipment_unit
        country, currency, unit = (box.currentData() or "" for box in boxes)
        return Settings(
            round(self.ui.smoothing.value(), 2),
            country,
            currency,
            unit,
            self.ui.company.text().strip(),
            self.ui.complete_weeks.value(),
        )

    def _save(self) -> None:
        document, typed = self.document, self._typed()

        def save() -> None:
            try:
                settings.save(document.workspace, typed, self._seen or typed)
            except ConflictError:
                # The error tells the planner the stored settings, so they count as seen.
                self._seen = settings.current(document.workspace)
                raise
            self._seen = typed

        if document.attempt(save):
            document.tell(
                "The settings are saved. Train (Ctrl+T) to let the model learn with them."
            )


def _choices() -> tuple[list[str], list[str]]:
    """Return the countries and the currencies. It takes too long for a click."""
    countries = settings.countries()
    settings.regions(countries[0])  # The first question about regions loads all the calendars.
    return countries, _currencies()


def _country(code: str) -> str:
    return f"{QLocale.territoryToString(QLocale.codeToTerritory(code))} ({code})"


def _currencies() -> list[str]:
    """Return the ISO codes of the currencies that are in use in any country."""
    everywhere = (
        QLocale.Language.AnyLanguage,
        QLocale.Script.AnyScript,
        QLocale.Country.AnyTerritory,
    )
    code = QLocale.CurrencySymbolFormat.CurrencyIsoCode
    return sorted(
        {place.currencySymbol(code) for place in QLocale.matchingLocales(*everywhere)} - {""}
    )
