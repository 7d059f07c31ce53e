"""One connection to a promo file: opening it safely, reading, and transactions."""

import sqlite3
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sqlite_utils import Database
from sqlite_utils.db import NoTable, Table
from sqlite_utils.db import quote_identifier as quoted

from promotool.domain import arrays
from promotool.domain.errors import FileError, UnreachableError, unreachable
from promotool.domain.progress import SILENT, Progress

from .promo_file import backups, migrations
from .promo_file.failures import DamagedError, explained, reaching
from .promo_file.presence import has_died, identity, is_vacant, vacancy

__all__ = ["Row", "Store", "is_vacant"]

Row = dict[str, Any]

_LARGEST_CHECKED_AT_OPENING = 16_000_000
"""Checking a file of more bytes than this would delay each start. Damage in a larger file is
reported when the page is read, or by the next backup."""
_SECONDS_IF_POSSIBLE = 0.05
"""Work that can be left for later waits this long for a lock, which outlasts a brief reader."""


class Store:
    """A connection to a promo file, which belongs to the thread that opened it.

    `patience` is the seconds to wait for a lock. A connection dies with its network drive, so after
    such a failure the next use makes a new one. `finish_upgrade` is given an older file and the
    format that it had, in the transaction of its upgrade, to do what SQL cannot.

    With `keep_format` an older file is left as it is, so that older programs can still open it. A
    private copy is upgraded and used instead, and whatever is written to that is lost.
    """

    def __init__(
        self,
        path: Path,
        *,
        create: bool = False,
        patience: float = 30.0,
        finish_upgrade: Callable[["Store", int], None] = lambda *_: None,
        keep_format: bool = False,
    ) -> None:
        self.path = path
        self._keeps_format = keep_format
        self._finish_upgrade = finish_upgrade
        self.is_lost = False
        self._after_commit: list[Callable[[], None]] = []
        self._patience = patience
        self._is_busy = False
        """This is true in the middle of work that must not go on with another connection."""
        is_new = is_vacant(path)
        if is_new and not create:
            raise vacancy(path)
        self._connect(is_new)

    def _connect(self, is_new: bool) -> None:
        with explained(self.path):
            connection = sqlite3.connect(self.path, timeout=self._patience, isolation_level=None)
        self._connection = connection
        try:
            self._prepare(is_new)
            self._identity = identity(self.path)
        except BaseException:
            self.close()
            raise

    def _prepare(self, is_new: bool) -> None:
        with self._explained():
            self._configure()
            if not is_new:
                migrations.refuse_unknown(self.db, self.path)
            if migrations.pending(self.db):
                if self._keeps_format:
                    self._switch_to_copy()
                elif not is_new:
                    self.back_up("before upgrade")
                with self.writing():
                    earlier_format = migrations.version(self.db)
                    migrations.apply(self.db)
                    self._finish_upgrade(self, earlier_format)
        self._data_version = self.value("PRAGMA data_version")

    def _configure(self) -> None:
        self.db = Database(self._connection, execute_plugins=False)
        self.run("PRAGMA foreign_keys = ON")
        self.run("PRAGMA trusted_schema = OFF")
        # Spilling would lock readers out for the whole of a long import, not just its commit.
        self.run("PRAGMA cache_spill = OFF")

    def _switch_to_copy(self) -> None:
        """Go on with a copy in a database without a name, which SQLite deletes when it closes."""
        with closing(self._connection) as original:
            self._connection = sqlite3.connect("", isolation_level=None)
            backups.copy(original, self._connection, self.path)
        self._configure()

    def check(self) -> None:
        """Refuse a damaged file."""
        with reaching(self.path):
            small = self.path.stat().st_size <= _LARGEST_CHECKED_AT_OPENING
        if small:
            with self._connected():
                backups.check(self._connection, self.path)

    def close(self) -> None:
        self._connection.close()
        self.is_lost = False

    def is_reachable(self) -> bool:
        """Say whether the file can be used. Connect again if it is back, or was replaced."""
        with self.if_possible():
            is_moved = identity(self.path) != self._identity
            self.is_lost = self.is_lost or is_moved or has_died(self._connection, self.path)
            self.value("PRAGMA data_version")
        return not self.is_lost

    def _reconnect(self) -> None:
        if is_vacant(self.path):  # SQLite would make an empty file there.
            raise unreachable(self.path)
        self.close()
        try:
            self._connect(is_new=False)
        except BaseException:
            self.is_lost = True
            raise
        self._data_version = None

    @contextmanager
    def _connected(self) -> Iterator[None]:
        was_busy, self._is_busy = self._is_busy, True
        try:
            if self.is_lost and not was_busy:
                self._reconnect()
            with self._explained():
                yield
        except UnreachableError:
            self.is_lost = True
            raise
        finally:
            self._is_busy = was_busy

    @contextmanager
    def _explained(self) -> Iterator[None]:
        """Say SQLite's errors in a planner's words, with the way out."""
        try:
            with explained(self.path):
                yield
        except DamagedError as error:
            raise FileError(f"{error} {backups.way_back(self.path)}") from error
        except sqlite3.OperationalError:  # A query may no longer fit an upgraded file.
            with explained(self.path):
                migrations.refuse_newer(self.db, self.path)
            raise

    def back_up(self, occasion: str, progress: Progress = SILENT) -> None:
        with self._connected():
            backups.save(self._connection, self.path, occasion, progress)
        backups.rotate(self.path)

    def restore(self, backup: Path, amend: Callable[["Store"], None] = lambda _: None) -> None:
        """Replace the contents by those of a backup, after backing up what is there now.

        A copy of the backup is upgraded and amended first, so that the file changes in one step.
        """
        with (
            self._explained(),
            backups.working_copy(backup) as path,
            closing(Store(path, finish_upgrade=self._finish_upgrade)) as restored,
            self.alone(),
        ):
            with restored.writing():
                amend(restored)
            backups.save_before_restore(self._connection, self.path)
            backups.copy(restored._connection, self._connection, self.path)
        backups.rotate(self.path)

    @contextmanager
    def alone(self) -> Iterator[None]:
        """Keep everyone else out, readers too, through any number of transactions."""
        with self._connected():
            if self._connection.in_transaction:
                yield
                return
            try:
                with self._transaction("BEGIN EXCLUSIVE"):
                    self.run("PRAGMA locking_mode = EXCLUSIVE")
                yield
            finally:
                with self.if_possible():
                    self.run("PRAGMA locking_mode = NORMAL")
                    self.run("PRAGMA user_version")  # SQLite lets go after the next read.

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Write in one transaction. It locks at once, so what it reads stays true until it ends."""
        with self._transaction("BEGIN IMMEDIATE"):
            yield

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Read one state of the file. Keep it short, because writers wait for it."""
        with self._transaction("BEGIN"):
            yield

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[None]:
        with self._connected():
            if self._connection.in_transaction:
                yield
                return
            self.db.execute(begin)
            try:
                if begin != "BEGIN":
                    migrations.refuse_newer(self.db, self.path)
                yield
                self.db.commit()
            except BaseException:
                self.db.rollback()
                raise
            finally:
                waiting, self._after_commit = self._after_commit, []
        for action in waiting:
            action()

    def defer_references(self) -> None:
        """Check what rows refer to only when the transaction under way ends."""
        self.run("PRAGMA defer_foreign_keys = ON")

    def after_commit(self, action: Callable[[], None]) -> None:
        """Do this once the transaction under way has been saved, and never if it fails."""
        self._after_commit.append(action)

    @contextmanager
    def if_possible(self) -> Iterator[None]:
        """Leave the block at once, without an error, if the file is locked or out of reach."""
        patience = self._patience
        try:
            self._wait_at_most(min(patience, _SECONDS_IF_POSSIBLE))
            with suppress(FileError):
                yield
        finally:
            self._wait_at_most(patience)

    def _wait_at_most(self, seconds: float) -> None:
        self._patience = seconds
        with suppress(sqlite3.ProgrammingError):  # It is closed, and its successor will ask.
            self._connection.execute(f"PRAGMA busy_timeout = {round(seconds * 1000)}")

    def changed_elsewhere(self) -> bool:
        """Say whether another connection has written since the last call, without waiting."""
        seen = self._data_version
        with self.if_possible():
            self._data_version = self.value("PRAGMA data_version")
        return bool(seen != self._data_version)

    def run(self, sql: str, parameters: Sequence[Any] = ()) -> list[tuple[Any, ...]]:
        with self._connected():
            return self.db.execute(sql, parameters).fetchall()

    def run_many(self, sql: str, rows: Iterable[Sequence[Any]]) -> None:
        with self.writing():
            self._connection.executemany(sql, rows)

    def value(self, sql: str, parameters: Sequence[Any] = ()) -> Any:
        rows = self.run(sql, parameters)
        return rows[0][0] if rows else None

    def values(self, sql: str, parameters: Sequence[Any] = ()) -> list[Any]:
        return [row[0] for row in self.run(sql, parameters)]

    def rows(self, sql: str, parameters: Sequence[Any] = ()) -> list[Row]:
        """Return the result as dictionaries, without the savepoint that `db.query` would take."""
        with self._connected():
            cursor = self.db.execute(sql, parameters)
            names = [column[0] for column in cursor.description]
            return [dict(zip(names, row, strict=True)) for row in cursor]

    def frame(self, sql: str, parameters: Sequence[Any] = (), /, **types: type) -> pd.DataFrame:
        return arrays.frame(self.columns(sql, parameters, **types))

    def columns(
        self, sql: str, parameters: Sequence[Any] = (), /, **types: type
    ) -> dict[str, np.ndarray]:
        """Return each column as objects, with None for NULL, unless `types` gives it a type."""
        with self._connected():
            cursor = self.db.execute(sql, parameters)
            names = [column[0] for column in cursor.description]
            cells = np.array(cursor.fetchall(), dtype=object).reshape(-1, len(names))
        typed = zip(names, cells.T, strict=True)
        return {name: column.astype(types.get(name, object)) for name, column in typed}

    def add(self, table: str, row: Row, *, replace: bool = False) -> int:
        """Add one row to one of the schema's tables, and return its rowid if the table has those.

        Lists and dictionaries are stored as JSON.
        """
        with self.writing():
            target = Table(self.db, table)
            if not target.exists():  # sqlite-utils would create it, and guess its columns.
                raise NoTable(table)
            return target.insert(row, replace=replace).last_rowid or 0

    def insert(self, table: str, frame: pd.DataFrame, *, replace: bool = False) -> None:
        """Add many rows to one of the schema's tables. NaN becomes NULL.

        sqlite-utils' `insert_all` takes four times as long, during which the file is locked.
        """
        names, marks = ", ".join(map(quoted, frame)), ", ".join("?" * len(frame.columns))
        self.run_many(
            f"INSERT {'OR REPLACE' if replace else ''} INTO {table} ({names}) VALUES ({marks})",
            zip(*(frame[name].tolist() for name in frame), strict=True),
        )
