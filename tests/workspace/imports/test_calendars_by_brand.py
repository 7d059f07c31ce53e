"""A calendar that names a brand, a range or nothing applies to the SKUs that are on sale there."""

import shutil

import pytest
from flat_company import import_text, monday, query

from promotool.domain.schema import KINDS
from promotool.files.reading import ReadOptions
from promotool.workspace import Workspace
from promotool.workspace.imports import importing, refreshing, several_files

PRODUCTS = """sku,description,brand,category
C1,Cola 1.5 l,Fizz,Soft drinks
C2,Cola 0.5 l,Fizz,Soft drinks
C3,Cola classic,Fizz,Soft drinks
W1,Water 1 l,Fizz,Water
J1,Orange 1 l,Sunny,Juice
"""
# North has stopped selling C3, and South never had C2 or W1.
SOLD = {
    ("North", "C1"): (300, 0),
    ("North", "C2"): (100, 0),
    ("North", "C3"): (50, -15),
    ("North", "W1"): (100, 0),
    ("North", "J1"): (80, 0),
    ("South", "C1"): (200, 0),
    ("South", "J1"): (60, 0),
}
SALES = "retailer,sku,week,units\n" + "".join(
    f"{retailer},{sku},{monday(week)},{units + week % 3 * (week < -10)}\n"
    for (retailer, sku), (units, stop) in SOLD.items()
    for week in range(-30, stop)
)
SOON = monday(4)


def bring(file, kind, text):
    source = file.with_name(f"{kind}.csv")
    source.write_text(text, "utf-8")
    return importing.run(file, KINDS[kind], source, ReadOptions(), skip_bad_rows=False)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    file = tmp_path_factory.mktemp("brands") / "plan.promo"
    bring(file, "products", PRODUCTS)
    bring(file, "sales", SALES)
    return file


@pytest.fixture
def file(original, tmp_path):
    return shutil.copytree(original.parent, tmp_path / "copy") / original.name


def lines(file, *columns):
    names = ", ".join(["retailer", "sku", *columns])
    return query(file, f"SELECT {names} FROM lines JOIN promotions USING (promo_id) ORDER BY 1, 2")


def refresh(file):
    with Workspace.open(file) as workspace:
        reviews = several_files.review(workspace, refreshing.news(workspace).items)
        return several_files.accept(workspace, reviews)


@pytest.mark.parametrize(
    ("headers", "cells", "skus"),
    [
        ("Brand", "Fizz", "C1 C2 W1"),
        ("Merk", "FIZZ ", "C1 C2 W1"),
        ("Warengruppe", "Soft drinks", "C1 C2"),
        ("Was läuft", "Sunny", "J1"),
        ("Brand,Category", "Fizz,Water", "W1"),
        ("Gamme", "Toute la gamme Sunny", "J1"),
        ("Range", "Fizz 1.5L", "C1"),
        ("Range", "Water & Juice", "J1 W1"),
        ("Product", "Fizz range", "C1 C2 W1"),
        ("Product", "All products", "C1 C2 J1 W1"),
        ("SKU,Brand", ",Sunny", "J1"),
        ("Description", "Sunny summer", "J1"),
        ("Description", "Anniversary", "C1 C2 J1 W1"),
    ],
)
def test_a_range_stands_for_its_skus_on_sale(file, headers, cells, skus):
    bring(file, "promotions", f"Customer,{headers},Start,Discount\nNorth,{cells},{SOON},25\n")
    assert lines(file, "price_off") == [("North", sku, 25) for sku in skus.split()]


def test_each_retailer_and_time_has_its_own_skus_and_the_command_says_which(cli, file):
    text = f"Retailer,Brand,Start\nNorth,Fizz,{monday(-20)}\nSouth,Fizz,{SOON}\n"
    said = import_text(cli, file, "promotions", text).output
    assert lines(file) == [*(("North", sku) for sku in ("C1", "C2", "C3", "W1")), ("South", "C1")]
    assert "Fizz at North (C1, C2, C3, W1), Fizz at South (C1)" in said
    assert "A line for each SKU on sale +3" in " ".join(said.split())


