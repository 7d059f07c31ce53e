"""What is usual for a retailer and for a SKU, for the series that have no past of their own."""

import numpy as np

from promotool.domain.arrays import (
    Flags,
    Floats,
    Texts,
    filled,
    logarithm,
    numbered,
    positions,
    ratio,
    totals,
)
from promotool.domain.planning import EVERY
from promotool.domain.weeks import QUARTER
from promotool.history import History
from promotool.history.units import UsualRatios, retailer_term, shipment_ratios

from ...baseline.baselines import Baselines
from ...baseline.usual_levels import UsualLevels

_LEAST_SPREAD, _SPREAD_OF_ONE = 0.03, 0.3
_PASSES = 4


def usual_ratios(history: History) -> UsualRatios:
    """From the series with a quarter or more of both sales and shipments."""
    weeks = ((history.sold > 0) & ~np.isnan(history.shipped)).sum(axis=1)
    log_ratio = logarithm(shipment_ratios(history, UsualRatios()))
    known = ~np.isnan(log_ratio) & (weeks >= min(QUARTER, weeks.max(initial=0)))
    if not known.any():
        return UsualRatios()
    packs = history.case_pack[known]
    usual_pack = float(np.median(packs[packs > 0])) if (packs > 0).any() else 1.0
    log_ratio, log_pack = log_ratio[known], np.log(filled(packs, usual_pack))
    retailer, left = history.label("retailer")[known], np.zeros(known.sum())
    terms = {EVERY: retailer_term(log_ratio, log_pack)}
    for name in dict.fromkeys(retailer.tolist()):
        its = retailer == name
        terms[name] = term, in_cases = retailer_term(log_ratio[its], log_pack[its])
        left[its] = log_ratio[its] + in_cases * log_pack[its] - term
    spread = np.sqrt(((left**2).sum() + _SPREAD_OF_ONE**2 / len(left)) / len(left))
    skus = _means(history.model_label("sku")[known], left)
    return UsualRatios(terms, skus, usual_pack, max(float(spread), _LEAST_SPREAD))


def usual_levels(baselines: Baselines) -> UsualLevels:
    """log level = the retailer's term + the SKU's, by alternating means."""
    history = baselines.history
    log_level = logarithm(baselines.listed[:, -1] * baselines.levels.level[:, -1])
    known: Flags = ~np.isnan(log_level)
    retailer, sku = (history.label(name)[known] for name in ("retailer", "sku"))
    log_level, of_retailer = log_level[known], np.zeros(known.sum())
    for _ in range(_PASSES):
        skus = _means(sku, log_level - of_retailer)
        retailers = _means(retailer, log_level - np.array([skus[its] for its in sku.tolist()]))
        of_retailer = np.array([retailers[its] for its in retailer.tolist()])
    return UsualLevels(*({k: float(np.exp(v)) for k, v in d.items()} for d in (retailers, skus)))


def _means(labels: Texts, values: Floats) -> dict[str, float]:
    known = numbered(labels.tolist())
    group = positions(labels, known)
    means = ratio(totals(group, values, len(known)), np.bincount(group, minlength=len(known)))
    return dict(zip(known, means.tolist(), strict=True))
