"""Columns that their cells, or the codes in the promo file, show to be other than their headers."""

from datetime import date, timedelta

import pytest

from promotool.domain.schema import BUDGETS, LISTINGS, PRODUCTS, PROMOTIONS, SALES, SHIPMENTS
from promotool.files.reading import FURTHER, IGNORE, Known

MONDAYS = [date(2025, 1, 6) + timedelta(weeks=k) for k in range(8)]
STORED = Known(["North", "South"], ["41010", "41020"], descriptions={"41010": "Oat thins"})


def weekly(headers, cells):
    """`{0}` is the Monday, and `{1}` a small number that changes every week."""
    rows = (cells.format(day, 17 + k * 3 % 7) for k, day in enumerate(MONDAYS))
    return "\n".join([headers, *rows])


def targets(reading):
    return [target or "-" for target in reading.mapping.values()]


def assert_is_plain(reading):
    reading.check()
    assert set(reading.rows["retailer"] + reading.rows["sku"]) == {"North41010"}
    assert reading.rows["units"].tolist() == [5] * 8
    assert reading.rows["week"].diff().dropna().tolist() == [1] * 7


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Tags;Placed at", "wholesale;{0} 10:10:00 +0100"),
        ("Tags;Created at;Fulfilled at", ";{0};"),
        ("Jour;Passée le", "3;{0}"),
        ("Week;Placed at", "{0:%V};{0}"),
        ("Periods;Placed", "Q1 2025;{0}"),
        ("Dag;Geboekt op", "maandag;{0:%d.%m.%Y}"),
        ("Zeit;Gebucht am", "08:15;{0:%d.%m.%Y}, 08:15"),
        ("Semaine;Saisie le", "paire;{0:%d/%m/%Y}"),
        ("Date;Booked", "yes;{0:%Y%m%d}"),
        ("Periode;Tijdvak", "zomer;{0:%G-W%V}"),
        ("Created;Fulfilled at", "2024-12-01;{0}"),
    ],
)
def test_the_dates_are_the_week_whatever_another_header_says(read_text, headers, cells):
    text = weekly(f"retailer;sku;units;{headers}", f"North;41010;5;{cells}")
    assert_is_plain(read_text(text, SHIPMENTS))


@pytest.mark.parametrize(
    "headers",
    [
        "Wholesaler;Order Date;Order Lines/Product/Internal Reference;Order Lines/Quantity",
        "Groothandel;Orderregels/Datum;Orderregels/Product;Orderregels/Aantal",
        "Großhändler;Positionen.Datum;Positionen.Artikel;Positionen.Menge",
        "Grossiste;Date;Lignes de commande/Article;Lignes de commande/Quantité",
        "Customers[Customer];Calendar[Date];Products[SKU];Sales[Units]",
        "VBAK-KUNNR;LIKP-WADAT_IST;LIPS-MATNR;LIPS-LFIMG",
        "Billing account;Created at;Lineitem sku;Lineitem quantity",
        "trade_customer_name;txn_dt;fg_item_code;line_qty",
        "Großkunde;Datum;Lagerartikel;Positionsmenge",
        "Customer (sold-to);Date;Item (Sales Line);Qty (Sales Line)",
        "Stock Moves/Partner;Stock Moves/Date;Stock Moves/Product;Sum of Quantity",
    ],
)
def test_headers_as_systems_write_them(read_text, headers):
    assert_is_plain(read_text(weekly(headers, "North;{0};41010;5"), SHIPMENTS))


@pytest.mark.parametrize(
    "header", ["Stock quantity", "Forecast/Quantity", "Units (000)", "Qty per case", "Units LY"]
)
def test_another_quantity_is_not_the_units(read_text, header):
    reading = read_text(weekly(f"retailer;sku;week;{header}", "North;41010;{0};5"))
    assert "no units column" in reading.blockers[0]


def test_a_column_of_words_is_not_the_units(read_text):
    assert_is_plain(read_text(weekly("retailer;sku;week;Units;Qty", "North;41010;{0};EA;5")))


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Customer;SKU;Supplier ref.", "North;998877;41010"),
        ("Kunde;Artikel;Lieferanten-Artikelnr.", "North;X-17;0041010"),
        ("Store;Chain;Item", "Shop 12;north;41010"),
        ("Org;Navision", "North;41010"),
        ("Klant;Inkooporganisatie;Artikel", "8800123;North;41010"),
        ("Enseigne;Libellé", "North;Oat thins"),
    ],
)
def test_known_codes_outrank_a_likelier_header(read_text, headers, cells):
    assert_is_plain(read_text(weekly(f"{headers};week;units", cells + ";{0};5"), known=STORED))


@pytest.mark.parametrize("kind", [SALES, PRODUCTS, LISTINGS])
@pytest.mark.parametrize("header", ["Old code", "Vorgänger-Artikel", "Like item"])
def test_a_new_sku_is_not_the_one_that_it_resembles(read_text, kind, header):
    text = f"retailer;Item;{header};week;units\nNorth;41099;41010;2025-W10;5"
    assert read_text(text, kind, STORED).rows["sku"].tolist() == ["41099"]


