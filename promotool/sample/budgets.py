"""The simulated company's budgets."""

from datetime import date

import pandas as pd

from promotool.domain.planning import EVERY

from .company import Company

_QUARTERS = range(-1, 3)
"""The quarters that get a budget, counted from this one."""
_ROOM = 1.15
"""A budget is this multiple of what the plans need, so that some money is left."""


def quarterly_budgets(company: Company, today: date) -> pd.DataFrame:
    """Return each retailer's budgets: what its plans need, and at least its median quarter's."""
    lines = company.promotions.merge(company.truth.lines)
    lines["amount"] = _ROOM * (lines["rebate"] * lines["volume"] + lines["fixed_cost"])
    lines["quarter"] = lines["start"].dt.to_period("Q")
    needed = lines.pivot_table("amount", "quarter", "retailer", "sum")
    wanted = pd.PeriodIndex([pd.Period(today, "Q") + n for n in _QUARTERS], name="quarter")
    amounts = needed.reindex(wanted).fillna(0).clip(lower=needed.median(), axis=1).round(-3)
    rows = amounts.stack().rename("amount").reset_index()
    quarter = rows.pop("quarter").dt
    return rows.assign(brand=EVERY, start=quarter.start_time, end=quarter.end_time.dt.normalize())
