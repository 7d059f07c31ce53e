"""The thesis's checks of a regression's assumptions (appendix IV), each with a plain verdict."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from promotool.domain.arrays import Floats, ratio
from promotool.domain.progress import Progress
from promotool.domain.stored_models.serialization import stored

from ..features.cases import Examples
from ..features.drivers import label
from ..features.terms import design
from .regression import Equation, Regression, least_squares, model_groups

_MOST_POINTS = 400
"""A plot keeps so many points, so that the stored model stays small."""


@stored("assumption_check")
@dataclass(frozen=True)
class Check:
    name: str
    value: float
    passed: bool
    verdict: str


@stored("diagnostics")
@dataclass(frozen=True)
class Diagnostics:
    """The coefficients and the checks of one model group's regression."""

    group: str
    cases: int
    coefficients: pd.DataFrame
    """term (in words), b, beta, p, vif, and multiplier = exp(b). The constant comes first."""
    checks: tuple[Check, ...]
    """Adjusted R², Stein's R², highest VIF, Durbin-Watson, Cook's distance and normality."""
    residual_plot: Floats
    """At most 400 rows of standardized prediction (x) and standardized residual (y)."""
    pp_plot: Floats
    """At most 400 rows of observed (x) and expected (y) cumulative probability."""


def diagnose(
    regression: Regression, examples: Examples, progress: Progress
) -> tuple[Diagnostics, ...]:
    reports: list[Diagnostics] = []
    for group, cases in model_groups(examples).items():
        progress(len(reports) / len(regression.equations))
        reports.append(_diagnose(group, regression.equations[group], cases))
    return tuple(reports)


def steins_r2(r2: float, n: int, k: int) -> float:
    return 1 - (n - 1) / (n - k - 1) * (n - 2) / (n - k - 2) * (n + 1) / n * (1 - r2)


def _diagnose(group: str, equation: Equation, examples: Examples) -> Diagnostics:
    from scipy.special import ndtr

    x, y = design(examples.features, equation.terms), examples.log_lift
    with np.errstate(divide="ignore", invalid="ignore"):  # a perfect fit leaves no residuals
        fit = least_squares(x, y)
        vif = np.diag(fit.normalized_cov_params)[1:] * x.var(axis=0) * len(y)
        residuals = _standardized(fit.resid)
        expected = ndtr(np.sort(residuals))
        observed = (np.arange(len(y)) + 0.5) / len(y)
        checks = _checks(fit, vif, float(np.abs(expected - observed).max()))
        table = {
            "term": ["Constant", *(label(*term) for term in equation.terms)],
            "b": fit.params,
            "beta": np.append(np.nan, fit.params[1:] * ratio(x.std(axis=0), y.std())),
            "p": fit.pvalues,
            "vif": np.append(np.nan, vif),
            "multiplier": np.exp(fit.params.clip(max=50)),
        }
    shown = np.linspace(0, len(y) - 1, min(len(y), _MOST_POINTS)).astype(int)
    return Diagnostics(
        group,
        len(y),
        pd.DataFrame(table),
        checks,
        np.column_stack([_standardized(fit.fittedvalues), residuals])[shown],
        np.column_stack([observed, expected])[shown],
    )


def _standardized(values: Floats) -> Floats:
    return np.asarray((values - values.mean()) / max(float(values.std()), 1e-9))


def _checks(fit: Any, vif: Floats, normality_gap: float) -> tuple[Check, ...]:
    """Judge the fit. The limits are the usual rules of thumb, and change no forecast."""
    from statsmodels.stats.stattools import durbin_watson

    n, k = int(fit.nobs), len(vif)
    r2, adjusted = (float(np.nan_to_num(r, neginf=0)) for r in (fit.rsquared, fit.rsquared_adj))
    stein = steins_r2(r2, n, k)
    highest_vif = float(vif.max(initial=1.0))
    independence = float(np.nan_to_num(durbin_watson(fit.resid), nan=2.0))
    cook = float(np.nan_to_num(fit.get_influence().cooks_distance[0], posinf=0).max())
    # Lilliefors's 5% limit, but at least 0.05: with thousands of rows it rejects any real data.
    allowed_gap = max(0.05, 0.886 / np.sqrt(n))

    def check(name: str, value: float, passed: bool, good: str, bad: str) -> Check:
        return Check(name, value, bool(passed), good if passed else bad)

    return (
        check(
            "Adjusted R²", adjusted, adjusted >= 0.3,
            f"The drivers explain {adjusted:.0%} of the differences in lift.",
            f"The drivers explain only {max(adjusted, 0):.0%} of the differences in lift.",
        ),
        check(
            "Stein's R²", stein, r2 - stein <= 0.1,
            "The fit should hold for new promotions.",
            "Expect a poorer fit for new promotions: few weeks carry many drivers.",
        ),
        check(
            "Highest VIF", highest_vif, highest_vif < 10,
            "The drivers' effects can be told apart.",
            "Some drivers nearly always come together, so their separate effects are unsure.",
        ),
        check(
            "Durbin-Watson", independence, 1 <= independence <= 3,
            "One promotion week's error says little about the next.",
            "Errors come in runs, so the p values look better than they are.",
        ),
        check(
            "Cook's distance", cook, cook < 1,
            "No single promotion sways the model.",
            "One promotion sways the model. Look for a wrong figure, or exclude it.",
        ),
        check(
            "Normality", normality_gap, normality_gap <= allowed_gap,
            "The errors follow a bell curve.",
            "The errors do not follow a bell curve, so the p values are rough.",
        ),
    )  # fmt: skip
