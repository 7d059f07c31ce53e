"""The figures and tables that are reported of a model's trials."""

from typing import Any

import numpy as np
import pandas as pd

from promotool.domain.progress import Progress

from .. import scoring
from ..interface import ShopperModel, Tables
from ..logit import Estimate
from ..scoring import Score
from ..signs import EXPECTED_SIGNS
from .trials import Trial


def figures_of(trials: list[Trial]) -> dict[str, Any]:
    learnt = scoring.total([trial.learnt for trial in trials])
    held_out = scoring.total([trial.held_out for trial in trials])
    figures: dict[str, Any] = {
        "purchases": learnt.purchases,
        "log_likelihood": learnt.log_likelihood,
    }
    if estimates := [estimate for trial in trials for estimate in trial.trained.estimates]:
        figures |= _pooled(estimates)
    elif means := _mean_coefficients(trials):
        figures["coefficients"] = means
    figures["cautions"] = [caution for trial in trials for caution in _cautions(trial)]
    if held_out.purchases:
        figures["holdout"] = held_out.figures()
    return figures


def _mean_coefficients(trials: list[Trial]) -> dict[str, float]:
    """Return the plain means over the categories, for models that have no standard errors."""
    rows = [trial.trained.demand.coefficients() for trial in trials if trial.trained.demand]
    return {name: float(mean) for name, mean in pd.DataFrame(rows).mean().items()}


def form_scores(trials: list[Trial]) -> dict[str, Score]:
    """Return the held-out score of each plainer form and of the model, if it has such forms."""
    forms = [trial.forms() | {"With history too": trial} for trial in trials if trial.trained.forms]
    return {
        name: scoring.total([by_form[name].held_out for by_form in forms])
        for name in (forms[0] if forms else ())
    }


def _cautions(trial: Trial) -> list[str]:
    """Warn of each effect that came out with the wrong sign, since a planner must not act on it."""
    found = _pooled(trial.trained.estimates)["coefficients"] | _mean_coefficients([trial])
    cautions = [
        f"In {trial.panel.category} the effect of {name.replace('_', ' ')} has the wrong sign. "
        "Do not rely on scenarios that depend on it."
        for name, value in found.items()
        if value * EXPECTED_SIGNS.get(name, 0) < 0
    ]
    if found.get("inclusive_value", 0) > 1:
        cautions.append(
            f"In {trial.panel.category} a promotion seems to lift the other SKUs too. "
            "Do not rely on where its volume comes from."
        )
    return cautions


def _header(term: str) -> str:
    words = term.replace("_", " ").replace("sku ", "SKU ").replace(" sd", ", deviation")
    return words[0].upper() + words[1:]


def _pooled(estimates: list[Estimate]) -> dict[str, dict[str, float]]:
    coefficients, errors = {}, {}
    for name in dict.fromkeys(name for estimate in estimates for name in estimate.coefficients):
        having = [estimate for estimate in estimates if name in estimate.coefficients]
        precision = np.array([estimate.std_errors[name] ** -2 for estimate in having])
        values = [estimate.coefficients[name] for estimate in having]
        coefficients[name] = float(np.average(values, weights=precision))
        errors[name] = float(precision.sum() ** -0.5)
    return {"coefficients": coefficients, "std_errors": errors}


def tables_of(model: ShopperModel, trial: Trial, progress: Progress) -> Tables:
    scores = {"Learnt from": trial.learnt, "Held out": trial.held_out}
    rows = [{"Purchases": name, **score.row()} for name, score in scores.items() if score.purchases]
    tables = {"Fit": pd.DataFrame(rows)}
    if choice := trial.trained.choice:
        assortment = trial.panel.assortment
        # Only the model of brand shares has fewer alternatives than there are SKUs.
        by_sku = len(choice.constants) == len(assortment.skus)
        tables["What to buy"] = _terms(choice, assortment.skus if by_sku else assortment.brands)
    if timing := trial.trained.timing:
        tables["When to buy"] = _terms(timing, ["buy later", "buy now"])
    if means := _mean_coefficients([trial]):
        tables["Mean effects"] = pd.DataFrame(
            {"Term": map(_header, means), "Coefficient": means.values()}
        )
    if model.study:
        tables |= model.study(trial.trained, trial.panel, trial.split, progress)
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


def overview_of(trials: dict[str, Trial], skipped: dict[str, str]) -> Tables:
    rows = []
    for category, trial in trials.items():
        scored = trial.held_out if trial.held_out.purchases else trial.learnt
        terms = figures_of([trial]).get("coefficients", {})
        named = {_header(name): value for name, value in terms.items()}
        rows.append({"Category": category, **scored.row(), **named})
    tables = {"Categories": pd.DataFrame(rows)}
    if skipped:
        tables["Not fitted"] = pd.DataFrame(skipped.items(), columns=["Category", "Reason"])
    return tables
