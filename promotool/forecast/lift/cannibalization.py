"""What promoting one SKU, the source, does to another at the same retailer, the victim."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from functools import cached_property
from itertools import product

import numpy as np
import pandas as pd

from promotool.domain.arrays import (
    Flags,
    Floats,
    Ints,
    SparseTable,
    Texts,
    filled,
    join,
    ratio,
    table_rows,
    totals,
    week_keys,
)
from promotool.domain.planning import EVERY
from promotool.domain.stored_models.serialization import stored
from promotool.history import History
from promotool.history.plans.promotion_weeks import part_of_week

from ..baseline.displays import TAKEN_WHEN_PROMOTED
from .displays import parts_taken

SUGGESTED_EVIDENCE = 2.5
"""In standard errors. A pair with this much evidence is listed for the planner."""
STRONG_EVIDENCE = 4.0
"""In standard errors. A pair with this much evidence applies unless the planner refuses it."""

_LEAST_KEPT = 0.05
"""However deep the source's discount, the victim keeps this part of its baseline."""

Choices = dict[tuple[str, str, str], bool]
"""For a retailer, source and victim: whether the user wants that pair applied."""

_TABLE = (
    dict.fromkeys(("retailer", "source", "victim"), object)
    | dict.fromkeys(("alone", "together", "evidence"), float)
    | {"origin": object, "applied": bool}
)


def by_depth(price_off: Floats, usual: Floats | float, slope: Floats | float) -> Floats:
    """Return how many times its usual size an effect has at a discount, or 1 if that is unknown."""
    deeper = filled(price_off / np.where(usual, usual, np.nan) - 1)
    return np.asarray((1 + slope * deeper).clip(min=0))


def choices(pairs: pd.DataFrame) -> Choices:
    """Read the user's choices from `PlanningData.pairs`."""
    rows = table_rows(pairs, "retailer", "source", "victim", "applies")
    return {(retailer, source, victim): applies for retailer, source, victim, applies in rows}


@stored("cannibalization")
@dataclass(frozen=True)
class Pairs:
    """The pairs that training measured."""

    retailer: Texts = field(default_factory=lambda: np.empty(0, object))
    source: Texts = field(default_factory=lambda: np.empty(0, object))
    victim: Texts = field(default_factory=lambda: np.empty(0, object))
    alone: Floats = field(default_factory=lambda: np.empty(0))
    """The factor on the victim's baseline while only the source is promoted."""
    together: Floats = field(default_factory=lambda: np.empty(0))
    """The factor on the victim's promoted volume while the source is promoted too."""
    evidence: Floats = field(default_factory=lambda: np.empty(0))
    """How many standard errors `alone` lies from no effect."""
    strong: Flags = field(default_factory=lambda: np.empty(0, bool))
    """The effect is sure and large enough to apply without the user's choice."""
    usual_depth: Floats = field(default_factory=lambda: np.empty(0))
    """The source's price off at which `alone` was measured. Empty if the depth does not matter."""
    depth_slope: Floats = field(default_factory=lambda: np.empty(0))

    def alone_at(self, pair: Ints, price_off: Floats) -> Floats:
        if not len(self.usual_depth):
            return self.alone[pair]
        size = by_depth(price_off, self.usual_depth[pair], self.depth_slope[pair])
        return np.asarray((1 + (self.alone[pair] - 1) * size).clip(min=_LEAST_KEPT))

    def plus(
        self, retailer: Texts, source: Texts, victim: Texts, *, alone: Floats, together: Floats
    ) -> "Pairs":
        """Return these pairs and some assumed ones, whose factors hold at any discount."""
        blank = np.zeros(len(alone) if len(self.usual_depth) else 0)
        evidence, strong = np.full(len(alone), SUGGESTED_EVIDENCE), np.ones(len(alone), bool)
        more = Pairs(retailer, source, victim, alone, together, evidence, strong, blank, blank)
        return Pairs(
            *(np.append(getattr(self, f.name), getattr(more, f.name)) for f in fields(Pairs))
        )

    def applied(self, retailers: Iterable[str], wanted: Choices) -> Ints:
        """Return the numbers of the pairs that apply at these retailers."""
        rows = [row for retailer in retailers for row in self._rows.get(retailer, ())]
        if wanted:
            return np.array([row for row in rows if self._choice(row, wanted)], np.int64)
        return np.array(rows, np.int64)[self.strong[rows]]

    def table(self, wanted: Choices) -> pd.DataFrame:
        """List every pair, the surest first. One declared since training has no factors yet."""
        keys = [self._key(row) for row in range(len(self.alone))]
        rows = [
            (*key, self.alone[row], self.together[row], self.evidence[row],
             "declared" if self._choice(row, wanted, unasked=False) else "suggested",
             self._choice(row, wanted))
            for row, key in enumerate(keys)
        ]  # fmt: skip
        measured = {*keys, *((EVERY, source, victim) for _, source, victim in keys)}
        new = [key for key, applies in wanted.items() if applies and key not in measured]
        rows += [(*key, np.nan, np.nan, np.nan, "declared", False) for key in new]
        table = pd.DataFrame(rows, columns=list(_TABLE)).astype(_TABLE)
        return table.sort_values("evidence", ascending=False, kind="stable", ignore_index=True)

    def _key(self, row: int) -> tuple[str, str, str]:
        return self.retailer[row], self.source[row], self.victim[row]

    def _choice(self, row: int, wanted: Choices, *, unasked: bool = True) -> bool:
        key = self._key(row)
        return wanted.get(key, wanted.get((EVERY, *key[1:]), unasked and bool(self.strong[row])))

    @cached_property
    def _rows(self) -> dict[str, list[int]]:
        rows: dict[str, list[int]] = {}
        for row, retailer in enumerate(self.retailer.tolist()):
            rows.setdefault(retailer, []).append(row)
        return rows


