"""Rows find their SKU by any code in the product master, whichever file comes first."""

import sqlite3
from contextlib import closing
from itertools import permutations
from pathlib import Path

import pytest
from flat_company import monday, query

from promotool.domain.schema import KINDS, LISTINGS, PRODUCTS
from promotool.files.reading import ReadOptions
from promotool.workspace import Workspace, master_data
from promotool.workspace.data_check import renaming
from promotool.workspace.imports import importing, undoing

CODE, OTHER = "0012345678905", "8712345000017"
WEEKS = range(-8, 0)


def volumes(units, weeks=WEEKS):
    rows = (f"North,{sku},{monday(w)},{n}\n" for sku, n in units.items() for w in weeks)
    return "retailer,sku,week,units\n" + "".join(rows)


def sold(file):
    rows = query(file, "SELECT sku, units FROM sales WHERE sku NOT LIKE '000_' ORDER BY sku, week")
    return {sku: [units for own, units in rows if own == sku] for sku, _ in rows}


def skus(file):
    return [sku for (sku,) in query(file, "SELECT sku FROM products WHERE sku NOT LIKE '000_'")]


@pytest.fixture
def load(flat_file):
    def run(kind, text):
        (source := flat_file.with_name(f"{kind}.csv")).write_text(text, "utf-8")
        found, outcome = importing.run(flat_file, KINDS[kind], source, ReadOptions(), False)
        return " ".join([*found.notes, *outcome.sentences(), *outcome.warnings])

    return run


@pytest.mark.parametrize(
    "order", [("products", "sales", "promotions"), ("sales", "promotions", "products")]
)
def test_rows_find_their_sku_in_any_order_and_spelling(flat_file, load, order):
    files = {
        "products": f"Article,GTIN\nX,0{CODE}\n",
        "sales": volumes({CODE.lstrip("0"): 100}),
        "promotions": f"promo_id,retailer,EAN,start,price_off\nP9,North,{CODE},{monday(3)},20\n",
    }
    for kind in order:
        load(kind, files[kind])
    assert "0 rows added, 0 changed" in load("sales", volumes({CODE: 100}))
    assert "0 rows added, 0 changed" in load("promotions", files["promotions"])
    assert (skus(flat_file), sold(flat_file)) == (["X"], {"X": [100] * 8})
    assert query(flat_file, "SELECT sku FROM lines WHERE promo_id = 'P9'") == [("X",)]


@pytest.mark.parametrize(
    "master",
    [
        f'sku,ean\nX,"{CODE}, {OTHER}"\n',
        f"sku,ean\nX,{CODE} {OTHER}\n",
        f"sku,description,ean\nX,Tea,{CODE}\nX,Tea,{OTHER}\n",
        f"sku,EAN,Retailer article no\nX,{CODE}.0,{OTHER}\n",
    ],
)
def test_the_sales_of_several_codes_add_up(flat_file, load, master):
    load("products", master)
    load("sales", volumes({CODE: 50, OTHER: 50}))
    assert sold(flat_file) == {"X": [100] * 8}


def test_a_rounded_barcode_costs_only_itself(flat_file, load):
    assert "8.71235E+12" in load("products", "sku,ean\nX,8.71235E+12\n")
    assert query(flat_file, "SELECT ean FROM products WHERE sku = 'X'") == [(None,)]


def test_a_master_with_only_barcodes_makes_them_skus_or_finds_theirs(flat_file, load):
    load("products", f"sku,ean\nX,{OTHER}\n")
    load("products", f"EAN,brand\n{CODE},Fizz\n{OTHER},Sunny\n")
    rows = query(flat_file, "SELECT sku, brand FROM products WHERE sku NOT LIKE '000_'")
    assert rows == [(CODE, "Fizz"), ("X", "Sunny")]


def test_of_two_columns_of_codes_the_known_one_is_read(flat_file, load):
    load("products", f"sku,ean\nX,{OTHER}\n")
    load("sales", f"retailer,Item,EAN,week,units\nNorth,77123,{OTHER},{monday(-1)},9\n")
    assert sold(flat_file) == {"X": [9]}


@pytest.mark.parametrize("order", [(0, 1, 2), (0, 2, 1), (1, 2, 0)])
def test_the_same_sales_under_two_codes_count_once(flat_file, load, order):
    files = [
        ("products", f"sku,ean\nX,{CODE}\n"),
        ("sales", volumes({"X": 100}, WEEKS[:6])),
        ("sales", volumes({CODE: 100}, WEEKS[4:])),
    ]
    for number in order:
        load(*files[number])
    assert sold(flat_file) == {"X": [100] * 8}
    load("sales", volumes({CODE: 70}, WEEKS[:1]))
    assert sold(flat_file) == {"X": [70] + [100] * 7}


def test_history_stays_with_a_new_barcode_and_moves_with_a_corrected_one(flat_file, load):
    load("products", f"sku,ean\nX,{CODE}\n")
    load("sales", volumes({CODE: 100}))
    load("products", f"sku,ean\nX,{OTHER}\n")
    assert sold(flat_file) == {"X": [100] * 8}
    load("products", f"sku,ean\nX,{OTHER}\nY,{CODE}\n")
    assert sold(flat_file) == {"Y": [100] * 8}


