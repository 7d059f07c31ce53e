"""Each line's stored totals, whether they are up to date, and the list made from them."""

import json
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from ..connection import Store
from ..dates import day_sql, week_sql

_DESCRIPTION = """ifnull(p.description, (
    SELECT ifnull(products.description, sku) FROM lines JOIN products USING (sku)
    WHERE promo_id = p.promo_id
))"""
"""One without a description is known by its first SKU."""
_OVERVIEW = f"""SELECT p.promo_id, retailer,
        {day_sql("start")} AS start, {day_sql('"end"')} AS "end",
        status, coalesce(p.description, group_concat(ifnull(products.description, l.sku), ', '))
            AS description, count(*) AS skus, min(done) AS done,
        printf('%s %s %s %s ', p.promo_id, retailer, p.description,
            group_concat(printf('%s %s', l.sku, products.description))) AS words,
        sum(iif(consumer IS NULL, NULL, account_volume)) AS account_volume,
        sum(iif(account_volume IS NULL, NULL, consumer)) AS consumer,
        max(unlike_history) IS 1 AS unlike_history, max(warning) AS warning,
        max(alert) AS alert,
        (SELECT sum(dp_incremental) FROM forecasts WHERE promo_id = p.promo_id) AS incremental,
        EXISTS (SELECT 1 FROM edits WHERE promo_id = p.promo_id AND stale) AS stale,
        sum(dp_incremental) AS promoted_volume,
        iif(export_state = 'current' AND "end" >= ?1, (
            SELECT sum(dp_incremental) FROM snapshot_lines WHERE promo_id = p.promo_id
            AND promoted GROUP BY export_id ORDER BY export_id DESC LIMIT 1
        ), NULL) AS exported_volume,
        export_state = 'changed' AND ("end" >= ?1 OR EXISTS (
            SELECT 1 FROM snapshot_lines WHERE promo_id = p.promo_id AND last_week >= ?1
        )) AS unsent,
        created_in, changed_in, at AS changed_at, person AS changed_by
    FROM promotions AS p
    JOIN trails USING (promo_id)
    JOIN actions ON actions.id = changed_in
    JOIN lines AS l USING (promo_id)
    JOIN products USING (sku)
    LEFT JOIN forecasts USING (promo_id, sku)
    WHERE {{}}
    GROUP BY p.promo_id"""
_OVERVIEW_TYPES: dict[str, type] = {
    **dict.fromkeys(("start", "end", "skus", "created_in", "changed_in"), int),
    **dict.fromkeys(("done", "unlike_history", "stale", "unsent"), bool),
    **dict.fromkeys(("account_volume", "consumer", "incremental"), float),
    **dict.fromkeys(("promoted_volume", "exported_volume"), float),
}


def outdate(store: Store, retailers: Iterable[str] | None = None) -> None:
    """Note that the forecasts of these retailers, or of all, rest on something that changed."""
    sql = (
        "INSERT INTO revisions (retailer, revision) SELECT retailer, random() FROM retailers "
        "WHERE retailer = coalesce(?, retailer) "
        "ON CONFLICT DO UPDATE SET revision = excluded.revision"
    )
    store.run_many(sql, [(None,)] if retailers is None else zip(retailers))
    if retailers is None:
        store.run("INSERT OR REPLACE INTO settings VALUES ('foundation', random())")


def foundation(store: Store) -> int | None:
    """A value that changes with history, master data or model, but not with one promotion."""
    token: int | None = store.value("SELECT value FROM settings WHERE name = 'foundation'")
    return token


def revisions(store: Store) -> dict[str, int]:
    return dict(store.run("SELECT retailer, revision FROM revisions"))


def outdated(store: Store) -> list[str]:
    return store.values("SELECT retailer FROM revisions WHERE summarized IS NOT revision")


def replace(store: Store, promo_ids: Iterable[str], rows: pd.DataFrame) -> None:
    store.run_many("DELETE FROM forecasts WHERE promo_id = ?", zip(promo_ids))
    store.insert("forecasts", rows)


def note_summarized(store: Store, retailer: str, revision: int) -> None:
    store.run("UPDATE revisions SET summarized = ? WHERE retailer = ?", (revision, retailer))


def incrementals(store: Store, promo_ids: Sequence[str]) -> pd.DataFrame:
    """promo_id, retailer, sku and the `units` that the DP forecast adds."""
    return store.frame(
        """SELECT promo_id, retailer, sku, dp_incremental AS units FROM promotions
        JOIN forecasts USING (promo_id) WHERE promo_id IN (SELECT value FROM json_each(?))""",
        (json.dumps(promo_ids),),
        units=float,
    )


def headings(store: Store, promo_ids: Sequence[str]) -> pd.DataFrame:
    return store.frame(
        f"""SELECT promo_id, retailer, {week_sql("start")} AS week, {_DESCRIPTION} AS description
        FROM json_each(?) AS wanted CROSS JOIN promotions AS p ON promo_id = wanted.value""",
        (json.dumps(promo_ids),),
        week=int,
    )


def names(store: Store) -> list[tuple[Any, ...]]:
    """Id, description, retailer, week and status of every promotion, the latest first."""
    return store.run(
        f"""SELECT promo_id, {_DESCRIPTION}, retailer, {week_sql("start")}, status
        FROM promotions AS p ORDER BY start DESC"""
    )


def coming(store: Store, first_day: date, skus: Sequence[str], most: int) -> list[str]:
    """The ids of the next promotions that hold any of these SKUs."""
    return store.values(
        """SELECT DISTINCT promo_id FROM promotions JOIN lines USING (promo_id)
        WHERE "end" >= ? AND status != 'Deleted' AND sku IN (SELECT value FROM json_each(?))
        ORDER BY start, promo_id LIMIT ?""",
        (first_day.isoformat(), json.dumps(skus), most),
    )


def state(store: Store) -> list[tuple[Any, ...]]:
    """Changes whenever a retailer's totals have been renewed."""
    return store.run("SELECT retailer, summarized FROM revisions ORDER BY retailer")


def count(store: Store) -> int:
    return int(store.value("SELECT count(*) FROM promotions"))


def latest(store: Store) -> str | None:
    found: str | None = store.value('SELECT promo_id FROM promotions ORDER BY "end" DESC LIMIT 1')
    return found


def overview(store: Store, first_day: date, *, finished_too: bool) -> pd.DataFrame:
    """A row per promotion that ends on or after a day, or is `unsent`.

    That is: it has changed since an export whose figures reach that day.
    """
    sql = _OVERVIEW.format('?2 OR "end" >= ?1 OR unsent')
    return store.frame(sql, (first_day.isoformat(), finished_too), **_OVERVIEW_TYPES)


def overview_of(store: Store, first_day: date, promo_ids: Sequence[str]) -> dict[str, np.ndarray]:
    """The columns of `overview`, for just these."""
    sql = _OVERVIEW.format("p.promo_id IN (SELECT value FROM json_each(?2))")
    return store.columns(sql, (first_day.isoformat(), json.dumps(promo_ids)), **_OVERVIEW_TYPES)
