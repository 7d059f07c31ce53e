"""Twelve weeks over a new year, however they are written, and periods that are no weeks."""

from collections import Counter
from datetime import date, timedelta

import pytest

from promotool.domain.schema import SALES, SHIPMENTS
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
        *("{:%G %b W%V}", "{:%Y %b W%V}", "{:%b-%y wk %V}", "{:KW %V %B %G}", "{:%Y-%m-W%V}"),
        *("{:S %d/%m/%y}", "{:W%d.%m.%Y}", "{:Wk %Y-%m-%d}", "{:Week %d %b %Y}", "{:%V/%Y}"),
        *("{:KW %V (%d.%m.%Y)}", "{:%d/%m/%Y (S%V)}", "{1:%Y}-W{0:%V}", "{0:%d/%m} - {1:%d/%m/%Y}"),
        *("{:Sem. %V du %d/%m/%Y}", "{0:%d %b} - {1:%d %b %Y}", "{:Y%GW%V}"),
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
        ("Week", "W{1:%V} {0:%d/%m/%Y}"),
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


@pytest.mark.parametrize("notation", ["2025 {} W{}", "Woche {1} {0} 2025"])
def test_weeks_that_are_counted_within_their_month_are_refused(read_text, notation):
    labels = [notation.format(month, week) for month in ("Jan", "Feb") for week in (1, 2, 3, 4)]
    assert "dates are needed" in read_text(down("Week", labels)).blockers[0]


def run_of(first, count):
    return [first + timedelta(weeks=k) for k in range(count)]


@pytest.mark.parametrize(
    ("mondays", "notation"),
    [
        (run_of(date(2024, 1, 1), 110), "{0:%Y-%V}"),
        (run_of(date(2024, 10, 28), 10), "{0:KW %V/%Y}"),
        (run_of(date(2025, 12, 29), 10), "{0:%Y%V}"),
        (run_of(date(2020, 11, 30), 10), "{1:%Y}-W{0:%V}"),
        (run_of(date(2021, 12, 27), 10), "{1:%Y}-W{0:%V}"),
    ],
)
@pytest.mark.parametrize("step", [1, -1])
def test_a_week_with_the_year_of_its_first_or_last_day(read_text, mondays, notation, step):
    labels = [notation.format(day, day + timedelta(6)) for day in mondays[::step]]
    reading = read_text(down("Week", labels, [5] * len(labels)), SHIPMENTS)
    assert weeks(reading) == list(map(week_of, mondays[::step]))


def test_an_early_week_stays_if_the_new_year_has_its_own(read_text):
    labels = ["2024-W01", *written("{:%G-W%V}")]
    assert weeks(read_text(down("Week", labels, [5] * 13), SHIPMENTS))[1:] == WEEKS


def excel_week(day, first_weekday):
    new_year = date(day.year, 1, 1)
    return ((day - new_year).days + (new_year.weekday() - first_weekday) % 7) // 7 + 1


@pytest.mark.parametrize(
    ("first", "number"),
    [
        (date(2024, 11, 25), lambda day: excel_week(day, 0)),
        (date(2025, 11, 23), lambda day: excel_week(day, 6)),
        (date(2021, 11, 22), lambda day: excel_week(day, 0)),
        (date(2022, 11, 21), lambda day: excel_week(day, 0)),
        (date(2023, 11, 26), lambda day: excel_week(day, 6)),
        (date(2025, 11, 24), lambda day: int(f"{day:%W}")),
        (date(2024, 11, 25), lambda day: day.isocalendar().week),
    ],
)
def test_the_two_parts_of_the_week_around_new_year_are_added_up(read_text, first, number):
    days = Counter(f"{d.year};{number(d)}" for d in (first + timedelta(k) for k in range(84)))
    reading = read_text(down("Year;Week", days, list(days.values())))
    assert weeks(reading) == [week_of(day) for day in run_of(first + timedelta(3), 12)]
    assert set(reading.rows["units"]) == {7}


def test_a_whole_week_53_in_a_short_year_is_a_bad_row(read_text):
    labels = [*(f"2024;{k}" for k in range(48, 54)), *(f"2025;{k}" for k in range(1, 7))]
    assert "no week 53" in read_text(down("Year;Week", labels)).problems[0].cause


def test_a_real_week_53_that_may_be_a_part_is_noted(read_text):
    labels = [*(f"2026;{k}" for k in range(50, 54)), *(f"2027;{k}" for k in range(1, 4))]
    assert "WEEKNUM" in read_text(down("Year;Week", labels, [7, 7, 7, 4, 3, 7, 7])).notes[0]
