"""How many units are shipped for each unit sold.

Shipments may be in cases, and consumer sales may cover only some shops, so the ratio is learnt:
from the series itself, and while that says little from its retailer's other SKUs.
"""

from dataclasses import dataclass, field

import numpy as np

from promotool.domain.arrays import Flags, Floats, Ints, filled, logarithm, ratio
from promotool.domain.serialization import stored
from promotool.domain.weeks import YEAR
from promotool.forecast.baseline.launches import launch_column

from .running import last_where
from .series import History

_MEMORY, _TAPER = 50.0, 6.0
"""In weeks. Stock that moved at either end of the history would pass for a ratio, so the
weights rise from nothing at both."""
_FILL_COVER, _FILL_WORKED_OFF = 4.0, 8
_PRIOR_WEEKS = 4.0
_LEAST_RATIO = 0.6


@stored("usual_ratios")
@dataclass(frozen=True)
class UsualRatios:
    """log ratio = the retailer's + the SKU's - log case pack, where the retailer orders cases."""

    retailers: dict[str, tuple[float, bool]] = field(default_factory=dict)
    """Its term, and whether it orders cases. The key "" is for any other retailer."""
    skus: dict[str, float] = field(default_factory=dict)
    case_pack: float = 1.0
    """For a SKU that has none."""
    spread: float = 1.0
    """How far a new SKU's log ratio may lie from this."""

    def of(self, history: History) -> Floats:
        """NaN where nothing was learnt."""
        other = self.retailers.get("", (np.nan, False))
        terms = [self.retailers.get(name, other) for name in history.label("retailer").tolist()]
        retailer, in_cases = np.array(terms, float).reshape(-1, 2).T
        skus = zip(
            *(history.model_label(name).tolist() for name in ("sku", "reference_sku")), strict=True
        )
        sku = np.array([self.skus.get(own, self.skus.get(like, 0.0)) for own, like in skus])
        return np.asarray(
            np.exp(retailer + sku) / filled(history.case_pack, self.case_pack) ** in_cases
        )


def retailer_term(log_ratio: Floats, log_pack: Floats) -> tuple[float, bool]:
    """In cases if that makes its SKUs more alike; where it does not tell, if it is nearer to 1."""

    def misfit(in_cases: bool) -> float:
        values = log_ratio + in_cases * log_pack
        return float(np.abs(values - np.median(values)).mean() + 0.05 * abs(np.median(values)))

    in_cases = misfit(True) < misfit(False)
    return float(np.median(log_ratio + in_cases * log_pack)), in_cases


def are_cases(ratios: Floats, case_packs: Floats) -> bool:
    """Whether a retailer with these ratios orders cases. Nobody sells far more than it was sent."""
    packs = case_packs[case_packs > 0]
    packs = np.where(case_packs > 0, case_packs, np.median(packs) if len(packs) else 1.0)
    return retailer_term(np.log(ratios), np.log(packs))[1] or bool(np.median(ratios) < _LEAST_RATIO)


def shipment_ratios(history: History, usual: UsualRatios) -> Floats:
    """Of each series. NaN if neither it nor any like it has both sales and shipments."""
    shipped, sold = history.shipped, history.sold
    launch = launch_column(shipped > 0, history.shipments.covered)
    both = ~np.isnan(shipped + sold) & np.logical_or.accumulate(sold > 0, axis=1)
    both &= np.logical_or.accumulate(shipped > 0, axis=1)
    weeks = both.sum(axis=1)
    rate = ratio(np.sum(sold, axis=1, where=both), weeks)

    # All that was shipped, allowing for the stock that a launch has put in place.
    is_new, cover = launch >= 0, _FILL_COVER * (launch >= 0)
    ordered = np.nansum(
        shipped * (both | (is_new[:, None] & (np.cumsum(both, axis=1) == 0))), axis=1
    )
    lifetime = logarithm(ratio(ordered, rate * (weeks + cover)))
    expected = np.log(usual.of(history))
    credibility = usual.spread**2 / (usual.spread**2 + (_FILL_COVER / (weeks + 1)) ** 2)
    blended = expected + credibility * (lifetime - expected)
    prior = np.exp(filled(blended, filled(lifetime, expected)))

    weight = _weights(both, last_where(both & (shipped > 0))[:, -1], is_new)
    pull = filled(_PRIOR_WEEKS * np.exp(-weeks / (YEAR / 2)) * rate)
    own = ratio(
        np.nansum(weight * shipped, axis=1) + pull * prior, np.nansum(weight * sold, axis=1) + pull
    )
    return np.where(own > 0, own, prior)


def _weights(both: Flags, last_order: Ints, is_new: Flags) -> Floats:
    column = np.arange(both.shape[1])
    age = (last_order[:, None] + 1 - column).clip(min=0)
    since_start = (np.cumsum(both, axis=1) - _FILL_WORKED_OFF * is_new[:, None]).clip(min=0)
    rising = 1 - np.exp(-np.arange(both.shape[1] + 2) / _TAPER)
    return np.asarray(both * rising[age] * rising[since_start] * np.exp(-age / _MEMORY))


def in_out_ratios(history: History, promoted_sales: Floats) -> Floats:
    """All orders, leftovers included, for each unit sold in a promotion."""
    column = np.arange(len(history.weeks))
    first_order = (history.shipped > 0).argmax(axis=1)[:, None]
    first_sale = (promoted_sales > 0).argmax(axis=1)[:, None]
    last_sale = last_where(promoted_sales > 0)[:, -1:]
    span = (column >= first_sale - _FILL_WORKED_OFF) & (column <= last_sale)
    ordered = np.nansum(history.shipped * span, axis=1)
    found = ratio(ordered, np.nansum(promoted_sales * (column >= first_order), axis=1))
    return np.where(found > 0, found, np.nan)
