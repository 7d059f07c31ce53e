"""Weighs what each column may be, by its header, its cells and the codes in the promo file.

A column makes a *claim* to each target that the evidence allows. The mapping then gives each target
to its strongest claim.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum, auto
from functools import cached_property

from promotool.domain import codes
from promotool.domain.schema import OTHER_SKUS, PANEL_KINDS, PRODUCTS, PROMOTIONS, SALES, WEEK, Kind

from ...options import Known
from ...values.cells import Cell, shown
from ...values.dates import looks_like_week
from ...values.numbers import is_number
from ...values.week_labels import START, is_about_weeks, side_named
from . import clues, terms
from . import column_contents as contents
from .compounds import COMPOUND_RANK, noun_of
from .header_cells import Headers
from .synonyms import IDENTIFIER, LESS_USUAL_RANK, recognise, spelling

_FEWEST_WEEKS_ACROSS = 3
"""With this many headers that look like weeks, the weeks run across the columns."""
_IS_CODE = re.compile(r"n(o|°|r)?\.? d", re.IGNORECASE)
"""French "N° de client" begins as a count would."""
_BY_KNOWN_CODES = "its codes, which the promo file has"
_CODES = ("sku", "retailer")


class Evidence(IntEnum):
    """What a claim rests on, the strongest first."""

    CHOICE = auto()
    KNOWN_CODES = auto()
    HEADER = auto()
    WORD_IN_HEADER = auto()
    CELLS = auto()
    HEADER_ALONE = auto()
    """The cells speak against it. If no column is better, they are listed as bad rows."""


@dataclass(frozen=True, order=True)
class Claim:
    evidence: Evidence
    rank: float
    """How far-fetched it is among claims on the same evidence: 0 for the target's own name."""
    header: str = field(compare=False)
    target: str = field(compare=False)
    reason: str = field(default="", compare=False)
    """Why the column is read so, for the planner, if its header does not say."""


