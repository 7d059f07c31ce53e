"""Keeps the plan as a version, and lists those that have been kept."""

from functools import partial

from PySide6.QtCore import Signal

from promotool.domain.errors import PromotoolError
from promotool.domain.scenarios import FINAL, Scenario
from promotool.domain.weeks import week_label
from promotool.workspace.demand_plan import scenarios, versions
from promotool.workspace.demand_plan.kept_plans import KeptPlan

from ... import forms
from ...document.open_document import OpenDocument
from ...document.undoable_work import undoable
from ...prompts import texts
from ...tables.columns import TableColumn, moments
from ..dialog import Dialog

_EMPTY = "No version has been kept yet.\n\nType a name above, such as Budget, and press Enter."


class VersionsDialog(Dialog):
    ui: "forms.parts.VersionsForm"
    compared = Signal(object)
    """The planner wants to see what has changed since this version."""

    def __init__(self, document: OpenDocument, scenario: Scenario = FINAL) -> None:
        super().__init__(document, "versions")
        ui = self.ui
        self._versions: list[KeptPlan] = []
        ui.name.setMaxLength(versions.LONGEST_NAME)
        ui.name.returnPressed.connect(self._keep)
        ui.keep.clicked.connect(self._keep)
        ui.compare.clicked.connect(self._compare)
        ui.table.opened.connect(self._compare)
        ui.rename.clicked.connect(self._ask_for_name)
        ui.remove.clicked.connect(self._delete)
        ui.close_button.clicked.connect(self.reject)
        ui.table.chosen.connect(self._follow_selection)
        document.changed.connect(self._show)
        self._show()
        ui.scenario.choose(scenario)
        ui.name.setFocus()

    def _show(self) -> None:
        try:
            self._list()
        except PromotoolError as error:
            self.ui.notice.say(str(error))

    def _list(self) -> None:
        ui, workspace = self.ui, self.document.workspace
        self._versions = found = versions.listing(workspace)
        ui.scenario.offer(scenarios.choices(workspace))
        ui.scenario.setVisible(ui.scenario.count() > 1)
        spans = [f"{week_label(one.weeks[0])} to {week_label(one.weeks[-1])}" for one in found]
        columns = [
            TableColumn("Version", [one.name for one in found]),
            moments("Kept", [one.at.isoformat() for one in found], 140),
            TableColumn("By", [one.person for one in found], width=130),
            TableColumn("Weeks", spans, width=160),
        ]
        ui.table.fill(columns, keys=[one.id for one in found], empty=_EMPTY)
        if found and not ui.table.selected_rows():
            ui.table.select(0)
        self._follow_selection()

    @property
    def _selected(self) -> KeptPlan | None:
        return next((self._versions[row] for row in self.ui.table.selected_rows()), None)

    def _follow_selection(self) -> None:
        for button in (self.ui.compare, self.ui.rename, self.ui.remove):
            button.setEnabled(bool(self.ui.table.selected_rows()))

    def _keep(self) -> None:
        name, counting = self.ui.name.text(), self.ui.scenario.scenario.promo_ids
        if not self.ui.job_bar.is_busy:
            work, then = undoable(
                self.document,
                lambda workspace, progress: versions.keep(workspace, name, progress, counting),
                self._kept,
            )
            self.run("Keeping", work, then)

    def _kept(self, version: KeptPlan) -> None:
        self.ui.name.clear()
        self.ui.table.select(self._versions.index(version))
        self.ui.notice.say(f"Kept the plan as {version.name}.", "info")

    def _compare(self) -> None:
        if version := self._selected:
            self.accept()
            self.compared.emit(version)

    def _ask_for_name(self) -> None:
        if version := self._selected:
            texts.ask(self, "New name", partial(self._rename, version), text=version.name)

    def _rename(self, version: KeptPlan, name: str) -> None:
        self.attempt(lambda: versions.rename(self.document.workspace, version, name))
        self.document.changed.emit()

    def _delete(self) -> None:
        if version := self._selected:
            if self.attempt(lambda: versions.delete(self.document.workspace, version)):
                said = f"Deleted {version.name}. Ctrl+Z in the main window brings it back."
                self.ui.notice.say(said, "info")
            self.document.changed.emit()
