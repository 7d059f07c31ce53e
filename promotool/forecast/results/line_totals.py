"""Each line's totals and weekly effects, as the frames of a `Forecast`."""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from promotool.domain.arrays import Flags, Floats, Ints, Texts, frame, ratio, totals
from promotool.domain.flags import Flag
from promotool.domain.planning import SERIES
from promotool.history import History

from ..baseline.baselines import Baselines
from ..errors.intervals import Intervals
from ..lift.warnings import OVER_ORDERED
from ..shipments.orders import NOISE
from ..shipments.schedule import Schedule
from .actuals import known_shipments, latest_effects
from .alerts import OnLine, alerts

_LEAST_LOADED = 0.02
"""A week counts as one of loading from this part of the line's whole effect on shipments."""


def line_totals(
    baselines: Baselines,
    schedule: Schedule,
    ranges: Intervals,
    warnings: list[tuple[Ints, str]],
    last: Ints,
    shown: Flags,
) -> pd.DataFrame:
    """Return `Forecast.lines` for the `shown` lines, whose windows end in the weeks `last`."""
    history = baselines.history
    windows, uplifts, count = schedule.windows, schedule.uplifts, len(last)
    by_line = partial(totals, schedule.line, owners=count)
    baseline, consumer = by_line(uplifts.baseline), by_line(uplifts.volume)
    low, high = ranges.around_sales(consumer, windows.promoted)
    loading_from, loading_to = _loading_weeks(schedule, last)
    shipped = _shipped(history, schedule)
    news = alerts(baselines, schedule, shipped)
    flags = [*news, *_warnings(schedule, warnings, consumer)]
    profiles = np.array([profile.description for profile in schedule.profiles], object)
    columns = {
        "promo_id": windows.promo_id,
        **{name: history.label(name)[windows.series] for name in SERIES},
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
        **{name: by_line(values) for name, values in uplifts.net_columns().items()},
        "in_out": by_line(uplifts.lacks_baseline) > 0,
        "lift_factor": ratio(consumer, baseline),
        "baseline": schedule.baseline[windows.cell(np.arange(count), windows.week)],
        "incremental": totals(windows.line, schedule.shipment, count),
        "dp_incremental": totals(windows.line, schedule.dp, count),
        "latest_incremental": totals(windows.line, latest_effects(schedule, shipped), count),
        "profile": np.where(schedule.dated, "The agreed loading dates", profiles[schedule.profile]),
        "flags": _by_line(_problems(flags), count),
        "alerts": _by_line(_problems(news), count),
        "details": _by_line(flags, count),
    }
    return frame({name: values[shown] for name, values in columns.items()})


def _shipped(history: History, schedule: Schedule) -> Floats:
    """Return the actual shipments in the week of each cell, with NaN where they are unknown."""
    windows = schedule.windows
    return history.actual(known_shipments(history), windows.series[windows.line], windows.weeks)


def _warnings(
    schedule: Schedule, by_week: list[tuple[Ints, str]], consumer: Floats
) -> Iterator[OnLine]:
    """Flag each line that the model warns of, with the consumer volume that is in doubt."""
    by_line = [(np.unique(schedule.line[rows]), problem) for rows, problem in by_week]
    for lines, problem in [*by_line, (np.flatnonzero(schedule.over_ordered), OVER_ORDERED)]:
        for line in lines.tolist():
            week, volume = int(schedule.windows.week[line]), consumer[line]
            yield line, Flag(problem, week, volume, f"{volume:,.0f} forecast")


def _problems(flags: list[OnLine]) -> Iterable[tuple[int, str]]:
    return dict.fromkeys((line, flag.problem) for line, flag in flags)


def _by_line(entries: Iterable[tuple[int, object]], count: int) -> Texts:
    """Return a tuple of entries for each line."""
    found = np.empty(count, object)
    found.fill(())
    for line, entry in entries:
        found[line] += (entry,)
    return found


def _loading_weeks(schedule: Schedule, last: Ints) -> tuple[Ints, Ints]:
    """Return each line's first and last week of loading. The dip after it is no loading."""
    windows, count = schedule.windows, len(last)
    whole = totals(windows.line, schedule.dp, count)[windows.line]
    size = np.abs(whole)
    loading = (size > NOISE) & (schedule.dp * np.sign(whole) >= _LEAST_LOADED * size)
    loads = totals(windows.line, loading, count) > 0
    first, last = np.where(loads, last, windows.week), np.where(loads, windows.first, windows.week)
    np.minimum.at(first, windows.line[loading], windows.weeks[loading])
    np.maximum.at(last, windows.line[loading], windows.weeks[loading])
    return first, last


def line_effects(history: History, schedule: Schedule, cells: Ints) -> pd.DataFrame:
    windows = schedule.windows
    line = windows.line[cells]
    return frame(
        {
            "promo_id": windows.promo_id[line],
            **{name: history.label(name)[windows.series[line]] for name in SERIES},
            "week": windows.weeks[cells],
            "counts": windows.counts[line],
            "promoted": windows.promoted[line],
            "baseline": schedule.baseline[cells],
            "consumer": schedule.consumer[cells],
            "shipment": schedule.shipment[cells],
            "dp": schedule.dp[cells],
            "latest": latest_effects(schedule, _shipped(history, schedule))[cells],
            "edited": schedule.edited[cells],
            "stock_correction": schedule.correction[cells],
        }
    )
