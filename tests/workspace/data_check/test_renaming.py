"""Renaming, merging and removing products and retailers."""

import sqlite3
from contextlib import closing

import pandas as pd
import pytest
from faulty_company import NOW
from flat_company import exported, import_text, monday, query

from promotool.domain.errors import CancelledError, InputError
from promotool.domain.progress import Progress
from promotool.store.exporting import exports
from promotool.store.master_data import aliases
from promotool.workspace import Workspace, change_log, restoring
from promotool.workspace.data_check import checking, corrections, exclusions, renaming, stranded

AS_IMPORTED = {"original_series", "original_sales", "original_shipments", "corrected_weeks"}
AS_IMPORTED |= {"source_rows", "merges"}
REMEMBER_OLD_NAMES = {"actions", "changes", "aliases", *exports.DETAILS}


def execute(file, script):
    with closing(sqlite3.connect(file)) as connection:
        connection.executescript(script)


def tables_with(file, name):
    tables = query(file, "SELECT name FROM sqlite_schema WHERE type = 'table'")
    return {
        table
        for (table,) in tables
        if any(name in row for row in query(file, f"SELECT * FROM {table}"))
    } - REMEMBER_OLD_NAMES


@pytest.fixture
def full_file(flat_file, cli):
    """North and 0001 are named in every way that a file can, and in a table of a later version."""
    cli("export", flat_file, "--out", flat_file.with_name("erp.csv"))
    execute(
        flat_file,
        f"""UPDATE products SET reference_sku = '0001' WHERE sku = '0002';
        INSERT INTO shipments VALUES ('North', '0001', '{monday(-1)}', 90, 95);
        INSERT INTO edits VALUES ('P1', '0001', 0, 500, 0, NULL), ('P1', '0002', 0, 70, 0, NULL);
        INSERT INTO preloads VALUES ('North', '0001', '{monday(4)}', 300, 'P1');
        INSERT INTO pairs VALUES ('North', '0001', '0002', 1), ('', '0002', '0001', 1);
        INSERT INTO loading VALUES ('North', '', -1, 1), ('South', '', 0, 1);
        INSERT INTO holdouts VALUES ('P1', '0001', 200);
        INSERT INTO choices VALUES ('0001', 'H', '1', 1, 2, 0, 0), ('0002', 'H', '1', 0, 2, 0, 0);
        INSERT INTO purchases VALUES ('0001', 'H', '2026-01-05', 1, 2);
        INSERT INTO shelf (sku, date, weekly, price) VALUES ('0001', '2026-01-05', 1, 2);
        CREATE TABLE later (retailer TEXT, sku TEXT, successor TEXT REFERENCES products);
        INSERT INTO later VALUES ('North', '0001', NULL), ('South', '0002', '0001');""",
    )
    with Workspace(flat_file) as workspace:
        exclusions.exclude(workspace, "North", "0001", range(NOW - 9, NOW - 8))
        oldest = corrections.Span("sales", "North", "0001", range(NOW - 20, NOW - 19))
        corrections.delete(workspace, [oldest])
    return flat_file


def export(cli, file):
    cli("export", file, "--out", file.with_name("erp.csv"))
    return exported(file.with_name("erp.csv"))


@pytest.mark.parametrize(("subject", "old"), [("sku", "0001"), ("retailer", "North")])
def test_everything_follows_a_new_name_and_no_figure_moves(full_file, cli, subject, old):
    new = 'A "new" name\'s'
    figures, tables = export(cli, full_file), tables_with(full_file, old)
    assert {"later", "corrected_weeks", "pairs"} <= tables
    with Workspace(full_file) as workspace:
        renaming.rename(workspace, subject, old, new)
        assert aliases.known(workspace.store, subject) == {old: new}
        assert restoring.available(workspace)[0].occasion == "before renaming"
        logged = change_log.latest(workspace, 1, moving=True)[0][0].difference
    assert (logged.old, logged.new) == (old, new)
    assert (tables_with(full_file, old), tables_with(full_file, new)) == (set(), tables)
    renamed = {tuple(new if part == old else part for part in k): v for k, v in figures.items()}
    assert export(cli, full_file) == renamed


def test_no_column_of_the_schema_names_them_unseen(flat_file):
    """A new column that holds a code must be called so, or have a foreign key, to follow."""
    columns = query(
        flat_file,
        """SELECT t.name, c.name FROM sqlite_schema AS t, pragma_table_info(t.name) AS c
        WHERE t.type = 'table'
        AND c.name NOT IN (SELECT "from" FROM pragma_foreign_key_list(t.name))""",
    )
    words = "sku", "retailer", "product", "replaces", "successor", "predecessor"
    suspects = {name for _, name in columns if any(word in name for word in words)}
    assert all(name.rpartition("_")[2] in ("sku", "retailer") for name in suspects), suspects


