"""Extracts as retailers, ERPs and market researchers write them, in four languages."""

from datetime import date, timedelta

import pytest

from promotool.domain.schema import SALES, SHIPMENTS
from promotool.domain.weeks import week_label
from promotool.files.reading import Known, read

MONDAY = date(2025, 1, 13)
"""Of 2025-W03."""


def day(offset):
    return MONDAY + timedelta(offset)


def table(header, rows):
    return "\n".join([header, *(";".join(map(str, row)) for row in rows)])


def figures(reading):
    reading.check()
    return [(r.retailer, r.sku, week_label(r.week)[5:], r.units) for r in reading.rows.itertuples()]


def weeks(reading):
    return [row[2] for row in figures(reading)]


@pytest.mark.parametrize(
    "header",
    [
        *("Week beginning", "W/C", "Week commencing date", "WeekStartDate", "Week of"),
        *("Startdatum week", "Eerste dag van de week", "Week vanaf", "Begindatum week"),
        *("Wochenbeginn", "Woche ab", "Beginn der Woche", "Début de semaine", "Semaine du"),
    ],
)
def test_a_week_dated_by_its_first_sunday_is_the_iso_week_that_follows(read_text, header):
    assert weeks(read_text(table(f"Klant;Artikel;{header};Aantal", [("A", 1, day(-1), 5)]))) == [
        "W03"
    ]


@pytest.mark.parametrize(
    "header",
    ["Week ending", "W/E", "Einde week", "Week t/m", "Wochenende", "Fin de semaine", "Semaine au"],
)
def test_a_week_that_ends_on_a_tuesday_is_the_iso_week_before(read_text, header):
    assert weeks(read_text(table(f"Kunde;Artikel;{header};Menge", [("A", 1, day(8), 5)]))) == [
        "W03"
    ]


@pytest.mark.parametrize(("week_date", "week"), [(None, "W02"), ("end", "W02"), ("start", "W03")])
def test_a_bare_sunday_is_the_last_day_unless_told(read_text, week_date, week):
    reading = read_text(
        table("retailer;sku;week;units", [("A", 1, day(-1), 5)]), week_date=week_date
    )
    assert weeks(reading) == [week]


@pytest.mark.parametrize(
    "label",
    [
        *("Week Ending 01-19-25", "1 w/e 01/18/25", "w/c 12 Jan 2025", "Week of Jan 12, 2025"),
        *("Woche bis 18.01.2025", "Semaine du 12 janvier 2025", "Week t/m 19-1-2025"),
        *("wk 03 25", "KW3/25", "S03-25", "25-W03", "Week 3 '25"),
    ],
)
def test_week_labels(read_text, label):
    text = table("Geography;Product;Time;Unit Sales", [("A", 1, label, 5)])
    assert weeks(read_text(text)) == ["W03"]


def test_labels_that_are_no_week_and_year_are_refused(read_text):
    labels = "wk 01-04", "wk 05-08", "wk 09-12"
    text = table("retailer;sku;week;units", [("A", 1, label, 5) for label in labels])
    assert "a week and then a year" in read_text(text).blockers[0]


@pytest.mark.parametrize(
    "headers",
    [
        "Order qty;Delivered quantity",
        "Omzet;Verkopen in stuks",
        "Bestellmenge;Liefermenge",
        "Ventes valeur;Ventes en unités",
    ],
)
def test_the_units_are_found_among_other_figures(read_text, headers):
    text = table(f"retailer;sku;week;{headers}", [("A", 1, day(0), 9, 5)])
    assert figures(read_text(text))[0][3] == 5


def test_weeks_across_follow_the_title_above_them(read_text):
    text = f";;Week commencing;\nRetailer;SKU;{day(-1)};{day(6)}\nA;1;5;6"
    assert weeks(read_text(text)) == ["W03", "W04"]


@pytest.mark.parametrize("headers", ["Week;Week Ending", "KW;Wochenende", "Semaine;Date de fin"])
@pytest.mark.parametrize("number", ["20244{}", "4{}"])
def test_dates_outrank_fiscal_week_numbers(read_text, headers, number):
    rows = [("A", 1, number.format(k), day(7 * k + 5), 5) for k in range(3)]
    assert weeks(read_text(table(f"retailer;sku;{headers};units", rows))) == ["W03", "W04", "W05"]


def test_dates_of_unknown_meaning_that_disagree_are_asked_about(read_text):
    rows = [("A", 1, f"20244{k}", day(7 * k + 5), 5) for k in range(2)]
    text = table("retailer;sku;week;Cal;units", rows)
    assert "disagree" in read_text(text).blockers[0]
    assert weeks(read_text(text, mapping={"Cal": "week"})) == ["W03", "W04"]
    assert weeks(read_text(text, mapping={"week": "week"})) == ["W40", "W41"]


