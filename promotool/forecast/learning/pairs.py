"""Measuring cannibalization: the four scenarios of chapter 10.1, for every likely pair."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ...domain.planning import EVERY
from ...domain.progress import Progress
from ..cannibalization import Links, Pairs, choices
from ..levels import on_the_shelf
from ..lift.cases import Examples
from ..lift.regression import Equation
from ..lift.ridge import ridge_solution
from ..lookup import Flags, Floats, Ints, filled, ratio, totals
from ..market import Market

SUGGESTED_EVIDENCE, STRONG_EVIDENCE = 2.5, 4.0
SMALLEST_EFFECT = 0.1
_EVIDENCE_TO_STAY = 2.0
_LARGEST_SHELF = 40
_FEWEST_WEEKS = 2
_WEEKS_BETWEEN_KNOTS = 13
_DOUBT = 0.5
"""Before any data, how far the logarithm of a factor may lie from zero."""
_DOUBT_BETWEEN_RETAILERS = 0.1
_INDEPENDENT_RETAILERS = 3
"""Retailers run like promotions in like weeks, so more of them add little that is new."""


def fit_alone(market: Market, season: Floats, progress: Progress) -> Pairs:
    """The pairs worth showing, each with its factor for when the victim is not promoted."""
    promoted = market.promoted(market.history)
    normal = np.where(promoted == 0, on_the_shelf(market.sold) / season, np.nan)
    count = len(market.items)
    declared = _declared(market)
    declared_keys = declared[:, 0] * count + declared[:, 1]
    family = market.catalogue.shelves(market.items, "brand", "sub_brand")
    shelves = list(_shelves(market, declared))
    found = [np.empty((0, 5))]
    for done, (victims, sources) in enumerate(shelves):
        progress(done / len(shelves))
        sources = sources[promoted[sources].any(axis=1)]
        if len(sources):
            asked = np.isin(victims[:, None] * count + sources, declared_keys)
            likely = asked | (family[victims, None] == family[sources])
            b, covariance, seen = _regress(normal[victims], promoted[sources], likely)
            columns = np.broadcast_arrays(victims[:, None], sources, *_thin(b, covariance, asked))
            found.append(np.stack(columns, axis=-1)[seen])
    table = np.concatenate(found)[::-1]  # so that a declared pair's own fit comes first
    keys, first = np.unique(table[:, 0] * count + table[:, 1], return_index=True)
    victim, source = table[first, :2].astype(np.int64).T
    estimate, variance, needed = table[first, 2:].T

    sku = pd.factorize(market.label("sku"))[0]
    log_factor, error = _pooled(sku[victim] * count + sku[source], estimate, variance)
    evidence, large = np.abs(log_factor) / error, np.abs(log_factor) >= SMALLEST_EFFECT
    suggested = (needed > 0) & large & (evidence >= SUGGESTED_EVIDENCE)
    kept = suggested | np.isin(keys, declared_keys)
    return Pairs(
        market.label("retailer")[victim[kept]],
        market.label("sku")[source[kept]],
        market.label("sku")[victim[kept]],
        np.exp(log_factor[kept]),
        np.ones(kept.sum()),
        evidence[kept],
        (suggested & (evidence >= STRONG_EVIDENCE))[kept],
    )


def fit_together(
    market: Market, pairs: Pairs, rows: Ints, examples: Examples, progress: Progress
) -> Pairs:
    """Adds the factors for a victim that is promoted too, from what its drivers do not explain."""
    from scipy import sparse

    if not len(pairs.alone):
        return pairs
    links = Links.of(market, pairs, np.arange(len(pairs.alone)))
    case, link, part = links.overlaps(rows)
    overlap = sparse.csr_array((part, (case, links.pair[link])), (len(rows), len(pairs.alone)))
    series = np.unique(market.planned_series[rows], return_inverse=True)[1]
    own = sparse.csr_array((np.ones(len(rows)), (np.arange(len(rows)), series)))
    expected = np.log(pairs.alone) / 2  # a promoted victim holds on to more of its shoppers
    unexplained = examples.log_lift - Equation.fit(examples.sample(5000)).predict(examples.cases)
    noise = float(
        np.var(unexplained - (totals(series, unexplained, 0) / np.bincount(series))[series])
    )
    penalty = (
        np.append(np.full(len(expected), noise / 0.15**2), np.full(own.shape[1], noise)) + 1e-6
    )
    x = sparse.hstack([overlap, own], "csr")
    solution, _ = ridge_solution(
        x, unexplained - overlap @ expected, np.ones(len(rows)), penalty, progress
    )
    return replace(pairs, together=np.exp(expected + solution[: len(expected)]))


def _declared(market: Market) -> Ints:
    """Rows of the victim's and the source's series."""
    wanted = [
        (retailer, victim, source)
        for (where, source, victim), applies in choices(market.data.pairs).items()
        for retailer in (market.catalogue.retailers if where == EVERY else [where])
        if applies
    ]
    retailers, *skus = np.array(wanted, object).reshape(-1, 3).T
    series = np.column_stack([market.series_of(market.catalogue.items(retailers, s)) for s in skus])
    return series[(series >= 0).all(axis=1)]


def _shelves(market: Market, declared: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Victims with their possible sources: a category at a retailer, split up if large."""
    shelf = market.catalogue.shelves(market.items, "category")
    narrower = ["category"]
    for depth, attribute in enumerate(("brand", "sub_brand", "pack_type", "sku"), 1):
        narrower.append(attribute)
        _, position, size = np.unique(shelf, return_inverse=True, return_counts=True)
        split = market.catalogue.shelves(market.items, *narrower) + (depth << 40)
        shelf = np.where(size[position] > _LARGEST_SHELF, split, shelf)
    members = pd.Series(shelf).groupby(shelf).indices
    yield from ((series, series) for series in members.values() if len(series) > 1)
    for victim in np.unique(declared[:, 0]):
        sources = np.union1d(members[shelf[victim]], declared[declared[:, 0] == victim, 1])
        yield np.array([victim]), sources


