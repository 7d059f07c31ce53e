"""Whether a retailer's shipments are held in cases or in consumer units."""

from collections.abc import Callable, Collection

import numpy as np

from promotool.domain.arrays import Floats
from promotool.domain.units import Unit

_LEAST_IN_UNITS = 0.6
"""In shipped per sold. Nobody sells far more than it was sent, so a lower ratio means cases."""
_PULL_TO_ONE = 0.05
"""Where case packs are all alike, the unit in which shipped per sold is nearer to 1 wins."""


def retailers_in_cases(
    setting: str, retailers: Collection[str], evidence: Callable[[str], tuple[Floats, Floats]]
) -> frozenset[str]:
    """Return the retailers that order in cases. The planner's `setting` wins over any guess.

    `evidence` gives a retailer's SKUs' shipped per sold and their case packs, both NaN
    where unknown. A retailer whose own SKUs do not tell goes with most of the others.
    """
    if setting:
        return frozenset(retailers if setting == Unit.CASES else ())
    shown = {
        retailer: _are_cases(ratios[ratios > 0], packs[ratios > 0])
        for retailer, (ratios, packs) in zip(retailers, map(evidence, retailers), strict=True)
        if (ratios > 0).any()
    }
    most_do = sum(shown.values()) > len(shown) / 2
    return frozenset(retailer for retailer in retailers if shown.get(retailer, most_do))


def usual_pack(case_packs: Floats) -> float:
    """Return the median of the case packs that are known, or 1 if none is."""
    known = case_packs[case_packs > 0]
    return float(np.median(known)) if len(known) else 1.0


def _are_cases(ratios: Floats, case_packs: Floats) -> bool:
    """Whether the SKUs' ratios become more alike when their shipments are taken for cases."""

    def misfit(values: Floats) -> float:
        logs = np.log(values)
        return float(np.abs(logs - np.median(logs)).mean() + _PULL_TO_ONE * abs(np.median(logs)))

    packs = np.where(case_packs > 0, case_packs, usual_pack(case_packs))
    return misfit(ratios * packs) < misfit(ratios) or bool(np.median(ratios) < _LEAST_IN_UNITS)
