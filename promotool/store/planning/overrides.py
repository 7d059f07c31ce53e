"""The DP totals that the planner typed in the demand plan.

A row stays as it was typed, with each promotion's part in it and how that promotion was planned.
Reading takes out the part of any that is now planned otherwise, so that its present effect comes
on top. Once such a change is taken back, in whatever way, the total is as typed again.
"""

import json
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from promotool.domain.overrides import StandIn
from promotool.domain.planning import FRAMES

from ..connection import Row, Store
from ..dates import week_sql, week_text
from .line_plans import LinePlans

TABLE = "overrides"

_COLUMNS = f"""retailer, sku, {week_sql("week")} AS week, units, units AS as_typed,
    ifnull(promotions, '{{}}') AS promotions, planned_as, stand_in"""


def key(retailer: str, sku: str, week: int) -> Row:
    return {"retailer": retailer, "sku": sku, "week": week_text(week)}


def row(
    cell: tuple[str, str, int],
    units: float,
    parts: Mapping[str, float],
    plans: LinePlans,
    stand_in: StandIn | None = None,
) -> Row:
    """Return the row for a total that is typed now, for a retailer, SKU and week."""
    planned_as = {promo_id: plans.of(promo_id, *cell) for promo_id in parts}
    return {
        "units": units,
        "promotions": json.dumps(parts, sort_keys=True),
        "planned_as": json.dumps(planned_as, sort_keys=True),
        "stand_in": json.dumps(stand_in._asdict()) if stand_in else None,
    }


def at(store: Store, retailers: Sequence[str]) -> pd.DataFrame:
    """Return the typed totals at these retailers as `PlanningData.overrides`, and `as_typed`."""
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
    """Read typed totals, without the parts of the promotions that have changed since."""
    with store.reading():
        sql = f"SELECT {_COLUMNS} FROM {source}"
        frame = store.frame(sql, (parameter,), **FRAMES[TABLE], as_typed=float)
        held = json.loads(f"[{','.join(frame['promotions'].tolist())}]")
        plans = LinePlans(store, (promo_id for parts in held for promo_id in parts))
    holding, released = np.flatnonzero(list(map(len, held))), np.zeros(len(frame))
    cells = (frame[name].to_numpy()[holding].tolist() for name in ("retailer", "sku", "week"))
    noted = json.loads(f"[{','.join(frame['planned_as'].to_numpy()[holding])}]")
    for number, then, *cell in zip(holding.tolist(), noted, *cells, strict=True):
        for promo_id in list(held[number]):
            if not plans.is_as(then.get(promo_id) or {}, promo_id, *cell):
                released[number] += held[number].pop(promo_id)
    return frame.drop(columns="planned_as").assign(
        units=(frame["units"].to_numpy() - released).round(6).clip(min=0),
        promotions=pd.Series(held, dtype=object),
        stand_in=pd.Series(list(map(_stand_in, frame["stand_in"].tolist())), dtype=object),
    )


def _stand_in(text: object) -> StandIn | None:
    if not isinstance(text, str):
        return None
    stored = json.loads(text)
    return StandIn(stored["units"], tuple(stored["beside"]))


def retailers_holding(store: Store, promo_ids: Iterable[str]) -> list[str]:
    """Return the retailers with a total that was typed over any of these promotions."""
    return store.values(
        f"""SELECT DISTINCT retailer FROM {TABLE} WHERE promotions != '{{}}' AND EXISTS (
            SELECT 1 FROM json_each(promotions) WHERE key IN (SELECT value FROM json_each(?))
        )""",
        (json.dumps(list(promo_ids)),),
    )
