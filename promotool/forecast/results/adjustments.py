"""Whether adjustments helped: the baseline from the eve of each, with and without it."""

import numpy as np
import pandas as pd

from promotool.domain.arrays import frame, ratio
from promotool.domain.weeks import QUARTER, weeks_of_days
from promotool.history.plans.listings import days_between
from promotool.history.plans.promotion_weeks import WHOLE_WEEK

from ..baseline.baselines import Baselines

WEEKS_JUDGED = 2 * QUARTER
"""Later, a baseline that rests on the weeks before says little either way."""


def judge(baselines: Baselines) -> pd.DataFrame:
    """Consumer totals over the normal weeks that an adjustment has covered, for each series.

    `row` is the adjustment's in the table; then retailer, sku, weeks, actual, adjusted and model.
    """
    history, every = baselines.history, baselines.history.adjustments
    series, first = every.series[:, None], weeks_of_days(every.start.astype(np.int64))[:, None]
    weeks = first + np.arange(WEEKS_JUDGED)
    plain = baselines.unadjusted(series, weeks, baselines.known(first))
    actual = history.actual(baselines.demand.normal, series, weeks)
    judged = days_between(every.start[:, None], every.end[:, None], weeks) == WHOLE_WEEK
    judged &= ~np.isnan(actual) & (plain > 0) & (history.on_sale(series, weeks) == 1)

    factor, units = every.at(series, weeks)
    volumes = {
        "actual": actual,
        "adjusted": plain * factor + units,
        "model": plain * ratio(factor, every.factor[:, None]) + units - every.units[:, None],
    }
    columns = {name: history.label(name)[every.series] for name in ("retailer", "sku")}
    totals = {name: np.sum(its.clip(min=0), axis=1, where=judged) for name, its in volumes.items()}
    found = frame({"row": every.row, **columns, "weeks": judged.sum(axis=1), **totals})
    return found[found["weeks"] > 0]
