"""Importing a household panel, and the shoppers command."""

import json
import math

import pytest

from promotool.domain.schema import KINDS
from promotool.files.reading import Pasted, ReadOptions
from promotool.workspace import Workspace
from promotool.workspace.imports import preview
from promotool.workspace.shoppers.shopper_models import Loaded

MONDAY, WEEK = 20458, 2923  # 5 January 2026


@pytest.fixture
def file(tmp_path):
    return tmp_path / "panel.promo"


@pytest.fixture
def bring(cli, file, tmp_path):
    def run(kind, text, fails=False):
        (tmp_path / "rows.csv").write_text(text, "utf-8")
        return cli("import", file, kind, tmp_path / "rows.csv", fails=fails).output

    return run


def stored(file):
    with Workspace(file) as workspace:
        return Loaded().data(workspace)


def test_till_lines_add_up_and_a_second_import_replaces_them(bring, file):
    text = "household,date,sku,qty,price\n" + "07,2026-01-05,A,1,1\n" * 2 + "07,2026-01-05,A,2,4\n"
    assert "1 row added" in bring("purchases", text)
    assert "1 unchanged" in bring("purchases", text)
    assert stored(file).purchases.to_numpy().tolist() == [["07", MONDAY, "A", 4, 2.5]]
    bring("purchases", "household,date,sku,quantity\n7,2026-01-05,A,3\n")
    assert stored(file).purchases.to_numpy().tolist() == [["07", MONDAY, "A", 3, 2.5]]


def test_two_trips_on_a_day_are_one_and_demographics_are_merged(bring, file):
    bring("purchases", "household,date,sku\n1,2026-01-05,A\n")
    bring("trips", "household,date,store\n1,2026-01-05,North\n1,2026-01-05,South\n")
    bring("households", "household,size,region\n1,2,North\n")
    bring("households", "household,size\n1,3\n")
    data = stored(file)
    assert data.trips.to_numpy().tolist() == [["1", MONDAY]]
    assert data.households.to_dict("records") == [{"household": "1", "size": 3, "region": "North"}]


def test_a_code_that_excel_gave_thousands_marks_finds_its_product(bring, file):
    bring("products", "sku\n995242\n")
    bring("purchases", 'household,date,sku\n1,2026-01-05,"995,242"\n')
    assert stored(file).purchases["sku"].tolist() == ["995242"]


def test_a_shelf_goes_by_week_or_by_date(bring, file):
    bring("purchases", "household,date,sku\n1,2026-01-05,A\n")
    bring("shelf", "sku,week,date,price,feature\nA,2026-01-07,,1.5,yes\n")
    bring("shelf", "sku,date,price,feature\nB,2026-01-07,2,0.5\nB,2026-01-08,3,no\n")
    shelf = stored(file).shelf[["sku", "week", "date", "price", "feature"]].fillna(0)
    assert shelf.to_numpy().tolist() == [
        ["A", WEEK, 0, 1.5, 1],
        ["B", 0, MONDAY + 2, 2, 0.5],
        ["B", 0, MONDAY + 3, 3, 0],
    ]


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        ("shelf", "sku,price\nA,1\n", "no week column"),
        ("shelf", "sku,week,price\nA,2026-W02,1\nA,,1\n", "neither a week nor a date"),
        ("shelf", "sku,week,price\nA,2026-01-05,1\nA,2026-01-06,2\n", "with other values"),
        ("shelf", "sku,week,price,display\nA,2026-W02,1,40\n", "above 1"),
        ("choices", "household,occasion,sku,chosen,price\n1,1,A,maybe,1\n", "not yes or no"),
    ],
)
def test_a_doubtful_panel_is_refused_with_its_cause(bring, file, kind, text, cause):
    assert cause in bring(kind, text, fails=True)
    assert not file.exists()


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("choices", "household,occasion,sku,chosen,price\n1,1,A,1,2"),
        ("trips", "household,date\n1,2026-01-05"),
        ("purchases", "household,date,sku,quantity,price\n1,2026-01-05,A,1,2"),
        ("shelf", "sku,week,price,feature\nA,2026-W02,1,0"),
        ("households", "household,age\n1,40"),
    ],
)
def test_the_kind_is_told_from_the_headers(file, kind, text):
    with Workspace(file, create=True) as workspace:
        pasted = Pasted(text.replace(",", "\t"))
        assert preview.propose(workspace, pasted, None, ReadOptions()).kinds == [KINDS[kind]]


def test_the_logit_of_the_command_line_is_the_one_worked_out_by_hand(bring, cli, file):
    # A is chosen 50 times in 100 at B's price, and 20 times in 100 when it costs 1 more.
    rows = ["household,occasion,sku,chosen,price"]
    for price, times in ((1, 50), (2, 20)):
        for k in range(100):
            rows += [f"{k},{price},A,{k < times},{price}", f"{k},{price},B,{k >= times},1"]
    bring("choices", "\n".join(rows))
    before = file.read_bytes()
    found = json.loads(cli("shoppers", file, "logit", "--json").stdout)
    assert found["coefficients"]["price"] == pytest.approx(math.log(20 / 80), abs=1e-4)
    assert found["std_errors"]["price"] == pytest.approx((2 / 50 + 1 / 20 + 1 / 80) ** 0.5, 1e-3)
    assert "-1.386" in cli("shoppers", file, "logit", "--category", "no category").stdout
    for words, cause in (
        (["logit", "--holdout-from", "2026-01-05"], "no dates"),
        (["logit", "--category", "Tea"], "no category Tea"),
        (["crystal"], "Choose from logit"),
    ):
        assert cause in cli("shoppers", file, *words, fails=True).stderr
    assert file.read_bytes() == before


def test_the_command_says_what_to_import(cli, flat_file):
    assert "Import choices" in cli("shoppers", flat_file, "logit", fails=True).stderr
