"""Taking back one import."""

import random
import shutil

import pytest
from flat_company import exported, import_text, monday, query

from promotool.domain.errors import CancelledError, FileError, InputError
from promotool.domain.progress import Progress
from promotool.store.change_log.changes import Change
from promotool.store.importing import imports
from promotool.workspace import Workspace, change_log
from promotool.workspace.data_check import renaming
from promotool.workspace.imports import undoing

TABLES = "retailers products listings sales shipments promotions lines edits preloads exclusions"
SALES = "retailer,sku,week,units\n"


def contents(file):
    tables = [*TABLES.split(), "purchases", "households"]
    return {table: query(file, f"SELECT * FROM {table}") for table in tables}


def last_import(file):
    return query(file, "SELECT max(id) FROM imports")[0][0]


def undo(file, import_id=None):
    with Workspace(file) as workspace:
        return undoing.undo(workspace, import_id or last_import(file))


def edit(file, *change):
    with Workspace(file) as workspace:
        workspace.act("Edit", [Change(*change)])


def random_file(rng, kind):
    """Few keys and few values, so that files overlap and repeat one another."""
    retailer, sku, week = ["North", "West"], ["0001", "0009"], [monday(-2), monday(-1)]
    figure = [90, 100, 0.1 + 0.2]
    keys, values = {
        "sales": (
            {"retailer": retailer, "sku": sku, "week": week},
            {"units": figure, "price": [2, ""]},
        ),
        "shipments": (
            {"retailer": retailer, "sku": sku, "week": week},
            {"units": figure, "baseline": figure},
        ),
        "preloads": ({"retailer": retailer, "sku": sku, "week": week}, {"units": figure}),
        "products": ({"sku": [*sku, "0008"]}, {"brand": ["Fizz", "Pop", ""], "case_pack": [6, 12]}),
        "exclusions": (
            {"sku": [*sku, ""], "start": week},
            {"reason": ["Strike", ""], "end": [monday(0), ""]},
        ),
        "purchases": (
            {"household": "HK", "sku": sku, "date": week},
            {"quantity": [1, 2], "price": [2, ""]},
        ),
        "promotions": (
            {"promo_id": ["P2", "P8"], "sku": ["0001"]},
            {
                "retailer": retailer,
                "start": [monday(6), monday(9)],
                "price_off": [10, 30],
                "tv": "yn",
            },
        ),
    }[kind]
    if len(values) > 1 and rng.random() < 0.4:
        values.popitem()
    rows = {tuple(map(rng.choice, keys.values())) for _ in range(5)}
    lines = [[*key, *map(rng.choice, values.values())] for key in sorted(rows)]
    return "\n".join(",".join(map(str, line)) for line in [[*keys, *values], *lines])


@pytest.mark.some_cases(3)
@pytest.mark.parametrize(
    "kind", ["sales", "shipments", "preloads", "products", "exclusions", "purchases", "promotions"]
)
@pytest.mark.parametrize("seed", [2, 6])
def test_the_file_is_as_if_that_import_had_never_been_made(cli, flat_file, kind, seed):
    rng = random.Random(f"{kind} {seed}")
    texts, ids = [random_file(rng, kind) for _ in range(3)], []
    untouched = shutil.copy(flat_file, flat_file.with_stem("untouched"))
    for text in texts:
        import_text(cli, flat_file, kind, text)
        ids.append(last_import(flat_file))
    left = dict(zip(ids, texts, strict=True))
    for import_id in rng.sample(ids, 3):
        undo(flat_file, import_id)
        del left[import_id]
        twin = shutil.copy(untouched, flat_file.with_stem("twin"))
        for text in left.values():
            import_text(cli, twin, kind, text)
        ours, theirs = contents(flat_file), contents(twin)
        # A retailer that a promotion has left again lingers in the twin.
        assert set(ours.pop("retailers")) <= set(theirs.pop("retailers"))
        assert ours == theirs


def test_edits_made_since_stay(cli, flat_file):
    rows = "".join(
        f"{one},North,0001,{monday(w)},40,yes\n" for one, w in (("P1", 5), ("P7", 20), ("P8", 30))
    )
    import_text(cli, flat_file, "promotions", "promo_id,retailer,sku,start,price_off,tv\n" + rows)
    edit(flat_file, "lines", {"promo_id": "P1", "sku": "0001"}, {}, {"price_off": 33})
    edit(flat_file, "edits", {"promo_id": "P7", "sku": "0001", "offset": 0}, None, {"units": 5})
    assert undo(flat_file).edited == ["P1 0001", "P7 0001"]
    sql = "SELECT promo_id, price_off, tv FROM lines WHERE sku = '0001'"
    assert query(flat_file, sql) == [("P1", 33, None), ("P2", 10, None), ("P7", 40, 1)]
    assert query(flat_file, "SELECT units FROM edits") == [(5,)]


