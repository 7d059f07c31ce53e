"""What the replay teaches: the direct forecast's weight, the response to gaps, and the ranges."""

from dataclasses import replace

import numpy as np

from promotool.domain.arrays import Floats, filled, numbered, positions, ratio
from promotool.domain.planning import EVERY
from promotool.domain.weeks import QUARTER
from promotool.history import History

from ...errors.intervals import Intervals
from ...errors.total_ranges import TotalRanges, order_scale
from ...evidence import shrunk
from ...shipments.gaps import GapResponse
from ...shipments.orders import NOISE
from .replay import CAUTIONS, MEMORIES, Replay

_WEIGHTS = np.linspace(0, 1, 11)
"""The parts of the direct forecast that are tried."""
_USUAL_WEIGHT = 0.5
"""Before any evidence, the direct and the structural forecast count alike."""
_USUAL_WEIGHT_WITH_SALES = 0.25
"""Consumer sales are far less noisy than orders, which gives the structural forecast a lead."""
_PULL = 0.5
"""Towards the usual weight, divided by the number of series that really decide. With ten of them,
going all the way to one forecast must cut the error by over 1%."""
_LEAST_WEIGHT = 0.1
"""Trees that count for less than this on average are not worth their time."""
_NEIGHBOURHOOD = 4.0
"""In weeks ahead. The errors of so many weeks either side also count, or weights would jump."""
_BANDS = (0, 1, 2, 2, *[3] * (QUARTER - 4))
"""The weeks ahead that share one response: the first, the second, the next two, and the rest."""
_MOST_PERSISTENCE = 0.2
"""A week repeats at most this part of the gaps. A larger change of level is for the baseline."""
_SD_BETWEEN_RETAILERS = 0.2
"""How far one retailer's share may lie from that of all retailers, before its own gaps are seen."""
_SURE_OF_CAUTION = 3.0
"""In standard errors. It takes about ten far gaps that were not made up to add caution."""
_LARGEST_ERROR = 3.0
"""As a multiple of the series' usual order. One freak order must not decide the response."""


def usual_weight(history: History) -> float:
    """Return the weight of the direct forecast that the replay starts from."""
    shipped = filled(history.shipped).clip(min=0).sum(axis=1)
    with_sales = float(ratio(shipped @ (history.sold > 0).any(axis=1), shipped.sum(), 0.0))
    return _USUAL_WEIGHT + with_sales * (_USUAL_WEIGHT_WITH_SALES - _USUAL_WEIGHT)


def direct_weights(replay: Replay, usual: float) -> tuple[float, ...]:
    """Return for each week ahead the weight with the least error, weekly and in total."""
    error = filled(replay.structural - replay.actual)
    change = np.where(np.isnan(replay.actual), 0.0, replay.direct - replay.structural)
    if not change.any():
        return (0.0,) * QUARTER
    cost = np.zeros((len(_WEIGHTS), QUARTER))
    for start, step in ((error, change), (error.cumsum(axis=2), change.cumsum(axis=2))):
        errors = np.array([np.abs(start + weight * step).sum(axis=(0, 1)) for weight in _WEIGHTS])
        cost += np.log(ratio(errors, errors.max(axis=0), 1.0) + 1e-9) / 2
    ahead = np.arange(QUARTER)
    kernel = np.exp(-0.5 * ((ahead[:, None] - ahead) / _NEIGHBOURHOOD) ** 2)
    volume = np.nansum(replay.actual, axis=(0, 2))
    pull = _PULL * ratio((volume**2).sum(), volume.sum() ** 2, 1.0)
    cost = cost @ (kernel / kernel.sum(axis=0)) + pull * (_WEIGHTS[:, None] - usual) ** 2
    weights = _WEIGHTS[cost.argmin(axis=0)].round(2)
    return tuple(weights.tolist()) if weights.mean() >= _LEAST_WEIGHT else (0.0,) * QUARTER


