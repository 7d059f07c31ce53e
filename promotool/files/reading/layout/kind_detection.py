"""Tells from a file's headers and name which kind of import it is."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from promotool.domain.progress import Progress
from promotool.domain.schema import KINDS, PERIOD_KINDS, Kind

from ..formats.sheets import Rows, Sheet
from ..formats.sources import name_of, open_sheets
from ..options import FURTHER, IGNORE, WEEKS_ACROSS, ReadOptions, Source
from ..result import Findings
from ..values.cells import folded
from ..values.dates import looks_like_week
from .headers import Mapper

Remembered = Mapping[tuple[str, ...], Mapping[str, str]]
"""One kind's mappings, by `signature`."""

_NAMED = {
    "products": r"product|article|artikel|material|item",
    "sales": r"sales|sell.?out|offtake",
    "shipments": r"shipment|shipped|sell.?in|deliver",
    "promotions": r"promo",
    "preloads": r"pre.?load",
    "exclusions": r"exclu|uitsluit|uitgesloten|ausschl|out.?of.?stock|stock.?out",
    "choices": r"choice",
    "trips": r"trip|visit",
    "purchases": r"purchase|transaction",
    "shelf": r"shelf",
    "households": r"households|demograph",
}
# A telling name outweighs one optional column, such as a price in a file of shipments.
_WORTH_OF_NAME = 1.5


@dataclass(frozen=True)
class Guess:
    kind: Kind
    score: float
    mapping: Mapping[str, str]
    """What was remembered for these headers."""


def signature(headers: Iterable[str]) -> tuple[str, ...]:
    """What stays the same from one week's file to the next."""
    return tuple(sorted(folded(header) for header in headers if not looks_like_week(header)))


def guess(
    source: Source, options: ReadOptions, remembered: Mapping[str, Remembered], progress: Progress
) -> list[Guess]:
    """One for each kind that `remembered` has an entry for, the likeliest first."""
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


def _recognised(top: Rows) -> int:
    return max(Mapper(kind, {}).recognised(top) for kind in KINDS.values())


def _fit(kind: Kind, sheet: Sheet, file_name: str, remembered: Remembered) -> Guess:
    fitting = (
        mapping
        for headers, mapping in remembered.items()
        if signature(Mapper(kind, mapping).find(sheet.top).names) == headers
    )
    mapper = Mapper(kind, next(fitting, {}))
    found = set(mapper.map(mapper.find(sheet.top), Findings()).values()) - {IGNORE, FURTHER}
    columns = len(found) + (WEEKS_ACROSS in found) - len(mapper.missing(found)) / 2
    is_named = bool(
        re.search(_NAMED.get(kind.name, kind.name), folded(f"{file_name} {sheet.name or ''}"))
    )
    # They need so few columns that any list of promotions would fit them.
    columns -= _WORTH_OF_NAME / 2 * (kind in PERIOD_KINDS)
    return Guess(kind, columns + _WORTH_OF_NAME * is_named, mapper.chosen)
