"""What each promotion does on the shop floor, to its own SKUs and to those that it cannibalizes."""

from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from promotool.domain.arrays import (
    Flags,
    Floats,
    Ints,
    filled,
    join,
    numbered,
    positions,
    ratio,
    totals,
)
from promotool.domain.money.economics import own_baseline
from promotool.history import History

from ..baseline.baselines import Baselines
from ..errors.net_ranges import shares_of
from ..errors.total_ranges import SDS_EITHER_SIDE
from . import own_actuals
from .cannibalization import Cannibalization, Losses
from .dip import SPAN
from .features.cases import Features
from .features.promoted_weeks import PromotedWeeks
from .lift_model import LiftModel
from .sisters import Sisters
from .warnings import SHARED_DAYS, warnings


@dataclass(frozen=True)
class Uplifts:
    """A row for each promotion week (a `row` of the plan) of a line, or of a line's victim."""

    row: Ints
    series: Ints
    promoted: Flags
    lacks_baseline: Flags
    baseline: Floats
    """The consumer base on the promotion week's days. `volume` and `sold` cover the same days."""
    volume: Floats
    sold: Floats
    consumer: Floats
    """Rows by the two calendar weeks: what the promotion adds to the consumer baseline."""
    incremental: Floats
    """What the promotion adds to shipments, before that is spread over the weeks of loading."""
    dip_weeks: Ints
    dip: Floats
    """Rows by `dip_weeks`: what the dip adds to the consumer baseline, so 0 or less."""
    sisters: Floats
    """What it adds to the category's other SKUs together, beyond the pairs, so 0 or less."""
    doubt: Floats
    """Rows by two: how much more, and how much less, may be lost to the dip and by other SKUs."""

    def net_columns(self) -> dict[str, Floats]:
        """Return what each row loses elsewhere, under the names that `Forecast.lines` has."""
        under, over = self.doubt.T
        return {
            "dip": self.dip.sum(axis=1),
            "sisters": self.sisters,
            "net_under": under,
            "net_over": over,
        }

    def __add__(self, other: "Uplifts") -> "Uplifts":
        names = (field.name for field in fields(self))
        return Uplifts(*(np.concatenate([getattr(self, n), getattr(other, n)]) for n in names))


@dataclass(frozen=True)
class LiftFactors:
    """The lift factors of some promotion weeks, after each step that follows the lift model."""

    together: Floats
    """The model's factor, times the cannibalization by SKUs that are promoted at the same time."""
    informed: Floats
    """`together`, corrected by the line's own actuals and held under the model's bound."""
    on_the_shelf: Floats
    """`informed`, without the days on which another promotion of the SKU is the stronger offer."""
    extra: Floats
    """Rows by the two calendar weeks: the added volume, as a multiple of the week's base."""

    @classmethod
    def of(
        cls,
        model: LiftModel,
        promoted: PromotedWeeks,
        features: Features,
        cannibalization: Cannibalization,
    ) -> "LiftFactors":
        rows, base = promoted.rows, promoted.base
        together = model.factor(features) * cannibalization.together(rows)
        informed = together * own_actuals.factors(model, promoted, cannibalization)
        informed = informed.clip(max=model.limits[1])
        unpromoted = own_baseline(np.ones(len(rows)), base.lacks_baseline)
        won = promoted.baselines.history.plan.won(rows, informed)
        extra = won * (informed - unpromoted)[:, None]
        added = ratio((base.consumer * extra).sum(axis=1), promoted.baseline)
        return cls(together, informed, filled(unpromoted + added, informed), extra)


def of_promoted(
    model: LiftModel,
    baselines: Baselines,
    cannibalization: Cannibalization,
    sisters: Sisters,
    rows: Ints,
) -> tuple[Uplifts, list[tuple[Ints, str]]]:
    """Forecast these rows of the plan. Each warning comes with the positions that it is for."""
    history, promoted = baselines.history, PromotedWeeks.of(baselines, rows)
    base, features = promoted.base, model.features(promoted)
    lift = LiftFactors.of(model, promoted, features, cannibalization)
    sold, added = promoted.volume(history.sales.units), base.consumer * lift.extra
    own_days = ratio(history.plan.own_days[rows], promoted.part.sum(axis=1), 0.0)
    really_added = (sold - own_baseline(promoted.baseline, base.lacks_baseline)) * own_days
    expected = added.sum(axis=1).clip(min=0)
    extra = filled(really_added, expected).clip(min=0)

    borrowed = model.dip.doubt(history)[:, promoted.series] * ~base.lacks_baseline
    taken = shares_of(sisters.shares, history.label("category"))[:, promoted.series]
    taken *= sisters.exposure(rows)
    uplifts = Uplifts(
        rows,
        promoted.series,
        np.ones(len(rows), bool),
        base.lacks_baseline,
        promoted.baseline,
        promoted.baseline * lift.on_the_shelf,
        sold,
        added,
        base.shipment * lift.extra.sum(axis=1),
        *_dip(model, promoted, expected, extra),
        -taken[0] * extra,
        (np.hypot(borrowed, taken[1:]) * extra).T,
    )
    shared = np.flatnonzero(~np.isclose(lift.on_the_shelf, lift.informed))
    return uplifts, [(shared, SHARED_DAYS), *warnings(model, promoted, features, lift.informed)]