@dataclass(frozen=True)
class Judge:
    kind: Kind
    headers: Headers
    known: Known
    supplied: Collection[str]
    """The targets that the planner has given a value for, so that no column has to."""

    def by_header(self, name: str, rank: int, target: str) -> Iterator[Claim]:
        """Yield the claims of a column whose header is a known one for the target."""
        cells = self.headers.sample(name)
        if target in terms.TARGETS:
            # Under a term's own name a stray cell is a bad row. Only "Invoiced" means more things.
            is_sure = rank == 0 and target != "invoiced" and not contents.are_flags(cells)
            if is_sure or contents.may_be_term(target, cells):
                yield Claim(Evidence.HEADER, rank, name, target)
        elif target in self.supplied and rank > LESS_USUAL_RANK:
            return
        elif share := self._share_known(target, cells):
            reason = _BY_KNOWN_CODES if rank >= LESS_USUAL_RANK else ""
            rank += COMPOUND_RANK if share < 1 / 2 else 0
            yield Claim(Evidence.KNOWN_CODES, rank, name, target, reason)
        elif rank >= LESS_USUAL_RANK and self._is_refuted(name, rank, target, cells):
            return
        elif target == "sku" and rank == 0 and self._defines_skus:
            yield Claim(Evidence.KNOWN_CODES, rank, name, target)  # However new its codes are.
        elif target == "sku" and rank > 0 and contents.are_descriptions(cells):
            yield Claim(Evidence.CELLS, rank, name, target)
            if self.kind is PRODUCTS:
                yield Claim(Evidence.HEADER_ALONE, rank, name, "description")
        elif self._is_doubted(name, rank, target, cells):
            yield Claim(Evidence.HEADER_ALONE, rank, name, target)
        else:
            yield Claim(
                Evidence.HEADER, rank + self._lacks_some_products(target, cells), name, target
            )

    def as_stand_in(self, name: str) -> Iterator[Claim]:
        """Yield the claims of outside codes to be the SKU, or of warehouses to be the retailer."""
        rank, target = recognise(name, SALES) or (0, "")
        claims = self.by_header(name, rank, target) if target in _CODES else self.by_cells(name)
        for claim in claims:
            if claim.target == "sku" and claim.evidence < Evidence.WORD_IN_HEADER:
                # Known barcodes may have come with sales, before the products that have them.
                yield Claim(Evidence.WORD_IN_HEADER, rank, name, "sku")
            elif claim.target in _CODES:
                yield claim

    def by_cells(self, name: str) -> Iterator[Claim]:
        """Yield the claims of a column whose header is unknown, or is refuted by its cells."""
        cells = self.headers.sample(name)
        if not cells or self.kind in PANEL_KINDS or looks_like_week(name):
            return
        word_for = noun_of(name)
        for target in _CODES:
            if self.kind.has(target) and target not in self.supplied:
                yield from self._as_codes(name, target, cells, is_mentioned=word_for == target)
        is_quantity = word_for == "units" and WEEK in self.kind.columns and not self._week_headers
        if is_quantity and contents.may_be("units", cells, self.kind):
            yield Claim(Evidence.WORD_IN_HEADER, 0, name, "units", "a word in its header")
        if self.kind is PROMOTIONS and contents.are_statuses(cells):
            yield Claim(Evidence.CELLS, 0, name, "status", "what it holds")
        if self._dated_by and self._holds_dates(name, cells):
            yield from self._as_dates(name, self._dated_by, cells)

    def possible_ends(self, start: str, names: Collection[str]) -> list[str]:
        """Return those of the columns whose dates could end what the `start` column begins."""
        return [name for name in names if self._may_end(start, name)]

    def _may_end(self, start: str, name: str) -> bool:
        rows = self.headers.side_by_side(start, name)
        if not rows or (clues.says(name, clues.CANCELLING) and len(rows) < self._full_rows):
            return False
        # A bare number is a date that has lost its format only if something else says so.
        is_serial = shown(rows[0][0]).isdigit() or clues.says(name, clues.LAST)
        is_written = contents.is_date(rows[0][1]) or not shown(rows[0][1]).isdigit()
        return (is_written or is_serial) and contents.follows(rows)

    def is_count(self, name: str, by_target: Mapping[str, str]) -> bool:
        """Whether a column that would be the retailer holds a figure of each SKU and week."""
        if "sku" not in by_target or WEEK.name not in by_target:
            return False
        rows = self.headers.side_by_side(name, by_target["sku"], by_target[WEEK.name])
        cells = [row[0] for row in rows]
        is_plural, is_short = clues.says(name, clues.PLURAL), contents.are_short_numbers(cells)
        if IDENTIFIER.search(spelling(name)) or not (is_plural or is_short):
            return False
        return contents.is_measurement(rows, is_suspected=is_plural and is_short)

    def _is_refuted(self, name: str, rank: int, target: str, cells: Sequence[Cell]) -> bool:
        """Whether the cells, or the rest of the table, rule out a far-fetched header."""
        if target in _CODES and clues.says(name, clues.COUNTING) and not _IS_CODE.match(name):
            return contents.mostly(cells, is_number)
        if target in (WEEK.name, "start", "units"):
            if self._week_headers >= _FEWEST_WEEKS_ACROSS or contents.are_flags(cells):
                return True
            if contents.cannot_be(target, cells, self.kind) or (not cells and self._full_rows):
                return True
        is_guess = rank >= COMPOUND_RANK and target != WEEK.name
        return is_guess and not contents.may_be(target, cells, self.kind)

    def _is_doubted(self, name: str, rank: int, target: str, cells: Sequence[Cell]) -> bool:
        """Whether a column should yield its header's target to any other that fits it."""
        if rank < LESS_USUAL_RANK:
            return contents.cannot_be(target, cells, self.kind)
        if self._lacks_some_products(target, cells):
            return True
        if target not in (WEEK.name, "start"):
            return False
        is_count = contents.are_short_numbers(cells) and not is_about_weeks(name)
        return is_count or not contents.mostly(cells, looks_like_week)

    def _lacks_some_products(self, target: str, cells: Sequence[Cell]) -> bool:
        """Whether codes have gaps in a list of products, as an outside code may."""
        return target == "sku" and self.kind is PRODUCTS and len(cells) < self._full_rows

    def _as_codes(
        self, name: str, target: str, cells: Sequence[Cell], *, is_mentioned: bool
    ) -> Iterator[Claim]:
        is_about_product = (recognise(name, PRODUCTS) or (0, target))[1] not in (target, "ean")
        if clues.says(name, clues.ANOTHER_CODE if target == "sku" else clues.COUNTING):
            return
        if contents.are_short_numbers(cells) or (is_about_product and target == "retailer"):
            return
        if not is_about_product and self._share_known(target, cells) >= 1 / 2:
            if target == "sku" and self._defines_skus and not is_mentioned:
                # They may be the products that new ones resemble, so a usual header is a rival.
                yield Claim(Evidence.HEADER, 1, name, target, _BY_KNOWN_CODES)
            else:
                yield Claim(Evidence.KNOWN_CODES, float("inf"), name, target, _BY_KNOWN_CODES)
        elif target == "sku" and not self._defines_skus and self._describes_known_skus(cells):
            yield Claim(Evidence.CELLS, 0, name, target, "the descriptions in it")
        elif is_mentioned and contents.may_be(target, cells, self.kind):
            is_described = target == "sku" and contents.are_descriptions(cells)
            evidence = Evidence.HEADER_ALONE if is_described else Evidence.WORD_IN_HEADER
            yield Claim(evidence, 0, name, target, "a word in its header")

    def _as_dates(self, name: str, target: str, cells: Sequence[Cell]) -> Iterator[Claim]:
        """Yield the claim of dates under an unknown header: a full column before one with gaps."""
        is_bookkeeping = clues.says(name, clues.BOOKKEEPING)
        if target != WEEK.name and (is_bookkeeping or self._follows_another(name)):
            return
        is_likely = side_named(name) == START or clues.says(name, clues.SHIPPING)
        doubts = (len(cells) < self._full_rows, is_bookkeeping, not is_likely)
        rank = sum(weight for weight, doubt in zip((4, 2, 1), doubts, strict=True) if doubt)
        yield Claim(Evidence.CELLS, rank, name, target, "what it holds")

    def _holds_dates(self, name: str, cells: Sequence[Cell]) -> bool:
        if clues.says(name, clues.SEVERAL_WEEKS) or clues.says(name, clues.CANCELLING):
            return False
        return contents.are_dates(cells) or (
            not clues.says(name, clues.FISCAL) and contents.are_weeks(cells)
        )

    def _follows_another(self, name: str) -> bool:
        """Whether a column's dates could end what those of another begin."""
        others = (n for n in self.headers.names if not clues.says(n, clues.BOOKKEEPING))
        is_later = any(self._may_end(other, name) for other in others if other != name)
        return is_later or clues.says(name, clues.LAST)

    def _share_known(self, target: str, cells: Sequence[Cell]) -> float:
        """Return the fraction of a column's distinct codes that the promo file has."""
        if not cells or not (known := self._known_codes.get(target)):
            return 0.0
        distinct = set(map(_comparable, set(cells)))
        return len(distinct & known) / len(distinct)

    def _describes_known_skus(self, cells: Sequence[Cell]) -> bool:
        return self._share_known("descriptions", cells) >= 1 / 2

    @cached_property
    def _known_codes(self) -> dict[str, set[str]]:
        known = self.known
        named = zip(
            (*_CODES, "descriptions"),
            (known.skus, known.retailers, known.descriptions.values()),
            strict=True,
        )
        return {target: set(map(_comparable, names)) for target, names in named}

    @cached_property
    def _full_rows(self) -> int:
        """How many of the first rows hold more than a remark."""
        return sum(sum(cell != "" for cell in row) > 1 for row in self.headers.below)

    @cached_property
    def _week_headers(self) -> int:
        return sum(map(looks_like_week, self.headers.cells))

    @cached_property
    def _dated_by(self) -> str | None:
        """The required date that a column under any header may be, unless a header is a week."""
        needed = (c.name for c in self.kind.columns if c.required and c.name not in self.supplied)
        target = next((name for name in needed if name in (WEEK.name, "start")), None)
        return None if self._week_headers else target

    @property
    def _defines_skus(self) -> bool:
        """Whether the kind's rows are about new SKUs as often as not, and may name older ones."""
        return any(map(self.kind.has, OTHER_SKUS))


def _comparable(code: Cell) -> str:
    return codes.identity(shown(code).removesuffix(".0"))