def gap_response(replay: Replay, weights: tuple[float, ...]) -> GapResponse:
    """Regress what the forecast missed on the gaps before it, for each retailer and week ahead."""
    best, most = _cautious(replay, weights), 0.0
    forecast = replay.forecast(weights, best)
    size = np.maximum(replay.half_year_mean, forecast)
    missed = ratio(forecast - replay.actual, size)
    # Large series matter more, but none should decide alone.
    weight = np.where(np.isnan(missed), 0.0, np.sqrt(size))
    missed = filled(missed).clip(-_LARGEST_ERROR, _LARGEST_ERROR)
    retailers = numbered(replay.retailer.tolist())
    members = positions(replay.retailer, retailers)[:, None] == np.arange(len(retailers))
    bands = np.equal.outer(_BANDS, _BANDS) / np.bincount(_BANDS)[list(_BANDS)]
    for nth, memory in enumerate(MEMORIES):
        gap = ratio(replay.gaps[:, :, nth, None], size, 0.0)
        # Both are retailers by Mondays by weeks ahead, each with the mean of its band of weeks.
        products, squares = (
            np.einsum("msw,sr->rmw", weight * gap * other, members, optimize=True) @ bands
            for other in (missed, gap)
        )
        pooled = _at_most_all(shrunk(*_slope(products.sum(axis=0), squares.sum(axis=0))))
        own, variance = _slope(products, squares)
        credibility = _SD_BETWEEN_RETAILERS**2 / (_SD_BETWEEN_RETAILERS**2 + variance)
        shares = _at_most_all(pooled + credibility * shrunk(own - pooled, variance))
        explained = (2 * shares * products.sum(axis=1) - shares**2 * squares.sum(axis=1)).sum()
        if explained > most:
            rows = zip([EVERY, *retailers], [pooled, *shares], strict=True)
            by_retailer = {name: tuple(row.round(3).tolist()) for name, row in rows}
            best = replace(best, shares=by_retailer, memory=memory)
            most = explained
    return best


def _cautious(replay: Replay, weights: tuple[float, ...]) -> GapResponse:
    """Return the response to far gaps alone, as cautious as next week's errors surely ask for."""
    best, *stricter = (GapResponse(caution=caution) for caution in CAUTIONS)

    def errors(response: GapResponse) -> Floats:
        return filled(np.abs(replay.forecast(weights, response) - replay.actual)[:, :, 0])

    for response in stricter:
        gain = errors(best) - errors(response)
        if gain.sum() > _SURE_OF_CAUTION * np.sqrt((gain**2).sum()):
            best = response
    return best


def order_ranges(usual: Intervals, replay: Replay, forecast: Floats) -> Intervals:
    """Return the ranges with those of shipments, by week and in total, that the errors give."""
    scale = order_scale(forecast, replay.baseline)
    orders = replay.actual, forecast, scale
    lumpy = np.broadcast_to(replay.is_lumpy[:, :, None], forecast.shape)
    loading = np.abs(replay.structural - replay.baseline) > NOISE
    return replace(
        usual,
        normal_orders=usual.normal_orders.learnt(*(v[~loading & ~lumpy] for v in orders)),
        loading=usual.loading.learnt(*(v[loading & ~lumpy] for v in orders)),
        lumpy_orders=usual.lumpy_orders.learnt(*(v[lumpy] for v in orders)),
        totals=TotalRanges.learnt(*orders),
    )


def _at_most_all(shares: Floats) -> Floats:
    """Return the shares by week ahead, held in so that a gap is made up only once."""
    made_up = np.diff(np.cumsum(shares.clip(min=0), axis=-1).clip(max=1), prepend=0)
    return np.asarray(made_up + shares.clip(-_MOST_PERSISTENCE, 0))


def _slope(products: Floats, squares: Floats) -> tuple[Floats, Floats]:
    """Return the slope and its variance. Series share a week's luck, so Mondays are the sample."""
    total = squares.sum(axis=-2)
    slope = ratio(products.sum(axis=-2), total, 0.0)
    scatter = ((products - slope[..., None, :] * squares) ** 2).sum(axis=-2)
    # Where a few Mondays hold nearly all gaps, the fit passes through them and hides its error.
    leverage = ratio((squares**2).sum(axis=-2), total**2, 1.0)
    return slope, ratio(scatter, total**2 * (1 - leverage) ** 2, np.inf) + leverage**2
