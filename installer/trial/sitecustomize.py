"""Runs inside the installed app, before its launcher, while the trial has the window open."""

import atexit
import multiprocessing
import os
import sys
from pathlib import Path

from PySide6.QtGui import QFont
from PySide6.QtWidgets import QApplication

# Otherwise Qt asks WinRT for the desktop's colours, and Wine has no answer.
QApplication.setDesktopSettingsAware(False)
QApplication.setFont(QFont("Liberation Sans", 9))  # That left it without the desktop's font.


def start_worker() -> None:
    """Start a worker process that leaves a folder, as proof that this launcher can start one."""
    proof = Path.home() / f"worker of {Path(sys.executable).stem}"
    worker = multiprocessing.get_context("spawn").Process(target=os.mkdir, args=(proof,))
    worker.start()
    worker.join()


if "--multiprocessing-fork" not in sys.orig_argv:
    atexit.register(start_worker)
