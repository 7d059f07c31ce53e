"""Twelve weeks over a new year, however they are written, and periods that are no weeks."""

from datetime import date, timedelta

import pytest

from promotool.domain.schema import SALES
from promotool.domain.weeks import week_of
from promotool.files.reading import read

MONDAYS = [date(2024, 11, 4) + timedelta(weeks=k) for k in range(12)]
WEEKS = list(map(week_of, MONDAYS))


def written(notation, offset=0):
    """`{0}` is the Monday, moved by `offset`; `{1}` is six days on, and `{2}` a fiscal number."""
    days = (monday + timedelta(offset) for monday in MONDAYS)
    return [notation.format(day, day + timedelta(6), 30 + k) for k, day in enumerate(days)]


def down(headers, cells, units=(5,) * 12):
    rows = (f"A;1;{cell};{figure}" for cell, figure in zip(cells, units, strict=False))
    return "\n".join([f"retailer;sku;{headers};units", *rows])


def weeks(reading):
    reading.check()
    return reading.rows["week"].tolist()


@pytest.mark.parametrize(
    "notation",
    [
        *("{:%V/%g}", "{:%g%V}", "{:wk %g %V}", "{:W%V%G}", "{:%V. KW %G}", "{:Week %V (%G)}"),
        *("{:Semaine %V de %G}", "{:%G-W%V (%d/%m)}", "{:lundi %d.%m.%Y}", "{:Mo., %d.%m.%Y}"),
    ],
)
def test_week_labels(read_text, notation):
    assert weeks(read_text(down("Week", written(notation)))) == WEEKS


@pytest.mark.parametrize(
    ("headers", "notation"),
    [
        ("Week", "{0:%d/%m/%Y} - {1:%d/%m/%Y}"),
        ("Periode", "{0:%d-%m-%Y} t/m {1:%d-%m-%Y}"),
        ("Time", "Week {2} ending {1:%m/%d/%y}"),
        ("Zeit", "1 W bis {1:%d.%m.%Y}"),
        ("From;To", "{0};{1}"),
        ("Startdatum", "{0}"),
        ("Wochenbeginn (Sonntag)", "{0}"),
        ("Date;Week", "{0};{1:%V}"),
        ("Week;Date", "FY25 W{2};{1}"),
        ("Year;Week;Week ending", "2023;{1:%V};{1}"),
    ],
)
def test_weeks_from_sunday_to_saturday(read_text, headers, notation):
    assert weeks(read_text(down(headers, written(notation, -1)))) == WEEKS


def test_a_title_says_that_the_dates_begin_their_weeks(read_text):
    text = "Sales by week beginning;;;\n" + down("Week", written("{}", -1))
    assert weeks(read_text(text)) == WEEKS


def test_numbers_that_are_one_week_off_their_mondays_are_asked_about(read_text):
    cells = [f"{monday - timedelta(7):%G%V};{monday}" for monday in MONDAYS]
    assert "disagree" in read_text(down("KW;Datum", cells)).blockers[0]


@pytest.mark.parametrize(
    ("above", "header", "below"),
    [
        (written("{}", 5), written("2024{2}"), None),
        (None, written("2024{2}"), written("{}", 5)),
        (written("{}", -1), written("wk {1:%V}", -1), None),
        ([2024], written("KW {:%V}"), None),
    ],
)
def test_weeks_across_with_dates_or_a_year_beside_them(workbook, above, header, below):
    rows = [["", "", *(above or [])], ["retailer", "sku", *header]]
    rows += [["", "", *below]] if below else []
    assert weeks(read(workbook({"S": [*rows, ["A", "1", *[20450] * 12]]}), SALES)) == WEEKS


def test_a_title_does_not_say_in_which_of_two_years_the_weeks_begin(read_text):
    text = f"Plan 2025\nretailer;sku;{';'.join(written('wk {:%V}'))}\nA;1{';5' * 12}"
    assert "--year" in read_text(text).blockers[0]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Period", ["Jan 2025", "Feb 2025"]),
        ("Period", ["FY25 P1", "FY25 P2"]),
        ("Week", ["wk 1-4 2025"]),
        ("Week", ["06/01/2025 - 02/02/2025"]),
        ("Maand", ["2025-01-06"]),
        ("Week", [MONDAYS[0] + timedelta(weeks=4 * k) for k in (0, 1, 2, 3, 5, 6)]),
    ],
)
def test_periods_are_refused_as_such(read_text, header, cells):
    reading = read_text(down(header, cells))
    said = str([*reading.blockers, *reading.problems])
    assert "several weeks" in said or "not by periods" in said


@pytest.mark.parametrize(("figure", "is_refused"), [(400, True), (100, False)])
def test_period_totals_before_the_weeks_are_told_by_their_size(read_text, figure, is_refused):
    days = [MONDAYS[0] + timedelta(weeks=k) for k in (0, 4, 8, 12, 16, 20, 24, 25, 26, 27)]
    reading = read_text(down("Week", days, [figure] * 6 + [100] * 4))
    assert bool(reading.blockers) == is_refused


@pytest.mark.parametrize(("upper", "lower"), [("retailer;sku", ";"), (";", "retailer;sku")])
def test_each_week_stands_over_its_value_and_its_units(read_text, upper, lower):
    text = f"{upper};2025-W10;;2025-W11;;Total;\n{lower}{';Value;Units' * 3}\nA;1;99;5;98;6;197;11"
    assert read_text(text).rows["units"].tolist() == [5, 6]


@pytest.mark.parametrize("notation", ["{day:02}/{month:02}/2025", "{month:02}/{day:02}/2025"])
def test_days_in_a_row_show_their_order_unless_they_could_be_firsts_of_months(read_text, notation):
    march, january = ([notation.format(day=d, month=m) for d in range(3, 10)] for m in (3, 1))
    assert weeks(read_text(down("Date", march))) == [week_of(date(2025, 3, 3))]
    assert "--date-order" in read_text(down("Date", january)).blockers[0]
