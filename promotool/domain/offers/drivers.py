"""The rules on a line's drivers: discount and prices, and what counts as shown to shoppers.

Each takes single values, or arrays of them.
"""

from collections.abc import Mapping
from math import isnan
from typing import Any

import numpy as np

from ..arrays import Floats, filled
from ..promotions import Value
from ..schema import DRIVERS, Type
from .stated_discount import contradiction, stated_depth

SWITCHES = tuple(column.name for column in DRIVERS if column.type is Type.FLAG)
"""The drivers that are either on or off."""
DEPTH_DRIVERS = ("price_off", "regular_price", "promo_price", "mechanism")
"""The drivers that a line's depth follows from."""


def implied_price_off(regular_price: Any, promo_price: Any) -> Any:
    """Return the price off in points: negative for a rise, and NaN without a regular price."""
    return 100 * (1 - promo_price / np.where(regular_price > 0, regular_price, np.nan))


def price_offs(lines: Any) -> Floats:
    """Return the depth of each line, in points, from a table that has the `DEPTH_DRIVERS`.

    A given percentage wins, then the two prices, then the offer that the mechanism states. The
    words also win over prices that show no cut, since a multi-buy leaves the shelf price alone.
    The depth is NaN where nothing gives one, and negative for a price rise.
    """
    given, regular, promo = (np.asarray(lines[name], float) for name in DEPTH_DRIVERS[:-1])
    depths = filled(given, implied_price_off(regular, promo))
    mechanisms = np.asarray(lines["mechanism"], object)
    for row in np.flatnonzero(np.isnan(given) & ~(depths > 0)).tolist():
        if (stated := stated_depth(mechanisms[row], regular[row])) is not None:
            depths[row] = stated
    return depths


def price_off(values: Mapping[str, Value]) -> float | None:
    """Return one line's depth by the rule of `price_offs`, or None if nothing gives one."""
    depth = float(price_offs({name: [values.get(name)] for name in DEPTH_DRIVERS})[0])
    return None if isnan(depth) else depth


def contradicting_words(values: Mapping[str, Value]) -> str:
    """Return the words of a line's mechanism that state another depth than it has, or ""."""
    depth, regular = price_off(values), values.get("regular_price")
    if depth is None:
        return ""
    return contradiction(str(values.get("mechanism") or ""), depth, float(regular or 0))


def promo_price_at(regular_price: float, depth: float) -> float:
    """Return the price at so many points off, rounded to the cent."""
    return round(regular_price * (1 - depth / 100), 2)


def is_in_leaflet(leaflet: Any) -> Any:
    """Whether the line is on any page of the leaflet. A blank (None, NaN or empty) is not."""
    return (leaflet == "yes") | (leaflet == "front") | (leaflet == "mid") | (leaflet == "back")


def is_on_display(gondola_end: Any, instore: Any) -> Any:
    """Whether the line has a gondola end or in-store support. A blank (None or NaN) is neither."""
    return (gondola_end == 1) | (instore == 1)


def is_shown(leaflet: Any, gondola_end: Any, instore: Any) -> Any:
    return is_in_leaflet(leaflet) | is_on_display(gondola_end, instore)
