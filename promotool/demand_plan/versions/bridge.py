"""The bridge from an earlier plan to a later one: steps that add up to the change in every week."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import numpy as np
import pandas as pd

from promotool.domain.arrays import Floats, Ints, Texts, numbered, positions, ratio
from promotool.domain.units import Conversion, Unit

from ..grouping import Grouping, Selection
from ..money import WeeklyPrices
from .snapshot import PlanSnapshot

_NOISE = 1e-4
"""A change of fewer units than this is rounding."""
_ROUNDED_FIGURES = 3
"""What no step explains in a cell is worked out from about this many rounded differences."""
_SAME_PRICE = 1e-4
"""Two list prices that differ by less than this fraction differ only by rounding."""
_MOST_MOVERS = 200
"""At most so many series are listed as having moved, which is more than a planner reads."""
_LEAST_MOVE = 0.5
"""A series is listed if it moved by so many units, which shows as one when rounded."""


class BridgeStep(StrEnum):
    NEW = "New promotions"
    MOVED = "Moved promotions"
    CHANGED = "Changed promotions"
    DELETED = "Deleted promotions"
    EDITS = "Edits"
    UNPLANNED = "Not yet entered"
    """The allowance for promotions that have not been entered, which those that are use up."""
    LISTINGS = "Listings"
    ADJUSTMENTS = "Adjustments"
    ACTUALS = "New actuals"
    OTHER = "Other effects"
    """What promotions do to each other, and changed settings, if no new actuals came in."""
    RETRAINING = "Retraining"
    UNSEPARATED = "Actuals and retraining"
    """New actuals and retraining are one step where the earlier model is no longer known."""
    PRICES = "List prices"
    """In money, the other steps are at today's prices, and a version is at those of its time."""


@dataclass(frozen=True)
class Touched:
    """What the change log shows since the earlier plan."""

    changed: Collection[str]
    """The ids of the promotions whose SKUs or drivers changed."""
    edited: Collection[str]
    ordered: Collection[tuple[str, str]]
    """The series whose announced orders changed."""


@dataclass(frozen=True)
class Explained:
    """The bridge of a selection, in one unit."""

    weeks: range
    before: float
    steps: dict[BridgeStep, tuple[float, float]]
    """What each step added to some weeks, and what it took from others."""
    after: float
    movers: pd.DataFrame
    """The series that moved most: retailer, sku, title, before and after; the `week` that moved
    most and its `peak`; the `step` that moved most and the `promo_id` behind it, if any."""
    left_out: list[str]


class _End(NamedTuple):
    """One of the two plans that a bridge joins."""

    volume: Floats
    price: Floats | None
    """The list price of a shipped unit at the time, if that was kept. 0 means none."""

    @classmethod
    def of(cls, plan: PlanSnapshot, *, with_allowance: bool) -> "_End":
        price = None if plan.gross is None else ratio(plan.gross, plan.latest, 0.0)
        return cls(plan.latest if with_allowance else plan.dp, price)

    def repriced(self, cells: tuple[Ints, slice], today: Floats) -> Floats:
        """Return how much more these cells were worth at their own prices than at today's."""
        price = today if self.price is None else self.price[cells]
        differs = (price > 0) & ~np.isclose(price, today, rtol=_SAME_PRICE)
        return np.asarray(self.volume[cells] * (price - today) * differs)


def weekly_factors(unit: Conversion, retailer: Texts, sku: Texts, weeks: range) -> Floats:
    """Return each series' factor to a unit in each week. Money goes by that week's list price."""
    factors = unit.shipment_factors(retailer, sku)[:, None]
    if unit.dated:
        price = WeeklyPrices(unit, *unit.dated, (retailer, sku), weeks).gross
        return factors * price.matrix(np.arange(len(sku)), range(len(weeks)))
    return np.broadcast_to(factors, (len(sku), len(weeks)))


