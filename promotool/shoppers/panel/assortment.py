"""Brand, variant, size and amount of a category's SKUs, from what the products say."""

import re

import numpy as np
import pandas as pd

from .category import Assortment, Floats

_SIZE = re.compile(r"(?:(\d+)\s*[x×/]\s*)?(\d*[.,]?\d+)\s*([a-z]*)\s*$")
_UNITS = {
    "ml": ("l", 0.001),
    "cl": ("l", 0.01),
    "g": ("kg", 0.001),
    "lb": ("oz", 16.0),
    "pt": ("oz", 16.0),
    "qt": ("oz", 32.0),
    "ga": ("oz", 128.0),
}


def assortment_of(skus: list[str], products: pd.DataFrame) -> Assortment:
    described = (products.set_index("sku") if len(products) else products).reindex(skus)
    brand, brands = pd.factorize(_text(described, ("brand",), described.index.to_series()))
    variant, variants = pd.factorize(_text(described, ("variant", "sub_brand"), ""))
    sizes = _text(described, ("content", "pack_size"), "")
    amount = amounts(list(sizes))
    # 1 lb and 16 oz are one size.
    size, _ = pd.factorize(amount if np.ptp(amount) else sizes)
    return Assortment(skus, list(brands), list(variants), brand, variant, size, amount)


def amounts(sizes: list[str]) -> Floats:
    """Return what each pack holds: `4 x 1.5 l` is 6. All are 1 unless they share one unit."""
    read = [_amount(size) for size in sizes]
    values = np.array([value for _, value in read])
    comparable = len({unit for unit, _ in read}) == 1 and values.all()
    return values if comparable else np.ones(len(sizes))


def _amount(size: str) -> tuple[str, float]:
    match = _SIZE.search(size.lower())
    if match is None:
        return "", 0.0
    count, number, unit = match.groups()
    base, factor = _UNITS.get(unit, (unit, 1.0))
    return base, int(count or 1) * float(number.replace(",", ".")) * factor


def _text(products: pd.DataFrame, columns: tuple[str, ...], blank: str | pd.Series) -> pd.Series:
    """Return each product's value in the first of the columns that is filled in."""
    given = products.reindex(columns=list(columns)).astype(object).bfill(axis=1).iloc[:, 0]
    return given.where(given.notna(), blank).astype(str)
