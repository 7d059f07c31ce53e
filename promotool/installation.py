"""What the Windows installer puts beside the program, for the window to find."""

import sys
from pathlib import Path

LICENCES = "Third-party licences.txt"
"""The name of the file with all licences and the offer of Qt's source."""


def licences_file() -> Path | None:
    """Return the installed file of licences, or None if the installer did not install this copy."""
    file = Path(sys.prefix).parent / LICENCES
    return file if file.is_file() else None
