"""Headers that no list of synonyms has, and columns that only their cells give away."""

from datetime import date, timedelta

import pytest

from promotool.domain.schema import PROMOTIONS, SALES, SHIPMENTS
from promotool.domain.weeks import week_label
from promotool.files.reading import Known

CELLS = {
    "retailer": "North",
    "sku": "41010",
    "week": "2025-01-15",
    "units": "12",
    "start": "2025-01-13",
    "end": "2025-01-26",
    "price_off": "25",
    "promo_price": "1.49",
    "regular_price": "1.99",
    "status": "Approved",
    "promo_id": "P1",
    "mechanism": "1+1",
}


@pytest.mark.parametrize(
    ("kind", "target", "headers"),
    [
        (SALES, "retailer", "Retail chain|Debiteurnaam|Kunden-Nr.|Nom de l'enseigne|Market name"),
        (SALES, "sku", "Prime Item Nbr|Art.nr.|Mat.-Nr.|N° d'article|GTIN-13"),
        (SALES, "week", "Sales week|Jahr/KW|N° de semaine|Verkoopdag|Whenever"),
        (SALES, "units", "EPOS units|Aantal CE|Abverkaufsmenge|Nombre d'unités|Absatz (Stk.)"),
        (SHIPMENTS, "week", "Act. GI date|Verzenddatum|Liefertermin|Date d'expédition"),
        (SHIPMENTS, "units", "Billing quantity|Aantal colli|Fakturamenge|Quantité expédiée"),
        (PROMOTIONS, "start", "In-store start|Begin actie|Gültig ab|Début de la promotion"),
        (PROMOTIONS, "end", "Finish date|Geldig tot|Aktionsende|Valable au"),
        (PROMOTIONS, "price_off", "% off|Promo depth|Actiekorting|Rabatt in %|Taux de remise"),
        (PROMOTIONS, "promo_price", "Offer price|Actieprijs|Aktionspreis (EUR)|Prix promo"),
        (PROMOTIONS, "regular_price", "RRP|Normale prijs|Regalpreis|Prix fond de rayon"),
        (PROMOTIONS, "status", "Approval status|Status actie|Freigabestatus|Statut promo"),
        (PROMOTIONS, "promo_id", "Promotion ref|Actie-ID|Aktions-Nr.|Code opération"),
        (PROMOTIONS, "mechanism", "Promo mechanism|Actievorm|Art der Aktion|Type d'offre"),
    ],
)
def test_compound_headers(read_text, kind, target, headers):
    others = ["retailer", "sku", *(["start"] if kind is PROMOTIONS else ["week", "units"])]
    names = [name for name in others if name != target]
    for header in headers.split("|"):
        text = "\n".join(map(";".join, ([*names, header], map(CELLS.get, [*names, target]))))
        reading = read_text(text, kind)
        reading.check()
        assert reading.mapping[header] == target


@pytest.mark.parametrize(
    ("headers", "cells", "chosen"),
    [
        ("sku;week;Volume;Verkochte eenheden", "1;2025-W03;3;12", "Verkochte eenheden"),
        ("sku;week;Sales Volume;Sales Units", "1;2025-W03;3;12", "Sales Units"),
        ("sku;units;Order date;Despatch date", "1;12;2025-01-08;2025-01-15", "Despatch date"),
        ("week;units;Product;Item code", "2025-W03;12;Oat crackers;1", "Item code"),
    ],
)
def test_the_likelier_of_two_columns_is_taken(read_text, headers, cells, chosen):
    reading = read_text(f"retailer;{headers}\nNorth;{cells}", SHIPMENTS)
    assert reading.mapping[chosen] and not reading.blockers
    (row,) = reading.rows.itertuples()
    assert (row.sku, week_label(row.week), row.units) == ("1", "2025-W03", 12)


def test_a_guess_that_the_cells_or_earlier_files_contradict_is_dropped(read_text):
    text = "retailer;sku;start;Depth;Offer type\nA;1;2025-W10;deep;Bundle"
    assert read_text(text, PROMOTIONS).further == ["Depth"]
    assert len(read_text(text, PROMOTIONS, Known(further=["Offer type"])).further) == 2


def test_status_words_are_a_status_under_any_header(read_text):
    text = "retailer;sku;start;Fase\nA;1;2025-W10;03 - Geaccordeerd\nA;1;2025-W14;Afgelast"
    assert read_text(text, PROMOTIONS).rows["status"].tolist() == ["Final", "Deleted"]


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("start;Duration (weeks)", "2025-01-13;2"),
        ("start;Durée (jours)", "2025-01-13;14"),
        ("Period", "13/01/2025 - 26/01/2025"),
        ("start;end;Weeks", "2025-01-13;2025-01-26;9"),
    ],
)
def test_the_length_of_a_promotion(read_text, headers, cells):
    (row,) = read_text(f"retailer;sku;{headers}\nA;1;{cells}", PROMOTIONS).rows.itertuples()
    assert (row.start.date(), row.end - row.start) == (date(2025, 1, 13), timedelta(13))


def test_discounts_with_a_minus_are_reductions_unless_others_have_none(read_text):
    text = "retailer;sku;start;Remise\nA;1;2025-W10;-25%\nA;1;2025-W14;{}"
    assert read_text(text.format("-30 %"), PROMOTIONS).rows["price_off"].tolist() == [25, 30]
    assert read_text(text.format("30%"), PROMOTIONS).problems[0].row == 2
