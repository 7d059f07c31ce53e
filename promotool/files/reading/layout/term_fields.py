"""Sorts the cells of a rebate's column by what they hold, which its header may not say."""

from promotool.domain.schema import SHIPPED, SOLD

from ..options import OFF_INVOICE
from ..values.cells import Cell, Field, shown
from ..values.words import flag_in, is_flag
from .headers.column_contents import are_flags

_OFF_INVOICE = OFF_INVOICE[0].name


def with_terms_sorted(fields: dict[str, Field]) -> dict[str, Field]:
    """Move percentages among the amounts to their own field. A yes or no says what earns it."""
    fields = dict(fields)
    for name in fields.keys() & {"rebate", _OFF_INVOICE}:
        field, percent = fields[name], f"{name}_percent"
        cells = [cell for cell in field.distinct() if shown(cell)]
        if name == _OFF_INVOICE and are_flags(cells) and "rebate_on" not in fields:
            fields["rebate_on"] = fields.pop(name).changed(_as_basis)
        elif any(map(_is_percentage, cells)) and percent not in fields:
            fields[percent] = field.changed(lambda cell: cell if _is_percentage(cell) else "")
            fields[name] = field.changed(lambda cell: "" if _is_percentage(cell) else cell)
    return fields


def _is_percentage(cell: Cell) -> bool:
    return "%" in str(cell)


def _as_basis(cell: Cell) -> Cell:
    return (SHIPPED if flag_in(cell) else SOLD) if is_flag(cell) else cell
