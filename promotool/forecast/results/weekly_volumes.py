"""Each series' weeks: its baselines, plus every promotion that counts, with their ranges."""

import numpy as np

from promotool.domain.arrays import Floats, filled, totals

from ..baseline.baselines import Baselines
from ..errors.intervals import Intervals
from ..errors.total_ranges import order_scale
from ..shipments.orders import NOISE
from ..shipments.schedule import Schedule
from .actuals import known_shipments
from .overrides import with_overrides


def weekly_volumes(
    baselines: Baselines, schedule: Schedule, ranges: Intervals, weeks: range
) -> dict[str, Floats]:
    history, windows = baselines.history, schedule.windows
    series, week = history.all_series, np.arange(weeks.start, weeks.stop)
    inside = (windows.weeks >= weeks.start) & (windows.weeks < weeks.stop)
    inside &= windows.counts[windows.line]
    slot = (windows.series[windows.line] * len(weeks) + windows.weeks - weeks.start)[inside]

    def total(baseline: Floats, effect: Floats) -> Floats:
        added = totals(slot, effect[inside], baseline.size).reshape(baseline.shape)
        return (baseline + added).clip(min=0)

    consumer_baseline = baselines.consumer(series, week)
    direct_factor = schedule.direct.factor(series, week)
    shipment_baseline = baselines.shipment(series, week) * direct_factor
    plain_consumer, plain_shipment = consumer_baseline, shipment_baseline
    if len(history.adjustments.row):
        plain_consumer = baselines.consumer(series, week, adjusted=False)
        plain_shipment = baselines.shipment(series, week, adjusted=False) * direct_factor
    consumer = total(consumer_baseline, schedule.consumer)
    correction = schedule.stock.at(series, week)
    shipment = total(shipment_baseline + correction, schedule.shipment)
    scale = order_scale(shipment, shipment_baseline)
    consumer_low, consumer_high = ranges.around_sales(consumer, history.promoted(weeks) > 0)
    is_loading = np.abs(shipment - shipment_baseline - correction) > NOISE
    shipment_low, shipment_high = np.select(
        [history.order_weeks.rhythm.intermittent[:, -1:], is_loading],
        [ranges.lumpy_orders.around(shipment, scale), ranges.loading.around(shipment, scale)],
        ranges.normal_orders.around(shipment, scale),
    )
    edited = total(shipment_baseline + correction, schedule.dp)
    dp = with_overrides(edited, history, schedule, weeks)
    actual = history.actual(known_shipments(history), series, week)
    return {
        "shipment": shipment,
        "shipment_baseline": shipment_baseline,
        "stock_correction": correction,
        "consumer_baseline": consumer_baseline,
        "adjustment": shipment_baseline - plain_shipment,
        "consumer_adjustment": consumer_baseline - plain_consumer,
        "taken": shipment_baseline * (1 / baselines.left_by_sisters(series, week) - 1),
        "consumer": consumer,
        "consumer_low": consumer_low,
        "consumer_high": consumer_high,
        "shipment_low": shipment_low,
        "shipment_high": shipment_high,
        "dp": dp,
        "override": dp - edited,
        "actual": actual,
        "latest": filled(actual, dp),
        "sold": history.actual(history.sales.units, series, week),
        "shipped": history.actual(history.shipments.units, series, week),
    }
