"""Why a line's forecast is what it is: its drivers are switched on one after another."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from promotool.domain.arrays import Ints, ratio
from promotool.domain.errors import InputError

from ..baseline.baselines import Baselines
from . import uplift
from .cannibalization import Cannibalization
from .features.cases import Features
from .features.competition import COMPETITION
from .features.drivers import label
from .features.promoted_weeks import PromotedWeeks
from .lift_model import LiftModel

ON_PROMOTION = "Being on promotion"
"""The first step of an explanation: the lift with every driver switched off."""


@dataclass(frozen=True)
class Explanation:
    """The baseline times every multiplier is the line's consumer volume."""

    baseline: float
    multipliers: tuple[tuple[str, float], ...]


_Step = tuple[str, tuple[str, ...]]
"""One bar of the waterfall: its label, and the drivers that it switches on."""


def explain(
    model: LiftModel,
    baselines: Baselines,
    cannibalization: Cannibalization,
    edits: pd.DataFrame,
    promo_id: str,
    sku: str,
) -> Explanation:
    """Explain the volume of a SKU that a promotion promotes or cannibalizes."""
    history, plan = baselines.history, baselines.history.plan
    in_promotion = (plan.lines.promo_id == promo_id)[plan.line]
    is_sku = np.append(history.label("sku") == sku, False)
    rows = np.flatnonzero(in_promotion & is_sku[history.planned_series])
    if len(rows):
        return _of_line(model, baselines, rows, cannibalization)
    victims = uplift.of_victims(baselines, cannibalization, in_promotion, edits)
    hit = is_sku[victims.series]
    if not hit.any():
        raise InputError(f"Promotion {promo_id} has no forecast for SKU {sku}.")
    baseline = float(victims.baseline[hit].sum())
    factor = float(ratio(victims.volume[hit].sum(), baseline, 1.0))
    return Explanation(baseline, (("Cannibalization", factor),))


def _of_line(
    model: LiftModel, baselines: Baselines, rows: Ints, cannibalization: Cannibalization
) -> Explanation:
    plan = baselines.history.plan
    competing = plan.contested[plan.item[plan.contested] == plan.item[rows[0]]]
    competing = competing[~plan.inherited[competing]]
    promoted = PromotedWeeks.of(baselines, np.union1d(rows, competing))
    features = model.features(promoted)
    lift = uplift.LiftFactors.of(model, promoted, features, cannibalization)
    own = np.isin(promoted.rows, rows)
    features, weekly_baseline = features.take(own), promoted.baseline[own]
    steps = _steps(model, features)
    # One copy of the line's weeks for each stage: in stage k the first k steps are on.
    stage: Ints = np.repeat(np.arange(len(steps) + 1), len(features))
    staged = features.take(np.tile(np.arange(len(features)), len(steps) + 1))
    for number, (_, drivers) in enumerate(steps):
        for name in drivers:
            off = staged.without(name).value(name)
            staged = staged.given(name, np.where(stage > number, staged.value(name), off))
    lift_factors = model.factor(staged).reshape(-1, len(features))
    later_steps = np.array([lift.together, lift.informed, lift.on_the_shelf])[:, own]
    baseline = float(weekly_baseline.sum())
    volumes = np.append(baseline, np.vstack([lift_factors, later_steps]) @ weekly_baseline)
    labels = [ON_PROMOTION, *(text for text, _ in steps)]
    labels += ["Cannibalization", "Its own sales", "Shared days"]
    multipliers = zip(labels, ratio(volumes[1:], volumes[:-1], 1.0).tolist(), strict=True)
    stated = {text for text, drivers in steps if drivers[0] in model.drivers.names}
    shown = tuple((text, m) for text, m in multipliers if text in stated or abs(m - 1) > 1e-12)
    return Explanation(baseline, shown)


def _steps(model: LiftModel, features: Features) -> list[_Step]:
    steps: list[_Step] = []
    for name in (*model.drivers.names, "holiday"):
        if values := [value for value in dict.fromkeys(features.value(name).tolist()) if value]:
            value = ", ".join(values) if name in features.labels else values[0]
            steps.append((label(name, value), (name,)))
    steps.append(("Later weeks", ("later_week", "weeks_run")))
    return [*steps, ("Other promotions", COMPETITION)]
