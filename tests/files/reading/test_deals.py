"""Terms, offers in words and dated prices, as account managers write them."""

import pytest

from promotool.domain.schema import PRICES, PROMOTIONS
from promotool.files.reading import FURTHER, IGNORE, Known


@pytest.fixture
def read_lines(read_text):
    def read_lines(headers, *cells, **options):
        rows = "".join(f"P;North;{n};2026-03-02;{own}\n" for n, own in enumerate(cells, 1))
        return read_text(f"promo_id;retailer;sku;start;{headers}\n{rows}", PROMOTIONS, **options)

    return read_lines


def terms(found):
    rows = found.rows.drop(columns=["row", "promo_id", "retailer", "sku", "start", "end"])
    return [row.dropna().to_dict() for _, row in rows.iterrows()]


HEADERS = {
    ("rebate", None): "Scan|Scan rate (€/unit)|Scankorting|Vergütung pro Stück|Ristourne par UVC",
    ("rebate", "shipped"): "Off-invoice|OI|Factuurkorting|Rechnungsrabatt (EUR)|Remise sur facture",
    ("rebate_per_case", None): "Rebate/case|Case allowance|Vergoeding per doos",
    ("rebate_per_case", "shipped"): "Off invoice $/case|Rechnungsrabatt je Karton",
    ("rebate_percent", None): "Rebate %|Scan (%)|rebate_percent",
    ("rebate_percent", "shipped"): "Off-invoice %|% remise sur facture",
    ("lump_sum", None): "Lump sum|Lumpsum (£)|Vaste bijdrage|WKZ|Pauschale|Forfait",
    ("fixed_cost", None): "Fixed costs|Vaste kosten|Fixkosten|Coûts fixes",
    ("invoiced", None): "Invoiced amount|Gefactureerd|Abgerechnet|Montant facturé",
    ("price_off", None): "Discount %|Korting|Aktionsrabatt|Remise",
}


@pytest.mark.parametrize(("name", "basis"), HEADERS)
def test_headers_of_terms(read_lines, name, basis):
    right = {name: 12} | ({"rebate_on": basis} if basis else {})
    found = {header: terms(read_lines(header, "12")) for header in HEADERS[name, basis].split("|")}
    assert found == {header: [right] for header in found}


def test_each_line_has_the_rebate_that_its_cells_state(read_lines):
    found = read_lines("Scan;Off-invoice", "0,25;", "0;1,50", ";10%", "0,25;1,50")
    shipped = {"rebate_on": "shipped"}
    assert terms(found) == [
        {"rebate": 0.25},
        {"rebate": 1.5} | shipped,
        {"rebate_percent": 10} | shipped,
    ]
    assert [(one.row, "off the invoice" in one.cause) for one in found.problems] == [(5, True)]


@pytest.mark.parametrize(
    ("header", "cells"),
    [("Off-invoice", ("yes", "no")), ("Funding type", ("Off-Invoice", "Scan"))],
)
def test_a_column_may_say_what_earns_the_rebate(read_lines, header, cells):
    assert terms(read_lines(header, *cells)) == [{"rebate_on": "shipped"}, {"rebate_on": "sold"}]


@pytest.mark.parametrize(
    ("cells", "whole"), [(("500", "500"), 500), (("500", ""), 500), (("300", "100"), 400)]
)
def test_a_lump_sum_is_the_whole_promotions(read_lines, cells, whole):
    assert terms(read_lines("Lump sum", *cells)) == [{"lump_sum": whole}] * 2


def test_a_header_that_only_sounds_like_a_term_is_none(read_lines):
    assert read_lines("Invoiced", "2026-04-01").mapping["Invoiced"] == FURTHER
    assert read_lines("Scan", "1", known=Known(further=["Scan"])).mapping["Scan"] == FURTHER


def test_a_stray_cell_under_a_terms_own_name_is_a_bad_row(read_lines):
    (problem,) = read_lines("rebate_per_case", "about 2,40").problems
    assert "not a number" in problem.cause


def test_a_second_rebate_is_left_out_and_so_is_no_driver(read_lines):
    assert read_lines("rebate;Funding", "0,25;900").mapping["Funding"] == IGNORE


def test_words_that_disagree_or_lack_a_price_are_noted(read_lines):
    found = read_lines("mechanism;price_off", "1+1 gratis;50", "3 for 2;25", "2 for 2.00;")
    notes = " ".join(found.notes)
    assert 'disagree: "3 for 2" at 25% off in row 3.' in notes
    assert 'no depth: "2 for 2.00" in row 4.' in notes


def test_an_offer_that_only_the_description_states_is_the_mechanism(read_lines):
    found = read_lines("description;price_off", "Cola 1+1 gratis;", "Cola 1+1 gratis;50")
    assert found.rows["mechanism"].tolist() == ["Cola 1+1 gratis", None]


@pytest.mark.parametrize(
    "headers",
    [
        "Customer;Item;Effective date;List price (£);COGS;Everyday terms %;RRP;VAT rate",
        "Klant;Artikel;Ingangsdatum;Brutoprijs;Kostprijs;Korting %;Consumentenprijs;BTW",
        "Kunde;Artikel;Gültig ab;Listenpreis;Stückkosten;Grundrabatt;UVP;MwSt.",
        "Client;Article;Date d'effet;Prix tarif;Prix de revient;Remise;PVC;TVA",
    ],
)
def test_a_price_list(read_text, headers):
    rows = read_text(f"{headers}\nAll;1;2026-03-02;2,10;0,80;8;3,49;0,21\n", PRICES).rows
    figures = rows[["retailer", "list_price", "unit_cost", "discount", "shelf_price", "vat"]]
    assert figures.to_numpy().tolist() == [["", 2.1, 0.8, 8, 3.49, 21]]


def test_a_bare_price_is_asked_about(read_text):
    found = read_text("sku,start,price\n1,2026-03-02,2.10\n", PRICES)
    assert "no column of prices" in found.blockers[0]