@pytest.mark.parametrize(
    ("subject", "old", "into"), [("sku", "0001", "0002"), ("retailer", "North", "South")]
)
def test_merging_keeps_the_totals(full_file, subject, old, into):
    totals = """SELECT (SELECT sum(units) FROM sales),
        (SELECT sum(quantity) FROM report_exports), (SELECT sum(account_volume) FROM lines),
        (SELECT sum(chosen) FROM choices)"""
    before = query(full_file, totals)
    with Workspace(full_file) as workspace:
        renaming.merge(workspace, subject, old, into)
    assert query(full_file, totals) == before
    assert tables_with(full_file, old) == AS_IMPORTED
    assert query(full_file, "PRAGMA foreign_key_check") == []
    assert query(full_file, "SELECT DISTINCT stale FROM edits") == [(1,)]
    assert query(full_file, "SELECT DISTINCT sum(share) FROM loading GROUP BY retailer") == [(1,)]
    assert query(full_file, "SELECT * FROM pairs WHERE source = victim") == []
    assert query(full_file, "SELECT * FROM products WHERE reference_sku = sku") == []


def test_history_imported_under_two_names_is_not_doubled(flat_file, cli):
    rows = "".join(f"Noord,0001,{monday(week)},100\n" for week in range(-5, 1))
    import_text(cli, flat_file, "sales", "retailer,sku,week,units\n" + rows)
    with Workspace(flat_file) as workspace:
        reach = renaming.reach(workspace, "retailer", ["Noord"], "North")
        assert (reach.weeks, reach.shared_weeks, reach.looks_duplicated) == (6, 5, True)
        renaming.merge(workspace, "retailer", "Noord", "North", add_up=False)
    own = "WHERE retailer = 'North' AND sku = '0001'"
    assert query(flat_file, f"SELECT count(*), max(units) FROM sales {own}") == [(21, 100)]
    assert query(flat_file, f"SELECT last_week FROM listings {own}") == [(str(monday(0)),)]


@pytest.mark.parametrize(
    ("subject", "old", "left"), [("sku", "0001", ["P1", "P3"]), ("retailer", "North", ["P2"])]
)
def test_removing_leaves_nothing_behind(full_file, cli, subject, old, left):
    with Workspace(full_file) as workspace:
        renaming.remove(workspace, subject, [old])
        assert change_log.latest(workspace, 1, moving=True)[0][0].action.startswith("Remove")
    assert tables_with(full_file, old) == {"source_rows"}
    assert [promo_id for (promo_id,) in query(full_file, "SELECT promo_id FROM promotions")] == left
    assert query(full_file, "SELECT count(*) FROM products WHERE sku = '0002'") == [(1,)]
    assert query(full_file, "SELECT count(*) = 2 * sum(chosen) FROM choices") != [(0,)]
    assert not any(old in key for key in export(cli, full_file))


def test_former_names_lead_to_the_present_one(flat_file):
    with Workspace(flat_file) as workspace:
        renaming.rename(workspace, "retailer", "North", "Nord")
        renaming.merge(workspace, "retailer", "Nord", "South")
        assert aliases.known(workspace.store, "retailer") == {"North": "South", "Nord": "South"}
        renaming.rename(workspace, "retailer", "South", "North")
        assert aliases.known(workspace.store, "retailer") == {"South": "North", "Nord": "North"}


def test_what_the_erp_holds_under_an_old_code_is_listed(flat_file, cli):
    sent = {key: units for key, units in export(cli, flat_file).items() if key[1] == "0002"}
    with Workspace(flat_file) as workspace:
        assert renaming.reach(workspace, "sku", ["0002"], "9").exported == sum(sent.values())
        renaming.rename(workspace, "sku", "0002", "9")
        (found,) = checking.findings(workspace)
        assert (found.kind, found.sku, found.volume) == (
            "stranded_export",
            "0002",
            sum(sent.values()),
        )
        stranded.save_list(workspace, found, flat_file.with_name("list.csv"))
        listed = pd.read_csv(flat_file.with_name("list.csv"), dtype=str)
        assert listed.to_numpy().tolist() == [
            [*map(str, (*k, v)), "total"] for k, v in sent.items()
        ]
        assert query(flat_file, "SELECT promo_id FROM trails WHERE export_state = 'changed'") == [
            ("P1",)
        ]
        renaming.rename(workspace, "sku", "9", "0002")
        assert "0002" not in [one.sku for one in checking.findings(workspace)]


def test_a_retailer_with_an_erp_code_strands_nothing(flat_file, cli):
    execute(flat_file, "UPDATE retailers SET erp_code = '77' WHERE retailer = 'North'")
    export(cli, flat_file)
    with Workspace(flat_file) as workspace:
        renaming.rename(workspace, "retailer", "North", "Nord")
        assert checking.findings(workspace) == []
        renaming.merge(workspace, "retailer", "Nord", "South")
        assert [one.retailer for one in checking.findings(workspace)] == ["77"]


@pytest.mark.parametrize(
    ("old", "new", "why"),
    [
        ("North", "south", "Merge the two"),
        ("North", " ", "Type the new"),
        ("West", "W", "no retailer"),
    ],
)
def test_a_name_that_cannot_be_is_refused(flat_file, old, new, why):
    with Workspace(flat_file) as workspace, pytest.raises(InputError, match=why):
        renaming.rename(workspace, "retailer", old, new)


def test_a_cancelled_merging_changes_nothing(full_file):
    def cancel(done, step):
        if done == 1:
            raise CancelledError

    tables = tables_with(full_file, "0001")
    with Workspace(full_file) as workspace, pytest.raises(CancelledError):
        renaming.merge(workspace, "sku", "0001", "0002", Progress(cancel))
    assert tables_with(full_file, "0001") == tables
