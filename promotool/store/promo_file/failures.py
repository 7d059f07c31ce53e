"""SQLite's errors, said in a planner's words."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from promotool.domain.errors import ConflictError, FileError, UnreachableError, unreachable

_LOCKED = "is in use by someone else right now. Nothing was changed; try again in a moment."
_CAUSES = {
    sqlite3.SQLITE_BUSY: _LOCKED,
    sqlite3.SQLITE_LOCKED: _LOCKED,
    sqlite3.SQLITE_READONLY: "is read-only, so the change was not saved. Ask for permission to "
    "write to the file and its folder, or work in a copy.",
    sqlite3.SQLITE_FULL: "could not be saved because the disk is full. Nothing was changed; free "
    "some space and try again.",
    sqlite3.SQLITE_NOTADB: "is not a promo file.",
}
_GONE = "could not be read or written. Nothing was changed; check that its drive is connected"
_CAUSES_OF_LOSS = {
    sqlite3.SQLITE_IOERR: f"{_GONE} and not full.",
    sqlite3.SQLITE_READONLY_DBMOVED: f"{_GONE} and that it was not moved.",
    sqlite3.SQLITE_CANTOPEN: "cannot be opened. Check that its folder exists and that you may "
    "write there.",
}


class DamagedError(FileError):
    """A page of a promo file, or of a backup, is not as SQLite wrote it."""


def damaged(path: Path) -> DamagedError:
    return DamagedError(f"{path.name} is damaged and was left as it is.")


@contextmanager
def reaching(path: Path) -> Iterator[None]:
    """Report any failure to look at the file or its folder as a drive that has gone."""
    try:
        yield
    except OSError as error:
        raise unreachable(path) from error


@contextmanager
def explained(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        extended = getattr(error, "sqlite_errorcode", 0)
        code = extended & 0xFF
        if extended == sqlite3.SQLITE_CONSTRAINT_FOREIGNKEY:
            raise ConflictError(
                "Nothing was changed, because other work in the file depends on this, "
                "or something that it refers to has gone."
            ) from error
        if code == sqlite3.SQLITE_CORRUPT:
            raise damaged(path) from error
        if cause := _CAUSES_OF_LOSS.get(extended) or _CAUSES_OF_LOSS.get(code):
            raise UnreachableError(f"{path.name} {cause}") from error
        if code in _CAUSES:
            raise FileError(f"{path.name} {_CAUSES[code]}") from error
        raise
