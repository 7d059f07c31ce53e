"""What the panel's households would buy in a week, from a shelf of our choosing."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from promotool.domain.errors import InputError

from .panel.category import ChoiceOccasions, Floats, Panel, Shelf
from .panel.shelves import USUAL_SITUATIONS, usual_shelf

UNDATED_VOLUME = 100.0
"""A panel without dates has no weeks, so its volumes are parts of this many purchases."""


@dataclass(frozen=True)
class Change:
    """What happens to one SKU. Feature and display run from 0 to 1."""

    price: float | None = None
    """A new price; None keeps the usual one."""
    price_off: float = 0.0
    """The percent off that price."""
    feature: float = 0.0
    display: float = 0.0
    delisted: bool = False


@dataclass(frozen=True)
class WeeklyDemand:
    """Every household as it stands after its last purchase."""

    panel: Panel

    @cached_property
    def occasions(self) -> ChoiceOccasions:
        latest = np.cumsum(np.bincount(self.panel.household)) - 1
        return ChoiceOccasions(np.arange(len(latest)), np.zeros_like(latest), latest)

    @cached_property
    def units(self) -> Floats:
        """Each household's packs a week, or without dates its part of 100 purchases."""
        panel = self.panel
        bought = np.bincount(panel.household, panel.quantity)
        periods = np.ptp(panel.week) + 1 if panel.diary else bought.sum() / UNDATED_VOLUME
        return np.asarray(bought / periods)

    @cached_property
    def usual(self) -> Shelf:
        situations = np.unique(self.panel.situation)
        recent = situations[-USUAL_SITUATIONS:] if self.panel.diary else situations
        return usual_shelf(self.panel.assortment, self.panel.shelf, recent)

    def shelf(self, changes: dict[str, Change]) -> Shelf:
        """Return the usual shelf with these changes.

        Naming a SKU that is off the shelf lists it.
        """
        usual = self.usual
        price, available = usual.price.copy(), usual.available.copy()
        feature, display = usual.feature.copy(), usual.display.copy()
        for sku, change in changes.items():
            at = 0, self.panel.assortment.skus.index(sku)
            listed = price[at] if change.price is None else change.price
            if not (listed >= 0 and change.price_off <= 100):
                raise InputError(f"The price of SKU {sku} cannot be below zero.")
            price[at] = listed * (1 - change.price_off / 100)
            feature[at], display[at] = change.feature, change.display
            available[at] = not change.delisted
        if not available.any():
            raise InputError(f"Leave at least one SKU of {self.panel.category} on the shelf.")
        return replace(
            usual,
            price=price,
            regular_price=np.maximum(usual.regular_price, price),
            feature=feature,
            display=display,
            available=available,
        )