@dataclass(frozen=True)
class Losses:
    """A row for each promotion week of a source (a `row` of the plan) and each `victim` series."""

    row: Ints
    victim: Ints
    change: Floats
    """Rows by the two calendar weeks: the victim's change in sales, as a part of its baseline."""
    error: Floats
    """The standard error of that change, as a part of it."""

    def only(self, kept: Flags) -> "Losses":
        return Losses(self.row[kept], self.victim[kept], self.change[kept], self.error[kept])

    def __add__(self, other: "Losses") -> "Losses":
        names = ("row", "victim", "change", "error")
        return Losses(*(np.concatenate([getattr(self, n), getattr(other, n)]) for n in names))


@dataclass(frozen=True)
class Cannibalization:
    """The pairs in one history. Each *link* joins a `source` item to a `victim` series."""

    history: History
    pair: Ints
    """Each link's number in `pairs`. A successor's link shares its predecessor's."""
    source: Ints
    victim: Ints
    pairs: Pairs

    @classmethod
    def of(cls, history: History, pairs: Pairs, rows: Ints | None = None) -> "Cannibalization":
        """Link the pairs that apply, or else those numbered in `rows`."""
        if rows is None:
            rows = pairs.applied(history.catalogue.retailers, choices(history.data.pairs))
        rows, source, victim = linked_items(history, pairs, rows)
        victim = history.series_of(victim)
        here = (source >= 0) & (victim >= 0)
        return cls(history, rows[here], source[here], victim[here], pairs)

    def with_displays(self) -> "Cannibalization":
        """Link each display to its loose articles, unless that pair is measured or refused.

        No baseline is cleared of these losses, since one that never happened would inflate it.
        """
        history, held = self.history, self.history.in_displays
        if not len(held.pack):
            return self
        source, taken, count = history.items[held.pack], parts_taken(history), len(history.items)
        skus, wanted = history.label("sku"), choices(history.data.pairs)
        keys = history.label("retailer")[held.pack], skus[held.pack], skus[held.article]
        allowed = [
            wanted.get(k, wanted.get((EVERY, *k[1:]), True)) for k in zip(*keys, strict=True)
        ]
        is_measured = np.isin(source * count + held.article, self.source * count + self.victim)
        new = np.flatnonzero((taken > 0) & ~is_measured & allowed)
        pairs = self.pairs.plus(
            *(names[new] for names in keys),
            alone=(1 - taken[new]).clip(min=_LEAST_KEPT),
            together=1 - TAKEN_WHEN_PROMOTED * taken[new],
        )
        return Cannibalization(
            history,
            np.append(self.pair, np.arange(len(self.pairs.alone), len(pairs.alone))),
            np.append(self.source, source[new]),
            np.append(self.victim, held.article[new]),
            pairs,
        )

    @cached_property
    def losses(self) -> Losses:
        """What victims lose on the days on which their source is promoted and they are not."""
        plan, items = self.history.plan, self.history.items
        link, row = join(self.source, np.where(plan.inherited, -1, plan.item))
        victim, weeks = self.victim[link, None], plan.weeks[row]
        days = plan.days[row] & ~plan.promoted_days(items[victim], weeks)
        # A victim with a line of its own in the promotion is forecast there.
        days[plan.has_line(row, items[victim[:, 0]])] = 0
        factor = self.pairs.alone_at(self.pair[link], plan.lines.price_off[plan.line[row]])
        alone = np.log1p(part_of_week(days) * (factor[:, None] - 1)) * plan.share[row]

        # Several sources multiply, and share the joint change by their own sizes.
        counts, keys = plan.counts[row, None], week_keys(victim, weeks)
        own = keys * len(plan.lines.item) + plan.lines.promotion[plan.line[row], None]
        joint = SparseTable.of(keys, alone * counts).at(keys)
        joint += SparseTable.of(own, alone * ~counts).at(own)
        # On the days that a draft wins, it takes the place of the source's other promotions.
        same_source = week_keys(link[:, None], weeks)
        replaced = SparseTable.of(same_source, alone * counts).at(same_source)
        joint -= np.where(counts, 0.0, replaced * plan.share[row])
        change = alone * ratio(np.abs(np.expm1(joint)), np.abs(joint), 1.0)
        hit = (days * plan.share[row]).any(axis=1)
        error = 1 / self.pairs.evidence[self.pair[link]].clip(min=1)
        return Losses(row[hit], victim[hit, 0], change[hit], error[hit])

    def past_factors(self) -> Floats:
        """Return the factor that cannibalization put on normal sales, as series by weeks."""
        plan, losses = self.history.plan, self.losses
        change = losses.change * plan.counts[losses.row, None]
        return 1 + self.history.scatter(losses.victim[:, None], plan.weeks[losses.row], change)

    def overlaps(self, rows: Ints) -> tuple[Ints, Ints, Floats]:
        """Return each (position in `rows`, link to a source, part of the days promoted too)."""
        nth, link = join(self.history.planned_series[rows], self.victim)
        return nth, link, self.history.plan.part_shared(rows[nth], self.source[link])

    def together(self, rows: Ints) -> Floats:
        """Return the factor on each promotion week from the sources promoted with it."""
        nth, link, part = self.overlaps(rows)
        return np.exp(totals(nth, part * np.log(self.pairs.together[self.pair[link]]), len(rows)))


