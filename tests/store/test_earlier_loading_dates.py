"""A file of format 9 that holds loading dates as further columns keeps them.

It was made by that format's release from three lists: first.csv with dates in several spellings,
second.csv which moved the promotion DMY, and dutch.csv with Excel's day numbers.
"""

import json
import shutil
from pathlib import Path

import pytest
from flat_company import query

from promotool.store.forecasts import plan_figures, summaries
from promotool.workspace import Workspace
from promotool.workspace.forecasts import forecasting
from promotool.workspace.imports import undoing

FORMATS = Path(__file__).with_name("formats")
EARLIER = FORMATS / "further_columns" / "9.promo"


@pytest.fixture
def file(tmp_path):
    path = shutil.copy(EARLIER, tmp_path / "plan.promo")
    Workspace.open(path).close()
    return path


def loading(file):
    sql = "SELECT promo_id || ' ' || sku, load_start, load_end FROM report_lines"
    return {line: (first, last) for line, first, last in query(file, sql) if first}


def undo(file, name):
    with Workspace.open(file) as workspace:
        (one,) = (one for one in undoing.past(workspace) if one.name == name)
        return undoing.undo(workspace, one.id)


def test_dates_in_any_spelling_become_loading_dates(file):
    assert loading(file) == {
        "ISO 0001": ("2027-02-17", "2027-03-04"),
        "ISO 0002": ("2027-02-22", "2027-03-04"),
        "DMY 0001": ("2027-03-25", "2027-04-13"),
        "WORDS 0001": ("2027-04-19", "2027-05-05"),
        "WEEKS 0001": ("2027-05-24", "2027-06-13"),
        "SERIAL 0001": ("2027-02-15", "2027-03-01"),
    }


def test_what_cannot_be_read_stays_a_further_column(file):
    custom = {k: json.loads(v) for k, v in query(file, "SELECT promo_id, custom FROM lines")}
    assert custom["UNREAD"] == {"load_start": "ask Kim", "load_end": "2027-07-06", "shelf": "top"}
    assert custom["BACKWARDS"]["load_end"] == "2027-07-20"
    assert (custom["ISO"], custom["SERIAL"]) == ({"shelf": "top"}, {})


def test_the_earlier_imports_can_still_be_undone(file):
    assert not undo(file, "second.csv").edited
    assert loading(file)["DMY 0001"] == ("2027-03-22", "2027-04-06")
    assert not undo(file, "first.csv").edited
    assert query(file, "SELECT promo_id FROM lines") == [("SERIAL",)]


def test_columns_that_were_kept_by_choice_are_loading_dates_at_the_next_refresh(cli, file):
    file.with_name("dutch.csv").write_text(
        "promo_id,retailer,sku,start,Inladen van,Inladen tot\n"
        "SERIAL,South,0001,2027-03-01,46434,46448\n"
    )
    cli("refresh", file)
    assert loading(file)["SERIAL 0001"] == ("2027-02-16", "2027-03-02")


def test_a_backup_of_the_earlier_format_is_restored_with_its_dates(file, tmp_path):
    upgraded = loading(file)
    with Workspace.open(file) as workspace:
        workspace.store.restore(shutil.copy(EARLIER, tmp_path / "backup.promo"))
    assert loading(file) == upgraded


def test_the_stored_totals_and_plan_are_outdated_by_the_upgrade(tmp_path):
    file = shutil.copy(FORMATS / "9.promo", tmp_path / "plan.promo")
    before = dict(query(file, "SELECT retailer, revision FROM revisions"))
    with Workspace.open(file) as workspace:
        store = workspace.store
        assert set(summaries.outdated(store)) == set(before)
        assert set(plan_figures.outdated(store, forecasting.plan_weeks(workspace))) == set(before)
