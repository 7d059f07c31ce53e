"""An older program shares a file with a colleague's newer one."""

import shutil
import sqlite3
from contextlib import closing
from datetime import datetime
from pathlib import Path

import pytest
from flat_company import query

from promotool.domain.errors import FileError
from promotool.ui.cli import main
from promotool.workspace import Workspace, open_file

WEEKS = "--from 2026-12-21 --weeks 4 --out out.csv"
READING_COMMANDS = {
    "check": "",
    "forecast": WEEKS,
    "plan": WEEKS,
    "promotions": WEEKS,
    "optimize": f"{WEEKS} --retailer Korfhuys --budget 1000",
    "report": "--month 2026-12 --out out.xlsx",
    "shoppers": "logit --category Cola",
    "exports": "",
    "backtest": "",
}


@pytest.fixture
def file(tmp_path, monkeypatch):
    """A file of format 9, alone in its folder, in the week in which its plans begin."""
    monkeypatch.setattr(open_file, "_local_time", lambda: datetime(2026, 12, 21, 9).astimezone())
    (folder := tmp_path / "shared").mkdir()
    return Path(shutil.copy(Path(__file__).with_name("formats") / "9.promo", folder))


def test_every_command_that_promises_to_change_nothing_is_tried():
    promising = {name for name, one in main.commands.items() if "Changes nothing" in one.help}
    assert promising <= READING_COMMANDS.keys()


@pytest.mark.parametrize("command", READING_COMMANDS)
def test_a_command_that_only_reads_leaves_an_older_file_as_it_is(cli, file, monkeypatch, command):
    monkeypatch.chdir(file.parent.parent)
    before = file.read_bytes()
    cli(command, file, *READING_COMMANDS[command].split())
    assert file.read_bytes() == before
    assert list(file.parent.iterdir()) == [file]


def test_an_older_file_reads_as_it_will_after_its_upgrade(cli, file, monkeypatch):
    monkeypatch.chdir(file.parent)
    cli("forecast", file, *WEEKS.split())
    before = Path("out.csv").read_text("utf-8")
    Workspace.open(file).close()
    cli("forecast", file, *WEEKS.split())
    assert Path("out.csv").read_text("utf-8") == before


def test_the_program_for_format_9_cannot_save_a_change(file):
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
        Workspace.open(file).close()
        with pytest.raises(sqlite3.IntegrityError, match="A newer promotool has upgraded"):
            change(22)
    assert query(file, "SELECT DISTINCT price_off FROM lines") == [(11,)]


def test_a_query_that_no_longer_fits_says_why(flat_file):
    with Workspace(flat_file) as workspace:
        with closing(sqlite3.connect(flat_file)) as newer:
            newer.executescript("ALTER TABLE settings RENAME TO x; PRAGMA user_version = 999")
        with pytest.raises(FileError, match="newer promotool"):
            workspace.store.run("SELECT * FROM settings")
