"""Lays the totals that the planner typed over a forecast, by the rule in `domain.overrides`."""

from promotool.domain.arrays import Floats, week_keys
from promotool.domain.overrides import listed_weeks, overridden
from promotool.history import History

from ..shipments.schedule import Schedule


def with_overrides(dp: Floats, history: History, schedule: Schedule, weeks: range) -> Floats:
    """Return `dp`, which is series by weeks, with the planner's typed totals laid over it."""
    table, windows = history.data.overrides, schedule.windows
    if table.empty or not len(dp):
        return dp
    series, week = history.series_in(table), table["week"].to_numpy()
    first, last = listed_weeks(history.listed_from, history.listed_to)
    counts = (series >= 0) & (week >= first[series]) & (week <= last[series])
    series, week = series[counts], week[counts]
    own = (windows.counts & windows.promoted)[windows.line]
    line = windows.line[own]
    cells = week_keys(windows.series[line], windows.weeks[own])
    promoted = cells, windows.promo_id[line], schedule.dp[own]
    typed = overridden(table[counts], week_keys(series, week), promoted)
    result, inside = dp.copy(), (week >= weeks.start) & (week < weeks.stop)
    result[series[inside], week[inside] - weeks.start] = typed[inside]
    return result
