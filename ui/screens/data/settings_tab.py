"""The Data screen's tab for the settings of the whole file."""

from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QWidget

from promotool.domain.errors import ConflictError
from promotool.domain.planning import Settings
from promotool.workspace import settings

from ... import forms
from ...open_document import OpenDocument


class SettingsTab(QWidget):
    ui: "forms.parts.SettingsTabForm"

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.ui = forms.load("settings_tab", self)
        self.setFocusProxy(self.ui.country)
        self._seen: Settings | None = None

    def serve(self, document: OpenDocument) -> None:
        self._document = document
        self.ui.save.clicked.connect(self._save)

    def present(self) -> None:
        """What has been chosen but not yet saved stays."""
        if self._seen is None:
            self._list_countries()
        if self._seen is None or self._typed() == self._seen:
            self._seen = stored = settings.current(self._document.workspace)
            self.ui.country.setCurrentIndex(self.ui.country.findData(stored.country))
            self.ui.smoothing.setValue(stored.smoothing)

    def _list_countries(self) -> None:
        self.ui.country.addItem("None", "")
        for name, code in sorted((_country(code), code) for code in settings.countries()):
            self.ui.country.addItem(name, code)

    def _typed(self) -> Settings:
        return Settings(round(self.ui.smoothing.value(), 2), self.ui.country.currentData() or "")

    def _save(self) -> None:
        document, typed = self._document, self._typed()

        def save() -> None:
            try:
                settings.save(document.workspace, typed, self._seen or typed)
            except ConflictError:
                self._seen = settings.current(
                    document.workspace
                )  # The message tells what it is now.
                raise
            self._seen = typed

        if document.attempt(save):
            document.tell(
                "The settings are saved. Train (Ctrl+T) to let the model learn with them."
            )


def _country(code: str) -> str:
    return f"{QLocale.territoryToString(QLocale.codeToTerritory(code))} ({code})"
