"""The state of each series at the present: what its rows, and their absence, add up to."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from promotool.domain.arrays import Flags, Floats, Ints, Texts, filled
from promotool.domain.weeks import QUARTER, first_days
from promotool.history import History
from promotool.history.running import last_where

from .demand import Demand
from .launches import LAUNCH_WEEKS, OWN_BASELINE_WEEKS

_LATE_FROM = 2
_RUN_DOWN_WEEKS = 4
"""Orders have ended, and are not just waiting, once stock has fallen by so many weeks of sales."""


class State(StrEnum):
    NOT_LAUNCHED = "not launched"
    LAUNCHING = "launching"
    REGULAR = "regular"
    INTERMITTENT = "intermittent"
    IN_OUT = "in-out"
    STOPPED = "stopped"
    LATE = "late"
    DELISTED = "delisted"


@dataclass(frozen=True)
class States:
    """By series."""

    state: Texts
    since: Ints
    """The week of the launch; for a series that has stopped or is late, its last with a figure."""
    orders_stopped: Flags
    """Shoppers still buy it, but the retailer is selling off its stock."""
    baseline_unknown: Flags
    """A baseline of zero stands for "we cannot know"."""
    sells_unlisted: Flags
    """Shoppers buy it in earnest outside its listing, whose dates may well be wrong."""

    @classmethod
    def of(cls, history: History, demand: Demand, level: Floats) -> "States":
        now, start = len(history.weeks) - 1, history.weeks.start
        last_volume = last_where(demand.volumes > 0)[:, -1]
        last_figure = last_where(demand.has_figure | history.excluded)[:, -1]
        present = np.maximum(history.sales.present, history.shipments.present)
        last_figure = np.maximum(last_figure, last_where(~np.isnan(history.shipped))[:, -1])
        was_promoted = ((demand.volumes > 0) & (demand.promoted > 0)).any(axis=1)
        few_normal = demand.normal_weeks[:, -1] < OWN_BASELINE_WEEKS
        has_level, gone = level > 0, now - present > 2 * QUARTER
        in_out = few_normal & was_promoted & ~has_level
        orders_stopped = _orders_stopped(history, demand, level)
        lumpy_sales = demand.rhythm.intermittent[:, -1]
        lumpy = lumpy_sales | demand.order_rhythm.intermittent[:, -1]
        usual_silence = demand.rhythm.interval[:, -1] * lumpy_sales
        is_new = (demand.launch >= 0) & (present - demand.launch < LAUNCH_WEEKS)
        today = first_days(np.array(history.weeks.stop))
        conditions = {
            State.DELISTED: history.listed_to < today,
            State.NOT_LAUNCHED: (last_volume < 0) | (history.listed_from >= today),
            State.IN_OUT: in_out,
            State.STOPPED: demand.stopped[:, -1] | orders_stopped | gone,
            State.LAUNCHING: is_new | (few_normal & ~has_level),
            State.LATE: now - last_figure >= _LATE_FROM + usual_silence,
            State.INTERMITTENT: lumpy,
            State.REGULAR: np.ones(len(level), bool),
        }
        state = np.array(list(conditions), object)[np.argmax(list(conditions.values()), axis=0)]
        last_order = last_where(history.shipped > 0)[:, -1]
        since = np.select(
            [state == State.LAUNCHING, state == State.LATE, orders_stopped],
            [(demand.volumes > 0).argmax(axis=1), last_figure, last_order],
            last_volume,
        )
        is_known_zero = np.isin(state, (State.IN_OUT, State.DELISTED))
        is_known_zero |= (state == State.STOPPED) & ~gone
        return cls(
            state,
            start + since,
            orders_stopped,
            ~has_level & ~is_known_zero,
            _sells_unlisted(history, level),
        )


def _sells_unlisted(history: History, level: Floats) -> Flags:
    series, column = np.arange(len(level)), history.sales.present
    monday = first_days(history.weeks.start + column)
    is_early = history.listed_from > monday + 6
    is_late = history.listed_to < monday - 7 * _RUN_DOWN_WEEKS
    return np.asarray((is_early | is_late) & (history.sales.units[series, column] > level / 4))


def _orders_stopped(history: History, demand: Demand, level: Floats) -> Flags:
    recent = slice(-2 * QUARTER, None)
    per_unit = filled(demand.shipment_ratio, 1.0)
    change = history.shipped[:, recent] / per_unit[:, None] - history.sold[:, recent]
    run_down = np.nansum(change, axis=1) < -_RUN_DOWN_WEEKS * level
    return np.asarray(demand.order_rhythm.stopped[:, -1] & run_down & (level > 0))
