"""Judges from a column's first cells what it holds, where its header leaves doubt."""

import re
from collections.abc import Sequence

from promotool.domain.schema import LOADING_DATES, Kind, Type

from ...options import DAYS, OFF_INVOICE, PROMOTED, WEEKS
from ...values.cells import Cell, shown, unaccented
from ...values.dates import looks_like_week, week_number
from ...values.numbers import is_number
from ...values.words import basis_in, is_flag, says_not_agreed, says_nothing, status_in

FISCAL = re.compile(r"fis[ck]a|\bfy\b|boekjaar|geschafts|exercice")
SEVERAL_WEEKS = re.compile(r"month|maand|monat|mois|quarter|kwartaal|quartal|trimestre|\b4.?w")
_MOSTLY = 0.8
"""The fraction of the cells that must fit, which leaves room for remarks and totals."""


def may_be(target: str, cells: Sequence[Cell], kind: Kind) -> bool:
    """Whether the filled cells could be those of the target."""
    type_ = kind.column(target).type if kind.has(target) else None
    if target == PROMOTED:
        fits = [is_flag(cell) or says_nothing(cell) for cell in cells]
    elif type_ in (Type.NUMBER, Type.PERCENT) or target in (WEEKS, DAYS):
        fits = [is_number(cell) or says_nothing(cell) for cell in cells]
    elif type_ is Type.DATE and kind.column(target) in LOADING_DATES:
        fits = [looks_like_week(cell) for cell in cells if not says_not_agreed(cell)]
    elif type_ is Type.DATE:
        fits = [looks_like_week(cell) for cell in cells]
    elif target == "status":
        return not cells or any(map(status_in, cells))
    else:
        return True
    return sum(fits) >= _MOSTLY * len(fits)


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
    statuses = [status_in(cell) for cell in cells]
    return all(statuses) and len(set(statuses)) > 1


def are_flags(cells: Sequence[Cell]) -> bool:
    return bool(cells) and all(is_flag(cell) and not is_number(cell) for cell in cells)


def are_dates(header: str, cells: Sequence[Cell]) -> bool:
    """Whether the cells are mostly dates, under a header that names no month or quarter.

    Bare numbers do not count, as they are more likely codes. Nor do week numbers, which may be
    fiscal.
    """
    dated = [looks_like_week(c) and not is_number(c) and not week_number(c) for c in cells]
    is_mostly = bool(cells) and sum(dated) >= _MOSTLY * len(cells)
    return is_mostly and not SEVERAL_WEEKS.search(unaccented(header))


def are_descriptions(cells: Sequence[Cell]) -> bool:
    """Whether most cells hold several words, as descriptions do and codes do not."""
    words = [bool(re.search(r"[^\W\d]{2} | [^\W\d]{2}", shown(cell))) for cell in cells]
    return 2 * sum(words) > len(words)
