"""Totals that the planner typed for a retailer, SKU and week.

An override stays as typed through retraining and new data. It holds the SKU's promotions that were
in its week then. Any other comes on top, so that a typed total never hides a peak from the factory.
Nor does it outlast a listing.
"""

import numpy as np
import pandas as pd

from promotool.domain.promotions import EARLIEST_ORDER
from promotool.domain.weeks import weeks_of_days

from .arrays import Floats, Ints, Texts, join, totals, week_keys
from .inputs.history import History
from .shipments.schedule import Schedule

_FOR_EVER = 10**6


def overridden(
    overrides: pd.DataFrame, cells: Ints, promoted: tuple[Ints, Texts, Floats]
) -> Floats:
    """The DP total of each override, which lies in one of `cells`.

    `promoted` has the cell, promotion and effect of each week of the promoted lines that count.
    """
    line_cells, promo_ids, effects = promoted
    row, line = join(cells, line_cells)
    pairs = zip(promo_ids[line], overrides["promotions"].to_numpy()[row], strict=True)
    on_top = np.array([promo_id not in held for promo_id, held in pairs], bool)
    added = totals(row[on_top], effects[line[on_top]], len(cells))
    return np.asarray((overrides["units"].to_numpy() + added).clip(min=0))


def listed_weeks(first_day: Floats, last_day: Floats) -> tuple[Ints, Ints]:
    """The first and last week with orders, of listings whose days may be infinite."""
    days = np.clip([first_day, last_day], -_FOR_EVER, _FOR_EVER).astype(np.int64)
    return weeks_of_days(days[0]) - EARLIEST_ORDER, weeks_of_days(days[1])


def with_overrides(dp: Floats, history: History, schedule: Schedule, weeks: range) -> Floats:
    """`dp` is series by weeks."""
    table, windows = history.data.overrides, schedule.windows
    if table.empty or not len(dp):
        return dp
    items = history.catalogue.items(table["retailer"].tolist(), table["sku"].tolist())
    series, week = history.series_of(items), table["week"].to_numpy()
    inside = (series >= 0) & (week >= weeks.start) & (week < weeks.stop)
    first, last = listed_weeks(history.listed_from, history.listed_to)
    inside &= (week >= first[series]) & (week <= last[series])
    series, week = series[inside], week[inside]
    own = (windows.counts & windows.promoted)[windows.line]
    line = windows.line[own]
    cells = week_keys(windows.series[line], windows.weeks[own])
    result = dp.copy()
    result[series, week - weeks.start] = overridden(
        table[inside], week_keys(series, week), (cells, windows.promo_id[line], schedule.dp[own])
    )
    return result