@pytest.mark.parametrize(
    ("headers", "known"),
    [
        ("Warehouse SKU;ASIN", STORED),
        ("Warehouse SKU;ASIN", None),
        ("Magazijncode;GTIN", STORED),
        ("Interne Nummer;Barcode", STORED),
        ("Unsere Nr.;Artikel", STORED),
        ("Code interne;Gencod", STORED),
    ],
)
def test_the_products_own_code_is_filled_in_and_known(read_text, headers, known):
    text = f"{headers};Case pack\n41010;8712345000017;12\n41020;;6\n41030;8712345000031;6"
    assert read_text(text, PRODUCTS, known).rows["sku"].tolist() == ["41010", "41020", "41030"]


def test_known_codes_beside_a_products_usual_header_are_asked_about(read_text):
    text = "Product code;ERP\nX-17;41010\nX-18;41020"
    assert "could each be the SKU" in read_text(text, PRODUCTS, STORED).blockers[0]


def test_a_forgotten_code_does_not_make_the_barcodes_the_skus(read_text):
    text = "Item;EAN;Brand\n41010;8712345000017;Oaty\n;8712345000024;Oaty"
    assert read_text(text, PRODUCTS).problems[0].row == 3


def test_words_under_product_are_its_description(read_text):
    reading = read_text("Product;Art.nr.\nOat thins 150 g;41010", PRODUCTS)
    assert targets(reading) == ["description", "sku"]


@pytest.mark.parametrize(
    "header", ["Number of customers", "Aantal klanten", "Kunden", "Nb clients", "Store", "Markets"]
)
def test_a_number_that_changes_every_week_is_no_retailer(read_text, header):
    text = weekly(f"sku;week;units;{header}", "41010;{0};5;{1}")
    assert "--retailer" in read_text(text).blockers[0]
    if header != "Store":
        assert "--retailer" in read_text(text.replace(";5;", ";5;12")).blockers[0]
    assert_is_plain(read_text(text, retailer="North"))
    assert not read_text(text, mapping={header: "retailer"}).blockers


def test_a_count_shows_in_one_week_of_many_skus(read_text):
    rows = (f"{41000 + k};2025-W10;5;{3 + k % 9}" for k in range(20))
    assert "--retailer" in read_text("\n".join(["sku;week;units;Customers", *rows])).blockers[0]


@pytest.mark.parametrize(
    ("header", "cell"), [("Store", "7"), ("Customer no", "{1}"), ("N° de client", "{1}00")]
)
def test_a_retailer_may_have_a_small_number(read_text, header, cell):
    reading = read_text(weekly(f"sku;week;units;{header}", "41010;{0};5;" + cell))
    assert reading.mapping[header] == "retailer"


def promotions(headers, *cells):
    starts = ("North;41010;13/01/2025", "North;41020;17/02/2025")
    rows = (f"{start};{cell}" for start, cell in zip(starts, cells, strict=True))
    return "\n".join([f"retailer;sku;{headers}", *rows])


def lengths(reading):
    reading.check()
    return ((reading.rows["end"] - reading.rows["start"]).dt.days + 1).tolist()


@pytest.mark.parametrize(
    "headers",
    [
        "Start;Last selling day",
        "Startdatum;Uit het schap",
        "Beginn;Ausverkauf",
        "Début;Retrait",
        "In the shops;Off the shelves",
    ],
)
def test_the_only_other_dates_in_a_promotion_list_are_its_end(read_text, headers):
    text = promotions(headers, "26/01/2025", "09/03/2025")
    assert lengths(read_text(text, PROMOTIONS)) == [14, 21]


def test_an_end_may_be_open_or_a_week(read_text):
    assert lengths(read_text(promotions("Start;Out", "", "2025-W09"), PROMOTIONS)) == [7, 14]


def test_a_length_is_used_if_it_names_its_unit_and_else_asked_about(read_text):
    assert lengths(read_text(promotions("Start;Dauer", "2 Wochen", "10 Tage"), PROMOTIONS)) == [
        14,
        10,
    ]
    assert "weeks or days" in read_text(promotions("Start;Length", 2, 3), PROMOTIONS).blockers[0]


def test_dates_before_the_start_are_no_end(read_text):
    text = promotions("Start;Agreed;Out", "01/11/2024;26/01/2025", "01/12/2024;09/03/2025")
    reading = read_text(text, PROMOTIONS)
    assert lengths(reading) == [14, 21] and reading.mapping["Agreed"] == FURTHER


@pytest.mark.parametrize(
    ("headers", "cells"), [("Paid on", "09/03/2025"), ("Out;Review", "09/03/2025;16/03/2025")]
)
def test_later_dates_of_unclear_meaning_are_asked_about(read_text, headers, cells):
    text = promotions(f"Start;{headers}", cells, cells)
    assert "=end" in read_text(text, PROMOTIONS).blockers[0]
    neither = dict.fromkeys(headers.split(";"), IGNORE)
    assert lengths(read_text(text, PROMOTIONS, mapping=neither)) == [7, 7]


def test_the_two_dates_of_a_budget_under_any_headers(read_text):
    reading = read_text("Closes;Opens;Amount\n2025-12-31;2025-01-01;900", BUDGETS)
    assert targets(reading) == ["end", "start", "amount"]
