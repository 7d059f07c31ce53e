"""Drivers in a planner's words."""

from collections.abc import Sequence

from ..promotions import Line
from ..schema import DRIVERS, Type
from .drivers import price_off


def driver_phrases(line: Line) -> list[str]:
    """Name the line's drivers that are switched on: "25% off", "Leaflet front", "TV"."""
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
    """Name the drivers that all the lines have."""
    each = [driver_phrases(line) for line in lines]
    return [phrase for phrase in each[0] if all(phrase in other for other in each)] if each else []
