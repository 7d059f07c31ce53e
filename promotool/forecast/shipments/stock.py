"""The retailer's stock: what it took beyond its sales and its usual loading, it orders less later.

    gap[t]  = shipped - ratio * sold - the loading that was expected beyond the sales
    surplus = the gaps that stand out from the series' noise, or else a learnt share of all of them

Without consumer sales, the gap is the shipments less their forecast.
"""

from dataclasses import dataclass, field

import numpy as np

from promotool.domain.serialization import stored
from promotool.domain.weeks import QUARTER, YEAR

from ..arrays import Flags, Floats, Ints, filled, ratio
from ..baseline.baselines import Baselines
from ..baseline.launches import LAUNCH_WEEKS, launch_column
from ..baseline.smoothing import last_where

WEEKS_BACK = 2 * QUARTER
MEMORY = 0.88
"""Of a surplus that is not worked off, so much is left a week later: the rest is the new usual."""
USUAL_SPEED = 0.5

_SDS_UNDER_WAY, _SDS_IN_A_PROMOTION, _SDS_OTHERWISE = 1.3, 2.2, 4.5
"""The gap, in standard deviations of the noise, that is as likely stock as not."""
_LEAST_NOISE, _USUAL_NOISE = 0.04, 0.3
_BUSY = 0.05
_MOST_COVER = 10.0
_FILL_WEEKS, _LAUNCH_COVER, _MOST_LAUNCH_SURPLUS = 8, 6.0, 4.0
_LEAST_COVER = 1.0


@stored("stock_rule")
@dataclass(frozen=True)
class StockRule:
    retailers: dict[str, tuple[float, float]] = field(default_factory=dict)
    """The share of an ordinary gap that later orders undo, and the part of a surplus that is
    worked off in a week. The key "" is for any other retailer."""

    def of(self, retailers: list[str]) -> Floats:
        other = self.retailers.get("", (0.0, USUAL_SPEED))
        return np.array([self.retailers.get(name, other) for name in retailers]).reshape(-1, 2).T


def recent_weeks(baselines: Baselines) -> tuple[Ints, Ints]:
    """The series whose shipments are known until lately, and for each its last `WEEKS_BACK`."""
    history = baselines.history
    latest = last_where(~np.isnan(history.shipped))[:, -1]
    series = np.flatnonzero((latest >= 0) & (latest >= len(history.weeks) - QUARTER))
    return series, history.weeks.start + latest[series, None] + np.arange(1 - WEEKS_BACK, 1)


def surplus(
    baselines: Baselines,
    series: Ints,
    weeks: Ints,
    loaded: Floats,
    bought: Floats,
    share: Floats,
    lift_error: float,
) -> Floats:
    """In shipped units, at the end of each series' `weeks`.

    `loaded` and `bought` are what promotions were to add there to shipments and to sales.
    """
    history, demand, rows = baselines.history, baselines.demand, series[:, None]
    per_unit, usual = baselines.per_unit[rows], baselines.shipment(rows, weeks)
    sold = np.where(demand.by_shipments[rows], np.nan, history.actual(history.sold, rows, weeks))
    ordering = usual - baselines.shipment(rows, weeks, steady=True)
    expected = loaded + filled(per_unit * (sold - bought) + ordering, usual)
    launch = launch_column(history.shipped[series] > 0, history.shipments.covered[series])
    filling = (launch >= 0)[:, None] & (weeks < history.weeks.start + launch[:, None] + _FILL_WEEKS)
    switch = np.full(len(history.items), -np.inf)
    switch[[link.new for link in history.successions]] = [
        link.column for link in history.successions
    ]
    filling |= weeks < history.weeks.start + switch[rows] + _FILL_WEEKS  # of a new code
    listed = ~filling & ((usual > 0) | (loaded != 0) | (bought != 0))
    gap = np.where(listed, history.actual(history.shipped, rows, weeks) - expected, np.nan)

    rate = baselines.shipment(series, weeks[:, -1] + 1, steady=True)
    busy = np.abs(loaded) + per_unit * np.abs(bought) > _BUSY * usual
    size = np.maximum(np.maximum(usual + loaded, usual + per_unit * bought), usual)
    noise = _noise(ratio(gap, size), busy)
    variance = (noise[:, None] * size) ** 2
    # Without sales, the orders for a finished promotion may only show that it sold otherwise.
    finished = np.logical_or.accumulate(~busy[:, ::-1], axis=1)[:, ::-1] | (bought[:, -1:] > 0)
    variance += finished * np.isnan(sold) * (lift_error * per_unit * bought) ** 2
    lumpy = demand.order_rhythm.intermittent[series, -1]
    telling = busy | (~lumpy[:, None] & (~np.isnan(sold) | _stands_alone(gap, variance)))

    unusual = _unusual(filled(gap), variance, busy, telling)
    limit = 3 * np.sqrt(variance)
    ordinary = filled(gap).clip(-limit, limit) @ MEMORY ** np.arange(WEEKS_BACK)[::-1]
    ordinary *= share * ~lumpy * ratio(noise * rate, noise * rate + np.abs(unusual), 0.0)
    most = _MOST_COVER * rate + np.abs(loaded).sum(axis=1)
    return np.asarray(
        (unusual + ordinary).clip(-most, most) + _after_a_fill(baselines, series, launch, rate)
    )