def test_a_date_of_extraction_is_no_rival_of_the_weeks(read_text):
    rows = [("A", 1, f"2025-W0{k}", day(90), 5) for k in (3, 4)]
    assert weeks(read_text(table("retailer;sku;week;Datum;units", rows))) == ["W03", "W04"]


def test_order_lines_are_added_up_only_on_request(read_text):
    rows = [(7, "A", 1, day(0), 12), (7, "A", 1, day(0), 12), (8, "A", 1, day(7), -4)]
    text = table("Auftrag;Kunde;Material;Lieferdatum;Menge", rows)
    assert "--add-up" in read_text(text, SHIPMENTS).problems[0].cause
    summed = read_text(text, SHIPMENTS, add_up=True)
    assert figures(summed) == [("A", "1", "W03", 24), ("A", "1", "W04", -4)]


def daily(days, retailer="A", units=10):
    return [(retailer, 1, day(offset), units) for offset in days]


@pytest.mark.parametrize("first", range(-6, 1))
@pytest.mark.parametrize("last", [6, 7, 11, 12])
def test_only_whole_weeks_of_days_are_imported(read_text, first, last):
    text = table("retailer;sku;date;units", daily(range(first, last + 1)))
    assert figures(read_text(text)) == [("A", "1", "W03", 70)]


@pytest.mark.parametrize("days", [range(3), range(5, 8), range(6, 8)])
def test_days_that_make_no_whole_week_are_refused(read_text, days):
    assert "no whole week" in read_text(table("retailer;sku;date;units", daily(days))).blockers[0]


def test_a_retailer_may_close_on_sundays_or_lag_behind(read_text):
    closed = daily([offset for offset in range(13) if offset != 6], "Closed")
    late = daily(range(10), "Late") + daily(range(10, 14), "Late", 0)
    assert figures(read_text(table("retailer;sku;date;units", closed + late))) == [
        ("Closed", "1", "W03", 60),
        ("Closed", "1", "W04", 60),
        ("Late", "1", "W03", 70),
    ]


def test_days_beside_their_week_are_read_as_days(read_text):
    rows = [(*row, f"{row[2]:%G-W%V}") for row in daily(range(9))]
    assert figures(read_text(table("retailer;sku;datum;units;week", rows))) == [
        ("A", "1", "W03", 70)
    ]


def test_retailers_whose_weeks_end_on_other_days_are_not_daily(read_text):
    text = table("retailer;sku;date;units", daily([5, 12]) + daily([6, 13], "B"))
    assert weeks(read_text(text)) == ["W03", "W04"] * 2


def late_report(missing, late_skus=(1, 2)):
    return table(
        "retailer;sku;week;units",
        [
            (name, sku, day(7 * k), missing if name == "B" and k > 3 and sku in late_skus else 9)
            for name in "AB"
            for sku in (1, 2)
            for k in range(6)
        ],
    )


@pytest.mark.parametrize("missing", [0, ""])
def test_weeks_that_a_retailer_has_yet_to_report_are_left_out(read_text, missing):
    found = figures(read_text(late_report(missing)))
    assert len(found) == 20 and max(week for name, _, week, _ in found if name == "B") == "W06"


def test_zeros_of_one_sku_or_in_shipments_are_real(read_text):
    assert len(figures(read_text(late_report(0, [1])))) == 24
    assert len(figures(read_text(late_report(0), SHIPMENTS))) == 24


@pytest.mark.parametrize("starts", [(0, 4, 8, 12), (0, 4, 8, 13, 17), (0, 13, 26)])
def test_period_totals_are_refused_as_sales_and_not_as_shipments(read_text, starts):
    text = table("retailer;sku;week;units", daily([7 * week for week in starts]))
    assert "several weeks" in read_text(text).blockers[0]
    assert len(figures(read_text(text, SHIPMENTS))) == len(starts)


@pytest.mark.parametrize(
    ("headers", "cells"),
    [("Periods", "4 w/e 01/25/25"), ("Period start;Period end", f"{day(0)};{day(27)}")],
)
def test_a_period_that_names_its_length_is_refused_as_shipments_too(read_text, headers, cells):
    text = table(f"retailer;sku;{headers};units", [("A", 1, cells, 5)])
    assert "not by periods" in read_text(text, SHIPMENTS).blockers[-1]


