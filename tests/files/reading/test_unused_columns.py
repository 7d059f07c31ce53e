"""Columns without a target that change what a line means: they are used, or asked about."""

from datetime import date, timedelta

import pytest

from promotool.domain.schema import PROMOTIONS, SALES, SHIPMENTS
from promotool.domain.weeks import week_label
from promotool.files.reading import IGNORE, Known
from promotool.files.reading.steps import CountNegative, LeaveOut, Match, TurnSigns

DAYS = [date(2025, 1, 14) + timedelta(weeks=k) for k in range(4)]


def lines(headers, usual, odd, figures=(50, 10)):
    """Four weeks with an ordinary line each, and a second line in the second of them."""
    rows = [f"North;41010;{day};{figures[0]};{usual.format(k)}" for k, day in enumerate(DAYS)]
    rows.insert(2, f"North;41010;{DAYS[1]};{figures[1]};{odd}")
    return "\n".join([f"Customer;Item;Date;Quantity;{headers}", *rows])


@pytest.fixture
def second_week(read_text):
    def second_week(text, kind=SHIPMENTS, **options):
        reading = read_text(text, kind, add_up=True, **options)
        reading.check()
        first, second, *rest = reading.rows["units"]
        assert [first, *rest] == [50] * 3
        return second

    return second_week


CREDITS = [
    ("Document type", "Invoice", "Credit note"),
    ("Type", "Sales Invoice", "Sales Credit Memo"),
    ("Soort", "Factuur", "Creditnota"),
    ("Belegart", "Rechnung", "Gutschrift"),
    ("Belegart", "RE", "GS"),
    ("Typ", "Sammelbeleg", "Stornogutschrift"),
    ("Transaction", "Invoice", "Credit"),
    ("Fakturaart", "F2 - Rechnung", "G2 - Gutschrift"),
    ("Type de pièce", "Facture", "Avoir"),
    ("Move type", "out_invoice", "out_refund"),
    ("Doc. type", "INV", "CN"),
    ("Is return", "0", "1"),
    ("Retour", "", "x"),
    ("Sign", "+", "-"),
    ("Multiplier", "1", "-1"),
    ("S/H", "S", "H"),
    ("Richting", "Uit", "In"),
    ("Invoice no", "INV-10{}", "CN-104"),
    ("Net amount", "99.50", "-19.90"),
    ("Montant HT", "99,50", "(19,90)"),
]


@pytest.mark.parametrize("mark", CREDITS)
def test_a_credit_note_is_subtracted_once(second_week, mark):
    assert second_week(lines(*mark)) == second_week(lines(*mark, (50, -10))) == 40


def test_a_refund_at_the_till_is_subtracted_too(second_week):
    assert second_week(lines("Transaction type", "Sale", "Refund"), SALES) == 40


@pytest.mark.parametrize(
    "mark",
    [
        ("Cancelled on", "", "2025-01-22"),
        ("Annuleringsdatum", "00-00-0000", "22-01-2025"),
        ("Storniert am", "-", "22.01.2025"),
        ("Date d'annulation", "", "22/01/2025"),
        ("cancelled_at", "NULL", "2025-01-22 10:00:00"),
        ("Cancellation date", "", "45679"),
        ("Voided", "FALSE", "TRUE"),
        ("Absagegrund", "", "Zu teuer"),
        ("Order status", "Shipped", "Cancelled"),
        ("Document", "Commande", "Devis"),
    ],
)
def test_a_cancelled_line_is_left_out(second_week, mark):
    assert second_week(lines(*mark)) == 50


@pytest.mark.parametrize(
    "mark",
    [
        ("Payment type", "Cash", "Credit"),
        ("Cancel date", "2025-06-0{}", "2025-06-09"),
        ("Product status", "Active", "Phasing out"),
        ("Returnable", "N", "Y"),
        ("Returns", "0", "1"),
        ("Vervaldatum", "", "2025-09-01"),
        ("Status", "Delivered", "Invoiced"),
        ("Margin", "4.10", "-0.30"),
        ("Note", "", "-"),
        ("Returned qty", "0", "2"),
        ("Last modified", "2025-06-1{}", "2025-07-01"),
        ("Channel", "Web", "Phone"),
    ],
)
def test_other_columns_change_nothing(second_week, mark):
    assert second_week(lines(*mark)) == 60


@pytest.mark.parametrize(
    "mark",
    [
        ("Document type", "ZF1", "ZK7"),
        ("Type", "I", "C"),
        ("Art", "Rechnung", "Muster"),
        ("Status", "Geleverd", "Backorder"),
        ("Statut", "Livrée", "Retournée"),
        ("Item status", "Open", "Cancelled"),
        ("Comment", "", "Return - damaged"),
        ("Version", "Actual", "Forecast"),
        ("Returned", "no", "yes"),
        ("Withheld", "", "2025-01-22"),
        ("Returned on", "", "2025-01-29"),
        ("Goods out", "2025-03-1{}", "2025-03-20"),
        ("Cancelled qty", "0", "4"),
        ("Sign", "-", "+"),
        ("Factor", "0.5", "0.25"),
    ],
)
def test_a_column_of_unclear_meaning_is_asked_about(read_text, second_week, mark):
    (question,) = read_text(lines(*mark), SHIPMENTS, add_up=True).blockers
    assert f'--column "{mark[0]}="' in question
    assert second_week(lines(*mark), mapping={mark[0]: IGNORE}) == 60


