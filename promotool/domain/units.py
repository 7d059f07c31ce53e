"""The units in which volumes can be counted, and the factors that convert to them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from math import nan
from typing import Any

import numpy as np
import pandas as pd

from .arrays import Floats, filled, ratio, totals
from .money.prices import Prices
from .packaging.content import KILOS, LITRES, parse_content
from .packaging.packs import Packs
from .promotions import Promotion
from .weeks import day_numbers, first_days
from .wording import counted, first_few

_SMALL = 100
"""Cases, litres or kilos show a decimal while all figures are under this."""
_MIXED = f"{LITRES} and {KILOS.lower()}"


class Unit(StrEnum):
    AS_IMPORTED = ""
    """Consumer sales and shipments each stay as the file holds them."""
    UNITS = "units"
    CASES = "cases"
    CONTENT = "content"
    MONEY = "money"


UNIT_NAMES = {
    Unit.AS_IMPORTED: "Units as imported",
    Unit.UNITS: "Consumer units",
    Unit.CASES: "Cases",
    Unit.CONTENT: "Litres or kilos",
    Unit.MONEY: "Money",
}
_NEEDS = {Unit.CASES: "case pack", Unit.CONTENT: "readable content", Unit.MONEY: "list price"}


@dataclass(frozen=True, eq=False)
class Conversion:
    """The factors to one unit. A SKU that lacks the case pack, content or price needed has NaN."""

    unit: Unit = Unit.AS_IMPORTED
    label: str = "Units"
    """What a figure counts: Cases, Litres, EUR."""
    per_unit: Mapping[str, float] = field(default_factory=dict)
    """What one consumer unit of each SKU comes to."""
    per_case: Mapping[str, float] = field(default_factory=dict)
    in_cases: frozenset[str] = frozenset()
    """The retailers whose shipments are held in cases."""
    caveat: str = ""
    """Why these figures are not in the unit that was asked for."""
    dated: tuple[pd.DataFrame, pd.DataFrame] | None = None
    """For money, the products and the prices, if any list price has a date."""
    packs: Packs | None = None
    by_piece: "Conversion | None" = None
    """If this conversion counts each display as its articles: the one that counts displays."""

    @classmethod
    def to(
        cls,
        unit: Unit,
        products: pd.DataFrame,
        in_cases: frozenset[str],
        currency: str,
        price_list: pd.DataFrame | None = None,
        components: pd.DataFrame | None = None,
    ) -> "Conversion":
        """Return the factors to a unit. With a `price_list`, money can be given by the day."""
        dated, held = None, Packs() if components is None else Packs.of(components)
        if unit is Unit.MONEY and price_list is not None and price_list["list_price"].any():
            # A product without a price of its own has its earliest from the start.
            earliest = price_list.sort_values("start").groupby("sku")["list_price"].first()
            own = products["list_price"].fillna(products["sku"].map(earliest))
            products = products.assign(list_price=own)
            dated = products, price_list[price_list["list_price"].notna()]
        packs, prices = (
            products[name].where(products[name] > 0).to_numpy()
            for name in ("case_pack", "list_price")
        )
        label, per_unit = UNIT_NAMES[unit], np.ones(len(products))
        match unit:
            case Unit.AS_IMPORTED:
                return cls()
            case Unit.CASES:
                per_unit = 1 / packs
            case Unit.CONTENT:
                label, per_unit = _contents(products["content"])
            case Unit.MONEY:
                label, per_unit = currency or label, _with_packs(products["sku"], prices, held)
        per_case = np.ones(len(products)) if unit is Unit.CASES else per_unit * packs
        skus = products["sku"].tolist()
        of_unit, of_case = (dict(zip(skus, f.tolist(), strict=True)) for f in (per_unit, per_case))
        return cls(unit, label, of_unit, of_case, in_cases, dated=dated, packs=held)

    @cached_property
    def as_articles(self) -> "Conversion":
        """This conversion with each display as the units or cases of the articles in it.

        Only so do displays add up with loose articles. Litres and money need no such step.
        """
        if self.by_piece or not (self.packs and self.unit in (Unit.UNITS, Unit.CASES)):
            return self
        per_unit, per_case = dict(self.per_unit), dict(self.per_case)
        for pack, held in self.packs.articles.items():
            per_unit[pack] = sum(count * self.of_sales(sku) for sku, count in held.items())
            per_case[pack] = per_unit[pack] * self.per_case.get(pack, nan) / self.of_sales(pack)
        by_piece = replace(self, label="Displays" if self.unit is Unit.UNITS else "Display cases")
        return replace(self, per_unit=per_unit, per_case=per_case, by_piece=by_piece)

    def for_sku(self, sku: str | None) -> "Conversion":
        """Return the conversion for a row of this SKU alone, in which a display counts as one."""
        return self.by_piece if self.by_piece and self.packs and sku in self.packs.holds else self

    @property
    def noun(self) -> str:
        """The label within a sentence. A currency keeps its capitals."""
        is_currency = self.unit is Unit.MONEY and self.label.isupper()
        return self.label if is_currency else self.label.lower()

    def decimals(self, figures: Any) -> int:
        """Return 1 for small figures in cases, litres or kilos, and else 0."""
        is_small = not (np.abs(np.asarray(figures, float)) >= _SMALL).any()
        return int(is_small and self.unit in (Unit.CASES, Unit.CONTENT))

    def of_sales(self, sku: str) -> float:
        return self.per_unit.get(sku, nan) if self.unit else 1.0

    def of_shipments(self, retailer: str, sku: str) -> float:
        return self.per_case.get(sku, nan) if retailer in self.in_cases else self.of_sales(sku)

    def sales_factors(self, skus: Any) -> Floats:
        return _looked_up(self.per_unit, skus) if self.unit else np.ones(len(skus))

    def shipment_factors(self, retailers: Any, skus: Any) -> Floats:
        if not self.in_cases:
            return self.sales_factors(skus)
        is_case = pd.Index(retailers, object).isin(self.in_cases)
        return np.where(is_case, _looked_up(self.per_case, skus), self.sales_factors(skus))

    def price_index(self, retailers: Any, skus: Any, days: tuple[Any, Any]) -> Floats:
        """Return what a factor is multiplied by, to go by the list price between two days."""
        if not self.dated:
            return np.ones(len(skus))
        series = np.asarray(retailers, object), np.asarray(skus, object)
        first, last = (np.broadcast_to(np.asarray(day, np.int64), len(skus)) for day in days)
        price = Prices.between(*self.dated, series, (first, last), self.packs).list_price
        return ratio(price, self.sales_factors(skus), 1.0)

    def in_weeks(self, retailers: Any, skus: Any, weeks: Any) -> Floats:
        """Return the `price_index` of each retailer and SKU in its week."""
        mondays = first_days(np.asarray(weeks, np.int64))
        return self.price_index(retailers, skus, (mondays, mondays + 6))

    def during(self, promotion: Promotion) -> "Conversion":
        """Return the factors at the list prices of a promotion's retailer and shop-floor days."""
        if not self.dated:
            return self
        skus, (first, last) = list(self.per_unit), day_numbers([promotion.start, promotion.end])
        index = self.price_index([promotion.retailer] * len(skus), skus, (first, last))
        per_unit, per_case = (
            dict(zip(skus, (_looked_up(factors, skus) * index).tolist(), strict=True))
            for factors in (self.per_unit, self.per_case)
        )
        return replace(self, per_unit=per_unit, per_case=per_case)

    def if_possible(self, retailer: str, skus: Iterable[str]) -> "Conversion":
        """Return this conversion if it covers all these SKUs, or else none, with a caveat."""
        lacking = [
            sku for sku in skus if np.isnan(self.of_sales(sku) * self.of_shipments(retailer, sku))
        ]
        if not lacking:
            return self
        return Conversion(caveat=f"Shown in units as imported, since {self.lacking(lacking)}.")

    def lacking(self, skus: Iterable[str], most: int = 6) -> str:
        """Say what keeps these SKUs from being converted: "SKU 0001 has no list price"."""
        by_need: dict[str, list[str]] = {}
        for sku in sorted(set(skus)):
            need = _NEEDS[self.unit] if self.unit in _NEEDS and np.isnan(self.of_sales(sku)) else ""
            by_need.setdefault(need or _NEEDS[Unit.CASES], []).append(sku)
        return "; ".join(
            f"SKU {codes[0]} has no {need}"
            if len(codes) == 1
            else f"{counted(len(codes), 'SKU')} have no {need} ({first_few(codes, most)})"
            for need, codes in by_need.items()
        )

    def notes(self, lacking: Iterable[str], most: int = 6) -> list[str]:
        """Say what a reader of totals in this unit must know, given the SKUs that they lack."""
        notes = []
        if cause := self.lacking(lacking, most):
            notes.append(f"Not in the totals: {cause}.")
        if self.label == _MIXED:
            notes.append("Some SKUs are in litres and some in kilos; totals add them one for one.")
        return notes


def _looked_up(factors: Mapping[str, float], skus: Any) -> Floats:
    codes = np.asarray(skus, object).tolist()
    return np.array(list(map(factors.get, codes)), float)


def _with_packs(skus: pd.Series, prices: Floats, packs: Packs) -> Floats:
    """Return the prices, with that of its articles for a pack that has none of its own."""
    pack, articles, quantity = packs.contents(skus.to_numpy(object))
    loose = _looked_up(dict(zip(skus, prices.tolist(), strict=True)), articles)
    inside = totals(pack, loose * quantity, len(prices))
    return filled(prices, np.where(inside > 0, inside, np.nan))


def _contents(texts: pd.Series) -> tuple[str, Floats]:
    """Return the label and the contents. Bare numbers count only if no product names a measure."""
    read = {text: found for text in texts.dropna().unique() if (found := parse_content(text))}
    measures = {found.measure for found in read.values()} - {""}
    amounts = {text: found.amount for text, found in read.items() if found.measure or not measures}
    label = _MIXED if len(measures) > 1 else next(iter(measures), "Content")
    return label, _looked_up(amounts, texts)
