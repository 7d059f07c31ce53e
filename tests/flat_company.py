"""A tiny company whose figures can be checked by hand, dated around today.

North and South each sell 100 of SKU 0001 and 40 of SKU 0002 in each of the last 20 weeks.
P1 (North, both SKUs) and P2 (South, 0001) are Final; P3 (North, 0002) is a Draft.
"""

import csv
import sqlite3
from contextlib import closing
from datetime import date, timedelta

BASELINES = {"0001": 100, "0002": 40}


def monday(weeks_from_now):
    today = date.today()
    return today - timedelta(days=today.weekday()) + timedelta(weeks=weeks_from_now)


FLAT_FILES = {
    "products": "sku,description,brand,list_price,unit_cost\n"
    "0001,Cola 1.5 l,Fizz,2.00,0.80\n0002,Orange 1 l,Sunny,1.50,0.70\n",
    "sales": "retailer,sku,week,units\n"
    + "".join(
        f"{retailer},{sku},{monday(week)},{units}\n"
        for retailer in ("North", "South")
        for sku, units in BASELINES.items()
        for week in range(-20, 0)
    ),
    "promotions": "promo_id,retailer,sku,start,status,description,"
    "price_off,leaflet,account_volume\n"
    f"P1,North,0001,{monday(5)},Final,Spring week,25,mid,250\n"
    f"P1,North,0002,{monday(5)},Final,Spring week,25,mid,100\n"
    f"P2,South,0001,{monday(6)},Final,Cola days,10,no,900\n"
    f"P3,North,0002,{monday(14)},Draft,Maybe orange,30,front,\n",
}

BY_WAREHOUSE = "retailer,sku,week,ship_to,units\n" + "".join(
    f"North,{sku},{monday(week)},{ship_to},{units * share}\n"
    for sku, units in BASELINES.items()
    for week in range(-20, 0)
    for ship_to, share in (("Hill", 0.75), ("Port", 0.25))
)
"""Shipments that a test may add: North orders what it sells, for two warehouses."""


def exported(path):
    """A file in the default profile, as quantities by retailer, SKU and Monday."""
    with path.open(encoding="utf-8", newline="") as file:
        return {
            (row["retailer"], row["sku"], date.fromisoformat(row["week"])): int(row["quantity"])
            for row in csv.DictReader(file)
        }


def query(file, sql):
    with closing(sqlite3.connect(file)) as connection:
        return connection.execute(sql).fetchall()


def import_text(cli, file, kind, text, *options, fails=False, name=None):
    source = file.with_name(f"{name or kind}.csv")
    source.write_text(text, "utf-8")
    return cli("import", file, kind, source, *options, fails=fails)