class Bridge:
    def __init__(
        self,
        before: PlanSnapshot,
        replanned: PlanSnapshot,
        later: Mapping[BridgeStep, PlanSnapshot],
        touched: Touched,
        products: pd.DataFrame,
        rest: BridgeStep | None = None,
    ) -> None:
        """`replanned` has the later promotions and actuals, and all else as it was `before`.

        Each of `later` takes one more step from there, and the last is the later plan. What no
        promotion or edit explains is put down to `rest`; by default to new actuals, if any.
        """
        self.weeks = weeks = replanned.weeks
        series = numbered(key for p in (replanned, *later.values(), before) for key in p.series)
        before, now = before.aligned(series, weeks), replanned.aligned(series, weeks)
        self.retailer, self.sku = now.retailer, now.sku
        self._noise = max(_NOISE, _ROUNDED_FIGURES * max(before.noise, now.noise))
        self.grouping = Grouping(self.retailer, self.sku, products)
        ordered = positions(touched.ordered, series)
        self._by_promotion = _by_promotion(before, now, touched, ordered)
        self._steps = {step: np.zeros_like(now.dp) for step in self._by_promotion["step"].unique()}
        for step, rows in self._by_promotion.groupby("step"):
            np.add.at(
                self._steps[step], (rows["series"], rows["week"] - weeks.start), rows["change"]
            )
        retyped = (now.override - before.override) * (
            np.abs(now.typed - before.typed) > self._noise
        )
        self._steps[BridgeStep.EDITS] = self._steps.get(BridgeStep.EDITS, 0) + retyped
        is_same = np.isclose(before.history_sum, now.history_sum, rtol=1e-12)
        rest = rest or (BridgeStep.OTHER if is_same else BridgeStep.ACTUALS)
        self._steps[rest] = now.dp - before.dp - sum(self._steps.values())
        for step, plan in later.items():
            earlier, now = now, plan.aligned(series, weeks)
            self._steps[step] = now.dp - earlier.dp
        if before.unplanned is not None and now.unplanned is not None:
            self._steps[BridgeStep.UNPLANNED] = now.unplanned - before.unplanned
        self.has_allowance = BridgeStep.UNPLANNED in self._steps
        self._ends = [_End.of(plan, with_allowance=self.has_allowance) for plan in (before, now)]
        self._worth: dict[Conversion, Floats] = {}
        self._steps = {
            step: self._steps[step]
            for step in BridgeStep
            if step in self._steps and (np.abs(self._steps[step]) > self._noise).any()
        }

    def change(self, group: Selection, unit: Conversion) -> Floats:
        """Return how much the selection's volume has moved in each week, without the causes."""
        members = self.grouping.members(group)
        before, after = (end.volume[members] for end in self._ends)
        factors = unit.shipment_factors(self.retailer[members], self.sku[members])
        return np.asarray(np.nan_to_num(factors) @ (after - before))

    def explain(self, group: Selection, shares: Mapping[int, float], unit: Conversion) -> Explained:
        """Return the selection's bridge over the weeks of `shares`, each counted by its share."""
        members = self.grouping.members(group)
        if unit not in self._worth:
            self._worth = {unit: weekly_factors(unit, self.retailer, self.sku, self.weeks)}
        lacking = np.isnan(self._worth[unit][members, 0])
        left_out, members = sorted(set(self.sku[members[lacking]])), members[~lacking]
        weeks = [week for week in self.weeks if shares.get(week)]
        span = range(weeks[0], weeks[-1] + 1) if weeks else self.weeks[:0]
        cells = members, slice(span.start - self.weeks.start, span.stop - self.weeks.start)
        factors, share = self._worth[unit][cells], np.array([shares.get(w, 0) for w in span])
        worth = factors * share
        before, after = (end.volume[cells] * worth for end in self._ends)
        steps = {
            step: changes * worth
            for step, matrix in self._steps.items()
            if (np.abs(changes := matrix[cells]) * share > self._noise).any()
        }
        if unit.unit is Unit.MONEY:
            earlier, later = (end.repriced(cells, factors) * share for end in self._ends)
            before, after = before + earlier, after + later
            if (np.abs(later - earlier) > _NOISE).any():
                steps[BridgeStep.PRICES] = later - earlier
        both_ways = {
            step: (float(changes.clip(min=0).sum()), float(changes.clip(max=0).sum()))
            for step, changes in steps.items()
        }
        movers = self._movers(members, span, before, after, steps)
        return Explained(span, float(before.sum()), both_ways, float(after.sum()), movers, left_out)

    def _movers(
        self,
        members: Ints,
        weeks: range,
        before: Floats,
        after: Floats,
        steps: dict[BridgeStep, Floats],
    ) -> pd.DataFrame:
        """Rank the series by their change in all or in one week, so that a moved peak counts."""
        change = after - before
        size = np.maximum(np.abs(change.sum(axis=1)), np.abs(change).max(axis=1, initial=0))
        top = np.argsort(-size, kind="stable")[:_MOST_MOVERS]
        top = top[size[top] >= _LEAST_MOVE] if steps else top[:0]
        column = np.abs(change[top]).argmax(axis=1) if len(top) else top
        sizes = [np.abs(changes[top]).sum(axis=1) for changes in steps.values()]
        names: Texts = np.array(list(steps), object)
        movers = pd.DataFrame(
            {
                "series": members[top],
                "retailer": self.retailer[members[top]],
                "sku": self.sku[members[top]],
                "title": [self.grouping.title((("sku", sku),)) for sku in self.sku[members[top]]],
                "before": before[top].sum(axis=1),
                "after": after[top].sum(axis=1),
                "week": weeks.start + column,
                "peak": change[top, column],
                "step": pd.Series(
                    names[np.argmax(sizes, axis=0) if len(top) else top], dtype=object
                ),
            }
        )
        lines = self._by_promotion
        lines = lines[lines["series"].isin(movers["series"]) & lines["week"].isin(weeks)]
        lines = lines.sort_values("change", key=abs).drop_duplicates(
            ["series", "step"], keep="last"
        )
        found = movers.merge(lines[["series", "step", "promo_id"]], how="left")
        return found.fillna({"promo_id": ""}).drop(columns="series")


