"""Which weeks the data covers: stray dates, missing and partial weeks, and series that stop."""

import numpy as np
import pandas as pd

from promotool.domain.planning import EVERY
from promotool.domain.weeks import QUARTER, YEAR, week_label
from promotool.domain.wording import counted

from . import stretches
from .findings import Fault, Finding, amount, period, series_name
from .levels import Levels, log_ratio, median
from .units import common_movement
from .weekly import Footprint, Mask, Weekly

_SHORTEST_SILENCE = 4
_PART_WEEK = np.log(0.8)
_PART_WEEK_SCORE = 4.0


def without_strays(
    history: str, retailer: str, rows: pd.DataFrame
) -> tuple[pd.DataFrame, list[Finding]]:
    """The rows up to the last week that they broadly cover, and those that lie far outside."""
    weeks, counts = np.unique(rows["week"].to_numpy(), return_counts=True)
    if len(weeks) < QUARTER:
        return rows, []
    gaps = np.diff(weeks)
    breaks = np.flatnonzero(gaps > max(_SHORTEST_SILENCE, 3 * np.quantile(gaps, 0.9))) + 1
    few = max(1, np.median(counts) / 3)
    groups = np.split(np.arange(len(weeks)), breaks)
    solid = [group for group in groups if len(group) > 2 or counts[group].max() > few] or groups
    begin, end = solid[0][0], solid[-1][-1]
    is_stray = ~rows["week"].between(weeks[begin], weeks[end])
    findings = [
        Finding(
            Fault.STRAY_WEEK,
            history,
            retailer,
            row.sku,
            range(row.week, row.week + 1),
            abs(row.units),
            f"{series_name(retailer, row.sku)} has {history} in {week_label(row.week)}, far from "
            f"the retailer's other weeks ({period(range(weeks[begin], weeks[end] + 1))}). "
            "The date may be mistyped.",
        )
        for row in rows[is_stray].itertuples()
    ]
    while end > begin and counts[end] < np.median(counts[max(end - QUARTER, 0) : end]) / 3:
        end -= 1
    return rows[rows["week"].between(weeks[begin], weeks[end])], findings


def missing_weeks(weekly: Weekly) -> list[Finding]:
    """Of the last quarter's sales, where a retailer otherwise reports every week."""
    is_missing = np.isnan(weekly.units).all(axis=0) & ~weekly.excluded.any(axis=0)
    recent = np.flatnonzero(is_missing & (np.arange(weekly.width) >= weekly.width - QUARTER))
    if not len(recent) or is_missing.mean() > 0.25:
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


def part_week(weekly: Weekly, levels: Levels) -> list[Finding]:
    """The last week is low for nearly every SKU, and the week before it was not."""
    steps = log_ratio(levels.normal[:, -1], levels.before[:, -1])
    steps = steps[np.isfinite(steps)]
    if len(steps) < min(2, len(weekly.skus)) or np.mean(steps < _PART_WEEK / 2) < 0.8:
        return []
    index = Levels.of(common_movement(np.where(levels.normal > 0, levels.normal, np.nan))[None])
    step, last = float(np.median(steps)), weekly.width - 1
    week_before = median(log_ratio(levels.normal[:, -2], levels.before[:, -2]))
    if (
        not step < min(_PART_WEEK, -_PART_WEEK_SCORE * index.noise[0, -1])
        or week_before < step / 2
        or stretches.recurs(index.normal[0], weekly.first_week, last, last, step)
    ):
        return []
    weeks, share = weekly.weeks(last, last), np.exp(step)
    message = (
        f"The last week of {weekly.history} at {weekly.retailer}, {period(weeks)}, has about "
        f"{share:.0%} of the usual volume. It may hold only some of its days."
    )
    volume = np.nansum(levels.before[:, -1] * np.isfinite(weekly.units[:, -1])) * (1 - share)
    weekly.units[:, -1] = np.nan
    return [weekly.finding(Fault.PART_WEEK, EVERY, weeks, volume, message)]


def stopped(weekly: Weekly, floor: Footprint, promoted: Mask) -> list[Finding]:
    """Series that lately fell silent for far longer than their rhythm explains."""
    moves = weekly.units > 0
    reported = np.flatnonzero(moves.any(axis=0))
    findings = []
    for row in np.flatnonzero(~moves[:, -_SHORTEST_SILENCE:].any(axis=1)):
        active = np.flatnonzero(moves[row, reported])
        # An in-out article sells around its promotions alone, and is meant to stop.
        if np.sum(moves[row] & ~promoted[row]) < QUARTER:
            continue
        last = reported[active[-1]]
        silence = np.sum(~weekly.excluded[row, reported[active[-1] + 1 :]])
        if silence < max(_SHORTEST_SILENCE, 3 * np.quantile(np.diff(active[-YEAR:]), 0.95)):
            continue
        lines = floor.lines
        planned = lines[floor.is_final & (lines["row"] == row) & (lines["last"] >= weekly.width)]
        if silence > 2 * QUARTER and planned.empty:
            continue
        # Zeros that have only begun are as likely a stock-out, and are reported as one.
        has_zeros = weekly.history == "sales" and np.isfinite(weekly.units[row, -1])
        if has_zeros and silence <= 2 * _SHORTEST_SILENCE:
            continue
        unpromoted = np.where(promoted[row], np.nan, weekly.units[row])[: last + 1]
        usual = float(unpromoted[np.isfinite(unpromoted)][-2 * QUARTER :].mean())
        if silence * usual < weekly.bought_forward(int(row), last + 1, usual):
            continue
        sku, weeks = weekly.skus[row], weekly.weeks(last + 1, weekly.width - 1)
        message = (
            f"{series_name(weekly.retailer, sku)} has had no {weekly.history} since "
            f"{week_label(weeks.start - 1)}, after about {amount(usual)} a week. "
            + (
                "It may be delisted, or go on under another code."
                if planned.empty
                else f"Yet it is in {planned['promo_id'].iloc[0]}, which is still to come."
            )
        )
        volume = usual * min(silence, QUARTER)
        findings.append(weekly.finding(Fault.STOPPED, sku, weeks, volume, message, usual=usual))
        weekly.units[row, last + 1 :] = np.nan
    return findings
