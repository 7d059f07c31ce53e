"""From promotion weeks to lines, each with its effects laid out over its window of weeks."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from promotool.domain.arrays import (
    Flags,
    Floats,
    Ints,
    join,
    numbered,
    positions,
    ratio,
    table_rows,
)
from promotool.domain.promotions import EARLIEST_ORDER, LOADING_WEEKS
from promotool.domain.weeks import weeks_of_days
from promotool.history import History

from ..baseline.baselines import Baselines
from ..lift.lift_model import LiftModel
from ..lift.uplift import Uplifts
from ..loading.profiles import Loading, Profile
from ..loading.weeks import LoadingWeeks, profiles_of
from .direct.blend import DirectPart
from .direct.inputs import DirectInputs
from .direct.model import DirectModel
from .gaps import GapResponse
from .orders import Orders
from .stock import StockCorrection
from .windows import LineVolumes, Windows


@dataclass(frozen=True)
class ShipmentModel:
    """The parts of a trained model that turn volume on the shop floor into weekly orders."""

    profiles: tuple[Profile, ...]
    gap_response: GapResponse
    direct: DirectModel | None
    lift: LiftModel
    """The direct forecast asks this how strong each promotion is."""


@dataclass(frozen=True)
class Schedule:
    """Every line's effects, week by week. `line` has an entry for each uplift, `profile` and the
    two flags after it one for each line, and `baseline` to `correction` one for each cell."""

    uplifts: Uplifts
    line: Ints
    windows: Windows
    profiles: list[Profile]
    profile: Ints
    dated: Flags
    """The line is loaded on its agreed dates, and not by its profile."""
    over_ordered: Flags
    """The line's announced orders exceed its whole incremental volume."""
    baseline: Floats
    consumer: Floats
    shipment: Floats
    dp: Floats
    edited: Flags
    correction: Floats
    """The correction for the retailer's stock, as far as the line's own week can take it."""
    stock: StockCorrection
    direct: DirectPart
    stray_orders: pd.DataFrame
    """The announced orders that belong to no line."""

    @classmethod
    def of(
        cls, model: ShipmentModel, uplifts: Uplifts, baselines: Baselines, edits: pd.DataFrame
    ) -> "Schedule":
        history = baselines.history
        loading = Loading(model.profiles, history.data.loading)
        line, head, windows = _lines(history, uplifts)
        is_in_out = uplifts.lacks_baseline[head]
        profiles, profile = profiles_of(history, loading, windows.series, is_in_out)
        weeks = history.plan.weeks[uplifts.row]
        row, half = np.nonzero(history.plan.days[uplifts.row])
        bought = LineVolumes(line[row], weeks[row, half], uplifts.consumer[row, half])
        # Dates are agreed for the promoted SKUs, and do not bind the orders of their victims.
        dated = history.plan.has_loading_dates[uplifts.row] & uplifts.promoted
        spread = LoadingWeeks.of(history.plan, uplifts.row, profiles, profile[line], dated)
        units = spread.share * uplifts.incremental[spread.nth]
        loaded = LineVolumes(line[spread.nth], spread.week, units)
        loaded = _before_delisting(history, windows, loaded)
        skipped, unordered = _dips(baselines, uplifts, line)
        own = uplifts.promoted
        direct = DirectPart.structural(len(history.items))
        if model.direct and (history.shipments.present >= 0).any():
            inputs = DirectInputs.of(model.lift, loading, baselines)
            direct = DirectPart.of(model.direct, inputs, uplifts.row[own], line[own], windows)
        windows = windows.covering(bought, loaded, skipped, direct.effects)
        figures, (preloads, stray) = _edits(history, windows, edits), _preloads(history, windows)
        windows = windows.covering(figures, preloads)

        slots = windows.series[windows.line], windows.weeks
        baseline = baselines.shipment(*slots) * direct.factor(*slots)
        structural = windows.add_up(loaded) + windows.add_up(unordered)
        structural *= 1 - direct.weight(*slots) * windows.promoted[windows.line]
        orders = Orders(windows, baseline, structural + windows.add_up(direct.effects))
        orders.keep_above_zero()
        over_ordered = orders.preload(preloads)
        consumer, shipment = windows.add_up(bought) + windows.add_up(skipped), orders.effect
        stock = StockCorrection.of(
            model.gap_response, baselines, direct, windows, (shipment, consumer), orders.fixed
        )
        correction = np.maximum(stock.at(*slots), -(baseline + shipment).clip(min=0))
        dp, edited = shipment.copy(), np.zeros(len(baseline), bool)
        typed = windows.cell(figures.line, figures.week)
        dp[typed], edited[typed] = figures.units - (baseline + correction)[typed], True
        effects = baseline, consumer, shipment, dp, edited, correction
        return cls(
            uplifts, line, windows, profiles, profile, dated[head], over_ordered, *effects,
            stock, direct, stray,
        )  # fmt: skip


