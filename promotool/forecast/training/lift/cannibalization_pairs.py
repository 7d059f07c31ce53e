"""Measuring cannibalization for every likely pair, after chapter 10.1 of Kock (2012)."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from promotool.domain.arrays import Flags, Floats, Ints, filled, ratio, totals
from promotool.domain.planning import EVERY
from promotool.domain.progress import Progress
from promotool.domain.weeks import QUARTER
from promotool.history import History

from ...lift.cannibalization import (
    STRONG_EVIDENCE,
    SUGGESTED_EVIDENCE,
    Cannibalization,
    Pairs,
    choices,
)
from ...lift.features.cases import Examples
from ...lift.models.regression import Equation
from ...lift.models.ridge_solver import ridge_solution

_SMALLEST_EFFECT = 0.1
"""A pair is suggested only if the logarithm of its factor is this far from zero: about 10%."""
_EVIDENCE_TO_STAY = 2.0
"""In standard errors. Backward elimination drops a source with less, unless it was declared."""
_LARGEST_SHELF = 40
"""A retailer's category with more SKUs than this is split, so that the regressions stay small."""
_FEWEST_WEEKS = 2
"""A pair needs so many weeks in which the source was promoted and the victim was not."""
_LEAST_FREEDOM = 8
"""A victim needs so many more normal weeks than its regression has terms."""
_LEAST_SOLD = 0.05
"""A week counts as at least this part of the victim's mean, so that its logarithm is finite."""
_MOST_CASES = 5000
"""The drivers' effects in `fit_together` come from a sample of so many cases, to save time."""
_PRIOR_SD = 0.5
"""The prior standard deviation of a log factor. An unlikely pair's regression has half of it."""
_PRIOR_SD_TOGETHER = 0.15
"""The same for a victim that is promoted too, around half its log factor when it is not."""
_SD_BETWEEN_RETAILERS = 0.1
"""The standard deviation by which one pair's log factor is taken to differ between retailers."""
_INDEPENDENT_RETAILERS = 3
"""A pair's retailers count as at most so many, since they run like promotions in like weeks."""


def fit_alone(history: History, normal: Floats, progress: Progress) -> Pairs:
    """Return the pairs worth showing, each with its factor for when the victim is not promoted.

    `normal` is series by weeks: sales outside promotions, without their season.
    """
    count, promoted = len(history.items), history.promoted(history.weeks, inherited=False)
    held = history.held
    # That a display takes from its loose articles needs no proof, and only its size is measured.
    held = held.only(history.in_out[held.pack] & ~history.by_shipments[held.article])
    declared = np.vstack([_declared(history), np.column_stack([held.article, held.pack])])
    declared_keys = declared[:, 0] * count + declared[:, 1]
    family = history.catalogue.groups(history.items, "brand", "sub_brand")
    shelves = list(_shelves(history, declared))
    found = [np.empty((0, 5))]
    for done, (victims, sources) in enumerate(shelves):
        progress(done / len(shelves))
        sources = sources[promoted[sources].any(axis=1)]
        if len(sources):
            asked = np.isin(victims[:, None] * count + sources, declared_keys)
            likely = asked | (family[victims, None] == family[sources])
            b, covariance, seen = _regress(normal[victims], promoted[sources], likely)
            fitted = _backward_elimination(b, covariance, asked)
            columns = np.broadcast_arrays(victims[:, None], sources, *fitted)
            found.append(np.stack(columns, axis=-1)[seen])
    table = np.concatenate(found)[::-1]  # so that a declared pair's own fit comes first
    keys, first = np.unique(table[:, 0] * count + table[:, 1], return_index=True)
    victim, source = table[first, :2].astype(np.int64).T
    estimate, variance, needed = table[first, 2:].T

    sku = pd.factorize(history.label("sku"))[0]
    log_factor, error = _pooled(sku[victim] * count + sku[source], estimate, variance)
    evidence, large = np.abs(log_factor) / error, np.abs(log_factor) >= _SMALLEST_EFFECT
    suggested = (needed > 0) & large & (evidence >= SUGGESTED_EVIDENCE)
    is_display = np.isin(keys, held.article * count + held.pack)
    kept = suggested | np.isin(keys, declared_keys)
    return Pairs(
        history.label("retailer")[victim[kept]],
        history.label("sku")[source[kept]],
        history.label("sku")[victim[kept]],
        np.exp(log_factor[kept]),
        np.ones(kept.sum()),
        evidence[kept],
        (is_display | (suggested & (evidence >= STRONG_EVIDENCE)))[kept],
    )


def fit_together(
    history: History, pairs: Pairs, rows: Ints, examples: Examples, progress: Progress
) -> Pairs:
    """Add the factors for a victim that is promoted too: a ridge on what its drivers leave."""
    from scipy import sparse

    if not len(pairs.alone):
        return pairs
    cannibalization = Cannibalization.of(history, pairs, np.arange(len(pairs.alone)))
    row, link, part = cannibalization.overlaps(rows)
    shape = len(rows), len(pairs.alone)
    overlap = sparse.csr_array((part, (row, cannibalization.pair[link])), shape)
    series = np.unique(history.planned_series[rows], return_inverse=True)[1]
    own = sparse.csr_array((np.ones(len(rows)), (np.arange(len(rows)), series)))
    expected = np.log(pairs.alone) / 2  # a promoted victim holds on to more of its shoppers
    equation = Equation.fit(examples.sample(_MOST_CASES))
    unexplained = examples.log_lift - equation.predict(examples.features)
    series_means = totals(series, unexplained, 0) / np.bincount(series)
    noise = float(np.var(unexplained - series_means[series]))
    on_pairs = np.full(len(expected), noise / _PRIOR_SD_TOGETHER**2)
    penalty = np.append(on_pairs, np.full(own.shape[1], noise)) + 1e-6
    x, y = sparse.hstack([overlap, own], "csr"), unexplained - overlap @ expected
    solution, _ = ridge_solution(x, y, np.ones(len(rows)), penalty, progress)
    return replace(pairs, together=np.exp(expected + solution[: len(expected)]))


