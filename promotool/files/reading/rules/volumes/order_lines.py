"""What another column says of an order line: that it is a return, or was cancelled."""

import re
from collections.abc import Callable

import pandas as pd

from promotool.domain.wording import counted

from ...result import Omission, quoted
from ...values.cells import Cell, unaccented
from ...values.words import status_in
from ..parsed_table import ParsedTable

_RETURN = re.compile(r"returns?|retour(e|en|s)?|rucklieferung|rucksendung")
_MOST_LINE_TYPES = 12
"""A column with more distinct values than this is not a line's type or status."""


def as_shipped(frame: pd.DataFrame, table: ParsedTable) -> pd.DataFrame:
    """Count returns as negative, and drop cancelled lines.

    If any such line is negative already, the signs say it all and the lines stay as they are.
    """
    if "units" not in frame:
        return frame
    notes = table.findings.notes
    if returns := _marked(frame, table, lambda cell: _RETURN.fullmatch(unaccented(cell))):
        header, lines = returns
        frame = frame.assign(units=frame["units"].mask(lines, -frame["units"]))
        notes.append(f"{counted(lines.sum(), 'return')} by {quoted(header)} counted as negative.")
    if cancelled := _marked(frame, table, lambda cell: status_in(cell) == "deleted"):
        header, lines = cancelled
        frame = frame[~lines]
        notes.append(
            Omission(f"Left out {counted(lines.sum(), 'line')} cancelled by {quoted(header)}.")
        )
    return frame


def _marked(
    frame: pd.DataFrame, table: ParsedTable, says_so: Callable[[Cell], object]
) -> tuple[str, pd.Series] | None:
    """Return the header of the first column that marks lines, and a mask of those lines.

    A column that marks a negative line is passed over.
    """
    for field in table.left_out:
        if 1 < len(field.cells.values) <= _MOST_LINE_TYPES:
            lines = frame["row"].isin(field.rows[field.cells.where(says_so)])
            if lines.any() and (frame["units"][lines] >= 0).all():
                return field.header, lines
    return None
