"""Takes a file, shows how it is read and what it would change, and then imports it."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QMimeData, QSignalBlocker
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
from promotool.files.reading import Pasted, ReadOptions, Source, write_template
from promotool.workspace.imports import preview
from promotool.workspace.imports.importing import Outcome
from promotool.workspace.imports.preview import Proposal

from .. import choosers, forms
from ..open_document import OpenDocument
from ..tables.columns import Column
from . import import_views as views
from .writing import WritingDialog

_FILES = "Workbooks and text (*.xlsx *.xlsm *.xls *.csv *.tsv *.txt);;All files (*)"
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
}
_OPTIONS = ("sheet", "year", *_ANSWERS)
_YEARS_BACK, _YEARS_AHEAD = 30, 3


class ImportDialog(WritingDialog):
    ui: "forms.parts.ImportingForm"

    def __init__(self, document: OpenDocument, source: Path | None = None) -> None:
        super().__init__(document, "importing")
        self._sources: list[Source] = []
        """The one on show, then those that were dropped with it."""
        self._mapping: dict[str, str] = {}
        self._proposal: Proposal | None = None
        self._history_came = False
        self._offer_choices()
        ui = self.ui
        ui.choose.clicked.connect(self._choose)
        ui.paste.clicked.connect(self._paste)
        QShortcut(QKeySequence.StandardKey.Paste, self).activated.connect(self._paste)
        ui.kind.currentIndexChanged.connect(self._map_afresh)
        for name in _OPTIONS:
            then = self._map_afresh if name == "sheet" else self._read
            getattr(ui, name).currentIndexChanged.connect(then)
        ui.mapping.mapped.connect(self._map)
        ui.skip.toggled.connect(self.update_buttons)
        ui.commit.clicked.connect(self._commit)
        ui.train.clicked.connect(self._train)
        self._take([source] if source else [])

    def _offer_choices(self) -> None:
        ui, this_year = self.ui, self.document.workspace.today.year
        years = range(this_year + _YEARS_AHEAD, this_year - _YEARS_BACK, -1)
        self._offer("year", [(year, str(year)) for year in years])
        for name, answers in _ANSWERS.items():
            self._offer(name, list(answers.items()))
        ui.template.setMenu(menu := QMenu(self))
        for kind in KINDS.values():
            ui.kind.addItem(kind.label, kind.name)
            menu.addAction(f"{kind.label}…", partial(self._save_template, kind))

    def _offer(self, option: str, answers: list[tuple[object, str]]) -> None:
        box = getattr(self.ui, option)
        chosen = box.currentData()
        with QSignalBlocker(box):
            box.clear()
            for value, label in [(None, _AUTOMATIC), *answers]:
                box.addItem(label, value)
            box.setCurrentIndex(max(0, box.findData(chosen)))
        box.setEnabled(bool(answers))

    def _choose(self) -> None:
        if path := choosers.to_open(self, "Import", _FILES):
            self._take([path])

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
        """Start over with these files. Answers given for one file never carry over to the next."""
        if self.is_writing:
            return
        ui = self.ui
        self._sources, self._mapping, self._proposal = sources, {}, None
        ui.source.setText(_describe(sources))
        ui.pages.setCurrentWidget(ui.file_page if sources else ui.start_page)
        if not sources:
            self.attempt(self._list_kinds)
            self.update_buttons()
            ui.choose.setFocus()
            return
        self._offer("sheet", [])
        for name, start in (("kind", -1), *((name, 0) for name in _OPTIONS)):
            with QSignalBlocker(box := getattr(ui, name)):
                box.setCurrentIndex(start)
        ui.mapping.empty()
        for table in (ui.preview, ui.understood, ui.problems, ui.notes):
            table.fill([Column("", [])])
        ui.first_notes.setText("")
        self._count_in_tabs(0, 0)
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

    def _read(self) -> None:
        ui, source = self.ui, self._sources[0]
        kind = KINDS.get(ui.kind.currentData())
        answers = {name: getattr(ui, name).currentData() for name in _OPTIONS}
        options = ReadOptions(**answers, mapping=self._mapping)
        self._proposal = None
        ui.outcome.setText("")
        ui.skip.setChecked(False)
        ui.notice.clear()
        job = self.document.start(
            lambda workspace, progress: preview.propose(workspace, source, kind, options, progress)
        )
        ui.job_bar.follow(job, "Reading")
        job.ended.connect(lambda: ui.outcome.setText("Nothing can be imported yet."))
        job.succeeded.connect(self._show)
        job.failed.connect(self._refuse)
        self.update_buttons()

    def _refuse(self, message: str) -> None:
        self.ui.notice.say(views.for_the_window(message))

    def _show(self, proposal: Proposal) -> None:
        ui, found, notes = self.ui, proposal.found, views.notes(proposal)
        self._proposal = proposal
        if len(proposal.kinds) == 1:
            with QSignalBlocker(ui.kind):
                ui.kind.setCurrentIndex(ui.kind.findData(proposal.kind.name))
        self._offer("sheet", [(name, name) for name in found.sheets])
        ui.mapping.fill(proposal.kind, found)
        ui.mapping.setEnabled(len(proposal.kinds) == 1)
        ui.preview.fill(views.file_columns(found), empty="There are no rows under the headers.")
        understood = views.understood_columns(proposal.kind, found)
        ui.understood.fill(understood, empty="No rows can be imported yet.")
        ui.problems.fill(views.problem_columns(found), empty="No row has a problem.")
        ui.notes.fill([Column("Note", notes)], empty="There is nothing to note.")
        ui.first_notes.setText("\n".join(notes))
        self._count_in_tabs(found.bad_rows, len(notes))
        ui.notice.say(views.question(proposal), "warning")
        if proposal.outcome:
            said = " ".join(proposal.outcome.sentences("will be added"))
            ui.outcome.setText(f"{proposal.kind.label}: {said}")
        bad = counted(found.bad_rows, "row")
        ui.skip.setText(f"S&kip the {bad} that cannot be read, and import the rest")
        self.update_buttons()

    def _count_in_tabs(self, bad_rows: int, notes: int) -> None:
        ui = self.ui
        for page, title, count in (
            (ui.problems_page, "Problems", bad_rows),
            (ui.notes_page, "Notes", notes),
        ):
            ui.tabs.setTabText(ui.tabs.indexOf(page), f"{title} ({count:,})" if count else title)
        if bad_rows:
            ui.tabs.setCurrentWidget(ui.problems_page)
        elif ui.tabs.currentWidget() is ui.problems_page:
            ui.tabs.setCurrentIndex(0)

    def update_buttons(self) -> None:
        super().update_buttons()
        ui, proposal = self.ui, self._proposal
        is_readable = bool(proposal and proposal.outcome)
        has_bad_rows = bool(proposal and proposal.found.bad_rows)
        ui.skip.setVisible(is_readable and has_bad_rows)
        may_import = is_readable and (not has_bad_rows or ui.skip.isChecked())
        ui.commit.setEnabled(may_import and not self.is_writing)
        ui.commit.setVisible(bool(self._sources))
        ui.train.setVisible(self._history_came and not self._sources)
        ui.commit.setDefault(bool(self._sources))

    def _commit(self) -> None:
        if proposal := self._proposal:
            skip = self.ui.skip.isChecked()
            self.write(
                "Importing",
                lambda workspace, progress: preview.accept(workspace, proposal, skip, progress),
                partial(self._report, proposal),
            )

    def _report(self, proposal: Proposal, outcome: Outcome) -> None:
        found = proposal.found
        self._history_came |= proposal.kind.name in preview.HISTORY
        said = [f"{found.name} is imported as {proposal.kind.label.lower()}.", *outcome.sentences()]
        if found.bad_rows:
            said.append(f"{counted(found.bad_rows, 'row')} skipped.")
        self._take(self._sources[1:])
        if self._history_came and not self._sources:
            said.append("\nOnce the history and its promotions are in, Train to learn from them.")
        self.ui.notice.say(" ".join(said), "info")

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


def _describe(sources: list[Source]) -> str:
    names = ["Pasted rows" if isinstance(source, Pasted) else source.name for source in sources]
    return ", then ".join(names)
