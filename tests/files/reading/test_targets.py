"""Targets are read by the month, the quarter and the year, as well as between two days."""

from datetime import date

import pytest

from promotool.domain.progress import SILENT
from promotool.domain.schema import TARGETS
from promotool.files.reading import Pasted, ReadOptions, read
from promotool.files.reading.layout.kind_detection import guess


@pytest.mark.parametrize(
    ("headers", "cells", "start", "end"),
    [
        ("start,end", "2027-01,2027-03", "2027-01-01", "2027-03-31"),
        ("start,end", "2027-01,2027-13", "2027-01-04", "2027-04-04"),
        ("start week,end week", "2027-01,2027-03", "2027-01-04", "2027-01-24"),
        ("from,to", "Jan 2027,2027-02-10", "2027-01-01", "2027-02-10"),
        ("Month", "Feb-28", "2028-02-01", "2028-02-29"),
        ("Maand", "2027-04-01", "2027-04-01", "2027-04-30"),
        ("Period", "2027-Q4", "2027-10-01", "2027-12-31"),
        ("Period", "2027-W02", "2027-01-11", "2027-01-17"),
        ("Period", "2027-01-05 - 2027-01-20", "2027-01-05", "2027-01-20"),
        ("Year,Quarter", "2027,Q2", "2027-04-01", "2027-06-30"),
        ("Year,Quarter", "2027,2", "2027-04-01", "2027-06-30"),
        ("Jahr,Monat", "2027,3", "2027-03-01", "2027-03-31"),
        ("Year", "2027", "2027-01-01", "2027-12-31"),
        ("Year,2026", "2027,90", "2027-01-01", "2027-12-31"),
    ],
)
def test_a_period_gives_its_first_and_last_day(read_text, headers, cells, start, end):
    rows = read_text(f"Brand,{headers},Volume\nFizz,{cells},100\n", TARGETS).rows
    assert rows[["start", "end"]].astype(str).to_numpy().tolist() == [[start, end]]


def test_a_day_alone_is_no_period(read_text):
    found = read_text("brand,start,units\nFizz,2027-01-01,100\n", TARGETS)
    assert found.rows.empty
    assert [problem.row for problem in found.problems] == [2]


JANUARY, FEBRUARY = ("2027-01-01", "2027-01-31"), ("2027-02-01", "2027-02-28")
FIRST_QUARTER, SECOND_QUARTER = ("2027-01-01", "2027-03-31"), ("2027-04-01", "2027-06-30")


def targets_in(found, *names):
    found.check()
    rows = found.rows.astype({"start": str, "end": str})
    return [tuple(row) for row in rows[[*names, "start", "end", "units"]].to_numpy()]


@pytest.mark.parametrize(
    ("title", "headers", "periods"),
    [
        ("", "Jan 2027,Feb 2027", (JANUARY, FEBRUARY)),
        ("", "jan-27,feb-27", (JANUARY, FEBRUARY)),
        ("", "2027-01,2027-02", (JANUARY, FEBRUARY)),
        ("", "202701,202702", (JANUARY, FEBRUARY)),
        ("", "01/01/2027,01/02/2027", (JANUARY, FEBRUARY)),
        ("", "1/1/2027,2/1/2027", (JANUARY, FEBRUARY)),
        ("Targets 2027", "Januar,Februar", (JANUARY, FEBRUARY)),
        ("Targets 2027", "Q1,Q2", (FIRST_QUARTER, SECOND_QUARTER)),
        ("", "Q1 2027,Q2 2027", (FIRST_QUARTER, SECOND_QUARTER)),
        ("", "2027,2028", (("2027-01-01", "2027-12-31"), ("2028-01-01", "2028-12-31"))),
    ],
)
def test_periods_may_run_across(read_text, title, headers, periods):
    found = read_text(f"{title}\nBrand,{headers}\nFizz,46100,46200\nSunny,,5\n", TARGETS)
    assert targets_in(found, "brand") == [
        ("Fizz", *periods[0], 46100),
        ("Fizz", *periods[1], 46200),
        ("Sunny", *periods[1], 5),
    ]


def test_excel_holds_the_months_across_as_their_first_days(workbook):
    months = [(date(2027, month, 1), "mmm-yy") for month in (1, 2)]
    found = read(workbook({"Plan": [["Brand", *months], ["Fizz", 10, 20]]}), TARGETS)
    assert targets_in(found) == [(*JANUARY, 10), (*FEBRUARY, 20)]


@pytest.mark.parametrize("label", ["Retailer", "Brand"])
def test_totals_beside_and_under_the_months_are_no_targets(read_text, label):
    text = f"{label},Jan,Feb,Q1,2027,Total\nNorth,10,20,30,30,30\nTotal,10,20,30,30,30\n"
    found = read_text(text, TARGETS, year=2027)
    assert targets_in(found, label.lower()) == [("North", *JANUARY, 10), ("North", *FEBRUARY, 20)]


def test_the_year_of_the_months_across_may_have_a_column(read_text):
    found = read_text("Brand,Year,Jan,Feb\nFizz,2027,10,\nFizz,2028,,20\n", TARGETS)
    assert targets_in(found) == [(*JANUARY, 10), ("2028-02-01", "2028-02-29", 20)]


def test_a_key_figure_tells_units_from_net_revenue(read_text):
    text = "Brand,Key figure,Jan 2027\nFizz,Volume,10\nFizz,Net revenue,25\nFizz,Margin,4\n"
    assert targets_in(read_text(text, TARGETS), "amount") == [(25, *JANUARY, 10)]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Brand,Jan,Feb\nFizz,1,2", "Choose the year"),
        ("Plan 2027\nBrand,Dec,Jan\nFizz,1,2", "run into a second year"),
        ("Brand,2027-12,2027-13\nFizz,1,2", "no start column"),
        ("Brand,2027-01-01,2027-04-01\nFizz,1,2", "no start column"),
        ("Brand,Key figure,Jan 2027\nFizz,Plan,1", "None of the key figures"),
    ],
)
def test_unclear_periods_across_are_refused(read_text, text, said):
    assert said in read_text(text, TARGETS).blockers[0]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("Retailer,Brand,Jan 2027,Feb 2027\nNorth,Fizz,1,2", "targets"),
        ("Retailer,Brand,Category,SKU,202701,202702\nNorth,Fizz,Cola,0001,1,2", "sales"),
    ],
)
def test_months_across_are_told_from_weeks_across(text, kind):
    found = guess(Pasted(text), ReadOptions(), {"targets": {}, "sales": {}}, SILENT)
    assert found[0].kind.name == kind
