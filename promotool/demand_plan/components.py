"""The plan with each display and mixed pack shown as the articles that it holds."""

from dataclasses import dataclass, replace

import numpy as np

from promotool.domain.arrays import Floats, Texts, join
from promotool.domain.packaging.packs import Packs
from promotool.domain.planning import PlanningData

from .figures import PlanFigures


@dataclass(frozen=True)
class Parts:
    """What each series of a plan stands for. A pack has a series for each article in it.

    That series keeps the pack's own figures, so a total that was typed for the pack still applies.
    """

    sku: Texts
    """The SKU under which the series is shown."""
    per_unit: Floats
    """That SKU's shipments in one shipped unit of the series; NaN for lack of a case pack."""


def taken_apart(figures: PlanFigures, shared: PlanningData) -> tuple[PlanFigures, Parts]:
    """Return the figures with each pack's series once for every article in it."""
    packs = Packs.of(shared.components)
    pack, articles, quantity = packs.contents(figures.sku)
    loose = np.setdiff1d(np.arange(len(figures.sku)), pack)
    source, sku = np.append(loose, pack), np.append(figures.sku[loose], articles)
    share = np.append(np.ones(len(loose)), quantity / packs.sizes(figures.sku[pack]))
    in_cases = np.isin(figures.retailer[pack], list(shared.in_cases or ()))
    cases = packs.in_cases(shared.products).contents(figures.sku)[2]
    per_unit = np.append(np.ones(len(loose)), np.where(in_cases, cases, quantity))

    entry, series = join(figures.effects.series, source)
    effects = figures.effects.taken(entry)
    effects = replace(effects, series=series, spend=effects.spend * share[series])
    parts = figures.of_series(source, effects)
    return replace(parts, spend_per_unit=parts.spend_per_unit * share), Parts(sku, per_unit)
