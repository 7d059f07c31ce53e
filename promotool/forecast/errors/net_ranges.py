"""The 80% range of what promotions add, net of the dip and of what the maker's other SKUs lose.

Errors in the lift partly cancel between promotions. An error in the share that is borrowed from
later weeks, or taken from other SKUs, is the same error in every promotion, and so adds up in full.
"""

from dataclasses import dataclass
from math import hypot, sqrt

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from promotool.domain.arrays import Floats, Texts, filled, ratio, totals
from promotool.domain.money.economics import own_baseline
from promotool.domain.planning import EVERY
from promotool.domain.stored_models.serialization import stored

_CORRELATION = 0.25
"""The assumed correlation between two promotions' errors in lift. The SKUs of one err as one."""


@stored("share")
@dataclass(frozen=True)
class Share:
    """A part of a promotion's extra volume, with its 80% range.

    The defaults are for a share that was never measured: none is forecast, but much is possible.
    """

    value: float = 0.0
    low: float = 0.0
    high: float = 0.4


def shares_of(shares: dict[str, Share], categories: Texts) -> Floats:
    """Return three rows: each category's share, and how much more and how much less it may be."""
    found = (shares.get(name, shares.get(EVERY, Share())) for name in categories.tolist())
    return np.array([(s.value, s.high - s.value, s.value - s.low) for s in found]).reshape(-1, 3).T


def net_range(
    lines: pd.DataFrame, worth: ArrayLike = 1.0, paid: ArrayLike = 0.0
) -> tuple[float, float]:
    """Return how far the sum of `worth * net extra units - paid * volume` may lie under and over.

    `lines` are rows of `Forecast.lines`, of one promotion or of a whole calendar. `worth` and
    `paid` are one figure, or one for each row.
    """
    worth, paid = (np.broadcast_to(np.asarray(v, float), len(lines)) for v in (worth, paid))
    own = lines["promoted"].to_numpy(bool)
    promotion = pd.factorize(lines["promo_id"])[0]
    by_lift = (totals(promotion, end * own, 0) for end in _lift_errors(lines, worth, paid))
    lift_under, lift_over = (_pooled(np.abs(end)) for end in np.sort(list(by_lift), axis=0))
    under, over = (lines[name].to_numpy(float) * worth for name in ("net_under", "net_over"))
    source = own.astype(np.int64)  # The pairs were measured apart, and have an error of their own.
    return (
        hypot(lift_under, *totals(source, np.maximum(under, -over), 0)),
        hypot(lift_over, *totals(source, np.maximum(over, -under), 0)),
    )


def _lift_errors(lines: pd.DataFrame, worth: Floats, paid: Floats) -> Floats:
    """Return what each line gains at the low and at the high end of its volume; 0 once sold."""
    volume, baseline, dip, sisters, sold = (
        lines[name].to_numpy(float)
        for name in ("consumer", "consumer_baseline", "dip", "sisters", "sold")
    )
    extra = volume - own_baseline(baseline, lines["in_out"].to_numpy(bool))
    kept = 1 + ratio(dip + sisters, extra, 0.0).clip(min=-1)
    ends = np.array([lines[name].to_numpy(float) for name in ("consumer_low", "consumer_high")])
    return np.where(np.isnan(sold), filled(ends - volume) * (worth * kept - paid), 0.0)


def _pooled(widths: Floats) -> float:
    """Return the width of a sum's range, from the widths of its equally correlated parts."""
    return sqrt((1 - _CORRELATION) * (widths**2).sum() + _CORRELATION * widths.sum() ** 2)
