"""All the categories side by side, for the models that learn across them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from promotool.domain.errors import InputError
from promotool.domain.progress import Progress
from promotool.domain.weeks import first_days

from .building import categories, panel_of
from .category import Mask, Panel, ranks
from .data import PanelData
from .households import Households
from .splits import LEARNT_SHARE, HoldoutSplit

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Pool:
    """The panels and splits of all categories.

    Every list by category is in the order of `panels`.
    """

    everyone: Households
    panels: list[Panel]
    splits: list[HoldoutSplit]
    seed: int
    _done: dict[object, Any] = field(default_factory=dict, init=False)

    @cached_property
    def skus(self) -> list[slice]:
        """Each category's place among the SKUs of all."""
        ends = np.cumsum([0, *(len(panel.assortment.skus) for panel in self.panels)])
        return list(map(slice, ends[:-1], ends[1:]))

    @property
    def members(self) -> list[tuple[Panel, HoldoutSplit]]:
        return list(zip(self.panels, self.splits, strict=True))

    def prepared(self, work: Callable[["Pool", Progress], Result], progress: Progress) -> Result:
        """Return the work's result, computed only once: three models share one factorization."""
        if work not in self._done:
            self._done[work] = work(self, progress)
        result: Result = self._done[work]
        return result

    def only(self, panel: Panel, split: HoldoutSplit) -> "Pool":
        return replace(self, panels=[panel], splits=[split])

    def for_validation(self) -> "Pool | None":
        """Return a pool that learns from four fifths of this one's data and tests on the rest.

        Returns None if the panel is too short for that.
        """
        weeks = [panel.week[split.learn] for panel, split in self.members if panel.diary]
        day = np.inf
        if weeks:
            first, last = (
                min(learnt.min() for learnt in weeks),
                max(learnt.max() for learnt in weeks),
            )
            day = float(first_days(first + int(np.ceil(LEARNT_SHARE * (last - first + 1)))))
        splits = [_earlier(panel, split.learn, day) for panel, split in self.members]
        return replace(self, splits=splits) if any(split.test.any() for split in splits) else None


def pool_of(data: PanelData, split_of: Callable[[Panel], HoldoutSplit], seed: int) -> Pool:
    """Pool all the categories, without those that cannot be read or split."""
    panels, splits = [], []
    for category in categories(data):
        with suppress(InputError):
            panel = panel_of(data, category)
            splits.append(split_of(panel))
            panels.append(panel)
    return Pool(data.everyone, panels, splits, seed)


def _earlier(panel: Panel, learn: Mask, day: float) -> HoldoutSplit:
    if panel.diary:
        early = panel.diary.day < day
    else:
        learnt = np.bincount(panel.household, learn)[panel.household]
        early = ranks(panel.household) < LEARNT_SHARE * learnt
    return HoldoutSplit(learn & early, learn & ~early, day)
