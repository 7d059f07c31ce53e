"""What the engine needs besides volumes, as its frames."""

import json
import re
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from promotool.domain import arrays
from promotool.domain.planning import CUSTOM, EVERY, FRAMES
from promotool.domain.schema import DRIVERS, TAGS, TERMS

from ..connection import Store
from ..dates import day_sql, loading_sql, week_sql

Drafts = bool | Collection[str]
"""All Drafts, none, or those with these ids."""

_AT_RETAILERS = "retailer IN (SELECT value FROM json_each(?))"
_PERIOD = f"""retailer, sku, {day_sql('"end"')} AS "end", {day_sql("start")} AS start"""


def lines(
    store: Store,
    retailers: Sequence[str],
    *,
    drafts_count: Drafts = False,
    promo_ids: Sequence[str] = (),
) -> pd.DataFrame:
    """Return all the lines at these retailers, or just those of some promotions."""
    only = "AND promo_id IN (SELECT value FROM json_each(?))" if promo_ids else ""
    named = () if isinstance(drafts_count, bool) else drafts_count
    counting = drafts_count is True, json.dumps(list(named))
    columns = store.columns(
        f"""SELECT promo_id, retailer, sku, {day_sql("start")} AS start,
            {day_sql('"end"')} AS "end",
            status = 'Final' OR ? OR promo_id IN (SELECT value FROM json_each(?)) AS counts,
            excluded IS NOT NULL AS excluded, {day_sql(loading_sql("first"))} AS load_start,
            {day_sql(loading_sql("last"))} AS load_end,
            iif(status = 'Draft', lower(scenario), NULL) AS scenario,
            {", ".join(c.name for c in DRIVERS + TERMS)}, custom
        FROM promotions JOIN lines USING (promo_id)
        WHERE {_AT_RETAILERS} AND status != 'Deleted' {only}
        ORDER BY retailer, promotions.start, promo_id, sku""",
        [*counting, json.dumps(retailers), *([json.dumps(promo_ids)] if only else [])],
        **FRAMES["lines"],
    )
    codes, texts = pd.factorize(columns.pop("custom"))
    distinct = [json.loads(text) for text in texts]
    for name in sorted({name for custom in distinct for name in custom if not _is_term(name)}):
        values = np.array([custom.get(name) for custom in distinct], dtype=object)
        columns[CUSTOM + name] = values[codes]
    return arrays.frame(columns)


def _is_term(header: str) -> bool:
    """Whether a further column is named after what is no driver, as "Invoiced: yes" is."""
    words = re.findall("[a-z]+", header.lower().removesuffix(" (further)"))
    return any("_".join(words) == term.name for term in TERMS + TAGS)


def edits(store: Store, retailers: Sequence[str]) -> pd.DataFrame:
    return store.frame(
        'SELECT promo_id, sku, "offset", units FROM edits JOIN promotions USING (promo_id) '
        f'WHERE {_AT_RETAILERS} ORDER BY promo_id, sku, "offset"',
        (json.dumps(retailers),),
        **FRAMES["edits"],
    )


def preloads(store: Store, retailers: Sequence[str]) -> pd.DataFrame:
    return store.frame(
        f"SELECT retailer, sku, {week_sql('week')} AS week, units, promo_id FROM preloads "
        f"WHERE {_AT_RETAILERS}",
        (json.dumps(retailers),),
        **FRAMES["preloads"],
    )


def events(store: Store) -> pd.DataFrame:
    sql = f"SELECT name, {week_sql('week')} AS week FROM events ORDER BY 2, 1"
    return store.frame(sql, **FRAMES["events"])


def pairs(store: Store) -> pd.DataFrame:
    return store.frame("SELECT * FROM pairs", **FRAMES["pairs"])


def loading(store: Store) -> pd.DataFrame:
    return store.frame("SELECT * FROM loading", **FRAMES["loading"])


def exclusions(store: Store) -> pd.DataFrame:
    return store.frame(
        f"""SELECT retailer, sku, {week_sql("start")} AS first_week,
        {week_sql('ifnull("end", start)')} AS last_week FROM exclusions""",
        **FRAMES["exclusions"],
    )


def listings(store: Store, retailers: Sequence[str]) -> pd.DataFrame:
    return store.frame(
        f"SELECT {_PERIOD}, replaces, weekly_units FROM listing_periods WHERE {_AT_RETAILERS}",
        (json.dumps([EVERY, *retailers]),),
        **FRAMES["listings"],
    )


def adjustments(store: Store, retailers: Sequence[str]) -> pd.DataFrame:
    return store.frame(
        f"SELECT {_PERIOD}, percent, units, reason FROM adjustments WHERE {_AT_RETAILERS}",
        (json.dumps([EVERY, *retailers]),),
        **FRAMES["adjustments"],
    )


def prices(store: Store) -> pd.DataFrame:
    sql = f"SELECT {_PERIOD}, list_price, unit_cost, discount, shelf_price, vat FROM prices"
    return store.frame(sql, **FRAMES["prices"])


def adjustments_entered(store: Store) -> dict[tuple[str, str, float], str]:
    """Return the date on which each adjustment last got its size, by retailer, SKU and start."""
    rows = store.run(
        f"""SELECT json_extract(key, '$.retailer'), json_extract(key, '$.sku'),
            {day_sql("json_extract(key, '$.start')")}, date(max(at))
        FROM changes JOIN actions ON actions.id = action_id
        WHERE subject = 'adjustments'
            AND coalesce(json_extract(new, '$.percent'), json_extract(new, '$.units')) IS NOT NULL
        GROUP BY key"""
    )
    return {(retailer, sku, start): day for retailer, sku, start, day in rows}
