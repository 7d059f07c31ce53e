"""What the menus do. A dialog's module is imported when it is first asked for."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtGui import QAction, QKeySequence

from promotool.forecast import Model

from .. import formats, forms, manual
from ..dialogs.promo_file import promo_files
from ..document import undoable_work
from ..document.open_document import OpenDocument
from ..jobs.job_bar import TRAINING
from ..jobs.worker_process import in_worker_process
from . import about

_TEXT_FILES = (".csv", ".tsv", ".txt")


class Commands:
    def __init__(self, document: OpenDocument, ui: "forms.parts.WindowForm") -> None:
        self._document, self._ui = document, ui
        self.files = promo_files.PromoFiles(document)
        self._on_file: dict[QAction, Callable[[], object]] = {
            ui.import_action: self.import_rows,
            ui.refresh_action: self._refresh,
            ui.imports_action: self._list_imports,
            ui.train_action: self.train,
            ui.export_action: self._export,
            ui.report_action: self._save_report,
            ui.rebates_action: self._save_rebates,
            ui.restore_action: self._restore,
            ui.promotion_action: self._new_promotion,
            ui.undo_action: lambda: undoable_work.undo(document),
            ui.redo_action: lambda: undoable_work.redo(document),
        }
        always: dict[QAction, Callable[[], object]] = {
            ui.new_action: self.files.create,
            ui.open_action: self.files.choose,
            ui.sample_action: self.files.open_sample,
            ui.quit_action: document.window.close,
            ui.keys_action: lambda: manual.show(document.window, manual.KEYS),
            ui.about_action: lambda: about.show(document.window),
        }
        for action, command in (self._on_file | always).items():
            action.triggered.connect(lambda _=False, run=command: run())
        ui.redo_action.setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])
        ui.file_menu.aboutToShow.connect(self._list_recent)

    def update(self) -> None:
        ui, document = self._ui, self._document
        is_usable = document.has_file and not document.is_lost
        for action in self._on_file:
            action.setEnabled(is_usable)
        if is_usable:
            for action, verb, steps in (
                (ui.undo_action, "&Undo", document.workspace.undo_steps),
                (ui.redo_action, "&Redo", document.workspace.redo_steps),
            ):
                action.setEnabled(bool(steps))
                action.setText(f"{verb}: {formats.caption(steps[-1].label)}" if steps else verb)

    def take(self, *dropped: Path) -> None:
        first, document = dropped[0], self._document
        if first.suffix.lower() == ".promo":
            self.files.open(first)
        elif not document.has_file:
            self.files.create_for(dropped)
        elif len(dropped) == 1 and first.suffix.lower() in _TEXT_FILES:
            self.import_rows(first)
        else:
            self.files.import_all(dropped)

    def import_rows(self, source: Path | None = None) -> None:
        from ..dialogs.imports.opening import open_import

        open_import(self._document, source)

    def _refresh(self) -> None:
        from ..dialogs.imports.importing_files import ImportFilesDialog

        if self._document.is_free():
            ImportFilesDialog(self._document, None).open()

    def _list_imports(self) -> None:
        from ..dialogs.imports.past_imports import PastImportsDialog

        PastImportsDialog(self._document).open()

    def decide_conflicts(self) -> None:
        from ..dialogs.imports.conflicts import ask_about_conflicts

        ask_about_conflicts(self._document)

    def train(self) -> None:
        from promotool.workspace.models import training

        self._document.run(
            TRAINING, in_worker_process(training.train, training.DEFAULT), self._tell_trained
        )

    def _tell_trained(self, model: Model) -> None:
        self._document.tell(
            " ".join([f"Now in use: {model.label}.", model.trained_on, *model.notes])
        )

    def _export(self) -> None:
        from ..dialogs.exports.exporting import ExportDialog

        ExportDialog(self._document).open()

    def _save_report(self) -> None:
        from ..dialogs.exports.monthly_report import ReportDialog

        ReportDialog(self._document).open()

    def _save_rebates(self) -> None:
        from ..dialogs.exports.trade_documents import save_rebates

        save_rebates(self._document)

    def _restore(self) -> None:
        from ..dialogs.promo_file.restoring import RestoreDialog

        RestoreDialog(self._document).open()

    def _new_promotion(self) -> None:
        from ..dialogs.promotions.promotion import PromotionDialog

        PromotionDialog(self._document).open()

    def _list_recent(self) -> None:
        menu = self._ui.recent_menu
        menu.clear()
        for path in promo_files.recent():
            menu.addAction(formats.caption(str(path)), partial(self.files.open, path))
        menu.setEnabled(not menu.isEmpty())
