"""The volume and the net revenue to reach, by retailer, brand, category and period."""

from dataclasses import dataclass
from datetime import date

SCOPE = ("retailer", "brand", "category")
"""The levels that a target can be set for."""


@dataclass(frozen=True)
class Target:
    scope: tuple[str, str, str]
    """Its name at each level of `SCOPE`, which may be `EVERY`."""
    start: date
    end: date
    units: float | None
    """The volume, in the units in which the plan adds up shipments."""
    amount: float | None
    """The net revenue: after everyday terms and the promotions' spend."""

    def figure(self, *, in_money: bool) -> float | None:
        return self.amount if in_money else self.units
