"""What a promotion takes from its sisters: the other SKUs of its category at that retailer.

    a sister's loss = share * the promotion's extra units * the sister's part of all sisters' sales

Each loses too little to show as a pair, and there may be hundreds. So the promoted line carries the
total, and each sister's baseline falls by what all the promotions around it take. Neither needs the
other's history. A sister that is promoted itself, or is the victim of a pair, is left out: the lift
model and the pair have its loss.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from promotool.domain.arrays import Flags, Floats, Ints, find, join, ratio, totals, week_keys
from promotool.domain.weeks import QUARTER, YEAR
from promotool.history import History
from promotool.history.plans.promotion_weeks import WHOLE_WEEK, part_of_week

from ..errors.net_ranges import Share, shares_of
from ..loading.profiles import Loading, Profile
from ..loading.weeks import profiles_of
from .cannibalization import Pairs, choices, linked_items
from .dip import MOST_LOST
from .usual_uplifts import UsualUplifts

_FARTHEST = 3 * YEAR
"""In weeks after the history. Later promotions are left out, so that a stray date costs nothing."""


@dataclass(frozen=True)
class Sisters:
    """The sisters in one history. A *shelf* is a category at a retailer."""

    history: History
    shares: dict[str, Share]
    """By category, the share of a promotion's extra volume that all its sisters lose."""
    usual: UsualUplifts
    pairs: Pairs
    profiles: tuple[Profile, ...]

    def taken(self) -> Floats:
        """Return the part of its baseline that each series loses, as `Disturbance` has it."""
        share = shares_of(self.shares, self.history.label("category"))[0, :, None]
        if not share.any():
            return np.zeros((len(share), 0))
        return np.asarray((share * self.pressure()).clip(max=MOST_LOST))

    def pressure(self) -> Floats:
        """Return what each series would lose at a share of 1, from the first week to the last."""
        history, plan, rows = self.history, self.history.plan, self._counted
        items, width = history.items, len(self._weeks)
        extra = self.usual.extra(history, rows) * history.catalogue.sizes(plan.item[rows])
        rate = ratio(extra, self._others(plan.item[rows]), 0.0)
        daily, shelf = self._daily(rate), self._shelf(items)
        free = WHOLE_WEEK & ~plan.promoted_days(items[:, None], np.asarray(self._weeks))
        pressure = sum(daily[shelf, :-1, day] * (free >> day & 1) for day in range(7)) / 7

        nth, victim, part = self._paired(rows)
        series, column = history.series_of(victim), plan.weeks[rows[nth]] - self._weeks.start
        by_pair = part * plan.share[rows[nth]] * rate[nth, None]
        cells = (series[:, None] * width + column)[series >= 0]
        pressure -= totals(cells, by_pair[series >= 0], free.size).reshape(free.shape)
        return self._as_ordered(pressure.round(12).clip(min=0))[:, QUARTER:]

    def exposure(self, rows: Ints) -> Floats:
        """Return for these rows of the plan the part of their sisters' sales that can be taken."""
        plan = self.history.plan
        item, days, weeks = plan.item[rows], plan.days[rows], plan.weeks[rows]
        column = (weeks - self._weeks.start).clip(-1, len(self._weeks))
        on_its_days = days[:, :, None] >> np.arange(7) & 1
        promoted = self._promoted[self._shelf(item)[:, None], column] * on_its_days
        itself = part_of_week(days & plan.promoted_days(item[:, None], weeks)).sum(axis=1)
        nth, victim, part = self._paired(rows)
        spared = promoted.sum(axis=(1, 2)) / 7 - itself * self._weight(item)
        spared += totals(nth, part.sum(axis=1) * self._weight(victim), len(rows))
        spared = ratio(spared, plan.part[rows].sum(axis=1), 0.0) + self._in_the_same_draft[rows]
        return np.asarray((1 - ratio(spared, self._others(item), 1.0)).round(12).clip(0, 1))

    def _as_ordered(self, pressure: Floats) -> Floats:
        """Move the loss of the series without consumer sales to the weeks in which it is loaded."""
        history, width = self.history, pressure.shape[1]
        series, loading = (
            np.flatnonzero(history.by_shipments),
            Loading(self.profiles, history.data.loading),
        )
        profiles, number = profiles_of(history, loading, series, np.zeros(len(series), bool))
        for nth, profile in enumerate(profiles):
            offsets = enumerate(profile.shares.tolist(), profile.first)
            moves = sum(share * np.eye(width, k=offset) for offset, share in offsets)
            pressure[series[number == nth]] @= moves
        return pressure

    @cached_property
    def _weeks(self) -> range:
        """The history and the plan, with a quarter on each side for what is loaded there."""
        known = self.history.weeks
        last = int(self.history.plan.weeks.max(initial=known[-1])) + QUARTER
        return range(known.start - QUARTER, min(last + 1, known.stop + _FARTHEST))

    @cached_property
    def _counted(self) -> Ints:
        """The plan's rows that count, and that lie on a shelf of the series within `_weeks`."""
        plan = self.history.plan
        inside: Flags = (plan.week >= self._weeks.start) & (plan.week + 1 < self._weeks.stop)
        rows = np.flatnonzero(plan.counts & ~plan.inherited & inside)
        return rows[self._shelf(plan.item[rows]) >= 0]

    def _daily(self, values: Floats) -> Floats:
        """Add up a value for each counted row by shelf, week and day. A last week is empty."""
        plan, rows = self.history.plan, self._counted
        row, half, day = np.nonzero(plan.days[rows, :, None] >> np.arange(7) & 1)
        shape = len(self._shelves), len(self._weeks) + 1, 7
        column = plan.weeks[rows[row], half] - self._weeks.start
        cells = np.ravel_multi_index((self._shelf(plan.item[rows])[row], column, day), shape)
        sums = totals(cells, values[row] * plan.share[rows[row], half], int(np.prod(shape)))
        return sums.reshape(shape)

    @cached_property
    def _promoted(self) -> Floats:
        """The weight of the promoted SKUs by shelf, week and day."""
        return self._daily(self._weight(self.history.plan.item[self._counted]))

    @cached_property
    def _in_the_same_draft(self) -> Floats:
        """For each row of a draft, the weight of the draft's other SKUs on that shelf."""
        plan = self.history.plan
        weight = self._weight(plan.item) * ~plan.counts
        shelf = plan.lines.promotion[plan.line] * (len(self._shelves) + 1) + self._shelf(plan.item)
        together = np.unique(week_keys(shelf, plan.week), return_inverse=True)[1]
        return np.asarray(totals(together, weight, 0)[together] - weight)

    def _paired(self, rows: Ints) -> tuple[Ints, Ints, Floats]:
        """Return each (position in `rows`, sister in a pair, its free part of the two weeks)."""
        plan, (source, victim) = self.history.plan, self._links
        nth, link = join(plan.item[rows], source)
        row, victim = rows[nth], victim[link]
        days = plan.days[row] & ~plan.promoted_days(victim[:, None], plan.weeks[row])
        drafts = np.flatnonzero(~plan.counts[row])
        if len(drafts):
            days[drafts[plan.has_line(row[drafts], victim[drafts])]] = 0
        return nth, victim, part_of_week(days)

    @cached_property
    def _links(self) -> Ints:
        """The source and victim items of the pairs on a shelf that apply, or that were refused."""
        history, catalogue = self.history, self.history.catalogue
        chosen, unasked = (
            self.pairs.applied(catalogue.retailers, c) for c in (choices(history.data.pairs), {})
        )
        items = linked_items(history, self.pairs, np.union1d(chosen, unasked))[1:]
        if len((held := history.in_displays).pack):
            displays = history.items[[held.pack, held.article]]
            items = np.unique(np.append(items, displays, axis=1), axis=1)
        items = items[:, (items >= 0).all(axis=0)]
        return items[:, self._shelf(items[0]) == self._shelf(items[1])]

    @cached_property
    def _shelves(self) -> Ints:
        return np.unique(self.history.catalogue.groups(self.history.items, "category"))

    def _shelf(self, items: Ints) -> Ints:
        """Return the number of each item's shelf, or -1 if none of the series is on it."""
        return find(self.history.catalogue.groups(items, "category"), self._shelves)

    @cached_property
    def _weights(self) -> tuple[Ints, Floats]:
        entries, items = self.usual.known_to(self.history.catalogue)
        return items, self.usual.weight[entries]

    def _weight(self, items: Ints) -> Floats:
        known, weights = self._weights
        return np.append(weights, 0.0)[find(items, known)]

    def _others(self, items: Ints) -> Floats:
        """Return the weight of each item's sisters."""
        known, weights = self._weights
        whole = totals(self._shelf(known) + 1, weights, len(self._shelves) + 1)
        return np.asarray((whole[self._shelf(items) + 1] - self._weight(items)).round(6))
