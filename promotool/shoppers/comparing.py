"""All the models on the same held-out purchases."""

from functools import cache, partial

import numpy as np
import pandas as pd

from ..domain.errors import InputError
from ..domain.progress import SILENT, Progress
from . import scoring, splits
from .building import panel_of
from .checks import outcomes
from .data import PanelData
from .models import MODELS, model_named
from .models.factorization import PAPER
from .pool import pool_of
from .trained import SEED, Tables, Trained
from .trials import Trial, scored, trainer

NAIVE = "naive"
PER_TRIP = "With trips"
_EFFORT = {"poisson": 4, "factorization": 40}
"""Roughly, where any other model takes 1."""
_VIEWS = {
    "All held-out purchases": [*scoring.HEADERS, PER_TRIP],
    "Weeks with a change": list(outcomes.KINDS_OF_WEEK),
    "First-time buyers of a SKU": [f"SKU {i}" for i in range(1, outcomes.DECILES + 1)],
    "First-time buyers of the category": [f"Category {i}" for i in range(1, outcomes.DECILES + 1)],
}


def compare(
    data: PanelData, category: str, progress: Progress = SILENT, *, seed: int = SEED
) -> pd.DataFrame:
    """A row for the naive model, each of `MODELS` and `factorization_paper`, indexed by name.

    The last fifth of the weeks is held out, or without dates of each household's purchases.
    Columns: Model, those of the `comparison_views`, and Note, which is empty unless the model
    cannot run.
    """
    panel = panel_of(data, category)
    split = splits.last_part(panel)
    pool = cache(partial(pool_of, data, partial(splits.like, split), seed))
    naive = scored(Trained(), lambda *_: scoring.popularity(panel, split.learn), panel, split)
    rows = {NAIVE: _row("Past shares (naive)", naive, data)}
    ends = np.cumsum([0, *(_EFFORT.get(name, 1) for name in MODELS)], dtype=float)
    for (name, label), start, end in zip(
        MODELS.items(), ends / ends[-1], ends[1:] / ends[-1], strict=False
    ):
        model, part = model_named(name), progress.part(start, end, label)
        try:
            trained = trainer(model, pool, part.part(0, 0.9))(panel, split, part.part(0.9, 1))
        except InputError as error:
            rows[name] = {"Model": label, "Note": str(error)}
            continue
        tried = scored(trained, model.predict, panel, split)
        if paper := tried.forms().get(PAPER):
            rows[f"{name}_paper"] = _row(f"{label}, paper's form", paper, data)
        rows[name] = _row(label, tried, data)
    return pd.DataFrame(list(rows.values()), index=list(rows))


def comparison_views(table: pd.DataFrame) -> Tables:
    """A comparison cut into tables that fit a screen. Those that no model fills are left out."""
    views = {}
    for i, (title, columns) in enumerate(_VIEWS.items()):
        figures = table.reindex(columns=columns).astype(float)
        if figures.notna().any(axis=None):
            if len(columns) == outcomes.DECILES:
                figures.columns = [str(decile) for decile in range(1, len(columns) + 1)]
            view = pd.concat([table["Model"], figures], axis=1)
            views[title] = (
                view[figures.notna().any(axis=1)]
                if i
                else view.dropna(axis=1, how="all").assign(Note=table["Note"])
            )
    return views


def _row(label: str, tried: Trial, data: PanelData) -> dict[str, object]:
    row: dict[str, object] = {"Model": label, **tried.held_out.row(), "Note": ""}
    _, weeks, of_sku, of_category = _VIEWS.values()
    purchases = [outcomes.of_purchases(tried, data.everyone)]
    row |= zip(of_sku, outcomes.first_time_buyers(purchases)["Bought %"], strict=True)
    if tried.panel.diary:
        row |= zip(
            weeks, outcomes.by_kind_of_week(purchases)["Log-likelihood per case"], strict=True
        )
    if trips := outcomes.of_trips(tried, data.everyone):
        row[PER_TRIP] = outcomes.log_likelihood(trips)
        row |= zip(
            of_category,
            outcomes.first_time_buyers([trips], of_category=True)["Bought %"],
            strict=True,
        )
    return row
