"""The planner's steps, on this week's file and on next week's."""

import pytest

from promotool.domain.schema import SALES, SHIPMENTS
from promotool.domain.weeks import week_label
from promotool.files.reading import Known, ReadOptions, read
from promotool.files.reading.steps import (
    AllSheets,
    CountNegative,
    FillDown,
    HeaderRow,
    LeaveOut,
    Match,
    MultiplyBy,
    Take,
    TakenFrom,
    TurnSigns,
    as_plain,
    from_plain,
)
from promotool.files.reading.steps import Test as Is
from promotool.files.reading.tables.taking import Surroundings, value_for

STEPS = (
    HeaderRow(2, ("Who", "Item", "Week", "Kind", "Qty", "Per")),
    FillDown("Who"),
    LeaveOut(Match("Kind", Is.STARTS_WITH, ("test",))),
    CountNegative(Match("Kind", Is.IS, ("B",))),
    MultiplyBy("Per"),
)
WHO = {"Who": "retailer"}


def figures(found):
    found.check()
    rows = found.rows[["retailer", "sku", "week", "units"]].itertuples(index=False)
    return [(retailer, sku, week_label(week), units) for retailer, sku, week, units in rows]


@pytest.mark.parametrize(
    "text",
    [
        "Retailer;SKU;Week;Units;Price\nWho;Item;Week;Kind;Qty;Per\nNorth;1;2026-W02;A;10;6\n"
        ";2;2026-W02;b;3;0,5\n;3;2026-W02;Test order;99;1\n",
        "Report\n\nRetailer,SKU,Week,Units,Price\nPER,Qty,New,kind,Week,Item,Who\n"
        "6,10,,A,2026-W02,1,North\n1,99,,TEST,2026-W02,3,\n,1.5,,B,2026-W02,2,\n",
    ],
)
def test_steps_hold_when_rows_and_columns_move(read_text, text):
    found = read_text(text, SHIPMENTS, steps=from_plain(as_plain(STEPS)), mapping=WHO)
    assert figures(found) == [("North", "1", "2026-W02", 60), ("North", "2", "2026-W02", -1.5)]


@pytest.mark.parametrize(
    ("step", "said"),
    [
        (MultiplyBy("Per"), '“Multiply by "Per"” no longer fits: there is no such column'),
        (HeaderRow(1, ("Who", "What", "Units")), "no longer fits: no row has those headers"),
        (Take("year", TakenFrom.TITLE), "from the title” no longer fits: there is none"),
    ],
)
def test_a_step_that_no_longer_fits_stops_the_import(read_text, step, said):
    found = read_text("Retailer,SKU,Week,Units\nNorth,1,2026-W02,5\n", steps=(step,))
    (blocker,) = found.blockers
    assert said in blocker and found.rows.empty


def test_signs_are_turned_before_any_row_is_made_negative(read_text):
    text = "Retailer,SKU,Week,Units,Kind\nN,1,2026-W02,-5,A\nN,2,2026-W02,-2,B\n"
    found = read_text(text, steps=(STEPS[3], TurnSigns()))
    assert found.rows["units"].tolist() == [5, -2]


@pytest.mark.parametrize(
    ("title", "week"),
    [
        ("Report=[Sales],Period=[07/04/2025 - 13/04/2025],Currency=[GBP]", "2025-W15"),
        ("Viewing=[4/6/25 - 4/12/25],Report Updated=[4/14/25]", "2025-W15"),
        ("Sales for week ending 13 Apr 2025\nPrinted 15 Apr 2025 08:10", "2025-W15"),
        ("Week commencing:,13/04/2025", "2025-W16"),
        ("W/E 19.04.2025", "2025-W16"),
        ("Week:,2025-W15", "2025-W15"),
        ("Abverkauf KW 15/2025 (Stand 15.04.2025)", "2025-W15"),
        ("Zeitraum: 07.04. - 13.04.2025", "2025-W15"),
        ("Von,07.04.2025\nBis,13.04.2025", "2025-W15"),
        ("Start date:,2025-04-07,End date:,2025-04-13", "2025-W15"),
        ("Ventes du 7 au 13 avril 2025", "2025-W15"),
        ("Semaine 15 - 2025", "2025-W15"),
        ("Jaar,2025\nWeek,15", "2025-W15"),
        ("Kassaverkopen 31 maart t/m 6 april 2025", "2025-W14"),
        ('"Sales April 7 - 13, 2025"', "2025-W15"),
        ('"Apr 7, 2025 - Apr 13, 2025"', "2025-W15"),
        ("Fiscal week 10 (07/04/2025 to 13/04/2025)", "2025-W15"),
        ("Ventas del 07/04/2025 al 13/04/2025", "2025-W15"),
        ("Printed 14/04/2025", None),
        ("Period 01/04/2025 - 30/04/2025", None),
        ("Last 4 weeks ending 13/04/2025", None),
        ("YTD week 15 2025", None),
        ("Week 1 to 15 2025", None),
        ("Week 14 2025 against week 15 2025", None),
        ("Fiscal week 10 2025", None),
        ("Store 202515", None),
    ],
)
def test_a_title_that_plainly_names_one_week_dates_the_rows(read_text, title, week):
    found = read_text(f"{title}\nSKU,Units\n52010,5\n", retailer="North")
    if week:
        assert figures(found) == [("North", "52010", week, 5)]
    else:
        assert "--week" in found.blockers[0]


