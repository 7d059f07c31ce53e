"""Questions across all promotions: the driver values in use, overlaps and rebates."""

import json
from collections.abc import Sequence
from datetime import date

from promotool.domain.promotions import Promotion, Value
from promotool.domain.schema import REBATES, SOLD

from ..connection import Row, Store
from ..dates import shown_loading_sql


def texts(store: Store, driver: str) -> list[str]:
    sql = f"SELECT DISTINCT {driver} FROM lines WHERE {driver} IS NOT NULL ORDER BY 1"
    return store.values(sql)


def custom_values(store: Store) -> dict[str, set[Value]]:
    found: dict[str, set[Value]] = {}
    for text in store.values("SELECT DISTINCT custom FROM lines"):
        for name, value in json.loads(text).items():
            found.setdefault(name, set()).add(value)
    return found


def with_custom(store: Store) -> list[Row]:
    """Return the key, shop-floor dates and further columns of every line."""
    return store.rows(
        'SELECT promo_id, sku, start, "end", custom FROM promotions JOIN lines USING (promo_id)'
    )


def overlapping(store: Store, promotion: Promotion) -> list[tuple[str, str, str]]:
    """Return the id, status and SKU of other lines that share a day with one of its own.

    Drafts of two different scenarios do not overlap, since only one of them is to run.
    """
    return store.run(
        """SELECT promo_id, status, sku FROM promotions JOIN lines USING (promo_id)
        WHERE retailer = ? AND start <= ? AND "end" >= ? AND status != 'Deleted' AND promo_id != ?
            AND sku IN (SELECT value FROM json_each(?))
            AND (status != 'Draft' OR ifnull(scenario = ? COLLATE NOCASE, TRUE))
        ORDER BY start, promo_id, sku""",
        (
            promotion.retailer,
            promotion.end.isoformat(),
            promotion.start.isoformat(),
            promotion.promo_id,
            json.dumps([line.sku for line in promotion.lines]),
            (promotion.status == "Draft" and promotion.scenario) or None,
        ),
    )


def rebates(store: Store, ending_from: date) -> list[Row]:
    """Return the Final lines that have a rebate."""
    first, last = shown_loading_sql()
    return store.rows(
        f"""SELECT retailer, erp_code, sku, products.description, promo_id, start, "end",
            {first} AS loading_from, {last} AS loading_to, {", ".join(REBATES)},
            ifnull(rebate_on, '{SOLD}') AS rebate_on,
            loading_days NOTNULL AS is_agreed
        FROM promotions
        JOIN lines USING (promo_id)
        JOIN retailers USING (retailer)
        JOIN products USING (sku)
        LEFT JOIN forecasts USING (promo_id, sku)
        WHERE status = 'Final' AND ({" OR ".join(f"{name} > 0" for name in REBATES)}) AND "end" >= ?
        ORDER BY retailer, start, promo_id, sku""",
        (ending_from.isoformat(),),
    )


def last_regular_prices(store: Store, retailer: str, skus: Sequence[str]) -> dict[str, float]:
    """Return each SKU's regular price in its latest promotion here, or else at any retailer."""
    rows = store.run(
        """SELECT sku, regular_price FROM lines JOIN promotions USING (promo_id)
        WHERE sku IN (SELECT value FROM json_each(?)) AND regular_price > 0 AND status != 'Deleted'
        ORDER BY retailer = ?, start""",
        (json.dumps(skus), retailer),
    )
    return dict(rows)
