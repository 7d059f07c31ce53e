"""Checked copies of a promo file, of which the newest and some older ones are kept."""

import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlite_utils import Database

from promotool.domain import held_files
from promotool.domain.errors import CancelledError, FileError
from promotool.domain.progress import SILENT, Progress

from . import backup_names, migrations
from .backup_names import Backup, of
from .failures import DamagedError, damaged, explained, reaching

KEPT = 10
"""The newest this many backups are kept, which covers some weeks without filling the drive."""
_KEPT_BY_AGE = {"%Y-%m-%d": 3, "%G-W%V": 4, "%Y-%m": 6}
"""So is the last backup of this many days, weeks and months, for a mistake that is noticed late.
Only periods with a backup count, so neither a holiday nor a wrong clock sweeps them away."""

_PAGES_PER_STEP = 10_000
"""A backup holds its lock for this many pages, or 40 MB, at a time."""
_INSTRUCTIONS_PER_STEP = 1_000_000
"""A check hears Cancel after this many of SQLite's instructions, or some hundredths of a second."""


class _StartedOverError(Exception):
    pass


def save(
    connection: sqlite3.Connection, path: Path, occasion: str, progress: Progress = SILENT
) -> None:
    """Make a backup. A copy that fails its check is discarded, so it displaces no good one."""
    with _draft(backup_names.following(path, datetime.now(UTC), occasion), path) as copied:
        _copy_in_steps(connection, copied, path, progress)
        check(copied, path, progress)


def save_before_restore(connection: sqlite3.Connection, path: Path) -> None:
    """Make a backup, or else keep the damaged file under a name that is no backup's."""
    try:
        save(connection, path, "before restore")
    except DamagedError:
        with _draft(backup_names.folder(path) / "damaged.db", path) as copied:
            copy(connection, copied, path)


@contextmanager
def _draft(target: Path, path: Path) -> Iterator[sqlite3.Connection]:
    """Yield an empty database, which becomes `target` if all goes well."""
    unfinished = target.with_name(f"{secrets.token_hex(2)}.part")
    try:
        backup_names.make_folder(path)
        with explained(path), closing(sqlite3.connect(unfinished)) as copied:
            copied.execute("PRAGMA journal_mode = OFF")  # A journal's path would be longer.
            yield copied
        held_files.replace(unfinished, target)
    except OSError as error:
        raise FileError(
            f"No backup could be made in {target.parent} ({error.strerror}). Nothing was changed."
        ) from error
    finally:
        with suppress(OSError):
            held_files.remove(unfinished)


def check(connection: sqlite3.Connection, path: Path, progress: Progress = SILENT) -> None:
    """Read every page, and raise `DamagedError` if one is not as it should be."""
    connection.set_progress_handler(lambda: progress(1), _INSTRUCTIONS_PER_STEP)
    try:
        with explained(path):
            verdict = connection.execute("PRAGMA quick_check(1)").fetchall()
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_INTERRUPT:  # `progress` has raised.
            raise CancelledError from error
        raise
    finally:
        connection.set_progress_handler(None, 0)
    if verdict != [("ok",)]:
        raise damaged(path)


def rotate(path: Path) -> None:
    """Remove the backups that are neither among the newest nor kept for their age."""
    backups = of(path)
    kept = set(backups[:KEPT])
    for period, count in _KEPT_BY_AGE.items():
        last_of: dict[str, Backup] = {}
        for backup in backups:
            last_of.setdefault(f"{backup.at:{period}}", backup)
        kept.update(list(last_of.values())[:count])
    for backup in set(backups) - kept:
        with suppress(OSError):  # Someone has it open; the next rotation removes it.
            held_files.remove(backup.path)


def way_back(path: Path) -> str:
    """Tell the owner of a damaged file which backup is the last good one."""
    for backup in of(path):
        with suppress(FileError), _checked(backup.path):
            return (
                f"The last good backup is of {backup.at.astimezone():%Y-%m-%d %H:%M}: "
                f'"{backup.path.name}" in "{backup.path.parent}". Restore it, or if that fails, '
                "move the file away and put a copy of that backup in its place."
            )
    return "It has no good backup. Ask whoever looks after its drive for an earlier version."


@contextmanager
def _checked(backup: Path) -> Iterator[sqlite3.Connection]:
    with reaching(backup):
        if not backup.is_file():
            raise FileError(f"The backup {backup.name} is no longer there.")
    with explained(backup), closing(sqlite3.connect(backup)) as source:
        migrations.refuse_unknown(Database(source, execute_plugins=False), backup)
        check(source, backup)
        yield source


@contextmanager
def working_copy(backup: Path) -> Iterator[Path]:
    """Give a checked copy of a backup on this PC, to be made ready before it is restored."""
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path = Path(folder, backup.name)
        with _checked(backup) as source, closing(sqlite3.connect(path)) as copied:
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
