"""The household panel: writing its rows, reading them as frames, and which SKUs are whose."""

import json
import zlib
from itertools import groupby

import numpy as np
import pandas as pd

from promotool.domain.arrays import Flags
from promotool.domain.progress import Progress
from promotool.domain.schema import UNCATEGORISED
from promotool.domain.weeks import day_numbers, first_days

from ..change_log import freshness
from ..change_log.freshness import Topic, Touch
from ..connection import Store
from ..dates import day_sql, week_sql
from ..importing import import_journal
from ..importing.import_journal import Cells, Written

_KEYS = {
    "choices": ("sku", "household", "occasion"),
    "trips": ("household", "date"),
    "purchases": ("sku", "household", "date"),
    "shelf": ("sku", "date"),
    "households": ("household",),
}
_ROWS_AT_ONCE = 50_000
"""Progress is reported, and Cancel is heard, after this many rows."""
_DATE = f"{day_sql('date')} AS date"
_CATEGORY = f"ifnull(nullif(category, ''), '{UNCATEGORISED}')"
_PRODUCTS = f"""SELECT {_CATEGORY} AS category, sku, brand, sub_brand, content,
    json_extract(attributes, '$.pack_size') AS pack_size FROM products"""


def _is_in(*tables: str) -> str:
    found = (f"EXISTS (SELECT 1 FROM {table} WHERE sku = products.sku)" for table in tables)
    return f"({' OR '.join(found)})"


_IS_BOUGHT = _is_in("choices", "purchases")


class PanelBatch:
    """Rows for one of the panel's tables. A column that they lack keeps its stored values."""

    def __init__(self, table: str, rows: pd.DataFrame) -> None:
        if table == "shelf":
            rows = rows.assign(weekly="week" in rows)
        if "week" in rows:
            rows = rows.assign(date=first_days(rows["week"].to_numpy())).drop(columns="week")
        if "date" in rows:
            days, place = np.unique(day_numbers(rows["date"].to_numpy()), return_inverse=True)
            rows = rows.assign(date=days.astype("datetime64[D]").astype(str).astype(object)[place])
        self._table, self._key, self._rows = table, _KEYS[table], rows

    def compare(self, store: Store) -> Written:
        """Return what writing these rows would do to those that are stored."""
        keys = self._rows[list(self._key)]
        names = [name for name in self._rows if name not in self._key]
        existed, old = import_journal.stored(store, self._table, keys, names)
        new = {name: self._rows[name].to_numpy(object) for name in names}
        if "attributes" in new:
            new["attributes"] = np.array(list(map(_patched, old["attributes"], new["attributes"])))
            self._rows = self._rows.assign(attributes=new["attributes"])
        cells = {name: Cells.between(old[name], new[name].astype(object)) for name in names}
        return Written(self._table, keys, existed, cells)

    def write(self, store: Store, wanted: Flags, progress: Progress) -> None:
        """Write the `wanted` ones of the rows that `compare` returned."""
        rows, sql = self._rows[wanted], self._upsert()
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            progress(start / len(rows))
            part = rows.iloc[start : start + _ROWS_AT_ONCE]
            store.run_many(sql, zip(*(part[name].tolist() for name in part), strict=True))
        if len(rows):
            note_changed(store)

    def _upsert(self) -> str:
        names = list(self._rows)
        updates = ", ".join(f"{name} = excluded.{name}" for name in names if name not in self._key)
        return (
            f"INSERT INTO {self._table} ({', '.join(names)}) "
            f"VALUES ({', '.join('?' * len(names))}) "
            f"ON CONFLICT DO {f'UPDATE SET {updates}' if updates else 'NOTHING'}"
        )


def _patched(stored: str | None, given: str) -> str:
    """Lay a household's given traits over the stored ones. Both are JSON, and a blank clears."""
    old = json.loads(stored or "{}")
    new = {name: value for name, value in (old | json.loads(given)).items() if value is not None}
    return stored if stored and new == old else json.dumps(new)


def note_changed(store: Store) -> None:
    store.run("UPDATE panel_revision SET revision = random()")
    freshness.note(store, Touch(Topic.PANEL))


def household_codes(store: Store) -> list[str]:
    tables = (table for table, key in _KEYS.items() if "household" in key)
    return store.values(" UNION ".join(f"SELECT household FROM {table}" for table in tables))


def frames(store: Store) -> dict[str, pd.DataFrame]:
    """Return the frames that the shopper models need, by the field names of `PanelData`."""
    offer = {"price": float, "feature": float, "display": float}
    households = store.run("SELECT household, attributes FROM households")
    return {
        "choices": store.frame("SELECT * FROM choices", chosen=float, **offer),
        "trips": store.frame(f"SELECT household, {_DATE} FROM trips", date=int),
        "purchases": store.frame(
            f"SELECT household, {_DATE}, sku, quantity, price FROM purchases",
            date=int,
            quantity=float,
            price=float,
        ),
        "shelf": store.frame(
            f"""SELECT sku, iif(weekly, {week_sql("date")}, NULL) AS week,
            iif(weekly, NULL, {day_sql("date")}) AS date,
            price, regular_price, feature, display, available FROM shelf""",
            **offer,
            **dict.fromkeys(("week", "date", "regular_price", "available"), float),
        ),
        "households": pd.DataFrame(
            [json.loads(traits) | {"household": code} for code, traits in households]
        ),
        "products": store.frame(f"{_PRODUCTS} WHERE {_IS_BOUGHT}"),
        "events": store.frame(f"SELECT name, {week_sql('week')} AS week FROM events", week=int),
    }


def stamps(store: Store) -> dict[str, int]:
    """Return for each category a fingerprint of its panel and of what its products are."""
    revision = store.value("SELECT revision FROM panel_revision")
    rows = store.run(f"{_PRODUCTS} WHERE {_IS_BOUGHT} ORDER BY 1, 2")
    return {
        category: zlib.crc32(json.dumps([revision, *products]).encode())
        for category, products in groupby(rows, key=lambda row: row[0])
    }


def category_of(store: Store, skus: list[str]) -> dict[str, str]:
    """Return the category of those of these SKUs that households chose from."""
    among = "sku IN (SELECT value FROM json_each(?))"
    sql = f"SELECT sku, {_CATEGORY} FROM products WHERE {among} AND {_IS_BOUGHT}"
    return dict(store.run(sql, (json.dumps(skus),)))


def skus_in(store: Store, category: str) -> list[str]:
    sql = f"SELECT sku FROM products WHERE {_CATEGORY} = ? AND {_IS_BOUGHT} ORDER BY sku"
    return store.values(sql, (category,))


def rivals(store: Store) -> set[str]:
    """Return the panel's SKUs that we neither sell nor promote, and whose brand is not ours.

    A file that has no sales and no promotions cannot tell, and names none.
    """
    seen = store.run(
        f"SELECT sku, brand FROM products WHERE {_is_in('choices', 'purchases', 'shelf')}"
    )
    if not seen:
        return set()
    ours = dict(
        store.run(
            "SELECT sku, brand FROM products "
            "WHERE sku IN (SELECT sku FROM listings UNION SELECT sku FROM lines)"
        )
    )
    brands = set(ours.values()) - {None}
    return {sku for sku, brand in seen if ours and sku not in ours and brand not in brands}
