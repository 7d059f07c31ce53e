"""Which weeks the data covers: stray dates, missing, partial and doubled weeks, and stops."""

import numpy as np
import pandas as pd

from promotool.domain.planning import EVERY
from promotool.domain.weeks import QUARTER, YEAR, week_label
from promotool.domain.wording import counted
from promotool.history import Label, Stage

from . import stretches
from .findings import Fault, Finding, amount, period, series_name
from .medians import Medians, log_ratio, median
from .units import common_movement
from .weekly import Footprint, Weekly

_OFTEN_MISSING = 0.25
"""A retailer that lacks over this part of its weeks does not report every week."""
_NEARLY_ALL = 0.8
"""A part week must be low, and a doubled week high, for at least this share of the SKUs."""
_PART_WEEK = np.log(0.8)
"""The median SKU must be down by this log ratio, which is over a day's volume."""
_DOUBLED_WEEK = np.log(1.7)
"""The median SKU must be up by this log ratio, which is a doubling less the usual noise."""
_LAST_WEEK_SCORE = 4.0
"""The fall or rise must also exceed so many standard deviations of the SKUs' common movement."""


def strays(weekly: Weekly, rows: pd.DataFrame) -> list[Finding]:
    """Report those of the retailer's rows that the history passes over as stray dates."""
    weeks = range(weekly.first_week, weekly.last_week + 1)
    # Rows before the history's own first week are merely older than it reaches.
    is_early = (rows["week"] < weeks.start) & (weeks.start > weekly.history.weeks.start)
    is_stray = (is_early | (rows["week"] >= weeks.stop)) & rows["units"].notna()
    return [
        weekly.finding(
            Fault.STRAY_WEEK,
            row.sku,
            range(row.week, row.week + 1),
            row.units,
            f"{series_name(weekly.retailer, row.sku)} has {weekly.kind} in {week_label(row.week)}, "
            f"far from the retailer's other weeks ({period(weeks)}). The date may be mistyped.",
        )
        for row in rows[is_stray].itertuples()
    ]


def missing_weeks(weekly: Weekly) -> list[Finding]:
    """Report the last quarter's weeks without sales, at a retailer that reports most weeks."""
    is_missing = np.isnan(weekly.units).all(axis=0) & ~weekly.explained.any(axis=0)
    recent = np.flatnonzero(is_missing & (np.arange(weekly.width) >= weekly.width - QUARTER))
    if not len(recent) or is_missing.mean() > _OFTEN_MISSING:
        return []
    runs = np.split(recent, np.flatnonzero(np.diff(recent) > 1) + 1)
    weeks = weekly.weeks(runs[-1][0], runs[-1][-1])
    others = len(recent) - len(weeks)
    more = f", nor for {counted(others, 'earlier week')} of its last quarter" if others else ""
    message = (
        f"{weekly.retailer} has no sales rows for {period(weeks)}{more}. "
        "They count as unknown, not as zero. Import them if you have them."
    )
    volume = len(recent) * np.median(np.nansum(weekly.units, axis=0)[~is_missing][-YEAR:])
    return [weekly.finding(Fault.MISSING_WEEKS, EVERY, weeks, volume, message)]


def last_week(weekly: Weekly, levels: Medians) -> list[Finding]:
    """Report and blank a last week that is low, or doubled, for nearly every SKU."""
    steps = log_ratio(levels.normal[:, -1], levels.before[:, -1])
    steps = steps[np.isfinite(steps)]
    if len(steps) < min(2, len(weekly.skus)):
        return []
    step, last = float(np.median(steps)), weekly.width - 1
    least = _PART_WEEK if step < 0 else _DOUBLED_WEEK
    if not step / least > 1 or np.mean(steps / least > 0.5) < _NEARLY_ALL:
        return []
    index = Medians.of(common_movement(np.where(levels.normal > 0, levels.normal, np.nan))[None])
    week_before = median(log_ratio(levels.normal[:, -2], levels.before[:, -2]))
    if (
        abs(step) <= _LAST_WEEK_SCORE * index.noise[0, -1]
        or week_before / step > 0.5
        or stretches.recurs(index.normal[0], weekly.first_week, last, last, step)
        or (step > 0 and len(steps) < 2)  # One SKU alone has a peak.
    ):
        return []
    weeks, share = weekly.weeks(last, last), np.exp(step)
    fault, cause = (
        (Fault.PART_WEEK, "It may hold only some of its days.")
        if step < 0
        else (Fault.DOUBLED_WEEK, "It may hold two weeks, or its rows twice.")
    )
    message = (
        f"The last week of {weekly.kind} at {weekly.retailer}, {period(weeks)}, has about "
        f"{share:.0%} of the usual volume. {cause}"
    )
    volume = np.nansum(levels.before[:, -1] * np.isfinite(weekly.units[:, -1])) * abs(1 - share)
    weekly.units[:, -1] = np.nan
    return [weekly.finding(fault, EVERY, weeks, volume, message)]


def stopped(weekly: Weekly, floor: Footprint) -> list[Finding]:
    """Report and blank the series that the history takes to have stopped unexpectedly."""
    history, findings = weekly.history, []
    if weekly.kind == "sales":
        labelled, has_stopped = history.sales_weeks, history.sales_weeks.rhythm.stopped[:, -1]
    else:
        labelled = history.order_weeks
        has_stopped = (history.by_shipments & history.stopped[:, -1]) | history.orders_stopped
    is_meant_to = np.isin(history.stage, (Stage.IN_OUT, Stage.DELISTED, Stage.NOT_LAUNCHED))
    is_unpromoted = labelled.labelled(Label.LOADING, Label.NORMAL)
    for row in np.flatnonzero((has_stopped & ~is_meant_to)[weekly.series]).tolist():
        series, lines = weekly.series[row], floor.lines
        last = int(np.flatnonzero(labelled.units[series] > 0)[-1])
        weeks = range(history.weeks.start + last + 1, weekly.span.stop)
        weekly.units[row, weekly.columns(weeks)] = np.nan
        planned = lines[floor.is_final & (lines["row"] == row) & (lines["last"] >= weekly.width)]
        if not weeks or (len(weeks) > 2 * QUARTER and planned.empty):
            continue
        units, unpromoted = labelled.units[series, : last + 1], is_unpromoted[series, : last + 1]
        normal = units[unpromoted if unpromoted.any() else ~np.isnan(units)]
        usual, sku = float(normal[-2 * QUARTER :].mean()), weekly.skus[row]
        if history.stage[series] != Stage.STOPPED:
            advice = "It is still being ordered, so its sales may come in under another code."
        elif planned.empty:
            advice = "It may be delisted, or go on under another code."
        else:
            advice = f"Yet it is in {planned['promo_id'].iloc[0]}, which is still to come."
        message = (
            f"{series_name(weekly.retailer, sku)} has had no {weekly.kind} since "
            f"{week_label(weeks.start - 1)}, after about {amount(usual)} a week. {advice}"
        )
        volume = usual * min(len(weeks), QUARTER)
        findings.append(weekly.finding(Fault.STOPPED, sku, weeks, volume, message, usual=usual))
    return findings
