"""What a model's errors on unseen weeks teach it: its blend, its correction and its ranges."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..baseline import Baselines
from ..cannibalization import Links
from ..lift.best import Best
from ..lift.cases import Cases, Lift
from ..lookup import Floats, Ints
from ..model import Model
from ..promoted import Promoted
from ..ranges import Ranges, order_scale
from .examples import learnable_rows
from .fitting import Groundwork

_FOREST_WEIGHTS = np.linspace(0, 1, 5)
_CASES_FOR_HALF_TRUST = 100
_MOST_TRUST = 0.25
"""A few quarters are a small sample, however many cases they hold."""
_CORRECTIONS = 1.005 ** np.arange(-70, 90)
_WEIGHT_OF_BIAS = 3.0


@dataclass(frozen=True)
class Unseen:
    """Promotion weeks that were forecast before they were known."""

    rows: Ints
    footing: Floats
    parts: Floats
    """Rows by 2: the log lift, and what the boosted trees would add at full weight."""

    @classmethod
    def of(cls, model: Model, baselines: Baselines, links: Links, weeks: range) -> "Unseen":
        rows = learnable_rows(baselines.market, range(0) if model.is_starter else weeks)
        promoted = Promoted.of(baselines, rows)
        cases = promoted.cases(model.drivers, model.holidays)
        return cls(rows, promoted.baseline * links.together(rows), _parts(model.lift, cases))


def calibrated(model: Model, groundwork: Groundwork, trials: Sequence[Unseen]) -> Model:
    if model.is_starter:
        return model
    seen = groundwork.examples.sample(5000)
    outcomes = [
        (np.exp(seen.log_lift) * seen.baseline, seen.baseline, _parts(model.lift, seen.cases))
    ]
    trust = 0.0
    if trials:
        rows, footing, parts = (
            np.concatenate([getattr(t, n) for t in trials]) for n in ("rows", "footing", "parts")
        )
        baselines = groundwork.baselines
        actual = Promoted.of(baselines, rows).volume(baselines.levels.demand, unshared=True)
        known = ~np.isnan(actual) & (footing > 0)
        if actual[known].sum() > 0:
            outcomes.append((actual[known], footing[known], parts[known]))
            trust = _MOST_TRUST * known.sum() / (known.sum() + _CASES_FOR_HALF_TRUST)

    def forecast(footing: Floats, parts: Floats, weight: float) -> Floats:
        return np.asarray(footing * np.exp((parts @ (1, weight)).clip(*np.log(model.lift_limits))))

    weight = 0.0
    if isinstance(model.lift, Best):
        actual, footing, parts = outcomes[-1]
        errors = [_error(actual, forecast(footing, parts, w)) for w in _FOREST_WEIGHTS]
        weight = model.lift.forest_weight
        weight += trust * (_FOREST_WEIGHTS[np.argmin(errors)] - weight)
        model = replace(model, lift=replace(model.lift, forest_weight=float(weight)))
    corrections = [
        _correction(actual, forecast(footing, parts, weight)) for actual, footing, parts in outcomes
    ]
    return replace(model, correction=corrections[0] ** (1 - trust) * corrections[-1] ** trust)


def with_ranges(model: Model, volumes: dict[str, Floats]) -> Model:
    promoted, loading = volumes["promoted"] > 0, volumes["shipment"] != volumes["shipment_baseline"]
    shoppers = volumes["sold"], volumes["consumer"], volumes["consumer"]
    scale = order_scale(volumes["shipment"], volumes["shipment_baseline"])
    orders = volumes["shipped"], volumes["shipment"], scale
    usual = model.ranges
    ranges = Ranges(
        usual.normal.learnt(*(values[~promoted] for values in shoppers)),
        usual.promoted.learnt(*(values[promoted] for values in shoppers)),
        usual.normal_orders.learnt(*(values[~loading] for values in orders)),
        usual.loading.learnt(*(values[loading] for values in orders)),
    )
    return replace(model, ranges=ranges)


def _parts(lift: Lift, cases: Cases) -> Floats:
    if isinstance(lift, Best):
        return np.column_stack(lift.parts(cases))
    return np.column_stack([lift.predict(cases), np.zeros(len(cases))])


def _error(actual: Floats, forecast: Floats) -> float:
    return float(np.abs(actual - forecast * _correction(actual, forecast)).sum())


def _correction(actual: Floats, forecast: Floats) -> float:
    """The factor that best trades the error of each case against the bias of the total.

    Matching the total outright would raise every forecast for the sake of a few freak weeks.
    """
    errors = np.array([np.abs(actual - factor * forecast).sum() for factor in _CORRECTIONS])
    bias = _CORRECTIONS * forecast.sum() / actual.sum() - 1
    return float(_CORRECTIONS[np.argmin(np.log(errors + 1e-9) + _WEIGHT_OF_BIAS * bias**2)])