def test_a_grid_of_brands_by_weeks(cli, file):
    text = f"Brand,{SOON:%G-W%V},{monday(5):%G-W%V},{monday(6):%G-W%V}\nSunny,20%,,\nWater,,,10%\n"
    import_text(cli, file, "promotions", text, "--retailer", "North")
    assert lines(file, "start", "price_off") == [
        ("North", "J1", str(SOON), 20),
        ("North", "W1", str(monday(6)), 10),
    ]


def test_a_skus_own_row_and_a_narrower_range_outrank_a_brand(file):
    rows = [("Fizz", 10), ("C2", 30), ("Soft drinks", 20)]
    text = "".join(f"North,{name},{SOON},{depth}\n" for name, depth in rows)
    bring(file, "promotions", f"Retailer,Item,Start,Discount\n{text}")
    assert [line[1:] for line in lines(file, "price_off")] == [("C1", 20), ("C2", 30), ("W1", 10)]


@pytest.mark.parametrize(
    ("headers", "cells", "said"),
    [
        ("Brand", "Zest", 'Row 2: No product has "Zest"'),
        ("Category", "Water", 'No SKU of "Water" is on sale at South'),
        ("Xq", "770123", "There is no sku column"),
    ],
)
def test_what_cannot_be_placed_is_refused(cli, file, headers, cells, said):
    text = f"Retailer,{headers},Start\nSouth,{cells},{SOON}\n"
    assert said in import_text(cli, file, "promotions", text, fails=True).output
    assert lines(file) == []


def test_amounts_are_divided_by_volume_and_stay_so_when_the_calendar_comes_again(file):
    text = f"Retailer,Brand,Start,Fixed cost,Lump sum,Discount\nNorth,Fizz,{SOON},1000,700,{{}}\n"
    bring(file, "promotions", text.format(20))
    divided = [("North", "C1", 600, 700), ("North", "C2", 200, 700), ("North", "W1", 200, 700)]
    assert lines(file, "fixed_cost", "lump_sum") == divided
    bring(file, "sales", SALES + f"North,C2,{monday(0)},900\n")
    assert bring(file, "promotions", text.format(20))[1].unchanged == 3
    assert lines(file, "fixed_cost", "lump_sum") == divided


def test_refresh_follows_the_listings_though_the_calendar_is_the_same(file):
    past = f"North,Soft drinks,{monday(-5)}\n"
    bring(file, "promotions", f"Retailer,Range,Start\n{past}North,Soft drinks,{SOON}\n")
    assert refresh(file) == []
    bring(file, "products", PRODUCTS + "C4,Cola 0.5 l new,Fizz,Soft drinks\n")
    bring(file, "listings", f"sku,start,replaces\nC4,{monday(2)},C2\n")
    (said,) = refresh(file)
    assert "conflict" not in said
    assert sorted(line[:0:-1] for line in lines(file, "start")) == [
        (str(monday(-5)), "C1"),
        (str(monday(-5)), "C2"),
        (str(SOON), "C1"),
        (str(SOON), "C4"),
    ]
    assert refresh(file) == []


def test_it_knows_the_products_and_sales_that_come_in_with_it(tmp_path):
    calendar = f"Retailer,Brand,Start,End,Discount\nSouth,Fizz,{SOON},{monday(5)},25\n"
    for name, text in (("calendar", calendar), ("products", PRODUCTS), ("sales", SALES)):
        (tmp_path / f"{name}.csv").write_text(text, "utf-8")
    with Workspace.open(tmp_path / "new.promo", create=True) as workspace:
        items = several_files.items_in(workspace, [tmp_path])
        several_files.accept(workspace, several_files.review(workspace, items))
    assert lines(tmp_path / "new.promo") == [("South", "C1")]


def test_refresh_stops_at_a_list_that_newly_names_no_products(file):
    def doubts(text):
        file.with_name("promotions.csv").write_text(text, "utf-8")
        with Workspace.open(file) as workspace:
            items = refreshing.news(workspace).items
            return refreshing.doubts(several_files.review(workspace, items))

    bring(file, "promotions", f"Retailer,SKU,Start\nSouth,C1,{SOON}\n")
    (doubt,) = doubts(f"Retailer,Start\nSouth,{SOON}\n")
    assert "every SKU on sale there is promoted" in doubt
    refresh(file)
    assert doubts(f"Retailer,Start\nSouth,{monday(5)}\n") == []
