"""From an earlier plan to today's, in steps that add up to the difference in every week."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import pandas as pd

from promotool.domain.arrays import Floats, Ints, Texts, numbered, positions
from promotool.domain.units import Conversion

from .grouping import Grouping, Selection
from .snapshot import PlanSnapshot

_NOISE = 1e-4
_MOST_MOVERS = 200


class Step(StrEnum):
    NEW = "New promotions"
    MOVED = "Moved promotions"
    CHANGED = "Changed promotions"
    DELETED = "Deleted promotions"
    EDITS = "Edits"
    LISTINGS = "Listings"
    ADJUSTMENTS = "Adjustments"
    ACTUALS = "New actuals"
    OTHER = "Other effects"
    """Without new actuals: what promotions do to each other, and changed settings."""
    RETRAINING = "Retraining"
    UNSEPARATED = "Actuals and retraining"
    """The two together, where the earlier model is no longer known."""


@dataclass(frozen=True)
class Touched:
    """What the change log shows since the earlier plan."""

    changed: Collection[str]
    """Promotions with other SKUs or drivers."""
    edited: Collection[str]
    ordered: Collection[tuple[str, str]]
    """Series with other announced orders."""


@dataclass(frozen=True)
class Explained:
    """The bridge of a selection, in one unit."""

    weeks: range
    before: float
    steps: dict[Step, tuple[float, float]]
    """What each one added to some weeks, and took from others."""
    after: float
    movers: pd.DataFrame
    """retailer, sku, title, before, after; the `week` that moved most, and its `peak`; the `step`
    that moved most, and the `promo_id` behind it, if any."""
    left_out: list[str]


class Bridge:
    def __init__(
        self,
        before: PlanSnapshot,
        replanned: PlanSnapshot,
        later: Mapping[Step, PlanSnapshot],
        touched: Touched,
        products: pd.DataFrame,
        rest: Step | None = None,
    ) -> None:
        """`replanned` has today's promotions and actuals, and all else as it was `before`.

        Each of `later` takes one more step from there, and the last is today's plan. What no
        promotion or edit explains is put down to `rest`; by default to new actuals, if any.
        """
        self.weeks = weeks = replanned.weeks
        series = numbered([*replanned.series, *before.series])
        before, now = before.aligned(series, weeks), replanned.aligned(series, weeks)
        self.retailer, self.sku, self._before = now.retailer, now.sku, before.dp
        self.grouping = Grouping(self.retailer, self.sku, products)
        ordered = positions(touched.ordered, series)
        self._by_promotion = _by_promotion(before, now, touched, ordered)
        self._steps = {step: np.zeros_like(now.dp) for step in self._by_promotion["step"].unique()}
        for step, its in self._by_promotion.groupby("step"):
            np.add.at(self._steps[step], (its["series"], its["week"] - weeks.start), its["change"])
        retyped = (now.override - before.override) * (np.abs(now.typed - before.typed) > _NOISE)
        self._steps[Step.EDITS] = self._steps.get(Step.EDITS, 0) + retyped
        is_same = np.isclose(before.history_sum, now.history_sum, rtol=1e-12)
        rest = rest or (Step.OTHER if is_same else Step.ACTUALS)
        self._steps[rest] = now.dp - before.dp - sum(self._steps.values())
        for step, plan in later.items():
            earlier, now = now, plan.aligned(series, weeks)
            self._steps[step] = now.dp - earlier.dp
        self._after = now.dp
        self._steps = {
            step: self._steps[step]
            for step in Step
            if step in self._steps and (np.abs(self._steps[step]) > _NOISE).any()
        }

    def explain(self, group: Selection, shares: Mapping[int, float], unit: Conversion) -> Explained:
        """For the weeks of `shares` that the bridge has, each counted by its share."""
        members = self.grouping.members(group)
        factors = unit.shipment_factors(self.retailer[members], self.sku[members])
        lacking = np.isnan(factors)
        left_out, members = sorted(set(self.sku[members[lacking]])), members[~lacking]
        weeks = [week for week in self.weeks if shares.get(week)]
        span = range(weeks[0], weeks[-1] + 1) if weeks else self.weeks[:0]
        columns = slice(span.start - self.weeks.start, span.stop - self.weeks.start)
        worth = factors[~lacking, None] * np.array([shares.get(week, 0) for week in span])
        before, after = (plan[members, columns] * worth for plan in (self._before, self._after))
        steps = {step: matrix[members, columns] * worth for step, matrix in self._steps.items()}
        both_ways = {
            step: (float(changes.clip(min=0).sum()), float(changes.clip(max=0).sum()))
            for step, changes in steps.items()
            if (np.abs(changes) > _NOISE).any()
        }
        movers = self._movers(members, span, before, after, steps)
        return Explained(span, float(before.sum()), both_ways, float(after.sum()), movers, left_out)

    def _movers(
        self, members: Ints, weeks: range, before: Floats, after: Floats, steps: dict[Step, Floats]
    ) -> pd.DataFrame:
        """Ranked by their change or that of one week, so that a moved promotion counts too."""
        change = after - before
        size = np.maximum(np.abs(change.sum(axis=1)), np.abs(change).max(axis=1, initial=0))
        top = np.argsort(-size, kind="stable")[:_MOST_MOVERS]
        top = top[size[top] >= 0.5]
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
    """The `change` that each promotion's `step` made to a series and week."""
    parts = [
        pd.DataFrame(vars(plan.effects)).assign(
            model=sign * plan.effects.model, dp=sign * plan.effects.dp
        )
        for sign, plan in ((-1, before), (1, now))
    ]
    keys = ["promo_id", "series", "week"]
    cells = pd.concat(parts).groupby(keys, as_index=False, sort=False)[["model", "dp"]].sum()
    ids = cells["promo_id"]
    is_old, is_current = (ids.isin(plan.promotions["promo_id"]) for plan in (before, now))
    stayed = before.promotions.astype(object).merge(now.promotions.astype(object))["promo_id"]
    steps = {
        Step.DELETED: ~is_current,
        Step.NEW: ~is_old,
        Step.MOVED: ~ids.isin(stayed),
        Step.CHANGED: ids.isin(touched.changed) | cells["series"].isin(ordered),
    }
    edits = (cells["dp"] - cells["model"]) * (ids.isin(touched.edited) & is_current)
    which = np.select(list(steps.values()), range(len(steps)), len(steps))
    cells["step"] = pd.Series(np.array([*steps, None], object)[which], dtype=object)
    own = cells.assign(change=cells["dp"] - edits).dropna(subset="step")
    typed = cells.assign(change=edits, step=pd.Series(Step.EDITS, cells.index, object))
    both = pd.concat([own, typed], ignore_index=True)
    return both.loc[both["change"] != 0, [*keys, "step", "change"]]
