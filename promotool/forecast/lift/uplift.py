"""What each promotion does on the shop floor, to its own SKUs and to those that it cannibalizes."""

from dataclasses import dataclass, fields

import numpy as np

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
from promotool.domain.economics import own_baseline
from promotool.domain.promotions import DIP_WEEKS
from promotool.history import History

from ..baseline.baselines import Baselines
from . import own_actuals
from .cannibalization import Cannibalization, Losses
from .features.cases import Features
from .features.promoted_weeks import PromotedWeeks
from .lift_model import LiftModel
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
    model: LiftModel, baselines: Baselines, cannibalization: Cannibalization, rows: Ints
) -> tuple[Uplifts, list[tuple[Ints, str]]]:
    """Forecast these rows of the plan. Each warning comes with the positions that it is for."""
    promoted = PromotedWeeks.of(baselines, rows)
    base, features = promoted.base, model.features(promoted)
    lift = LiftFactors.of(model, promoted, features, cannibalization)
    dip_weeks, lost = model.dip.losses(baselines.history, rows)
    lost = lost * promoted.part.any(axis=1, keepdims=True)
    dip = -lost * baselines.consumer(promoted.series[:, None], dip_weeks) if lost.any() else lost
    uplifts = Uplifts(
        rows,
        promoted.series,
        np.ones(len(rows), bool),
        base.lacks_baseline,
        promoted.baseline,
        promoted.baseline * lift.on_the_shelf,
        promoted.volume(baselines.history.sales.units),
        base.consumer * lift.extra,
        base.shipment * lift.extra.sum(axis=1),
        dip_weeks,
        dip,
    )
    shared = np.flatnonzero(~np.isclose(lift.on_the_shelf, lift.informed))
    return uplifts, [(shared, SHARED_DAYS), *warnings(model, promoted, features, lift.informed)]


def of_victims(baselines: Baselines, cannibalization: Cannibalization, wanted: Flags) -> Uplifts:
    """Forecast the victims of the plan's rows that `wanted` marks."""
    history = baselines.history
    losses = cannibalization.losses
    on_sale = history.on_sale(losses.victim[:, None], history.plan.weeks[losses.row])
    losses = losses.only(np.asarray((on_sale * history.plan.part[losses.row]).any(axis=1)))
    losses += _edited_without_loss(history, losses)
    chosen = wanted[losses.row]
    row, series, change = losses.row[chosen], losses.victim[chosen], losses.change[chosen]
    weeks, part = history.plan.weeks[row], history.plan.part[row]
    consumer = baselines.consumer(series[:, None], weeks)

    # Several sources of one promotion hit a victim on the same days, which count once.
    promotion = history.plan.lines.promotion[history.plan.line[row]]
    keys = np.column_stack([promotion, series, weeks[:, 0]])
    block = np.unique(keys, axis=0, return_inverse=True)[1]
    once = 1 / totals(block, np.ones(len(row)), len(row))[block]
    baseline = (consumer * part).sum(axis=1) * once
    actual = history.actual(history.sales.units, series[:, None], weeks) - consumer * (1 - part)
    no = np.zeros(len(row), bool)
    return Uplifts(
        row,
        series,
        no,
        no,
        baseline,
        baseline + (consumer * change).sum(axis=1),
        np.where(part > 0, actual, 0).sum(axis=1) * once,
        consumer * change,
        baselines.shipment(series, weeks[:, 0], steady=True) * change.sum(axis=1),
        np.zeros((len(row), DIP_WEEKS + 1), np.int64),
        np.zeros((len(row), DIP_WEEKS + 1)),
    )


def _edited_without_loss(history: History, losses: Losses) -> Losses:
    """Return a loss of zero for each SKU that was edited under a pair which no longer applies.

    The SKU then keeps its line in the promotion, and so its edits.
    """
    plan, edits = history.plan, history.data.edits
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
    return Losses(row, missing[nth] % width, np.zeros((len(row), 2)))
