"""Where the backups of a promo file lie, and what their names say."""

import hashlib
import os
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import platformdirs

from .failures import reaching

_LONGEST_PATH = 259
"""Windows, as most PCs are set up, refuses a path of more characters."""
_LONGEST_FOLDER = 247
"""It refuses to make a folder with a longer path. This leaves room for a name like 0012.promo."""
_NAME = re.compile(
    r"(?:(?P<number>\d+) )?(?P<at>\d{4}-\d\d-\d\d \d\d\.\d\d\.\d\d)(?:\.\d{6})? (?P<occasion>.+)"
    r"|(?P<bare_number>\d{4,})"
)
"""The first release gave no number, and earlier ones gave microseconds."""
_STAMP = "%Y-%m-%d %H.%M.%S"
_NO_OCCASION = "not recorded"


@dataclass(frozen=True)
class Backup:
    path: Path
    at: datetime
    occasion: str
    number: int = 0
    """This counts up and gives the order, because the clocks of colleagues' PCs may differ."""


def folder(path: Path) -> Path:
    """Return the folder for new backups: beside the file, or on this PC if there is no room."""
    beside = _beside(path)
    return beside if _length(beside) <= _LONGEST_FOLDER else _on_this_pc(path)


def make_folder(path: Path) -> None:
    """Make the folder for new backups, but never the file's own, whose drive may be away."""
    folder(path).mkdir(parents=folder(path) != _beside(path), exist_ok=True)


def _beside(path: Path) -> Path:
    return path.with_name(f"{path.name} backups")


def _on_this_pc(path: Path) -> Path:
    digest = hashlib.sha256(os.fsencode(os.path.normcase(path.resolve()))).hexdigest()
    own_folders = platformdirs.user_data_path("promotool", False) / "Backups"
    return own_folders / f"{path.stem[:20]} {digest[:8]}"


def _length(path: Path) -> int:
    return len(os.fsencode(path.absolute()))


def following(path: Path, at: datetime, occasion: str) -> Path:
    """Return the path of the next backup. Where a whole name is too long, it is just its number."""
    number = 1 + max((backup.number for backup in of(path)), default=0)
    whole = folder(path) / f"{number:04} {at:{_STAMP}} {occasion}.promo"
    return whole if _length(whole) <= _LONGEST_PATH else whole.with_stem(f"{number:04}")


def of(path: Path) -> list[Backup]:
    """Return the backups of a promo file, newest first."""
    with reaching(path):
        copies = list(folder(path).glob("*.promo"))
    if folder(path) != _beside(path):
        with suppress(OSError):  # A system that allows long paths may have made some there.
            copies += _beside(path).glob("*.promo")
    found = [backup for copy in copies if (backup := _described(copy))]
    return sorted(found, key=lambda one: (one.number, one.at, one.path.name), reverse=True)


def _described(copy: Path) -> Backup | None:
    """Return what a file's name says, or None if it is somebody's own file or has just gone."""
    if name := _NAME.fullmatch(copy.stem):
        with suppress(ValueError, OSError):
            if name["bare_number"]:
                saved = datetime.fromtimestamp(copy.stat().st_mtime, UTC)
                return Backup(copy, saved, _NO_OCCASION, int(name["bare_number"]))
            at = datetime.strptime(name["at"], _STAMP).replace(tzinfo=UTC)
            return Backup(copy, at, name["occasion"], int(name["number"] or 0))
    return None
