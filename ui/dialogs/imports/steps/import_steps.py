"""Keeps the steps of the file in the import dialog, and shows their effect on the sheet at once."""

from dataclasses import replace

from PySide6.QtCore import QObject, QPoint, Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QListWidgetItem, QMenu

from promotool.files.reading import ReadOptions
from promotool.files.reading.steps import TAKEN, AllSheets, Step, with_step
from promotool.files.reading.tables.sheet_preview import MarkedSheet, marked
from promotool.workspace.imports.preview import ImportProposal

from .... import formats, forms, theme
from .step_menu import StepMenu

_ADVICE = "Is the sheet not understood? Select a cell, and add a step."
_MOST_LINES = 5
"""The list scrolls if it has more steps than this."""


class ImportSteps(QObject):
    changed = Signal(object)
    """Emitted with the step that was added, removed or restored."""

    def __init__(self, ui: "forms.parts.ImportingForm") -> None:
        super().__init__(ui.controls)
        self._ui = ui
        self._proposal: ImportProposal | None = None
        self._said = ReadOptions()
        """Only its steps count. Once a file is read, the remembered ones are among them."""
        self._recalls = True
        self._listed: list[Step] = []
        ui.add_step.setMenu(menu := QMenu(ui.add_step))
        menu.aboutToShow.connect(lambda: self._fill_menu(menu))
        ui.preview.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        ui.preview.customContextMenuRequested.connect(self._pop_up)
        ui.step_editor.changed.connect(self._show_sheet)
        ui.step_editor.finished.connect(self._add)
        ui.remove_step.clicked.connect(self._remove_or_restore)
        ui.steps.currentRowChanged.connect(self._name_button)
        delete = QShortcut(QKeySequence.StandardKey.Delete, ui.steps)
        delete.setContext(Qt.ShortcutContext.WidgetShortcut)
        delete.activated.connect(self._remove_or_restore)

    def start(self, options: ReadOptions) -> None:
        """Start on a file. Options that have no box of their own become steps."""
        steps = replace(options, retailer=None).all_steps
        self._said = ReadOptions(steps=steps, declined=options.declined)
        self._proposal, self._recalls = None, options.recalls_steps and not steps
        self._ui.step_editor.put_away()
        self._list()

    def added_to(self, options: ReadOptions) -> ReadOptions:
        if self._recalls:
            return options
        said = self._said
        return replace(options, steps=said.steps, declined=said.declined, recalls_steps=False)

    def show(self, proposal: ImportProposal) -> None:
        self._proposal = proposal
        if self._recalls:
            self._said = proposal.options
        self._list()
        self._show_sheet()

    def _add(self, step: Step) -> None:
        declined = tuple(one for one in self._said.declined if one != step)
        self._change(step, with_step(self._said.steps, step), declined)
        self._ui.preview.setFocus()

    def _remove_or_restore(self) -> None:
        if (row := self._ui.steps.currentRow()) < 0:
            return
        step, said = self._listed[row], self._said
        steps, declined = ([s for s in group if s != step] for group in (said.steps, said.declined))
        if step not in (*said.steps, *said.declined):
            declined.append(step)
        self._change(step, tuple(steps), tuple(declined))

    def _change(self, step: Step, steps: tuple[Step, ...], declined: tuple[Step, ...]) -> None:
        self._said, self._recalls = ReadOptions(steps=steps, declined=declined), False
        self._list()
        self._show_sheet()
        self.changed.emit(step)

    @property
    def _found_steps(self) -> list[Step]:
        """The steps that the reader took by itself, as far as the planner leaves them be."""
        found = self._proposal.found.steps if self._proposal else ()
        return [step for step in found if self._said.allows(step) and step not in self._said.steps]

    def _list(self) -> None:
        steps, said = self._ui.steps, self._said
        labels = {step: step.label for step in said.steps}
        labels |= {step: f"Automatic: {step.label}" for step in self._found_steps}
        labels |= {step: f"Removed: {step.label}" for step in said.declined}
        row = min(steps.currentRow(), len(labels) - 1)
        self._listed = list(labels)
        steps.clear()
        for step, label in labels.items():
            item = QListWidgetItem(label, steps)
            item.setToolTip(formats.tooltip(label))
            item.setForeground(theme.colour("muted" if step in said.declined else "text"))
        steps.setCurrentRow(max(row, 0))
        lines = min(len(labels), _MOST_LINES)
        steps.setFixedHeight(lines * max(steps.sizeHintForRow(0), 0) + 2 * steps.frameWidth() + 4)
        self._ui.steps_box.setVisible(bool(labels))

    def _name_button(self, row: int) -> None:
        is_removed = 0 <= row < len(self._listed) and self._listed[row] in self._said.declined
        self._ui.remove_step.setText("Restore" if is_removed else "Remove")

    def _marked(self, proposal: ImportProposal, draft: Step | None = None) -> MarkedSheet:
        steps = (*self._found_steps, *self._said.steps)
        return marked(proposal.found.top, with_step(steps, draft) if draft else steps)

    def _show_sheet(self) -> None:
        ui, proposal = self._ui, self._proposal
        ui.step_bar.setVisible(ui.step_editor.isHidden())
        ui.add_step.setEnabled(bool(proposal and proposal.found.top.rows))
        if proposal is None:
            ui.preview.show_sheet(MarkedSheet(), {})
            ui.step_advice.setText("")
            return
        sheet = self._marked(proposal, ui.step_editor.step)
        is_current = proposal.options.steps == self._said.steps
        ui.preview.show_sheet(sheet, _left_out_by_rules(proposal) if is_current else {})
        taken = [f"the {TAKEN[name]} “{value}”" for name, value in sheet.taken.items() if value]
        ui.step_advice.setText(f"All rows get {', '.join(taken)}." if taken else _ADVICE)

    def _fill_menu(self, menu: QMenu) -> None:
        menu.clear()
        if (proposal := self._proposal) and proposal.found.top.rows:
            sheet, editor = self._marked(proposal), self._ui.step_editor
            offers = StepMenu(proposal.kind, proposal.found, sheet, editor, self._add)
            offers.fill(menu, self._ui.preview.cell, self._said.step(AllSheets))

    def _pop_up(self, point: QPoint) -> None:
        menu = QMenu(self._ui.preview)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._fill_menu(menu)
        menu.popup(self._ui.preview.viewport().mapToGlobal(point))


def _left_out_by_rules(proposal: ImportProposal) -> dict[int, str]:
    """Return why rows go, by their index. With the weeks across, it may be only some cells."""
    balance = proposal.found.balance
    entries = (one for one in balance.entries if one.rows < 0)
    return {place - 1: one.reason for one in entries for place in one.places}
