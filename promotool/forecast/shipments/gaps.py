"""How a retailer's coming orders answer what it has lately taken beyond the forecast, or short.

    gap = shipped - forecast shipments - (sold - forecast sales), all in shipped units

A gap is mostly the forecast's own error, and only seldom stock. So it moves the coming orders as
this retailer's later orders have moved after such gaps before, which training learns: against the
gap where it was made up, and with it where it went on. Only in a series that has kept close to the
plan does a gap far outside its noise speak for itself.
"""

from dataclasses import dataclass, field

import numpy as np

from promotool.domain.arrays import Flags, Floats, Texts, filled, ratio
from promotool.domain.planning import EVERY
from promotool.domain.stored_models.serialization import stored
from promotool.domain.weeks import QUARTER, YEAR

from ..evidence import soft_step

WEEKS_BACK = YEAR
"""The weeks of gaps that are looked at: the latest as news, and the rest for the series' noise."""
_NEWS_WEEKS = 6
"""The latest weeks, which span the loading of one promotion."""
_FAR_OUTSIDE = 3.0
"""In standard deviations: the sum of the latest gaps that is as likely stock as noise."""
_FAR_OUTSIDE_IN_LOADING = 2.0
"""The same while a promotion is being loaded, when orders often come a week early or late."""
_CLOSE_TO_PLAN = 0.175
"""The weekly noise, as a part of the order, up to which a series has kept close to the plan."""
_LEAST_NOISE = 0.03
"""As a part of the order. Rounding to pallets alone gives this much."""
_SHARPNESS = 12
"""The power with which belief rises from nothing to certainty around those limits."""
_ONE_EVENT = 0.7
"""Without sales, one week or one promotion holds this part of a surplus. Else it is a new level."""
_SPEED = 0.75
"""The part of a certain surplus or shortage that is worked off each week."""


@dataclass(frozen=True)
class Gaps:
    """The last `WEEKS_BACK` weeks of some series, oldest first. An unknown gap is NaN."""

    units: Floats
    size: Floats
    """The order or the sales that were expected, whichever is larger."""
    is_loading: Flags
    """A promotion was to change the orders or the sales of that week."""
    has_sales: Flags
    """For each series, whether the sales of its last week are known."""
    is_under_way: Flags
    """For each series, whether a promotion is still to be sold or loaded in the coming week."""

    @classmethod
    def of(cls, volumes: dict[str, Floats], per_unit: Floats, is_under_way: Flags) -> "Gaps":
        """Work out the gaps from those weeks' volumes, named as in `Forecast.volumes`."""
        shipment, baseline = volumes["shipment"], volumes["shipment_baseline"]
        consumer, sold = (volumes[name] * per_unit[:, None] for name in ("consumer", "sold"))
        size = np.maximum(np.maximum(shipment, consumer), baseline)
        units = np.where(size > 0, volumes["shipped"] - shipment - filled(sold - consumer), np.nan)
        is_loading = ~np.isclose(shipment, baseline)
        is_loading |= ~np.isclose(volumes["consumer"], volumes["consumer_baseline"])
        has_sales = ~np.isnan(np.fmax(sold[:, -1], sold[:, -2]))  # Sales often lag by a week.
        return cls(units, size, is_loading, has_sales, is_under_way)

    def split(self, caution: float = 1.0) -> tuple[Floats, Floats]:
        """Return each series' surplus that is surely stock, and the ordinary rest of its gaps."""
        earlier = ratio(self.units, self.size)[:, :-_NEWS_WEEKS]
        count = (~np.isnan(earlier)).sum(axis=1)
        noise = np.sqrt(ratio(np.nansum(earlier**2, axis=1), count, 1.0)).clip(min=_LEAST_NOISE)
        gaps, size = self.units[:, -_NEWS_WEEKS:], self.size[:, -_NEWS_WEEKS:]
        loading = self.is_loading[:, -_NEWS_WEEKS:]
        in_loading = self.is_under_way & loading[:, -1]
        # Without sales, the orders for a finished promotion may only show that it sold otherwise.
        is_news = np.where(in_loading[:, None], loading, self.has_sales[:, None] | ~loading)
        is_news &= ~np.isnan(gaps)
        gaps, size = np.where(is_news, gaps, 0.0), np.where(is_news, size, 0.0)
        surplus = gaps.sum(axis=1)
        deviations = ratio(np.abs(surplus), noise * np.sqrt((size**2).sum(axis=1)), 0.0)
        event = np.maximum(np.abs(gaps).max(axis=1), np.abs((gaps * loading).sum(axis=1)))
        far = caution * np.where(in_loading, _FAR_OUTSIDE_IN_LOADING, _FAR_OUTSIDE)
        belief = soft_step(deviations, far, _SHARPNESS)
        belief *= 1 - soft_step(noise, _CLOSE_TO_PLAN, _SHARPNESS)
        belief *= (count >= QUARTER) & (self.has_sales | (event >= _ONE_EVENT * np.abs(surplus)))
        limit = _FAR_OUTSIDE * noise[:, None] * self.size
        ordinary = filled(self.units).clip(-limit, limit) * (1 - belief[:, None])
        return belief * surplus, ordinary


def carried(ordinary: Floats, memory: float) -> Floats:
    """Sum each series' ordinary gaps, of which `memory` is left for each week that has passed."""
    return np.asarray(ordinary @ memory ** np.arange(ordinary.shape[-1])[::-1])


def worked_off(surplus: Floats) -> Floats:
    """Return the change that a certain surplus makes to each coming week, along a new last axis."""
    return np.asarray(-surplus[..., None] * _SPEED * (1 - _SPEED) ** np.arange(QUARTER))


@stored("gap_response")
@dataclass(frozen=True)
class GapResponse:
    """What training found of the gaps. By default no ordinary gap is made up."""

    shares: dict[str, tuple[float, ...]] = field(default_factory=dict)
    """By retailer: the part of the gaps that each of the next thirteen weeks makes up. It is
    negative where gaps go on instead. The key "" is for any other retailer."""
    caution: float = 1.0
    """How many times further outside the noise than usual a gap must lie to be surely stock."""
    memory: float = 0.0

    def of(self, retailers: Texts) -> Floats:
        """Return the shares as these retailers by weeks ahead."""
        other = self.shares.get(EVERY, (0.0,) * QUARTER)
        shares = [self.shares.get(name, other) for name in retailers.tolist()]
        return np.reshape(shares, (-1, QUARTER))


def within_orders(changes: Floats, orders: Floats) -> Floats:
    """Return the changes such that no order falls below zero: the rest moves to the next weeks."""
    kept, owed = np.zeros(changes.shape), np.zeros(changes.shape[:-1])
    for week in range(changes.shape[-1]):
        wanted, order = changes[..., week] + owed, orders[..., week]
        kept[..., week] = np.where(order > 0, np.maximum(wanted, -order), 0.0)
        owed = wanted - kept[..., week]
    return kept
