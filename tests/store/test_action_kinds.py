"""The program goes by the kind of an action, whatever its label says."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from flat_company import query

from promotool.domain.errors import InputError
from promotool.workspace import Workspace, change_log
from promotool.workspace.data_check import renaming
from promotool.workspace.imports import undoing

FORMATS = Path(__file__).with_name("formats")


def write(file, script):
    with closing(sqlite3.connect(file)) as connection:
        connection.executescript(script)


def kinds(file):
    return dict(query(file, "SELECT DISTINCT label, kind FROM report_changes"))


@pytest.mark.parametrize("name", ["2.promo", "9.promo"])
def test_the_upgrade_gives_each_earlier_action_its_kind(tmp_path, name):
    file = shutil.copy(FORMATS / name, tmp_path / name)
    write(
        file,
        """INSERT INTO actions (id, at, person, label) VALUES
            (101, '2026-01-01', 'Ann', 'Import undone: products from a.csv'),
            (102, '2026-01-01', 'Ann', 'Merge retailer A into B'),
            (103, '2026-01-01', 'Ann', 'Rename retailer B to C');
        INSERT INTO changes (action_id, subject, key, moves_forecast)
        VALUES (102, 'aliases', '{}', 1), (103, 'aliases', '{}', 1);""",
    )
    Workspace.open(file).close()
    expected = {
        "Import products from the simulation: 6 rows added, 0 replaced.": "import",
        "Change products by import": "change",
        "Edit 1 DP figure": "change",
        "Run a backtest": "other",
        "Export 76 rows to a simulated ERP": "other",
        "Import undone: products from a.csv": "import_undone",
        "Merge retailer A into B": "merge",
        "Rename retailer B to C": "change",
    }
    assert expected.items() <= kinds(file).items()


def test_an_import_moves_the_forecast_under_any_label(flat_file):
    write(flat_file, "UPDATE actions SET label = 'Ingelezen' WHERE kind = 'import'")
    with Workspace(flat_file) as workspace:
        undoing.undo(workspace, undoing.past(workspace)[0].id)
        workspace.log("Import nothing")
        entries, _ = change_log.latest(workspace, 100, moving=True)
    actions = [entry.action for entry in entries]
    assert actions[0].startswith("Import undone")
    assert "Ingelezen" in actions


def test_a_merge_of_an_earlier_format_bars_undoing_an_import_under_any_label(flat_file):
    with Workspace(flat_file) as workspace:
        renaming.merge(workspace, "retailer", "South", "North")
        write(flat_file, "UPDATE actions SET label = 'Samengevoegd' WHERE kind = 'merge'")
        write(flat_file, "DELETE FROM merges")
        with pytest.raises(InputError, match="has been merged since"):
            undoing.undo(workspace, undoing.past(workspace)[1].id)
