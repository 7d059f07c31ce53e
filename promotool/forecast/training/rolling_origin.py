"""Rolling origins: fit on earlier weeks, forecast the next quarter, and learn from the errors."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from promotool.domain.arrays import Floats
from promotool.domain.progress import Progress
from promotool.domain.weeks import QUARTER, YEAR
from promotool.history import History

from ..baseline.baselines import Baselines
from ..baseline.method import BaselineMethod
from ..errors.replayed import ReplayedForecasts, even_sample
from ..forecasting import AppliedModel
from ..lift.cannibalization import Cannibalization
from ..lift.models.methods import METHODS
from ..model import Model
from .lift.calibration import Holdout, with_intervals, with_member_weights
from .shipments.shipment_training import ShipmentTraining
from .training_set import TrainingSet

FOLDS = YEAR // QUARTER
"""A model is calibrated on the last year, a quarter at a time."""
SHORTEST_HISTORY = 2 * QUARTER
"""A model is fitted on no fewer weeks than this before it is tried."""
_SCORED = [level + end for level in ("consumer", "shipment") for end in ("", "_low", "_high")]
"""The volumes that a fold keeps."""


def origins(weeks: range, most: int) -> list[int]:
    """Return the first weeks of the last `most` quarters that have enough history before them."""
    cuts = range(weeks.stop - most * QUARTER, weeks.stop, QUARTER)
    return [cut for cut in cuts if cut - weeks.start >= SHORTEST_HISTORY]


@dataclass(frozen=True)
class Fold:
    """A forecast of the quarter after the model's history, beside what then happened."""

    volumes: dict[str, Floats]
    """Series by weeks: the forecast, the actuals, and the part of the week that was `promoted`."""
    lines: pd.DataFrame
    """A table of promo_id, sku, consumer for the promoted lines that started in the quarter."""
    unseen: Holdout

    @classmethod
    def of(cls, model: Model, baselines: Baselines, whole: History, progress: Progress) -> "Fold":
        known = baselines.history
        weeks = range(known.weeks.stop, known.weeks.stop + QUARTER)
        cannibalization = Cannibalization.of(known, model.pairs).with_displays()
        result = AppliedModel(model, baselines, cannibalization).forecast(weeks, progress)
        progress(1.0)
        cells = whole.all_series, np.asarray(weeks)
        outcomes = {
            "sold": whole.actual(whole.learnable(whole.sales.units), *cells),
            "shipped": whole.actual(whole.learnable(whole.shipments.units), *cells),
            "promoted": whole.promoted(weeks),
        }
        lines = result.lines
        started = lines["promoted"] & lines["week"].between(weeks[0], weeks[-1])
        return cls(
            {name: result.volumes[name] for name in _SCORED} | outcomes,
            lines.loc[started, ["promo_id", "sku", "consumer"]],
            Holdout.of(model, baselines, cannibalization, weeks),
        )


def side_by_side(folds: Sequence[Fold]) -> dict[str, Floats]:
    """Join the volumes of consecutive folds into one stretch of weeks."""
    return {name: np.hstack([fold.volumes[name] for fold in folds]) for name in folds[0].volumes}


def as_replayed(history: History, cuts: Sequence[int], folds: Sequence[Fold]) -> ReplayedForecasts:
    """Return the folds' forecasts of the series that sold before them.

    They serve a file without shipments, which has no replay of every Monday.
    """
    has_sold = np.logical_or.accumulate(history.sales.units > 0, axis=1)
    series, mondays = even_sample(np.flatnonzero(has_sold[:, -1])), np.array(cuts)
    forecast, sold = (
        np.array([fold.volumes[name][series] for fold in folds]) for name in ("shipment", "sold")
    )
    was_known = has_sold[series][:, mondays - 1 - history.weeks.start].T[:, :, None]
    return ReplayedForecasts(
        history.label("retailer")[series],
        history.label("sku")[series],
        mondays,
        np.arange(1, QUARTER + 1),
        np.where(was_known & ~np.isnan(sold), forecast, np.nan).astype(np.float32),
    )


def roll(
    history: History, names: Sequence[str], cuts: Sequence[int], progress: Progress
) -> Iterator[tuple[str, TrainingSet, Model, Fold | None]]:
    """Yield each model at each cut, calibrated on its earlier folds, with its next fold if any."""
    folds: dict[str, list[Fold]] = {name: [] for name in names}
    steps = [(cut, name) for cut in cuts for name in names]
    prepared: dict[tuple[int, type[BaselineMethod]], TrainingSet] = {}
    replays = {name: ShipmentTraining.of(history) for name in names}
    for done, (cut, name) in enumerate(steps):
        part = progress.part(done / len(steps), (done + 1) / len(steps))
        key = cut, METHODS[name].baseline  # Models with one baseline share their training set.
        if key not in prepared:
            prepared.clear()  # The training set of a large file takes a gigabyte or two.
            prepared[key] = TrainingSet.of(history.before(cut), key[1], part.part(0, 0.35))
        training_set, earlier = prepared[key], folds[name][-FOLDS:]
        model = training_set.fit(name, part.part(0.35, 0.65))
        holdouts = [fold.unseen for fold in earlier]
        model = with_member_weights(model, training_set.baselines, holdouts)
        if earlier:
            model = with_intervals(model, side_by_side(earlier))
        model = replays[name].advanced(model, cut, part.part(0.65, 0.9))
        fold = None
        if cut < history.weeks.stop:
            fold = Fold.of(model, training_set.baselines, history, part.part(0.9, 1))
            folds[name].append(fold)
        yield name, training_set, model, fold
        del training_set
