"""The rules on a line's drivers: discount and prices, and what counts as shown to shoppers.

Each takes single values, or arrays of them.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .promotions import Value
from .schema import DRIVERS, Type

SWITCHES = tuple(column.name for column in DRIVERS if column.type is Type.FLAG)
"""The drivers that are either on or off."""


def implied_price_off(regular_price: Any, promo_price: Any) -> Any:
    """Return the price off in points: negative for a rise, and NaN without a regular price."""
    return 100 * (1 - promo_price / np.where(regular_price > 0, regular_price, np.nan))


def price_off(values: Mapping[str, Value]) -> float | None:
    """Return a line's price off as given, or else as its two prices imply."""
    given, regular, promo = map(values.get, ("price_off", "regular_price", "promo_price"))
    if given is not None:
        return float(given)
    if not regular or promo is None:
        return None
    return float(implied_price_off(float(regular), float(promo)))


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
