"""Fitting one model to one category, or to all of them."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

import pandas as pd

from promotool.domain.errors import InputError
from promotool.domain.progress import SILENT, Progress
from promotool.domain.threads import one_thread
from promotool.domain.weeks import day_numbers

from .checks import study as checks
from .checks.held_out_coupons import HeldOutCoupons
from .checks.price_trials import price_trials
from .evaluation import reporting
from .evaluation.trials import Trial, scored, trainer
from .interface import SEED, Pooled
from .models import SEEDED, model_named
from .models.factorization import PAPER
from .panel import splits
from .panel.building import categories, panel_of
from .panel.category import Panel
from .panel.data import PanelData
from .panel.pool import pool_of
from .panel.splits import HoldoutSplit
from .results import Fit


@one_thread()
def fit(
    data: PanelData,
    name: str,
    category: str | None = None,
    holdout_from: date | int | None = None,
    progress: Progress = SILENT,
    *,
    study: bool = True,
    seed: int = SEED,
) -> Fit:
    """Fit one of `MODELS`, on all rows or on those before `holdout_from` (a date or day number).

    Without a category all are fitted, and those that cannot be are listed as skipped. With one, a
    pooled model still learns from the others. The papers' tables are made only with `study`, and
    those of a model that is not pooled only for a single category. Raises `InputError` if nothing
    fits.
    """
    names = categories(data) if category is None else [category]
    split_of: Callable[[Panel], HoldoutSplit] = splits.everything
    if holdout_from is not None:
        split_of = partial(splits.from_day, day=int(day_numbers(holdout_from)))
    share = 0.9 if len(names) > 1 or name in SEEDED else 0.3
    trials, skipped = _trials(data, name, names, split_of, seed, progress.part(0, share))
    part = progress.part(share, 1, "Checking the model")
    return _reported(data, name, trials, skipped, seed, study, part)


@one_thread()
def fit_along(
    data: PanelData,
    name: str,
    category: str,
    progress: Progress = SILENT,
    *,
    study: bool = True,
    seed: int = SEED,
) -> list[Fit]:
    """Fit a category on all rows. Returns its fit, and those of others that came with it."""
    train = model_named(name).train
    if not (isinstance(train, Pooled) and train.all_at_once):
        return [fit(data, name, category, None, progress, study=study, seed=seed)]
    panel_of(data, category)
    part = progress.part(0, 0.85)
    trials, skipped = _trials(data, name, categories(data), splits.everything, seed, part)
    if category in skipped:
        raise InputError(skipped[category])
    checking, step = progress.part(0.85, 1, "Checking the model"), 1 / len(trials)
    return [
        _reported(
            data, name, {fitted: trial}, {}, seed, study, checking.part(i * step, (i + 1) * step)
        )
        for i, (fitted, trial) in enumerate(trials.items())
    ]


@one_thread()
def held_out_coupons(
    data: PanelData, name: str, category: str, progress: Progress = SILENT, *, seed: int = SEED
) -> HeldOutCoupons:
    """Fit a model without the panel's last fifth, and try its coupons on that part."""
    split_of = partial(splits.like, splits.last_part(panel_of(data, category)))
    trial = _trials(data, name, [category], split_of, seed, progress)[0][category]
    if not (found := price_trials(trial, data.everyone)):
        raise InputError(
            f"No SKU of {category} had both its usual and a lower price in the last fifth of the "
            "panel, so there is nothing to check the coupons on."
        )
    return HeldOutCoupons(found, data.everyone)


def _trials(
    data: PanelData,
    name: str,
    names: list[str],
    split_of: Callable[[Panel], HoldoutSplit],
    seed: int,
    progress: Progress,
) -> tuple[dict[str, Trial], dict[str, str]]:
    """Return the trials by category, and the reason for each category that has none."""
    model = model_named(name)
    if not names:
        raise InputError("There is no household panel. Import choices, or purchases and trips.")
    ready, trials, skipped = {}, {}, {}
    for category in names:
        try:
            panel = panel_of(data, category)
            ready[category] = panel, split_of(panel)
        except InputError as error:
            skipped[category] = str(error)
    if not ready:
        raise InputError(skipped[names[0]])
    shared = 0.0
    if isinstance(model.train, Pooled):
        shared = 0.95 if model.train.all_at_once else 0.2
    train = trainer(model, partial(pool_of, data, split_of, seed), progress.part(0, shared))
    each = progress.part(shared, 1)
    for i, (category, (panel, split)) in enumerate(ready.items()):
        part = each.part(i / len(ready), (i + 1) / len(ready), f"Fitting {category}")
        try:
            trials[category] = scored(train(panel, split, part), model.predict, panel, split)
        except InputError as error:
            skipped[category] = str(error)
    if not trials:
        raise InputError(skipped[names[0]])
    return trials, skipped


def _reported(
    data: PanelData,
    name: str,
    trials: dict[str, Trial],
    skipped: dict[str, str],
    seed: int,
    study: bool,
    progress: Progress,
) -> Fit:
    model = model_named(name) if study else replace(model_named(name), study=None)
    each = list(trials.values())
    figures: dict[str, Any] = reporting.figures_of(each) | {"skipped": skipped}
    if len(each) + len(skipped) == 1:
        tables = reporting.tables_of(model, each[0], progress)
    else:
        tables = reporting.overview_of(trials, skipped)
    if forms := reporting.form_scores(each):
        figures["holdout"]["paper_form"] = forms[PAPER].figures()
        rows = [{"Form": form, **score.row()} for form, score in forms.items()]
        tables["Forms, held out"] = pd.DataFrame(rows)
    tables |= each[0].trained.tables
    if name in SEEDED:
        figures["seed"] = seed
        tables |= checks.tables_of(data, each, progress) if study else {}
    progress(1.0)
    return Fit(
        name,
        {category: trial.trained for category, trial in trials.items()},
        {category: trial.panel.fingerprint for category, trial in trials.items()},
        figures,
        tables,
        pd.concat([trial.tracking for trial in each], ignore_index=True),
    )