def _declared(history: History) -> Ints:
    """Return a row of the victim's and the source's series for each pair that the user wants."""
    wanted = [
        (retailer, victim, source)
        for (where, source, victim), applies in choices(history.data.pairs).items()
        for retailer in (history.catalogue.retailers if where == EVERY else [where])
        if applies
    ]
    retailers, *skus = np.array(wanted, object).reshape(-1, 3).T
    items = (history.catalogue.items(retailers, sku) for sku in skus)
    series = np.column_stack([history.series_of(item) for item in items])
    return series[(series >= 0).all(axis=1)]


def _shelves(history: History, declared: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Yield victims with their possible sources: a category at a retailer, split up if large."""
    shelf = history.catalogue.groups(history.items, "category")
    narrower = ["category"]
    for depth, attribute in enumerate(("brand", "sub_brand", "pack_type", "sku"), 1):
        narrower.append(attribute)
        _, position, size = np.unique(shelf, return_inverse=True, return_counts=True)
        split = history.catalogue.groups(history.items, *narrower) + (depth << 40)
        shelf = np.where(size[position] > _LARGEST_SHELF, split, shelf)
    members = pd.Series(shelf).groupby(shelf).indices
    yield from ((series, series) for series in members.values() if len(series) > 1)
    for victim in np.unique(declared[:, 0]):
        sources = np.union1d(members[shelf[victim]], declared[declared[:, 0] == victim, 1])
        yield np.array([victim]), sources


def _regress(normal: Floats, promoted: Floats, likely: Flags) -> tuple[Floats, Floats, Flags]:
    """Regress each victim's log sales on all sources, beside a trend that bends each quarter.

    Return the log factors, their covariances, and which pairs had enough weeks.
    """
    known, sources = ~np.isnan(normal), len(promoted)
    typical = ratio(filled(normal).sum(axis=1), known.sum(axis=1))[:, None]
    y = np.log(filled(ratio(normal, typical), 1.0).clip(min=_LEAST_SOLD))
    weeks = np.arange(normal.shape[1]) / QUARTER
    trend = (1 - np.abs(weeks - np.arange(np.ceil(weeks[-1]) + 1)[:, None])).clip(min=0)
    x = np.vstack([promoted, trend])
    masked = x * known[:, None]
    xx, xy = masked @ x.T + 1e-4 * np.eye(len(x)), masked @ y[:, :, None]
    residuals = (y - np.linalg.solve(xx, xy)[:, :, 0] @ x) * known
    freedom = known.sum(axis=1) - masked.any(axis=2).sum(axis=1)
    noise = ratio((residuals**2).sum(axis=1), freedom - 2, 1.0)[:, None] + 1e-6
    own = np.arange(sources)
    xx[:, own, own] += noise / np.where(likely, _PRIOR_SD, _PRIOR_SD / 2) ** 2
    inverse = np.linalg.inv(xx)[:, :sources]
    weeks_seen = (masked[:, :sources] > 0).sum(axis=2)
    seen = (weeks_seen >= _FEWEST_WEEKS) & (freedom >= _LEAST_FREEDOM)[:, None]
    return (inverse @ xy)[:, :, 0], inverse[:, :, :sources] * noise[:, :, None], seen


def _backward_elimination(
    b: Floats, covariance: Floats, asked: Flags
) -> tuple[Floats, Floats, Flags]:
    """Drop each victim's least sure source in turn. Return log factors, variances and who stayed.

    Sources that are always promoted together would otherwise hide each other's effect.
    """
    estimate, variance = b.copy(), np.diagonal(covariance, axis1=1, axis2=2).copy()
    needed = np.ones(b.shape, bool)
    while True:
        t_squared = np.where(needed & ~asked, ratio(estimate**2, variance, 0.0), np.inf)
        victim = np.flatnonzero(t_squared.min(axis=1) < _EVIDENCE_TO_STAY**2)
        if not len(victim):
            return estimate, variance.clip(min=1e-9), needed
        source = t_squared[victim].argmin(axis=1)
        needed[victim, source] = False
        edge = covariance[victim, source]
        gain = ratio(edge, variance[victim, source, None], 0.0)
        b[victim] -= gain * b[victim, source, None]
        covariance[victim] -= gain[:, :, None] * edge[:, None, :]
        estimate = np.where(needed, b, estimate)
        variance = np.where(needed, np.diagonal(covariance, axis1=1, axis2=2), variance)


def _pooled(pair: Ints, estimate: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """Return the posterior mean and error of each estimate, given the pair's other retailers."""
    pair = np.unique(pair, return_inverse=True)[1]
    precision = 1 / (variance + _SD_BETWEEN_RETAILERS**2)
    discount = np.minimum(1, _INDEPENDENT_RETAILERS / np.bincount(pair))[pair]
    others = discount * (totals(pair, precision, 0)[pair] - precision) + 1 / _PRIOR_SD**2
    prior = discount * (totals(pair, precision * estimate, 0)[pair] - precision * estimate) / others
    prior_variance = 1 / others + _SD_BETWEEN_RETAILERS**2
    posterior = 1 / (1 / variance + 1 / prior_variance)
    return posterior * (estimate / variance + prior / prior_variance), np.sqrt(posterior)
