"""Agrawal and Schorling's Table 4: logit against network, by household cluster and data split."""

from contextlib import suppress
from itertools import product

import numpy as np
import pandas as pd

from promotool.domain.errors import InputError
from promotool.domain.progress import Progress

from ..interface import CategoryFit, Tables
from ..panel.category import Floats, Mask, Panel, sums
from ..panel.splits import HoldoutSplit
from . import network, shares

EVERYONE = "All households"
CLUSTERS = {
    EVERYONE: (1, np.inf),
    "One brand": (1, 1),
    "2 or 3 brands": (2, 3),
    "4 or more": (4, np.inf),
}
PARTITIONS = (80, 65, 50)
"""The percent of the weeks that is learnt from in each of the paper's three splits."""
CALIBRATION_SHARE = 0.25
"""The fraction of the weeks learnt from in which loyalty is measured."""


def study(trained: CategoryFit, panel: Panel, split: HoldoutSplit, progress: Progress) -> Tables:
    """Return the table on the paper's own splits of all weeks, whatever the fit held out."""
    brands = shares.by_brand(panel, panel.counts(panel.elapsed < min(PARTITIONS) / 100) + 0.5)
    bought = sums(
        brands.household, np.eye(len(brands.assortment.skus))[brands.chosen], len(panel.households)
    )
    variety = (bought > 0).sum(axis=1)[brands.household]
    cells, rows = list(product(CLUSTERS, PARTITIONS)), []
    for i, (cluster, percent) in enumerate(cells):
        part = progress.part(i / len(cells), (i + 1) / len(cells))
        fewest, most = CLUSTERS[cluster]
        members, early = (fewest <= variety) & (variety <= most), panel.elapsed < percent / 100
        learn, test = members & early, members & ~early
        if learn.any() and test.any():
            row = {"Cluster": cluster, "Split": f"{percent}:{100 - percent}"}
            errors = _logit_errors(brands, learn, test, cluster == EVERYONE, part)
            against = _network_errors(brands, learn, test, errors["Logit MAE"], part)
            rows.append(row | {"Purchases": int(learn.sum())} | errors | against)
    return {"Errors in weekly brand shares": pd.DataFrame(rows)}


def mean_absolute_error(predicted: Floats, actual: Floats) -> Floats:
    """Return the mean absolute error over weeks and brands, in points of share."""
    return np.asarray(100 * np.abs(predicted - actual).mean(axis=(-2, -1)))


def _logit_errors(
    brands: Panel, learn: Mask, test: Mask, with_loyalty: bool, progress: Progress
) -> dict[str, float]:
    """Return the logit's error without and with loyalty, or NaN where it does not converge."""
    terms, actual = shares.logit_terms(brands), shares.actual_shares(brands, test)
    errors = {"Logit MAE": np.nan, "With loyalty MAE": np.nan}
    calibration = learn & (brands.elapsed < CALIBRATION_SHARE * brands.elapsed[learn].max())

    def error(rows: Mask) -> float:
        predicted = shares.logit_chances(brands, terms, rows, progress)
        return float(mean_absolute_error(shares.weekly(brands, predicted, test), actual))

    with suppress(InputError):
        errors["Logit MAE"] = error(learn)
        if with_loyalty and calibration.any():
            terms["propensity"] = shares.propensity(brands, calibration, progress)[brands.household]
            errors["With loyalty MAE"] = error(learn & ~calibration)
    return errors


def _network_errors(
    brands: Panel, learn: Mask, test: Mask, logit: float, progress: Progress
) -> dict[str, float]:
    from scipy.special import stdtr  # Slow to import, and needed only here.

    signals = shares.signals(brands.shelf, shares.price_limits(brands, learn))[brands.situation]
    later, actual = shares.weekly(brands, signals, test), shares.actual_shares(brands, test)
    inputs, targets = shares.weekly(brands, signals, learn), shares.actual_shares(brands, learn)
    by_epochs = {
        epoch: mean_absolute_error(network.shares(weights, later), actual)
        for epoch, weights in network.checkpoints(inputs, targets, progress)
    }
    errors = by_epochs[network.EPOCHS]
    standard_error = errors.std(ddof=1) / np.sqrt(network.STARTS)
    t = (logit - errors.mean()) / standard_error
    return {
        "Network MAE": errors.mean(),
        "Standard error": standard_error,
        "Best in hindsight": min(by_start.mean() for by_start in by_epochs.values()),
        "t-value": t,
        "p-value": stdtr(network.STARTS - 1, -abs(t)),
        "Improvement %": 100 * (logit - errors.mean()) / logit if logit else np.nan,
    }
