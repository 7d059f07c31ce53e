"""Retailers and SKUs as numbers, and what is known of each product."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from promotool.domain.arrays import Floats, Ints, Texts, blank_as_empty, numbered, positions
from promotool.domain.packaging.packs import Packs
from promotool.domain.planning import PlanningData

from .units import usual_pack

_ATTRIBUTES = (
    "brand",
    "sub_brand",
    "category",
    "pack_type",
    "case_pack",
    "content",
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
    """The products' attributes by name, each in the order of the SKUs' numbers."""
    packs: Packs

    @classmethod
    def of(cls, data: PlanningData) -> "Catalogue":
        retailers = numbered(data.series["retailer"].tolist() + data.lines["retailer"].tolist())
        products = data.products["sku"].tolist()
        skus = numbered(products + data.series["sku"].tolist() + data.lines["sku"].tolist())
        unlisted = np.full(len(skus) - len(products), None)
        attributes = {
            name: np.append(data.products[name].to_numpy(object), unlisted) for name in _ATTRIBUTES
        }
        attributes["sku"] = np.array(list(skus), object)
        return cls(retailers, skus, attributes, Packs.of(data.components))

    def items(self, retailers: Iterable[str], skus: Iterable[str]) -> Ints:
        """Return the item numbers, or -1 for a retailer or SKU that is unknown."""
        retailer, sku = positions(retailers, self.retailers), positions(skus, self.skus)
        return np.where((retailer < 0) | (sku < 0), -1, retailer * len(self.skus) + sku)

    def retailer_of(self, items: Ints) -> Ints:
        return items // max(len(self.skus), 1)

    def label(self, name: str, items: Ints) -> Texts:
        """Return the items' `retailer`, `sku` or product attribute, with "" for a blank."""
        retailer, sku = np.divmod(items, max(len(self.skus), 1))
        if name == "retailer":
            return np.array(list(self.retailers), object)[retailer]
        labels = blank_as_empty(self.attributes[name][sku])
        if name == "case_pack":
            return np.array([f"{pack:g}" if pack else "" for pack in labels.tolist()], object)
        return labels

    def case_packs(self, items: Ints) -> Floats:
        """Return each item's case pack, or NaN for a blank."""
        packs = self.attributes["case_pack"][items % max(len(self.skus), 1)].astype(float)
        return np.where(packs > 0, packs, np.nan)

    @cached_property
    def usual_case_pack(self) -> float:
        """The median of all the products' case packs, or 1 if none has one."""
        is_article = self.packs.sizes(self.attributes["sku"]) == 1
        return usual_pack(self.attributes["case_pack"][is_article].astype(float))

    def sizes(self, items: Ints) -> Floats:
        """Return the number of articles in each item, which is 1 unless it is a pack."""
        return self.packs.sizes(self.attributes["sku"][items % max(len(self.skus), 1)])

    def groups(self, items: Ints, *names: str) -> Ints:
        """Return a number that items share if they are at one retailer and alike in these ways."""
        if names not in self._kinds:
            kind = np.zeros(len(self.skus), np.int64)
            for name in names:
                values = pd.factorize(self.attributes[name])[0]
                kind = pd.factorize(kind * (len(kind) + 1) + values)[0]
            self._kinds[names] = kind
        retailer, sku = np.divmod(items, max(len(self.skus), 1))
        return np.asarray(retailer * len(self.skus) + self._kinds[names][sku])

    @cached_property
    def _kinds(self) -> dict[tuple[str, ...], Ints]:
        return {}
