"""The plan as it stood at each export, and what the planner has touched since."""

import json

import pandas as pd

from ..connection import Store
from ..dates import day_sql, week_sql


def add(store: Store, export_id: int, body: bytes) -> None:
    store.add("snapshot_plans", {"export_id": export_id, "body": body})


def body(store: Store, export_id: int) -> bytes | None:
    """Return an export's plan, or None if only the rows that it wrote are kept."""
    found: bytes | None = store.value(
        "SELECT body FROM snapshot_plans WHERE export_id = ?", (export_id,)
    )
    return found


def first_quarter(store: Store, export_id: int) -> bytes | None:
    """Return an export's plan for at least 13 weeks ahead, which is kept however old it is."""
    sql = "SELECT body FROM plan_quarters WHERE export_id = ?"
    found: bytes | None = store.value(sql, (export_id,))
    return found or body(store, export_id)


def first_open_week(store: Store, export_id: int) -> int:
    """Return the first week of an export for which it knew no actuals."""
    first, known = week_sql("first_week"), week_sql("history_end")
    sql = f"SELECT max({first}, ifnull({known} + 1, 0)) FROM exports WHERE id = ?"
    return int(store.value(sql, (export_id,)))


def timeline(store: Store) -> list[tuple[int, int, int]]:
    """Return the id, the week and the last week with actuals of each export that counts.

    An export's week is that of its date, but never later than the first week that it was for, and
    never one that had actuals. The oldest comes first.
    """
    first, known = week_sql("first_week"), f"ifnull({week_sql('history_end')}, 0)"
    made = week_sql("date(at, 'localtime')")
    rows = store.run(
        f"""SELECT id, max(min({first}, {made}), {known} + 1), {known}
        FROM exports JOIN actions USING (id) WHERE state != 'withdrawn' ORDER BY id"""
    )
    return [(export_id, week, last_known) for export_id, week, last_known in rows]


def lines(store: Store, export_id: int) -> pd.DataFrame:
    return store.frame(
        f"""SELECT promo_id, retailer, sku, promoted, incremental, {day_sql("start")} AS start,
            {day_sql('"end"')} AS "end", {week_sql("first_week")} AS first_week,
            {week_sql("last_week")} AS last_week
        FROM exported_lines WHERE export_id = ?""",
        (export_id,),
        promoted=bool,
        incremental=float,
        **dict.fromkeys(("start", "end", "first_week", "last_week"), int),
    )


def keys_changed_since(
    store: Store, action_id: int, table: str, until: int | None = None
) -> list[dict[str, str]]:
    """Return the keys of the rows whose change moved the forecast and was not taken back.

    `until` is the last action that counts.
    """
    rows = store.run(
        "SELECT key, old, new FROM changes WHERE subject = ? AND action_id > ? AND moves_forecast "
        "AND ifnull(action_id <= ?, TRUE) ORDER BY id",
        (table, action_id, until),
    )
    first: dict[str, dict[str, object]] = {}
    last: dict[str, dict[str, object]] = {}
    for key, *states in rows:
        old, new = (json.loads(state or "{}") for state in states)
        first[key] = dict.fromkeys(new) | old | first.get(key, {})
        last[key] = last.get(key, {}) | dict.fromkeys(old) | new
    return [json.loads(key) for key in first if first[key] != last[key]]
