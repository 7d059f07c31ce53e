"""Warnings on a coming line that new actuals and orders give rise to, whoever has reviewed it."""

import numpy as np

from promotool.domain.arrays import Flags, Ints, SparseTable, table_rows, totals, week_keys
from promotool.domain.planning import SERIES
from promotool.domain.weeks import first_days, week_label
from promotool.history import Stage

from ..baseline.baselines import Baselines
from ..shipments.schedule import Schedule

CONTRADICTED = "The actuals contradict your edit."
UNLISTED = "This SKU is not listed here on all of these days, and sells nothing on the others."
EDITED_UNLISTED = "Your edit still ships this SKU after its listing ends."

_FAR_OFF = 0.25
"""Actuals contradict an edit when they differ from it by this part of the week's volume."""
_LONG_LATE = 6
"""In weeks. Figures that are this late get a warning on every coming promotion of the series."""


def alerts(baselines: Baselines, schedule: Schedule) -> list[tuple[Ints, str]]:
    """Return each alert with the lines that it is for."""
    history, windows = baselines.history, schedule.windows
    is_open = windows.promoted & (windows.last >= history.weeks.stop)
    state, since = history.stage[windows.series], history.since[windows.series]
    unlisted = history.plan.unlisted[schedule.uplifts.row]
    has_ended = first_days(windows.weeks) > history.listed_to[windows.series[windows.line]]
    typed_after_end = schedule.edited & (schedule.dp > 0) & has_ended
    typed_after_end &= windows.weeks >= history.weeks.stop
    reasons = {
        UNLISTED: is_open & (totals(schedule.line, unlisted, len(is_open)) > 0),
        EDITED_UNLISTED: totals(windows.line, typed_after_end, len(is_open)) > 0,
        CONTRADICTED: _contradicted(baselines, schedule),
        "This SKU has stopped here. If it is not coming back, take it out of the promotion.": (
            is_open & (state == Stage.STOPPED)
        ),
        "Only first orders are known, so its baseline is unknown.": (
            is_open & (state == Stage.LAUNCHING) & baselines.is_unknown[windows.series]
        ),
    }
    # A few missing weeks matter only to a promotion that may have been loaded in them.
    behind = history.weeks[-1] - since
    matters = (behind >= _LONG_LATE) | (windows.first < history.weeks.stop)
    late = is_open & (state == Stage.LATE) & matters
    for week in np.unique(since[late]).tolist():
        reasons[f"No figures have come in after {week_label(week)}."] = late & (since == week)
    found = [(np.flatnonzero(applies), text) for text, applies in reasons.items() if applies.any()]
    return found + _stray_orders(baselines, schedule, is_open)


def _contradicted(baselines: Baselines, schedule: Schedule) -> Flags:
    """Mark the lines with an edit that the week's shipments or the stock correction contradict."""
    history, windows = baselines.history, schedule.windows
    cells = np.flatnonzero(schedule.edited)
    correction, effect = schedule.correction[cells], schedule.shipment[cells]
    model = schedule.baseline[cells] + correction + effect
    typed = model - effect + schedule.dp[cells]
    series, week = windows.series[windows.line], windows.weeks
    slots = SparseTable.of(week_keys(series, week), schedule.dp * windows.counts[windows.line])
    others = slots.at(week_keys(series[cells], week[cells])) - schedule.dp[cells]
    shipped = history.actual(history.shipped, series[cells], week[cells]) - others
    size = _FAR_OFF * np.maximum(typed, model - correction)
    overtaken = (np.abs(correction) > size) & ((typed - model) * correction < -(size**2))
    wrong = np.where(np.isnan(shipped), overtaken, np.abs(shipped - typed) > size)
    return (totals(windows.line[cells], wrong, len(windows.series)) > 0) & windows.counts


def _stray_orders(
    baselines: Baselines, schedule: Schedule, is_open: Flags
) -> list[tuple[Ints, str]]:
    """Warn of each order that fits no promotion, on the line that it names or else the nearest."""
    history, windows, orders = baselines.history, schedule.windows, schedule.stray_orders
    found = []
    for retailer, sku, week, named in table_rows(orders, *SERIES, "week", "promo_id"):
        (series,) = history.series_of(history.catalogue.items([retailer], [sku]))
        lines = np.flatnonzero(is_open & (windows.series == series))
        nearest = np.lexsort((np.abs(windows.week[lines] - week), windows.promo_id[lines] != named))
        text = f"The announced order for {week_label(week)} fits no promotion, and is not counted."
        found.append((lines[nearest[:1]], text))
    return found
