"""The retailer's stock: the correction that recent gaps make to coming orders, and the cover."""

from dataclasses import dataclass

import numpy as np

from promotool.domain.arrays import Flags, Floats, Ints, SparseTable, filled, ratio, week_keys
from promotool.domain.weeks import QUARTER, YEAR
from promotool.history import Label

from ..baseline.baselines import Baselines
from .direct.blend import DirectPart
from .gaps import WEEKS_BACK, GapResponse, Gaps, carried, within_orders, worked_off
from .windows import Windows

_NEGLIGIBLE = 0.02
"""A correction under this part of the week's baseline is left out, since it would only be noise."""
_LEAST_COVER = 1.0
"""In weeks of sales: the stock that a retailer is taken to have had at its lowest point."""


@dataclass(frozen=True)
class StockCorrection:
    surplus: Floats
    """What each series' coming orders are expected to work off; negative for a shortage."""
    weekly: SparseTable
    """The correction, by `week_keys` of series and week."""

    @classmethod
    def of(
        cls,
        response: GapResponse,
        baselines: Baselines,
        direct: DirectPart,
        windows: Windows,
        effects: tuple[Floats, Floats],
        announced: Flags,
    ) -> "StockCorrection":
        """`effects` are each cell's on shipments and on sales. `announced` cells get no change."""
        history, counts = baselines.history, windows.counts[windows.line]
        keys = week_keys(windows.series[windows.line], windows.weeks)
        loaded, bought, fixed = SparseTable.of_columns(
            keys[counts], np.array([*effects, announced])[:, counts]
        )
        series = np.flatnonzero(history.shipments.present >= 0)[:, None]
        now = history.weeks.start + history.shipments.present[series] + 1
        past, coming = now + np.arange(-WEEKS_BACK, 0), now + np.arange(QUARTER)
        volumes = actuals(baselines, series, past) | {
            "shipment_baseline": baselines.shipment(series, past),
            "consumer_baseline": baselines.consumer(series, past),
        }
        volumes["shipment"] = volumes["shipment_baseline"] + loaded.at(week_keys(series, past))
        volumes["consumer"] = volumes["consumer_baseline"] + bought.at(week_keys(series, past))
        slots = week_keys(series, coming)
        is_under_way = (loaded.at(slots[:, 0]) > 0) | (bought.at(slots[:, 0]) > 0)
        past_gaps = Gaps.of(volumes, baselines.per_unit[series[:, 0]], is_under_way)
        certain, ordinary = past_gaps.split(response.caution)
        shares = response.of(history.label("retailer")[series[:, 0]])
        gaps = carried(ordinary, response.memory)
        usual = baselines.shipment(series, coming) * direct.factor(series, coming)
        orders = np.where(fixed.at(slots) > 0, 0.0, usual + loaded.at(slots))
        changes = within_orders(worked_off(certain) - gaps[:, None] * shares, orders)
        changes[np.abs(changes) < _NEGLIGIBLE * usual] = 0
        surplus = np.zeros(len(history.items))
        surplus[series[:, 0]] = certain + gaps * shares.clip(min=0).sum(axis=1)
        return cls(surplus, SparseTable(slots.ravel(), changes.ravel()))

    def at(self, series: Ints, week: Ints) -> Floats:
        return self.weekly.at(week_keys(series, week))


def actuals(baselines: Baselines, series: Ints, weeks: Ints) -> dict[str, Floats]:
    """Return what was `shipped`, but for pipeline fills, and `sold`, where sales are reported."""
    history = baselines.history
    shipped = history.order_weeks.without(Label.FILL)
    sold = np.where(history.by_shipments[:, None], np.nan, history.sold)
    return {
        "shipped": history.actual(shipped, series, weeks),
        "sold": history.actual(sold, series, weeks),
    }


def weeks_of_cover(baselines: Baselines) -> Floats:
    """Return each series' stock in weeks of normal sales; NaN without both sales and shipments.

    Only changes in stock can be seen, so the lowest point of the last year is taken as one week.
    """
    history = baselines.history
    series = np.arange(len(history.items))
    rate = baselines.consumer(series, np.full(len(series), history.weeks.stop))
    shipped = history.shipped[:, -YEAR:] / baselines.per_unit[:, None]
    unsold = np.cumsum(history.sold[:, -YEAR:] > 0, axis=1) == 0  # before a launch's first sale
    change = shipped - np.where(unsold, 0, history.sold[:, -YEAR:])
    stock = np.cumsum(filled(change), axis=1)
    known = ~np.isnan(change[:, -QUARTER:]).all(axis=1) & ~history.by_shipments
    is_new = history.demand_weeks.launch >= max(len(history.weeks) - YEAR, 0)
    lowest = stock.min(axis=1).clip(max=0) - _LEAST_COVER * rate * ~is_new
    return np.where(known, ratio(stock[:, -1] - lowest, rate), np.nan)
