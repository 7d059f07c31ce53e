"""What a model's errors on unseen weeks teach it: its weights, its correction and its ranges."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from promotool.domain.arrays import Floats, Ints, ratio

from ...baseline.baselines import Baselines
from ...lift.cannibalization import Cannibalization
from ...lift.features.promoted_weeks import PromotedWeeks
from ...lift.models.ensemble import Ensemble
from ...lift.models.mean_correction import mean_correction
from ...model import Model
from ..training_set import TrainingSet
from .examples import learnable_rows
from .member_weights import weighted

_ROWS_FOR_HALF_CREDIBILITY = 100
_MOST_CREDIBILITY = 0.15
"""A few quarters are a small sample, however many rows they hold."""
_MOST_ROWS = 50_000
_ALONE = ""
"""In place of a member's name, for a model that has none."""


@dataclass(frozen=True)
class Holdout:
    """Promotion weeks that were forecast before they were known."""

    rows: Ints
    volumes: dict[str, Floats]
    """By member; without adjustments, which are no error of the lift."""

    @classmethod
    def of(
        cls, model: Model, baselines: Baselines, cannibalization: Cannibalization, weeks: range
    ) -> "Holdout":
        rows = learnable_rows(baselines.history, range(0) if model.is_starter else weeks)
        promoted = PromotedWeeks.of(baselines, rows)
        features = promoted.features(model.drivers, model.holidays)
        base = ratio(promoted.baseline, promoted.base.adjusted) * cannibalization.together(rows)
        if isinstance(model.lift, Ensemble):
            lift_factors = model.lift.lift_factors(features)
        else:
            lift_factors = {_ALONE: _uncorrected(model).lift_factor(features)}
        return cls(rows, {name: base * its for name, its in lift_factors.items()})


def calibrated(model: Model, training_set: TrainingSet, folds: Sequence[Holdout]) -> Model:
    """Its correction is its own examples', moved part of the way to what the folds ask for."""
    if model.is_starter:
        return model
    lift, baselines = model.lift, training_set.baselines
    if isinstance(lift, Ensemble):  # each member has its own correction
        own, names = 1.0, [member.name for member in lift.members]
    else:
        examples, names = training_set.examples.sample(_MOST_ROWS), [_ALONE]
        fitted = examples.baseline * _uncorrected(model).lift_factor(examples.features)
        own = mean_correction(examples.volume, fitted)
    rows, actual, volumes = _since_known(folds, names, baselines)
    if not actual.sum() > 0:
        return replace(model, correction=own)

    if isinstance(lift, Ensemble):
        lift = weighted(lift, actual, volumes, baselines.history.plan.week[rows])
        volumes = {_ALONE: lift.mean(volumes)}
    tried = mean_correction(actual, volumes[_ALONE])
    credibility = _MOST_CREDIBILITY * len(rows) / (len(rows) + _ROWS_FOR_HALF_CREDIBILITY)
    return replace(model, lift=lift, correction=own ** (1 - credibility) * tried**credibility)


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


def _uncorrected(model: Model) -> Model:
    return replace(model, correction=1.0)


def _since_known(
    folds: Sequence[Holdout], names: list[str], baselines: Baselines
) -> tuple[Ints, Floats, dict[str, Floats]]:
    """The rows that all these members forecast, what they sold, and the forecasts."""
    folds = [fold for fold in folds if fold.volumes.keys() >= set(names)]
    rows = np.concatenate([np.zeros(0, np.int64), *(fold.rows for fold in folds)])
    promoted = PromotedWeeks.of(baselines, rows)
    actual, adjusted = promoted.volume(baselines.sales, unshared=True), promoted.base.adjusted
    volumes = {
        name: adjusted * np.concatenate([[], *(fold.volumes[name] for fold in folds)])
        for name in names
    }
    known = ~np.isnan(actual) & (volumes[names[0]] > 0)
    return rows[known], actual[known], {name: its[known] for name, its in volumes.items()}
