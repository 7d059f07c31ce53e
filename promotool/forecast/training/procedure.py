"""Training: fit a model, having tried the same recipe on the last few quarters."""

from dataclasses import dataclass, replace

import pandas as pd

from promotool.domain.planning import PlanningData
from promotool.domain.progress import SILENT, Progress
from promotool.domain.threads import one_thread
from promotool.domain.weeks import week_label
from promotool.history import History

from ..lift.models.diagnostics import diagnose
from ..lift.models.methods import DEFAULT, check_name
from ..lift.models.regression import Regression
from ..model import Model
from .lift.driver_effects import driver_effects
from .rolling_origin import FOLDS, as_replayed, origins, roll
from .training_set import FEWEST_EXAMPLES, TrainingSet


@dataclass(frozen=True)
class Training:
    model: Model
    holdouts: pd.DataFrame
    """A table of promo_id, sku, consumer: past lines, forecast by models that had not seen them."""


def train(data: PlanningData, name: str = DEFAULT, progress: Progress = SILENT) -> Training:
    """Fit a model. With too little history it keeps the starter's lift or profiles, and says so."""
    check_name(name)
    history = History.of(data, progress.part(0, 0.05, "Reading the history"))
    cuts = [*origins(history.weeks, FOLDS), history.weeks.stop]
    with one_thread():
        steps = roll(history, [name], cuts, progress.part(0.05, 0.9, "Fitting and trying"))
        # Only the last training set is kept, so that two are never in memory together.
        folds = [fold for _ in cuts[:-1] if (fold := next(steps)[3])]
        _, training_set, model, _ = next(steps)
        checking = progress.part(0.9, 1, "Checking the fit")
        model = _described(model, training_set, bool(folds), checking)
    if folds and not model.replayed:
        model = replace(model, replayed=as_replayed(history, cuts[:-1], folds))
    holdouts = [fold.lines for fold in folds]
    empty = pd.DataFrame({"promo_id": [], "sku": [], "consumer": []})
    return Training(model, pd.concat(holdouts or [empty], ignore_index=True))


def _described(model: Model, training_set: TrainingSet, tried: bool, progress: Progress) -> Model:
    examples, history = training_set.examples, training_set.baselines.history
    has_no_profiles = model.profiles[0].origin == "starter"
    notes = {
        f"Only {len(examples)} past promotion weeks could be learnt from, and {FEWEST_EXAMPLES} "
        "are needed. The lift comes from the starter model.": model.is_starter,
        "There are too few shipments around promotions to fit loading profiles. The starter "
        "model's apply until you import more or type your own.": has_no_profiles,
        "The history is too short to try the model on unseen weeks, so its 80% ranges are "
        "rules of thumb.": not tried,
    }
    model = replace(model, notes=tuple(note for note, applies in notes.items() if applies))
    if model.is_starter:
        return model
    regression = Regression.fit(examples, progress.part(0, 0.4))
    series = len(set(examples.features.labels["series"].tolist()))
    return replace(
        model,
        trained_on=f"{len(examples):,} promotion weeks of {series:,} series, with history from "
        f"{week_label(history.weeks[0])} to {week_label(history.weeks[-1])}.",
        diagnostics=diagnose(regression, examples, progress.part(0.4, 0.8)),
        driver_worth=driver_effects(model, examples, progress.part(0.8, 1)),
    )
