"""Promotions that are not a plain list: flat tables, calendars, and other systems' words."""

from datetime import date, timedelta

import pytest

from promotool.domain.schema import PROMOTIONS
from promotool.files.reading import Known, read


def lines(reading, *names):
    reading.check()
    rows = reading.rows.assign(
        **{n: reading.rows[n].dt.strftime("%m-%d") for n in ("start", "end")}
    )
    return rows[["start", "end", *names]].astype(object).fillna("").to_numpy().tolist()


def flat(header, plain, marked, first=date(2025, 1, 6), step=7, promoted=(2,)):
    rows = (
        f"A;1;{first + timedelta(step * k)};{100 + k};{marked if k in promoted else plain}"
        for k in range(8)
    )
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    ("header", "plain", "marked"),
    [
        ("Retailer;SKU;Week;Units;Promo type;Discount %", "No promo;2", "TPR;25"),
        ("Klant;Artikel;Week;Aantal;Actietype", "Geen actie", "1+1"),
        ("Klant;Artikel;Week;Stuks;Actie", "nee", "ja"),
        ("Kunde;Artikel;KW;Absatz;Aktionsart;Umsatz", "keine;99", "Handzettel;99"),
        ("Enseigne;Produit;Semaine;Quantité;Remise", "0", "30"),
        ("Enseigne;Produit;Semaine;Quantité;Promotion", "Hors promo", "BRI"),
        ("Retailer;SKU;Week;Units;Promo type", "Everyday shelf", "TPR"),
        ("Retailer;SKU;Week;Row;Promo type;Discount", "Vast schap;0", "TPR;20"),
        ("Retailer;SKU;Week;Units;Promo", "0", "1"),
        ("Retailer;SKU;Week;Units;On promo", "", "x"),
        ("Retailer;SKU;Date;Units;Regular price;Promo price", "2;2", "2;1.5"),
    ],
)
def test_only_the_marked_weeks_of_a_flat_table_are_promotions(read_text, header, plain, marked):
    reading = read_text(flat(header, plain, marked), PROMOTIONS)
    assert lines(reading) == [["01-20", "01-26"]]
    assert set(reading.further) <= {"Row"}


def test_a_flat_table_has_its_promotions_in_the_weeks_of_its_sales(read_text):
    text = flat("Retailer;SKU;Week;Units;Discount", 0, 20, first=date(2025, 1, 12))
    assert lines(read_text(text, PROMOTIONS)) == [["01-20", "01-26"]]


def test_a_further_column_of_earlier_files_stays_one(read_text):
    text = "retailer;sku;start;Campaign\nA;1;2025-W10;Easter"
    assert read_text(text, PROMOTIONS).mapping["Campaign"] == "promo_id"
    assert read_text(text, PROMOTIONS, Known(further=["Campaign"])).further == ["Campaign"]


def test_the_latest_week_of_a_flat_table_is_read_likewise(read_text):
    text = "Retailer;SKU;Week;Units;Discount\nA;1;2025-W04;90;0\nA;2;2025-W04;300;25"
    assert lines(read_text(text, PROMOTIONS), "sku") == [["01-20", "01-26", "2"]]


def test_marked_days_are_joined(read_text):
    text = flat("Retailer;SKU;Date;Units;Discount", 0, 20, step=1, promoted=(2, 3, 4, 7))
    assert lines(read_text(text, PROMOTIONS)) == [["01-08", "01-10"], ["01-13", "01-13"]]


def test_sales_without_any_mark_are_no_promotions(read_text):
    text = flat("Retailer;SKU;Week;Units;Stock", 5, 5)
    assert "marks the promoted" in read_text(text, PROMOTIONS).blockers[0]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Week ending", "2025-04-19"),
        ("Wochenende", "19.04.2025"),
        ("Week;Einde week", "202511;2025-04-19"),
        ("Week beginning;Week ending", "2025-04-13;2025-04-19"),
        ("Time", "w/e 04/19/25"),
    ],
)
def test_a_week_ending_covers_the_seven_days_up_to_it(read_text, header, cells):
    reading = read_text(f"retailer;sku;{header}\nA;1;{cells}", PROMOTIONS)
    assert lines(reading) == [["04-13", "04-19"]]


