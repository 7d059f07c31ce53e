"""Judges from a column's first cells what it can hold."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from itertools import pairwise

from promotool.domain.errors import InputError
from promotool.domain.schema import LOADING_DATES, LONGEST_PROMOTION_DAYS, Kind, Type

from ...options import DAYS, OFF_INVOICE, PROMOTED, WEEKS
from ...values.cells import Cell, shown
from ...values.dates import days_by_order, is_period, looks_like_week, monday_of, week_number
from ...values.numbers import is_money, is_number
from ...values.words import basis_in, is_flag, says_not_agreed, says_nothing, status_in

_MOSTLY = 0.8
"""The fraction of the cells that must fit, which leaves room for remarks and totals."""
_FEWEST_COUNTS = 4
"""It takes this many different numbers to show that a column counts something."""
_SHORT_NUMBER = re.compile(r"0*\d{1,3}([.,]0+)?")
_FRACTION = re.compile(r"-?\d+[.,]\d\d?(?<![.,]0)(?<![.,]00)|-\d+")
_DATE_OF_DIGITS = re.compile(r"\d{8}(\.0)?")


def mostly(cells: Sequence[Cell], test: Callable[[Cell], object]) -> bool:
    """Whether nearly all the cells pass a test. Each distinct one is tried once."""
    passing = set(filter(test, set(cells)))
    return sum(cell in passing for cell in cells) >= _MOSTLY * len(cells)


def may_be(target: str, cells: Sequence[Cell], kind: Kind) -> bool:
    """Whether the filled cells could be those of the target."""
    type_ = kind.column(target).type if kind.has(target) else None
    if target == PROMOTED:
        return mostly(cells, lambda cell: is_flag(cell) or says_nothing(cell))
    if type_ in (Type.NUMBER, Type.PERCENT) or target in (WEEKS, DAYS):
        return mostly(cells, lambda cell: is_number(cell) or says_nothing(cell))
    if type_ in (Type.DATE, Type.WEEK):
        is_open = kind.column(target) in LOADING_DATES or target == "end"
        given = [cell for cell in cells if not (is_open and says_not_agreed(cell))]
        return mostly(given, lambda cell: looks_like_week(cell) or is_period(cell))
    if target in ("retailer", "sku"):
        is_yes_or_no = are_flags(cells) and len(set(cells)) > 1
        return not cells or not (is_yes_or_no or are_dates(cells) or mostly(cells, _is_amount))
    if target == "status":
        return not cells or any(map(status_in, set(cells)))
    return True


def cannot_be(target: str, cells: Sequence[Cell], kind: Kind) -> bool:
    """Whether a date or figure is wanted, and not one of the filled cells has a digit."""
    wants_digits = kind.has(target) and kind.column(target).type in (
        Type.WEEK,
        Type.DATE,
        Type.NUMBER,
    )
    given = [shown(cell) for cell in set(cells) if not says_not_agreed(cell)]
    return wants_digits and bool(given) and not re.search(r"\d", "".join(given))


def may_be_term(target: str, cells: Sequence[Cell]) -> bool:
    """Whether the filled cells could be those of a term: "Invoiced" may as well head dates."""
    given = [cell for cell in cells if not says_nothing(cell)]
    if target == "rebate_on":
        return not given or any(map(basis_in, given))
    is_basis = target == OFF_INVOICE[0].name and are_flags(given)
    return is_basis or 2 * sum(map(is_number, given)) >= len(given)


def are_statuses(cells: Sequence[Cell]) -> bool:
    """Whether the cells are all status words, and not all the same.

    If such a column were read as a driver, cancelled promotions would count.
    """
    distinct = set(cells)
    return all(map(status_in, distinct)) and len(set(map(status_in, distinct))) > 1


def are_flags(cells: Sequence[Cell]) -> bool:
    """Whether the cells are all yes or no."""
    return bool(cells) and all(is_flag(cell) and not is_number(cell) for cell in set(cells))


def are_dates(cells: Sequence[Cell]) -> bool:
    """Whether the cells are mostly dates. Other numbers than 20260119 are more likely codes."""
    return bool(cells) and mostly(cells, is_date)


def is_date(cell: Cell) -> bool:
    is_written = not is_number(cell) or _DATE_OF_DIGITS.fullmatch(shown(cell))
    return bool(is_written and days_by_order(cell))


def are_weeks(cells: Sequence[Cell]) -> bool:
    """Whether the cells mostly have a year and the word for week, and so cannot be months."""
    return bool(cells) and mostly(
        cells, lambda cell: re.search("[A-Za-z]", shown(cell)) and _days(cell)
    )


def are_descriptions(cells: Sequence[Cell]) -> bool:
    """Whether most cells hold several words, as descriptions do and codes do not."""
    words = [bool(re.search(r"[^\W\d]{2} | [^\W\d]{2}", shown(cell))) for cell in cells]
    return 2 * sum(words) > len(words)


def are_short_numbers(cells: Sequence[Cell]) -> bool:
    """Whether the cells are numbers under 1,000, as counts and the numbers of lines are."""
    return bool(cells) and mostly(cells, lambda cell: _SHORT_NUMBER.fullmatch(shown(cell)))


def is_measurement(rows: Sequence[Sequence[Cell]], *, is_suspected: bool) -> bool:
    """Whether the first cells of some rows measure what the others, a SKU and a week, name.

    There is then one number for each SKU and week, and a SKU's number changes from week to week.
    If the column `is_suspected` for its header, the rows need not show a second week.
    """
    numbers = [row[0] for row in rows]
    if len(set(numbers)) < _FEWEST_COUNTS or len({tuple(row[1:]) for row in rows}) < len(rows):
        return False
    by_sku = sorted(rows, key=lambda row: shown(row[1]))
    changes = [a[0] != b[0] for a, b in pairwise(by_sku) if a[1] == b[1]]
    is_changing = (
        2 * sum(changes) > len(changes) if len(changes) >= _FEWEST_COUNTS else is_suspected
    )
    return is_changing and mostly(numbers, is_number)


def follows(rows: Sequence[Sequence[Cell]]) -> bool:
    """Whether the second cell of some rows could end what their first cell starts."""
    pairs = [(_days(first), _days(last)) for first, last in rows if not says_not_agreed(last)]
    for order in ("dmy", "mdy", "ymd"):
        lengths = [(b[order] - a[order]).days for a, b in pairs if order in a and order in b]
        fitting = [days for days in lengths if 0 <= days < LONGEST_PROMOTION_DAYS]
        if any(fitting) and len(fitting) >= _MOSTLY * len(pairs):
            return True
    return False


def _days(cell: Cell) -> dict[str, date]:
    """Return a cell's date in each order of day and month that fits. A week gives its Monday."""
    year, week = week_number(cell) or (None, 0)
    if year is None:
        return days_by_order(cell)
    try:
        return days_by_order(str(monday_of(year, week)))
    except InputError:
        return {}


def _is_amount(cell: Cell) -> bool:
    return bool(_FRACTION.fullmatch(shown(cell)) or (is_money(cell) and is_number(cell)))
