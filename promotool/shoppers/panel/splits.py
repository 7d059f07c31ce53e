"""Which purchases a model learns from, and which it is tested on."""

from dataclasses import dataclass

import numpy as np

from promotool.domain.errors import InputError
from promotool.domain.weeks import first_days

from .category import Mask, Panel

LEARNT_SHARE = 0.8
"""The fraction of a panel that is learnt from when no date is given."""


@dataclass(frozen=True)
class HoldoutSplit:
    learn: Mask
    test: Mask
    day: float = np.inf
    """The first day that is not learnt from."""


def everything(panel: Panel) -> HoldoutSplit:
    learn = np.ones(len(panel.chosen), dtype=bool)
    return HoldoutSplit(learn, ~learn)


def from_day(panel: Panel, day: int) -> HoldoutSplit:
    """Tests on the later purchases of households that had bought anything before."""
    learn = panel.dated.day < day
    split = HoldoutSplit(learn, ~learn & (panel.dated.first_seen[panel.household] < day), day)
    return _checked(panel, split)


def last_part(panel: Panel) -> HoldoutSplit:
    """Holds out the last fifth of the weeks, or without dates of each household's purchases."""
    learn = panel.elapsed < LEARNT_SHARE
    if panel.diary is None or learn.all():
        return _checked(panel, HoldoutSplit(learn, ~learn))
    return from_day(panel, int(first_days(panel.week[~learn]).min()))


def like(split: HoldoutSplit, panel: Panel) -> HoldoutSplit:
    """Split another category at the same day. If `split` has no day, that one must be undated."""
    if np.isfinite(split.day):
        return from_day(panel, int(split.day))
    if panel.diary:
        raise InputError(f"{panel.category} has dates, and cannot be cut like choices without.")
    return last_part(panel)


def _checked(panel: Panel, split: HoldoutSplit) -> HoldoutSplit:
    if not (split.learn.any() and split.test.any()):
        raise InputError(
            f"{panel.category} needs purchases both before and in the held-out period. "
            "Choose another date, or import a longer panel."
        )
    return split