@pytest.mark.parametrize(
    ("answer", "units"),
    [
        ({"mapping": {"Status": IGNORE}}, 60),
        ({"steps": (LeaveOut(Match("Status", texts=("Backorder",))),)}, 50),
        ({"steps": (CountNegative(Match("Status", texts=("Cancelled",))),)}, 53),
    ],
)
def test_an_answer_about_one_status_leaves_the_others_as_they_were(second_week, answer, units):
    text = lines("Status", "Shipped", "Backorder") + f"\nNorth;41010;{DAYS[1]};7;Cancelled"
    assert second_week(text, **answer) == units


def test_the_planner_can_remove_a_step_that_was_found(read_text, second_week):
    text, step = lines(*CREDITS[0]), CountNegative(Match("Document type", texts=("Credit note",)))
    assert read_text(text, SHIPMENTS, add_up=True).steps == (step,)
    assert second_week(text, declined=(step,)) == 60


@pytest.mark.parametrize(
    ("mark", "figures", "net"),
    [
        (("Movement", "Delivery", "Delivery"), (-50, -10), 60),
        (("Bewegung", "Lieferung", "Retoure"), ("50-", 10), 40),
        (("Mutatie", "Levering", "Retour"), (-50, -10), 40),
        (("Magasin central", "A", "A"), ("(50)", 10), 40),
        (("Status", "Posted", "Cancelled"), (-50, -10), 50),
    ],
)
def test_the_signs_of_a_stock_ledger_are_turned(second_week, mark, figures, net):
    assert second_week(lines(*mark, figures)) == net


def test_receipts_in_a_ledger_are_asked_about(read_text):
    text = lines("Entry type", "Sale", "Purchase", (-50, 900))
    assert "Purchase" in read_text(text, SHIPMENTS, add_up=True).blockers[0]


def test_a_list_of_returns_or_a_declined_ledger_stays_negative(read_text):
    returns = read_text(lines("Doc type", "Return", "Return", (-50, -10)), SHIPMENTS, add_up=True)
    ledger = lines("Plant", "A", "A", (-50, -10))
    declined = read_text(ledger, SHIPMENTS, add_up=True, declined=(TurnSigns(),))
    assert returns.rows["units"].sum() == declined.rows["units"].sum() == -210


@pytest.mark.parametrize(
    "mark",
    [
        ("UOM;Conversion factor", "Nos;1", "Box;12"),
        ("Eenheid;Inhoud", "Stuk;1", "Doos;12"),
        ("ME;Umrechnung", "ST;1,00", "GEB;12,00"),
        ("Unité;Coefficient", "Pièce;", "Lot;12"),
        ("Unit of Measure Code;Qty. per Unit of Measure", "PCS;1", "PALLET;12"),
        ("Faktor", "1", "12"),
    ],
)
def test_a_factor_turns_each_rows_unit_into_single_units(second_week, mark):
    assert second_week(lines(*mark), known=Known(case_packs={"41010": 6})) == 170


def test_a_factor_is_not_applied_twice_nor_to_single_units(second_week):
    assert second_week(lines("Order qty;Conversion factor", "50;1", "2;5")) == 60
    assert second_week(lines("UOM;Conversion factor", "EA;6", "EA;6")) == 60
    assert second_week(lines("Conversion rate", "1", "2")) == 60


def test_a_promotion_with_a_day_of_cancellation_is_left_out(read_text):
    text = "retailer;sku;start;Geannuleerd op\nA;1;2025-W10;\nA;2;2025-W10;2025-03-20"
    assert read_text(text, PROMOTIONS).rows["sku"].tolist() == ["1"]


def test_a_date_in_three_columns(read_text):
    rows = (f"A;1;{day:%Y;%b;%d};5" for day in DAYS)
    reading = read_text("\n".join(["retailer;sku;Year;Month;Day;units", *rows]))
    assert list(map(week_label, reading.rows["week"])) == [f"2025-W0{k}" for k in (3, 4, 5, 6)]


@pytest.mark.parametrize(("headers", "cells"), [("Monat;Woche", "3;2"), ("Plant;Jour", "A;20")])
def test_days_or_weeks_of_a_month_are_no_weeks_of_the_year(read_text, headers, cells):
    text = f"retailer;sku;Year;{headers};units\nA;1;2025;{cells};5"
    assert "dates are needed" in read_text(text).blockers[0]
