"""The weekly routine on the command line."""

import shutil

import pytest
from flat_company import import_text, monday, query

from promotool.workspace import Workspace
from promotool.workspace.imports import refreshing, several_files, sources, undoing

ANSWERS = ("--retailer", "North", "--column", "Gone=units")


def write(path, *units):
    rows = (f"0001,{monday(k - 9)},{figure}\n" for k, figure in enumerate(units))
    path.write_text("sku,week,Gone\n" + "".join(rows), "utf-8")
    return path


@pytest.fixture
def file(cli, tmp_path):
    (folder := tmp_path / "team").mkdir()
    cli("import", folder / "plan.promo", "shipments", write(folder / "north 01.csv", 50), *ANSWERS)
    return folder / "plan.promo"


def shipped(file):
    return [units for (units,) in query(file, "SELECT units FROM shipments")]


def items(file):
    with Workspace(file) as workspace:
        return refreshing.news(workspace).items


def test_its_report_repeats_what_the_reader_left_out(file):
    write(file.with_name("north 01.csv"), *[50] * 9, 40, 0, 0)
    with Workspace(file) as workspace:
        (omission,) = refreshing.omissions(several_files.review(workspace, items(file)))
    assert omission == "north 01.csv: Left out 2 zeros in weeks that are still to come."


def test_it_reads_what_changed_with_the_same_answers_and_trains(cli, file, tmp_path):
    file = shutil.move(file.parent, tmp_path / "another drive") / file.name
    write(file.with_name("north 01.csv"), 50, 60)
    write(file.with_name("north 02.csv"), 50, 61, 70)
    said = cli("refresh", file).stdout
    assert shipped(file) == [50, 61, 70]
    assert "north 02.csv: 1 row added, 1 changed, 1 unchanged" in said and "data check" in said
    assert query(file, "SELECT count(*) FROM models") == [(1,)]
    assert items(file) == []


def test_a_bad_file_holds_back_only_itself_and_its_successors(cli, file):
    import_text(cli, file, "products", "sku,brand\n0001,Fizz\n")
    file.with_name("products.csv").write_text("sku,brand\n0001,Pop\n")
    write(file.with_name("north 01.csv"), 50, 60)
    write(file.with_name("north 02.csv"), 50, "many")
    write(file.with_name("north 03.csv"), 50, 62, 70)
    said = cli("refresh", file, fails=True).stderr
    assert "north 02.csv was not imported" in said and "It waits for north 02.csv" in said
    assert shipped(file) == [50, 60] and query(file, "SELECT brand FROM products") == [("Pop",)]
    write(file.with_name("north 02.csv"), 50, 61)
    cli("refresh", file)
    assert shipped(file) == [50, 62, 70]


def test_a_large_change_waits_for_a_yes(cli, file):
    write(file.with_name("north 01.csv"), 600)
    assert "factor of 12" in cli("refresh", file, fails=True).stderr
    assert shipped(file) == [50]
    cli("refresh", file, "--yes")
    assert shipped(file) == [600]


def test_an_undone_file_stays_out_until_it_changes(file):
    with Workspace(file) as workspace:
        undoing.undo(workspace, undoing.past(workspace)[0].id)
    assert items(file) == []
    write(file.with_name("north 01.csv"), 55)
    assert "undone" in items(file)[0].remark


def test_a_missing_file_is_named_until_it_is_given_up(cli, file):
    file.with_name("north 01.csv").unlink()
    with Workspace(file) as workspace:
        assert "no longer there" in refreshing.news(workspace).notes[0]
        sources.stop_refreshing(workspace, undoing.past(workspace)[0].id)
    assert "nothing to refresh" in cli("refresh", file, fails=True).stderr
