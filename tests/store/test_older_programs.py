"""An older program that has a file open while a colleague's newer one upgrades it."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from flat_company import query

from promotool.domain.errors import FileError
from promotool.workspace import Workspace


def test_the_program_for_format_9_cannot_save_a_change(tmp_path):
    file = shutil.copy(Path(__file__).with_name("formats") / "9.promo", tmp_path)

    def change(discount):
        """Write as that program does: the rows, and then their action."""
        with older:
            older.execute("BEGIN IMMEDIATE")
            older.execute("UPDATE lines SET price_off = ?", (discount,))
            older.execute(
                "INSERT INTO actions (at, person, label, reason) VALUES (?, ?, ?, ?)",
                ("2026-12-21T09:00:00+00:00", "planner", "Change a promotion", None),
            )

    with closing(sqlite3.connect(file, isolation_level=None)) as older:
        older.execute("PRAGMA trusted_schema = OFF")
        change(11)
        Workspace.open(Path(file)).close()
        with pytest.raises(sqlite3.IntegrityError, match="A newer promotool has upgraded"):
            change(22)
    assert query(file, "SELECT DISTINCT price_off FROM lines") == [(11,)]


def test_a_query_that_no_longer_fits_says_why(flat_file):
    with Workspace(flat_file) as workspace:
        with closing(sqlite3.connect(flat_file)) as newer:
            newer.executescript("ALTER TABLE settings RENAME TO x; PRAGMA user_version = 999")
        with pytest.raises(FileError, match="newer promotool"):
            workspace.store.run("SELECT * FROM settings")
