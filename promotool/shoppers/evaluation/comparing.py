"""All the models on the same held-out purchases."""

from functools import cache, partial

import numpy as np
import pandas as pd

from promotool.domain.errors import InputError
from promotool.domain.progress import SILENT, Progress
from promotool.domain.threads import one_thread

from .. import scoring
from ..interface import SEED, CategoryFit, Tables
from ..models import MODELS, model_named
from ..models.factorization import PAPER
from ..panel import splits
from ..panel.building import panel_of
from ..panel.data import PanelData
from ..panel.pool import pool_of
from . import outcomes
from .trials import Trial, scored, trainer

NAIVE = "naive"
PER_TRIP = "With trips"
_EFFORT = {"poisson": 4, "factorization": 40}
"""A model's rough running time for the progress bar, where any other model takes 1."""
_DECILES = {"SKU": "First-time buyers of a SKU", "Category": "First-time buyers of the category"}


@one_thread()
def compare(
    data: PanelData, category: str, progress: Progress = SILENT, *, seed: int = SEED
) -> pd.DataFrame:
    """Return a row for the naive model, each of `MODELS` and `factorization_paper`, by name.

    The last fifth of the weeks is held out, or without dates of each household's purchases.
    Columns: Model, those of the `comparison_views`, and Note, which is empty unless the model
    cannot run.
    """
    panel = panel_of(data, category)
    split = splits.last_part(panel)
    pool = cache(partial(pool_of, data, partial(splits.like, split), seed))
    naive = scored(CategoryFit(), lambda *_: scoring.popularity(panel, split.learn), panel, split)
    rows = {NAIVE: _row("Past shares (naive)", naive, data)}
    effort = np.cumsum([0, *(_EFFORT.get(name, 1) for name in MODELS)])
    done = effort / effort[-1]
    for i, (name, label) in enumerate(MODELS.items()):
        model, part = model_named(name), progress.part(done[i], done[i + 1], label)
        try:
            trained = trainer(model, pool, part.part(0, 0.9))(panel, split, part.part(0.9, 1))
        except InputError as error:
            rows[name] = {"Model": label, "Note": str(error)}
            continue
        trial = scored(trained, model.predict, panel, split)
        if paper := trial.forms().get(PAPER):
            rows[f"{name}_paper"] = _row(f"{label}, paper's form", paper, data)
        rows[name] = _row(label, trial, data)
    return pd.DataFrame(list(rows.values()), index=list(rows))


def comparison_views(table: pd.DataFrame) -> Tables:
    """Cut a comparison into tables that fit a screen, leaving out those that no model fills."""
    if table.empty:
        return {}
    overall = table.filter(["Model", *scoring.HEADERS, PER_TRIP, "Note"])
    parts = {"Weeks with a change": table.filter(outcomes.KINDS_OF_WEEK)}
    for prefix, title in _DECILES.items():
        deciles = table.filter(regex=rf"^{prefix} \d+$")
        parts[title] = deciles.rename(columns=lambda name: name.split()[-1])
    views = {"All held-out purchases": overall}
    for title, figures in parts.items():
        if len(filled := figures.astype(float).dropna(how="all")):
            views[title] = table[["Model"]].join(filled, how="inner")
    return views


def _row(label: str, trial: Trial, data: PanelData) -> dict[str, object]:
    row: dict[str, object] = {"Model": label, **trial.held_out.row(), "Note": ""}
    purchases = [outcomes.of_purchases(trial, data.everyone)]
    first_time = {"SKU": outcomes.first_time_buyers(purchases)}
    if trial.panel.diary:
        weeks = outcomes.by_kind_of_week(purchases).set_index("Weeks")
        row |= weeks["Log-likelihood per case"].to_dict()
    if trips := outcomes.of_trips(trial, data.everyone):
        row[PER_TRIP] = outcomes.log_likelihood(trips)
        first_time["Category"] = outcomes.first_time_buyers([trips], of_category=True)
    for prefix, deciles in first_time.items():
        row |= deciles.set_index("Decile")["Bought %"].add_prefix(f"{prefix} ").to_dict()
    return row
