"""Each warehouse's recent share of a retailer's shipments, SKU by SKU.

Time is counted in the weeks in which a SKU was shipped at all, so that a slow or seasonal SKU is
judged on as many orders as a fast one.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from promotool.domain.actuals.silent_warehouses import SHORTEST_CLOSURE
from promotool.domain.arrays import Flags, Floats, Ints, filled, ratio
from promotool.domain.weeks import QUARTER, YEAR

from .rhythm import Rhythm
from .running import at_columns, last_where, next_where

WEEKS_READ = YEAR + QUARTER
"""So many last weeks are looked at, which reaches last year's seasonal packs."""

_ORDERS = 13
"""A share rests on about this many orders of each warehouse, unless one has opened or closed."""
_FEWEST_ORDERS = 3
"""Fewer orders than this tell neither a rate, nor that a warehouse does not carry a SKU."""
_TIMES_THE_LONGEST = 2
"""A closure lasts this many times as long as any other gap, which haphazard orders seldom do."""
_WEEKLY = 1.2
"""A warehouse whose orders are fewer weeks apart than this orders every week."""
_ONE_ORDER_ERROR = 0.2
"""A share that rests on a single week is taken to be off by this much. Soon the noise shows."""
_LEAST_DIFFERENCE = 0.02
"""The SKUs' true shares are taken to differ from their retailer's by at least this much."""


class RecentShares(NamedTuple):
    by_sku: Floats
    """SKUs by warehouses. A row adds up to 1, or is NaN if the SKU has not been shipped."""
    overall: Floats
    """The share of each warehouse in all the retailer's shipments."""
    is_closed: Flags


def recent_shares(shipped: Floats) -> RecentShares:
    """Work them out from shipments by SKU, warehouse and week, of which there must be some."""
    shipped = shipped.clip(min=0)
    pooled = shipped.sum(axis=0, keepdims=True)
    whole = _Orders.of(pooled)
    if (late := whole.weeks_unreported()) and whole.opened.max() < whole.length - 2 * late:
        shipped, pooled = (part[..., : whole.weeks[0, -late]] for part in (shipped, pooled))
        whole = _Orders.of(pooled)
    overall, is_closed = whole.shares()[0][0], whole.is_closed[0]

    orders = _Orders.of(shipped, whole.weeks[0, whole.opened[0]], is_closed)
    own, error = orders.shares()
    usual = ratio(overall * (own > 0), (overall * (own > 0)).sum(axis=1, keepdims=True))
    usual = filled(usual, own)
    # The noisier a SKU's orders, the more it goes by its retailer's shares (empirical Bayes).
    gap = ((own - usual) ** 2).max(axis=1)
    is_known = own.sum(axis=1) > 0
    common = max((gap - error)[is_known].mean(), _LEAST_DIFFERENCE**2)
    real = np.maximum(gap - 2 * error, common)
    shares = usual + (real / (real + error))[:, None] * (own - usual)

    awaited = overall * orders.is_awaited()
    shares = shares * (1 - awaited.sum(axis=1, keepdims=True)) + awaited
    return RecentShares(np.where(is_known[:, None], shares, np.nan), overall, is_closed)


