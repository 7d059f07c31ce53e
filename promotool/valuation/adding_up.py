"""Totals of valued lines. A total is NaN if any of its lines is: a blank is no zero."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from promotool.domain import arrays
from promotool.domain.arrays import Floats, Ints, filled, ratio
from promotool.domain.money.economics import Economics
from promotool.domain.units import Conversion
from promotool.forecast import net_range

from .money import shares_by_volume

_UNITS = ("volume", "baseline", "dip", "cannibalization", "extra")
SUMS = (
    *_UNITS,
    *("revenue", "earned", "invoiced", "spend", "known_spend", "margin"),
    *("retailer_sales", "retailer_margin"),
)
"""The columns of valued lines that can be added up."""
_AS_IN_A_FORECAST = {
    **{name: name for name in ("promo_id", "sku", "promoted", "dip", "net_under", "net_over")},
    **{f"consumer{end}": f"volume{end}" for end in ("", "_low", "_high")},
    "consumer_baseline": "baseline",
    "sisters": "cannibalization",
}
"""The column of a valued line for each that `net_range` reads."""


def totals(lines: pd.DataFrame, by: str | Sequence[str] = "promo_id") -> pd.DataFrame:
    """Return a row for each group: its `SUMS`, roi, lift_factor and number of promotions.

    Volumes are multiplied by the lines' `factor` to another unit, if they have that column.
    Otherwise they count articles, so that a display adds up with the loose ones that it replaces.
    """
    groups = lines.groupby(by if isinstance(by, str) else list(by), sort=False, dropna=False)
    index = groups.size().index
    return pd.DataFrame(_sums(lines, groups.ngroup().to_numpy(), len(index)), index)


def factors(lines: pd.DataFrame, conversion: Conversion) -> Floats:
    """Return each line's `factor` to a unit. A display counts as the articles in it."""
    if not conversion.unit:
        return np.asarray(lines["articles"], float)
    return conversion.as_articles.sales_factors(lines["sku"])


def economics(lines: pd.DataFrame) -> Economics:
    """Return the total of all these lines, with the names of the figures that they lack."""
    sums = _sums(lines, np.zeros(len(lines), np.int64), 1)
    figures = {name: float(sums[name][0]) for name in sums.keys() & Economics.__annotations__}
    under, over = error_range(lines, lines["unit_margin"], lines["rebate_per_unit"])
    ends = {"margin_low": figures["margin"] - under, "margin_high": figures["margin"] + over}
    return Economics(missing=_missing(lines), **figures, **ends)


def error_range(
    lines: pd.DataFrame, worth: ArrayLike = 1.0, paid: ArrayLike = 0.0
) -> tuple[float, float]:
    """Return how far the sum of `worth * extra - paid * volume` may lie under and over, at 80%."""
    columns = {name: lines[own].to_numpy() for name, own in _AS_IN_A_FORECAST.items()}
    # The baseline is already an in-out's own, and a volume that was sold has no range left.
    columns |= {"in_out": np.zeros(len(lines), bool), "sold": np.full(len(lines), np.nan)}
    worth, paid = (filled(np.asarray(values, float)) for values in (worth, paid))
    return net_range(arrays.frame(columns), worth, paid)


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
    factor = np.asarray(lines.get("factor", lines.get("articles", 1.0)))
    columns = {name: lines[name].to_numpy() * (factor if name in _UNITS else 1) for name in SUMS}
    columns["invoiced"] = filled(columns["invoiced"])
    sums = {name: arrays.totals(group, values, count) for name, values in columns.items()}

    promotion, promo_ids = pd.factorize(lines["promo_id"].to_numpy())
    owner = np.unique(group * len(promo_ids) + promotion) // max(len(promo_ids), 1)
    return sums | {
        "roi": ratio(sums["margin"], sums["spend"]),
        "lift_factor": ratio(sums["volume"], sums["baseline"]),
        "promotions": np.bincount(owner, minlength=count),
    }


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