def _lines(history: History, uplifts: Uplifts) -> tuple[Ints, Ints, Windows]:
    """Return each uplift's line, each line's first uplift, and the lines' shortest windows."""
    lines, source = history.plan.lines, history.plan.line[uplifts.row]
    keys = lines.promotion[source] * len(history.items) + uplifts.series
    _, head, line = np.unique(keys, return_index=True, return_inverse=True)
    week = history.plan.week[uplifts.row[head]]
    np.minimum.at(week, line, history.plan.week[uplifts.row])
    promo_id, counts = lines.promo_id[source[head]], lines.counts[source[head]]
    whose = promo_id, uplifts.series[head], counts, uplifts.promoted[head]
    return line, head, Windows(*whose, week, week - LOADING_WEEKS, week + LOADING_WEEKS)


def _dips(baselines: Baselines, uplifts: Uplifts, line: Ints) -> tuple[LineVolumes, LineVolumes]:
    """Return the dips in sales and in shipments. What shoppers skip is not ordered that week."""
    row, nth = np.nonzero(uplifts.dip)
    series, week, units = uplifts.series[row], uplifts.dip_weeks[row, nth], uplifts.dip[row, nth]
    orders = baselines.shipment(series, week, steady=True)
    per_unit = ratio(orders, baselines.consumer(series, week), 0.0)
    return LineVolumes(line[row], week, units), LineVolumes(line[row], week, units * per_unit)


def _before_delisting(history: History, windows: Windows, loaded: LineVolumes) -> LineVolumes:
    """Move what would be ordered after a SKU's last listed week into that week."""
    end = history.listed_to[windows.series]
    if np.isinf(end).all():
        return loaded
    last = weeks_of_days(end.clip(max=np.iinfo(np.int32).max).astype(np.int64))
    # A line that lies wholly after the end has no volume, and keeps its window.
    last = np.maximum(last, windows.week)
    return replace(loaded, week=np.minimum(loaded.week, last[loaded.line]))


def _edits(history: History, windows: Windows, table: pd.DataFrame) -> LineVolumes:
    skus = history.label("sku")[windows.series]
    if table.empty:
        return LineVolumes.none()
    lines = numbered(zip(windows.promo_id.tolist(), skus.tolist(), strict=True))
    line = positions(table_rows(table, "promo_id", "sku"), lines)
    offset, units = (table[name].to_numpy()[line >= 0] for name in ("offset", "units"))
    return LineVolumes(line[line >= 0], windows.week[line[line >= 0]] + offset, units)


def _preloads(history: History, windows: Windows) -> tuple[LineVolumes, pd.DataFrame]:
    """Return the announced orders by line, and those for coming weeks that fit no line.

    An order that names no promotion is for its SKU's nearest, a coming one first.
    """
    table = history.data.preloads
    if table.empty:
        return LineVolumes.none(), table
    order, line = join(history.series_in(table), windows.series)
    named, week = table["promo_id"].to_numpy(object)[order], table["week"].to_numpy()[order]
    ahead = windows.week[line] - week
    near = windows.counts[line] & (ahead >= -LOADING_WEEKS) & (ahead <= 2 * LOADING_WEEKS)
    is_named = (named == windows.promo_id[line]) & (ahead <= EARLIEST_ORDER)
    is_named &= week <= windows.last[line]
    fits = np.where(pd.isna(named) | (named == ""), near, is_named) & windows.promoted[line]
    ranked = np.flatnonzero(fits)[np.lexsort((abs(ahead)[fits], ahead[fits] < 0))]
    chosen = ranked[np.unique(order[ranked], return_index=True)[1]]
    stray = table["week"].to_numpy() >= history.weeks.stop
    stray[order[chosen]] = False
    units = table["units"].to_numpy()[order[chosen]]
    return LineVolumes(line[chosen], week[chosen], units), table[stray]
