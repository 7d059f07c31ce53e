"""The lift, spend and ROI of each promotion in the list, and of any of them together."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from promotool.domain.arrays import Flags, ratio

from ..open_file import Workspace
from . import list_cache
from .list_cache import LISTED, CachedList, Figures


class Totals(NamedTuple):
    """Each figure covers the promotions for which it is known, and is NaN if there are none."""

    promotions: int
    deleted: int
    """These are not among the promotions, and add nothing."""
    incremental: float
    lift_factor: float
    spend: float
    roi: float
    has_blanks: bool
    """Some promotions lack a figure that others have."""


def can_be_valued(rows: pd.DataFrame, cached: CachedList | None) -> bool:
    """Say whether `valued` gives figures, which for a long list waits until it is read ahead."""
    return cached is not None or len(rows) <= list_cache.QUICK_TO_READ


def valued(workspace: Workspace, rows: pd.DataFrame, cached: CachedList | None) -> pd.DataFrame:
    """Add the `LISTED` figures to the rows of `overview.promotions`."""
    if cached:
        money = cached.figures.money
    else:
        promo_ids = rows["promo_id"].tolist() if can_be_valued(rows, cached) else []
        money = Figures.read(workspace, promo_ids).money
    places = pd.Index(money["promo_id"], object).get_indexer(pd.Index(rows["promo_id"], object))
    found = np.vstack([money[LISTED].to_numpy(), np.full(len(LISTED), np.nan)])[places]
    return pd.concat([rows, pd.DataFrame(found, rows.index, LISTED)], axis=1)


def of(rows: pd.DataFrame, wanted: Flags) -> Totals:
    """Add up the wanted rows of `valued`."""
    counts = wanted & (rows["status"] != "Deleted").to_numpy()
    names = ("incremental", "volume", "baseline", "spend", "margin")
    added, volume, baseline, spend, margin = figures = rows[list(names)].to_numpy()[counts].T
    is_blank = np.isnan(figures)
    return Totals(
        int(counts.sum()),
        int(wanted.sum() - counts.sum()),
        _sum(added),
        _ratio(volume[baseline > 0], baseline[baseline > 0]),
        _sum(spend),
        _ratio(margin, spend),
        bool((is_blank.any(axis=1) & ~is_blank.all(axis=1)).any()),
    )


def _sum(values: np.ndarray) -> float:
    return np.nan if np.isnan(values).all() else float(np.nansum(values))


def _ratio(top: np.ndarray, bottom: np.ndarray) -> float:
    is_known = ~np.isnan(top + bottom)
    return float(ratio(top[is_known].sum(), bottom[is_known].sum()))
