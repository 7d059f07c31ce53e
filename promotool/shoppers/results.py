"""A fitted model, in the one shape that the screen, the command line and the file all get."""

import json
from dataclasses import dataclass
from typing import Any

import pandas as pd

from promotool.domain.stored_models import serialization
from promotool.domain.stored_models.serialization import stored

from . import untagged_format
from .interface import CategoryFit, Tables


@stored("shopper_fit")
@dataclass(frozen=True, eq=False)
class Fit:
    model: str
    trained: dict[str, CategoryFit]
    """What the model learnt, by category."""
    fingerprints: dict[str, int]
    """A checksum of each category's panel, by which a later change is noticed."""
    figures: dict[str, Any]
    tables: Tables
    """The reported tables by title, with headers for people."""
    tracking: pd.DataFrame
    """The weekly fit: week, sku, actual, predicted, low, high (a 90% band) and held_out.

    It counts purchases, or packs for `nested`, and is empty without dates.
    """

    @property
    def categories(self) -> list[str]:
        return list(self.trained)

    @property
    def cautions(self) -> list[str]:
        """Sentences to show beside any scenario: which effects came out with the wrong sign."""
        return list(self.figures["cautions"])

    def summary(self) -> dict[str, Any]:
        """Return plain data for `json.dumps`, with None for a blank.

        It always has `model`, `categories`, `skipped` (category: reason), `cautions`, `purchases`,
        `log_likelihood` (of the SKUs learnt from) and `tables`. Where they apply it has
        `coefficients`, `std_errors`, `holdout` and `seed`. Over several categories a coefficient is
        their mean, weighted by precision where there are errors.
        """
        tables = {
            title: json.loads(table.to_json(orient="records"))
            for title, table in self.tables.items()
        }
        return {
            "model": self.model,
            "categories": self.categories,
            **self.figures,
            "tables": tables,
        }

    def to_json(self) -> str:
        return serialization.dump(self)

    @classmethod
    def from_json(cls, text: str) -> "Fit":
        if untagged_format.is_untagged(text):
            fit: Fit = serialization.record("shopper_fit", untagged_format.fields_of(text))
            return fit
        return serialization.load(text, cls, "shopper model", "Fit it again.")
