"""Targets are read by the month, the quarter and the year, as well as between two days."""

import pytest

from promotool.domain.schema import TARGETS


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
    ],
)
def test_a_period_gives_its_first_and_last_day(read_text, headers, cells, start, end):
    rows = read_text(f"Brand,{headers},Volume\nFizz,{cells},100\n", TARGETS).rows
    assert rows[["start", "end"]].astype(str).to_numpy().tolist() == [[start, end]]


def test_a_day_alone_is_no_period(read_text):
    found = read_text("brand,start,units\nFizz,2027-01-01,100\n", TARGETS)
    assert found.rows.empty
    assert [problem.row for problem in found.problems] == [2]
