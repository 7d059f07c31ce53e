"""What the menus do. A dialog's module is imported when it is first asked for."""

from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path
from types import SimpleNamespace

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMessageBox

from promotool.forecast import Model
from promotool.workspace import training

from . import formats, messages, promo_files
from .apart import apart
from .desk import Desk

_KEYS = """\
Enter\topen the promotion or SKU
D\tmark done and open the next
Space\ttick or untick
Alt+←, Alt+→\tback, forward
Ctrl+F\tsearch
Ctrl+1 to 7\tthe places in the side bar
Ctrl+PgDn\tthe next tab
Ctrl+←, Ctrl+→\tmove a promotion in the calendar

In a grid, as in Excel: type over a figure, F2, Tab, Enter, Esc, Ctrl+C, Ctrl+V, Ctrl+Z, Ctrl+Y.
Delete goes back to the model's figure.
Right-click a table to save it for Excel, or a chart to save it as a picture."""


class Commands:
    def __init__(self, desk: Desk, ui: SimpleNamespace) -> None:
        self._desk, self._ui = desk, ui
        self.files = promo_files.PromoFiles(desk)
        information = QMessageBox.Icon.Information
        self._on_file: dict[str, Callable[[], object]] = {
            "import": self.import_rows,
            "train": self.train,
            "export": self._export,
            "rebates": self._save_rebates,
            "restore": self._restore,
            "promotion": self._new_promotion,
            "undo": lambda: desk.attempt(desk.workspace.undo),
            "redo": lambda: desk.attempt(desk.workspace.redo),
        }
        always: dict[str, Callable[[], object]] = {
            "new": self.files.create,
            "open": self.files.choose,
            "sample": self.files.open_sample,
            "quit": desk.window.close,
            "keys": lambda: messages.show(desk.window, _KEYS, information),
            "about": lambda: messages.show(desk.window, _about(), information),
        }
        for name, command in (self._on_file | always).items():
            getattr(ui, f"{name}_action").triggered.connect(lambda _=False, run=command: run())
        ui.redo_action.setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])
        ui.file_menu.aboutToShow.connect(self._list_recent)

    def update(self) -> None:
        ui, desk = self._ui, self._desk
        for name in self._on_file:
            getattr(ui, f"{name}_action").setEnabled(desk.has_file)
        if desk.has_file:
            for action, verb, steps in (
                (ui.undo_action, "&Undo", desk.workspace.undo_steps),
                (ui.redo_action, "&Redo", desk.workspace.redo_steps),
            ):
                action.setEnabled(bool(steps))
                action.setText(f"{verb}: {formats.caption(steps[-1].label)}" if steps else verb)

    def take(self, dropped: Path) -> None:
        if dropped.suffix.lower() == ".promo":
            self.files.open(dropped)
        elif self._desk.has_file:
            self.import_rows(dropped)
        else:
            self._desk.tell("Open or create a promo file first, then drop the file to import.")

    def import_rows(self, source: Path | None = None) -> None:
        from .dialogs.importing import ImportDialog

        ImportDialog(self._desk, source).open()

    def train(self) -> None:
        self._desk.run("Training", apart(training.train, "best"), self._tell_trained)

    def _tell_trained(self, model: Model) -> None:
        self._desk.tell(" ".join([f"Now in use: {model.label}.", model.trained_on, *model.notes]))

    def _export(self) -> None:
        from .dialogs.exporting import ExportDialog

        ExportDialog(self._desk).open()

    def _save_rebates(self) -> None:
        from .paperwork import save_rebates

        save_rebates(self._desk)

    def _restore(self) -> None:
        from .dialogs.restoring import RestoreDialog

        RestoreDialog(self._desk).open()

    def _new_promotion(self) -> None:
        from .dialogs.promotion import PromotionDialog

        PromotionDialog(self._desk).open()

    def _list_recent(self) -> None:
        menu = self._ui.recent_menu
        menu.clear()
        for path in promo_files.recent():
            menu.addAction(formats.caption(str(path)), partial(self.files.open, path))
        menu.setEnabled(not menu.isEmpty())


def _about() -> str:
    return (
        f"promotool {version('promotool')}\n\nPromotion forecasting for demand planners, after "
        "the method of Kock (2012). Built with Qt, which is used under the LGPL."
    )
