"""Rules that span rows: keys, days, weeks across the columns, the lines of a promotion."""

import pytest

from promotool.domain.schema import PROMOTIONS, SHIPMENTS


def records(reading, *names):
    reading.check()
    return reading.rows[list(names)].astype(object).fillna("").to_numpy().tolist()


def test_conflicting_rows_point_at_each_other(read_text):
    reading = read_text("retailer,sku,week,units\nA,1,2026-W02,5\nA,2,2026-W02,5\na,1,2026-W02,6")
    assert [(p.row, p.cause.split("row ")[1][0]) for p in reading.problems] == [(2, "4"), (4, "2")]
    assert reading.rows["row"].tolist() == [3]


def test_equal_figures_from_two_plants_are_no_repeat(read_text):
    text = "retailer,sku,week,units,plant\nA,1,2026-W02,5,North\nA,1,2026-W02,5,"
    assert len(read_text(text + "South").problems) == 2
    assert records(read_text(text + "North"), "units") == [[5]]


def test_days_are_summed_with_a_weighted_price(read_text):
    reading = read_text(
        "retailer,sku,date,units,price\n"
        "A,1,2026-01-05,30,1\nA,1,2026-01-12,0,5\nA,1,2026-01-11,10,3\nA,1,2026-01-13,0,\n"
    )
    assert records(reading, "week", "units", "price") == [[2923, 40, 1.5], [2924, 0, 5]]
    assert any("summed" in note for note in reading.notes)


@pytest.mark.parametrize(
    ("headers", "options"),
    [
        ("2026-W53,2027-W01", {}),
        ("28/12/2026,04/01/2027", {}),
        ("W53 2026,W01 2027", {}),
        ("wk 53,wk 1", {"year": 2026}),
    ],
)
def test_weeks_across(read_text, headers, options):
    text = f"Customer,Material,{headers},Total\nA,1,5,6,11\nA,2,,0,0\nA,Total,5,6,11\nTotal,,5,6,11"
    reading = read_text(text, **options)
    expected = [[2, "1", 2974, 5], [2, "1", 2975, 6], [3, "2", 2975, 0]]
    assert records(reading, "row", "sku", "week", "units") == expected
    assert read_text(text, mapping=reading.mapping, **options).rows.equals(reading.rows)


KEY_FIGURES = (
    "Customer,Product,Key Figure,2026-W02,2026-W03\n"
    "A,1,Shipments,5,\n"
    ",,Baseline,4,7\n"
    ",,Stock,n.k.,9\n"
    ",2,Shipments,1,\n"
)


def test_key_figures_become_columns(read_text):
    reading = read_text(KEY_FIGURES, SHIPMENTS)
    expected = [["1", 2923, 5, 4], ["1", 2924, "", 7], ["2", 2923, 1, ""]]
    assert records(reading, "sku", "week", "units", "baseline") == expected
    assert reading.figures == {"Shipments": "units", "Baseline": "baseline", "Stock": ""}


def test_a_key_figure_can_be_chosen(read_text):
    assert '--column "Shipments=units"' in read_text(KEY_FIGURES).blockers[0]
    assert records(read_text(KEY_FIGURES, mapping={"Baseline": "units"}), "units") == [[4], [7]]


def test_key_figures_down_the_rows(read_text):
    text = "retailer,sku,week,measure,value\nA,1,2026-W02,Units,5\nA,1,2026-W02,Price,2.5"
    assert records(read_text(text), "units", "price") == [[5, 2.5]]


def test_a_key_figure_given_twice_conflicts(read_text):
    reading = read_text(KEY_FIGURES + ",2,Shipments,3,\n", SHIPMENTS)
    assert [problem.row for problem in reading.problems] == [5, 6]


def test_a_promotion_lasts_a_week_unless_it_says_otherwise(read_text):
    text = "retailer,sku,start,end\nA,1,2026-01-07,\nA,1,2026-W10,2026-W11"
    rows = read_text(text, PROMOTIONS).rows
    assert rows["end"].astype(str).tolist() == ["2026-01-13", "2026-03-15"]
    assert "promo_id" not in rows


def test_words_are_made_canonical(read_text):
    text = (
        "retailer,sku,start,status,Folder,TV\n"
        "A,1,2026-W02,DRAFT,Front page,Ja\nB,1,2026-W02,cancelled,TRUE,0\nC,1,2026-W02,,,"
    )
    assert records(read_text(text, PROMOTIONS), "status", "leaflet", "tv") == [
        ["Draft", "front", 1],
        ["Deleted", "yes", 0],
        ["", "", ""],
    ]


@pytest.mark.parametrize(
    ("line", "rows", "cause"),
    [
        ("P1,A,2,2026-01-05,,Draft,", [2, 3], "differ in status"),
        ("P1,A,1,2026-01-05,,,yes", [2, 3], "same promotion and SKU"),
        ("P2,A,1,2026-01-05,2026-01-04,,", [3], "ends before"),
        ("P2,A,1,2026-01-05,2028-01-04,,", [3], "more than 371 days"),
        ("P2,A,1,2026-01-05,,Maybe,", [3], "Draft, Final, Deleted"),
        ("P2,A,1,2026-01-05,,,perhaps", [3], "not yes or no"),
    ],
)
def test_bad_promotion_lines(read_text, line, rows, cause):
    text = "promo_id,retailer,sku,start,end,status,tv\nP1,A,1,2026-01-05,,,\n"
    problems = read_text(text + line, PROMOTIONS).problems
    assert [problem.row for problem in problems] == rows
    assert cause in problems[0].cause
