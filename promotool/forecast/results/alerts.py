"""Flags on a coming line that new actuals and orders give rise to, whoever has reviewed it."""

from collections.abc import Iterator

import numpy as np

from promotool.domain.arrays import Flags, Floats, SparseTable, table_rows, totals, week_keys
from promotool.domain.flags import Flag
from promotool.domain.planning import SERIES
from promotool.domain.weeks import first_days, week_label
from promotool.history import Stage

from ..baseline.baselines import Baselines
from ..shipments.schedule import Schedule

CONTRADICTED = "The actuals contradict your edit."
UNLISTED = "This SKU is not listed here on all of these days, and sells nothing on the others."
EDITED_UNLISTED = "Your edit still ships this SKU after its listing ends."
STOPPED = "This SKU has stopped here. If it is not coming back, take it out of the promotion."
LAUNCHING = "Only first orders are known, so its baseline is unknown."
LATE = "No figures have come in lately."
STRAY_ORDER = "An announced order fits no promotion, and is not counted."

_FAR_OFF = 0.25
"""Actuals contradict an edit when they differ from it by this part of the week's volume."""
_LONG_LATE = 6
"""In weeks. Figures that are this late get a warning on every coming promotion of the series."""

OnLine = tuple[int, Flag]
"""The number of a line, and a flag on it."""


def alerts(baselines: Baselines, schedule: Schedule, shipped: Floats) -> list[OnLine]:
    """Return every alert. `shipped` holds the actual shipments in the week of each cell."""
    windows = schedule.windows
    is_open = windows.promoted & (windows.last >= baselines.history.weeks.stop)
    found = (
        *_unlisted(baselines, schedule, is_open),
        *_contradicted(schedule, shipped),
        *_unusual_stages(baselines, schedule, is_open),
        *_stray_orders(baselines, schedule, is_open),
    )
    return [(line, flag._replace(outlasts_done=True)) for line, flag in found]


def _unlisted(baselines: Baselines, schedule: Schedule, is_open: Flags) -> Iterator[OnLine]:
    history, windows, uplifts = baselines.history, schedule.windows, schedule.uplifts
    volume = totals(schedule.line, uplifts.volume, len(is_open))
    rows = np.flatnonzero(history.plan.unlisted[uplifts.row] & is_open[schedule.line])
    lines, first = np.unique(schedule.line[rows], return_index=True)
    weeks = history.plan.week[uplifts.row[rows[first]]]
    for line, week in zip(lines.tolist(), weeks.tolist(), strict=True):
        yield line, Flag(UNLISTED, week, volume[line], f"{volume[line]:,.0f} forecast in all")

    has_ended = first_days(windows.weeks) > history.listed_to[windows.series[windows.line]]
    still_ships = schedule.edited & (schedule.dp > 0) & (windows.weeks >= history.weeks.stop)
    typed = _typed(schedule)
    for cell in np.flatnonzero(still_ships & has_ended):
        week, detail = int(windows.weeks[cell]), f"{typed[cell]:,.0f} typed"
        yield int(windows.line[cell]), Flag(EDITED_UNLISTED, week, typed[cell], detail)


def _typed(schedule: Schedule) -> Floats:
    """Return each cell's DP figure, which in an edited cell is what was typed."""
    return schedule.baseline + schedule.correction + schedule.dp


def _contradicted(schedule: Schedule, shipped: Floats) -> Iterator[OnLine]:
    """Flag the edits that the week's shipments or the stock correction contradict."""
    windows = schedule.windows
    series, counts = windows.series[windows.line], windows.counts[windows.line]
    cells, slots = np.flatnonzero(schedule.edited & counts), week_keys(series, windows.weeks)
    correction, typed = schedule.correction[cells], _typed(schedule)[cells]
    model = schedule.baseline[cells] + correction + schedule.shipment[cells]
    others = SparseTable.of(slots, schedule.dp * counts).at(slots[cells]) - schedule.dp[cells]
    actual = shipped[cells]
    size = _FAR_OFF * np.maximum(typed, model - correction)
    overtaken = (np.abs(correction) > size) & ((typed - model) * correction < -(size**2))
    is_known = ~np.isnan(actual)
    for n in np.flatnonzero(np.where(is_known, np.abs(actual - others - typed) > size, overtaken)):
        figure = actual[n] if is_known[n] else model[n]
        found = f"{figure:,.0f} shipped" if is_known[n] else f"recent orders point to {figure:,.0f}"
        week, detail = int(windows.weeks[cells[n]]), f"{typed[n]:,.0f} typed, {found}"
        yield int(windows.line[cells[n]]), Flag(CONTRADICTED, week, typed[n] - figure, detail)


def _unusual_stages(baselines: Baselines, schedule: Schedule, is_open: Flags) -> Iterator[OnLine]:
    """Flag the lines whose series has stopped, has only just begun, or is reported late."""
    history, windows = baselines.history, schedule.windows
    state, since = history.stage[windows.series], history.since[windows.series]
    volume = totals(schedule.line, schedule.uplifts.volume, len(is_open))
    # A few missing weeks matter only to a promotion that may have been loaded in them.
    matters = (history.weeks[-1] - since >= _LONG_LATE) | (windows.first < history.weeks.stop)
    is_unknown = baselines.is_unknown[windows.series]
    stages = {
        STOPPED: (state == Stage.STOPPED, "nothing since then"),
        LAUNCHING: ((state == Stage.LAUNCHING) & is_unknown, "launched"),
        LATE: ((state == Stage.LATE) & matters, "its last figures"),
    }
    for problem, (applies, what_then) in stages.items():
        for line in np.flatnonzero(applies & is_open).tolist():
            detail = (
                f"{what_then}; {volume[line]:,.0f} forecast in {week_label(windows.week[line])}"
            )
            yield line, Flag(problem, int(since[line]), volume[line], detail)


def _stray_orders(baselines: Baselines, schedule: Schedule, is_open: Flags) -> Iterator[OnLine]:
    """Flag each order that fits no promotion, on the line that it names or else the nearest."""
    history, windows, orders = baselines.history, schedule.windows, schedule.stray_orders
    for retailer, sku, week, units, named in table_rows(
        orders, *SERIES, "week", "units", "promo_id"
    ):
        (series,) = history.series_of(history.catalogue.items([retailer], [sku]))
        lines = np.flatnonzero(is_open & (windows.series == series))
        nearest = np.lexsort((np.abs(windows.week[lines] - week), windows.promo_id[lines] != named))
        for line in lines[nearest[:1]].tolist():
            yield line, Flag(STRAY_ORDER, week, units, f"{units:,.0f} announced")
