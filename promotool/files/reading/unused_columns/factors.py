"""Finds the column that says how many single units each row's own unit holds."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ..layout.headers import clues
from ..options import UNIT
from ..rules.repeated_keys import key_numbers
from ..rules.volumes.units_of_measure import is_case, is_single
from ..steps import MultiplyBy
from ..values.cells import Field, shown
from ..values.numbers import is_number, likeliest_numbers, numbers_or_nan
from .context import Context, ask

_FACTOR = re.compile(
    r"conver|\bfa[ck]t(or|eur)|multipl|coef|omreken|umrechn|umrez|"
    r"(qty|quantity|units|pieces|aantal|menge|qte|quantite) (per|pro|je|par) "
    r"(uo?m|unit|eenheid|einheit|me|unite)"
)
_OF_SOMETHING_ELSE = re.compile(
    r"rate|curr|exchange|price|cost|tax|vat|season|lift|weight|koers|valuta|prijs|kurs|wahrung|"
    r"preis|taux|devise|prix"
)
_MOST_FACTORS = 100
"""A column with more distinct values than this holds no pack sizes."""


def factor(unused: Sequence[Field], context: Context) -> Iterator[MultiplyBy]:
    """Yield a step for a column that is named a factor, or has a 1 beside each single unit."""
    units, figures = context.field(UNIT), context.field("units")
    for field in unused:
        given = [cell for cell in field.cells.values[: _MOST_FACTORS + 1] if shown(cell)]
        if not 0 < len(given) <= _MOST_FACTORS or not all(map(is_number, given)):
            continue
        is_named = clues.says(field.header, _FACTOR)
        if clues.says(field.header, _OF_SOMETHING_ELSE) or not (is_named or units):
            continue
        # An ERP writes a factor of 1 as "1,000" too.
        readings = (numbers_or_nan(field.cells, mark) for mark in context.options.decimal or ".,")
        numbers = np.nan_to_num(
            min(readings, key=lambda n: (np.isnan(n).sum(), np.nansum(n))), nan=1
        )
        if (abs(numbers) == 1).all() or (
            figures and _is_applied(numbers, figures, unused, context)
        ):
            continue
        is_whole = bool((numbers % 1 == 0).all() and (numbers >= 1).all())
        if units and _follows_units(numbers, field, units, context) and (is_named or is_whole):
            yield MultiplyBy(field.header)
            return
        if is_named and units and (numbers[units.cells.where(is_single)] > 1).any():
            continue  # It is each product's case pack, whatever the row's unit.
        if is_named and is_whole and (units or (numbers == 1).any()):
            yield MultiplyBy(field.header)
            return
        if is_named:
            ask(
                field,
                "may convert the quantities",
                "A step in the import dialog can multiply by it",
            )


def _follows_units(
    numbers: NDArray[np.float64], field: Field, units: Field, context: Context
) -> bool:
    """Whether the numbers are 1 for single units and more for cases, one for each SKU and unit."""
    singles, cases = units.cells.where(is_single), units.cells.where(is_case)
    if not (singles.any() and (numbers[singles] == 1).all() and (numbers[cases] > 1).all()):
        return False
    packs = [one.cells for one in (context.field("sku"), units) if one]
    return len(np.unique(key_numbers(packs))) == len(np.unique(key_numbers([*packs, field.cells])))


def _is_applied(
    factors: NDArray[np.float64], figures: Field, unused: Sequence[Field], context: Context
) -> bool:
    """Whether the units are another column of quantities times the factors already."""
    decimal = context.options.decimal
    others = (one for one in unused if clues.says(one.header, clues.QUANTITY))
    units = likeliest_numbers(figures.cells, decimal)
    return any(
        np.allclose(likeliest_numbers(other.cells, decimal) * factors, units, equal_nan=True)
        for other in others
    )
