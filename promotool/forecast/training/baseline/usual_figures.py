"""What is usual for a retailer and for a SKU, for the series that have no past of their own."""

import numpy as np
import pandas as pd

from promotool.domain.arrays import (
    Flags,
    Floats,
    Texts,
    logarithm,
)
from promotool.domain.planning import EVERY, SERIES
from promotool.domain.weeks import QUARTER
from promotool.history import History
from promotool.history.shipped_per_sold import shipped_per_sold

from ...baseline.baselines import Baselines
from ...baseline.usual import UsualLevels, UsualRatios

_PASSES = 4
"""The rounds of alternating means. The terms hardly move after so many."""


def usual_ratios(history: History) -> UsualRatios:
    """Fit the usual shipped per sold to the series with a quarter of both kinds of data."""
    weeks = ((history.sold > 0) & ~np.isnan(history.shipped)).sum(axis=1)
    own = shipped_per_sold(history.sales_weeks, history.order_weeks)
    log_ratio = logarithm(np.where(history.in_cases, own * history.case_pack, own))
    known = ~np.isnan(log_ratio) & (weeks >= min(QUARTER, weeks.max(initial=0)))
    if not known.any():
        return UsualRatios()
    retailer, log_ratio = history.label("retailer")[known], log_ratio[known]
    terms = pd.Series(log_ratio).groupby(retailer).median().to_dict()
    skus = _means(history.model_label("sku")[known], log_ratio - [terms[at] for at in retailer])
    terms[EVERY] = float(np.median(log_ratio))
    in_cases = history.retailers_in_cases
    return UsualRatios({name: (term, name in in_cases) for name, term in terms.items()}, skus)


def usual_levels(baselines: Baselines) -> UsualLevels:
    """Fit log level = the retailer's term + the SKU's, by alternating means."""
    history = baselines.history
    log_level = logarithm(baselines.current[:, -1])
    known: Flags = ~np.isnan(log_level)
    retailer, sku = (history.label(name)[known] for name in SERIES)
    log_level, of_retailer = log_level[known], np.zeros(known.sum())
    for _ in range(_PASSES):
        skus = _means(sku, log_level - of_retailer)
        retailers = _means(retailer, log_level - np.array([skus[code] for code in sku.tolist()]))
        of_retailer = np.array([retailers[name] for name in retailer.tolist()])
    return UsualLevels(*({k: float(np.exp(v)) for k, v in d.items()} for d in (retailers, skus)))


def _means(labels: Texts, values: Floats) -> dict[str, float]:
    return dict(pd.Series(values).groupby(labels).mean().to_dict())
