"""What a planner should know about the state of the file as a whole."""

from promotool.domain.weeks import week_label, week_of
from promotool.store.actuals import volumes
from promotool.store.forecasts import models
from promotool.store.master_data import catalogue
from promotool.store.promo_file.presence import Lookout, Sight, is_there

from .open_file import Workspace

__all__ = ["Lookout", "Sight", "caveats", "count_series", "is_there", "model_line", "uses_starter"]


def count_series(workspace: Workspace) -> int:
    """Count the pairs of retailer and SKU, which is the measure of a file's size."""
    return volumes.count_series(workspace.store, list(catalogue.retailers(workspace.store)))


def model_line(workspace: Workspace) -> str:
    """Name the model and the end of the history. This does not load the model, so it is quick."""
    name, end = models.name_in_use(workspace.store) or "starter", workspace.history_end
    history = "No history yet" if end is None else f"History to {week_label(end)}"
    return f"Model: {name}\n{history}"


def uses_starter(workspace: Workspace) -> bool:
    """Say whether there are forecasts, and the model has not learnt from the company's history."""
    return models.name_in_use(workspace.store) in (None, "starter") and not workspace.is_empty


def caveats(workspace: Workspace) -> list[str]:
    sentences = []
    name, week = models.name_in_use(workspace.store), workspace.planning_week()
    if uses_starter(workspace):
        remedy = "There is too little history to do better." if name else "Train to use your own."
        sentences.append(
            "These forecasts come from the starter model: the driver effects and loading profiles "
            f"that Kock (2012) found for Dutch soft drinks. {remedy}"
        )
    if week != week_of(workspace.today):
        sentences.append(
            f"This file ends well before today, so it is shown as of {week_label(week)}."
        )
    return sentences
