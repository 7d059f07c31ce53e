"""The household panel: writing its rows, reading them as frames, and which SKUs are whose."""

import json
import zlib
from itertools import groupby

import numpy as np
import pandas as pd

from promotool.domain.progress import Progress
from promotool.domain.schema import UNCATEGORISED
from promotool.domain.weeks import day_numbers, first_days

from ..change_log import changes, freshness
from ..change_log.freshness import Topic, Touch
from ..connection import Store
from ..dates import day_sql, week_sql
from ..importing.import_journal import Recorder, Written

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

    def count_existing(self, store: Store) -> int:
        stored = changes.keys(store, self._table, self._key)
        keys = zip(*(self._rows[name].tolist() for name in self._key), strict=True)
        return len(stored.intersection(keys)) if stored else 0

    def write(self, store: Store, progress: Progress) -> Written:
        rows, sql = self._rows, self._upsert()
        columns = [name for name in rows if name not in self._key]
        recorder = Recorder(store, self._table, rows[list(self._key)], columns)
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            progress(start / len(rows))
            part = rows.iloc[start : start + _ROWS_AT_ONCE]
            store.run_many(sql, zip(*(part[name].tolist() for name in part), strict=True))
        note_changed(store)
        return recorder.written()

    def _upsert(self) -> str:
        names = list(self._rows)
        updates = ", ".join(
            f"{name} = json_patch({name}, excluded.{name})"
            if name == "attributes"
            else f"{name} = excluded.{name}"
            for name in names
            if name not in self._key
        )
        return (
            f"INSERT INTO {self._table} ({', '.join(names)}) "
            f"VALUES ({', '.join('?' * len(names))}) "
            f"ON CONFLICT DO {f'UPDATE SET {updates}' if updates else 'NOTHING'}"
        )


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
