"""Money for promotions, by retailer, brand and period, and what has become of it."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Flags
from ..codes import folded
from ..planning import EVERY
from ..weeks import day_numbers


@dataclass(frozen=True)
class Budget:
    """Money for a period. A promotion is charged, whole, to each budget in which it starts."""

    retailer: str
    brand: str
    """The retailer and the brand may each be `EVERY`."""
    start: date
    end: date
    amount: float

    def covers(self, lines: pd.DataFrame) -> Flags:
        """Mark the lines that fall under the budget, by their retailer, brand and start day."""
        start = lines["start"].to_numpy()
        covered = (start >= day_numbers(self.start)) & (start <= day_numbers(self.end))
        if self.retailer != EVERY:
            covered[covered] = lines["retailer"].to_numpy()[covered] == self.retailer
        if self.brand != EVERY:
            brands = lines["brand"][covered]
            covered[covered] = brands.isin([*filter(self.is_for, brands.unique())])
        return np.asarray(covered)

    def is_for(self, brand: Any) -> bool:
        return self.brand == EVERY or (
            isinstance(brand, str) and folded(brand) == folded(self.brand)
        )

    def touches(self, retailer: str, first: date, last: date) -> bool:
        is_there = EVERY in (retailer, self.retailer) or retailer == self.retailer
        return is_there and self.start <= last and first <= self.end

    def overlaps(self, other: "Budget") -> bool:
        """Whether one promotion could be charged to both."""
        shares_brand = self.is_for(other.brand) or other.is_for(self.brand)
        return shares_brand and self.touches(other.retailer, other.start, other.end)

    @property
    def scope(self) -> str:
        return f"{self.brand or 'all brands'} at {self.retailer or 'all retailers'}"


@dataclass(frozen=True)
class Balance:
    budget: Budget
    spent: float = 0.0
    """The spend on Final promotions that are over, at actual volumes as far as those are in."""
    committed: float = 0.0
    """The forecast spend on the other Final promotions."""
    drafted: float = 0.0
    unpriced: tuple[str, ...] = ()
    """The promotions whose spend is too low, for lack of a rebate, a fixed cost or a volume."""

    @property
    def left(self) -> float:
        return self.budget.amount - self.spent - self.committed - self.drafted


def without_cheaper_rivals(drafts: pd.DataFrame) -> Flags:
    """Mark the lines that hold money, given their scenario, retailer, days and `known_spend`.

    Scenarios that fill the same weeks at a retailer are alternatives, so only the dearest counts.
    A line whose scenario is blank always does.
    """
    counts = np.full(len(drafts), True)
    for _, lines in drafts.assign(row=range(len(drafts))).groupby("retailer"):
        taken: list[tuple[int, int]] = []
        scenarios = (own for _, own in lines.groupby("scenario"))
        for own in sorted(scenarios, key=lambda own: -own["known_spend"].sum()):
            first, last = own["start"].min(), own["end"].max()
            if any(first <= end and start <= last for start, end in taken):
                counts[own["row"]] = False
            else:
                taken.append((first, last))
    return counts
