"""The choice of Drafts that the plan is seen with, and the ways to scenarios and versions."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from promotool.domain.scenarios import Scenario
from promotool.workspace.demand_plan import scenarios

from ... import forms
from ...dialogs.demand_plan.scenarios import ScenariosDialog
from ...dialogs.demand_plan.versions import VersionsDialog
from ...document.open_document import OpenDocument


class ScenarioBar(QWidget):
    ui: "forms.parts.ScenarioBarForm"
    compared = Signal(object)
    """The planner wants to see what has changed since this version."""

    def __init__(self, document: OpenDocument, parent: QWidget) -> None:
        super().__init__(parent)
        self.ui, self._document = forms.load("scenario_bar", self), document
        self.ui.scenario.currentIndexChanged.connect(lambda: document.changed.emit())
        self.ui.scenarios.clicked.connect(lambda: document.quietly(self._open_scenarios))
        self.ui.versions.clicked.connect(self._open_versions)

    @property
    def scenario(self) -> Scenario:
        return self.ui.scenario.scenario

    def present(self) -> None:
        self.ui.scenario.offer(scenarios.choices(self._document.workspace))

    def _open_scenarios(self) -> None:
        ScenariosDialog(self._document, self.scenario).open()

    def _open_versions(self) -> None:
        dialog = VersionsDialog(self._document, self.scenario)
        dialog.compared.connect(self.compared)
        dialog.open()
