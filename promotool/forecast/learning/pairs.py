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
from ..lookup import Floats, Ints, filled, ratio, totals
from ..market import Market

SUGGESTED_EVIDENCE, STRONG_EVIDENCE = 2.5, 4.0
SMALLEST_EFFECT = 0.1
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
    declared = _declared(market)
    shelves = list(_shelves(market, declared))
    found = [np.empty((0, 4))]
    for done, (victims, sources) in enumerate(shelves):
        progress(done / len(shelves))
        sources = sources[promoted[sources].any(axis=1)]
        if len(sources):
            found.append(_measure(victims, sources, normal[victims], promoted[sources]))
    table = np.concatenate(found)
    victim, source = table[:, :2].astype(np.int64).T
    keys = victim * len(market.items) + source
    last = len(keys) - 1 - np.unique(keys[::-1], return_index=True)[1]  # a declared pair's own fit
    victim, source, keys = victim[last], source[last], keys[last]

    skus = market.items % max(len(market.catalogue.skus), 1)
    log_factor, error = _pooled(
        skus[victim] * len(market.catalogue.skus) + skus[source], *table[last, 2:].T
    )
    evidence, large = np.abs(log_factor) / error, np.abs(log_factor) >= SMALLEST_EFFECT
    is_declared = np.isin(keys, declared[:, 0] * len(market.items) + declared[:, 1])
    kept = is_declared | (large & (evidence >= SUGGESTED_EVIDENCE))
    return Pairs(
        market.label("retailer")[victim[kept]],
        market.label("sku")[source[kept]],
        market.label("sku")[victim[kept]],
        np.exp(log_factor[kept]),
        np.ones(kept.sum()),
        evidence[kept],
        (large & (evidence >= STRONG_EVIDENCE))[kept],
    )


def fit_together(
    market: Market, pairs: Pairs, rows: Ints, examples: Examples, progress: Progress
) -> Pairs:
    """Adds the factors for when the victim is promoted too, from what its drivers leave unexplained."""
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
    solution = ridge_solution(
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
    """Victims with their possible sources: a category at a retailer, or a brand if that is large."""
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


def _measure(victims: Ints, sources: Ints, normal: Floats, promoted: Floats) -> Floats:
    """Rows of victim, source, log factor and its variance.

    Each victim's normal weeks are regressed on all sources at once, beside a bending trend.
    """
    known = ~np.isnan(normal)
    typical = ratio(filled(normal).sum(axis=1), known.sum(axis=1))[:, None]
    y = np.log(filled(ratio(normal, typical), 1.0).clip(min=0.05))
    weeks = np.arange(normal.shape[1]) / _WEEKS_BETWEEN_KNOTS
    trend = (1 - np.abs(weeks - np.arange(np.ceil(weeks[-1]) + 1)[:, None])).clip(min=0)
    x = np.vstack([promoted, trend])
    masked = x * known[:, None]
    inverse = np.linalg.inv(masked @ x.T + 1e-3 * np.eye(len(x)))
    b = (inverse @ (masked @ y[:, :, None]))[:, :, 0]
    freedom = known.sum(axis=1) - masked.any(axis=2).sum(axis=1)
    noise = ratio(((y - b @ x) ** 2 * known).sum(axis=1), freedom - 2)  # as Student's t has it
    variance = np.diagonal(inverse, axis1=1, axis2=2) * (noise[:, None] + 1e-6)
    seen = (masked[:, : len(sources)] > 0).sum(axis=2) >= _FEWEST_WEEKS
    victim, source = np.nonzero(seen & (freedom >= 8)[:, None])
    return np.column_stack(
        [victims[victim], sources[source], b[victim, source], variance[victim, source]]
    )


def _pooled(pair: Ints, estimate: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """Each estimate and its standard error, after borrowing from the same pair at other retailers."""
    pair = np.unique(pair, return_inverse=True)[1]
    precision = 1 / (variance + _DOUBT_BETWEEN_RETAILERS**2)
    discount = np.minimum(1, _INDEPENDENT_RETAILERS / np.bincount(pair))[pair]
    others = discount * (totals(pair, precision, 0)[pair] - precision) + 1 / _DOUBT**2
    prior = discount * (totals(pair, precision * estimate, 0)[pair] - precision * estimate) / others
    doubt = 1 / others + _DOUBT_BETWEEN_RETAILERS**2
    posterior = 1 / (1 / variance + 1 / doubt)
    return posterior * (estimate / variance + prior / doubt), np.sqrt(posterior)
