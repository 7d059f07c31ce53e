"""Commands that are really killed, full disks, backups, and files that must be left alone."""

import sqlite3
import subprocess
import sys
from contextlib import closing, suppress

import pytest
from flat_company import exported, import_text, monday

from promotool.store.promo_file import backups, migrations
from promotool.workspace import Workspace
from promotool.workspace.promotions import editing, review

# Runs a command, or an edit, and dies without any clean-up just before its first COMMIT. The
# cache is made to spill, so that the file is half written at that moment.
KILLED = """
import os, sqlite3, sys
from pathlib import Path
from promotool.store import Store
from promotool.ui.cli import main
from promotool.workspace import Workspace
from promotool.workspace.promotions import editing, review

prepare = Store._prepare
def doomed(store, is_new):
    prepare(store, is_new)
    connection = store.db.conn
    connection.executescript("PRAGMA cache_size = 1; PRAGMA cache_spill = 1")
    connection.set_trace_callback(
        lambda sql: os._exit(9) if sql == "COMMIT" and connection.total_changes else None
    )
Store._prepare = doomed
if sys.argv[1] != "edit":
    main()
with Workspace(Path(sys.argv[2])) as workspace:
    editing.set_figures(workspace, review.plan(workspace, "P1"), {("0001", 0): 1.0})
"""


def contents(file):
    with closing(sqlite3.connect(file)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        return list(connection.iterdump())


@pytest.fixture
def edited_file(flat_file):
    with Workspace(flat_file) as workspace:
        editing.set_figures(workspace, review.plan(workspace, "P1"), {("0001", 0): 4321.0})
    rows = "".join(f"East,{sku},{monday(-w)},5\n" for sku in range(100, 200) for w in range(1, 40))
    flat_file.with_name("sales.csv").write_text("retailer,sku,week,units\n" + rows)
    return flat_file


def command(file, name):
    further = {
        "import": ["sales", file.with_name("sales.csv")],
        "export": ["--out", file.with_name("erp.csv")],
    }
    return [name, file, *further.get(name, [])]


@pytest.mark.parametrize("name", ["import", "edit", "train", "export"])
def test_a_killed_process_leaves_the_file_as_it_was(cli, edited_file, name):
    before = contents(edited_file)
    killed = subprocess.run([sys.executable, "-c", KILLED, *command(edited_file, name)])
    assert killed.returncode == 9
    assert edited_file.with_name("flat.promo-journal").exists()
    assert contents(edited_file) == before
    cli(*command(edited_file, "export"))
    assert exported(edited_file.with_name("erp.csv"))["North", "0001", monday(5)] == 4321


@pytest.mark.parametrize("name", ["import", "train"])
def test_a_full_disk_is_explained_and_loses_nothing(cli, edited_file, monkeypatch, name):
    before, connect = contents(edited_file), sqlite3.connect

    def connect_on_full_disk(path, **how):
        connection = connect(path, **how)
        if path == edited_file:
            connection.execute("PRAGMA max_page_count = 1")  # It stays at the present size.
        return connection

    with monkeypatch.context() as full:
        full.setattr(sqlite3, "connect", connect_on_full_disk)
        assert "disk is full" in cli(*command(edited_file, name), fails=True).stderr
    assert contents(edited_file) == before


@pytest.mark.skipif(sys.platform == "win32", reason="Needs a limit on file size")
def test_an_export_that_cannot_be_written_keeps_the_old_one(cli, edited_file):
    target = edited_file.with_name("erp.csv")
    target.write_text("the last export")
    before = contents(edited_file)
    script = (
        "import resource; from promotool.ui.cli import main; "
        "resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)); main()"
    )
    words = [sys.executable, "-B", "-c", script, *command(edited_file, "export")]
    refused = subprocess.run(words, capture_output=True, text=True)
    assert refused.stderr.startswith("Error: ")
    assert (target.read_text(), contents(edited_file)) == ("the last export", before)


def test_each_import_leaves_a_backup_and_the_oldest_go(cli, flat_file):
    for number in range(backups.KEPT + 2):
        before = contents(flat_file)
        import_text(cli, flat_file, "products", f"sku,description\n0001,Version {number}\n")
    kept = backups.of(flat_file)
    assert len(kept) == backups.KEPT
    assert contents(kept[0].path) == before


def truncated(file):
    file.write_bytes(file.read_bytes()[:20_000])


def overwritten(file):
    data = file.read_bytes()
    file.write_bytes(data[:40_960] + b"\xff" * 20_000 + data[60_960:])


def run_sql(sql):
    def spoil(file):
        with closing(sqlite3.connect(file)) as connection:
            connection.execute(sql)

    return spoil


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (truncated, "damaged"),
        (overwritten, "damaged"),
        (lambda file: file.write_text("retailer,sku\n" * 50), "not a promo file"),
        (run_sql("PRAGMA application_id = 0"), "not a promo file"),
        (run_sql("PRAGMA user_version = 999"), "newer promotool"),
    ],
)
def test_a_damaged_foreign_or_newer_file_is_refused_untouched(cli, edited_file, spoil, cause):
    spoil(edited_file)
    before = edited_file.read_bytes()
    assert cause in cli(*command(edited_file, "import"), fails=True).stderr
    assert edited_file.read_bytes() == before


@pytest.mark.parametrize("works", [True, False])
def test_an_upgrade_is_backed_up_and_happens_whole_or_not_at_all(flat_file, monkeypatch, works):
    before = contents(flat_file)
    script = "CREATE TABLE notes (note TEXT); " + ("" if works else "DROP TABLE absent;")
    scripts = (*migrations.scripts(), script)
    monkeypatch.setattr(migrations, "scripts", lambda: scripts)
    with suppress(sqlite3.OperationalError):
        Workspace(flat_file).close()
    assert set(contents(flat_file)) - set(before) == (
        {"CREATE TABLE notes (note TEXT);"} if works else set()
    )
    assert contents(backups.of(flat_file)[0].path) == before
