"""The DP totals that the planner typed in the demand plan."""

import json
from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from promotool.domain.planning import FRAMES

from ..connection import Row, Store
from ..dates import week_sql, week_text

TABLE = "overrides"

_COLUMNS = f"retailer, sku, {week_sql('week')} AS week, units, ifnull(promotions, '{{}}')"


def key(retailer: str, sku: str, week: int) -> Row:
    return {"retailer": retailer, "sku": sku, "week": week_text(week)}


def row(units: float, promotions: Mapping[str, float]) -> Row:
    return {"units": units, "promotions": json.dumps(promotions, sort_keys=True)}


def at(store: Store, retailers: Sequence[str]) -> pd.DataFrame:
    """Return the typed totals at these retailers, as `PlanningData.overrides`."""
    among = "retailer IN (SELECT value FROM json_each(?))"
    return _frame(store, f"{TABLE} WHERE {among}", json.dumps(retailers))


def last_week(store: Store) -> int:
    """Return the last week with a typed total, or 0 if there is none."""
    return int(store.value(f"SELECT ifnull({week_sql('max(week)')}, 0) FROM {TABLE}"))


def changed_since(store: Store, action_id: int) -> pd.DataFrame:
    """Return the typed totals that changed since an action. A removed one has no units."""
    names = ", ".join(f"json_extract(key, '$.{n}') AS {n}" for n in ("retailer", "sku", "week"))
    changed = f"SELECT DISTINCT {names} FROM changes WHERE subject = '{TABLE}' AND action_id > ?"
    return _frame(store, f"({changed}) LEFT JOIN {TABLE} USING (retailer, sku, week)", action_id)


def count_changed_since(store: Store, action_id: int) -> int:
    sql = f"SELECT count(*) FROM changes WHERE subject = '{TABLE}' AND action_id > ?"
    return int(store.value(sql, (action_id,)))


def _frame(store: Store, source: str, parameter: object) -> pd.DataFrame:
    sql = f"SELECT {_COLUMNS} AS promotions FROM {source}"
    frame = store.frame(sql, (parameter,), **FRAMES[TABLE])
    held = json.loads(f"[{','.join(frame['promotions'].tolist())}]")
    return frame.assign(promotions=pd.Series(held, dtype=object))


def holding(store: Store, promo_ids: Iterable[str]) -> list[tuple[Row, float, dict[str, float]]]:
    """Return the key, units and promotions of each typed total that holds any of these."""
    rows = store.run(
        f"""SELECT retailer, sku, week, units, promotions FROM {TABLE}
        WHERE promotions != '{{}}' AND EXISTS (
            SELECT 1 FROM json_each(promotions) WHERE key IN (SELECT value FROM json_each(?))
        )""",
        (json.dumps(list(promo_ids)),),
    )
    return [
        ({"retailer": retailer, "sku": sku, "week": week}, units, json.loads(held))
        for retailer, sku, week, units, held in rows
    ]
