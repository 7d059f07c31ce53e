"""What is decided for a whole column: decimal mark, date order, year, percent, spelling."""

from datetime import date

import pytest

from promotool.domain.schema import PRODUCTS, PROMOTIONS
from promotool.domain.weeks import week_label
from promotool.files.reading import Known


def table(header, template, cells):
    lines = (template.format(row=row, cell=cell) for row, cell in enumerate(cells))
    return "\n".join([header, *lines])


def with_units(*cells):
    return table("retailer;sku;week;units", "A;S{row};2026-W02;{cell}", cells)


def with_weeks(*cells, header="week"):
    return table(f"retailer;sku;{header};units", "A;S{row};{cell};1", cells)


def with_skus(*cells):
    return table("retailer;sku;week;units", "R{row};{cell};2026-W02;1", cells)


def with_price_off(*cells, header="price_off"):
    return table(f"retailer;sku;start;{header}", "A;S{row};2026-01-05;{cell}", cells)


def column(reading, name):
    reading.check()
    return reading.rows[name].tolist()


def weeks(reading):
    return [week_label(week) for week in column(reading, "week")]


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (("1.234", "2,5"), [1234, 2.5]),
        (("1.234", "2.5"), [1.234, 2.5]),
        (("1,234", "1,234,567"), [1234, 1234567]),
        (("1 234", "0,125"), [1234, 0.125]),
    ],
)
def test_one_cell_settles_the_decimal_mark(read_text, cells, numbers):
    assert column(read_text(with_units(*cells)), "units") == numbers


@pytest.mark.parametrize("cells", [("1.234", "15"), ("1,234", "15"), ("1.5", "2,5")])
def test_a_doubtful_decimal_mark_is_asked_for(read_text, cells):
    (blocker,) = read_text(with_units(*cells)).blockers
    assert "--decimal" in blocker
    assert f'"{cells[0]}" in row 2' in blocker


def test_the_decimal_mark_can_be_chosen(read_text):
    assert column(read_text(with_units("1.234"), decimal=","), "units") == [1234]
    assert [p.row for p in read_text(with_units("1.5", "2,5"), decimal=",").problems] == [2]


def test_between_commas_a_point_is_decimal_unless_a_cell_shows_otherwise(read_text):
    text = "retailer,sku,week,units,price\nA,1,2026-W02,1.234,"
    assert column(read_text(text + "2"), "units") == [1.234]
    assert column(read_text(text + '"2,49"'), "units") == [1234]


@pytest.mark.parametrize(
    "cells",
    [
        ("05/01/2026", "19/01/2026"),
        ("1/5/2026 0:00", "1/19/2026 0:00"),
        ("05.01.2026", "19.01.2026"),
        ("05-01-26", "19-01-26"),
        ("46027", "46041"),
        ("202602", "202604"),
        ("02.2026", "4.2026"),
    ],
)
def test_weeks_in_other_spellings(read_text, cells):
    assert weeks(read_text(with_weeks(*cells))) == ["2026-W02", "2026-W04"]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (("05/01/2026", "12/01/2026"), "--date-order dmy or mdy"),
        (("26-01-05", "26-01-19"), "--date-order dmy or ymd"),
        (("19/01/2026", "01/26/2026"), "mix day first"),
        (("2026-05-01", "19/01/2026"), "Excel may have swapped"),
        (("5", "6"), "--year"),
        (("2026-01-01", "2026-02-01", "2026-04-01", "2026-05-01"), "first or last of a month"),
    ],
)
def test_doubtful_dates_stop_the_import(read_text, cells, cause):
    (blocker,) = read_text(with_weeks(*cells)).blockers
    assert cause in blocker


def test_the_date_order_can_be_chosen(read_text):
    assert weeks(read_text(with_weeks("05/01/2026"), date_order="mdy")) == ["2026-W18"]
    assert weeks(read_text(with_weeks("26-01-05"), date_order="ymd")) == ["2026-W02"]


def test_a_mistyped_date_does_not_change_the_order(read_text):
    reading = read_text(with_weeks("05/01/26", "19/01/26", "31/02/26"))
    assert [problem.row for problem in reading.problems] == [4]


