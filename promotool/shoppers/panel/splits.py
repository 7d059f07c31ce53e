"""Which purchases a model learns from, and which it is tested on."""

from dataclasses import dataclass

import numpy as np

from promotool.domain.errors import InputError
from promotool.domain.weeks import first_days

from .category import Mask, Panel

LEARNT_SHARE = 0.8


@dataclass(frozen=True)
class Split:
    learn: Mask
    test: Mask
    day: float = np.inf
    """The first day that is not learnt from."""


def everything(panel: Panel) -> Split:
    learn = np.ones(len(panel.chosen), dtype=bool)
    return Split(learn, ~learn)


def from_day(panel: Panel, day: int) -> Split:
    """Tests on the later purchases of households that had bought anything before."""
    learn = panel.dated.day < day
    split = Split(learn, ~learn & (panel.dated.first_seen[panel.household] < day), day)
    return _checked(panel, split)


def last_part(panel: Panel) -> Split:
    """Holds out the last fifth of the weeks, or without dates of each household's purchases."""
    learn = panel.elapsed < LEARNT_SHARE
    if panel.diary is None or learn.all():
        return _checked(panel, Split(learn, ~learn))
    return from_day(panel, int(first_days(panel.week[~learn]).min()))


def like(split: Split, panel: Panel) -> Split:
    """Another category's split at the same day. Without a day, only undated ones are safe."""
    if np.isfinite(split.day):
        return from_day(panel, int(split.day))
    if panel.diary:
        raise InputError(f"{panel.category} has dates, and cannot be cut like choices without.")
    return last_part(panel)


def _checked(panel: Panel, split: Split) -> Split:
    if not (split.learn.any() and split.test.any()):
        raise InputError(
            f"{panel.category} needs purchases both before and in the held-out period. "
            "Choose another date, or import a longer panel."
        )
    return split
