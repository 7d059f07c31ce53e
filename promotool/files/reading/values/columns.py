"""Gives each column its type."""

import re
from collections.abc import Mapping
from functools import partial

import numpy as np

from promotool.domain.errors import InputError
from promotool.domain.schema import (
    EAN,
    HOUSEHOLDS,
    LOADING_DATES,
    OTHER_SKUS,
    PERIOD_KINDS,
    PRODUCTS,
    Column,
    Kind,
    Type,
)

from ..options import OFF_INVOICE, Known, ReadOptions
from ..result import quoted
from .cells import Cell, CellColumn, Field, PlainNumbers, folded, shown
from .codes import read_code_lists, read_codes, with_all_as_blank, with_descriptions_as_codes
from .date_columns import check_not_monthly, date_order, read_days
from .numbers import DASHES, NO_FIGURE, VOLUMES, decimal_marks, is_money, is_number, number_in
from .percentages import as_reductions, in_points
from .week_dates import check_single_weeks, with_weeks_placed
from .words import choice_in, flag_in, is_flag, says_not_agreed, text_in

_IDENTIFIER = re.compile(r"0\d+|\d{12,}")
_HOLDS = {Type.TEXT: "text", Type.NUMBER: "numbers", Type.FLAG: "yes and no"}


def read_columns(
    own: Mapping[str, Field],
    further: Mapping[str, Field],
    kind: Kind,
    options: ReadOptions,
    known: Known,
    separator: str | None,
) -> dict[str, CellColumn]:
    """Parse the kind's own fields and then the further ones. A week comes as one of its days."""
    fields = {**own, **further}
    columns = [column for column in (*kind.columns, *OFF_INVOICE) if column.name in own]
    columns += [_further_column(name, field) for name, field in further.items()]
    types = {column.name: column.type for column in columns}
    numeric = [fields[name] for name in types if types[name] in (Type.NUMBER, Type.PERCENT)]
    marks = {} if options.decimal else decimal_marks(numeric, separator)
    dated = [fields[name] for name in types if types[name] in (Type.DATE, Type.WEEK)]
    order = options.date_order or date_order(dated)

    parsed = {}
    for column in columns:
        field = fields[column.name]
        if column.type is Type.CODE:
            cells = _codes(field, column, kind, known)
        elif column.type in (Type.DATE, Type.WEEK):
            cells = _days(field, column, kind, order, options.week_date)
        elif column.type in (Type.NUMBER, Type.PERCENT):
            mark = options.decimal or marks[field.header]
            if column.name == "units":
                field.findings.tally.decimal = mark
            cells = _numbers(
                as_reductions(field) if column.name == "price_off" else field, column, mark
            )
        elif column.type is Type.FLAG:
            cells = field.parse(flag_in, False if column.name in further else np.nan)
        elif column.type is Type.CHOICE:
            cells = field.parse(partial(choice_in, column=column), None)
        elif column.name in kind.key and not column.required:
            cells = with_all_as_blank(field, ()).parse(text_in, None)
        else:
            cells = field.parse(text_in, None)
        parsed[column.name] = cells
    for name in (name for name in own if types.get(name) is Type.PERCENT):
        parsed[name] = in_points(fields[name], name, parsed, options.percent)
    return parsed


def _codes(field: Field, column: Column, kind: Kind, known: Known) -> CellColumn:
    if column is EAN:
        return read_code_lists(field)
    by_column = {
        "retailer": known.retailers,
        "sku": known.skus,
        **dict.fromkeys(OTHER_SKUS, known.skus),
        "household": known.households,
        "ship_to": known.warehouses,
    }
    codes = set(by_column.get(column.name, ()))
    if kind in PERIOD_KINDS and column.name in kind.key and not column.required:
        field = with_all_as_blank(field, codes)
    defines = kind in (PRODUCTS, HOUSEHOLDS) or column.name in ("promo_id", "ship_to")
    if column.name == "sku" and not defines:
        field = with_descriptions_as_codes(field, codes, known.descriptions)
    return read_codes(field, codes, defines=defines)


def _days(
    field: Field, column: Column, kind: Kind, order: str, week_date: str | None
) -> CellColumn:
    if column in LOADING_DATES:
        field = field.changed(lambda cell: "" if says_not_agreed(cell) else cell)
    days = read_days(field, order, last_of_week=column.name in ("end", "load_end"))
    if column.type is Type.WEEK:
        check_not_monthly(field, days)
        check_single_weeks(field)
    if column.name in ("week", "start"):
        return with_weeks_placed(field, days, column.name, kind, week_date)
    return days


def _numbers(field: Field, column: Column, decimal: str) -> CellColumn:
    parse = partial(_number, column=column, decimal=decimal)
    if not isinstance(field.cells, PlainNumbers):
        return field.parse(parse, np.nan)
    values = field.cells.values
    if (outside := (values < column.low) | (values > column.high)).any():
        field.take(outside).parse(parse, np.nan)
    return field.cells


def _number(cell: Cell, column: Column, decimal: str) -> float | None:
    if column.high == 1 and is_flag(cell):
        return float(bool(flag_in(cell)))  # A share of the shops may be all or none of them.
    number = number_in(cell, decimal)
    if number is None:
        if column.name in ("units", "baseline") and shown(cell) in DASHES:
            raise InputError("A dash could be zero or no figure. Write 0, or remove it.")
        return None
    if number < column.low:
        raise InputError(f"{quoted(shown(cell))} is below {column.low:,.0f}.")
    if number > column.high:
        raise InputError(f"{quoted(shown(cell))} is above {column.high:,.0f}.")
    is_further = column.low == -np.inf
    if column.type is Type.NUMBER and not is_further and "%" in str(cell):
        raise InputError(f"{quoted(shown(cell))} is a percentage, and an amount is needed.")
    if (
        (column.name in VOLUMES or column.type is Type.PERCENT)
        and not is_further
        and is_money(cell)
    ):
        raise InputError(f"{quoted(shown(cell))} is money, which this column does not hold.")
    return number


def _further_column(name: str, field: Field) -> Column:
    filled = [cell for cell in field.distinct() if folded(cell) not in NO_FIGURE]
    if not filled or any(_IDENTIFIER.fullmatch(shown(cell)) for cell in filled):
        type_ = Type.TEXT
    elif all(map(is_number, filled)):
        type_ = Type.NUMBER
    else:
        type_ = Type.FLAG if all(map(is_flag, filled)) else Type.TEXT
    field.findings.notes.append(f"{quoted(name)} is kept as a further column of {_HOLDS[type_]}.")
    return Column(name, name, type_)
