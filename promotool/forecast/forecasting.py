"""The forecast: baselines, plus what every promotion does to them."""

from functools import partial

import numpy as np
import pandas as pd

from promotool.domain.planning import PlanningData
from promotool.domain.progress import SILENT, Progress
from promotool.domain.weeks import QUARTER

from . import uplift
from .arrays import Flags, Floats, Ints, frame, ratio, totals
from .baseline.baselines import Baselines
from .cannibalization import Cannibalization, choices
from .explanation import explain
from .inputs.history import History
from .intervals import Intervals, order_scale
from .model import Model
from .results import Forecast
from .shipments.loading import Loading
from .shipments.orders import NOISE
from .shipments.schedule import Schedule
from .warnings import OVER_ORDERED

_REACH = 3 * QUARTER
"""Promotions further than this from a week cannot change it, not even through their neighbours."""
_LEAST_LOADED = 0.02


def forecast(
    model: Model, data: PlanningData, weeks: range, progress: Progress = SILENT
) -> Forecast:
    """Volumes for `data.series` in these weeks, past or future, and each promotion's part."""
    history = History.of(data, progress.part(0, 0.2))
    cannibalization = Cannibalization.of(history, model.pairs)
    baselines = Baselines.of(
        history, model.baseline_rule, cannibalization.past_factors(), progress.part(0.2, 0.7)
    )
    return project(model, baselines, cannibalization, weeks, progress.part(0.7, 1))


def related_skus(model: Model, data: PlanningData, retailer: str, skus: set[str]) -> set[str]:
    """The SKUs whose history a forecast of these SKUs, and of those they cannibalize, needs."""
    pairs = model.pairs
    rows = pairs.applied([retailer], choices(data.pairs))
    links = zip(pairs.source[rows].tolist(), pairs.victim[rows].tolist(), strict=True)
    related = set(skus) | {victim for source, victim in links if source in skus}
    products = data.products
    reference = dict(zip(products["sku"].tolist(), products["reference_sku"].tolist(), strict=True))
    waiting = list(related)
    while waiting:
        lender = reference.get(waiting.pop())
        if isinstance(lender, str) and lender and lender not in related:
            related.add(lender)
            waiting.append(lender)
    return related


def project(
    model: Model,
    baselines: Baselines,
    cannibalization: Cannibalization,
    weeks: range,
    progress: Progress = SILENT,
) -> Forecast:
    history = baselines.history
    near = _near(history, weeks)
    rows = np.flatnonzero(near & (history.planned_series >= 0))
    promoted, warnings = uplift.of_promoted(model, baselines, cannibalization, rows)
    progress(0.4)
    uplifts = promoted + uplift.of_victims(baselines, cannibalization, near)
    schedule = Schedule.of(uplifts, baselines, Loading(model.profiles, history.data.loading))
    progress(0.7)

    windows = schedule.windows
    last = windows.last.copy()
    moved = np.abs(schedule.shipment) > NOISE
    np.maximum.at(last, windows.line[moved], windows.weeks[moved])
    shown = (windows.first < weeks.stop) & (last >= weeks.start)
    cells = np.flatnonzero(shown[windows.line] & (windows.weeks <= last[windows.line]))
    labels = {name: history.label(name) for name in ("retailer", "sku")}
    return Forecast(
        weeks,
        frame(labels | {"basis": baselines.basis()}),
        _volumes(baselines, schedule, model.ranges, weeks),
        _lines(history, schedule, model.ranges, warnings, last, shown),
        _effects(history, schedule, cells),
        partial(explain, model, baselines, cannibalization),
    )


def _near(history: History, weeks: range) -> Flags:
    """The plan's rows that matter to these weeks, a whole promotion at a time."""
    plan = history.plan
    promotion = plan.lines.promotion[plan.line]
    wanted = np.zeros(len(plan.lines.item), bool)
    wanted[promotion[(plan.week >= weeks.start - _REACH) & (plan.week < weeks.stop + _REACH)]] = (
        True
    )
    return wanted[promotion]


