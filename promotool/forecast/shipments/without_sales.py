"""Reading promotions from shipments, for a series that has no consumer sales.

    shipments[t] = level[t] + sum over k of share(k) * incremental[t - k] + noise

The loading profile gives the shares, and this solves for the incremental volumes.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Flags, Floats, Ints, filled, ratio
from ..inputs.history import History
from .loading import OFFSETS, Loading

_LIFT_SD = 0.5
"""How far a promotion's volume may lie from a typical one's, as a part of that."""
_LEAST_LIFT = 0.2
_MOST_UNSEEN = 0.2
_IN_OUT_WINDOW = (OFFSETS >= -6) & (OFFSETS <= 2)


@dataclass(frozen=True)
class PlannedLoading:
    """Of some series."""

    shares: Floats
    """Series by `OFFSETS`."""
    promoted: Floats
    """Series by weeks: the part of a promotion week that starts there. It is wider than the
    history by the offsets."""

    @classmethod
    def of(cls, history: History, loading: Loading, series: Ints) -> "PlannedLoading":
        weeks = range(history.weeks.start - OFFSETS[-1], history.weeks.stop - OFFSETS[0])
        scopes = (history.label(name)[series].tolist() for name in ("retailer", "loading_group"))
        return cls(loading.shares(*scopes), history.promotion_starts(weeks)[series])

    def spread(self, shares: Floats) -> Floats:
        """Series by weeks of history: sum over k of shares(k) * promoted[t - k]."""
        width = self.promoted.shape[1] - len(OFFSETS) + 1
        total = np.zeros((len(self.promoted), width))
        for k in np.flatnonzero(shares.any(axis=0)):
            total += shares[:, k, None] * self.promoted[:, len(OFFSETS) - 1 - k :][:, :width]
        return total

    def incremental(
        self, extra: Floats, level: Floats, noise: Floats, typical_uplift: float, in_out: Flags
    ) -> Floats:
        """For a whole promotion week that starts in each week; NaN while its orders are open.

        `extra` is shipments less the `level`. Each week counts by its share, and the result is
        pulled towards a typical promotion as far as the orders' relative `noise` calls for.
        """
        load = self.spread(self.shares)
        kernel = np.where(in_out[:, None], _IN_OUT_WINDOW, self.shares)
        surprise = extra - typical_uplift * level * load
        fit = (kernel * self.shares).sum(axis=1)[:, None]
        own = self.promoted[:, OFFSETS[-1] :][:, : extra.shape[1]]
        departure = ratio(
            _gathered(filled(surprise), kernel), np.maximum(_gathered(load, kernel), fit * own)
        )
        prior_variance = (_LIFT_SD * (1 + typical_uplift)) ** 2
        credibility = prior_variance / (prior_variance + ratio(noise**2, fit * own**2, 0.0))
        found = typical_uplift * level + np.where(in_out[:, None], 1, credibility) * departure
        loaded = self.shares.clip(min=0)
        seen = _gathered(~np.isnan(extra), loaded) / loaded.sum(axis=1, keepdims=True)
        return np.where(seen >= 1 - _MOST_UNSEEN, found.clip((_LEAST_LIFT - 1) * level), np.nan)


def _gathered(values: Floats | Flags, kernel: Floats) -> Floats:
    """For each week n: sum over k of kernel(k) * values[n + k]."""
    padded = np.pad(values.astype(float), ((0, 0), (-OFFSETS[0], OFFSETS[-1])))
    total = np.zeros(values.shape)
    for k in np.flatnonzero(kernel.any(axis=0)):
        total += kernel[:, k, None] * padded[:, k : k + values.shape[1]]
    return total
