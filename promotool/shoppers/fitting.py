"""Fitting one model to one category, or to all of them."""

import zlib
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from ..domain.errors import InputError
from ..domain.progress import SILENT, Progress
from ..domain.weeks import day_numbers
from . import scoring, splits
from .building import categories, panel_of
from .data import PanelData
from .logit import Estimate
from .models import model_named, nested
from .panel import Panel
from .results import Fit
from .scoring import Score
from .splits import Split
from .trained import Model, Tables, Trained

EXPECTED_SIGNS = {
    "price": -1,
    "price_cut": 1,
    "feature": 1,
    "display": 1,
    "inventory": -1,
    "attractiveness": 1,
    "category_price": -1,
}


@dataclass(frozen=True)
class Trial:
    """A model trained and scored on one category."""

    panel: Panel
    split: Split
    trained: Trained
    learnt: Score
    held_out: Score
    tracking: pd.DataFrame


def fit(
    data: PanelData,
    name: str,
    category: str | None = None,
    holdout_from: date | int | None = None,
    progress: Progress = SILENT,
    *,
    study: bool = True,
) -> Fit:
    """Fit one of `MODELS`, on all rows or on those before `holdout_from` (a date or day number).

    Without a category each is fitted on its own, and those that cannot be are listed as skipped.
    The papers' tables take most of the time, and are made only for a single category and with
    `study`. Raises `InputError` if nothing fits.
    """
    model = model_named(name) if study else replace(model_named(name), study=None)
    names = categories(data) if category is None else [category]
    if not names:
        raise InputError("There is no household panel. Import choices, or purchases and trips.")
    cut = None if holdout_from is None else int(day_numbers(holdout_from))
    share = 1 / len(names) if len(names) > 1 else 0.3
    trials, skipped = {}, {}
    for i, its in enumerate(names):
        part = progress.part(i * share, (i + 1) * share, f"Fitting {its}")
        try:
            panel = panel_of(data, its)
            split = splits.everything(panel) if cut is None else splits.from_day(panel, cut)
            trials[its] = trial(model, panel, split, part)
        except InputError as error:
            skipped[its] = str(error)
    if not trials:
        raise InputError(skipped[names[0]])
    if len(names) == 1:
        tables = _tables(model, trials[names[0]], progress.part(share, 1, "Checking the model"))
    else:
        tables = _overview(trials, skipped)
    progress(1.0)
    return Fit(
        name,
        {its: tried.trained for its, tried in trials.items()},
        {its: fingerprint(tried.panel) for its, tried in trials.items()},
        _figures(list(trials.values())) | {"skipped": skipped},
        tables,
        pd.concat([tried.tracking for tried in trials.values()], ignore_index=True),
    )


def trial(model: Model, panel: Panel, split: Split, progress: Progress) -> Trial:
    """Held-out purchases are foretold from what was known at the cut, loyalties included."""
    trained = model.train(panel, split, progress)
    predicted = model.predict(trained, panel, panel.occasions(split.learn), panel.shelf)
    progress(1.0)
    naive = scoring.popularity(panel, split.learn)
    if panel.diary is None:
        tracking = pd.DataFrame(columns=scoring.TRACKING)
    elif trained.timing:
        tracking = nested.tracking(trained, panel, split)
    else:
        skus = panel.range.skus
        tracking = scoring.tracking(skus, panel.week, panel.chosen, predicted, ~split.learn)
    learnt = scoring.score(predicted, naive, panel.chosen, split.learn)
    held_out = scoring.score(predicted, naive, panel.chosen, split.test)
    return Trial(panel, split, trained, learnt, held_out, tracking)


def fingerprint(panel: Panel) -> int:
    codes = repr((panel.range.skus, panel.range.brands, panel.households))
    return zlib.crc32(panel.chosen.tobytes(), zlib.crc32(codes.encode()))


def _figures(trials: list[Trial]) -> dict[str, Any]:
    learnt = scoring.total([tried.learnt for tried in trials])
    held_out = scoring.total([tried.held_out for tried in trials])
    figures: dict[str, Any] = {
        "purchases": learnt.purchases,
        "log_likelihood": learnt.log_likelihood,
    }
    if estimates := [its for tried in trials for its in tried.trained.estimates]:
        figures |= _pooled(estimates)
    figures["cautions"] = [caution for tried in trials for caution in _cautions(tried)]
    if held_out.purchases:
        figures["holdout"] = held_out.figures()
    return figures


def _cautions(tried: Trial) -> list[str]:
    """An estimate is reported as it came out, but a planner must not act on the wrong sign."""
    found = _pooled(tried.trained.estimates)
    return [
        f"In {tried.panel.category} the effect of {name.replace('_', ' ')} has the wrong sign. "
        "Do not rely on scenarios that depend on it."
        for name, value in found["coefficients"].items()
        if value * EXPECTED_SIGNS.get(name, 0) < 0
    ]


def _header(term: str) -> str:
    words = term.replace("_", " ").replace("sku ", "SKU ")
    return words[0].upper() + words[1:]


def _pooled(estimates: list[Estimate]) -> dict[str, dict[str, float]]:
    coefficients, errors = {}, {}
    for name in dict.fromkeys(name for its in estimates for name in its.coefficients):
        having = [its for its in estimates if name in its.coefficients]
        precision = np.array([its.std_errors[name] ** -2 for its in having])
        values = [its.coefficients[name] for its in having]
        coefficients[name] = float(np.average(values, weights=precision))
        errors[name] = float(precision.sum() ** -0.5)
    return {"coefficients": coefficients, "std_errors": errors}


def _tables(model: Model, tried: Trial, progress: Progress) -> Tables:
    scores = {"Learnt from": tried.learnt, "Held out": tried.held_out}
    rows = [{"Purchases": name, **its.row()} for name, its in scores.items() if its.purchases]
    tables = {"Fit": pd.DataFrame(rows)}
    if choice := tried.trained.choice:
        assortment = tried.panel.range
        # Only the model of brand shares has fewer alternatives than there are SKUs.
        by_sku = len(choice.constants) == len(assortment.skus)
        tables["What to buy"] = _terms(choice, assortment.skus if by_sku else assortment.brands)
    if timing := tried.trained.timing:
        tables["When to buy"] = _terms(timing, ["buy later", "buy now"])
    if model.study:
        tables |= model.study(tried.trained, tried.panel, tried.split, progress)
    return tables


def _terms(estimate: Estimate, alternatives: list[str]) -> pd.DataFrame:
    names = [_header(name) for name in estimate.coefficients]
    names += [f"Constant of {name}" for name in alternatives]
    values = np.array([*estimate.coefficients.values(), *estimate.constants])
    errors = np.array([*estimate.std_errors.values(), *estimate.constant_errors])
    errors[errors == 0] = np.nan
    return pd.DataFrame(
        {
            "Term": names,
            "Coefficient": values,
            "Standard error": errors,
            "t-value": values / errors,
        }
    )


def _overview(trials: dict[str, Trial], skipped: dict[str, str]) -> Tables:
    rows = []
    for category, tried in trials.items():
        scored = tried.held_out if tried.held_out.purchases else tried.learnt
        terms = _figures([tried]).get("coefficients", {})
        named = {_header(name): value for name, value in terms.items()}
        rows.append({"Category": category, **scored.row(), **named})
    tables = {"Categories": pd.DataFrame(rows)}
    if skipped:
        tables["Not fitted"] = pd.DataFrame(skipped.items(), columns=["Category", "Reason"])
    return tables
