"""Rotating copies of a promo file, in a folder beside it."""

import re
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from sqlite_utils import Database

from promotool.domain.errors import FileError
from promotool.domain.progress import SILENT, Progress

from . import migrations
from .failures import backup_folder, damaged, explained

KEPT = 10

_PAGES_PER_STEP = 10_000
_STAMP = "%Y-%m-%d %H.%M.%S.%f"
_NAME = re.compile(r"(\d{4}-\d\d-\d\d \d\d\.\d\d\.\d\d\.\d{6}) (.+)\.promo")


@dataclass(frozen=True)
class Backup:
    path: Path
    at: datetime
    occasion: str


def of(path: Path) -> list[Backup]:
    """The backups of a promo file, newest first."""
    copies = sorted(backup_folder(path).glob("*.promo"), reverse=True)
    return [
        Backup(copy, datetime.strptime(name[1], _STAMP).replace(tzinfo=UTC), name[2])
        for copy in copies
        if (name := _NAME.fullmatch(copy.name))
    ]


def make(connection: sqlite3.Connection, path: Path, occasion: str, progress: Progress) -> None:
    _save(connection, path, occasion, progress)
    _rotate(path)


def restore(connection: sqlite3.Connection, path: Path, backup: Path) -> None:
    if not backup.is_file():
        raise FileError(f"The backup {backup.name} is no longer there.")
    with closing(sqlite3.connect(backup)) as source:
        with explained(backup):
            migrations.refuse_unknown(Database(source, execute_plugins=False), backup)
            if source.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
                raise damaged(backup)
        _save(connection, path, "before restore")
        _copy(source, connection, path)
    _rotate(path)


def _save(
    connection: sqlite3.Connection, path: Path, occasion: str, progress: Progress = SILENT
) -> None:
    target = backup_folder(path) / f"{datetime.now(UTC):{_STAMP}} {occasion}.promo"
    unfinished = target.with_suffix(".part")
    try:
        target.parent.mkdir(exist_ok=True)
        try:
            with explained(path), closing(sqlite3.connect(unfinished)) as copy:
                _copy(connection, copy, path, progress)
            unfinished.replace(target)
        finally:
            unfinished.unlink(missing_ok=True)
    except OSError as error:
        raise FileError(
            f"No backup could be made in {target.parent} ({error.strerror}). Nothing was changed."
        ) from error


def _copy(
    source: sqlite3.Connection, target: sqlite3.Connection, path: Path, progress: Progress = SILENT
) -> None:
    def after_step(status: int, remaining: int, total: int) -> None:
        # Left alone, Python would retry a locked file for ever.
        if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            raise FileError(f"{path.name} is in use by someone else. Try again in a moment.")
        progress(1 - remaining / max(total, 1))

    with explained(path):
        source.backup(target, pages=_PAGES_PER_STEP, progress=after_step)


def _rotate(path: Path) -> None:
    for backup in of(path)[KEPT:]:
        try:
            backup.path.unlink()
        except OSError:
            continue  # Someone has it open; the next rotation removes it.
