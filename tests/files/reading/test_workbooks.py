"""Workbooks: the right sheet, and cells as Excel shows them."""

import zipfile
from datetime import date

import pytest

from promotool.domain.errors import InputError
from promotool.domain.schema import PROMOTIONS, SALES
from promotool.files.reading import ReadOptions, limits, read

HEADER = ["retailer", "sku", "week", "units"]
TABLE = [HEADER, ["A", 8712345678901, date(2026, 1, 5), 1.234], ["A", (7, "0000"), 46034, "2,5"]]


def test_a_table_behind_a_cover_sheet_and_margins(workbook):
    shifted = [[], [], *(["", "", *row] for row in TABLE)]
    reading = read(workbook({"Cover": [["Weekly sales"]], "Empty": [], "Data": shifted}), SALES)
    assert (reading.sheet, reading.sheets) == ("Data", ["Cover", "Empty", "Data"])
    assert reading.rows.to_numpy().tolist() == [
        [4, "A", "8712345678901", 2923, 1.234],
        [5, "A", "0007", 2924, 2.5],
    ]


def test_several_fitting_sheets_are_asked_about(workbook):
    path = workbook({"2025": TABLE, "2026": TABLE[:2]})
    assert "--sheet" in read(path, SALES).blockers[0]
    assert len(read(path, SALES, ReadOptions(sheet="2026")).rows) == 1
    assert "no sheet" in read(path, SALES, ReadOptions(sheet="2027")).blockers[0]
    assert read(workbook({"Shipments": TABLE, "Sales": TABLE}), SALES).sheet == "Sales"


def test_a_percent_format_leaves_no_doubt(workbook):
    cells = [(0.07, "0%"), (0.125, "0.0%"), (30, '0"%"')]
    lines = [["A", f"S{row}", date(2026, 1, 5), cell] for row, cell in enumerate(cells)]
    path = workbook({"Plan": [["retailer", "sku", "start", "price_off"], *lines]})
    assert read(path, PROMOTIONS).rows["price_off"].tolist() == [7, 12.5, 30]


def test_an_error_cell_is_not_an_empty_one(workbook):
    def add_error(book):
        book.worksheets()[0].write_formula(1, 4, "=1/0", None, "#DIV/0!")

    (problem,) = read(workbook({"S": [[*HEADER, "price"], *TABLE[1:]]}, add_error), SALES).problems
    assert (problem.row, problem.column) == (2, "price")
    assert "#DIV/0!" in problem.cause


def test_a_code_too_long_for_excel_is_caught(workbook):
    path = workbook({"S": [HEADER, ["A", 123456789012345678, "2026-W02", 1]]})
    assert "rounded" in read(path, SALES).problems[0].cause


def test_a_merged_label_belongs_to_each_of_its_rows(workbook):
    rows = [["retailer", "sku", date(2026, 1, 5)], ["", "S1", 1], ["", "S2", 2]]
    path = workbook({"S": rows}, lambda book: book.worksheets()[0].merge_range("A2:A3", "Jumbo"))
    assert read(path, SALES).rows["retailer"].tolist() == ["Jumbo", "Jumbo"]


def test_a_cell_far_from_the_table_is_refused_before_it_fills_the_memory(workbook):
    path = workbook({"S": TABLE}, lambda book: book.worksheets()[0].write("XFD5000", 1))
    with pytest.raises(InputError, match="5,000 rows and 16,384 columns"):
        read(path, SALES)


def test_a_workbook_that_unpacks_past_the_limit_is_refused(workbook, monkeypatch):
    path = workbook({"S": TABLE})
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(3_000_000))
    monkeypatch.setattr(limits, "MOST_BYTES", 2_000_000)
    with pytest.raises(InputError, match="3 MB of data and the limit is 2 MB"):
        read(path, SALES)


def test_a_damaged_workbook(workbook, read_text):
    for data in (workbook({"S": TABLE}).read_bytes()[:900], b"\xd0\xcf\x11\xe0" + bytes(600)):
        with pytest.raises(InputError, match="damaged"):
            read_text(data)
