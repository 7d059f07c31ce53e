"""Decides whether a percentage of 0.25 is a quarter, or a quarter of a percent."""

import re
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from promotool.domain.offers.drivers import implied_price_off

from ..result import quoted
from .cells import CellColumn, Field, shown

_TOLERANCE = 0.02
"""A stated discount fits the prices if it is this close, as a fraction. Prices are rounded."""
_USUALLY_IN_POINTS = ("rebate_percent", "off_invoice_percent", "discount")
"""These stand beside other percentages, which may be fractions while they are not."""
_MINUS = ("-", "–", "−")


def as_reductions(field: Field) -> Field:
    """Drop the minus signs if every discount is written as leaflets do: -25% for 25% off."""
    texts = [shown(cell) for cell in field.distinct() if re.search("[1-9]", shown(cell))]
    if not all(text.startswith(_MINUS) and text.endswith("%") for text in texts):
        return field
    return field.changed(
        lambda c: c.strip().lstrip("".join(_MINUS)) if isinstance(c, str) else type(c)(abs(c))
    )


def in_points(
    field: Field, name: str, parsed: Mapping[str, CellColumn], chosen: str | None
) -> CellColumn:
    numbers = parsed[name]
    sizes = abs(numbers.values)
    bare = np.array(["%" not in str(cell) for cell in field.distinct()], bool) & (sizes > 0)
    small = bare & (sizes <= 1)
    if name == "vat":  # No country has a rate of 1% or less for everything.
        chosen = "fraction" if small.any() and (small == bare).all() else "points"
    elif name in _USUALLY_IN_POINTS and not small.any():
        chosen = "points"  # The planner's answer is about another column.
    if chosen is None and small.any() and (small == bare).all():
        chosen = _shown_by_prices(parsed, small) if name == "price_off" else None
        if chosen is None:
            number = numbers.values[small][0]
            field.findings.blockers.append(
                f"In {quoted(field.header)}, {field.cite(field.cells.values[small][0])} could be "
                f"{number * 100:g}% or {number:g}%. Choose (--percent fraction or points)."
            )
    elif chosen is None and (tiny := small & (sizes < 1)).any():
        field.findings.notes.append(
            f"In {quoted(field.header)}, {field.cite(field.cells.values[tiny][0])} was read as "
            "less than 1%, since other rows are in percent."
        )
    if chosen != "fraction":
        return numbers
    field.findings.notes.append(f"{quoted(field.header)} was read as fractions: 0.25 is 25%.")
    too_large = (bare & ~small & ((name != "percent") | (numbers.values < 0)))[numbers.codes]
    field.findings.reject(field.rows[too_large], field.header, "As a fraction it is above 100%.")
    return CellColumn(
        np.where(bare, (numbers.values * 100).round(10), numbers.values), numbers.codes
    )


def _shown_by_prices(parsed: Mapping[str, CellColumn], doubtful: NDArray[np.bool_]) -> str | None:
    if not parsed.keys() >= {"regular_price", "promo_price"}:
        return None
    stated, regular, promo = (
        parsed[name].by_row() for name in ("price_off", "regular_price", "promo_price")
    )
    rows = doubtful[parsed["price_off"].codes] & (regular > 0) & (promo >= 0)
    stated, actual = stated[rows], implied_price_off(regular[rows], promo[rows]) / 100
    fitting = [
        answer
        for answer, scale in (("fraction", 1), ("points", 100))
        if rows.any() and np.median(abs(stated / scale - actual)) < _TOLERANCE
    ]
    return fitting[0] if len(fitting) == 1 else None
