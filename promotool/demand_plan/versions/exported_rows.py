"""Rebuilds the plan behind an export of which only the written rows were kept."""

from dataclasses import replace

import numpy as np
import pandas as pd

from promotool.domain.arrays import numbered, positions, ratio
from promotool.domain.planning import SERIES

from ..figures import Effects
from .snapshot import PlanSnapshot


def as_snapshot(rows: pd.DataFrame, lines: pd.DataFrame, today: PlanSnapshot) -> PlanSnapshot:
    """Return the plan, taking a week that was not written to have had today's baseline alone.

    Lines that share a week share its uplift by the size of their incremental volumes.
    """
    rows = rows[rows["week"].isin(today.weeks)]
    keys = list(zip(rows["retailer"], rows["sku"], strict=True))
    series = numbered([*today.series, *keys])
    today = today.aligned(series, today.weeks)
    rows = rows.assign(series=positions(keys, series))
    dp, effects = today.dp - today.override, today.effects
    np.subtract.at(dp, (effects.series, effects.week - today.weeks.start), effects.dp)
    dp[rows["series"], rows["week"] - today.weeks.start] = rows["dp"]

    cells = rows.merge(lines, on=SERIES)
    cells = cells[cells["week"].between(cells["first_week"], cells["last_week"])]
    size = cells["incremental"].abs().fillna(0) + 1e-9
    whole = size.groupby([cells["series"], cells["week"]]).transform("sum")
    share = ratio(size.to_numpy(), whole.to_numpy())
    return replace(
        today,
        dp=dp,
        override=np.zeros_like(dp),
        typed=np.zeros_like(dp),
        effects=Effects(
            cells["promo_id"].to_numpy(object),
            cells["series"].to_numpy(np.int64),
            cells["week"].to_numpy(np.int64),
            cells["promoted"].to_numpy(bool),
            *((cells[name] - cells["baseline"]).to_numpy() * share for name in ("model", "dp")),
        ),
        promotions=lines[["promo_id", "retailer", "start", "end"]].drop_duplicates("promo_id"),
    )
