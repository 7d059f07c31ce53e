"""What the engine hands back."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from promotool.domain.arrays import Floats

from ..lift.explanation import Explanation

VOLUMES = (
    "consumer_baseline",
    "consumer",
    "consumer_low",
    "consumer_high",
    "shipment_baseline",
    "shipment",
    "shipment_low",
    "shipment_high",
    "dp",
)


@dataclass(frozen=True)
class Forecast:
    """Volumes by series and week, and each promotion's part in them."""

    weeks: range
    series: pd.DataFrame
    """retailer, sku; basis: a sentence on where its baselines come from;
    listing: its listing in words; listed_from, listed_to: its days, infinite if not given;
    sells_unlisted: it sells outside them all the same;
    state, state_since: its `Stage` of life, and the week that this refers to;
    orders_stopped: it sells on without orders; baseline_unknown: its zero means unknown;
    weeks_of_cover, surplus: the retailer's stock, and the shipped units of it beyond the usual;
    has_shipments: its retailer has any; present: the last week of those, or else of its sales;
    shipped_per_unit: what is shipped for each unit sold;
    predecessor: the row of the series that it replaces, or -1.
    """
    volumes: dict[str, Floats]
    """Series by weeks: all of `VOLUMES`, the actual `sold` and `shipped` (NaN if unknown), the
    `stock_correction` that `shipment` and `dp` hold, and what typed totals add to `dp`, its
    `override`.

    `actual` is `shipped` with the zeros before a series' first order. `latest` is the latest
    estimate: `actual` where that is known, and else `dp`.

    `adjustment` is the part of `shipment_baseline` that is due to the planner's adjustments, and
    `consumer_adjustment` that of `consumer_baseline`. `taken` is what the promotions of the
    category's other SKUs have taken off `shipment_baseline`.
    """
    lines: pd.DataFrame
    """A row for each promotion and SKU whose window touches `weeks`.

    promo_id, retailer, sku, counts;
    promoted: False for a SKU that the promotion only cannibalizes;
    week: week n; first_week, last_week: its window, which holds at least n-3..n+3;
    loading_from, loading_to: the first and last week that take a real part of its shipments;
    consumer_baseline, consumer, consumer_low, consumer_high: totals over the shop-floor days;
    sold: the actual total over those days, NaN until all are known;
    in_out: there is no baseline of its own, and `consumer_baseline` is the reference SKU's;
    dip: what it adds to consumer sales in the weeks after, so 0 or less;
    sisters: what it adds to the category's other SKUs together, beyond the pairs, so 0 or less;
    net_under, net_over: how much more and less it may lose in these ways, for `net_range`;
    lift_factor: consumer / consumer_baseline;
    baseline: the shipment baseline in week n;
    incremental, dp_incremental, latest_incremental: the sums of its `shipment`, `dp` and `latest`
    effects;
    profile: which loading profile applied, in words; flags: a tuple of warnings, in words;
    alerts: those of them that come from new actuals, orders and listings;
    details: a tuple with a `Flag`, which names its week and figure, for each case of those.
    """
    effects: pd.DataFrame
    """A row for each week of each line's whole window, also where that lies outside `weeks`.

    promo_id, retailer, sku, week, counts, promoted; baseline: the shipment baseline;
    consumer, shipment, dp: what this promotion adds to the baselines, `dp` after edits;
    latest: its part in what was shipped where that is known, and else in the DP forecast;
    edited: the planner typed this week's figure;
    stock_correction: the part of the week's correction that is not on other lines' loading.
    """
    explain: Callable[[str, str], Explanation]
    """Explains the consumer volume of a line, given its promotion's id and its SKU."""
    stray_orders: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The announced orders for coming weeks that belong to no promotion, and so do nothing."""

    @property
    def actuals(self) -> Floats:
        """The shipments, or where there are none the consumer sales in shipped units."""
        series, volumes = self.series, self.volumes
        sold = volumes["sold"] * series["shipped_per_unit"].to_numpy()[:, None]
        return np.where(series["has_shipments"].to_numpy()[:, None], volumes["actual"], sold)
