"""Finds out whether a promo file is there, on a drive that may have gone."""

import sqlite3
from contextlib import closing
from pathlib import Path
from stat import S_ISREG

from promotool.domain.errors import FileError, UnreachableError

from .failures import reaching


def is_vacant(path: Path) -> bool:
    """Say whether nothing is there, or only the empty file of an interrupted first save."""
    with reaching(path):
        try:  # From Python 3.14, `exists` would say no to a file that it may not look at.
            status = path.stat()
        except (FileNotFoundError, NotADirectoryError):
            return True
    return S_ISREG(status.st_mode) and status.st_size == 0


def vacancy(path: Path) -> FileError:
    """Return the error that says why a vacant file cannot be opened."""
    with reaching(path):
        if path.exists():
            return FileError(f"{path} is empty.")
        if path.parent.exists():
            return FileError(f"{path} does not exist.")
    return UnreachableError(f"{path} does not exist, or its drive is not connected.")


def identity(path: Path) -> tuple[int, int] | None:
    """Return what tells this file from another of the same name, or None if it is away."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino


def answers(connection: sqlite3.Connection) -> bool:
    try:
        connection.execute("PRAGMA data_version").fetchall()
    except sqlite3.Error:
        return False
    return True


def has_died(connection: sqlite3.Connection, path: Path) -> bool:
    """Say whether a connection is dead, and not merely locked out.

    On Windows, SQLite takes a handle that a share has dropped for somebody else's lock. So this
    asks again while a new connection is reading, when no such lock can be there.
    """
    if answers(connection):
        return False
    try:
        with closing(sqlite3.connect(path, timeout=0, isolation_level=None)) as fresh:
            fresh.execute("BEGIN")
            fresh.execute("SELECT count(*) FROM sqlite_schema").fetchall()
            return not answers(connection)
    except sqlite3.Error:
        return False
