"""All the models on the same held-out purchases."""

import pandas as pd

from ..domain.errors import InputError
from ..domain.progress import SILENT, Progress
from . import scoring, splits
from .building import panel_of
from .data import PanelData
from .fitting import trial
from .models import MODELS, model_named

NAIVE = "naive"


def compare(data: PanelData, category: str, progress: Progress = SILENT) -> pd.DataFrame:
    """A row for the naive model and for each of `MODELS`, indexed by name.

    The last fifth of the weeks is held out, or without dates of each household's purchases.
    Columns: Model, Cases, Log-likelihood per case, U², Mean probability, Hit rate, and Note,
    which is empty unless the model cannot run.
    """
    panel = panel_of(data, category)
    split = splits.last_part(panel)
    naive = scoring.popularity(panel, split.learn)
    figures = scoring.score(naive, naive, panel.chosen, split.test).row()
    rows = {NAIVE: {"Model": "Past shares (naive)", **figures, "Note": ""}}
    for i, (name, label) in enumerate(MODELS.items()):
        part = progress.part(i / len(MODELS), (i + 1) / len(MODELS), label)
        try:
            figures = trial(model_named(name), panel, split, part).held_out.row()
            rows[name] = {"Model": label, **figures, "Note": ""}
        except InputError as error:
            rows[name] = {"Model": label, "Note": str(error)}
    return pd.DataFrame(list(rows.values()), index=list(rows))
