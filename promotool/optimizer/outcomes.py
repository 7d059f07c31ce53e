"""The volume and money that a calendar comes to, when its promotions are forecast together."""

from dataclasses import dataclass
from math import nan, sqrt
from typing import NamedTuple

import numpy as np
import pandas as pd

from promotool.domain.arrays import Floats
from promotool.domain.planning import PlanningData
from promotool.domain.weeks import weeks_of_days
from promotool.forecast import Forecast

from .valuation import valued

_MONEY = {"revenue": "list_price", "spend": "rebate", "margin": "per_unit"}
"""Each sum of money, and the column that says what one more unit sold adds to it."""
_CORRELATION = 0.25
"""The assumed correlation between two promotions' errors. The SKUs of one err as one."""


class Figure(NamedTuple):
    """A forecast figure and the ends of its 80% range."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class CalendarOutcome:
    """Volume, revenue and margin are incremental, and net of cannibalization and the dip."""

    promotions: int
    volume: Figure
    revenue: Figure
    spend: Figure
    margin: Figure
    unpriced: int
    """How many promotions the money leaves out, for lack of a price, a cost or their terms."""

    @classmethod
    def of(cls, lines: pd.DataFrame) -> "CalendarOutcome":
        """Add up the rows that `valued_lines` returns."""
        unpriced = lines["promo_id"][lines["margin"].isna()].unique()
        priced = lines[~lines["promo_id"].isin(unpriced)]
        revenue, spend, margin = (
            _figure(priced, measure, priced[per_unit]) for measure, per_unit in _MONEY.items()
        )
        volume = _figure(lines, "volume", 1.0)
        return cls(lines["promo_id"].nunique(), volume, revenue, spend, margin, len(unpriced))

    @property
    def roi(self) -> Figure:
        value, *ends = (
            m / s if s > 0 else nan for m, s in zip(self.margin, self.spend, strict=True)
        )
        return Figure(value, min(ends), max(ends))


def valued_lines(forecast: Forecast, data: PlanningData, weeks: range) -> pd.DataFrame:
    """Value the lines that count, and their victims, of the promotions that start in these weeks.

    Where the sales are known they take the forecast's place.
    """
    terms = data.lines[["promo_id", "sku", "start", "rebate", "fixed_cost"]]
    inside = terms["promo_id"][np.isin(weeks_of_days(terms["start"].to_numpy()), weeks)]
    lines = forecast.lines[forecast.lines["counts"] & forecast.lines["promo_id"].isin(inside)]
    known = {
        n: lines["sold"].fillna(lines[n]) for n in ("consumer", "consumer_low", "consumer_high")
    }
    lines = lines.assign(**known).merge(terms, on=["promo_id", "sku"], how="left")
    return valued(lines, data.products)


def weekly_shipments(forecast: Forecast, weeks: range) -> Floats:
    """Return each week's DP total over all series, in consumer units."""
    shipped = forecast.volumes["dp"][:, np.asarray(weeks) - forecast.weeks.start]
    return np.asarray((shipped / forecast.series[["shipped_per_unit"]].to_numpy()).sum(axis=0))


def _figure(lines: pd.DataFrame, measure: str, per_unit: pd.Series | float) -> Figure:
    own, total = lines["promoted"], float(lines[measure].sum())
    ends = [
        ((lines[end] - lines["consumer"]) * per_unit)[own].groupby(lines["promo_id"]).sum()
        for end in ("consumer_low", "consumer_high")
    ]
    under, over = _pooled(np.minimum(*ends).abs()), _pooled(np.maximum(*ends).abs())
    return Figure(total, total - under, total + over)


def _pooled(widths: pd.Series) -> float:
    """Return the width of a sum's range, from the widths of its equally correlated parts."""
    return sqrt((1 - _CORRELATION) * (widths**2).sum() + _CORRELATION * widths.sum() ** 2)