@dataclass(frozen=True)
class _Orders:
    """Shipments by series, warehouse and column. A series' last columns are its weeks with any."""

    volume: Floats
    weeks: Ints
    """For each series, the week that each column stands for."""
    interval: Floats
    """For each series and warehouse, the usual number of columns from one order to the next."""
    opened: Ints
    """For each series and warehouse, the first column since which it has been open."""
    is_closed: Flags

    @classmethod
    def of(
        cls, shipped: Floats, since: Ints | int = 0, is_closed: Flags | bool = False
    ) -> "_Orders":
        """Line orders up, given since which week each warehouse is open, or that it is shut."""
        has_orders = shipped.any(axis=1)
        weeks = np.argsort(has_orders, axis=1, kind="stable")
        volume = np.take_along_axis(shipped, weeks[:, None], axis=2)
        shape, length = volume.shape[:2], volume.shape[2]
        active = (volume > 0).reshape(-1, length)
        counted = np.sort(has_orders, axis=1).repeat(shape[1], axis=0)
        rhythm = Rhythm.of(active, counted, are_orders=True, shortest_stop=SHORTEST_CLOSURE)
        is_shut = _while_shut(active, counted, rhythm).reshape(volume.shape)
        is_early = ~counted.reshape(volume.shape) | (weeks[:, None] < np.reshape(since, (-1, 1)))
        opened = last_where((is_shut | is_early).reshape(-1, length))[:, -1] + 1
        interval = rhythm.interval[:, -1].reshape(shape)
        opened = opened.reshape(shape).clip(max=length - 1)
        return cls(volume, weeks, interval, opened, is_shut[..., -1] | is_closed)

    @property
    def length(self) -> int:
        return int(self.volume.shape[2])

    @property
    def _silence(self) -> Ints:
        """The columns since each warehouse's last order."""
        return np.asarray((self.volume[..., ::-1] > 0).argmax(axis=2))

    @property
    def _count(self) -> Ints:
        """The orders of each warehouse since it opened."""
        is_open = np.arange(self.length) >= self.opened[..., None]
        return np.asarray(((self.volume > 0) & is_open).sum(axis=2))

    def weeks_unreported(self) -> int:
        """Count the last weeks that lack a weekly warehouse, whose file may be still to come."""
        is_weekly = (self.interval < _WEEKLY) & (self._count > _FEWEST_ORDERS) & ~self.is_closed
        return int((self._silence * is_weekly).max())

    def is_awaited(self) -> Flags:
        """Mark the warehouses that have had no chance yet to order a SKU, as either is new."""
        since = np.take_along_axis(self.weeks, self.opened, axis=1)
        is_new = (self.length - self.opened < _FEWEST_ORDERS) & (since >= self.length - QUARTER)
        return np.asarray(is_new & (self._count == 0) & ~self.is_closed)

    def shares(self) -> tuple[Floats, Floats]:
        """Return the shares by series and warehouse, and the variance of each series' error."""
        rates, count = self._rates(), self._count
        # A small warehouse's rare orders lengthen the window, but less than a large one's.
        weight = np.sqrt(rates.sum(axis=2))
        cycles = ratio(self.length - self.opened, count, 0)
        cycle = ratio((cycles * weight).sum(axis=1), weight.sum(axis=1), 1)
        ended = np.where(self.volume.any(axis=2), self.length - self._silence, 0)
        changed = np.where(self.is_closed, ended, self.opened * (count > 0)).max(axis=1)
        first = np.maximum(self.length - _ORDERS * cycle, changed)
        first = np.minimum(first, self.length - _FEWEST_ORDERS * cycle).clip(min=0).astype(int)
        # A first order also fills the shelves.
        starts = np.maximum(first[:, None], self.opened + (count >= _FEWEST_ORDERS))
        shares = _newest_first(rates, starts)

        recent = rates * (np.arange(self.length) >= np.maximum(first, changed)[:, None, None])
        total = recent.sum(axis=1, keepdims=True)
        misses = ((recent - shares[..., None] * total) ** 2).sum(axis=2).max(axis=1)
        error = cycle * ratio(misses, total.sum(axis=(1, 2)) ** 2, 0)
        return shares, error + ratio(_ONE_ORDER_ERROR**2, (total > 0).sum(axis=(1, 2)) ** 3, 1)

    def _rates(self) -> Floats:
        """Spread each order over the columns until the next, which evens out lumpy orders."""
        volume = self.volume.reshape(-1, self.length)
        last = last_where(volume > 0)
        following = np.roll(next_where(volume > 0), -1, axis=1)
        following[:, -1] = self.length
        usual = self.interval.reshape(-1, 1) * (following == self.length)
        rates = filled(ratio(at_columns(volume, last), np.maximum(following - last, usual)))
        is_open = np.arange(self.length) >= self.opened[..., None]
        return np.asarray(rates.reshape(self.volume.shape) * is_open * ~self.is_closed[..., None])


def _while_shut(active: Flags, counted: Flags, rhythm: Rhythm) -> Flags:
    """Mark the silences before an opening and after a closure, among those of each row."""
    last, following = last_where(active), next_where(active)
    is_first, is_inner = last < 0, (last >= 0) & (following < active.shape[1])
    gap = following - np.where(is_first, counted.argmax(axis=1)[:, None] - 1, last)
    gaps = np.sort(np.where(is_inner & np.roll(active, -1, axis=1), gap, 1), axis=1)[:, -2:]
    longest_other = np.where(is_inner & (gap == gaps[:, -1:]), gaps[:, :1], gaps[:, -1:])
    backwards = Rhythm.of(active[:, ::-1], counted[:, ::-1], are_orders=True)
    is_late = is_first & backwards.stopped[:, ::-1] & (active.sum(axis=1, keepdims=True) > 1)
    is_late = is_first & is_late.any(axis=1, keepdims=True)
    return np.asarray((rhythm.stopped | is_late) & (gap > _TIMES_THE_LONGEST * longest_other))


def _newest_first(rates: Floats, starts: Ints) -> Floats:
    """Give each warehouse its share since its own start, of what the newer ones have left."""
    series = np.arange(len(rates))
    since = rates[..., ::-1].cumsum(axis=2)[..., ::-1].copy()
    shares, left = np.zeros(starts.shape), np.ones(len(rates))
    for warehouse in np.argsort(-starts, axis=1, kind="stable").T:
        volumes = since[series, :, starts[series, warehouse]]
        shares[series, warehouse] = left * ratio(volumes[series, warehouse], volumes.sum(1), 0)
        left -= shares[series, warehouse]
        since[series, warehouse] = 0
    return shares
