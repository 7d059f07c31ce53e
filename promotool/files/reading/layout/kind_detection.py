"""Tells from a file's headers and name which kind of import it is."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from promotool.domain.progress import Progress
from promotool.domain.schema import DP, KINDS, PERIOD_KINDS, PROMOTIONS, SALES, TARGETS, Kind

from ..formats.sheets import Rows, SourceSheet
from ..formats.sources import name_of, open_sheets
from ..options import FURTHER, IGNORE, PROMOTED, WEEKS_ACROSS, ReadOptions, Source
from ..result import Findings
from ..values.cells import Cell, folded, shown, unaccented
from ..values.dates import looks_like_week
from ..values.numbers import is_number
from .header_row import find_headers
from .headers.header_cells import Headers
from .headers.mapping import Mapper
from .promotion_grid import is_empty
from .weeks.week_headers import places_across

Remembered = Mapping[tuple[str, ...], ReadOptions]
"""The mappings and steps that were chosen for earlier files of one kind, by `signature`."""

_NAMED = {
    "products": r"produ[ck]t|produit|article|artikel|material|item|assortiment|sortiment|master",
    "sales": r"sales|sell.?out|offtake|\bpos\b|scan|verko|afzet|kassa|absatz|verkauf|vente|sortie",
    "shipments": r"shipment|shipped|sell.?in|deliver|lever|verzend|liefer|versand|livraison|expedi",
    "promotions": r"promo|acties|actiekal|actieplan|aktion",
    "preloads": r"pre.?load",
    "listings": r"listing|launch|successor|phase.?(in|out)|introducti|opvolg|listung|nachfolg",
    "adjustments": r"adjust|aanpassing|bijstelling|anpassung|ajustement",
    "exclusions": r"exclu|uitsluit|uitgesloten|ausschl|out.?of.?stock|stock.?out",
    "budgets": r"budget|funds?\b|trade.?spend|begroting|enveloppe",
    "targets": r"target|\baop\b|doelstelling|taakstelling|ziel|objectif",
    "prices": r"price|pricing|prijs|prijzen|preis|prix|tarif",
    "components": r"component|\bbom\b|bill.?of.?mat|stuklijst|stu.?ckliste|nomenclature",
    "dp": r"(?<![a-z])dp(?![a-z])|override|consensus|demand.?plan",
    "choices": r"choice",
    "trips": r"trip|visit",
    "purchases": r"purchase|transaction",
    "shelf": r"shelf",
    "households": r"households|demograph",
}
# "Sales" is no such word: in an ERP it means what was shipped.
_IN_HEADERS = {
    "sales": r"\bpos\b|sell.?out|offtake|scan|consumer|kassa|abverkauf|geograph|unit sales|"
    r"units sold|on hand|sortie|\bepos\b",
    "shipments": r"shipped|shipment|ship.date|sell.?in|deliver|lever|liefer|livr|invoice|"
    r"d[ei]spatch|verzend|versand|expedi",
}
# The score for a file or sheet that is named after the kind. A recognised column scores 1, so the
# name outweighs one optional column, such as a price in a file of shipments.
_WORTH_OF_NAME = 1.5


@dataclass(frozen=True)
class Guess:
    kind: Kind
    score: float
    earlier: ReadOptions
    """The mapping and steps that were remembered for these headers, if any."""
    missing: tuple[str, ...] = ()
    """The required columns that were not found."""
    holds_sales_too: bool = False
    """Whether the file is a table of weeks and units in which the promotions are marked."""


def signature(headers: Iterable[str]) -> tuple[str, ...]:
    """Return the headers that stay the same from one week's file to the next: all but weeks."""
    return tuple(sorted(folded(header) for header in headers if not looks_like_week(header)))


