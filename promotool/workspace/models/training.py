"""Training, comparing and choosing models."""

from dataclasses import replace

import pandas as pd

from promotool import forecast as engine
from promotool.domain.errors import InputError
from promotool.domain.planning import complete
from promotool.domain.progress import SILENT, Progress
from promotool.forecast.lift.models import methods
from promotool.store.change_log.changes import Change
from promotool.store.forecasts import models, training_records
from promotool.store.master_data import catalogue
from promotool.store.shoppers import shopper_fits

from ..open_file import Workspace

MODELS = engine.MODELS
DEFAULT = methods.DEFAULT
KEPT = models.KEPT


def summary(name: str) -> str:
    """Say what a model does, in a sentence or two."""
    return methods.METHODS[name].summary


def train(workspace: Workspace, name: str = DEFAULT, progress: Progress = SILENT) -> engine.Model:
    """Fit a model to all the history and put it in use."""
    methods.check_name(name)
    record = training_records.take(workspace.store, workspace.history_end or 0)
    data = workspace.forecaster.whole_file(progress.part(0, 0.2, "Reading the history"))
    data = replace(data, panel_shares=_panel_shares(workspace))
    training = engine.train(data, name, progress.part(0.2, 1, "Training"))
    model, body, store = training.model, training.model.to_json(), workspace.store
    progress(1, "Saving the model")
    with store.writing():
        model_id = workspace.log(f"Train a model: {model.label}")
        models.add(store, model_id, model.name, model.trained_on, body)
        training_records.keep(store, model_id, record)
        models.add_holdouts(store, training.holdouts)
        workspace.commit("Use the new model", [_choice(workspace, model_id)])
    return model


def _panel_shares(workspace: Workspace) -> pd.DataFrame:
    if not shopper_fits.listing(workspace.store):
        return complete("panel_shares")
    from ..shoppers import volume_sources  # A file without a panel never pays for its models.

    return volume_sources.panel_shares(workspace)


def use(workspace: Workspace, model_id: int) -> None:
    """Go back, or forward, to a stored model."""
    with workspace.store.writing():
        if model_id not in models.listing(workspace.store)["id"].tolist():
            raise InputError("That model is no longer in this file. Choose another, or train.")
        workspace.act("Use another model", [_choice(workspace, model_id)])


def stored(workspace: Workspace) -> pd.DataFrame:
    """Return the kept models, newest first, with id, label, trained_on, at, person and in_use."""
    with workspace.store.reading():
        rows, chosen = models.listing(workspace.store), catalogue.setting(workspace.store, "model")
    labels = [MODELS.get(name, engine.starter_model().label) for name in rows["name"]]
    return rows.assign(label=labels, in_use=rows["id"] == chosen)


def _choice(workspace: Workspace, model_id: int) -> Change:
    current = catalogue.setting(workspace.store, "model")
    old = None if current is None else {"value": current}
    return Change("settings", {"name": "model"}, old, {"value": model_id})


def backtest(workspace: Workspace, progress: Progress = SILENT) -> engine.Backtest:
    """Compare all models on weeks that they have not seen. Changes nothing."""
    data = workspace.forecaster.whole_file(progress.part(0, 0.05, "Reading the history"))
    return engine.backtest(data, progress=progress.part(0.05, 1, "Comparing models"))
