"""How often a series sells or is ordered, and how long a silence that explains."""

from dataclasses import dataclass, fields

import numpy as np

from promotool.domain.arrays import Flags, Floats, filled, ratio
from promotool.domain.weeks import QUARTER, YEAR

from .running import at_columns, delayed, last_where, moving_sum, next_where

SHORTEST_STOP = 6
"""Fewer silent weeks than this may be a gap in supply, whatever the rhythm."""

_FEW_INTERVALS = 3
"""With fewer intervals than this between its volumes, a series has no known rhythm yet."""
_INTERVALS_MISSED = 2.5
"""A stop is a silence of at least so many usual intervals, so that one skipped order is none."""
_DEVIATIONS = 3.0
"""A stop also lies so many standard deviations beyond the series' own log intervals."""
_INTERMITTENT_FROM = 0.2
"""The mean log interval at which a quarter of the weeks are empty (Syntetos and Boylan's 1.32)."""


@dataclass(frozen=True)
class Rhythm:
    """The rhythm as series by weeks, each as known at the end of that week."""

    silence: Floats
    """The number of weeks since the last volume, or NaN before the first."""
    stopped: Flags
    """The silence has lasted far longer than the rhythm explains."""
    interval: Floats
    """The typical number of weeks from one volume to the next."""
    intermittent: Flags

    @classmethod
    def of(
        cls, active: Flags, counted: Flags, *, are_orders: bool, shortest_stop: int = SHORTEST_STOP
    ) -> "Rhythm":
        """A week without volume is silence only where it is `counted`.

        Sales are taken to come every week until they show otherwise, and orders are not.
        """
        clock, latest = np.cumsum(counted | active, axis=1, dtype=float), last_where(active)
        silence = clock - at_columns(clock, latest)
        ended = active & ~np.isnan(delayed(silence))
        log_interval = np.log1p(np.where(ended, delayed(silence), 0))

        def recent(values: Floats | Flags) -> Floats:
            return filled(at_columns(moving_sum(values, 2 * YEAR), latest))

        count = recent(ended)
        mean = ratio(recent(log_interval), count, 0.0)
        spread = np.sqrt((ratio(recent(log_interval**2), count, 0.0) - mean**2).clip(min=0))
        explained = np.exp(mean + np.maximum(np.log(_INTERVALS_MISSED), _DEVIATIONS * spread))
        shortest = np.where(are_orders & (count < _FEW_INTERVALS), QUARTER, shortest_stop)
        skips = recent(log_interval > 0)
        intermittent = (mean > _INTERMITTENT_FROM) & (
            skips >= np.minimum(count if are_orders else np.inf, _FEW_INTERVALS)
        )
        return cls(silence, silence >= explained.clip(shortest, YEAR), np.exp(mean), intermittent)

    def where(self, chosen: Flags, other: "Rhythm") -> "Rhythm":
        """Return this rhythm for the chosen series, and the other for the rest."""
        if not chosen.any():
            return other
        pairs = ((getattr(self, f.name), getattr(other, f.name)) for f in fields(self))
        return Rhythm(*(np.where(chosen[:, None], ours, theirs) for ours, theirs in pairs))

    def on_sale(self, active: Flags) -> Flags:
        """Mark the weeks from the first volume on, but for the silences that proved to be stops."""
        before_next = (next_where(active) - 1).clip(min=0)
        in_a_stop = np.take_along_axis(self.stopped, before_next, axis=1) & ~active
        return ~np.isnan(self.silence) & ~in_a_stop
