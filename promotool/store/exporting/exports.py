"""Exports, and the snapshots that they leave."""

from collections.abc import Iterable, Mapping
from types import MappingProxyType

import numpy as np
import pandas as pd

from promotool.domain.planning import SERIES
from promotool.domain.weeks import day_numbers, weeks_of_days

from ..connection import Row, Store
from ..dates import day_sql, week_sql, week_text
from . import exported_names, packed_exports
from .exported_names import ERP_CODES, WEEKS_BY_CODE

# These are the states of an export, as they are stored.
BEGUN = "begun"
WRITTEN = "written"
WITHDRAWN = "withdrawn"

SET_ASIDE = {"snapshot_weeks": "withdrawn_weeks", "snapshot_lines": "withdrawn_lines"}
SNAPSHOT_TABLES = (*SET_ASIDE, *SET_ASIDE.values())
"""These tables keep the names that were exported."""
DETAILS = (
    *SNAPSHOT_TABLES,
    *exported_names.TABLES.values(),
    *("export_figures", "snapshot_plans", "packed_exports", "plan_quarters"),
)
"""These tables have rows for each export."""

_UNIT = "ifnull(json_extract(layout, '$.unit'), '')"

# The promotion still stands where the snapshot had it, with this SKU.
_STILL_PLANNED = """EXISTS (
    SELECT 1 FROM promotions AS p
    WHERE (p.promo_id, p.retailer, p.start, p."end") = (s.promo_id, s.retailer, s.start, s."end")
    AND (status = 'Final' OR (status = 'Draft' AND ?2))
    AND (NOT promoted OR EXISTS (SELECT 1 FROM lines WHERE promo_id = s.promo_id AND sku = s.sku))
)"""


def add(
    store: Store,
    export: Row,
    weeks: pd.DataFrame,
    lines: pd.DataFrame,
    customers: Mapping[str, str] = MappingProxyType({}),
) -> None:
    """Add an export with its snapshot. `customers` has the retailers' codes in the ERP's file."""
    store.add("exports", export)
    exported_names.add(store, export["id"], pd.concat([weeks[SERIES], lines[SERIES]]), customers)
    store.insert("snapshot_weeks", weeks.assign(export_id=export["id"]))
    store.insert("snapshot_lines", lines.assign(export_id=export["id"]))


def add_figures(store: Store, export_id: int, figures: pd.DataFrame) -> None:
    days = figures["day"].to_numpy(np.int64).astype("datetime64[D]").astype(str)
    store.insert("export_figures", figures.assign(export_id=export_id, day=days))


def erase(store: Store, export_id: int) -> None:
    """Remove an export as if it had never been made."""
    for table in DETAILS:
        store.run(f"DELETE FROM {table} WHERE export_id = ?", (export_id,))
    store.run("DELETE FROM touches WHERE action_id = ?", (export_id,))
    for table in ("exports", "actions"):
        store.run(f"DELETE FROM {table} WHERE id = ?", (export_id,))


def set_state(store: Store, export_id: int, state: str) -> None:
    if state == WITHDRAWN:
        packed_exports.unpack_up_to(store, export_id)
    else:  # Later exports were made without knowing of this one.
        store.run("UPDATE exports SET covers_earlier = FALSE WHERE id > ?", (export_id,))
    store.run("UPDATE exports SET state = ? WHERE id = ?", (state, export_id))
    for tables in SET_ASIDE.items():
        source, target = tables if state == WITHDRAWN else tables[::-1]
        rows = f"FROM {source} WHERE export_id = ?"
        store.run(f"INSERT OR IGNORE INTO {target} SELECT * {rows}", (export_id,))
        store.run(f"DELETE {rows}", (export_id,))


def note_exported(store: Store, promo_ids: Iterable[str]) -> None:
    store.run_many("UPDATE trails SET export_state = 'current' WHERE promo_id = ?", zip(promo_ids))


