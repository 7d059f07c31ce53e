"""An unexpected error goes to a log, and the planner is told so in plain words."""

import logging
import sys
from contextlib import closing, suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

import platformdirs
from PySide6.QtWidgets import QMessageBox, QWidget

from promotool.domain.errors import PromotoolError, in_plain_words

from ..prompts import messages

_LARGEST_LOG = 1_000_000
"""The size in bytes at which the log starts anew, so that it stays small enough to mail."""


def log_path() -> Path:
    return platformdirs.user_log_path("promotool", False) / "errors.log"


def report_in(window: QWidget) -> None:
    def report(_kind: type, error: BaseException, _trace: TracebackType | None) -> None:
        if isinstance(plain := in_plain_words(error), PromotoolError):
            messages.show(window, str(plain))
            return
        _log(error)
        # An error in painting comes back with every repaint: one box is enough.
        if not window.findChild(QMessageBox, "crash"):
            text = (
                "Something went wrong that promotool did not expect. Everything you had entered "
                f"before is saved.\n\nIf it happens again, send this file to support:\n{log_path()}"
            )
            messages.show(window, text, QMessageBox.Icon.Critical).setObjectName("crash")

    sys.excepthook = report


def _log(error: BaseException) -> None:
    from importlib.metadata import version  # slow to load, and seldom needed

    details = {"msg": version("promotool"), "exc_info": (type(error), error, error.__traceback__)}
    with suppress(OSError):
        log_path().parent.mkdir(parents=True, exist_ok=True)
        with closing(RotatingFileHandler(log_path(), "a", _LARGEST_LOG, 1, "utf-8")) as log:
            log.setFormatter(logging.Formatter("%(asctime)s promotool %(message)s"))
            log.emit(logging.makeLogRecord(details))
