"""Retailers and SKUs as numbers, and what is known of each product."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain

import numpy as np

from ..domain.planning import PlanningData
from .lookup import Ints, Texts, numbered, positions, texts

ATTRIBUTES = (
    "brand",
    "sub_brand",
    "category",
    "pack_type",
    "model_group",
    "loading_group",
    "reference_sku",
)


@dataclass(frozen=True)
class Catalogue:
    """An *item* is a SKU at a retailer, whether or not it is one of the series to forecast."""

    retailers: dict[str, int]
    skus: dict[str, int]
    attributes: dict[str, Texts]
    """By SKU number, with "" for a blank. `sku` is one of them."""

    @classmethod
    def of(cls, data: PlanningData) -> "Catalogue":
        frames = (data.series, data.lines)
        retailers = numbered(chain.from_iterable(f["retailer"].tolist() for f in frames))
        skus = numbered(chain.from_iterable(f["sku"].tolist() for f in frames))
        row = positions(skus, {sku: row for row, sku in enumerate(data.products["sku"].tolist())})
        attributes = {name: np.append(texts(data.products[name]), "")[row] for name in ATTRIBUTES}
        packs = np.append(data.products["case_pack"].to_numpy(float), np.nan)[row].tolist()
        attributes["case_pack"] = np.array([f"{p:g}" if p > 0 else "" for p in packs], object)
        attributes["sku"] = np.array(list(skus), object)
        return cls(retailers, skus, attributes)

    def items(self, retailers: Iterable[str], skus: Iterable[str]) -> Ints:
        """The item numbers, or -1 for a retailer or SKU that is not in play."""
        retailer, sku = positions(retailers, self.retailers), positions(skus, self.skus)
        return np.where((retailer < 0) | (sku < 0), -1, retailer * len(self.skus) + sku)

    def label(self, name: str, items: Ints) -> Texts:
        """The items' `retailer`, `sku` or product attribute."""
        retailer, sku = np.divmod(items, max(len(self.skus), 1))
        if name == "retailer":
            return np.array(list(self.retailers), object)[retailer]
        return self.attributes[name][sku]

    def shelves(self, items: Ints, *names: str) -> Ints:
        """A number that items share when they are at one retailer and alike in these attributes."""
        kinds = list(zip(*(self.attributes[name].tolist() for name in names), strict=True))
        retailer, sku = np.divmod(items, max(len(self.skus), 1))
        return np.asarray(retailer * len(self.skus) + positions(kinds, numbered(kinds))[sku])
