"""Packs older exports, so that the file does not grow by a whole snapshot with each new one.

A packed export can still be shown, written again and withdrawn. Of its weeks, only those that
queries need stay in `snapshot_weeks`: what the ERP may still hold, and what accuracy is judged on.
"""

from dataclasses import dataclass

import pandas as pd

from ..connection import Store
from .packed_rows import VOLUMES, packed, unpacked

WHOLE_EXPORTS = 3
"""The newest this many exports of each profile stay whole, since they are still in daily use."""
WHOLE_PLANS = 14
"""This many exports keep their whole plan for the bridge: a quarter, at one a week."""
_SUCCESSORS = WHOLE_EXPORTS - 1
"""A row can go if one of the next this many exports of its profile has taken its place. So
withdrawing an export unpacks this many before it, and withdrawing the newest unpacks none."""

_WEEKS = ", ".join(("retailer", "sku", "week", *VOLUMES, "quantity"))
_FIGURES = "customer, article, location, day, quantity"
_SAME_PROFILE = "FROM exports WHERE profile = (SELECT profile FROM exports WHERE id = ?1)"

_STILL_NEEDED = f"""WITH successors AS MATERIALIZED (
    SELECT * FROM (SELECT * {_SAME_PROFILE} AND id > ?1 ORDER BY id LIMIT {_SUCCESSORS})
    WHERE state = 'written'
), judged AS MATERIALIZED (
    SELECT s.* FROM snapshot_lines AS s JOIN exports ON id = export_id
    WHERE id = ?1 AND promoted AND ifnull(history_end, '') < s.first_week AND NOT EXISTS (
        SELECT 1 FROM successors CROSS JOIN snapshot_lines AS later ON later.export_id = id
        WHERE (promo_id, sku, retailer, start, "end")
                = (s.promo_id, s.sku, s.retailer, s.start, s."end")
            AND promoted AND ifnull(history_end, '') < later.first_week
    )
)
SELECT w.* FROM judged CROSS JOIN snapshot_weeks AS w USING (export_id, retailer, sku)
WHERE week BETWEEN first_week AND last_week
UNION
SELECT w.* FROM snapshot_weeks AS w
JOIN exported_retailers AS own ON (own.export_id, own.name) = (?1, w.retailer)
WHERE w.export_id = ?1 AND NOT EXISTS (
    SELECT 1 FROM successors
    CROSS JOIN exported_retailers AS r
        ON (r.export_id, name, customer) = (id, own.name, own.customer)
    CROSS JOIN snapshot_weeks AS later ON later.export_id = id
    WHERE (retailer, sku, week) = (w.retailer, w.sku, w.week)
)"""
"""The weeks of a line's last forecast before its actuals, and those not overwritten in the ERP."""


@dataclass(frozen=True)
class Packing:
    """An export that is ready to be stored packed."""

    export_id: int
    weeks: bytes
    figures: bytes
    still_needed: pd.DataFrame


def due(store: Store) -> list[int]:
    """Return the exports that wait to be packed, oldest first."""
    return store.values(
        """SELECT id FROM (
            SELECT id, state, rank() OVER (PARTITION BY profile ORDER BY id DESC) AS age
            FROM exports
        ) WHERE age > ? AND state != 'withdrawn'
            AND id NOT IN (SELECT export_id FROM packed_exports)
        ORDER BY id""",
        (WHOLE_EXPORTS,),
    )


def prepare(store: Store, export_id: int) -> Packing:
    """Do the slow part of packing, which needs no lock for writing."""
    needed = store.frame(_STILL_NEEDED, (export_id,))
    return Packing(
        export_id, packed(weeks(store, export_id)), packed(figures(store, export_id)), needed
    )


def pack(store: Store, packing: Packing, first_quarter: bytes | None) -> None:
    """Replace an export's rows by their packing. The file must be as `prepare` found it."""
    export_id = packing.export_id
    row = {"export_id": export_id, "weeks": packing.weeks, "figures": packing.figures}
    store.add("packed_exports", row)
    if first_quarter:
        store.add("plan_quarters", {"export_id": export_id, "body": first_quarter}, replace=True)
    for table in ("snapshot_weeks", "export_figures"):
        store.run(f"DELETE FROM {table} WHERE export_id = ?", (export_id,))
    store.insert("snapshot_weeks", packing.still_needed)
    store.run(
        """DELETE FROM snapshot_plans WHERE export_id IN (SELECT export_id FROM plan_quarters)
        AND export_id NOT IN (SELECT id FROM exports ORDER BY id DESC LIMIT ?)""",
        (WHOLE_PLANS,),
    )


def unpack_up_to(store: Store, export_id: int) -> None:
    """Unpack an export that is to be withdrawn, and those whose rows went because of it."""
    sql = f"SELECT id {_SAME_PROFILE} AND id <= ?1 ORDER BY id DESC LIMIT {1 + _SUCCESSORS}"
    for one in store.values(sql, (export_id,)):
        if not store.run("SELECT 1 FROM packed_exports WHERE export_id = ?", (one,)):
            continue
        exact = store.frame("SELECT * FROM snapshot_weeks WHERE export_id = ?", (one,))
        for rows in (weeks(store, one).assign(export_id=one), exact):
            store.insert("snapshot_weeks", rows, replace=True)
        store.insert("export_figures", figures(store, one).assign(export_id=one))
        store.run("DELETE FROM packed_exports WHERE export_id = ?", (one,))


def weeks(store: Store, export_id: int) -> pd.DataFrame:
    """Return all weeks of an export, packed or not, as they are stored in `snapshot_weeks`."""
    sql = f"""SELECT {_WEEKS} FROM snapshot_weeks WHERE export_id = ?1
        UNION ALL SELECT {_WEEKS} FROM withdrawn_weeks WHERE export_id = ?1"""
    return _read(store, export_id, "weeks", sql)


def figures(store: Store, export_id: int) -> pd.DataFrame:
    """Return the figures in an export's file, packed or not, as stored in `export_figures`."""
    sql = f"SELECT {_FIGURES} FROM export_figures WHERE export_id = ?"
    rows = _read(store, export_id, "figures", sql)
    return rows if "location" in rows else rows.assign(location="")  # Packed before it was kept.


def _read(store: Store, export_id: int, column: str, sql: str) -> pd.DataFrame:
    with store.reading():
        body = store.value(f"SELECT {column} FROM packed_exports WHERE export_id = ?", (export_id,))
        if body is None:
            return store.frame(sql, (export_id,), quantity=int, **dict.fromkeys(VOLUMES, float))
    return unpacked(body)
