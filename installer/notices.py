"""One text with the licences of all that is installed beside the app."""

import re
from collections.abc import Iterable
from importlib.metadata import Distribution
from pathlib import Path

from .pruning import QT_MODULES
from .tools import HERE, BuildError
from .versions import Pair

_OWN = HERE / "licences"
INSIDE_QT = _OWN / "inside-qt.txt"

_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
# Their wheels hold only the commercial terms, and the LGPL is what applies here.
_QT = {"pyside6_essentials", "shiboken6"}
_ICONS = HERE.parent / "resources" / "icons"


def text(python: Path, folders: Iterable[Path], pair: Pair, distributor: str | None) -> str:
    """Return the licences of the runtime in `python` and of the wheels installed in `folders`."""
    sections = {
        "Inside Qt": [INSIDE_QT],
        "Python": [python / "LICENSE.txt"],
        "Lucide icons": [_ICONS / "LICENSE.txt"],
    }
    for info in sorted(info for folder in folders for info in folder.glob("*.dist-info")):
        name = info.name.partition("-")[0].lower()
        wheel = Distribution.at(info)
        title = f"{wheel.name} {wheel.version}"
        if name in _QT:
            sections[title] = []
        elif name != "promotool":
            sections[title] = _licence_files(info)
    parts = [_preface(pair, distributor), _read(_OWN / "LGPL-3.0.txt"), _read(_OWN / "GPL-3.0.txt")]
    for title, files in sections.items():
        parts.append(f"{'=' * 79}\n{title}\n{'=' * 79}")
        parts += [_read(file) for file in files] or ["Under the LGPL, as set out at the top."]
    return "\n\n".join(parts)


def _preface(pair: Pair, distributor: str | None) -> str:
    """Return the notice of Qt, the offer of its source, and how to replace it."""
    return _read(_OWN / "preface.txt").format(
        qt=pair.qt,
        series=pair.qt.rpartition(".")[0],
        modules=", ".join(QT_MODULES),
        python=pair.series,
        distributor=distributor or "the person or organisation that gave you the setup program",
    )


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