def linked_items(history: History, pairs: Pairs, rows: Ints) -> Ints:
    """Return the numbers, source items and victim items of these pairs and of their successors."""
    source = history.catalogue.items(pairs.retailer[rows], pairs.source[rows])
    victim = history.catalogue.items(pairs.retailer[rows], pairs.victim[rows])
    if history.listings.predecessors:
        return _with_successors(history, rows, source, victim)
    return np.array([rows, source, victim])


def _with_successors(history: History, rows: Ints, source: Ints, victim: Ints) -> Ints:
    """Return the pair numbers, sources and victims, plus the pairs that successors take over.

    A successor's own pair comes first, and so does the user's choice against one.
    """
    heirs = history.listings.heirs
    refused = {key for key, applies in choices(history.data.pairs).items() if not applies}
    items = zip(source.tolist(), victim.tolist(), strict=True)
    found = dict(zip(items, rows.tolist(), strict=True))
    for (old_source, old_victim), row in list(found.items()):
        for pair in product([old_source, *heirs(old_source)], [old_victim, *heirs(old_victim)]):
            if pair not in found and pair[0] != pair[1]:
                retailer = history.catalogue.label("retailer", np.array(pair))[0]
                skus = history.catalogue.label("sku", np.array(pair)).tolist()
                if not refused & {(retailer, *skus), (EVERY, *skus)}:
                    found[pair] = row
    return np.array([(row, *pair) for pair, row in found.items()], np.int64).reshape(-1, 3).T
