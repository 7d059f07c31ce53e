"""Whether adjustments helped: the baseline from the eve of each, with and without it."""

import numpy as np
import pandas as pd

from promotool.domain.arrays import frame, ratio
from promotool.domain.planning import SERIES
from promotool.domain.weeks import QUARTER, weeks_of_days
from promotool.history.plans.listings import days_between
from promotool.history.plans.promotion_weeks import WHOLE_WEEK

from ..baseline.baselines import Baselines

_WEEKS_JUDGED = 2 * QUARTER
"""An adjustment is judged on so many weeks. After them, the baseline from its eve is too old."""


def judge(baselines: Baselines) -> pd.DataFrame:
    """Return consumer totals over the normal weeks that an adjustment has covered, by series.

    `row` is the adjustment's row in the table; then retailer, sku, weeks, actual, adjusted, model.
    """
    history, table = baselines.history, baselines.history.adjustments
    series, first = table.series[:, None], weeks_of_days(table.start.astype(np.int64))[:, None]
    weeks = first + np.arange(_WEEKS_JUDGED)
    plain = baselines.unadjusted(series, weeks, baselines.known(first))
    actual = history.actual(baselines.demand.normal, series, weeks)
    judged = days_between(table.start[:, None], table.end[:, None], weeks) == WHOLE_WEEK
    judged &= ~np.isnan(actual) & (plain > 0) & (history.on_sale(series, weeks) == 1)

    factor, units = table.at(series, weeks)
    volumes = {
        "actual": actual,
        "adjusted": plain * factor + units,
        "model": plain * ratio(factor, table.factor[:, None]) + units - table.units[:, None],
    }
    columns = {name: history.label(name)[table.series] for name in SERIES}
    totals = {name: np.sum(v.clip(min=0), axis=1, where=judged) for name, v in volumes.items()}
    found = frame({"row": table.row, **columns, "weeks": judged.sum(axis=1), **totals})
    return found[found["weeks"] > 0]
