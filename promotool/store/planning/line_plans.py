"""All that planners have decided of a line's shipments, to tell later whether it has changed."""

import json
from collections.abc import Iterable
from typing import Any

from promotool.domain.promotions import EARLIEST_ORDER
from promotool.domain.schema import DRIVERS

from ..connection import Store
from ..dates import loading_sql, week_sql

_DECIMALS = 6
"""Numbers are rounded, so that every version of SQLite writes them alike."""

_PLANS = f"""SELECT promo_id, retailer, sku, start, "end", ifnull(loading_days, '') AS loading,
        custom, {", ".join(driver.name for driver in DRIVERS)},
        (
            SELECT json_group_object(week, round(units, {_DECIMALS})) FROM preloads
            WHERE (retailer, sku) = (p.retailer, l.sku)
                AND week > date(start, '-{7 * (EARLIEST_ORDER + 1)} days')
                AND week <= max("end", ifnull({loading_sql("last")}, ''))
        ) AS orders,
        (
            SELECT json_group_object(
                '' || ({week_sql("start")} + "offset"), round(units, {_DECIMALS})
            ) FROM edits WHERE (promo_id, sku) = (l.promo_id, l.sku)
        ) AS edits
    FROM promotions AS p JOIN lines AS l USING (promo_id)
    WHERE status = 'Final' AND promo_id IN (SELECT value FROM json_each(?))"""

Plan = dict[str, Any]
"""The start, end, loading, drivers, custom drivers and orders of a line, and one week's edit.

Typed totals store it as JSON. A blank is "", since merging JSON drops a null.
"""


class LinePlans:
    """How the Final lines of some promotions are planned now."""

    def __init__(self, store: Store, promo_ids: Iterable[str]) -> None:
        self._lines: dict[tuple[str, str, str], tuple[Plan, dict[str, float]]] = {}
        for row in store.rows(_PLANS, (json.dumps(list(set(promo_ids))),)):
            plan = {name: row[name] for name in ("start", "end", "loading")}
            plan |= {name: json.loads(row[name]) for name in ("custom", "orders")}
            plan["drivers"] = {
                driver.name: round(value, _DECIMALS) if isinstance(value, float) else value
                for driver in DRIVERS
                if (value := row[driver.name]) is not None
            }
            line = row["promo_id"], row["retailer"], row["sku"]
            self._lines[line] = plan, json.loads(row["edits"])

    def of(self, promo_id: str, retailer: str, sku: str, week: int) -> Plan | None:
        """Return a line's plan for a week, or None if there is no such Final line."""
        if not (line := self._lines.get((promo_id, retailer, sku))):
            return None
        plan, edits = line
        return {**plan, "edit": edits.get(str(week), "")}

    def is_as(self, then: Plan, promo_id: str, retailer: str, sku: str, week: int) -> bool:
        """Say whether a line is still Final, and unchanged in all that was noted of it."""
        now = self.of(promo_id, retailer, sku, week)
        return now is not None and then.items() <= now.items()
