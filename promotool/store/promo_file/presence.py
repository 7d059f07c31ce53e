"""Finds out whether a promo file is there, on a drive that may have gone."""

import sqlite3
from contextlib import closing, suppress
from enum import Enum, auto
from pathlib import Path
from stat import S_ISREG

from promotool.domain.errors import FileError, UnreachableError

from .failures import explained, reaching


def is_vacant(path: Path) -> bool:
    """Say whether nothing is there, or only the empty file of an interrupted first save."""
    with reaching(path):
        try:  # From Python 3.14, `exists` would say no to a file that it may not look at.
            status = path.stat()
        except (FileNotFoundError, NotADirectoryError):
            return True
    return S_ISREG(status.st_mode) and status.st_size == 0


def is_there(path: Path) -> bool:
    with suppress(UnreachableError):
        return not is_vacant(path)
    return False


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


class Sight(Enum):
    """What a look at the file has shown."""

    SAME = auto()
    CHANGED = auto()
    REPLACED = auto()
    """It is there, but connections from before this look are of no use."""
    AWAY = auto()


class Lookout:
    """Looks at a promo file through a connection of its own, which never writes or waits."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._connection: sqlite3.Connection | None = None
        self._identity: tuple[int, int] | None = None
        self._version: int | None = None

    def look(self) -> Sight:
        """Say what has happened since the last look. The first one shows a change."""
        path, earlier = self._path, self._connection
        if not is_there(path):
            self.close()
            return Sight.AWAY
        if earlier and (identity(path) != self._identity or has_died(earlier, path)):
            self.close()
        seen, self._version = self._version, None
        try:
            with explained(path):
                if not self._connection:
                    self._connection, self._identity = (
                        sqlite3.connect(path, timeout=0),
                        identity(path),
                    )
                self._version = self._connection.execute("PRAGMA data_version").fetchall()[0][0]
        except UnreachableError:
            self.close()
            return Sight.AWAY
        except FileError:  # It is locked, and the first look after that shows a change.
            pass
        if earlier and earlier is not self._connection:
            return Sight.REPLACED
        return Sight.SAME if self._version in (seen, None) else Sight.CHANGED

    def close(self) -> None:
        if self._connection:
            self._connection.close()
        self._connection = self._version = None
