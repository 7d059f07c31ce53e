"""Gives each column its type."""

import re
from collections.abc import Mapping
from functools import partial

import numpy as np

from ...domain.errors import InputError
from ...domain.kinds import PRODUCTS, Column, Kind, Type
from .calendar import date_order, read_days
from .cells import Cell, Cells, Field, folded, shown
from .codes import read_codes
from .numbers import NO_FIGURE, decimal_marks, is_number, number_in
from .options import Known, ReadOptions
from .percentages import in_points
from .result import quoted
from .words import choice_in, flag_in, is_flag, text_in

_IDENTIFIER = re.compile(r"0\d+|\d{12,}")


def read_columns(
    fields: Mapping[str, Field],
    kind: Kind,
    options: ReadOptions,
    known: Known,
    separator: str | None,
) -> dict[str, Cells]:
    """The parsed fields: first the kind's own, then the further ones. A week is still a day."""
    own = [column for column in kind.columns if column.name in fields]
    further = {
        name: _further_type(field)
        for name, field in fields.items()
        if name not in {column.name for column in own}
    }
    types = {column.name: column.type for column in own} | further
    numeric = [fields[name] for name in types if types[name] in (Type.NUMBER, Type.PERCENT)]
    marks = {} if options.decimal else decimal_marks(numeric, separator)
    dated = [fields[name] for name in types if types[name] in (Type.DATE, Type.WEEK)]
    order = options.date_order or date_order(dated)

    parsed = {}
    for column in own + [Column(name, name, type_) for name, type_ in further.items()]:
        field = fields[column.name]
        if column.type is Type.CODE:
            defines = kind is PRODUCTS or column.name == "promo_id"
            cells = read_codes(field, _known(column, known), defines=defines)
        elif column.type in (Type.DATE, Type.WEEK):
            cells = read_days(field, order, last_of_week=column.name == "end")
        elif column.type in (Type.NUMBER, Type.PERCENT):
            mark = options.decimal or marks[field.header]
            cells = field.parse(partial(_number, column=column, decimal=mark), np.nan)
        elif column.type is Type.FLAG:
            cells = field.parse(flag_in, False if column.name in further else np.nan)
        elif column.type is Type.CHOICE:
            cells = field.parse(partial(choice_in, column=column), None)
        else:
            cells = field.parse(text_in, None)
        parsed[column.name] = cells
    if "price_off" in parsed:
        parsed["price_off"] = in_points(fields["price_off"], parsed, options.percent)
    return parsed


def _known(column: Column, known: Known) -> list[str]:
    by_column = {"retailer": known.retailers, "sku": known.skus, "reference_sku": known.skus}
    return list(by_column.get(column.name, ()))


def _number(cell: Cell, column: Column, decimal: str) -> float | None:
    number = number_in(cell, decimal)
    if number is None:
        if column.name in ("units", "baseline") and shown(cell) in ("-", "–", "—"):
            raise InputError("A dash could be zero or no figure. Write 0, or remove it.")
        return None
    if number < column.low:
        raise InputError(f"{quoted(shown(cell))} is below {column.low:,.0f}.")
    if number > column.high:
        raise InputError(f"{quoted(shown(cell))} is above {column.high:,.0f}.")
    if column.type is Type.NUMBER and column.low > -np.inf and "%" in str(cell):
        raise InputError(f"{quoted(shown(cell))} is a percentage, and an amount is needed.")
    return number


def _further_type(field: Field) -> Type:
    filled = [cell for cell in field.distinct() if folded(cell) not in NO_FIGURE]
    if not filled or any(_IDENTIFIER.fullmatch(shown(cell)) for cell in filled):
        return Type.TEXT
    if all(map(is_number, filled)):
        return Type.NUMBER
    return Type.FLAG if all(map(is_flag, filled)) else Type.TEXT