def test_undoing_gives_the_rows_back_to_their_code(flat_file, load):
    load("sales", volumes({CODE: 100}))
    load("products", f"sku,ean\nX,{CODE}\n")
    with Workspace(flat_file) as workspace:
        undoing.undo(workspace, undoing.past(workspace)[0].id)
        assert (skus(flat_file), sold(flat_file)) == ([CODE], {CODE: [100] * 8})
        master_data.save(workspace, PRODUCTS, {"sku": "Y", "ean": CODE})
        assert (skus(flat_file), sold(flat_file)) == (["Y"], {"Y": [100] * 8})
        workspace.undo()
        assert (skus(flat_file), sold(flat_file)) == ([CODE], {CODE: [100] * 8})
        workspace.redo()
        undoing.undo(workspace, undoing.past(workspace)[1].id)
    assert (skus(flat_file), sold(flat_file)) == (["Y"], {})


def test_a_code_that_is_a_product_of_its_own_keeps_its_rows(flat_file, load):
    assert "also products of their own" in load("products", "sku,ean\nX,0002\n")
    assert query(flat_file, "SELECT count(*) FROM sales WHERE sku = '0002'") == [(40,)]


@pytest.mark.parametrize("order", list(permutations(["products", "sales", "shipments"]))[::2])
def test_a_shared_code_goes_by_the_shipments(flat_file, load, order):
    files = {
        "products": f"sku,ean\nX,{CODE}\nY,{CODE}\nZ,{CODE}\n",
        "sales": volumes({CODE: 100}),
        "shipments": volumes({"X": 60, "Y": 20}, WEEKS[:-2]),
    }
    for kind in order:
        load(kind, files[kind])
    assert sold(flat_file) == {"X": [75] * 8, "Y": [25] * 8}


def test_a_shared_code_follows_later_shipments_and_listings(flat_file, load):
    load("products", f"sku,ean\nX,{CODE}\nY,{CODE}\n")
    load("sales", volumes({CODE: 90}))
    assert sold(flat_file) == {"X": [45] * 8, "Y": [45] * 8}
    load("shipments", volumes({"X": 90}, WEEKS[:4]))
    load("shipments", volumes({"Y": 90}, WEEKS[4:]))
    by_shipments = {"X": [90] * 4 + [40, 36], "Y": [50, 54, 90, 90]}
    assert sold(flat_file) == by_shipments
    with Workspace(flat_file) as workspace:
        master_data.save(workspace, LISTINGS, {"sku": "Y", "start": monday(-3), "replaces": "X"})
        assert sold(flat_file) == {"X": [90] * 5, "Y": [90] * 3}
        workspace.undo()
    assert sold(flat_file) == by_shipments


def test_cases_of_two_sizes_are_weighed_as_units(flat_file, load):
    load("products", f"sku,ean,case_pack\nX,{CODE},6\nY,{CODE},24\n")
    load("sales", volumes({CODE: 300}))
    load("shipments", volumes({"X": 10, "Y": 10}))
    assert sold(flat_file) == {"X": [60] * 8, "Y": [240] * 8}
    load("preloads", volumes({CODE: 1000}, [4]))
    load("dp", volumes({CODE: 1000}, [6]))
    for table in ("preloads", "overrides"):
        assert query(flat_file, f"SELECT sku, units FROM {table}") == [("X", 200), ("Y", 800)]


@pytest.mark.parametrize("step", [1, -1])
def test_a_promotion_of_a_shared_code_is_for_each_of_its_skus(flat_file, load, step):
    promotion = f"promo_id,retailer,sku,start,fixed_cost\nP9,North,{CODE},{monday(3)},500\n"
    for file in [("products", f"sku,ean\nX,{CODE}\nY,{CODE}\n"), ("promotions", promotion)][::step]:
        load(*file)
    lines = query(flat_file, "SELECT sku, fixed_cost FROM lines WHERE promo_id = 'P9'")
    assert lines == [("X", 250), ("Y", 250)]


def test_codes_follow_a_renaming_a_merge_and_a_removal(flat_file, load):
    load("products", f"sku,ean\nX,{CODE}\nY,{CODE};{OTHER}\n")
    load("sales", volumes({CODE: 100, OTHER: 10}))
    with Workspace(flat_file) as workspace:
        renaming.rename(workspace, "sku", "X", "W")
        renaming.merge(workspace, "retailer", "North", "South")
        assert sold(flat_file) == {"W": [50] * 8, "Y": [60] * 8}
        renaming.merge(workspace, "sku", "Y", "W")
    load("sales", volumes({OTHER: 20}, WEEKS[:1]))
    assert sold(flat_file) == {"W": [120] + [110] * 7}
    with Workspace(flat_file) as workspace:
        renaming.remove(workspace, "sku", ["W"])
    assert query(flat_file, "SELECT * FROM original_sales WHERE sku NOT LIKE '000_'") == []


def test_an_older_files_further_column_becomes_the_codes(tmp_path):
    file = tmp_path / "old.promo"
    file.write_bytes((Path(__file__).parents[2] / "store/formats/9.promo").read_bytes())
    with closing(sqlite3.connect(file)) as connection, connection:
        further = f'{{"Colour": "red", "EAN": "{CODE}"}}'
        connection.execute("INSERT INTO products (sku, attributes) VALUES ('X', ?)", [further])
    Workspace(file).close()
    product = query(file, "SELECT ean, attributes FROM products WHERE sku = 'X'")
    assert product == [(CODE, '{"Colour": "red"}')]
    assert query(file, "SELECT * FROM product_codes") == [(CODE, "X")]
