"""Upgrades what the sources said of the further columns that became terms or outside codes.

The scripts move only the stored values. A refresh, or undoing an import, would then take them for
a planner's changes.
"""

import re
from typing import Any

from promotool.domain.planning import CUSTOM
from promotool.domain.schema import PRODUCTS, PROMOTIONS, Kind
from promotool.store import Store
from promotool.store.importing import imports, source_rows

from ..imports.merging.typed_tables import LINES

_TERMS = ("rebate_per_case", "rebate_percent", "rebate_on", "lump_sum", "invoiced")
_CODES = ("ean", "eancode", "gtin", "barcode", "upc")


def carry_over_terms(store: Store) -> None:
    _move(store, PROMOTIONS, LINES, {_plain(term): term for term in _TERMS})


def carry_over_codes(store: Store) -> None:
    _move(store, PRODUCTS, PRODUCTS.table, dict.fromkeys(_CODES, "ean"))


def _move(store: Store, kind: Kind, table: str, columns: dict[str, str]) -> None:
    """Rename the fields whose header is that of one of the `columns`, and is no further one now."""
    said, further = source_rows.rows(store, [table]), imports.further_columns(store, kind.name)
    fields = {name for row in said.values() for name in row.fields if name.startswith(CUSTOM)}
    moved = {
        field: columns[plain]
        for field in fields.difference(CUSTOM + header for header in further)
        if (plain := _plain(field.removeprefix(CUSTOM))) in columns
    }
    rewritten = {
        row_id: {name: value for name, value in row.fields.items() if name not in moved}
        | {to: _stored(to, row.fields[name]) for name, to in moved.items() if name in row.fields}
        for row_id, row in said.items()
        if moved.keys() & row.fields.keys()
    }
    source_rows.rewrite(store, rewritten)


def _plain(header: str) -> str:
    return re.sub("[-_ ]", "", header.lower()).replace("%", "percent")


def _stored(column: str, value: Any) -> Any:
    """Return a further column's value as its own column holds it, or None if it cannot."""
    if value is None or isinstance(value, bool):
        return None
    if column == "ean":
        return value if isinstance(value, str) else f"{value:.15g}"
    if column == "rebate_on":
        return basis if (basis := str(value).lower()) in ("sold", "shipped") else None
    return None if isinstance(value, str) else value
