"""What a model's errors on unseen weeks teach it: its members' weights and its ranges."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from promotool.domain.arrays import Floats, Ints, ratio

from ...baseline.baselines import Baselines
from ...lift.cannibalization import Cannibalization
from ...lift.features.promoted_weeks import PromotedWeeks
from ...lift.models.ensemble import Ensemble
from ...model import Model
from .examples import learnable_rows
from .member_weights import weighted


@dataclass(frozen=True)
class Holdout:
    """Promotion weeks that were forecast before they were known."""

    rows: Ints
    volumes: dict[str, Floats]
    """Each member's forecast, without the planner's adjustments, which are no error of the lift."""

    @classmethod
    def of(
        cls, model: Model, baselines: Baselines, cannibalization: Cannibalization, weeks: range
    ) -> "Holdout":
        if not isinstance(model.lift, Ensemble):
            return cls(np.zeros(0, np.int64), {})
        rows = learnable_rows(baselines.history, weeks)
        promoted = PromotedWeeks.of(baselines, rows)
        base = ratio(promoted.baseline, promoted.base.adjusted) * cannibalization.together(rows)
        lift_factors = model.lift.lift_factors(model.lift_model.features(promoted))
        return cls(rows, {name: base * factors for name, factors in lift_factors.items()})


def with_member_weights(model: Model, baselines: Baselines, folds: Sequence[Holdout]) -> Model:
    """Return the model with its members weighed by what they made of these promotion weeks."""
    if not isinstance(model.lift, Ensemble):
        return model
    names = [member.name for member in model.lift.members]
    if not (folds := [fold for fold in folds if fold.volumes.keys() >= set(names)]):
        return model
    rows = np.concatenate([fold.rows for fold in folds])
    promoted = PromotedWeeks.of(baselines, rows)
    actual = promoted.volume(baselines.sales, unshared=True)
    volumes = {
        name: promoted.base.adjusted * np.concatenate([fold.volumes[name] for fold in folds])
        for name in names
    }
    known = ~np.isnan(actual) & (volumes[names[0]] > 0)
    if not actual[known].sum() > 0:
        return model
    volumes, week = {name: v[known] for name, v in volumes.items()}, baselines.history.plan.week
    return replace(model, lift=weighted(model.lift, actual[known], volumes, week[rows[known]]))


def with_intervals(model: Model, volumes: dict[str, Floats]) -> Model:
    """Return the model with the ranges of consumer volume that these errors give."""
    promoted, usual = volumes["promoted"] > 0, model.ranges
    shoppers = volumes["sold"], volumes["consumer"], volumes["consumer"]
    ranges = replace(
        usual,
        normal=usual.normal.learnt(*(values[~promoted] for values in shoppers)),
        promoted=usual.promoted.learnt(*(values[promoted] for values in shoppers)),
    )
    return replace(model, ranges=ranges)
