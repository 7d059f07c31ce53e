"""Finds the columns in which a promotion calendar names brands or ranges instead of SKUs."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice

from promotool.domain.schema import PROMOTIONS

from ..layout.headers.header_cells import Headers
from ..layout.headers.mapping import Mapper
from ..options import FURTHER, IGNORE, PRODUCT_RANGE, Known
from ..values.cells import Cell, CellColumn, Field, shown, unaccented
from ..values.dates import looks_like_week
from ..values.ranges import ALL_OF, BOTH, NO_RANGE, Ranges

_HEADER = re.compile(
    r"(?:(?:product|produit|produkt|article|artikel|item|sub|sous|promoted|waren) ?-?)?"
    r"(?:brands?|merk(?:en)?|marken?|marques?|marcas?|ranges?|gammes?|gama|assortiment|sortiment|"
    r"assortment|[ck]ategor\w+|famil\w+|segment|ppg)(?: ?(?:name|naam))?|"
    r"(?:product|produkt|article|artikel|item|waren|price|promo|model) ?(?:group|groep|gruppe|line)"
)
_CODE = re.compile(r"[a-z]{0,4}[-_ ]?\d{4,}[a-z]?|[a-z]{2,}[-_]\w*\d\w*")
_SKU_HEADER = "the range"
_JUDGED_CELLS = 50
"""A column is judged by this many different cells, since each is sought in all products."""


def lacks_skus(headers: Headers, mapping: Mapping[str, str], mapper: Mapper, known: Known) -> bool:
    """Whether a calendar can do without its SKU column.

    It cannot if the promo file has no products, or if a column of unknown codes may be that column.
    """
    if mapper.kind is not PROMOTIONS or "sku" not in mapper.missing(mapping.values()):
        return False
    if not known.groups or mapper.holds_sales_too(mapping):
        return False
    samples = (headers.sample(name) for name in _unused(mapping, mapper))
    return not any(map(_are_codes, filter(None, samples)))


def _are_codes(cells: list[Cell]) -> bool:
    """Whether cells look like codes, and neither like dates nor like round amounts."""
    texts = list(map(unaccented, cells))
    is_dated = all(looks_like_week(text) and not text.isdigit() for text in texts)
    is_round = all(text.isdigit() and text.endswith(("00", "50")) for text in texts)
    return all(map(_CODE.fullmatch, texts)) and not (is_dated or is_round)


def _unused(mapping: Mapping[str, str], mapper: Mapper) -> list[str]:
    return [n for n, to in mapping.items() if to in (IGNORE, FURTHER) and mapper.choice(n) is None]


def with_ranges_as_skus(
    table: dict[str, Field], mapping: dict[str, str], mapper: Mapper, known: Known
) -> tuple[dict[str, Field], dict[str, str]]:
    """Put the name of its range in each row of a calendar that lacks a SKU.

    Returns the columns and their mapping. The workspace knows what is on sale, and does the rest.
    """
    if mapper.kind is not PROMOTIONS or not table:
        return table, mapping
    own = next((one for name, one in table.items() if mapping[name] == "sku"), None)
    names = [name for name in table if mapping[name] == PRODUCT_RANGE]
    if not names and not (own and all(map(shown, own.distinct()))):
        unused = [table[name] for name in _unused(mapping, mapper) if name in table]
        names = _range_columns(unused, Ranges(known)) if known.groups else []
    if own and not names:
        return table, mapping
    model = own or next(iter(table.values()))
    rows = zip(*(map(shown, table[name].cells.by_row()) for name in names), strict=True)
    ranges = [BOTH.join(filter(None, row)) for row in rows] or [NO_RANGE] * len(model.rows)
    skus = own.cells.by_row() if own else [""] * len(ranges)
    pairs = zip(skus, ranges, strict=True)
    cells = CellColumn.of([sku if shown(sku) else name and ALL_OF + name for sku, name in pairs])
    key = own.header if own else _SKU_HEADER
    column = replace(model, header=own.header if own else next(iter(names), key), cells=cells)
    table = {name: one for name, one in table.items() if name not in names} | {key: column}
    return table, mapping | dict.fromkeys(names, PRODUCT_RANGE) | {key: "sku"}


def _range_columns(unused: list[Field], ranges: Ranges) -> list[str]:
    """Return the headers of the columns that name ranges, by their cells or else their header."""

    def share_known(column: Field) -> float:
        cells = [cell for cell in column.distinct() if shown(cell)][:_JUDGED_CELLS]
        cells = [cell for cell in cells if not ranges.is_everything(cell)]
        return sum(bool(ranges.skus(cell)) for cell in cells) / max(len(cells), 1)

    titled = [one for one in unused if _HEADER.fullmatch(unaccented(one.header))]
    # Under another header, a word such as "Easter" may be in a description by chance.
    others = (one for one in unused if share_known(one) > 1 / 2)
    found = list(filter(share_known, titled)) or list(islice(others, 1)) or titled[:1]
    return [one.header for one in found]
