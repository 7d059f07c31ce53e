"""The drivers that a model knows: their kinds, their names in words, and the values it has seen."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from promotool.domain.arrays import Floats, Ints, Texts, blank_as_empty, filled
from promotool.domain.offers.drivers import SWITCHES, is_in_leaflet
from promotool.domain.planning import CUSTOM
from promotool.domain.schema import DRIVERS
from promotool.domain.stored_models.serialization import stored

CHOICES = ("leaflet", "mechanism", "theme")

_LABELS = {column.name: column.label for column in DRIVERS} | {
    "price_off": "Price off",
    "holiday": "Holiday",
    "later_week": "Later week of the promotion",
    "in_out": "In-out article",
    "sku": "SKU",
    "sub_brand": "Sub-brand",
}
_ANSWERS = {"yes": 1.0, "y": 1.0, "true": 1.0, "no": 0.0, "n": 0.0, "false": 0.0}
_MOST_CHOICES = 40
"""A column of text with more distinct values than this is free text, and no driver."""
_LINES_PER_CHOICE = 4
"""So is one with fewer lines than this for each value, on average."""
_SERIAL_SHARE = 0.95
"""A column with this many distinct whole numbers per promotion only numbers the promotions."""


def label(driver: str, value: str | float = "") -> str:
    """Name a driver in the planner's words: "Price off 25%", "Leaflet: front", "Gondola end"."""
    name = _LABELS.get(driver) or driver.removeprefix(CUSTOM).replace("_", " ").capitalize()
    if isinstance(value, str):
        return f"{name}: {value}" if value else name
    if driver == "price_off":
        return f"{name} {value:.3g}%"
    return name if value == 1 else f"{name} {value:g}"


@stored("drivers")
@dataclass(frozen=True)
class Drivers:
    numbers: dict[str, tuple[float, float]] = field(default_factory=dict)
    """Each numeric driver's lowest and highest value in training. A switch is 0 or 1."""
    choices: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The values that each of the other drivers had in training."""

    @classmethod
    def offered(cls, lines: pd.DataFrame) -> "Drivers":
        """Return the standard drivers, and the company's own columns that can be modelled."""
        numbers, choices = ["price_off", *SWITCHES], list(CHOICES)
        for name in (name for name in lines if name.startswith(CUSTOM)):
            words = _words(lines[name].to_numpy(object))
            given = words[words != ""]
            distinct = len(set(given.tolist()))
            values = _numbers(given)
            if distinct and not np.isnan(values).any():
                if not _are_serial_numbers(values, lines["promo_id"].to_numpy()[words != ""]):
                    numbers.append(name)
            elif 0 < distinct <= min(_MOST_CHOICES, len(given) / _LINES_PER_CHOICE):
                choices.append(name)
        return cls(dict.fromkeys(numbers, (0.0, 0.0)), dict.fromkeys(choices, ()))

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.numbers, *self.choices)

    def seen_in(self, numbers: dict[str, Floats], labels: dict[str, Texts]) -> "Drivers":
        return Drivers(
            {n: (float(numbers[n].min()), float(numbers[n].max())) for n in self.numbers},
            {n: tuple(sorted(set(labels[n].tolist()) - {""})) for n in self.choices},
        )

    def read(self, lines: pd.DataFrame, rows: Ints) -> tuple[dict[str, Floats], dict[str, Texts]]:
        """Return these lines' numbers and labels, with 0 or "" for a driver that is off."""
        numbers, labels = {}, {}
        for name in self.numbers:
            values: Any = lines[name].to_numpy()[rows] if name in lines else np.zeros(len(rows))
            numbers[name] = filled(values if values.dtype == float else _numbers(_words(values)))
        for name in self.choices:
            if name not in lines:
                labels[name] = np.full(len(rows), "", object)
            elif name in CHOICES:
                labels[name] = blank_as_empty(lines[name].to_numpy(object)[rows])
            else:
                labels[name] = _words(lines[name].to_numpy(object)[rows])
        labels["leaflet"] = np.where(is_in_leaflet(labels["leaflet"]), labels["leaflet"], "")
        return numbers, labels


def _words(column: Texts) -> Texts:
    return np.array([str(value).strip() for value in blank_as_empty(column).tolist()], object)


def _numbers(words: Texts) -> Floats:
    answers = [_ANSWERS.get(word.lower(), word) for word in words.tolist()]
    values: Floats = pd.to_numeric(np.array(answers, object), errors="coerce").astype(float)
    return np.where(np.isfinite(values), values, np.nan)


def _are_serial_numbers(values: Floats, promotions: Texts) -> bool:
    """Tell whether these are order or contract numbers, which are no driver."""
    distinct = len(np.unique(values))
    whole = bool((values % 1 == 0).all())
    return (
        whole and distinct > _MOST_CHOICES / 4 and distinct >= _SERIAL_SHARE * len(set(promotions))
    )