def test_a_swapped_out_sku_comes_back_with_its_edits(cli, flat_file):
    edit(flat_file, "edits", {"promo_id": "P1", "sku": "0002", "offset": 0}, None, {"units": 5})
    before = contents(flat_file)
    rows = "".join(f"P1,North,{sku},{monday(5)}\n" for sku in ("0001", "0003"))
    import_text(cli, flat_file, "promotions", "promo_id,retailer,sku,start\n" + rows)
    assert query(flat_file, "SELECT * FROM edits") == []
    undo(flat_file)
    assert contents(flat_file) == before


def test_the_next_export_clears_a_promotion_that_was_exported(cli, flat_file):
    text = f"promo_id,retailer,sku,start,price_off\nP9,South,0002,{monday(30)},40\n"
    import_text(cli, flat_file, "promotions", text)
    out, key = flat_file.with_name("erp.csv"), ("South", "0002", monday(29))
    cli("export", flat_file, "--out", out)
    assert exported(out)[key] > 40
    undo(flat_file)
    cli("export", flat_file, "--out", out)
    assert exported(out)[key] == 40


def test_it_is_logged_and_happens_once(cli, flat_file):
    import_text(cli, flat_file, "exclusions", f"start\n{monday(-3)}\n")
    undo(flat_file)
    with Workspace(flat_file) as workspace:
        actions = [entry.action for entry in change_log.latest(workspace, 5, moving=True)[0]]
    assert "Import undone: excluded weeks from exclusions.csv" in actions
    with pytest.raises(InputError, match="undone already"):
        undo(flat_file)


def test_cancelling_at_the_last_moment_changes_nothing(cli, flat_file):
    import_text(cli, flat_file, "sales", f"{SALES}West,0001,{monday(-1)},7\n")
    before = flat_file.read_bytes()

    def cancel(fraction, step):
        if fraction == 1:
            raise CancelledError

    with Workspace(flat_file) as workspace, pytest.raises(CancelledError):
        undoing.undo(workspace, last_import(flat_file), Progress(cancel))
    assert flat_file.read_bytes() == before


def test_it_follows_a_renaming_and_a_merging(cli, flat_file):
    import_text(cli, flat_file, "sales", f"{SALES}North,0001,{monday(-1)},70\n")
    first = last_import(flat_file)
    import_text(cli, flat_file, "sales", f"{SALES}North,0002,{monday(-1)},30\n")
    with Workspace(flat_file) as workspace:
        renaming.rename(workspace, "retailer", "North", "Noord")
    assert undo(flat_file, first).restored == 1
    sql = f"SELECT units FROM sales WHERE retailer = 'Noord' AND week = '{monday(-1)}'"
    assert query(flat_file, sql) == [(100,), (30,)]
    with Workspace(flat_file) as workspace:
        renaming.merge(workspace, "retailer", "South", "Noord")
    assert query(flat_file, sql) == [(200,), (70,)]
    undo(flat_file)
    assert query(flat_file, sql) == [(200,), (80,)]


def test_a_panel_whose_skus_were_merged_cannot_be_told_apart(cli, flat_file):
    import_text(cli, flat_file, "purchases", f"household,date,sku\nH,{monday(-1)},0002\n")
    with Workspace(flat_file) as workspace:
        renaming.merge(workspace, "sku", "0002", "0001")
    with pytest.raises(InputError, match="0001 has been merged"):
        undo(flat_file)


def test_a_damaged_journal_is_refused(flat_file):
    with Workspace(flat_file) as workspace:
        workspace.store.run("UPDATE imports SET journal = substr(journal, 1, 40)")
    with pytest.raises(FileError, match="damaged"):
        undo(flat_file)


def test_old_journals_make_way(cli, flat_file, monkeypatch):
    monkeypatch.setattr(imports, "JOURNALS_KEPT", 2)
    import_text(cli, flat_file, "products", "sku\n0005\n")
    assert query(flat_file, "SELECT count(journal), count(*) FROM imports") == [(2, 4)]
    with pytest.raises(InputError, match="Only the newest"):
        undo(flat_file, 1)
