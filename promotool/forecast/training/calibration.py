"""What a model's errors on unseen weeks teach it: its blend, its correction and its ranges."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints, ratio
from ..baseline.baselines import Baselines
from ..cannibalization import Cannibalization
from ..features.promoted_weeks import PromotedWeeks
from ..intervals import Intervals, order_scale
from ..lift.boosted_ridge import BoostedRidge
from ..lift.interface import Features, Lift
from ..model import Model
from .examples import learnable_rows
from .training_set import TrainingSet

_FOREST_WEIGHTS = np.linspace(0, 1, 5)
_ROWS_FOR_HALF_CREDIBILITY = 100
_MOST_CREDIBILITY = 0.25
"""A few quarters are a small sample, however many rows they hold."""
_CORRECTIONS = 1.005 ** np.arange(-70, 90)
_WEIGHT_OF_BIAS = 2.0
_MOST_ROWS = 50_000


@dataclass(frozen=True)
class Holdout:
    """Promotion weeks that were forecast before they were known."""

    rows: Ints
    base: Floats
    """Without adjustments, which are no error of the lift."""
    parts: Floats
    """Rows by 2: the log lift, and what the boosted trees would add at full weight."""

    @classmethod
    def of(
        cls, model: Model, baselines: Baselines, cannibalization: Cannibalization, weeks: range
    ) -> "Holdout":
        rows = learnable_rows(baselines.history, range(0) if model.is_starter else weeks)
        promoted = PromotedWeeks.of(baselines, rows)
        features = promoted.features(model.drivers, model.holidays)
        base = ratio(promoted.baseline, promoted.base.adjusted) * cannibalization.together(rows)
        return cls(rows, base, _parts(model.lift, features))


@dataclass(frozen=True)
class _Outcomes:
    actual: Floats
    base: Floats
    parts: Floats

    def best_correction(self, model: Model, forest_weight: float) -> tuple[float, float]:
        """The factor that best trades each row's error against the total's bias, and its cost.

        Matching the total outright would raise every forecast for the sake of a few freak weeks.
        """
        log_lift = (self.parts @ (1, forest_weight)).clip(*np.log(model.lift_limits))
        forecast = self.base * np.exp(log_lift)
        weight = 1 / np.sqrt(forecast)  # or the few largest rows would decide alone
        actual, forecast = self.actual * weight, forecast * weight
        errors = np.array([np.abs(actual - c * forecast).sum() for c in _CORRECTIONS])
        bias = _CORRECTIONS * forecast.sum() / actual.sum() - 1
        cost = np.log(errors + 1e-9) + _WEIGHT_OF_BIAS * bias**2
        return float(_CORRECTIONS[cost.argmin()]), float(cost.min())


def calibrated(model: Model, training_set: TrainingSet, folds: Sequence[Holdout]) -> Model:
    """From the model's own examples, moved part of the way to what the folds ask for."""
    if model.is_starter:
        return model
    examples = training_set.examples.sample(_MOST_ROWS)
    volume = np.exp(examples.log_lift) * examples.baseline
    seen = _Outcomes(volume, examples.baseline, _parts(model.lift, examples.features))
    unseen = _since_known(folds, training_set.baselines)
    count = len(unseen.actual) if unseen else 0
    credibility, judge = (
        _MOST_CREDIBILITY * count / (count + _ROWS_FOR_HALF_CREDIBILITY),
        unseen or seen,
    )

    weight = 0.0
    if isinstance(model.lift, BoostedRidge):
        wanted = min(_FOREST_WEIGHTS, key=lambda w: judge.best_correction(model, w)[1])
        weight = float((1 - credibility) * model.lift.forest_weight + credibility * wanted)
        model = replace(model, lift=replace(model.lift, forest_weight=weight))
    own, tried = (outcomes.best_correction(model, weight)[0] for outcomes in (seen, judge))
    return replace(model, correction=own ** (1 - credibility) * tried**credibility)


def with_intervals(model: Model, volumes: dict[str, Floats]) -> Model:
    promoted, lumpy = volumes["promoted"] > 0, volumes["lumpy"] > 0
    loading = volumes["loading"] > 0
    shoppers = volumes["sold"], volumes["consumer"], volumes["consumer"]
    scale = order_scale(volumes["shipment"], volumes["shipment_baseline"])
    orders = volumes["shipped"], volumes["shipment"], scale
    usual = model.ranges
    ranges = Intervals(
        usual.normal.learnt(*(values[~promoted] for values in shoppers)),
        usual.promoted.learnt(*(values[promoted] for values in shoppers)),
        usual.normal_orders.learnt(*(values[~loading & ~lumpy] for values in orders)),
        usual.loading.learnt(*(values[loading & ~lumpy] for values in orders)),
        usual.lumpy_orders.learnt(*(values[lumpy] for values in orders)),
    )
    return replace(model, ranges=ranges)


def _parts(lift: Lift, features: Features) -> Floats:
    if isinstance(lift, BoostedRidge):
        return np.column_stack(lift.parts(features))
    return np.column_stack([lift.predict(features), np.zeros(len(features))])


def _since_known(folds: Sequence[Holdout], baselines: Baselines) -> _Outcomes | None:
    if not folds:
        return None
    rows = np.concatenate([fold.rows for fold in folds])
    base = np.concatenate([fold.base for fold in folds])
    parts = np.concatenate([fold.parts for fold in folds])
    promoted = PromotedWeeks.of(baselines, rows)
    actual, base = promoted.volume(baselines.sales, unshared=True), base * promoted.base.adjusted
    known = ~np.isnan(actual) & (base > 0)
    return _Outcomes(actual[known], base[known], parts[known]) if actual[known].sum() > 0 else None
