"""An older file that holds terms, owners or scenarios as further columns keeps their values."""

import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest
from flat_company import import_text, query

from promotool.domain.schema import PROMOTIONS
from promotool.files.reading import ReadOptions
from promotool.workspace import Workspace
from promotool.workspace.imports import importing, undoing
from promotool.workspace.promotions import review
from promotool.workspace.promotions.entry import entering


def with_further_columns(path, *columns):
    """Give the first lines of a promotion of several SKUs these further columns."""
    shutil.copy(Path(__file__).with_name("formats") / "9.promo", path)
    with closing(sqlite3.connect(path)) as file, file:
        of_two = "SELECT promo_id FROM lines GROUP BY 1 HAVING count(*) = 2"
        sql = f"SELECT promo_id, sku FROM lines WHERE promo_id = ({of_two}) ORDER BY sku"
        keys = file.execute(sql).fetchall()
        for key, custom in zip(keys, columns, strict=True):
            text = json.dumps(custom, sort_keys=True, ensure_ascii=False)
            file.execute("UPDATE lines SET custom = ? WHERE (promo_id, sku) = (?, ?)", (text, *key))
    return keys[0][0]


def test_terms_move_to_their_own_columns_and_the_rest_can_still_be_changed(tmp_path):
    others = {"Radio": True, "Note": 'é, "x": y,', "Reach": 0.1}
    terms = {"rebate_on": "Shipped", "Rebate %": 12.5, "invoiced": 900.0, "Lump sum": 100.0}
    promo_id = with_further_columns(tmp_path / "a.promo", terms | others, {"Lump sum": 50.0})
    with Workspace.open(tmp_path / "a.promo") as workspace:
        seen = review.promotion(workspace, promo_id)
        first, second = seen.lines
        moved = [first.values[n] for n in ("rebate_on", "rebate_percent", "invoiced", "lump_sum")]
        assert moved == ["shipped", 12.5, 900, 150]
        assert (first.custom, second.custom, second.number("lump_sum")) == (others, {}, 150)
        entering.save(workspace, replace(seen, lines=(replace(first, custom={}), second)), seen)
        assert review.promotion(workspace, promo_id).lines[0].custom == {}


def test_values_that_do_not_fit_stay_but_are_no_driver(tmp_path):
    promo_id = with_further_columns(tmp_path / "a.promo", {"Invoiced": True}, {"Invoiced": False})
    with Workspace.open(tmp_path / "a.promo") as workspace:
        found = review.promotion(workspace, promo_id)
        assert [line.custom for line in found.lines] == [{"Invoiced": True}, {"Invoiced": False}]
        assert "custom:Invoiced" not in workspace.forecaster.plans.at(found.retailer).lines


def test_owner_and_scenario_move_to_the_promotion_and_a_refresh_goes_on_from_there(tmp_path):
    path, own = tmp_path / "a.promo", {"Account manager": "Ann", "Scenario": 2027.0}
    promo_id = with_further_columns(path, own | {"Radio": True}, own)
    with Workspace.open(path) as workspace:
        found = review.promotion(workspace, promo_id)
    assert (found.owner, found.scenario) == ("Ann", "2027")
    assert [line.custom for line in found.lines] == [{"Radio": True}, {}]

    head = f"{promo_id},{found.retailer},{found.start},{found.end}"
    rows = [f"{head},{line.sku},Bob" for line in found.lines]
    source = tmp_path / "list.csv"
    source.write_text("\n".join(["promo_id,retailer,start,end,sku,Account manager", *rows]))
    importing.run(path, PROMOTIONS, source, ReadOptions(), skip_bad_rows=False)
    with Workspace.open(path) as workspace:
        assert review.promotion(workspace, promo_id).owner == "Bob"


def test_a_second_owner_stays_with_its_line_but_is_no_driver(tmp_path):
    promo_id = with_further_columns(tmp_path / "a.promo", {"owner": "Ann"}, {"owner": "Bob"})
    with Workspace.open(tmp_path / "a.promo") as workspace:
        found = review.promotion(workspace, promo_id)
        assert (found.owner, [x.custom for x in found.lines]) == ("Ann", [{}, {"owner": "Bob"}])
        assert "custom:owner" not in workspace.forecaster.plans.at(found.retailer).lines


@pytest.fixture
def imported_by_format_9(tmp_path):
    """That release imported the EAN of A, and for P1 "Invoiced" 123.5 and "rebate_on" Shipped."""
    made = Path(__file__).with_name("formats") / "further_columns" / "terms.promo"
    return shutil.copy(made, tmp_path / "a.promo")


def test_the_sources_still_speak_for_the_columns_that_moved(cli, imported_by_format_9):
    file = imported_by_format_9
    products = import_text(cli, file, "products", "sku,brand,EAN\nA,Fizz,8710000000017\n")
    assert "changed or deleted here" not in products.output
    listed = "promo_id,retailer,sku,start,Invoiced,rebate_on\nP1,North,A,2026-03-02,150,Sold\n"
    assert "conflict" not in import_text(cli, file, "promotions", listed).output
    assert query(file, "SELECT invoiced, rebate_on, custom FROM lines") == [(150, "sold", "{}")]


def test_an_import_with_columns_that_moved_can_be_undone(imported_by_format_9):
    with Workspace.open(imported_by_format_9) as workspace:
        assert undoing.undo(workspace, undoing.past(workspace)[0].id).removed == 1
    assert not query(imported_by_format_9, "SELECT * FROM lines")
