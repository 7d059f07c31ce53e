"""The figures and tables that are reported of a model's trials."""

from typing import Any

import numpy as np
import pandas as pd

from promotool.domain.progress import Progress

from .. import scoring
from ..interface import Model, Tables
from ..logit import Estimate
from ..scoring import Score
from ..signs import EXPECTED_SIGNS
from .trials import Trial


def figures_of(trials: list[Trial]) -> dict[str, Any]:
    learnt = scoring.total([tried.learnt for tried in trials])
    held_out = scoring.total([tried.held_out for tried in trials])
    figures: dict[str, Any] = {
        "purchases": learnt.purchases,
        "log_likelihood": learnt.log_likelihood,
    }
    if estimates := [its for tried in trials for its in tried.trained.estimates]:
        figures |= _pooled(estimates)
    elif means := _mean_coefficients(trials):
        figures["coefficients"] = means
    figures["cautions"] = [caution for tried in trials for caution in _cautions(tried)]
    if held_out.purchases:
        figures["holdout"] = held_out.figures()
    return figures


def _mean_coefficients(trials: list[Trial]) -> dict[str, float]:
    """Of the models that have no standard errors to weigh the categories by."""
    rows = [tried.trained.demand.coefficients() for tried in trials if tried.trained.demand]
    return {name: float(mean) for name, mean in pd.DataFrame(rows).mean().items()}


def form_scores(trials: list[Trial]) -> dict[str, Score]:
    """Held out: of each plainer form, and then of the model. Empty if it has no others."""
    forms = [tried.forms() | {"With history too": tried} for tried in trials if tried.trained.forms]
    return {
        name: scoring.total([its[name].held_out for its in forms])
        for name in (forms[0] if forms else ())
    }


def _cautions(tried: Trial) -> list[str]:
    """An estimate is reported as it came out, but a planner must not act on the wrong sign."""
    found = _pooled(tried.trained.estimates)["coefficients"] | _mean_coefficients([tried])
    cautions = [
        f"In {tried.panel.category} the effect of {name.replace('_', ' ')} has the wrong sign. "
        "Do not rely on scenarios that depend on it."
        for name, value in found.items()
        if value * EXPECTED_SIGNS.get(name, 0) < 0
    ]
    if found.get("inclusive_value", 0) > 1:
        cautions.append(
            f"In {tried.panel.category} a promotion seems to lift the other SKUs too. "
            "Do not rely on where its volume comes from."
        )
    return cautions


def _header(term: str) -> str:
    words = term.replace("_", " ").replace("sku ", "SKU ").replace(" sd", ", deviation")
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


def tables_of(model: Model, tried: Trial, progress: Progress) -> Tables:
    scores = {"Learnt from": tried.learnt, "Held out": tried.held_out}
    rows = [{"Purchases": name, **its.row()} for name, its in scores.items() if its.purchases]
    tables = {"Fit": pd.DataFrame(rows)}
    if choice := tried.trained.choice:
        assortment = tried.panel.assortment
        # Only the model of brand shares has fewer alternatives than there are SKUs.
        by_sku = len(choice.constants) == len(assortment.skus)
        tables["What to buy"] = _terms(choice, assortment.skus if by_sku else assortment.brands)
    if timing := tried.trained.timing:
        tables["When to buy"] = _terms(timing, ["buy later", "buy now"])
    if means := _mean_coefficients([tried]):
        tables["Mean effects"] = pd.DataFrame(
            {"Term": map(_header, means), "Coefficient": means.values()}
        )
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


def overview_of(trials: dict[str, Trial], skipped: dict[str, str]) -> Tables:
    rows = []
    for category, tried in trials.items():
        scored = tried.held_out if tried.held_out.purchases else tried.learnt
        terms = figures_of([tried]).get("coefficients", {})
        named = {_header(name): value for name, value in terms.items()}
        rows.append({"Category": category, **scored.row(), **named})
    tables = {"Categories": pd.DataFrame(rows)}
    if skipped:
        tables["Not fitted"] = pd.DataFrame(skipped.items(), columns=["Category", "Reason"])
    return tables