def note_partly_exported(store: Store, promo_ids: Iterable[str]) -> None:
    """Note that the ERP knows these promotions. A change that it still lacks stays flagged."""
    store.run_many(
        "UPDATE trails SET export_state = 'current' WHERE promo_id = ? AND export_state = 'never'",
        zip(promo_ids),
    )


def note_withdrawn(store: Store, export_id: int) -> None:
    """Flag the promotions whose latest state only this export held, or cleared."""
    held = "promo_id IN (SELECT promo_id FROM withdrawn_lines WHERE export_id = ?1)"
    last = "(SELECT max(export_id) FROM snapshot_lines WHERE promo_id = trails.promo_id)"
    store.run(
        f"UPDATE trails SET export_state = 'never' WHERE {held} AND {last} IS NULL", (export_id,)
    )
    store.run(
        f"""UPDATE trails SET export_state = 'changed'
        WHERE changed_in BETWEEN {last} AND ?1 AND ({held} OR NOT EXISTS (
            SELECT 1 FROM exports WHERE id > changed_in AND state = 'written'
        ))""",
        (export_id,),
    )


def note_reinstated(store: Store, export_id: int) -> None:
    store.run(
        """UPDATE trails SET export_state = iif(changed_in < ?1, 'current', 'changed')
        WHERE export_state = 'never'
            AND promo_id IN (SELECT promo_id FROM snapshot_lines WHERE export_id = ?1)""",
        (export_id,),
    )


def counted_promotions(store: Store, *, drafts_count: bool) -> dict[str, bool]:
    """Return the promotions that an export counts, each with whether all its lines are Done."""
    sql = """SELECT promo_id, min(done) FROM promotions JOIN lines USING (promo_id)
        WHERE status = 'Final' OR (status = 'Draft' AND ?) GROUP BY promo_id"""
    return {promo_id: bool(done) for promo_id, done in store.run(sql, (drafts_count,))}


def drafts(store: Store, weeks: range) -> list[str]:
    """Return the drafts that have a day in these weeks."""
    return store.values(
        """SELECT promo_id FROM promotions WHERE status = 'Draft' AND "end" >= ? AND start < ?""",
        (week_text(weeks.start), week_text(weeks.stop)),
    )


def last_written(store: Store, first_week: int, *, uplift: bool, unit: str = "") -> pd.DataFrame:
    """Return the latest exported total or uplift of each retailer, SKU and week.

    A figure counts for whoever has its codes today. `previous` is NaN where it was written in
    another way. `unrounded` is in the shipments' unit.
    """
    rows = store.frame(
        f"""WITH {ERP_CODES}
        SELECT c.heir AS retailer, a.heir AS sku, {week_sql("week")} AS week, s.export_id,
            quantity AS previous, iif(?2, dp - baseline, dp) AS unrounded
        FROM {WEEKS_BY_CODE} WHERE c.heir NOTNULL AND a.heir NOTNULL""",
        (week_text(first_week), uplift),
        week=int,
        export_id=int,
        previous=float,
        unrounded=float,
    )
    cell = [*SERIES, "week"]
    rows = rows[rows["export_id"] == rows.groupby(cell)["export_id"].transform("max")]
    rows = rows.groupby([*cell, "export_id"], as_index=False).sum()
    alike = store.values(f"SELECT id FROM exports WHERE uplift = ? AND {_UNIT} = ?", (uplift, unit))
    rows["previous"] = rows["previous"].where(rows["export_id"].isin(alike))
    return rows.astype(dict.fromkeys(SERIES, object))


def last_week_reached(store: Store) -> int:
    """Return the last week that an export was asked for and wrote, or 0.

    A monthly export may run on beyond it.
    """
    return int(
        store.value(
            f"""SELECT ifnull(min(
                (SELECT max({week_sql("first_week")} + weeks - 1) FROM exports WHERE state != ?),
                (SELECT {week_sql("max(week)")} FROM snapshot_weeks)
            ), 0)""",
            (WITHDRAWN,),
        )
    )


