"""Exports, and the snapshots that they leave."""

from collections.abc import Iterable
from datetime import datetime

import pandas as pd

from . import changes
from .connection import Row, Store
from .dates import week_sql, week_text

# The promotion still stands where the snapshot had it, with this SKU.
_STILL_PLANNED = """EXISTS (
    SELECT 1 FROM promotions AS p
    WHERE (p.promo_id, p.retailer, p.start, p."end") = (s.promo_id, s.retailer, s.start, s."end")
    AND (status = 'Final' OR (status = 'Draft' AND ?))
    AND (NOT promoted OR EXISTS (SELECT 1 FROM lines WHERE promo_id = s.promo_id AND sku = s.sku))
)"""


def add(store: Store, export: Row, weeks: pd.DataFrame, lines: pd.DataFrame) -> None:
    store.insert("exports", pd.DataFrame([export]))
    store.insert("snapshot_weeks", weeks.assign(export_id=export["id"]))
    store.insert("snapshot_lines", lines.assign(export_id=export["id"]))


def note_exported(store: Store, promo_ids: Iterable[str]) -> None:
    store.run_many("UPDATE trails SET export_state = 'current' WHERE promo_id = ?", zip(promo_ids))


def note_partly_exported(store: Store, promo_ids: Iterable[str]) -> None:
    """From now on a change is news to the ERP; one that it has yet to get stays flagged."""
    store.run_many(
        "UPDATE trails SET export_state = 'current' WHERE promo_id = ? AND export_state = 'never'",
        zip(promo_ids),
    )


def counted_promotions(store: Store, *, drafts_count: bool) -> dict[str, bool]:
    """Those that an export counts, each with whether all its lines are Done."""
    sql = """SELECT promo_id, min(done) FROM promotions JOIN lines USING (promo_id)
        WHERE status = 'Final' OR (status = 'Draft' AND ?) GROUP BY promo_id"""
    return {promo_id: bool(done) for promo_id, done in store.run(sql, (drafts_count,))}


def last_written(store: Store, first_week: int, *, uplift: bool) -> pd.DataFrame:
    """Each retailer, SKU and week from a week on, with its latest figure as a total or uplift."""
    return store.frame(
        f"""SELECT retailer, sku, {week_sql("week")} AS week, max(export_id) AS export_id,
            iif(uplift = ?1, s.quantity, round(dp - ?1 * baseline)) AS previous
        FROM snapshot_weeks AS s JOIN exports ON exports.id = export_id
        WHERE week >= ?2 GROUP BY retailer, sku, week""",
        (uplift, week_text(first_week)),
        week=int,
        previous=float,
    ).drop(columns="export_id")


def abandoned(store: Store, first_week: int, *, drafts_count: bool) -> pd.DataFrame:
    """The windows that exports wrote for lines since moved, removed or deleted."""
    return store.frame(
        f"""SELECT DISTINCT promo_id, retailer, sku, {week_sql("first_week")} AS first_week,
            {week_sql("last_week")} AS last_week
        FROM snapshot_lines AS s WHERE last_week >= ? AND NOT {_STILL_PLANNED}""",
        (week_text(first_week), drafts_count),
        first_week=int,
        last_week=int,
    )


def history(store: Store) -> pd.DataFrame:
    """Newest first."""
    return store.frame(
        f"""SELECT id, at, person, profile, uplift, target, {week_sql("first_week")} AS first_week,
            weeks, row_count, quantity
        FROM exports JOIN actions USING (id) ORDER BY id DESC""",
        uplift=bool,
        **dict.fromkeys(("id", "first_week", "weeks", "row_count", "quantity"), int),
    )


def snapshot(store: Store, export_id: int) -> pd.DataFrame:
    return store.frame(
        f"""SELECT retailer, sku, description, {week_sql("week")} AS week, baseline, model, dp,
            quantity
        FROM snapshot_weeks LEFT JOIN products USING (sku) WHERE export_id = ?
        ORDER BY retailer, sku, snapshot_weeks.week""",
        (export_id,),
        week=int,
        **dict.fromkeys(("baseline", "model", "dp", "quantity"), float),
    )


def profiles(store: Store) -> dict[str, str]:
    """The user's own profiles by name, as JSON."""
    return dict(store.run("SELECT name, body FROM export_profiles ORDER BY name"))


def carry_over(source: Store, target: Store) -> None:
    """Copy the exports that `target` lacks, with their snapshots: the ERP has had them."""
    sql = "SELECT * FROM exports JOIN actions USING (id) ORDER BY id"
    known = {(row["at"], row["label"], row["quantity"]) for row in target.rows(sql)}
    for row in source.rows(sql):
        if (row["at"], row["label"], row["quantity"]) in known:
            continue
        at, person, label, _ = (row.pop(name) for name in ("at", "person", "label", "reason"))
        weeks, lines = (
            source.frame(f"SELECT * FROM {table} WHERE export_id = ?", (row["id"],))
            for table in ("snapshot_weeks", "snapshot_lines")
        )
        row["id"] = changes.record(target, datetime.fromisoformat(at), person, label)
        add(target, row, weeks, lines)
        sql_changed = "UPDATE trails SET export_state = 'changed' WHERE promo_id = ?"
        target.run_many(sql_changed, zip(set(lines["promo_id"])))
