"""Drivers in a planner's words."""

from collections.abc import Mapping, Sequence

from .kinds import DRIVERS, Type
from .promotions import Line, Value

_PRICES = ("regular_price", "promo_price")


def price_off(values: Mapping[str, Value]) -> float | None:
    """As given, or else as the two prices imply."""
    given, regular, promo = (values.get(name) for name in ("price_off", *_PRICES))
    if given is not None:
        return float(given)
    return 100 * (1 - float(promo) / float(regular)) if regular and promo is not None else None


def driver_phrases(line: Line) -> list[str]:
    """Those that are switched on: "25% off", "Leaflet front", "TV"."""
    depth = price_off(line.values)
    phrases = [f"{round(depth, 1):g}% off"] if depth else []
    for driver in DRIVERS:
        value = line.values.get(driver.name)
        if driver.type is Type.FLAG and value:
            phrases.append(driver.label)
        elif driver.type is Type.CHOICE and value not in (None, "no"):
            phrases.append(driver.label if value == "yes" else f"{driver.label} {value}")
        elif driver.type is Type.TEXT and value:
            phrases.append(str(value))
    for name, value in line.custom.items():
        label = custom_label(name)
        if value == 1:
            phrases.append(label)
        elif value:
            phrases.append(f"{label} {value:g}" if isinstance(value, float) else f"{label} {value}")
    return phrases


def custom_label(name: str) -> str:
    return name[:1].upper() + name[1:].replace("_", " ")


def shared_phrases(lines: Sequence[Line]) -> list[str]:
    """The drivers that all the lines have."""
    each = [driver_phrases(line) for line in lines]
    return [phrase for phrase in each[0] if all(phrase in other for other in each)] if each else []


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
