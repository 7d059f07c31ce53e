"""A fitted model, in the one shape that the screen, the command line and the file all get."""

import json
from dataclasses import dataclass
from typing import Any

import pandas as pd

from .trained import Tables, Trained


@dataclass(frozen=True, eq=False)
class Fit:
    model: str
    trained: dict[str, Trained]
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
        return json.dumps(
            {
                "model": self.model,
                "trained": {category: its.plain() for category, its in self.trained.items()},
                "fingerprints": self.fingerprints,
                "figures": self.figures,
                "tables": {title: _columns(table) for title, table in self.tables.items()},
                "tracking": _columns(self.tracking),
            }
        )

    @classmethod
    def from_json(cls, text: str) -> "Fit":
        plain = json.loads(text)
        return cls(
            plain["model"],
            {category: Trained.from_plain(its) for category, its in plain["trained"].items()},
            plain["fingerprints"],
            plain["figures"],
            {title: pd.DataFrame(columns) for title, columns in plain["tables"].items()},
            pd.DataFrame(plain["tracking"]),
        )


def _columns(table: pd.DataFrame) -> Any:
    return table.astype(object).where(table.notna(), None).to_dict("list")
