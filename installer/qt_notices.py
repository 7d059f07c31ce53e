"""Renews licences/inside-qt.txt: `python -m installer.qt_notices QTBASE QTSVG`.

Qt's wheels lack the notices of other people's code in Qt. Its unpacked sources describe that code
in files named qt_attribution.json.
"""

import json
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .notices import INSIDE_QT
from .pruning import QT_MODULES

_SHIPPED = tuple(f"qt{module.lower()}" for module in QT_MODULES)
_NOT_ON_WINDOWS = re.compile(
    r"android|macos|webassembly|wayland|xcb|unix|arm neon|build system|for testing", re.IGNORECASE
)
"""Matches a stated use of code that is in none of the libraries for Windows."""


def text(sources: list[Path]) -> str:
    """Return the parts' copyright notices, grouped so that each licence is given once."""
    parts = defaultdict(list)
    for source in sources:
        for notice, licence in _attributions(source):
            parts[licence].append(notice)
    groups = ["\n\n".join([*notices, licence]) for licence, notices in parts.items()]
    return f"\n\n{'-' * 79}\n\n".join(groups) + "\n"


def _attributions(source: Path) -> Iterator[tuple[str, str]]:
    for file in sorted(source.glob("src/**/qt_attribution.json")):
        for part in _listed(json.loads(file.read_text("utf-8"), strict=False)):
            is_elsewhere = _NOT_ON_WINDOWS.search(part["QtUsage"]) or "wayland" in file.parts
            if is_elsewhere or not part["QDocModule"].startswith(_SHIPPED):
                continue
            holders = _listed(part.get("Copyright") or _read(file.parent / part["CopyrightFile"]))
            own = _listed(part.get("LicenseFiles") or part.get("LicenseFile", []))
            common = re.split(" AND | OR ", part["LicenseId"])
            licences = [file.parent / name for name in own] or [
                source / "LICENSES" / f"{name}.txt" for name in common
            ]
            notice = "\n".join([f"{part['Name']} ({part['LicenseId']})", *holders])
            yield notice, "\n\n".join(map(_read, licences))


def _listed(one_or_more: object) -> list[Any]:
    return one_or_more if isinstance(one_or_more, list) else [one_or_more]


def _read(file: Path) -> str:
    return file.read_text("utf-8").strip("\n")


if __name__ == "__main__":
    INSIDE_QT.write_text(text([Path(folder) for folder in sys.argv[1:]]), "utf-8", newline="\n")