def _volumes(
    baselines: Baselines, schedule: Schedule, ranges: Intervals, weeks: range
) -> dict[str, Floats]:
    history, windows = baselines.history, schedule.windows
    series, week = np.arange(len(history.items))[:, None], np.arange(weeks.start, weeks.stop)
    inside = (
        windows.counts[windows.line] & (windows.weeks >= weeks.start) & (windows.weeks < weeks.stop)
    )
    slot = (windows.series[windows.line] * len(weeks) + windows.weeks - weeks.start)[inside]

    def total(baseline: Floats, effect: Floats) -> Floats:
        added = totals(slot, effect[inside], baseline.size).reshape(baseline.shape)
        return (baseline + added).clip(min=0)

    consumer_baseline = baselines.consumer(series, week)
    shipment_baseline = baselines.shipment(series, week)
    consumer = total(consumer_baseline, schedule.consumer)
    shipment = total(shipment_baseline, schedule.shipment)
    scale = order_scale(shipment, shipment_baseline)
    consumer_low, consumer_high = np.where(
        history.promoted(weeks) > 0,
        ranges.promoted.around(consumer, consumer),
        ranges.normal.around(consumer, consumer),
    )
    shipment_low, shipment_high = np.where(
        shipment != shipment_baseline,
        ranges.loading.around(shipment, scale),
        ranges.normal_orders.around(shipment, scale),
    )
    return {
        "consumer_baseline": consumer_baseline,
        "consumer": consumer,
        "consumer_low": consumer_low,
        "consumer_high": consumer_high,
        "shipment_baseline": shipment_baseline,
        "shipment": shipment,
        "shipment_low": shipment_low,
        "shipment_high": shipment_high,
        "dp": total(shipment_baseline, schedule.dp),
        "sold": history.actual(history.sold, series, week),
        "shipped": history.actual(history.shipped, series, week),
    }


def _lines(
    history: History,
    schedule: Schedule,
    ranges: Intervals,
    warnings: list[tuple[Ints, str]],
    last: Ints,
    shown: Flags,
) -> pd.DataFrame:
    windows, uplifts, count = schedule.windows, schedule.uplifts, len(last)
    by_line = partial(totals, schedule.line, owners=count)
    baseline, consumer = by_line(uplifts.baseline), by_line(uplifts.volume)
    as_promoted, as_victim = (
        s.around(consumer, consumer) for s in (ranges.promoted, ranges.normal)
    )
    low, high = np.where(windows.promoted, as_promoted, as_victim)
    loading_from, loading_to = _loading_weeks(schedule, last)
    flags = np.empty(count, object)
    flags.fill(())
    for rows, text in [
        *warnings,
        (np.flatnonzero(schedule.over_ordered[schedule.line]), OVER_ORDERED),
    ]:
        for line in set(schedule.line[rows].tolist()):
            flags[line] += (text,)
    columns = {
        "promo_id": windows.promo_id,
        "retailer": history.label("retailer")[windows.series],
        "sku": history.label("sku")[windows.series],
        "counts": windows.counts,
        "promoted": windows.promoted,
        "week": windows.week,
        "first_week": windows.first,
        "last_week": last,
        "loading_from": loading_from,
        "loading_to": loading_to,
        "consumer_baseline": baseline,
        "consumer": consumer,
        "consumer_low": low,
        "consumer_high": high,
        "sold": by_line(uplifts.sold),
        "in_out": by_line(uplifts.in_out) > 0,
        "lift_factor": ratio(consumer, baseline),
        "baseline": schedule.baseline[windows.cell(np.arange(count), windows.week)],
        "incremental": totals(windows.line, schedule.shipment, count),
        "dp_incremental": totals(windows.line, schedule.dp, count),
        "profile": np.array([p.description for p in schedule.profiles], object)[schedule.profile],
        "flags": flags,
    }
    return frame({name: values[shown] for name, values in columns.items()})


def _loading_weeks(schedule: Schedule, last: Ints) -> tuple[Ints, Ints]:
    """Each line's first and last week with a real part of its effect. The dip after is none."""
    windows, count = schedule.windows, len(last)
    whole = totals(windows.line, schedule.dp, count)[windows.line]
    size = np.abs(whole)
    loading = (size > NOISE) & (schedule.dp * np.sign(whole) >= _LEAST_LOADED * size)
    loads = totals(windows.line, loading, count) > 0
    first, last = np.where(loads, last, windows.week), np.where(loads, windows.first, windows.week)
    np.minimum.at(first, windows.line[loading], windows.weeks[loading])
    np.maximum.at(last, windows.line[loading], windows.weeks[loading])
    return first, last


def _effects(history: History, schedule: Schedule, cells: Ints) -> pd.DataFrame:
    windows = schedule.windows
    line = windows.line[cells]
    return frame(
        {
            "promo_id": windows.promo_id[line],
            "retailer": history.label("retailer")[windows.series[line]],
            "sku": history.label("sku")[windows.series[line]],
            "week": windows.weeks[cells],
            "counts": windows.counts[line],
            "baseline": schedule.baseline[cells],
            "consumer": schedule.consumer[cells],
            "shipment": schedule.shipment[cells],
            "dp": schedule.dp[cells],
            "edited": schedule.edited[cells],
        }
    )