def _by_promotion(
    before: PlanSnapshot, now: PlanSnapshot, touched: Touched, ordered: Ints
) -> pd.DataFrame:
    """Return the `change` that each promotion's `step` made to each series and week."""
    parts = [
        pd.DataFrame(vars(plan.effects)).assign(
            model=sign * plan.effects.model, dp=sign * plan.effects.dp
        )
        for sign, plan in ((-1, before), (1, now))
    ]
    keys = ["promo_id", "series", "week"]
    entries = pd.concat(parts)
    # What had shipped by then no promotion can change any more.
    entries = entries[entries["week"] > (before.basis.history_end or 0)]
    cells = entries.groupby(keys, as_index=False, sort=False)[["model", "dp"]].sum()
    ids = cells["promo_id"]
    is_old, is_current = (ids.isin(plan.promotions["promo_id"]) for plan in (before, now))
    stayed = before.promotions.astype(object).merge(now.promotions.astype(object))["promo_id"]
    steps = {
        BridgeStep.DELETED: ~is_current,
        BridgeStep.NEW: ~is_old,
        BridgeStep.MOVED: ~ids.isin(stayed),
        BridgeStep.CHANGED: ids.isin(touched.changed) | cells["series"].isin(ordered),
    }
    edits = (cells["dp"] - cells["model"]) * (ids.isin(touched.edited) & is_current)
    which = np.select(list(steps.values()), range(len(steps)), len(steps))
    cells["step"] = pd.Series(np.array([*steps, None], object)[which], dtype=object)
    own = cells.assign(change=cells["dp"] - edits).dropna(subset="step")
    typed = cells.assign(change=edits, step=pd.Series(BridgeStep.EDITS, cells.index, object))
    both = pd.concat([own, typed], ignore_index=True)
    return both.loc[both["change"] != 0, [*keys, "step", "change"]]