def _noise(relative_gap: Floats, busy: Flags) -> Floats:
    """From the quiet weeks if there are enough, and without the two largest gaps."""
    quiet = ~busy & ~np.isnan(relative_gap)
    used = np.where(quiet.sum(axis=1, keepdims=True) >= 8, quiet, ~np.isnan(relative_gap))
    squares = np.sort(np.where(used, relative_gap**2, 0), axis=1)[:, :-2]
    count = (used.sum(axis=1) - 2).clip(min=0)
    prior = _USUAL_NOISE**2 * (count < 6)
    return np.asarray(
        1.2
        * np.sqrt((squares.sum(axis=1) + prior) / (count + 1e-9 + (count < 6))).clip(
            min=_LEAST_NOISE
        )
    )


def _stands_alone(gap: Floats, variance: Floats) -> Flags:
    """Large orders week after week are more demand, and not stock."""
    side = np.sign(filled(gap)) * (gap**2 > 2**2 * variance)
    padded = np.pad(side, ((0, 0), (1, 1)))
    return np.asarray((padded[:, :-2] * side <= 0) & (padded[:, 2:] * side <= 0))


def _unusual(gap: Floats, variance: Floats, busy: Flags, telling: Flags) -> Floats:
    """What is left of the gaps that stood out. The weeks of a promotion are judged together."""
    closes = ~busy | ~np.pad(busy[:, 1:], ((0, 0), (0, 1)))
    threshold = np.where(busy, _SDS_IN_A_PROMOTION, _SDS_OTHERWISE) ** 2
    threshold[busy[:, -1], -1] = _SDS_UNDER_WAY**2
    stock, pending, doubt = np.zeros((3, len(gap)))
    for week in range(gap.shape[1]):
        undone = gap[:, week].clip(np.minimum(-stock, 0), np.maximum(-stock, 0))
        pending, doubt = pending + gap[:, week] - undone, doubt + variance[:, week]
        evidence = (pending**2 / (threshold[:, week] * doubt + 1e-12)) ** 3
        stock = (stock + undone) * np.where(busy[:, week], 1, MEMORY)
        stock += pending * evidence / (1 + evidence) * (closes[:, week] & telling[:, week])
        pending, doubt = pending * ~closes[:, week], doubt * ~closes[:, week]
    return np.asarray(stock)


def _after_a_fill(baselines: Baselines, series: Ints, launch: Ints, rate: Floats) -> Floats:
    """A launch's stock is at its usual level once orders have resumed."""
    history = baselines.history
    young = (launch >= len(history.weeks) - LAUNCH_WEEKS) & ~baselines.demand.by_shipments[series]
    waiting = (
        young & (launch >= 0) & ~(history.shipped[series, -2:] > rate[:, None] / 2).all(axis=1)
    )
    stock = np.nansum(history.shipped[series], axis=1)
    stock -= baselines.per_unit[series] * np.nansum(history.sold[series], axis=1)
    return np.asarray(waiting * (stock - _LAUNCH_COVER * rate).clip(0, _MOST_LAUNCH_SURPLUS * rate))


def weeks_of_cover(baselines: Baselines) -> Floats:
    """Each series' stock in weeks of normal sales; NaN without both sales and shipments.

    Only changes in stock can be seen, so the lowest point of the last year is taken as one week.
    """
    history = baselines.history
    series = np.arange(len(history.items))
    rate = baselines.consumer(series, np.full(len(series), history.weeks.stop))
    shipped = history.shipped[:, -YEAR:] / baselines.per_unit[:, None]
    unsold = np.cumsum(history.sold[:, -YEAR:] > 0, axis=1) == 0  # before a launch's first sale
    change = shipped - np.where(unsold, 0, history.sold[:, -YEAR:])
    stock = np.cumsum(filled(change), axis=1)
    known = ~np.isnan(change[:, -QUARTER:]).all(axis=1) & ~baselines.demand.by_shipments
    is_new = baselines.demand.launch >= max(len(history.weeks) - YEAR, 0)
    lowest = stock.min(axis=1).clip(max=0) - _LEAST_COVER * rate * ~is_new
    return np.where(known, ratio(stock[:, -1] - lowest, rate), np.nan)