def _regress(normal: Floats, promoted: Floats, likely: Flags) -> tuple[Floats, Floats, Flags]:
    """Each victim's normal weeks on all sources at once, beside a bending trend.

    Returns the log factors, their covariances, and which pairs had weeks enough to tell.
    """
    known, sources = ~np.isnan(normal), len(promoted)
    typical = ratio(filled(normal).sum(axis=1), known.sum(axis=1))[:, None]
    y = np.log(filled(ratio(normal, typical), 1.0).clip(min=0.05))
    weeks = np.arange(normal.shape[1]) / _WEEKS_BETWEEN_KNOTS
    trend = (1 - np.abs(weeks - np.arange(np.ceil(weeks[-1]) + 1)[:, None])).clip(min=0)
    x = np.vstack([promoted, trend])
    masked = x * known[:, None]
    xx, xy = masked @ x.T + 1e-4 * np.eye(len(x)), masked @ y[:, :, None]
    residuals = (y - np.linalg.solve(xx, xy)[:, :, 0] @ x) * known
    freedom = known.sum(axis=1) - masked.any(axis=2).sum(axis=1)
    noise = ratio((residuals**2).sum(axis=1), freedom - 2, 1.0)[:, None] + 1e-6
    own = np.arange(sources)
    xx[:, own, own] += noise / np.where(likely, _DOUBT, _DOUBT / 2) ** 2
    inverse = np.linalg.inv(xx)[:, :sources]
    seen = ((masked[:, :sources] > 0).sum(axis=2) >= _FEWEST_WEEKS) & (freedom >= 8)[:, None]
    return (inverse @ xy)[:, :, 0], inverse[:, :, :sources] * noise[:, :, None], seen


def _thin(b: Floats, covariance: Floats, asked: Flags) -> tuple[Floats, Floats, Flags]:
    """Drops each victim's least sure source in turn: the factors, variances, and which stayed.

    Sources that are always promoted together would otherwise hide each other's effect.
    """
    estimate, variance = b.copy(), np.diagonal(covariance, axis1=1, axis2=2).copy()
    needed = np.ones(b.shape, bool)
    while True:
        sureness = np.where(needed & ~asked, ratio(estimate**2, variance, 0.0), np.inf)
        victim = np.flatnonzero(sureness.min(axis=1) < _EVIDENCE_TO_STAY**2)
        if not len(victim):
            return estimate, variance.clip(min=1e-9), needed
        source = sureness[victim].argmin(axis=1)
        needed[victim, source] = False
        edge = covariance[victim, source]
        gain = ratio(edge, variance[victim, source, None], 0.0)
        b[victim] -= gain * b[victim, source, None]
        covariance[victim] -= gain[:, :, None] * edge[:, None, :]
        estimate = np.where(needed, b, estimate)
        variance = np.where(needed, np.diagonal(covariance, axis1=1, axis2=2), variance)


def _pooled(pair: Ints, estimate: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """Each estimate and its standard error, after borrowing from the pair's other retailers."""
    pair = np.unique(pair, return_inverse=True)[1]
    precision = 1 / (variance + _DOUBT_BETWEEN_RETAILERS**2)
    discount = np.minimum(1, _INDEPENDENT_RETAILERS / np.bincount(pair))[pair]
    others = discount * (totals(pair, precision, 0)[pair] - precision) + 1 / _DOUBT**2
    prior = discount * (totals(pair, precision * estimate, 0)[pair] - precision * estimate) / others
    doubt = 1 / others + _DOUBT_BETWEEN_RETAILERS**2
    posterior = 1 / (1 / variance + 1 / doubt)
    return posterior * (estimate / variance + prior / doubt), np.sqrt(posterior)
