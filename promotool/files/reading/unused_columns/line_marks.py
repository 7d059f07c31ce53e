"""Columns that mark some lines as returned or cancelled, and files that have the signs reversed."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from promotool.domain.schema import PRELOADS

from ..layout.cell_steps import matching
from ..layout.headers import clues
from ..result import Findings, quoted
from ..steps import CountNegative, LeaveOut, Match, Test, TurnSigns
from ..values.cells import Cell, Field, folded, is_same, shown, unaccented
from ..values.dates import clear_date
from ..values.numbers import is_number, signs_of
from ..values.words import flag_in, is_flag, says_nothing
from . import line_words as words
from .context import Context, ask
from .line_words import Line

Mark = LeaveOut | CountNegative

_MOST_WORDS = 16
"""A column with more distinct values than this is not a line's type or status."""
_MOST_TYPES = 100
"""The same, under a header that calls it one."""
_FEWEST_FOR_SIGNS = 4
"""Fewer figures than this may all be negative because they are corrections."""
_NEARLY_ALL = 0.8
"""If this fraction of the figures is negative, a minus stands for what went out."""
_BY_STEP = "A step in the import dialog can leave such rows out, or count them negative"
_NO_DATE = re.compile(
    r"[0./ :-]+|(1753|1899|1900|0001|9999)\D.*|.*\D(1753|1899|1900|0001|9999)\b.*"
)
"""What databases write where there is no date."""


def marks(field: Field, context: Context) -> Iterator[Mark]:
    """Yield the steps that a column calls for, and ask about it if its meaning is unclear."""
    if _reverses(field.header):
        yield from _by_header(field, context)
    elif len(field.cells.values) <= _MOST_WORDS and (minus := _minus_word(field)):
        yield from _by_sign(field, minus)
    elif clues.says(field.header, clues.AMOUNT):
        yield from _by_amount(field, context)
    else:
        yield from _by_words(field, context)
        if clues.says(field.header, clues.DOCUMENT):
            yield from _by_number(field)


def remaining_marks(field: Field, context: Context) -> Iterator[Mark]:
    """Yield the steps for known words in a column that the planner has spoken about.

    An answer about "Backorder" does not make the lines marked "Cancelled" count.
    """
    own = [
        s for s in context.options.steps if isinstance(s, Mark) and is_same(s.column, field.header)
    ]
    for step in _by_words(replace(field, findings=Findings()), context):
        rows = matching(step.rows, field.cells)
        if not any(matching(one.rows, field.cells)[rows].any() for one in own):
            yield step


def cancellations(field: Field) -> Iterator[LeaveOut]:
    """Yield a step for a column such as "Cancelled on", if it marks some of the rows."""
    is_marked = clues.says(field.header, clues.CANCELLING) and not clues.says(
        field.header, words.MONEY
    )
    if is_marked and (match := _filled(field)):
        rows = matching(match, field.cells)
        if rows.any() and not rows.all():
            yield LeaveOut(match)


def with_signs_weighed(found: Sequence[Mark], context: Context) -> list[Mark | TurnSigns]:
    """Drop the steps whose work the signs do already, and turn the signs of a stock ledger.

    A step is needless if a line that it marks has the opposite sign to the ordinary lines.
    """
    signs = context.signs
    rows = {step: matching(step.rows, context.table[step.column].cells) for step in found}
    ordinary = signs[~np.any([*rows.values()], axis=0)] if rows else signs
    negative, figures = np.count_nonzero(ordinary < 0), np.count_nonzero(ordinary)
    is_ledger = figures >= _FEWEST_FOR_SIGNS and negative >= _NEARLY_ALL * figures
    is_ledger &= context.kind is not PRELOADS or negative == figures
    notes = next(iter(context.table.values())).findings.notes
    if is_ledger and context.options.allows(TurnSigns()):
        notes.append("The ordinary figures are negative, as what goes out is in a stock ledger.")
    elif 2 * negative > figures and TurnSigns() not in context.options.steps:
        notes.append("Most figures are negative. They keep their sign, and count as returns.")
    opposite = 1 if is_ledger else -1
    due = [step for step in rows if not (signs[rows[step]] == opposite).any()]
    return [*due, TurnSigns()] if is_ledger else list(due)


def _by_header(field: Field, context: Context) -> Iterator[Mark]:
    """Read a column such as "Cancelled on" or "Is return", in which any entry marks its line."""
    header, match = field.header, _filled(field)
    if not match:
        return
    given = [cell for cell in field.distinct() if not _is_nothing(cell)]
    is_cancelling, rows = clues.says(header, clues.CANCELLING), matching(match, field.cells)
    is_quantity = clues.says(header, clues.QUANTITY)
    are_flags = all(map(is_flag, given)) and not is_quantity
    if are_flags and (is_cancelling or clues.says(header, words.IS_RETURN)):
        yield LeaveOut(match) if is_cancelling else CountNegative(match)
    elif all(map(is_number, given)) and (is_quantity or not all(map(clear_date, given))):
        # A quantity returned is a figure of its own. One cancelled may still be in the units.
        if is_cancelling and not clues.says(header, words.MONEY):
            ask(field, "has figures that may still be in the units", _BY_STEP)
    elif rows.all():
        # Every order has a day after which it lapses. Words may tell the lines apart.
        yield from _by_words(field, context)
    elif is_cancelling and 2 * rows.sum() <= len(rows):
        yield LeaveOut(match)
    elif not _has_other_sign(rows, context):
        what = "cancelled" if is_cancelling else "returns"
        ask(field, f"may mark lines as {what}, such as {field.cite(given[0])}", _BY_STEP)


