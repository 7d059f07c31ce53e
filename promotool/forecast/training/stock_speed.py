"""How far, and how fast, each retailer's later orders undo what it took too much or too little."""

import numpy as np
import pandas as pd

from promotool.domain.planning import EVERY

from ..arrays import Floats, Texts, filled, ratio
from ..baseline.smoothing import discounted_sum
from ..shipments.stock import MEMORY, USUAL_SPEED, StockRule

_WEEKS = 8
_SPEEDS = np.array([0.2, 0.35, 0.5, 0.7, 0.9])
_WEEKS_FOR_HALF_CREDIBILITY = 300
_BIAS, _CHANCE = 0.1, 6.0
"""Pure noise gives a share of up to the first, plus the second over the root of the weeks."""


def fit_stock_rule(gaps: Floats, retailers: Texts) -> StockRule:
    """gap[t + h] = -share * speed * (1 - speed)^(h - 1) * surplus[t]."""
    gaps = gaps - ratio(np.nansum(gaps, axis=1), (~np.isnan(gaps)).sum(axis=1))[:, None]
    surplus, known = discounted_sum(filled(gaps), MEMORY), ~np.isnan(gaps)
    ahead = range(1, _WEEKS + 1)
    products = np.array([(surplus[:, :-h] * -filled(gaps[:, h:])).sum(axis=1) for h in ahead])
    squares = np.array([(surplus[:, :-h] ** 2 * known[:, h:]).sum(axis=1) for h in ahead])
    members = pd.Series(retailers).groupby(retailers).indices
    rules, wider = {}, np.zeros(_WEEKS)
    for name, series in {EVERY: np.arange(len(gaps)), **members}.items():
        undone = ratio(products[:, series].sum(axis=1), squares[:, series].sum(axis=1), 0.0)
        weeks = known[series].sum()
        undone = wider + (undone - wider) * weeks / (weeks + _WEEKS_FOR_HALF_CREDIBILITY)
        rules[name], wider = _share_and_speed(undone, int(known.sum())), wider if name else undone
    return StockRule(rules)


def _share_and_speed(undone: Floats, weeks: int) -> tuple[float, float]:
    """Fitted to the running total, which is what the stock shows."""
    curves = 1 - (1 - _SPEEDS[:, None]) ** np.arange(1, _WEEKS + 1)
    shares = (curves @ np.cumsum(undone) / (curves**2).sum(axis=1)).clip(0, 1)
    best = ((shares[:, None] * curves - np.cumsum(undone)) ** 2).sum(axis=1).argmin()
    return (
        (float(shares[best]), float(_SPEEDS[best]))
        if shares[best] > _BIAS + _CHANCE / np.sqrt(weeks + 1)
        else (0.0, USUAL_SPEED)
    )
