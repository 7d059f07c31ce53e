"""Rotating copies of a promo file, in a folder beside it."""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlite_utils import Database

from promotool.domain.errors import FileError
from promotool.domain.progress import SILENT, Progress

from . import migrations
from .failures import backup_folder, damaged, explained, reaching

KEPT = 10
"""This many backups are kept, which covers some weeks of imports without filling the drive."""

_PAGES_PER_STEP = 10_000
"""A backup holds its lock for this many pages, or 40 MB, at a time."""
_STAMP = "%Y-%m-%d %H.%M.%S.%f"
_NAME = re.compile(r"(?:(\d+) )?(\d{4}-\d\d-\d\d \d\d\.\d\d\.\d\d\.\d{6}) (.+)\.promo")


@dataclass(frozen=True)
class Backup:
    path: Path
    at: datetime
    occasion: str
    number: int = 0
    """This counts up and gives the order, because the clocks of colleagues' PCs may differ."""


class _StartedOverError(Exception):
    pass


def of(path: Path) -> list[Backup]:
    """Return the backups of a promo file, newest first."""
    found = []
    with reaching(path):
        copies = list(backup_folder(path).glob("*.promo"))
    for copy in copies:
        if name := _NAME.fullmatch(copy.name):
            with suppress(ValueError):  # Somebody's own file, named with a day that never was.
                at = datetime.strptime(name[2], _STAMP).replace(tzinfo=UTC)
                found.append(Backup(copy, at, name[3], int(name[1] or 0)))
    return sorted(found, key=lambda backup: (backup.number, backup.at), reverse=True)


def save(
    connection: sqlite3.Connection, path: Path, occasion: str, progress: Progress = SILENT
) -> None:
    number = 1 + max((backup.number for backup in of(path)), default=0)
    target = backup_folder(path) / f"{number:04} {datetime.now(UTC):{_STAMP}} {occasion}.promo"
    unfinished = target.with_suffix(".part")
    try:
        target.parent.mkdir(exist_ok=True)
        try:
            with explained(path), closing(sqlite3.connect(unfinished)) as copied:
                _copy_in_steps(connection, copied, path, progress)
            unfinished.replace(target)
        finally:
            unfinished.unlink(missing_ok=True)
    except OSError as error:
        raise FileError(
            f"No backup could be made in {target.parent} ({error.strerror}). Nothing was changed."
        ) from error


def rotate(path: Path) -> None:
    for backup in of(path)[KEPT:]:
        with suppress(OSError):  # Someone has it open; the next rotation removes it.
            backup.path.unlink()


@contextmanager
def working_copy(backup: Path) -> Iterator[Path]:
    """Give a checked copy of a backup on this PC, to be made ready before it is restored."""
    with reaching(backup):
        if not backup.is_file():
            raise FileError(f"The backup {backup.name} is no longer there.")
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path = Path(folder, backup.name)
        with explained(backup), closing(sqlite3.connect(backup)) as source:
            migrations.refuse_unknown(Database(source, execute_plugins=False), backup)
            if source.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
                raise damaged(backup)
            with closing(sqlite3.connect(path)) as copied:
                copy(source, copied, backup)
        yield path


def copy(source: sqlite3.Connection, target: sqlite3.Connection, path: Path) -> None:
    """Copy a file in one step, which is one transaction on each side."""
    with explained(path):
        source.backup(target, progress=lambda status, *_: _refuse_locked(status, path))


def _copy_in_steps(
    source: sqlite3.Connection, target: sqlite3.Connection, path: Path, progress: Progress
) -> None:
    """Copy a file in steps, between which colleagues can write.

    If one does, SQLite starts over and might never end, so the copy is then made in one step.
    """
    most_copied = 0

    def after_step(status: int, remaining: int, total: int) -> None:
        nonlocal most_copied
        _refuse_locked(status, path)
        if remaining and total - remaining <= most_copied:
            raise _StartedOverError
        most_copied = total - remaining
        progress(most_copied / max(total, 1))

    try:
        source.backup(target, pages=_PAGES_PER_STEP, progress=after_step)
    except _StartedOverError:
        copy(source, target, path)


def _refuse_locked(status: int, path: Path) -> None:
    """Raise an error for a locked file, which Python would otherwise retry for ever."""
    if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
        raise FileError(f"{path.name} is in use by someone else. Try again in a moment.")
