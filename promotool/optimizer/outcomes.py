"""The volume and money that a calendar comes to, when its promotions are forecast together."""

from dataclasses import dataclass
from math import nan
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from promotool import valuation
from promotool.domain.arrays import Floats
from promotool.domain.planning import PlanningData
from promotool.domain.weeks import weeks_of_days
from promotool.forecast import Forecast, Model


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
        price, rebate = priced["net_price"], priced["rebate_per_unit"]
        volume = _figure(lines, "extra", 1.0, 0.0)
        revenue = _figure(priced, "extra_revenue", price, 0.0)
        spend = _figure(priced, "spend", 0.0, -rebate)
        margin = _figure(priced, "margin", priced["unit_margin"], rebate)
        return cls(lines["promo_id"].nunique(), volume, revenue, spend, margin, len(unpriced))

    @property
    def roi(self) -> Figure:
        value, *ends = (
            m / s if s > 0 else nan for m, s in zip(self.margin, self.spend, strict=True)
        )
        return Figure(value, min(ends), max(ends))


def valued(lines: pd.DataFrame, data: PlanningData, model: Model) -> pd.DataFrame:
    """Return the lines as `valuation` values them, and what each adds as its `extra_revenue`."""
    lines = valuation.valued(lines, data, model)
    return lines.assign(extra_revenue=lines["extra"] * lines["net_price"])


def valued_lines(forecast: Forecast, data: PlanningData, model: Model) -> pd.DataFrame:
    """Value the forecast's lines that count, and their victims, with the edits and the actuals."""
    volumes = valuation.line_volumes(forecast, data, forecast.lines["counts"].to_numpy())
    return valued(valuation.with_deals(volumes, data.lines), data, model)


def starting_in(lines: pd.DataFrame, weeks: range) -> pd.DataFrame:
    return lines[np.isin(weeks_of_days(lines["start"].to_numpy()), weeks)]


def weekly_shipments(forecast: Forecast, weeks: range) -> Floats:
    """Return each week's DP total over all series, in consumer units."""
    shipped = forecast.volumes["dp"][:, np.asarray(weeks) - forecast.weeks.start]
    return np.asarray((shipped / forecast.series[["shipped_per_unit"]].to_numpy()).sum(axis=0))


def _figure(lines: pd.DataFrame, name: str, worth: ArrayLike, paid: ArrayLike) -> Figure:
    """Add up a column that moves by `worth` with each extra unit, less `paid` for each one sold."""
    total, (under, over) = float(lines[name].sum()), valuation.error_range(lines, worth, paid)
    return Figure(total, total - under, total + over)
