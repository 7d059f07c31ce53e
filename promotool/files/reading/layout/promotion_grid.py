"""A promotion calendar: the weeks across, and in each filled cell a discount or a mechanism."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from promotool.domain.schema import WEEK

from ..options import WEEKS
from ..values.cells import Cell, CellColumn, Field, Percentage, shown, unaccented
from ..values.numbers import is_money, is_number
from ..values.words import is_flag, says_nothing
from .weeks.weeks_across import COLUMN

_OFF = (
    "(?:save|minus|off|discount|price cut|tpr|korting|rabatt|nachlass|reduziert|remise|reduction|"
    "ri|promo|actie|aktion)"
)
_DISCOUNT = re.compile(rf"(?:{_OFF}:? (?:de )?)?[-–−]? ?(\d[\d.,]* ?%)(?: (?:de )?{_OFF})?")
_NOUGHT = re.compile(r"0+([.,]0+)? ?%?|[-–—.·/_]+")


def as_lines(
    fields: Mapping[str, Field], widths: Mapping[tuple[int, int], int]
) -> dict[str, Field]:
    """Turn the fields that `weeks_down` returns into promotion lines, one for each filled cell.

    `widths` has the width of each merged cell by row and column, which is the promotion's length in
    weeks.
    """
    filled = ~fields["units"].cells.where(is_empty)
    lines = {name: field.take(filled) for name, field in fields.items()}
    cells, columns = lines.pop("units"), lines.pop(COLUMN)
    lines["start"] = lines.pop(WEEK.name)
    places = zip((cells.rows - 1).tolist(), columns.cells.by_row().tolist(), strict=True)
    lines[WEEKS] = replace(
        cells, cells=CellColumn.of([float(widths.get(one, 1)) for one in places])
    )
    for target in ("price_off", "promo_price", "mechanism"):
        parts = [_meaning(cell).get(target, "") for cell in cells.distinct()]
        if any(part != "" for part in parts):
            given = np.array(parts, object)[cells.cells.codes]
            if target in lines:
                given = np.where(given == "", lines[target].cells.by_row(), given)
            header = f"the {target.replace('_', ' ')} under the weeks"
            lines[target] = replace(cells, header=header, cells=CellColumn.of(given.tolist()))
    cells.findings.notes.append("Each filled cell under the weeks was read as a promotion.")
    return lines


def is_empty(cell: Cell) -> bool:
    return says_nothing(cell) or bool(_NOUGHT.fullmatch(shown(cell)))


def _meaning(cell: Cell) -> dict[str, Cell]:
    if isinstance(cell, Percentage):
        return {"price_off": Percentage(abs(cell))}
    if is_flag(cell):
        return {}  # A cross says no more than that there is a promotion.
    if discount := _DISCOUNT.fullmatch(unaccented(cell)):
        return {"price_off": discount[1]}
    if not is_number(cell):
        return {"mechanism": cell}
    if is_money(cell):
        return {"mechanism" if shown(cell).startswith("-") else "promo_price": cell}
    return {"price_off": cell.strip().removeprefix("-") if isinstance(cell, str) else abs(cell)}
