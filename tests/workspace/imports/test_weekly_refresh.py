"""A refresh stores what changed, and trains only when that is due."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from flat_company import import_text, monday, query

from promotool.domain.schema import SALES
from promotool.files.reading import ReadOptions
from promotool.workspace import Workspace
from promotool.workspace.imports import preview, undoing

EARLIER_FORMAT = Path(__file__).parents[2] / "store" / "formats" / "9.promo"


def sales(weeks=30, other=()):
    """100 units in each week from 50 weeks ago, except where `other` has a week's number."""
    rows = (f"North,0001,{monday(k - 50)},{dict(other).get(k, 100)}\n" for k in range(weeks))
    return "retailer,sku,week,units\n" + "".join(rows)


@pytest.fixture
def file(cli, tmp_path):
    import_text(cli, path := tmp_path / "plan.promo", "sales", sales())
    assert "Trained, because there was no trained model" in cli("refresh", path).stdout
    return path


def refresh(cli, file, text):
    file.with_name("sales.csv").write_text(text, "utf-8")
    return cli("refresh", file).stdout


def undo(file, place):
    with Workspace(file) as workspace:
        undoing.undo(workspace, undoing.past(workspace)[place].id)


def models(file):
    return query(file, "SELECT count(*) FROM models")[0][0]


def test_only_new_and_changed_rows_are_written_and_undo_restores_them(cli, file):
    before = query(file, "SELECT * FROM sales")
    with closing(sqlite3.connect(file)) as connection:
        connection.executescript(
            """CREATE TABLE updated (week);
            CREATE TRIGGER spy AFTER UPDATE ON sales
            BEGIN INSERT INTO updated VALUES (new.week); END"""
        )
    assert "1 row added, 1 changed, 29 unchanged" in refresh(cli, file, sales(31, {29: 104.5}))
    assert query(file, "SELECT * FROM updated") == [(str(monday(-21)),)]
    undo(file, 0)
    assert query(file, "SELECT * FROM sales") == before


def test_unchanged_rows_stay_when_the_import_that_first_brought_them_is_undone(cli, file):
    refresh(cli, file, sales(31))
    undo(file, 1)
    assert query(file, "SELECT count(*) FROM sales") == [(31,)]


def test_a_colleagues_import_after_the_preview_is_not_taken_for_unchanged(cli, file):
    (source := file.with_name("mine.csv")).write_text(sales(), "utf-8")
    with Workspace(file) as workspace:
        proposal = preview.propose(workspace, source, SALES, ReadOptions())
        import_text(cli, file, "sales", sales(30, {3: 110}))
        assert preview.accept(workspace, proposal, False).replaced == 1
    assert query(file, "SELECT max(units) FROM sales") == [(100,)]


def test_it_trains_again_after_a_quarter_of_new_weeks(cli, file):
    said = refresh(cli, file, sales(42))
    assert "No training was needed" in said and f"reaches {monday(-8):%G-W%V}" in said
    assert models(file) == 1
    assert "because 13 weeks of history were new" in refresh(cli, file, sales(43))
    assert models(file) == 2


def test_it_trains_when_earlier_weeks_are_restated(cli, file):
    said = refresh(cli, file, sales(30, dict.fromkeys(range(15), 130)))
    assert "earlier weeks had changed substantially: sales at North" in said


@pytest.mark.parametrize(
    ("kind", "text", "reason"),
    [
        ("shipments", sales(), "shipments at North"),
        ("promotions", f"retailer,sku,start\nNorth,0001,{monday(-30)}\n", "past promotions"),
        ("exclusions", f"retailer,start\nNorth,{monday(-30)}\n", "exclusions"),
    ],
    ids=["shipments", "promotions", "exclusions"],
)
def test_it_trains_once_when_there_is_more_to_learn_from(cli, file, kind, text, reason):
    import_text(cli, file, kind, text)
    assert reason in cli("refresh", file).stdout
    cli("refresh", file)
    assert models(file) == 2


def test_a_model_of_an_earlier_format_is_due(cli, tmp_path):
    file = shutil.copy(EARLIER_FORMAT, tmp_path / "plan.promo")
    import_text(cli, file, "products", "sku,brand\n000101,Fizzora\n")
    assert "made by an earlier version" in cli("refresh", file).stdout