def test_each_filled_cell_of_a_calendar_is_a_promotion(workbook):
    rows = [
        ["Kunde", "Artikel", "Notiz", *(f"KW {week}/2025" for week in range(14, 19))],
        ["A", "1", "neu", (0.25, "0%"), "", "2 für 3 €", "-", "x"],
        ["", "2", "", "-20% Rabatt", 0, "1,99 €"],
    ]
    path = workbook({"S": rows}, lambda book: book.worksheets()[0].merge_range("G3:H3", "1+1"))
    assert lines(read(path, PROMOTIONS), "retailer", "price_off", "promo_price", "mechanism") == [
        ["03-31", "04-06", "A", 25, "", ""],
        ["04-14", "04-20", "A", "", "", "2 für 3 €"],
        ["04-28", "05-04", "A", "", "", ""],
        ["03-31", "04-06", "A", 20, "", ""],
        ["04-14", "04-20", "A", "", 1.99, ""],
        ["04-21", "05-04", "A", "", "", "1+1"],
    ]


@pytest.mark.parametrize(
    ("status", "words"),
    [
        ("Final", "Closed|Approved|Goedgekeurd|Afgesloten|Bestätigt|Freigegeben|Validée|Clôturé"),
        ("Draft", "Planned|Proposed|Gepland|Voorgesteld|Geplant|Entwurf|Prévue|Planifiée"),
        ("Deleted", "Rejected|CANCELLED|Afgewezen|Storniert|Abgelehnt|Annulée|Refusé"),
    ],
)
def test_status_words(read_text, status, words):
    rows = "".join(f"R{k};1;2025-W10;{word}\n" for k, word in enumerate(words.split("|")))
    reading = read_text("retailer;sku;start;status\n" + rows, PROMOTIONS)
    assert {line[2] for line in lines(reading, "status")} == {status}


@pytest.mark.parametrize(
    ("header", "plain", "marked"),
    [
        ("Activity", "None", "Price cut"),
        ("Promo name", "", "Easter"),
        ("Actie (J/N)", "N", "J"),
        ("Promo (O/N)", "N", "O"),
        ("Aktionswoche", "Nein", "Ja"),
    ],
)
def test_any_column_about_promotions_may_mark_the_weeks(read_text, header, plain, marked):
    text = flat(f"Retailer;SKU;Week;Units;{header}", plain, marked)
    assert lines(read_text(text, PROMOTIONS)) == [["01-20", "01-26"]]


@pytest.mark.parametrize("promoted", [(), (0, 1, 3, 4, 6)])
def test_the_word_for_ordinary_weeks_need_not_be_the_commonest(read_text, promoted):
    text = flat(
        "Retailer;SKU;Week;Units;Promo type;Discount", "Shelf;0", "TPR;20", promoted=promoted
    )
    assert len(read_text(text, PROMOTIONS).rows) == len(promoted)


@pytest.mark.parametrize("ids", ["NY", "01", "NJX"])
def test_an_id_that_looks_like_a_no_is_an_id(read_text, ids):
    rows = "".join(f"{one};A;1;2025-W{10 + 3 * k}\n" for k, one in enumerate(ids))
    reading = read_text("Promotion;retailer;sku;start\n" + rows, PROMOTIONS)
    assert reading.rows["promo_id"].tolist() == list(ids)


@pytest.mark.parametrize("other", ["", "2 for 3"])
def test_a_list_with_planned_volumes_is_no_flat_table(read_text, other):
    rows = (f"A;1;2025-W{10 + 4 * k};500;{m}" for k, m in enumerate([other, "1+1", "1+1", "1+1"]))
    text = "\n".join(["retailer;sku;Week;Volume;Mechanism", *rows])
    assert len(read_text(text, PROMOTIONS).rows) == 4


def test_a_calendar_with_its_year_in_the_title_and_dots_in_empty_weeks(read_text):
    text = "Actiekalender 2025\nKlant;Artikel;wk 14;wk 15;wk 16\nA;1;.;Korting 25%;--"
    assert lines(read_text(text, PROMOTIONS), "price_off") == [["04-07", "04-13", 25]]
