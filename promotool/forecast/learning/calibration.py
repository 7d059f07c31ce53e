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
_WEIGHT_OF_BIAS = 2.0
_MOST_CASES = 50_000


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


@dataclass(frozen=True)
class _Outcomes:
    actual: Floats
    footing: Floats
    parts: Floats

    def best_correction(self, model: Model, forest_weight: float) -> tuple[float, float]:
        """The factor that best trades each case's error against the total's bias, and its cost.

        Matching the total outright would raise every forecast for the sake of a few freak weeks.
        """
        log_lift = (self.parts @ (1, forest_weight)).clip(*np.log(model.lift_limits))
        forecast = self.footing * np.exp(log_lift)
        weight = 1 / np.sqrt(forecast)  # or the few largest cases would decide alone
        actual, forecast = self.actual * weight, forecast * weight
        errors = np.array([np.abs(actual - c * forecast).sum() for c in _CORRECTIONS])
        bias = _CORRECTIONS * forecast.sum() / actual.sum() - 1
        cost = np.log(errors + 1e-9) + _WEIGHT_OF_BIAS * bias**2
        return float(_CORRECTIONS[cost.argmin()]), float(cost.min())


def calibrated(model: Model, groundwork: Groundwork, trials: Sequence[Unseen]) -> Model:
    """From the model's own examples, moved part of the way to what the trials ask for."""
    if model.is_starter:
        return model
    examples = groundwork.examples.sample(_MOST_CASES)
    volume = np.exp(examples.log_lift) * examples.baseline
    seen = _Outcomes(volume, examples.baseline, _parts(model.lift, examples.cases))
    unseen = _since_known(trials, groundwork.baselines)
    cases = len(unseen.actual) if unseen else 0
    trust, judge = _MOST_TRUST * cases / (cases + _CASES_FOR_HALF_TRUST), unseen or seen

    weight = 0.0
    if isinstance(model.lift, Best):
        wanted = min(_FOREST_WEIGHTS, key=lambda w: judge.best_correction(model, w)[1])
        weight = float((1 - trust) * model.lift.forest_weight + trust * wanted)
        model = replace(model, lift=replace(model.lift, forest_weight=weight))
    own, tried = (outcomes.best_correction(model, weight)[0] for outcomes in (seen, judge))
    return replace(model, correction=own ** (1 - trust) * tried**trust)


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


def _since_known(trials: Sequence[Unseen], baselines: Baselines) -> _Outcomes | None:
    if not trials:
        return None
    rows = np.concatenate([trial.rows for trial in trials])
    footing = np.concatenate([trial.footing for trial in trials])
    parts = np.concatenate([trial.parts for trial in trials])
    actual = Promoted.of(baselines, rows).volume(baselines.levels.demand, unshared=True)
    known = ~np.isnan(actual) & (footing > 0)
    return (
        _Outcomes(actual[known], footing[known], parts[known]) if actual[known].sum() > 0 else None
    )