def abandoned(store: Store, first_week: int, *, drafts_count: bool) -> pd.DataFrame:
    """Return the exported weeks of lines that have since been moved, removed or deleted.

    Each has the last export that held it, and the `cause` in words.
    """
    return store.frame(
        f"""SELECT promo_id, retailer, sku, {week_sql("first_week")} AS first_week,
            {week_sql("last_week")} AS last_week, max(export_id) AS export_id,
            promo_id || ifnull((
                SELECT CASE
                    WHEN status = 'Deleted' THEN ' was deleted'
                    WHEN (retailer, start) != (s.retailer, s.start) THEN ' was moved'
                    WHEN "end" != s."end" THEN ' has another end'
                    WHEN status = 'Draft' AND NOT ?2 THEN ' is a Draft, and left out'
                    ELSE ' no longer has this SKU'
                END FROM promotions WHERE promo_id = s.promo_id
            ), ' was deleted') AS cause
        FROM exported_lines AS s WHERE last_week >= ?1 AND NOT {_STILL_PLANNED}
        GROUP BY promo_id, retailer, sku, s.first_week, s.last_week""",
        (week_text(first_week), drafts_count),
        **dict.fromkeys(("first_week", "last_week", "export_id"), int),
    )


def history(store: Store) -> pd.DataFrame:
    """Return all exports, newest first."""
    return store.frame(
        f"""SELECT id, at, person, profile, uplift, target, {week_sql("first_week")} AS first_week,
            weeks, row_count, quantity, {_UNIT} AS unit, state,
            cleared_from IS NULL AND json_extract(layout, '$.upload') IS 'adds' AS holds_changes
        FROM exports JOIN actions USING (id) ORDER BY id DESC""",
        **dict.fromkeys(("uplift", "holds_changes"), bool),
        **dict.fromkeys(("id", "first_week", "weeks", "row_count", "quantity"), int),
    )


def heading(store: Store, export_id: int) -> Row | None:
    rows = store.rows("SELECT * FROM exports JOIN actions USING (id) WHERE id = ?", (export_id,))
    return rows[0] if rows else None


def with_layouts(store: Store) -> list[Row]:
    """Return the exports whose profile was kept with them, oldest first."""
    return store.rows(
        f"""SELECT id, at, target, state, layout, row_count, covers_earlier, weeks,
            {week_sql("first_week")} AS first_week, {day_sql("cleared_from")} AS cleared_from
        FROM exports JOIN actions USING (id) WHERE layout NOTNULL ORDER BY id"""
    )


def figures(store: Store, export_id: int, first_day: int = 0) -> pd.DataFrame:
    """Return the figures in an export's file from a day on, under the ERP's codes."""
    rows = packed_exports.figures(store, export_id)
    rows["day"] = day_numbers(rows["day"].to_numpy())
    return rows[rows["day"] >= first_day]


def snapshot(store: Store, export_id: int) -> pd.DataFrame:
    """Return an export's weeks under today's names. What was removed keeps the name it had."""
    rows = packed_exports.weeks(store, export_id)
    for subject in exported_names.TABLES:
        rows[subject] = rows[subject].map(exported_names.present(store, subject, export_id))
    rows["week"] = weeks_of_days(day_numbers(rows["week"].to_numpy()))
    rows = rows.groupby([*SERIES, "week"], as_index=False).sum().astype({"quantity": float})
    described = dict(store.run("SELECT sku, description FROM products"))
    rows.insert(
        2, "description", pd.Series([described.get(sku) for sku in rows["sku"]], dtype=object)
    )
    return rows.astype(dict.fromkeys(SERIES, object))


def profiles(store: Store) -> dict[str, str]:
    """Return the user's own export profiles by name, as JSON."""
    return dict(store.run("SELECT name, body FROM export_profiles ORDER BY name"))
