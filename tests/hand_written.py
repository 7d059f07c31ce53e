"""Small planning data, written out by hand in the tests."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from math import log
from typing import Any

import numpy as np
import pandas as pd

from promotool.domain.planning import PlanningData, complete
from promotool.domain.weeks import first_days, week_of
from promotool.forecast import Forecast, Model, starter_model
from promotool.forecast.lift.models.regression import Equation, Regression

NOW = week_of(date(2026, 9, 7))
"""The first week after the history; no holiday falls in the quarter from it."""
N = NOW + 5
SHOP = "Shop"

Row = dict[str, Any]


def weekly(sku: str, units: Sequence[float] | np.ndarray, retailer: str = SHOP) -> pd.DataFrame:
    """Volumes that end in the week before `NOW`. NaN leaves the week out."""
    weeks = range(NOW - len(units), NOW)
    table = pd.DataFrame({"retailer": retailer, "sku": sku, "week": weeks, "units": units})
    return table.dropna()


def line(
    promo_id: str, sku: str, week: int, *, weekday: int = 0, days: int = 7, **more: Any
) -> Row:
    start = int(first_days(np.array(week))) + weekday
    row = {"promo_id": promo_id, "retailer": SHOP, "sku": sku, "start": start}
    return row | {"end": start + days - 1, "counts": True, "excluded": False} | more


def profile(first: int, *percentages: float, retailer: str = "", group: str = "") -> list[Row]:
    return [
        {"retailer": retailer, "loading_group": group, "offset": offset, "share": share / 100}
        for offset, share in enumerate(percentages, first)
    ]


def planning(
    sales: Sequence[pd.DataFrame] = (), shipments: Sequence[pd.DataFrame] = (), **rows: list[Row]
) -> PlanningData:
    frames = {name: complete(name, pd.DataFrame(table)) for name, table in rows.items()}
    for name, parts in (("sales", sales), ("shipments", shipments)):
        frames[name] = complete(name, pd.concat(parts, ignore_index=True) if parts else None)
    keyed = [frames[n][["retailer", "sku"]] for n in ("sales", "shipments", "lines") if n in frames]
    series = complete("series", pd.concat(keyed).drop_duplicates(ignore_index=True))
    return PlanningData(series=series, history_end=NOW - 1, **frames)


def with_lift(lift_factor: float) -> Model:
    """The starter model, but with one lift factor for every promotion."""
    lift = Regression({"": Equation(log(lift_factor), (), np.empty(0))})
    return replace(starter_model(), lift=lift)


def volume(result: Forecast, name: str, sku: str = "A") -> np.ndarray:
    return result.volumes[name][result.series["sku"].tolist().index(sku)]


def the_line(result: Forecast, promo_id: str, sku: str = "A") -> Any:
    (found,) = result.lines.query("promo_id == @promo_id and sku == @sku").itertuples()
    return found