@pytest.mark.parametrize(
    ("target", "example", "value", "text", "meant"),
    [
        ("retailer", "Sales North wk 15", "North", "Sales Penny Cart wk 16", "Penny Cart"),
        ("retailer", "Customer: | North | Page 1", "North", "Run 7\nCustomer: | East", "East"),
        ("retailer", "North\nWeekly sales", "North", "East\nWeekly sales", "East"),
        ("retailer", "North\nWeekly sales", "North", "Secret\nSouth\nWeekly sales", "South"),
        ("retailer", "North\nWeekly sales", "North", "Secret\nEast\nWeekly sales", ""),
        ("retailer", "north_2025-04-13", "north", "south_2025-04-20", "south"),
        ("sku", "52010 Oat thins", "52010", "52020 Rye crisps", "52020"),
        ("year", "Plan 2025", "2025", "Plan 2026 v2", "2026"),
        ("week", "Run 2025-04-15 to 2025-04-13", "2025-04-13", "x", ""),
        ("week", "pos_20250413", "20250413", "pos_20250420", "20250420"),
        (
            "week",
            "Run 1 May 25; Sold 2 May 25",
            "2 May 25",
            "Sold 9 May 25; Run 8 May 25",
            "9 may 25",
        ),
    ],
)
def test_a_value_is_found_again_in_the_next_title(target, example, value, text, meant):
    step = Take(target, TakenFrom.TITLE, value, example)
    assert value_for(step, Surroundings(text), Known(retailers=["South"])) == meant


def test_a_given_week_or_sku_must_not_contradict_a_column(read_text):
    assert figures(read_text("Units\n5\n", retailer="N", sku="7", week="2026-01-07")) == [
        ("N", "7", "2026-W02", 5)
    ]
    found = read_text("Retailer,SKU,Week,Units\nN,1,2026-W02,5\n", sku="7")
    assert 'names another SKU: "1" in row 2' in found.blockers[0]


def test_all_sheets_line_up_their_columns_and_name_their_own_rows(workbook):
    path = workbook(
        {
            "Read me": [["Sales by retailer"]],
            "North": [["SKU", "Week", "Units"], ["1", "2026-W02", 5], ["Total", "", 5]],
            "South": [
                ["Title"],
                ["Qty", "Item", "Week"],
                [6, "1", "2026-W02"],
                ["x", "2", "2026-W02"],
            ],
            "Both": [["SKU", "Week", "Units"], ["1", "2026-W02", 11]],
        }
    )
    steps = (AllSheets(("Both",)), Take("retailer", TakenFrom.SHEET, "North", "North"))
    found = read(path, SALES, ReadOptions(steps=steps))
    assert found.rows[["retailer", "units"]].to_numpy().tolist() == [["North", 5], ["South", 6]]
    assert list(map(str, found.problems)) == ['Sheet "South", row 4, Units: "x" is not a number.']
    assert (found.balance.rows, found.balance.units) == (4, 16)
    assert any('"Read me"' in note for note in found.notes)


def test_a_sheet_for_each_year_with_the_weeks_across(workbook):
    sheets = {
        str(year): [["Retailer", "SKU", "W1", "W2", "W3"], ["N", "1", year, "", 3]]
        for year in (2025, 2026)
    }
    options = ReadOptions(sheet="*", steps=(Take("year", TakenFrom.SHEET, "2025", "2025"),))
    weeks = {row[2]: row[3] for row in figures(read(workbook(sheets), SHIPMENTS, options))}
    assert weeks == {"2025-W01": 2025, "2025-W03": 3, "2026-W01": 2026, "2026-W03": 3}
