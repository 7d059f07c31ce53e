"""From promotion weeks to lines, each with its effects laid out over its window of weeks."""

from dataclasses import dataclass

import numpy as np

from .baseline import Baselines
from .effects import SHOWN_WEEKS, Orders, Windows, matching, preloads, spread
from .loading import Loading, Profile
from .lookup import Flags, Floats, Ints, numbered, positions
from .market import Market
from .uplift import Uplifts


@dataclass(frozen=True)
class Schedule:
    uplifts: Uplifts
    line: Ints
    """Of each uplift."""
    windows: Windows
    profiles: list[Profile]
    profile: Ints
    """Of each line."""
    baseline: Floats
    """Of each cell, as are the rest."""
    consumer: Floats
    shipment: Floats
    dp: Floats
    edited: Flags

    @classmethod
    def of(cls, uplifts: Uplifts, baselines: Baselines, loading: Loading) -> "Schedule":
        market = baselines.market
        plan, data = market.plan, market.data
        source = plan.line[uplifts.row]
        keys = plan.lines.promotion[source] * len(market.items) + uplifts.series
        _, head, line = np.unique(keys, return_index=True, return_inverse=True)
        week = plan.week[uplifts.row]
        week_n = week[head]
        np.minimum.at(week_n, line, week)
        promo_id, series = plan.lines.promo_id[source[head]], uplifts.series[head]
        counts = plan.lines.counts[source[head]]

        profiles, profile = _profiles(market, loading, series, uplifts.in_out[head])
        part, offset, share = spread(profiles, profile[line])
        edit, edited_line = matching(data.edits, market, promo_id, series)
        edited_week = week_n[edited_line] + data.edits["offset"].to_numpy()[edit]
        own = np.flatnonzero(uplifts.promoted[head])
        ordering, order_week, order = preloads(
            market, promo_id[own], series[own], week_n[own], counts[own]
        )
        ordering = own[ordering]

        first, last = week_n - SHOWN_WEEKS, week_n + SHOWN_WEEKS
        used_line = np.concatenate([line, line[part], edited_line, ordering])
        ends = week + (plan.days[uplifts.row, 1] > 0)
        used_week = np.concatenate([ends, week[part] + offset, edited_week, order_week])
        np.minimum.at(first, used_line, used_week)
        np.maximum.at(last, used_line, used_week)
        windows = Windows(promo_id, series, counts, week_n, first, last)

        baseline = baselines.shipment(series[windows.line], windows.weeks)
        loaded = windows.add_up(line[part], week[part] + offset, uplifts.incremental[part] * share)
        orders = Orders(windows, baseline, loaded)
        orders.keep_above_zero()
        if len(order):
            for announced in np.argsort(order_week, kind="stable"):
                orders.preload(
                    int(windows.cell(ordering[announced], order_week[announced])), order[announced]
                )
            orders.keep_above_zero()

        dp, edited = orders.effect.copy(), np.zeros(len(baseline), bool)
        cells = windows.cell(edited_line, edited_week)
        dp[cells], edited[cells] = data.edits["units"].to_numpy()[edit] - baseline[cells], True
        consumer = windows.add_up(line[:, None], plan.weeks[uplifts.row], uplifts.consumer)
        return cls(
            uplifts, line, windows, profiles, profile, baseline, consumer, orders.effect, dp, edited
        )


def _profiles(
    market: Market, loading: Loading, series: Ints, in_out: Flags
) -> tuple[list[Profile], Ints]:
    """The profiles in use, and the number of each line's."""
    distinct, position = np.unique(series * 2 + in_out, return_inverse=True)
    labels = (market.label(name)[distinct // 2].tolist() for name in ("retailer", "loading_group"))
    scopes = list(zip(*labels, (distinct % 2 == 1).tolist(), strict=True))
    known = numbered(scopes)
    return [loading.profile(*scope) for scope in known], positions(scopes, known)[position]