def guess(
    source: Source, options: ReadOptions, remembered: Mapping[str, Remembered], progress: Progress
) -> list[Guess]:
    """Return a guess for each kind that `remembered` has an entry for, the likeliest first."""
    sheets = open_sheets(source, options.encoding, _recognised, Findings(), progress)
    sheets = [sheet for sheet in sheets if sheet.name == options.sheet] or sheets
    guesses = [
        max(
            (_fit(kind, sheet, name_of(source), remembered[kind.name]) for sheet in sheets),
            key=lambda one: one.score,
        )
        for kind in map(KINDS.__getitem__, remembered)
    ]
    return sorted(guesses, key=lambda one: -one.score)


def guess_by_sheet(
    source: Source, remembered: Mapping[str, Remembered], progress: Progress
) -> dict[str | None, list[Guess]]:
    """Return the guesses for each visible sheet, by name. A file's only sheet is under None."""
    sheets = open_sheets(source, None, _recognised, Findings(), progress)
    visible = [sheet for sheet in sheets if sheet.top and not sheet.hidden]
    return {
        sheet.name if len(sheets) > 1 else None: sorted(
            (
                _fit(KINDS[kind], sheet, name_of(source), of_kind)
                for kind, of_kind in remembered.items()
            ),
            key=lambda one: -one.score,
        )
        for sheet in visible or sheets[:1]
    }


def _recognised(top: Rows) -> int:
    return max(Mapper(kind, {}).recognised(top) for kind in KINDS.values())


def _fit(kind: Kind, sheet: SourceSheet, file_name: str, remembered: Remembered) -> Guess:
    fitting = (
        said
        for headers, said in remembered.items()
        if signature(find_headers(sheet.top, Mapper(kind, said.mapping), said).names) == headers
    )
    earlier = next(fitting, ReadOptions())
    mapper = Mapper(kind, earlier.mapping, earlier.supplied(kind))
    headers = find_headers(sheet.top, mapper, earlier)
    mapping = mapper.map(headers, Findings())
    found = set(mapping.values()) - {IGNORE, FURTHER}
    missing = tuple(mapper.missing(found))
    score = len(found) + (WEEKS_ACROSS in found) - len(missing) / 2
    # A sheet's own name says more than that of the workbook around it.
    names = (
        name for name in (sheet.name or "", file_name) if any(_is_named(name, k) for k in KINDS)
    )
    if _is_named(next(names, ""), kind.name):
        score += _WORTH_OF_NAME
    if earlier.mapping or earlier.steps or earlier.declined:
        score += _WORTH_OF_NAME
    typical_words = _IN_HEADERS.get(kind.name)
    if typical_words and any(re.search(typical_words, unaccented(name)) for name in headers.names):
        score += 0.5
    if kind in PERIOD_KINDS:  # These need so few columns that any list of promotions would fit.
        score -= _WORTH_OF_NAME / 2
    if kind is DP:  # It has the columns of a history, so only its name or headers can tell.
        score -= _WORTH_OF_NAME / 4
    if kind is TARGETS and "sku" in Mapper(SALES, {}).match(headers.names, Findings()).values():
        score -= _WORTH_OF_NAME  # No target is for a SKU, so 2027-01 is more likely a week.
    is_flat = mapper.holds_sales_too(mapping)
    is_marked = bool(found & {PROMOTED, "promo_id", "mechanism", "price_off", "promo_price"})
    if kind is PROMOTIONS and WEEKS_ACROSS in found:
        score += 1 if _is_calendar(sheet, headers, mapping) else -1
    elif is_flat and not is_marked:
        score -= 1
    return Guess(kind, score, earlier, missing, is_flat and is_marked)


def _is_named(name: str, kind: str) -> bool:
    return bool(re.search(_NAMED.get(kind, kind), unaccented(name)))


def _is_calendar(sheet: SourceSheet, headers: Headers, mapping: Mapping[str, str]) -> bool:
    """Whether the cells under the weeks hold percentages and words rather than volumes."""
    places, rows = places_across(mapping), sheet.top[headers.row + 1 :]
    cells = [row[k] for row in rows for k in places if k < len(row) and not is_empty(row[k])]
    return 2 * sum(map(_is_offer, cells)) > len(cells)


def _is_offer(cell: Cell) -> bool:
    return "%" in shown(cell) or not is_number(cell)
