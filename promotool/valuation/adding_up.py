"""Totals of valued lines. A total is NaN if any of its lines is: a blank is no zero."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from promotool.domain import arrays
from promotool.domain.arrays import Floats, Ints, filled, ratio
from promotool.domain.economics import Economics

from .money import shares_by_volume

_UNITS = ("volume", "baseline", "dip", "cannibalization", "extra")
SUMS = (
    *_UNITS,
    *("revenue", "earned", "invoiced", "spend", "known_spend", "margin"),
    *("retailer_sales", "retailer_margin"),
)
"""The columns of valued lines that can be added up."""
_CORRELATION = 0.25
"""The assumed correlation between two promotions' errors. The SKUs of one err as one."""


def totals(lines: pd.DataFrame, by: str | Sequence[str] = "promo_id") -> pd.DataFrame:
    """Return a row for each group: `SUMS`, roi, lift_factor, margin_low, margin_high, promotions.

    Volumes are multiplied by the lines' `factor` to another unit, if they have that column.
    """
    groups = lines.groupby(by if isinstance(by, str) else list(by), sort=False, dropna=False)
    index = groups.size().index
    return pd.DataFrame(_sums(lines, groups.ngroup().to_numpy(), len(index)), index)


def economics(lines: pd.DataFrame) -> Economics:
    """Return the total of all these lines, with the names of the figures that they lack."""
    sums = _sums(lines, np.zeros(len(lines), np.int64), 1)
    figures = {name: float(sums[name][0]) for name in sums.keys() & Economics.__annotations__}
    return Economics(missing=_missing(lines), **figures)


def per_promoted_line(lines: pd.DataFrame) -> pd.DataFrame:
    """Return the promoted lines, each with its part of its promotion's cannibalization.

    Totals by brand or depth then charge the loss to what caused it.
    """
    promotion, promo_ids = pd.factorize(lines["promo_id"].to_numpy())
    promoted = lines["promoted"].to_numpy()
    share = shares_by_volume(promotion, promoted, lines["volume"].to_numpy())
    charged = {}
    for name in ("cannibalization", "extra", "margin"):
        values = lines[name].to_numpy()
        lost = arrays.totals(promotion, np.where(promoted, 0.0, values), len(promo_ids))
        charged[name] = (values + share * lost[promotion])[promoted]
    return lines[promoted].assign(**charged)


def _sums(lines: pd.DataFrame, group: Ints, count: int) -> dict[str, np.ndarray]:
    factor = lines["factor"].to_numpy() if "factor" in lines else 1.0
    columns = {name: lines[name].to_numpy() * (factor if name in _UNITS else 1) for name in SUMS}
    columns["invoiced"] = filled(columns["invoiced"])
    sums = {name: arrays.totals(group, values, count) for name, values in columns.items()}

    promotion, promo_ids = pd.factorize(lines["promo_id"].to_numpy())
    parts, part = np.unique(group * len(promo_ids) + promotion, return_inverse=True)
    owner = parts // max(len(promo_ids), 1)
    volume, per_unit = lines["volume"].to_numpy(), lines["per_unit"].to_numpy()
    ends = [
        arrays.totals(part, filled((lines[end].to_numpy() - volume) * per_unit), len(parts))
        for end in ("volume_low", "volume_high")
    ]
    under, over = (_pooled(abs(side(*ends)), owner, count) for side in (np.minimum, np.maximum))
    return sums | {
        "roi": ratio(sums["margin"], sums["spend"]),
        "lift_factor": ratio(sums["volume"], sums["baseline"]),
        "margin_low": sums["margin"] - under,
        "margin_high": sums["margin"] + over,
        "promotions": np.bincount(owner, minlength=count),
    }


def _pooled(widths: Floats, owner: Ints, count: int) -> Floats:
    """Return the width of each sum's range, from the widths of its equally correlated parts."""
    squares, whole = (arrays.totals(owner, values, count) for values in (widths**2, widths))
    return np.sqrt((1 - _CORRELATION) * squares + _CORRELATION * whole**2)


def _missing(lines: pd.DataFrame) -> dict[str, list[str]]:
    def blank(name: str) -> np.ndarray:
        return np.asarray(np.isnan(lines[name].to_numpy()))

    no_rebate = blank("rebate_per_unit") & blank("spend")
    per_case, percent = (lines[n].to_numpy() > 0 for n in ("rebate_per_case", "rebate_percent"))
    no_price, no_terms = blank("list_price"), no_rebate & ~per_case & ~percent
    lacking = {
        "volume": blank("extra"),
        "list price": no_price,
        "unit cost": blank("unit_cost"),
        "case pack": no_rebate & per_case & ~(percent & no_price),
        "rebate": no_terms,
        "fixed cost": no_terms & blank("fixed_cost"),
    }
    skus, matters = lines["sku"].to_numpy(), blank("margin")
    found = {name: skus[rows & matters].tolist() for name, rows in lacking.items()}
    return {name: codes for name, codes in found.items() if codes}
