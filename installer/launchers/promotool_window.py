"""What the Start menu and a double-click run, under pythonw.exe, which has no console."""

import ctypes
import sys
import tempfile
import traceback
from importlib import import_module
from pathlib import Path

# The Start-menu entry has it too, so that the taskbar shows and pins promotool, not Python.
APP_ID = "promotool.window"

_ERROR_ICON = 0x10
"""Windows' MB_ICONERROR."""


def main(arguments: list[str]) -> int:
    try:
        if sys.platform == "win32":
            ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID(APP_ID)
        application = import_module("promotool.ui.startup.application")
        return int(application.run(Path(arguments[0]) if arguments else None))
    except Exception:
        _report_failure()
        return 1


def _report_failure() -> None:
    """Log the error and show Windows' own message box: Qt may be the very thing that failed."""
    log = Path(tempfile.gettempdir(), "promotool-start.log")
    log.write_text(traceback.format_exc(), "utf-8")
    text = (
        "promotool could not start. Run its setup program again; your promo files are not "
        f"affected.\n\nIf that does not help, send this file to support:\n{log}"
    )
    if sys.platform == "win32":
        ctypes.windll.user32.MessageBoxW(None, text, "promotool", _ERROR_ICON)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
