"""Each line's stored totals, whether they are up to date, and the list made from them."""

import json
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from ..change_log import freshness
from ..change_log.freshness import Topic
from ..connection import Store
from ..dates import day_sql, shown_loading_sql, week_sql

_DESCRIPTION = """ifnull(p.description, (
    SELECT ifnull(products.description, sku) FROM lines JOIN products USING (sku)
    WHERE promo_id = p.promo_id
))"""
"""A promotion without a description is known by its first SKU."""
_OVERVIEW = f"""SELECT p.promo_id, retailer,
        {day_sql("start")} AS start, {day_sql('"end"')} AS "end",
        status, coalesce(p.description, group_concat(ifnull(products.description, l.sku), ', '))
            AS description, count(*) AS skus, min(done) AS done,
        {day_sql(f"min(ifnull({shown_loading_sql()[0]}, start))")} AS loading_start,
        ifnull(group_concat(products.brand, char(10)), '') AS brands,
        ifnull(owner, '') AS owner, iif(status = 'Draft', ifnull(scenario, ''), '') AS scenario,
        printf('%s %s %s %s %s %s ', p.promo_id, retailer, p.description, owner, scenario,
            group_concat(printf('%s %s', l.sku, products.description))) AS words,
        sum(iif(consumer IS NULL, NULL, account_volume)) AS account_volume,
        sum(iif(account_volume IS NULL, NULL, consumer)) AS consumer,
        (SELECT sum(latest_incremental) FROM forecasts WHERE promo_id = p.promo_id) AS incremental,
        (SELECT group_concat(flags) FROM forecasts WHERE promo_id = p.promo_id) AS line_flags,
        nullif((
            SELECT json_group_array(json_array(sku, {week_sql("p.start")} + "offset", units))
            FROM edits WHERE promo_id = p.promo_id AND stale
        ), '[]') AS stale_edits,
        (
            SELECT json_group_array(json_array(sku, problem, {week_sql("week")}, figure))
            FROM cleared_flags WHERE promo_id = p.promo_id
        ) AS cleared,
        sum(dp_incremental) AS promoted_volume,
        iif(export_state IN ('current', 'changed') AND "end" >= ?1, (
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
    **dict.fromkeys(("start", "end", "loading_start", "skus", "created_in", "changed_in"), int),
    **dict.fromkeys(("done", "unsent"), bool),
    **dict.fromkeys(("account_volume", "consumer", "incremental"), float),
    **dict.fromkeys(("promoted_volume", "exported_volume"), float),
}


def _unrenewed_sql(*topics: Topic) -> str:
    """Return SQL for a retailer's promotions that were touched after their totals were stored."""
    own = "SELECT totals_as_of FROM trails WHERE trails.promo_id = touches.promo_id"
    touches = freshness.touches_sql(topics, "stored.retailer", "stored.totals_as_of")
    return f"{touches} AND action_id > ifnull(({own}), 0)"


def outdated(store: Store) -> list[str]:
    """Return the retailers whose stored totals must be renewed.

    A changed promotion can move its neighbours, whereas an edit moves only its own totals.
    """
    touches = freshness.touches_sql(freshness.LIFT_INPUTS, "stored.retailer", "stored.totals_as_of")
    return store.values(
        f"""SELECT retailer FROM retailers LEFT JOIN revisions AS stored USING (retailer)
        WHERE totals_as_of ISNULL OR EXISTS ({touches}) OR EXISTS ({_unrenewed_sql(Topic.EDITS)})"""
    )


def outdated_promotions(store: Store) -> set[str]:
    """Return the promotions whose stored totals do not take in their own latest change yet."""
    unrenewed = _unrenewed_sql(Topic.PROMOTIONS, Topic.EDITS)
    sql = f"""SELECT (SELECT json_group_array(promo_id) FROM ({unrenewed})) FROM (
        SELECT retailer, ifnull(totals_as_of, 0) AS totals_as_of
        FROM retailers LEFT JOIN revisions USING (retailer)
    ) AS stored"""
    return {promo_id for ids in store.values(sql) for promo_id in json.loads(ids)}


def totals_as_of(store: Store) -> dict[str, int | None]:
    """Return for each retailer the last action that its stored totals take in."""
    return dict(store.run("SELECT retailer, totals_as_of FROM revisions"))


def replace(store: Store, promo_ids: Iterable[str], rows: pd.DataFrame) -> None:
    store.run_many("DELETE FROM forecasts WHERE promo_id = ?", zip(promo_ids))
    store.insert("forecasts", rows)


def note_retailers_renewed(store: Store, retailers: Iterable[str], as_of: int) -> None:
    sql = "INSERT OR REPLACE INTO revisions SELECT retailer, ? FROM retailers WHERE retailer = ?"
    store.run_many(sql, ((as_of, retailer) for retailer in retailers))


def note_promotion_renewed(store: Store, promo_id: str, as_of: int) -> None:
    store.run("UPDATE trails SET totals_as_of = ? WHERE promo_id = ?", (as_of, promo_id))


def incrementals(store: Store, promo_ids: Sequence[str]) -> pd.DataFrame:
    """Return the promo_id, retailer and sku of each line, and the `units` that it adds."""
    return store.frame(
        """SELECT promo_id, retailer, sku, latest_incremental AS units FROM promotions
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
    """Return the id, description, retailer, week and status of every promotion, latest first."""
    return store.run(
        f"""SELECT promo_id, {_DESCRIPTION}, retailer, {week_sql("start")}, status
        FROM promotions AS p ORDER BY start DESC"""
    )


def coming(store: Store, first_day: date, skus: Sequence[str], most: int) -> list[str]:
    """Return the ids of the next promotions that hold any of these SKUs."""
    return store.values(
        """SELECT DISTINCT promo_id FROM promotions JOIN lines USING (promo_id)
        WHERE "end" >= ? AND status != 'Deleted' AND sku IN (SELECT value FROM json_each(?))
        ORDER BY start, promo_id LIMIT ?""",
        (first_day.isoformat(), json.dumps(skus), most),
    )


def count(store: Store) -> int:
    return int(store.value("SELECT count(*) FROM promotions"))


def latest(store: Store) -> str | None:
    found: str | None = store.value('SELECT promo_id FROM promotions ORDER BY "end" DESC LIMIT 1')
    return found


def overview(store: Store, first_day: date, *, finished_too: bool) -> pd.DataFrame:
    """Return a row for each promotion that ends on or after a day, or is `unsent`.

    A promotion is unsent if it has changed since an export whose figures reach that day.
    """
    sql = _OVERVIEW.format('?2 OR "end" >= ?1 OR unsent')
    return store.frame(sql, (first_day.isoformat(), finished_too), **_OVERVIEW_TYPES)


def overview_of(
    store: Store, first_day: date, promo_ids: Sequence[str], totals: pd.DataFrame | None = None
) -> dict[str, np.ndarray]:
    """Return the columns of `overview` for these promotions, by the given totals or the stored."""
    sql = _OVERVIEW.format("p.promo_id IN (SELECT value FROM json_each(?2))")
    parameters = [first_day.isoformat(), json.dumps(promo_ids)]
    if totals is not None:
        fields = ", ".join(f"json_extract(value, '$.{name}') AS {name}" for name in totals)
        sql = f"WITH forecasts AS (SELECT {fields} FROM json_each(?3)) {sql}"
        parameters.append(totals.to_json(orient="records"))
    return store.columns(sql, parameters, **_OVERVIEW_TYPES)
