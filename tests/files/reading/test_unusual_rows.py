"""Subtotals, returns, part weeks and labels left blank, among ordinary rows."""

import numpy as np
import pytest

from promotool.domain.schema import SHIPMENTS
from promotool.files.reading import Known


def nested(header, groups, seed=0):
    sold = dict(zip("ABCD", np.random.default_rng(seed).integers(80, 260, (4, 12)), strict=True))
    sold |= {name: sum(sold[part] for part in parts) for name, parts in groups.items()}
    rows = (f"{n};X1;2025-W{k + 10};{u}" for n, units in sold.items() for k, u in enumerate(units))
    return "\n".join([f"{header};week;units", *rows])


@pytest.mark.parametrize("header", ["retailer;sku", "sku;retailer"])
@pytest.mark.parametrize(
    "groups", [{}, {"Holding": "AB"}, {"Food": "AB", "Drug": "CD", "NL": "ABCD"}]
)
@pytest.mark.parametrize("seed", range(3))
def test_subtotals_are_left_out_whatever_their_names(read_text, header, groups, seed):
    reading = read_text(nested(header, groups, seed))
    assert set(reading.rows[header.partition(";")[0]]) == set("ABCD")


def test_figures_in_fixed_proportions_are_no_subtotal(read_text):
    sizes = {"A": 1, "B": 2, "C": 3, "D": 7}
    rows = (f"{n};1;2025-W{k};{size * k * 10}" for n, size in sizes.items() for k in range(10, 22))
    assert len(read_text("\n".join(["retailer;sku;week;units", *rows])).rows) == 48


@pytest.mark.parametrize("returned", [10, -10])
def test_a_line_that_is_called_a_return_is_subtracted(read_text, returned):
    text = f"retailer;sku;week;units;Art\nA;1;2025-W10;50;Auftrag\nA;1;2025-W10;{returned};Retoure"
    assert read_text(text, SHIPMENTS, add_up=True).rows["units"].tolist() == [40]


def test_equal_deliveries_of_one_day_are_asked_about(read_text):
    text = "retailer;sku;Leverdatum;units" + "\nA;1;2025-01-14;12" * 2
    assert "--add-up" in read_text(text, SHIPMENTS).problems[0].cause


def test_a_last_thursday_without_an_order_does_not_cut_a_week_of_few_lines(read_text):
    days = (f"A;1;2025-01-{day:02};12" for day in (6, 9, 13, 16, 20, 23, 27))
    reading = read_text("\n".join(["retailer;sku;date;units", *days]), SHIPMENTS, add_up=True)
    assert reading.rows["units"].tolist() == [24, 24, 24, 12]


def test_a_week_that_says_it_has_two_days_is_left_out(read_text):
    rows = (f"A;1;2025-W1{k};{10 * days};{days}" for k, days in enumerate([7, 6, 7, 7, 2]))
    reading = read_text("\n".join(["retailer;sku;week;units;Aantal dagen", *rows]))
    assert reading.rows["units"].tolist() == [70, 60, 70, 70]


@pytest.mark.parametrize(("first", "bad_rows"), [(9, 0), ("-", 1)])
def test_dashes_in_weeks_not_yet_reported_are_no_bad_cells(read_text, first, bad_rows):
    weeks = ";".join(f"2025-W1{k}" for k in range(5))
    reading = read_text(f"retailer;sku;{weeks}\nA;1;{first};9;9;9;-\nA;2;8;8;8;8;#N/A")
    assert reading.bad_rows == bad_rows and "not to be reported" in reading.notes[-1]


def test_a_pivot_table_names_each_retailer_and_sku_once(read_text):
    text = "retailer;sku;week;units\nA;1;2025-W10;5\n;;2025-W11;6\n;2;2025-W10;7\n;;2025-W11;8"
    assert read_text(text).rows[["retailer", "sku"]].sum(axis=1).tolist() == [
        "A1",
        "A1",
        "A2",
        "A2",
    ]
    forgotten = "retailer;sku;week;units\nA;1;2025-W10;5\nA;1;2025-W11;6\n;1;2025-W12;7"
    assert read_text(forgotten).problems[0].row == 4


@pytest.mark.parametrize(
    ("written", "sku"),
    [
        *((code, "1234567") for code in ("1234567,00", "12 345 67", "1234567 - Oat crackers")),
        ("Oat crackers (1234567)", "1234567"),
        ("1234-567", "1234-567"),
        ("1234567 XL", "1234567 XL"),
    ],
)
def test_a_known_code_is_found_in_what_a_report_made_of_it(read_text, written, sku):
    text = f"retailer;sku;week;units\nA;{written};2025-W10;5"
    assert read_text(text, known=Known(skus=["1234567"])).rows["sku"].tolist() == [sku]


def test_a_description_finds_the_only_product_that_has_it(read_text):
    described = {"1": "Oat crackers", "2": "Rye", "3": "Rye", "4": "Spelt"}
    rows = "".join(f"A;{name};2025-W10;5\n" for name in ("OAT CRACKERS", "Rye", "Spelt"))
    known = Known(skus=[*described, "Spelt"], descriptions=described)
    reading = read_text("retailer;sku;week;units\n" + rows, known=known)
    assert reading.rows["sku"].tolist() == ["1", "Rye", "Spelt"]


def test_a_cancelled_order_line_was_not_shipped(read_text):
    text = "retailer;sku;week;units;Statut\nA;1;2025-W10;50;Livrée\nA;1;2025-W10;70;Annulée"
    assert read_text(text, SHIPMENTS, add_up=True).rows["units"].tolist() == [50]


def test_a_case_pack_in_the_file_outranks_the_products(read_text):
    rows = "A;1;2025-W10;5;EA;4\nA;1;2025-W11;5;CS;4\nA;1;2025-W12;5;CS;"
    text = f"retailer;sku;week;units;UoM;Case pack\n{rows}"
    reading = read_text(text, SHIPMENTS, Known(case_packs={"1": 6}))
    assert reading.rows["units"].tolist() == [5, 20, 30]


def test_several_known_codes_in_one_cell_are_no_new_product(read_text):
    reading = read_text(
        "retailer;sku;week;units\nA;11, 12;2025-W10;5", known=Known(skus=["11", "12"])
    )
    assert "several codes" in reading.problems[0].cause


def test_a_total_may_be_labelled_in_a_column_that_is_left_out(read_text):
    text = "Order;retailer;sku;week;units\n7;A;41010;2025-W10;5\nTotal;;41010;;5"
    reading = read_text(text, SHIPMENTS)
    assert len(reading.rows) == 1 and not reading.problems