@pytest.mark.parametrize(
    ("header", "case", "each"),
    [
        ("UoM", "CS", "EA"),
        ("Eenheid", "doos", "stuks"),
        ("Verpakking", "doos", "stuk"),
        ("VME", "KAR", "ST"),
        ("Unité", "Colis", "UVC"),
    ],
)
def test_cases_among_single_units_are_converted(read_text, header, case, each):
    rows = [("A", 1, day(0), 24, 1.5, each), ("A", 1, day(7), 3, 18, case)]
    text = table(f"retailer;sku;week;units;price;{header}", rows)
    reading = read_text(text, known=Known(case_packs={"1": 12}))
    assert reading.rows[["units", "price"]].to_numpy().tolist() == [[24, 1.5], [36, 1.5]]
    (problem,) = read_text(text).problems
    assert problem.row == 3 and "no case pack" in problem.cause


def test_key_figures_have_units_of_their_own(read_text):
    text = "retailer;sku;key figure;UoM;2025-W03\nA;1;Units;EA;5\n;;Price;EUR;2\nA;2;Units;;6"
    assert [row[3] for row in figures(read_text(text))] == [5, 6]


def test_a_file_wholly_in_cases_stays_in_cases(read_text):
    text = table("retailer;sku;week;units;UoM", [("A", 1, day(0), 3, "CS")])
    assert figures(read_text(text, known=Known(case_packs={"1": 12})))[0][3] == 3


def test_the_retailer_of_a_portal_file_is_named(read_text):
    text = table("sku;week;units", [(1, day(0), 5)])
    assert "--retailer" in read_text(text).blockers[0]
    assert figures(read_text(text, known=Known(["North"]), retailer="north"))[0][0] == "North"
    other = table("store;sku;week;units", [("Shop 1", 1, day(0), 5)])
    assert "another retailer" in read_text(other, retailer="North").blockers[0]


def market(**totals):
    sold = {"A": [90, 80, 95, 70, 60], "B": [11, 25, 12, 30, 18], "C": [40, 41, 52, 47, 33]}
    sold |= {
        name: list(map(sum, zip(*map(sold.get, parts), strict=True)))
        for name, parts in totals.items()
    }
    rows = [(name, 1, day(7 * k), n) for name, units in sold.items() for k, n in enumerate(units)]
    return table("Markt;Produkt;Woche;Absatz", rows)


@pytest.mark.parametrize(
    "totals",
    [
        {"Total Grocery": "ABC"},
        {"Nederland": "ABC"},
        {"LEH gesamt": "AB", "Gesamtmarkt": "ABC"},
        {"Total HM": "BC"},
    ],
)
def test_totals_among_the_retailers_are_left_out(read_text, totals):
    assert {row[0] for row in figures(read_text(market(**totals)))} == set("ABC")


def test_flat_figures_are_no_total_by_chance(read_text):
    rows = [
        (name, 1, day(7 * k), n)
        for name, n in zip("ABC", (20, 10, 10), strict=True)
        for k in range(6)
    ]
    assert len(figures(read_text(table("retailer;sku;week;units", rows)))) == 18


@pytest.mark.parametrize("stored", ["2345678", "0002345678"])
@pytest.mark.parametrize(
    "written",
    ["2 345 678", "2'345'678", "2’345’678", "2\u202f345\u202f678", "0002345678", "2.345.678,00"],
)
def test_a_grouped_or_padded_code_finds_the_known_product(read_text, stored, written):
    text = table("retailer;sku;week;units", [("A", written, day(0), 5)])
    assert figures(read_text(text, known=Known(skus=[stored])))[0][1] == stored


@pytest.mark.parametrize("stored", [0, ""])
@pytest.mark.parametrize("place", ["D2", "D1"])
def test_formulas_without_a_result_are_refused(workbook, stored, place):
    def finish(book):
        book.worksheets()[0].write_formula(place, "=C2+1", None, stored)

    path = workbook({"S": [["retailer", "sku", "2025-W03", "2025-W04"], ["A", 1, 5, 6]]}, finish)
    assert "formulas" in read(path, SALES).blockers[-1]


def test_formulas_with_results_or_in_unused_columns_are_read(workbook):
    def calculated(book):
        for place, result in (("C2", 7), ("D2", 0)):
            book.worksheets()[0].write_formula(place, "=1", None, result)

    rows = [["retailer", "sku", "2025-W03", "2025-W04", "Total"], ["A", 1, 5, 6, "=C2+D2"]]
    assert [row[3] for row in figures(read(workbook({"S": rows}), SALES))] == [5, 6]
    assert [row[3] for row in figures(read(workbook({"S": rows}, calculated), SALES))] == [7, 0]
