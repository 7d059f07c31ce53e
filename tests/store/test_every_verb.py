"""Each verb that writes, under a kill, on a full disk and beside a colleague."""

import shutil
import sqlite3
import sys
from contextlib import closing, contextmanager, suppress
from types import SimpleNamespace

import pandas as pd
import pytest
from writing_verbs import IN_STEPS, NOW, VERBS, furnish, opened

from promotool import forecast as engine
from promotool import shoppers
from promotool.domain.errors import FileError, PromotoolError
from promotool.workspace import master_data
from promotool.workspace.forecasts import totals
from promotool.workspace.models import training
from promotool.workspace.promotions import review

each_verb = pytest.mark.parametrize("name", VERBS)


@pytest.fixture(scope="module")
def furnished(_flat_original, tmp_path_factory):
    file = shutil.copy(_flat_original, tmp_path_factory.mktemp("furnished") / "plan.promo")
    furnish(file)
    return file


@pytest.fixture(scope="module")
def before(furnished):
    return contents(furnished)


@pytest.fixture
def file(furnished, tmp_path, monkeypatch):
    # What takes long to work out has no bearing on how it is saved.
    monkeypatch.setattr(training, "backtest", lambda *_: SimpleNamespace(to_json=lambda: "{}"))
    monkeypatch.setattr(shoppers, "compare", lambda *_, **__: pd.DataFrame())
    return shutil.copytree(furnished.parent, tmp_path / "share") / furnished.name


def without_totals(tables):
    """Leave out what is renewed after an action has been saved."""
    trails = [row[:-1] for row in tables["trails"]]
    return tables | {"forecasts": [], "trails": trails}


def contents(file):
    with closing(sqlite3.connect(file)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        assert connection.execute("PRAGMA foreign_key_check").fetchall() == []
        tables = connection.execute("SELECT name FROM sqlite_schema WHERE type = 'table'")
        return {
            table: connection.execute(f"SELECT * FROM {table}").fetchall()
            for (table,) in tables.fetchall()
        }


@each_verb
def test_a_kill_at_any_moment_leaves_all_of_it_or_nothing(file, before, tmp_path, name):
    """A kill leaves the file and its journal as they are, so copies of them stand for one."""
    remains = {}

    def note_remains(sql):
        if sql == "COMMIT" or not connection.in_transaction:
            journal = file.with_suffix(".promo-journal")
            remains[tuple(path.read_bytes() for path in (file, journal) if path.exists())] = None

    with opened(file) as workspace:
        verb, connection = VERBS[name](workspace), workspace.store.db.conn
        # The cache is made to spill, so that the file is half written before each commit.
        connection.executescript("PRAGMA cache_size = 1; PRAGMA cache_spill = 1")
        connection.set_trace_callback(note_remains)
        verb()
    after = contents(file)
    assert after != before
    for number, found in enumerate(remains):
        left = tmp_path / f"{number}.promo"
        for suffix, data in zip((".promo", ".promo-journal"), found, strict=False):
            left.with_suffix(suffix).write_bytes(data)
        if (found := contents(left)) in (before, after):
            continue
        if without_totals(found) == without_totals(after):
            with opened(left) as workspace:
                assert totals.backlog(workspace.forecaster) is not None
        else:
            assert name in IN_STEPS
            with opened(left) as workspace:
                VERBS[name](workspace)()


@each_verb
def test_no_colleague_waits_for_a_forecast(file, monkeypatch, name):
    locked_out = []

    def watched(work):
        def beside_a_colleague(*arguments, **options):
            with closing(sqlite3.connect(file, timeout=0)) as colleague:
                try:
                    colleague.execute("BEGIN EXCLUSIVE")
                except sqlite3.OperationalError:
                    locked_out.append(work.__name__)
            return work(*arguments, **options)

        return beside_a_colleague

    with opened(file) as workspace:
        verb = VERBS[name](workspace)
        for work in (engine.forecast, engine.train):
            for module in [found for n, found in sys.modules.items() if n.startswith("promotool")]:
                if vars(module).get(work.__name__) is work:
                    monkeypatch.setattr(module, work.__name__, watched(work))
        verb()
        review.plan(workspace, "P2")
        review.trial(workspace, review.promotion(workspace, "P2"))
    assert not locked_out


@contextmanager
def disk_that_fills(connection, *, at_commit):
    resource = pytest.importorskip("resource")
    limits, changes = resource.getrlimit(resource.RLIMIT_FSIZE), connection.total_changes

    def fill(sql=""):
        if not at_commit or (sql == "COMMIT" and connection.total_changes > changes):
            resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))

    connection.set_trace_callback(fill)
    fill()
    try:
        yield
    finally:
        with suppress(sqlite3.ProgrammingError):
            connection.set_trace_callback(None)
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@each_verb
def test_a_full_disk_is_explained_and_the_verb_works_afterwards(file, before, name):
    sent = file.with_name("erp.csv").read_bytes()
    with opened(file) as workspace:
        verb, steps = VERBS[name](workspace), list(workspace.undo_steps)
        # A restore is copied in by SQLite, without a COMMIT to wait for.
        for at_commit in (False, name != "restore"):
            assert workspace.is_reachable()
            full = disk_that_fills(workspace.store.db.conn, at_commit=at_commit)
            with pytest.raises(FileError, match=r"full|too large"), full:
                verb()
            assert (contents(file), workspace.undo_steps) == (before, steps)
            assert file.with_name("erp.csv").read_bytes() == sent
        verb()
    assert contents(file) != before


@each_verb
def test_a_colleague_who_writes_or_reads_is_never_overrun(file, before, name):
    with opened(file) as workspace, opened(file) as colleague:
        verb = VERBS[name](workspace)
        for lock in (colleague.store.writing, colleague.store.reading):
            with lock(), pytest.raises(FileError, match="in use"):
                colleague.store.value("SELECT count(*) FROM sales")
                verb()
            assert contents(file) == before

        # The colleague's newer program upgrades the file.
        known_format = colleague.store.value("PRAGMA user_version")
        colleague.store.run("PRAGMA user_version = 999")
        with pytest.raises(FileError, match="newer promotool"):
            verb()
        colleague.store.run(f"PRAGMA user_version = {known_format}")
        assert contents(file) == before

        # The colleague does the very same first, and something else.
        VERBS[name](colleague)()
        master_data.save(colleague, master_data.EVENTS, {"name": "Theirs", "week": NOW})
        theirs = contents(file)
        try:
            verb()
        except PromotoolError:
            assert contents(file) == theirs
        assert name == "restore" or "Theirs" in {row[0] for row in contents(file)["events"]}
