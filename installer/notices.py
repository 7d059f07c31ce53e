"""One text with the licences of all that is installed beside the app."""

import re
from collections.abc import Iterable
from importlib.metadata import Distribution
from pathlib import Path

from .tools import HERE, BuildError

_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
# Their wheels hold only the commercial terms, and the LGPL is what applies here.
_QT = {"pyside6_essentials", "shiboken6"}
_ICONS = HERE.parent / "resources" / "icons"


def text(python: Path, folders: Iterable[Path]) -> str:
    """Return the licences of the runtime in `python` and of the wheels installed in `folders`."""
    sections = {"Python": [python / "LICENSE.txt"], "Lucide icons": [_ICONS / "LICENSE.txt"]}
    for info in sorted(info for folder in folders for info in folder.glob("*.dist-info")):
        name = info.name.partition("-")[0].lower()
        wheel = Distribution.at(info)
        title = f"{wheel.name} {wheel.version}"
        if name in _QT:
            sections[title] = []
        elif name != "promotool":
            sections[title] = _licence_files(info)
    own = HERE / "licences"
    parts = [_read(own / name) for name in ("preface.txt", "LGPL-3.0.txt", "GPL-3.0.txt")]
    for title, files in sections.items():
        parts.append(f"{'=' * 79}\n{title}\n{'=' * 79}")
        parts += [_read(file) for file in files] or ["Under the LGPL, as set out at the top."]
    return "\n\n".join(parts)


def _licence_files(info: Path) -> list[Path]:
    files = [
        path
        for path in sorted(info.rglob("*"))
        if path.is_file() and _LICENCE_FILE.search(str(path.relative_to(info)))
    ]
    if not files:
        raise BuildError(f"{info.name} holds no licence, so it cannot be passed on as it is.")
    return files


def _read(file: Path) -> str:
    return file.read_text("utf-8", "replace")
