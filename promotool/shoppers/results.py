"""A fitted model, in the one shape that the screen, the command line and the file all get."""

import json
from dataclasses import dataclass
from typing import Any

import pandas as pd

from promotool.domain import serialization
from promotool.domain.serialization import stored

from . import untagged_format
from .interface import CategoryFit, Tables


@stored("shopper_fit")
@dataclass(frozen=True, eq=False)
class Fit:
    model: str
    trained: dict[str, CategoryFit]
    """By category."""
    fingerprints: dict[str, int]
    """Of each category's panel, to notice that it has changed since."""
    figures: dict[str, Any]
    tables: Tables
    """By title, with headers for people."""
    tracking: pd.DataFrame
    """week, sku, actual, predicted, low, high (a 90% band) and held_out.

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
        """Plain data for `json.dumps`, with None for a blank.

        Always `model`, `categories`, `skipped` (category: reason), `cautions`, `purchases`,
        `log_likelihood` (of the SKUs learnt from) and `tables`.
        Where they apply `coefficients`, `std_errors` and `holdout`. Over several
        categories a coefficient is the mean of theirs, weighted by precision where there are
        errors. A model that takes a seed gives it as `seed`.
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
