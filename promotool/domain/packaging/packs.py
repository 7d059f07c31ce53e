"""Displays and mixed packs, and the loose articles that they hold.

A *pack* is a SKU with components. A component may be a pack itself, as the trays on a pallet are.
An *article* is a SKU without components.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from graphlib import CycleError, TopologicalSorter

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints, Texts, table_rows
from .content import parse_content


@dataclass(frozen=True, eq=False)
class Packs:
    holds: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """For each pack, the consumer units of each component in one unit of it."""

    @classmethod
    def of(cls, components: pd.DataFrame) -> "Packs":
        """Read a frame of sku, component and quantity."""
        return cls.from_rows(table_rows(components, "sku", "component", "quantity"))

    @classmethod
    def from_rows(cls, rows: Iterable[tuple[str, str, float]]) -> "Packs":
        holds: defaultdict[str, dict[str, float]] = defaultdict(dict)
        for sku, component, quantity in rows:
            holds[sku][component] = quantity
        return cls(dict(holds))

    def __bool__(self) -> bool:
        return bool(self.holds)

    def circle(self) -> str:
        """Say how a pack would hold itself, or return "" if none does."""
        try:
            TopologicalSorter(self.holds).prepare()
        except CycleError as error:
            first, *others = reversed(error.args[1])
            return f"A pack cannot hold itself: {first} holds {', which holds '.join(others)}."
        return ""

    @cached_property
    def articles(self) -> dict[str, dict[str, float]]:
        """For each pack, the units of each article in it, with the packs inside it opened."""
        return {sku: self._opened(sku, frozenset()) for sku in self.holds}

    def _opened(self, sku: str, around: frozenset[str]) -> dict[str, float]:
        # Undoing steps out of their order can close a circle. It then ends where it began.
        if sku not in self.holds or sku in around:
            return {sku: 1.0}
        found: defaultdict[str, float] = defaultdict(float)
        for component, quantity in self.holds[sku].items():
            for article, units in self._opened(component, around | {sku}).items():
                found[article] += quantity * units
        return dict(found)

    def sizes(self, skus: Texts) -> Floats:
        """Return how many articles one unit of each SKU comes to, which is 1 for an article."""
        if not self:
            return np.ones(len(skus))
        sizes = {sku: sum(held.values()) for sku, held in self.articles.items()}
        return np.array([sizes.get(sku, 1.0) for sku in skus.tolist()], float)

    def contents(self, skus: Texts) -> tuple[Ints, Texts, Floats]:
        """Return each (position in `skus`, article in that pack, quantity)."""
        rows = [
            (place, article, quantity)
            for place, sku in enumerate(skus.tolist() if self else ())
            for article, quantity in self.articles.get(sku, {}).items()
        ]
        places, articles, quantities = np.array(rows, object).reshape(-1, 3).T
        return places.astype(np.int64), articles, quantities.astype(float)

    def in_cases(self, products: pd.DataFrame) -> "Packs":
        """Return the cases of each article in one case of each pack; NaN without a case pack."""
        if not self:
            return self
        packs = products["case_pack"].where(products["case_pack"] > 0)
        case = defaultdict(lambda: np.nan, zip(products["sku"], packs, strict=True))
        return Packs.from_rows(
            (sku, article, quantity * case[sku] / case[article])
            for sku, held in self.articles.items()
            for article, quantity in held.items()
        )

    def completed(self, products: pd.DataFrame) -> pd.DataFrame:
        """Return the products with the blanks of the packs filled in.

        A pack without a case pack is its own case, and one without a content has its articles'.
        """
        if not self:
            return products
        skus = products["sku"]
        texts = dict(zip(skus, products["content"].fillna(""), strict=True))
        is_own_case = skus.isin(self.holds) & ~(products["case_pack"] > 0)
        contents = {sku: _content(held, texts) for sku, held in self.articles.items()}
        return products.assign(
            case_pack=products["case_pack"].mask(is_own_case, 1.0),
            content=pd.Series([texts[s] or contents.get(s) for s in skus], skus.index, object),
        )


def _content(held: Mapping[str, float], texts: Mapping[str, str]) -> str | None:
    """Return the articles' joint content, or None unless all have one in the same measure."""
    amount, measures = 0.0, set()
    for article, quantity in held.items():
        if not (content := parse_content(texts.get(article, ""))):
            return None
        amount += quantity * content.amount
        measures.add(content.measure)
    return f"{amount:f} {measures.pop()}".strip() if len(measures) == 1 else None
