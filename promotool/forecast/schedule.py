"""From promotion weeks to lines, each with its effects laid out over its window of weeks."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..domain.promotions import EARLIEST_ORDER
from .baseline import Baselines
from .loading import Loading, Profile
from .lookup import Flags, Floats, Ints, join, numbered, positions, unroll
from .market import Market
from .orders import Orders
from .uplift import Uplifts
from .windows import SHOWN_WEEKS, Figures, Windows


@dataclass(frozen=True)
class Schedule:
    uplifts: Uplifts
    line: Ints
    """Of each uplift."""
    windows: Windows
    profiles: list[Profile]
    profile: Ints
    """Of each line."""
    outgrown: Flags
    """Of each line: its announced orders exceed its whole incremental volume."""
    baseline: Floats
    """Of each cell, as are the rest."""
    consumer: Floats
    shipment: Floats
    dp: Floats
    edited: Flags

    @classmethod
    def of(cls, uplifts: Uplifts, baselines: Baselines, loading: Loading) -> "Schedule":
        market = baselines.market
        line, head, windows = _lines(market, uplifts)
        profiles, profile = _profiles(market, loading, windows.series, uplifts.in_out[head])
        weeks = market.plan.weeks[uplifts.row]
        row, half = np.nonzero(market.plan.days[uplifts.row])
        bought = Figures(line[row], weeks[row, half], uplifts.consumer[row, half])
        loaded = _loaded(Figures(line, weeks[:, 0], uplifts.incremental), profiles, profile)
        windows = windows.covering(bought, loaded)
        edits, preloads = _edits(market, windows), _preloads(market, windows)
        windows = windows.covering(edits, preloads)

        baseline = baselines.shipment(windows.series[windows.line], windows.weeks)
        orders = Orders(windows, baseline, windows.add_up(loaded))
        orders.keep_above_zero()
        outgrown = orders.preload(preloads)
        dp, edited = orders.effect.copy(), np.zeros(len(baseline), bool)
        cells = windows.cell(edits.line, edits.week)
        dp[cells], edited[cells] = edits.units - baseline[cells], True
        effects = windows.add_up(bought), orders.effect, dp
        return cls(uplifts, line, windows, profiles, profile, outgrown, baseline, *effects, edited)


def _lines(market: Market, uplifts: Uplifts) -> tuple[Ints, Ints, Windows]:
    """The line of each uplift, the first uplift of each line, and the lines' shortest windows."""
    lines, source = market.plan.lines, market.plan.line[uplifts.row]
    keys = lines.promotion[source] * len(market.items) + uplifts.series
    _, head, line = np.unique(keys, return_index=True, return_inverse=True)
    week = market.plan.week[uplifts.row[head]]
    np.minimum.at(week, line, market.plan.week[uplifts.row])
    promo_id, counts = lines.promo_id[source[head]], lines.counts[source[head]]
    whose = promo_id, uplifts.series[head], counts, uplifts.promoted[head]
    return line, head, Windows(*whose, week, week - SHOWN_WEEKS, week + SHOWN_WEEKS)


def _profiles(
    market: Market, loading: Loading, series: Ints, in_out: Flags
) -> tuple[list[Profile], Ints]:
    """The profiles in use, and the number of each line's."""
    distinct, position = np.unique(series * 2 + in_out, return_inverse=True)
    labels = (market.label(name)[distinct // 2].tolist() for name in ("retailer", "loading_group"))
    scopes = list(zip(*labels, (distinct % 2 == 1).tolist(), strict=True))
    known = numbered(scopes)
    return [loading.profile(*scope) for scope in known], positions(scopes, known)[position]


def _loaded(incremental: Figures, profiles: list[Profile], profile: Ints) -> Figures:
    """Week n+k gets share(k) x incremental volume."""
    sizes = np.array([len(p.shares) for p in profiles], np.int64)
    firsts = np.array([p.first for p in profiles], np.int64)
    shares = np.concatenate([[], *(p.shares for p in profiles)])
    row, nth = unroll(sizes[profile[incremental.line]])
    line = incremental.line[row]
    share = shares[(np.cumsum(sizes) - sizes)[profile[line]] + nth]
    week = incremental.week[row] + firsts[profile[line]] + nth
    return Figures(line, week, share * incremental.units[row])


def _edits(market: Market, windows: Windows) -> Figures:
    table, skus = market.data.edits, market.label("sku")[windows.series]
    lines = numbered(zip(windows.promo_id.tolist(), skus.tolist(), strict=True))
    line = positions(zip(table["promo_id"].tolist(), table["sku"].tolist(), strict=True), lines)
    offset, units = (table[name].to_numpy()[line >= 0] for name in ("offset", "units"))
    return Figures(line[line >= 0], windows.week[line[line >= 0]] + offset, units)


def _preloads(market: Market, windows: Windows) -> Figures:
    """An order that names no promotion is for its SKU's nearest, a coming one first."""
    table = market.data.preloads
    items = market.catalogue.items(table["retailer"].tolist(), table["sku"].tolist())
    order, line = join(market.series_of(items), windows.series)
    named, week = table["promo_id"].to_numpy(object)[order], table["week"].to_numpy()[order]
    ahead = windows.week[line] - week
    near = windows.counts[line] & (ahead >= -SHOWN_WEEKS) & (ahead <= 2 * SHOWN_WEEKS)
    its_own = (named == windows.promo_id[line]) & (ahead <= EARLIEST_ORDER)
    its_own &= week <= windows.last[line]
    fits = np.where(pd.isna(named) | (named == ""), near, its_own) & windows.promoted[line]
    ranked = np.flatnonzero(fits)[np.lexsort((abs(ahead)[fits], ahead[fits] < 0))]
    chosen = ranked[np.unique(order[ranked], return_index=True)[1]]
    return Figures(line[chosen], week[chosen], table["units"].to_numpy()[order[chosen]])
