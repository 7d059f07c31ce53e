"""What a series had been shipping by the end of each week, as the direct forecast sees it."""

from dataclasses import dataclass

import numpy as np

from promotool.domain.arrays import Flags, Floats, Ints, filled, ratio
from promotool.domain.weeks import QUARTER, YEAR, first_days
from promotool.history import Label
from promotool.history.running import discounted_means, last_where

from ...baseline.baselines import Baselines
from ...calendar.month_cycle import phase
from ...calendar.season import week_of_year

_RATE_ALPHA = 0.06
"""The running mean, of which the trees forecast a multiple, spans about the last 17 weeks."""
_LIFETIME_ALPHA = 0.005
_LIFETIME_SHARE = 0.02
"""A small part of the mean of all weeks is added, so that a long silence leaves a scale."""
_ALPHAS = {"last_week": 1.0, "last_2": 0.5, "last_5": 0.2, "last_50": 0.02}
"""Faster and slower means, by about the number of weeks that they span."""
_FAST = 0.2
"""The alpha of a mean of about five normal weeks, or loading weeks."""
_SLOW = 0.05
"""The alpha of a mean of about twenty of them."""
_QUIET = 0.2
"""A week with less than this part of a promotion week, on the shelf or loaded, is normal."""
_LOADING = 0.3
"""A week in which more than this part of a promotion week is loaded is a loading week."""
_LONGEST_INTERVAL = 9
"""In weeks. Rarer orders are too few for trees to learn, and are left to their mean rate."""
_UNKNOWN = -9.0
"""Stands for a missing figure. It is lower than any real one, so a tree can tell it apart."""


@dataclass(frozen=True)
class RecentOrders:
    """The running figures as series by weeks of history, each as known at that week's end."""

    baselines: Baselines
    shipped: Floats
    """The shipments without the planner's adjustments and without a pipeline fill."""
    rate: Floats
    is_established: Flags
    """The weeks by which a series had been ordered often enough, for a quarter of its listing."""
    figures: dict[str, Floats]

    @classmethod
    def of(cls, baselines: Baselines, planned: dict[str, Floats]) -> "RecentOrders":
        """`planned` holds the promotions of the history's weeks."""
        history, adjusted = baselines.history, baselines.demand.adjusted
        shipped = history.order_weeks.without(Label.FILL).clip(min=0) / adjusted
        sold = history.sold * baselines.per_unit[:, None] / adjusted
        known, loaded = ~np.isnan(shipped), planned["loaded"]
        is_normal = loaded + planned["promoted"] < _QUIET
        volumes = {name: (shipped, known, alpha) for name, alpha in _ALPHAS.items()} | {
            "normal_fast": (shipped, is_normal, _FAST),
            "normal_slow": (shipped, is_normal, _SLOW),
            "loading_fast": (shipped, loaded > _LOADING, _FAST),
            "loading_slow": (shipped, loaded > _LOADING, _SLOW),
            "sold": (sold, np.ones(sold.shape, bool), _ALPHAS["last_2"]),
            "stock_change": (shipped - sold, known, _FAST),
        }
        shares = {
            "zeros": ((shipped == 0).astype(float), known, 2 * _SLOW),
            "usually_promoted": (planned["promoted"], known, _RATE_ALPHA),
            "lately_loaded": (loaded, known, _FAST),
        }
        mean, lifetime, square, *others = discounted_means(
            (shipped, known, _RATE_ALPHA),
            (shipped, known, _LIFETIME_ALPHA),
            (shipped**2, known, _RATE_ALPHA),
            *volumes.values(),
            *shares.values(),
        )
        rate = mean + _LIFETIME_SHARE * lifetime
        figures = dict(zip([*volumes, *shares], others, strict=True))
        figures |= {name: ratio(figures[name], rate) for name in volumes}
        is_listed = first_days(np.asarray(history.weeks)) >= history.listed_from[:, None]
        age = np.cumsum(known & is_listed, axis=1)
        figures |= {
            "size": np.log1p(rate),
            "scatter": ratio(np.sqrt(square), rate),
            "silence": (np.arange(len(history.weeks)) - last_where(shipped > 0)).astype(float),
            "age": age.clip(max=YEAR).astype(float),
            "level": ratio(baselines.levels.level * baselines.per_unit[:, None], rate),
        }
        is_frequent = history.order_weeks.rhythm.interval < _LONGEST_INTERVAL
        is_established = (age >= QUARTER) & (rate > 0) & is_frequent
        return cls(baselines, shipped, rate, is_established, figures)

    def at(self, series: Ints, week: Ints, column: Ints) -> dict[str, Floats]:
        """Return the figures for forecasting these weeks from the end of `column`."""
        baselines, first = self.baselines, self.baselines.history.weeks.start
        year_before = week - first - YEAR + 1
        year_before = np.where(year_before <= column, year_before, -1).clip(min=-1)
        month = phase(week)
        found = {name: matrix[series, column] for name, matrix in self.figures.items()} | {
            "last_year": baselines.read(self.figures["last_2"], series, year_before),
            "weeks_ahead": (week - first - column).clip(max=QUARTER).astype(float),
            "season": baselines.calendar.on_orders(series, week)
            * baselines.calendar.on_sales(series, week),
            "week_of_year": week_of_year(week).astype(float),
            "day_of_month": np.arctan2(month[:, 1], month[:, 0]) % (2 * np.pi),
        }
        return {name: filled(values, _UNKNOWN) for name, values in found.items()}
