"""The simulated company's targets."""

from datetime import date

import pandas as pd

from promotool.domain.planning import EVERY
from promotool.domain.weeks import YEAR, day_numbers, first_days, week_of, weeks_of_days

from .company import Company

_GROWTH = {0: 1.01, 1: 1.04}
"""For this year and the next, the target as a multiple of the last 52 weeks."""


def quarterly_targets(company: Company, today: date) -> pd.DataFrame:
    """Return each brand's volume and net revenue by quarter, phased as its last 52 weeks were."""
    now = week_of(today)
    lines = company.promotions.merge(company.truth.lines)
    lines["week"] = weeks_of_days(day_numbers(lines["start"]))
    lines["spend"] = lines["rebate"] * lines["volume"] + lines["fixed_cost"]
    rows = pd.concat([company.shipments[["sku", "week", "units"]], lines[["sku", "week", "spend"]]])
    rows = rows[rows["week"].between(now - YEAR, now - 1)].fillna(0)
    rows = rows.merge(company.products[["sku", "brand", "list_price"]])
    rows["quarter"] = pd.to_datetime(first_days(rows["week"].to_numpy()) + 3, unit="D").quarter
    rows["amount"] = rows["units"] * rows["list_price"] - rows["spend"]
    shipped = rows.groupby(["brand", "quarter"])[["units", "amount"]].sum()
    years = {today.year + later: (growth * shipped).round(-3) for later, growth in _GROWTH.items()}
    targets = pd.concat(years, names=["year"]).reset_index()
    quarter = pd.PeriodIndex.from_fields(
        year=targets.pop("year"), quarter=targets.pop("quarter"), freq="Q"
    )
    return targets.assign(
        retailer=EVERY, category=EVERY, start=quarter.start_time, end=quarter.end_time.normalize()
    )
