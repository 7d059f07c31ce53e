"""Takes a file, shows how it is read and what it would change, and then imports it."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QMimeData, QSignalBlocker, Signal
from PySide6.QtGui import (
    QAction,
    QDragEnterEvent,
    QDropEvent,
    QGuiApplication,
    QKeySequence,
    QShortcut,
)
from PySide6.QtWidgets import QMenu

from promotool.domain.schema import KINDS, Kind
from promotool.domain.wording import counted
from promotool.files.reading import Known, Pasted, ReadOptions, Source, write_template
from promotool.files.reading.steps import AllSheets, HeaderRow, Step
from promotool.workspace.demand_plan import from_workbook
from promotool.workspace.imports import preview
from promotool.workspace.imports.importing import Outcome
from promotool.workspace.imports.preview import ImportProposal
from promotool.workspace.imports.several_files import SUFFIXES, Item

from ... import forms
from ...document.open_document import OpenDocument
from ...prompts import choosers
from ...tables.columns import TableColumn
from ..writing import WritingDialog
from . import import_views as views
from .after_import import AfterImport, about_findings
from .conflicts import ask_about_conflicts
from .import_answers import ImportAnswers
from .steps.import_steps import ImportSteps

_FILES = f"Workbooks and text (*{' *'.join(SUFFIXES)});;All files (*)"
_PROBLEMS_IN_VIEW = 3
"""The list of problems scrolls if it has more rows, to leave room for the sheet above it."""
_SEEN_IN_THE_ROWS = ("week_date", "add_up", "retailer")
"""The options whose effect shows in the rows as understood, to which the dialog then turns."""


class ImportDialog(WritingDialog):
    ui: "forms.parts.ImportingForm"

    answered = Signal(Item)
    """The file with the planner's answers, if the dialog was opened for an `item`."""
    plan_chosen = Signal(Path)
    """A workbook of the saved plan was chosen, of which only the changed cells count."""
    several_chosen = Signal(object)
    """A list of paths to import together. This dialog has closed by then."""

    def __init__(
        self,
        document: OpenDocument,
        source: Path | None = None,
        item: Item | None = None,
        coming: Known | None = None,
    ) -> None:
        """Given an `item`, one of several files, the dialog only collects answers for it.

        `coming` has the codes that the other files will bring in.
        """
        super().__init__(document, "importing")
        self._source: Source | None = None
        self._item, self._coming = item, coming
        self._mapping: dict[str, str] = {}
        self._proposal: ImportProposal | None = None
        self._history_came = False
        self._is_stepping = False
        """Once the planner makes steps on the sheet, nothing takes it out of view."""
        self._report_so_far = ""
        ui, workspace = self.ui, document.workspace
        self._answers = ImportAnswers(ui, workspace.today.year, preview.retailers(workspace))
        self._answers.changed.connect(self._answer)
        self._steps = ImportSteps(ui)
        self._steps.changed.connect(self._take_step)
        ui.template.setMenu(menu := QMenu(self))
        for kind in KINDS.values():
            ui.kind.addItem(kind.label, kind.name)
            menu.addAction(f"{kind.label}…", partial(self._save_template, kind))
        ui.choose.clicked.connect(self._choose)
        ui.choose_folder.clicked.connect(self._choose_folder)
        ui.paste.clicked.connect(self._paste)
        QShortcut(QKeySequence.StandardKey.Paste, self).activated.connect(self._paste)
        ui.kind.currentIndexChanged.connect(self._map_afresh)
        ui.mapping.mapped.connect(self._map)
        ui.skip.toggled.connect(self.update_buttons)
        ui.every_sheet.clicked.connect(self._import_every_sheet)
        ui.commit.clicked.connect(self._hand_back if item else self._commit)
        ui.train.clicked.connect(self._train)
        AfterImport.of(document).checked.connect(self._report_findings)
        if item:
            ui.commit.setText("&Use these answers")
            for button in (ui.choose, ui.choose_folder, ui.paste, ui.template):
                button.hide()
        self._start(item.path if item else source)

    def _choose(self) -> None:
        if path := choosers.to_open(self, "Import", _FILES):
            self._take([path])

    def _choose_folder(self) -> None:
        if folder := choosers.folder_to_open(self, "Import"):
            self._take([folder])

    def _paste(self) -> None:
        copied = QGuiApplication.clipboard().mimeData()
        if copied and (sources := _sources_in(copied)):
            self._take(sources)
        else:
            self.ui.notice.say("Copy the rows in Excel first, with their headers.", "warning")

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(bool(_sources_in(event.mimeData())))

    def dropEvent(self, event: QDropEvent) -> None:
        self._take(_sources_in(event.mimeData()))

    def _take(self, sources: list[Source]) -> None:
        if self.is_writing or self._item or not sources:
            return
        paths = [source for source in sources if isinstance(source, Path)]
        if len(paths) > 1 or any(path.is_dir() for path in paths):
            self._import_all(paths)
        else:
            self._start(sources[0])

    def _import_every_sheet(self) -> None:
        if isinstance(self._source, Path):
            self._import_all([self._source])

    def _import_all(self, paths: list[Path]) -> None:
        self.accept()
        self.several_chosen.emit(paths)

    def _start(self, source: Source | None) -> None:
        """Start on a file, or go back to the first page. Earlier answers do not carry over."""
        ui, item = self.ui, self._item
        if isinstance(source, Path) and not item and from_workbook.is_saved_plan(source):
            self.accept()
            self.plan_chosen.emit(source)
            return
        options = item.options if item else ReadOptions()
        self._source, self._mapping, self._proposal = source, dict(options.mapping), None
        self._is_stepping = False
        ui.source.setText(
            "Pasted rows" if isinstance(source, Pasted) else source.name if source else ""
        )
        ui.pages.setCurrentWidget(ui.file_page if source else ui.start_page)
        if not source:
            self.attempt(self._list_kinds)
            self.update_buttons()
            ui.choose.setFocus()
            return
        ui.reconciliation_layout.addWidget(ui.reconciliation)  # The last import had it on show.
        self._answers.show(options)
        self._steps.start(options)
        with QSignalBlocker(ui.kind):
            is_known = item and len(item.kinds) == 1
            ui.kind.setCurrentIndex(
                ui.kind.findData(item.kinds[0].name) if item and is_known else -1
            )
        ui.mapping.empty()
        ui.understood.fill([TableColumn("", [])])
        ui.problems.hide()
        ui.notes.hide()
        ui.first_notes.setText("")
        ui.kind.setFocus()
        self._read()

    def _list_kinds(self) -> None:
        self.ui.kinds.fill(views.kind_columns(preview.kinds_held(self.document.workspace)))

    def _map(self, header: str, target: str) -> None:
        self._mapping = preview.reassigned(self._mapping, header, target)
        self._read()

    def _map_afresh(self) -> None:
        self._mapping = {}
        self._read()

    def _answer(self, option: str) -> None:
        if option in _SEEN_IN_THE_ROWS:
            self.ui.tabs.setCurrentWidget(self.ui.understood_page)
        if option == "sheet":
            self._mapping = {}
        self._read()

    def _take_step(self, step: Step) -> None:
        if isinstance(step, HeaderRow):
            self._mapping = {}
        if isinstance(step, AllSheets):
            with QSignalBlocker(self.ui.sheet):
                self.ui.sheet.setCurrentIndex(0)
        self._is_stepping = True
        self._read()

    def _options(self) -> ReadOptions:
        return self._steps.added_to(self._answers.options(self._mapping))

    def _read(self) -> None:
        ui, source = self.ui, self._source
        if source is None:
            return
        kind, options = KINDS.get(ui.kind.currentData()), self._options()
        coming = self._coming
        ui.warnings.clear()
        self._proposal = None
        ui.outcome.setText("")
        ui.reconciliation.fill(None)
        ui.skip.setChecked(False)
        ui.notice.clear()
        job = self.document.start(
            lambda workspace, progress: preview.propose(
                workspace, source, kind, options, progress, coming
            )
        )
        ui.job_bar.follow(job, "Reading")
        job.ended.connect(lambda: ui.outcome.setText("Nothing can be imported yet."))
        job.succeeded.connect(self._show)
        job.failed.connect(self._refuse)
        self.update_buttons()

    def _refuse(self, message: str) -> None:
        self.ui.notice.say(views.for_the_window(message))

    def _show(self, proposal: ImportProposal) -> None:
        ui, found, notes = self.ui, proposal.found, views.notes(proposal)
        self._proposal = proposal
        if len(proposal.kinds) == 1:
            with QSignalBlocker(ui.kind):
                ui.kind.setCurrentIndex(ui.kind.findData(proposal.kind.name))
        self._answers.offer_sheets(found.sheets)
        self._answers.ask_about(proposal.kind, has_retailers="retailer" in found.mapping.values())
        ui.mapping.fill(proposal.kind, found)
        ui.mapping.setEnabled(len(proposal.kinds) == 1)
        self._steps.show(proposal)
        figures = proposal.outcome.reconciliation if proposal.outcome else None
        ui.reconciliation.fill(figures, stored="To be stored", empty="Nothing can be imported yet.")
        understood = views.understood_columns(proposal.kind, found)
        ui.understood.fill(understood, empty="No rows can be imported yet.")
        ui.problems.fill(views.problem_columns(found))
        ui.problems.setFixedHeight(ui.problems.height_of_rows(_PROBLEMS_IN_VIEW))
        ui.problems.setVisible(bool(found.problems))
        ui.notes.fill([TableColumn("How it was read", notes)])
        ui.notes.setVisible(bool(notes))
        ui.first_notes.setText("\n".join(notes))
        if found.names_ranges and not (found.bad_rows or self._is_stepping):
            ui.tabs.setCurrentWidget(ui.understood_page)
        ui.notice.say(views.question(proposal), "warning")
        if proposal.outcome:
            said = " ".join(proposal.outcome.sentences("will be added"))
            ui.outcome.setText(f"{proposal.kind.label}: {said}")
            ui.warnings.say("\n".join(views.cautions(proposal)), "warning")
        bad = counted(found.bad_rows, "row")
        ui.skip.setText(f"S&kip the {bad} that cannot be read, and import the rest")
        self.update_buttons()

    def update_buttons(self) -> None:
        super().update_buttons()
        ui, proposal = self.ui, self._proposal
        is_readable = bool(proposal and proposal.outcome)
        has_bad_rows = bool(proposal and proposal.found.bad_rows)
        ui.skip.setVisible(is_readable and has_bad_rows)
        may_import = is_readable and (not has_bad_rows or ui.skip.isChecked())
        ui.commit.setEnabled(may_import and not self.is_writing)
        ui.commit.setVisible(bool(self._source))
        has_sheets = bool(proposal and len(proposal.found.sheets) > 1)
        ui.every_sheet.setVisible(has_sheets and not self._item)
        ui.train.setVisible(self._history_came and not self._source)
        ui.commit.setDefault(bool(self._source))

    def _commit(self) -> None:
        if proposal := self._proposal:
            skip = self.ui.skip.isChecked()
            self.write(
                "Importing",
                lambda workspace, progress: preview.accept(workspace, proposal, skip, progress),
                partial(self._report, proposal),
            )

    def _report(self, proposal: ImportProposal, outcome: Outcome) -> None:
        found = proposal.found
        self._history_came |= proposal.kind.name in preview.HISTORY
        said = [f"{found.name} is imported as {proposal.kind.label.lower()}.", *outcome.sentences()]
        if found.bad_rows:
            said.append(f"{counted(found.bad_rows, 'row')} skipped.")
        self._start(None)
        self.ui.done_title.setText(f"Reconciliation of {found.name}")
        self.ui.done_layout.addWidget(self.ui.reconciliation, 1)
        self.ui.reconciliation.fill(outcome.reconciliation)
        self.ui.pages.setCurrentWidget(self.ui.done_page)
        if self._history_came:
            said.append("\nOnce the history and its promotions are in, Train to learn from them.")
        self._report_so_far = " ".join(said)
        self.ui.notice.say(self._report_so_far, "info")
        AfterImport.of(self.document).check()
        if outcome.conflicts:
            ask_about_conflicts(self.document, self)

    def _report_findings(self, count: int) -> None:
        if count and self._report_so_far and self.ui.notice.text == self._report_so_far:
            self.ui.notice.say(f"{self._report_so_far}\n{about_findings(count)}", "info")

    def _hand_back(self) -> None:
        if self._item and self._proposal:
            options, skip = self._options(), self.ui.skip.isChecked()
            self.answered.emit(Item(self._item.path, (self._proposal.kind,), options, skip))
            self.accept()

    def _train(self) -> None:
        self.accept()
        if action := self.document.window.findChild(QAction, "train_action"):
            action.trigger()

    def _save_template(self, kind: Kind) -> None:
        kinds = "Excel workbook (*.xlsx);;CSV (*.csv)"
        path = choosers.to_save(self, "Save a template", f"{kind.label}.xlsx", kinds)
        if path and self.attempt(lambda: write_template(kind, path)):
            self.ui.notice.say(f"Saved {path}. Fill it in and drop it here.", "info")


def _sources_in(data: QMimeData) -> list[Source]:
    if data.hasUrls():
        return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]
    return [Pasted(data.text())] if data.text().strip() else []
