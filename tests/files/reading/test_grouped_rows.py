"""Lines in groups: under a heading or a sum, or with their order's head given once."""

import numpy as np
import pytest

from promotool.domain.schema import PROMOTIONS, SHIPMENTS
from promotool.domain.weeks import week_label

HEADERS = "Order no;Customer;Date;Item;Quantity"
LINES = [
    ("North", "W03", "41010", 30),
    ("North", "W03", "41020", 12),
    ("South", "W04", "41010", 25),
    ("South", "W04", "41020", 7),
]


def lines_of(reading):
    reading.check()
    return [(r.retailer, week_label(r.week)[5:], r.sku, r.units) for r in reading.rows.itertuples()]


def sheet(headers, rows):
    """`N` and `S` stand for the retailer and date of the two orders."""
    text = "\n".join([headers, *rows.split("|")])
    return text.replace("{N}", "North;2025-01-14").replace("{S}", "South;2025-01-21")


@pytest.mark.parametrize(
    ("headers", "rows"),
    [
        (HEADERS, "7;{N};41010;30|;;;41020;12|8;{S};41010;25|;;;41020;7"),
        (HEADERS, "7;{N};41010;30|7;;;41020;12|8;{S};41010;25|8;;;41020;7"),
        (HEADERS, "7;{N};;|;;;41010;30|;;;41020;12|8;{S};;|;;;41010;25|;;;41020;7"),
        (HEADERS, "7;{N};;42|;;;41010;30|;;;41020;12|8;{S};;32|;;;41010;25|;;;41020;7"),
        ("Klant;Datum;Artikel;Aantal", "{N};41010;30|;;41020;12|{S};41010;25|;;41020;7"),
        (
            "Auftrag;Kunde;Datum;Artikel;Menge;Storniert am",
            "7;{N};41010;30;|;;;41020;12;|9;{N};41010;99;2025-01-15|;;;41020;99;|"
            "8;{S};41010;25;|;;;41020;7;",
        ),
        (
            "Commande;Client;Date;Article;Quantité",
            "North (2);;;;42|7;{N};41010;30|7;{N};41020;12|"
            "South (2);;;;32|8;{S};41010;25|8;{S};41020;7",
        ),
        (
            HEADERS,
            "Januari;;;;74|;North;;;42|7;{N};41010;30|7;{N};41020;12|"
            ";South;;;32|8;{S};41010;25|8;{S};41020;7",
        ),
        (
            HEADERS,
            "7;{N};41010;30|7;{N};41020;12|;;;;42|8;{S};41010;25|8;{S};41020;7|;;;;32|;;;;74",
        ),
        (
            f"{HEADERS};Amount",
            "North (2);;;;;99|7;{N};41010;30;70|7;{N};41020;12;29|"
            "South (2);;;;;80|8;{S};41010;25;60|8;{S};41020;7;20",
        ),
        (
            "Name;Paid;Total;Currency;Customer;Created at;Item;Quantity;Cancelled at",
            "#7;yes;9;EUR;{N};41010;30;|#7;;;;{N};41020;12;|#8;yes;9;EUR;{S};41010;25;|"
            "#8;;;;{S};41020;7;|#9;no;9;EUR;{S};41010;99;2025-01-22|#9;;;;{S};41020;99;",
        ),
        (HEADERS, "Food;;;;|7;{N};41010;30|7;{N};41020;12|Drug;;;;|8;{S};41010;25|8;{S};41020;7"),
        (
            "Customer;Date;Item;Quantity",
            "North (2);;;42|;2025-01-14;41010;30|;2025-01-14;41020;12|"
            "South (2);;;32|;2025-01-21;41010;25|;2025-01-21;41020;7",
        ),
    ],
)
def test_every_line_gets_the_labels_of_its_group(read_text, headers, rows):
    reading = read_text(sheet(headers, rows), SHIPMENTS)
    assert lines_of(reading) == LINES
    assert reading.balance.units + sum(entry.units for entry in reading.balance.entries) == 74


@pytest.mark.parametrize(
    ("rows", "bad"),
    [
        ("7;{N};;1|7;{N};41010;1|7;{N};;1|8;{S};;1|8;{S};;1", [2, 4, 5, 6]),
        ("7;{N};41010;30|7;{N};;30|8;{S};41010;25", [3]),
        ("7;{N};41010;30|7;{N};41020;12|;;;;43|8;{S};41010;25", [4]),
        (
            "7;{N};41010;30|8;;2025-01-14;41020;12|9;{S};41010;25|10;;2025-01-21;41020;7|11;{S};1;1",
            [3, 5],
        ),
        ("7;{N};41010;30|7;{N};41020;12|8;;;41010;25|9;{S};41020;7", [4]),
    ],
)
def test_a_forgotten_cell_is_a_bad_row(read_text, rows, bad):
    problems = read_text(sheet(HEADERS, rows), SHIPMENTS).problems
    assert sorted({problem.row for problem in problems}) == bad


def test_a_promotion_is_described_on_its_first_line(read_text):
    rows = "P1;{N};2025-01-27;25;900;41010|;;;;;;41020|P2;{S};;30;;41010|;;;;;;41020"
    text = sheet("Promo;Customer;Start;End;Discount;Fixed cost;Item", rows)
    found = read_text(text, PROMOTIONS).rows
    assert (found["end"] - found["start"]).dt.days.tolist() == [13, 13, 6, 6]
    assert found["price_off"].tolist() == [25, 25, 30, 30] and found["fixed_cost"].sum() == 900


@pytest.mark.parametrize("column", ["sku", "retailer"])
@pytest.mark.parametrize(
    "others",
    [
        lambda sold: {"B": sold},
        lambda sold: {"B": sold, "C": sold % 3},
        lambda sold: {"B": sold, "C": 2 * sold},
        lambda sold: {"B": sold + sold % 2, "C": sold % 5 == 0, "D": sold % 2},
    ],
)
def test_a_series_that_merely_equals_another_is_no_sum(read_text, column, others):
    sold = np.random.default_rng(0).integers(900, 1300, 12)
    series = {"A": sold} | others(sold)
    rows = (f"{n};X;2025-W{k + 10};{u:d}" for n in series for k, u in enumerate(series[n].tolist()))
    headers = "sku;retailer" if column == "sku" else "retailer;sku"
    reading = read_text("\n".join([f"{headers};week;units", *rows]), SHIPMENTS)
    assert set(reading.rows[column]) == set(series)