def _dip(
    model: LiftModel, promoted: PromotedWeeks, expected: Floats, extra: Floats
) -> tuple[Ints, Floats]:
    """Return the weeks after each row, and the dip in each. `extra` is as sold, where known."""
    baselines, rows, series = promoted.baselines, promoted.rows, promoted.series[:, None]
    plan = baselines.history.plan
    # A promotion week may end in the first week of its dip, whose sales that week cannot know.
    units = np.repeat(extra[:, None], SPAN, axis=1)
    units[:, 0] = np.where(plan.days[rows, 1] > 0, expected, extra)
    base = (promoted.base.consumer * promoted.part * plan.share[rows]).sum(axis=1)
    weeks, lost = model.dip.losses(baselines.history, rows, ratio(units, base[:, None], 0.0))
    lost = lost * promoted.part.any(axis=1, keepdims=True)
    if not lost.any():
        return weeks, lost
    left = baselines.left_by_sisters(series, weeks)
    return weeks, -np.minimum(lost / left, 1) * baselines.consumer(series, weeks)


def of_victims(
    baselines: Baselines, cannibalization: Cannibalization, wanted: Flags, edits: pd.DataFrame
) -> Uplifts:
    """Forecast the victims of the plan's rows that `wanted` marks."""
    history = baselines.history
    losses = cannibalization.losses
    on_sale = history.on_sale(losses.victim[:, None], history.plan.weeks[losses.row])
    losses = losses.only(np.asarray((on_sale * history.plan.part[losses.row]).any(axis=1)))
    losses += _edited_without_loss(history, losses, edits)
    chosen = wanted[losses.row]
    row, series, change = losses.row[chosen], losses.victim[chosen], losses.change[chosen]
    weeks, part = history.plan.weeks[row], history.plan.part[row]
    consumer = baselines.consumer(series[:, None], weeks)
    # A pair takes its part of the whole baseline, whatever the other sisters leave of that.
    change = (change / baselines.left_by_sisters(series[:, None], weeks)).clip(min=-1)

    # Several sources of one promotion hit a victim on the same days, which count once.
    promotion = history.plan.lines.promotion[history.plan.line[row]]
    keys = np.column_stack([promotion, series, weeks[:, 0]])
    block = np.unique(keys, axis=0, return_inverse=True)[1]
    once = 1 / totals(block, np.ones(len(row)), len(row))[block]
    baseline = (consumer * part).sum(axis=1) * once
    actual = history.actual(history.sales.units, series[:, None], weeks) - consumer * (1 - part)
    no, changed = np.zeros(len(row), bool), (consumer * change).sum(axis=1)
    doubt = SDS_EITHER_SIDE * np.abs(changed) * losses.error[chosen]
    return Uplifts(
        row,
        series,
        no,
        no,
        baseline,
        baseline + changed,
        np.where(part > 0, actual, 0).sum(axis=1) * once,
        consumer * change,
        baselines.shipment(series, weeks[:, 0], steady=True) * change.sum(axis=1),
        np.zeros((len(row), SPAN), np.int64),
        np.zeros((len(row), SPAN)),
        np.zeros(len(row)),
        np.column_stack([doubt, doubt]),
    )


def _edited_without_loss(history: History, losses: Losses, edits: pd.DataFrame) -> Losses:
    """Return a loss of zero for each SKU that was edited under a pair which no longer applies.

    The SKU then keeps its line in the promotion, and so its edits.
    """
    plan = history.plan
    if edits.empty:
        return losses.only(np.zeros(len(losses.row), bool))
    promo_ids = numbered(plan.lines.promo_id.tolist())
    promotion = positions(edits["promo_id"].tolist(), promo_ids)
    skus, promotion = edits["sku"].to_numpy(object)[promotion >= 0], promotion[promotion >= 0]
    first_line = np.unique(plan.lines.promotion, return_index=True)[1]
    retailers = plan.lines.table["retailer"].to_numpy(object)[first_line[promotion]]
    series = history.series_of(history.catalogue.items(retailers.tolist(), skus.tolist()))

    width, of_row = len(history.items) + 1, plan.lines.promotion[plan.line]
    have_line = np.append(
        of_row * width + history.planned_series, of_row[losses.row] * width + losses.victim
    )
    missing = np.setdiff1d((promotion * width + series)[series >= 0], have_line)
    nth, row = join(first_line[missing // width], plan.line)
    return Losses(row, missing[nth] % width, np.zeros((len(row), 2)), np.zeros(len(row)))