def _filled(field: Field) -> Match | None:
    """Return the match for the rows that say anything but no, in words that suit next week too."""
    nothing = {shown(cell) for cell in field.distinct() if _is_nothing(cell)}
    given = {shown(cell) for cell in field.distinct()} - nothing
    if not given:
        return None
    if nothing <= {""}:
        return Match(field.header, Test.FILLED)
    if all(map(is_flag, given)):
        return Match(field.header, Test.IS, tuple(sorted(given)))
    return Match(field.header, Test.IS_NOT, tuple(sorted(nothing)))


def _is_nothing(cell: Cell) -> bool:
    is_no = says_nothing(cell) or (is_flag(cell) and not flag_in(cell))
    return is_no or folded(cell) == "nat" or bool(_NO_DATE.fullmatch(shown(cell)))


def _minus_word(field: Field) -> str | None:
    """Return what stands for a minus, if a column holds nothing but signs."""
    given = {unaccented(cell): shown(cell) for cell in field.distinct() if shown(cell)}
    is_named = clues.says(field.header, words.SIGN)
    for plus, minus in words.PLUS_AND_MINUS:
        letters = re.sub(r"\W", "", unaccented(field.header))
        is_plain = plus in given and (not plus.isalpha() or len(plus + minus) > 4)
        is_sign = is_named or letters in (plus + minus, minus + plus) or is_plain
        if minus in given and given.keys() <= {plus, minus} and is_sign:
            return given[minus]
    return None


def _by_sign(field: Field, minus: str) -> Iterator[Mark]:
    match = Match(field.header, Test.IS, (minus,))
    if 2 * matching(match, field.cells).sum() < len(field.rows):
        yield CountNegative(match)
    elif len(field.cells.values) > 1:
        ask(field, f"gives the rows a sign, and most have {quoted(minus)}", _BY_STEP)


def _by_amount(field: Field, context: Context) -> Iterator[Mark]:
    """Take a line's sign from its money, where the quantities have none."""
    if not context.has_lines or not re.search("[-(−]", "".join(map(str, field.cells.values))):
        return
    owed = signs_of(field.cells) < 0
    if not (owed & (context.signs > 0)).any() or owed.all() or (context.signs < 0).any():
        return
    match = Match(field.header, Test.CONTAINS, ("-", "(", "−"))
    if 2 * owed.sum() < len(owed) and (matching(match, field.cells) == owed).all():
        yield CountNegative(match)
    else:
        ask(field, "is negative on some lines whose quantity is not", _BY_STEP)


def _by_words(field: Field, context: Context) -> Iterator[Mark]:
    """Read a column of a few words, which may be the lines' types or statuses."""
    header, count = field.header, len(field.cells.values)
    is_type = clues.says(header, words.TYPE)
    is_own = is_type or not clues.says(header, words.ABOUT_SOMETHING_ELSE)
    is_named = is_type or (is_own and clues.says(header, words.STATUS))
    is_named |= context.has_lines and clues.says(header, words.BARE_TYPE)
    if count > (_MOST_TYPES if is_named else _MOST_WORDS) or (count == 1 and not is_type):
        return
    cells = list(field.distinct())
    found: dict[Line, list[Cell]] = {line: [] for line in Line}
    for cell in cells:
        found[words.line_in(cell, cells, is_type=is_type) if is_own else Line.UNKNOWN].append(cell)
    for line, step in ((Line.RETURN, CountNegative), (Line.VOID, LeaveOut)):
        if found[line]:
            yield step(Match(header, Test.IS, tuple(sorted(map(shown, found[line])))))
    doubtful = found[Line.UNKNOWN]
    if len(doubtful) == 1 and not (found[Line.DOCUMENT] or found[Line.ORDINARY]):
        doubtful = []  # All other lines are reversals, so these are the ordinary ones.
    if not (is_named or found[Line.DOCUMENT] or found[Line.RETURN]) or context.kind is PRELOADS:
        doubtful = [cell for cell in doubtful if _reverses(cell)]
    # A type whose rows have another sign than the rest needs no explaining.
    rows = {cell: field.cells.codes == cells.index(cell) for cell in doubtful}
    unsigned = [cell for cell in doubtful if not _has_other_sign(rows[cell], context)]
    is_only_type = len(unsigned) == 1 and len(doubtful) == count
    if unsigned and not is_only_type and not context.describes_series(field):
        named = quoted(*map(shown, unsigned))
        doubt = f"tells the rows apart, and it is not clear whether those with {named} count"
        ask(field, doubt, _BY_STEP)


def _reverses(text: Cell) -> bool:
    return clues.says(text, clues.CANCELLING) or clues.says(text, clues.RETURNING)


def _by_number(field: Field) -> Iterator[Mark]:
    """Find credit notes by their numbers, as "CN-1042" among "INV-5130"."""
    numbers = "\n".join(map(str, field.cells.values))
    prefixes = words.RETURN_PREFIX.findall(numbers)
    if 0 < 2 * len(prefixes) <= len(field.cells.values):
        yield CountNegative(Match(field.header, Test.STARTS_WITH, tuple(sorted(set(prefixes)))))


def _has_other_sign(rows: NDArray[np.bool_], context: Context) -> bool:
    """Whether some rows are the few negative ones among positive ones."""
    signs = context.signs
    return bool((signs[rows] <= 0).all() and 2 * np.count_nonzero(signs < 0) <= len(signs))
