"""The SKUs, retailers and weeks of one simulated company."""

from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from promotool.domain.weeks import QUARTER

from .catalogue import ARTICLES, LAUNCH, OFFERS, PAIRS, RETAILERS, Article
from .size import Size

Grid = NDArray[Any]
"""An array with an entry for every retailer, SKU and week."""

COST_SHARE = 0.5
"""A SKU's unit cost as a fraction of its list price."""
WEEKS_SINCE_LAUNCH = 30
"""The weeks of history that the catalogue's launch has, or half of a short history."""
# The last open promotion may last two weeks, spill into a third and be loaded for three more.
WEEKS_AHEAD = QUARTER + 5


@dataclass(frozen=True)
class Market:
    """The axes of a `Grid`. A retailer or SKU is referred to by its row in these frames."""

    retailers: pd.DataFrame
    products: pd.DataFrame
    """The columns of an import, and also weekly_units, summer_peak, reference and launch."""
    weeks: NDArray[np.int64]
    now: int
    """The position of today's week, which is also the number of weeks of history."""
    offers: list[tuple[str, list[int]]]
    pairs: pd.DataFrame

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.retailers), len(self.products), len(self.weeks)

    @property
    def shelf_prices(self) -> NDArray[np.float64]:
        """The regular shelf price by retailer and SKU, which always ends in a 9."""
        prices = np.outer(self.retailers["markup"], self.products["list_price"])
        return np.asarray(np.round(prices, 1) - 0.01).round(2)

    def frame(self, where: Grid, **columns: Grid) -> pd.DataFrame:
        """Return a row for every retailer, SKU and week that `where` marks."""
        retailer, sku, week = np.nonzero(where)
        return pd.DataFrame(
            {
                "retailer": self.retailers["name"].array.take(retailer),
                "sku": self.products["sku"].array.take(sku),
                "week": self.weeks[week],
                **{name: grid[where] for name, grid in columns.items()},
            }
        )


def lay_out(this_week: int, size: Size) -> Market:
    """Build the market. A company larger than the catalogue repeats it in numbered editions."""
    articles = [
        (index // len(ARTICLES), code)
        for index, code in zip(range(size.skus), cycle(ARTICLES), strict=False)
    ]
    position = {article: index for index, article in enumerate(articles)}
    editions = range(articles[-1][0] + 1)
    products = pd.DataFrame(_product(edition, ARTICLES[code]) for edition, code in articles)
    products.insert(0, "sku", [f"{edition:03d}{code}" for edition, code in articles])
    references = [position[edition, ARTICLES[code].reference or code] for edition, code in articles]
    products["reference"] = references
    products["reference_sku"] = products["sku"].array.take(references)
    products["reference_sku"] = products["reference_sku"].where(products["weekly_units"] == 0)
    launch = max(size.weeks - WEEKS_SINCE_LAUNCH, size.weeks // 2)
    products["launch"] = [launch if code == LAUNCH else 0 for _, code in articles]
    offers = [
        (name, [position[edition, code] for code in codes if (edition, code) in position])
        for edition in editions
        for name, groups in OFFERS.items()
        for codes in groups
    ]
    pairs = [
        (position[edition, source], position[edition, victim], alone, together)
        for edition in editions
        for source, victim, alone, together in PAIRS
        if (edition, source) in position
    ]
    return Market(
        retailers=_retailers(size.retailers),
        products=products,
        weeks=np.arange(this_week - size.weeks, this_week + WEEKS_AHEAD, dtype=np.int64),
        now=size.weeks,
        offers=[(name, skus) for name, skus in offers if skus],
        pairs=pd.DataFrame(pairs, columns=["source", "victim", "alone", "together"]),
    )


def _numbered(name: str, edition: int) -> str:
    return f"{name} {edition + 1}" if edition else name


def _retailers(count: int) -> pd.DataFrame:
    return pd.DataFrame(
        retailer._replace(name=_numbered(retailer.name, index // len(RETAILERS)))
        for index, retailer in zip(range(count), cycle(RETAILERS), strict=False)
    )


def _product(edition: int, article: Article) -> dict[str, object]:
    brand, pack = article.brand, article.pack
    name = _numbered(brand.name, edition)
    list_price = round(pack.list_price * brand.price_index, 2)
    return {
        "description": f"{name} {article.flavour} {pack.content}",
        "brand": name,
        "sub_brand": f"{name} {article.flavour}",
        "category": brand.category,
        "pack_type": pack.pack_type,
        "case_pack": float(pack.case_pack),
        "content": pack.content,
        "model_group": "In-out" if article.reference else brand.model_group,
        "loading_group": pack.loading_group,
        "list_price": list_price,
        "unit_cost": round(list_price * COST_SHARE, 2),
        "weekly_units": article.weekly_units,
        "summer_peak": brand.summer_peak,
    }