def test_week_numbers_get_their_year(read_text):
    assert weeks(read_text(with_weeks("wk 52", "53"), year=2026)) == ["2026-W52", "2026-W53"]
    assert "second year" in read_text(with_weeks("52", "1"), year=2025).blockers[0]
    beside = with_weeks("2025;52", "2026;1", header="year;week")
    assert weeks(read_text(beside)) == ["2025-W52", "2026-W01"]


def test_periods_may_be_months(read_text):
    text = with_weeks("2026-01", "2026-02", header="period")
    assert '--column "period=week"' in read_text(text).blockers[0]
    assert weeks(read_text(text, mapping={"period": "week"})) == ["2026-W01", "2026-W02"]


def test_start_and_end_share_their_order(read_text):
    reading = read_text("retailer,sku,start,end\nA,1,01/05/2026,01/18/2026", PROMOTIONS)
    assert column(reading, "start")[0].date() == date(2026, 1, 5)


@pytest.mark.parametrize(
    ("cells", "header", "points"),
    [
        (("25%", "0,5 %"), "price_off", [25, 0.5]),
        (("25", "0.5"), "Discount %", [25, 0.5]),
        (("0.25;2;1.5", "0.07;1;0.93"), "price_off;regular_price;promo_price", [25, 7]),
    ],
)
def test_price_off_is_in_points(read_text, cells, header, points):
    reading = read_text(with_price_off(*cells, header=header), PROMOTIONS)
    assert column(reading, "price_off") == points


def test_fractions_are_asked_about(read_text):
    text = with_price_off("0.25", "0", "10%")
    assert "--percent" in read_text(text, PROMOTIONS).blockers[0]
    assert column(read_text(text, PROMOTIONS, percent="fraction"), "price_off") == [25, 0, 10]
    assert column(read_text(text, PROMOTIONS, percent="points"), "price_off") == [0.25, 0, 10]


def test_a_discount_in_money_is_not_the_price_off(read_text):
    reading = read_text(with_price_off("2", header="Discount (€)"), PROMOTIONS)
    assert reading.further == ["Discount (€)"]


@pytest.mark.parametrize(
    ("cells", "known", "codes"),
    [
        (("ab", "AB", " AB", "AB."), (), ["AB"] * 4),
        (("AB", "AB"), ("Ab",), ["Ab", "Ab"]),
        (("ab", "AB"), ("ab", "AB"), ["ab", "AB"]),
        (("1", "12.0"), ("0001", "0012"), ["0001", "0012"]),
        (("1", "01"), ("1", "01"), ["1", "01"]),
        (("1.0", "1.1"), (), ["1.0", "1.1"]),
        (("NA", "12E3", "100.200.300"), (), ["NA", "12E3", "100.200.300"]),
        (("8.712345678901E+12", "8 712 345 678 901"), (), ["8712345678901"] * 2),
    ],
)
def test_codes_match_those_in_use(read_text, cells, known, codes):
    assert column(read_text(with_skus(*cells), known=Known(skus=known)), "sku") == codes


def test_lost_zeros_that_fit_two_codes_are_a_problem(read_text):
    (problem,) = read_text(with_skus("1"), known=Known(skus=["01", "001"])).problems
    assert "lost its zeros" in problem.cause


def test_products_may_define_codes_that_differ_in_zeros(read_text):
    assert column(read_text("sku\n01\n1", PRODUCTS), "sku") == ["01", "1"]


def test_further_columns_get_a_type_and_keep_their_name(read_text):
    text = "sku;Organic;week;Pallet code;price_off;row\nA;x;1,5;0871;0,2;a\nB;;2;0872;;"
    reading = read_text(text, PRODUCTS, Known(further=["organic"]))
    assert reading.further == ["organic", "week", "Pallet code", "price_off", "row (further)"]
    assert reading.rows.loc[0].tolist() == [2, "A", True, 1.5, "0871", 0.2, "a"]
    assert reading.rows["organic"].dtype == bool
