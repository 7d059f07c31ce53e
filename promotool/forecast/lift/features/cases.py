"""What every lift model learns from and predicts for, and the shape that they share."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from promotool.domain.arrays import Flags, Floats, Ints, Texts, copies

PRICES = ("price_off", "price_cut", "price_cut_on_last", "new_price_off", "shown_price_off")
"""The numbers that grow with the discount. No model's forecast may fall as they do."""

PRODUCT = ("retailer", "brand", "sub_brand", "category", "pack_type", "case_pack")
"""The labels, beside the drivers, that say at which retailer and for what product it runs."""

LEAST_PAID = 0.05
"""Even a giveaway counts as this part of the price, so that ratios of prices stay finite."""

_HEADROOM = 1.5
"""A forecast's lift factor may be so many times the 99.9th percentile of the history's."""


def paid_share(price_off: Floats) -> Floats:
    return np.clip(1 - price_off / 100, LEAST_PAID, 1)


@dataclass(frozen=True)
class Features:
    """A row for each promotion week. No number is NaN, and a blank label is ""."""

    numbers: dict[str, Floats]
    labels: dict[str, Texts]

    def __len__(self) -> int:
        return len(self.numbers["price_off"])

    def take(self, rows: Ints | Flags) -> "Features":
        return Features(
            {name: values[rows] for name, values in self.numbers.items()},
            {name: values[rows] for name, values in self.labels.items()},
        )

    def value(self, driver: str) -> Floats | Texts:
        return self.numbers[driver] if driver in self.numbers else self.labels[driver]

    def given(self, driver: str, values: Any) -> "Features":
        """Return the rows with other values of one driver. The price cuts follow the discount."""
        if driver in self.labels:
            return replace(self, labels=self.labels | {driver: np.full(len(self), values, object)})
        changed = {driver: np.full(len(self), values, float)}
        if driver == "price_off":
            dearer = paid_share(changed[driver]) / paid_share(self.numbers[driver])
            for name in ("price_cut", "price_cut_on_last"):
                changed[name] = self.numbers[name] + (1 - self.numbers[name]) * (1 - dearer)
        return Features(self.numbers | changed, self.labels)

    def without(self, driver: str) -> "Features":
        return self.given(driver, "" if driver in self.labels else 0.0)


@dataclass(frozen=True)
class Examples:
    """Promotion weeks whose outcome is known, oldest first."""

    features: Features
    log_lift: Floats
    baseline: Floats
    week: Ints
    numbers: tuple[str, ...]
    """The names of the drivers among the features' numbers. The others are history and rivals."""
    choices: tuple[str, ...]
    """The names of the drivers among the features' labels."""

    def __len__(self) -> int:
        return len(self.log_lift)

    @property
    def volume(self) -> Floats:
        return self.baseline * np.exp(self.log_lift)

    @property
    def lift_limits(self) -> tuple[float, float]:
        """The lowest and highest lift factor that a model fitted to these examples may forecast."""
        lowest, highest = np.exp(np.quantile(self.log_lift, (0.01, 0.999)))
        return min(float(lowest), 1.0), _HEADROOM * float(highest)

    @cached_property
    def copies(self) -> Ints:
        """For each example, the number of examples of the same SKU and week, at any retailer."""
        return copies(self.features.labels["sku"], self.week)

    def take(self, rows: Ints | Flags) -> "Examples":
        outcomes = self.log_lift[rows], self.baseline[rows], self.week[rows]
        return Examples(self.features.take(rows), *outcomes, self.numbers, self.choices)

    def sample(self, most: int) -> "Examples":
        """Return a random sample of at most so many examples, the same one every time."""
        if len(self) <= most:
            return self
        return self.take(np.sort(np.random.default_rng(0).choice(len(self), most, replace=False)))


class Lift(Protocol):
    """A fitted model. Each is a dataclass of plain data, made by a `fit(examples, progress)`."""

    def predict(self, features: Features) -> Floats:
        """Return the logarithm of each row's lift factor."""
        ...
