"""Finds the row of headers, and decides what each column holds.

A column's *target* is what it is read as: one of `options.targets`. A header's *rank* says how
far-fetched that reading is: 0 for the target's own name, and -1 for the user's own choice.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from promotool.domain.schema import (
    EAN,
    LOADING_DATES,
    PROMOTIONS,
    SALES,
    SHELF,
    SHIP_TO,
    SHIPMENTS,
    TARGETS,
    WEEK,
    Kind,
)

from ...formats.sheets import Rows
from ...options import DAYS, FURTHER, IGNORE, KEY_FIGURE, WEEKS, WEEKS_ACROSS, YEAR, Known, targets
from ...result import Findings, quoted
from ...values.cells import Cell, is_same, unaccented
from ...values.dates import looks_like_week
from ...values.week_labels import END, is_about_weeks, side_named
from . import terms
from .claims import Claim, Evidence, Judge
from .compounds import COMPOUND_RANK
from .ends import end_among_unused
from .header_cells import Headers, as_written, fullest_row, headers_in
from .periods import period_columns
from .synonyms import DATED_WEEK, LESS_USUAL_RANK, recognise, spelling
from .two_rows import unstacked

_SEARCHED_ROWS = 100
"""The headers are sought in this many first rows, under any titles and filters."""
_LOADING = [column.name for column in LOADING_DATES]
_STAND_INS = (EAN.name, SHIP_TO.name)
"""In a file that has nothing better, a barcode is the SKU and a ship-to party the retailer."""
_SALES_FIGURE = re.compile(
    r"sales|sold|units|volume|revenue|turnover|value|lift|stock|omzet|verko|voorraad|umsatz|"
    r"absatz|bestand|vente|chiffre|\bca\b"
)


@dataclass(frozen=True)
class Mapper:
    kind: Kind
    chosen: Mapping[str, str]
    """The user's own mapping, which outranks every synonym."""
    supplied: Collection[str] = ()
    """The targets that the user has supplied for all rows, so that no column has to."""
    known: Known = field(default_factory=Known)

    def recognised(self, top: Rows) -> int:
        return max(map(self._score, top[:_SEARCHED_ROWS]), default=0)

    def find(self, top: Rows) -> Headers:
        scores = [self._score(row) for row in top[:_SEARCHED_ROWS]]
        row = scores.index(max(scores)) if any(scores) else fullest_row(top)
        return headers_in(*unstacked(top, row, self.kind))

    def map(self, headers: Headers, findings: Findings) -> dict[str, str]:
        judge = Judge(self.kind, headers, self.known, self.supplied)
        periods = self._periods_across(headers)
        others = (name for name in headers.names if name not in periods)
        claims = [claim for name in others for claim in self._claims(name, judge)]
        terms_of_deal = {claim.header for claim in claims if claim.target in terms.TARGETS}
        mapping = self._settled(self._without_counts(claims, judge), findings) | periods
        mapping = self._without_lone_loading_date(mapping)
        if self.kind.has("start"):
            mapping = self._dated_by_week(mapping)
        if self._lacks_lengths(mapping, headers):
            unknown = [n for n in headers.names if not (self._meaning(n) or self._is_further(n))]
            mapping |= end_among_unused(mapping, unknown, judge, findings)
        if "end" in mapping.values():
            mapping = {n: to for n, to in mapping.items() if to not in (WEEKS, DAYS)}
        has_weeks_down = bool({WEEK.name, "start"}.intersection(mapping.values()))
        takes_weeks_across = WEEKS_ACROSS in targets(self.kind) and not has_weeks_down
        takes_weeks_across &= self.kind is not TARGETS
        is_grid = takes_weeks_across and any(map(looks_like_week, headers.cells))
        for name, cell in zip(headers.names, headers.cells, strict=True):
            if name in mapping:
                continue
            if takes_weeks_across and looks_like_week(cell):
                mapping[name] = WEEKS_ACROSS
            elif KEY_FIGURE in mapping.values() and spelling(name) == "value":
                mapping[name] = "units"
            else:
                is_kept = self.kind.keeps_further_columns and headers.is_named(name)
                # A term that lost its target to another column must not become a driver.
                is_kept &= name not in terms_of_deal
                mapping[name] = FURTHER if is_kept and not is_grid else IGNORE
        if self.holds_sales_too(mapping):
            # As drivers, the sales would tell the model the answer.
            further = (n for n, to in mapping.items() if to == FURTHER and not self.choice(n))
            mapping |= {name: IGNORE for name in further if _is_about_sales(name)}
        return {name: mapping[name] for name in headers.names}

    def _periods_across(self, headers: Headers) -> dict[str, str]:
        """Map the months, quarters or years across a table of targets, unless they run down."""
        meant = {target for _, target in filter(None, map(self._meaning, headers.names))}
        if self.kind is not TARGETS or meant & {"start", "units", "amount"}:
            return {}
        return {n: to for n, to in period_columns(headers).items() if self.choice(n) is None}

    def _claims(self, name: str, judge: Judge) -> Iterator[Claim]:
        rank, target = self._meaning(name) or (0, None)
        if target is not None and rank < 0:
            yield Claim(Evidence.CHOICE, rank, name, target)
        elif target in _STAND_INS:
            yield Claim(Evidence.HEADER, rank, name, target)
            yield from judge.as_stand_in(name)
        elif target and (claims := list(judge.by_header(name, rank, target))):
            yield from claims
        elif judge.headers.is_named(name) and not self._is_further(name):
            yield from judge.by_cells(name)

    def _without_counts(self, claims: list[Claim], judge: Judge) -> list[Claim]:
        """Drop the claims to be the retailer of columns that count something, such as buyers."""
        columns = {to: name for name, to in self._settled(claims, Findings()).items()}
        return [
            claim
            for claim in claims
            if claim.target != "retailer"
            or claim.evidence < Evidence.HEADER
            or not judge.is_count(claim.header, columns)
        ]

    def _without_lone_loading_date(self, mapping: dict[str, str]) -> dict[str, str]:
        """Drop a guessed loading date, such as "First delivery", if the other one is missing."""
        names = [name for name, target in mapping.items() if target in _LOADING]
        if len(names) == 1 and (self._meaning(names[0]) or (0,))[0] >= COMPOUND_RANK:
            return {name: target for name, target in mapping.items() if name not in names}
        return mapping

    def _lacks_lengths(self, mapping: Mapping[str, str], headers: Headers) -> bool:
        """Whether the rows have a start, and should say somewhere how long they last."""
        mapped = set(mapping.values())
        is_flat = self.holds_sales_too(dict.fromkeys(headers.names, IGNORE) | dict(mapping))
        return "start" in mapped and not mapped & {"end", WEEKS, DAYS} and not is_flat

    def holds_sales_too(self, mapping: Mapping[str, str]) -> bool:
        """Whether promotions are read from a table of weeks and units."""
        start = next((name for name, target in mapping.items() if target == "start"), "")
        is_weekly = recognise(start, SALES) and (is_about_weeks(start) or not side_named(start))
        found = (recognise(name, kind) for name in mapping for kind in (SALES, SHIPMENTS))
        has_units = any(match and match[1] == "units" for match in found)
        return self.kind is PROMOTIONS and bool(is_weekly) and has_units

    def _dated_by_week(self, mapping: dict[str, str]) -> dict[str, str]:
        """Read a "Week ending" column as the start, unless another column gives a first day."""
        by_target = {target: name for name, target in mapping.items()}
        start, end = by_target.get("start"), by_target.get("end")
        if end is None or self._meaning(end) != (DATED_WEEK[END], "end"):
            return mapping
        if start is None:
            return mapping | {end: "start"}
        if self.choice(start) or side_named(start) or not is_about_weeks(start):
            return mapping
        return mapping | {end: "start", start: IGNORE}

    def match(self, names: Sequence[str], findings: Findings) -> dict[str, str]:
        """Map names that have no cells to be judged by, as those of key figures."""
        meanings = ((name, self._meaning(name)) for name in names)
        claims = [Claim(Evidence.HEADER, one[0], name, one[1]) for name, one in meanings if one]
        return self._settled(claims, findings)

    def _settled(self, claims: Sequence[Claim], findings: Findings) -> dict[str, str]:
        """Give each target to its strongest claim. Two that are as strong block the import."""
        mapping: dict[str, str] = {}
        taken: set[str] = set()
        allowed, required = targets(self.kind), self.missing(())
        for claim in sorted(claims, key=lambda one: (one.target in _STAND_INS, one)):
            name, target = claim.header, claim.target
            if target not in allowed:
                findings.blockers.append(
                    f"{quoted(name)} cannot be read as {quoted(target)}. "
                    f"Choose from: {', '.join(filter(None, allowed))}."
                )
            elif target in (IGNORE, FURTHER, WEEKS_ACROSS):
                mapping[name] = target
            elif target == EAN.name:  # A product may have several columns of codes.
                mapping.setdefault(name, target)
            elif name not in mapping and target not in taken:
                rivals = [c.header for c in claims if c == claim and c.target == target]
                rivals = [rival for rival in rivals if rival not in mapping]
                is_guess = claim.rank >= COMPOUND_RANK or claim.evidence > Evidence.HEADER
                if len(rivals) > 1 and (target in required or not is_guess):
                    findings.blockers.append(
                        f"{quoted(*rivals)} could each be the {allowed[target]} column. "
                        f'Choose one (--column "{name}={target}").'
                    )
                elif claim.reason:
                    noun = "SKU" if target == "sku" else target
                    findings.notes.append(
                        f"{quoted(name)} was read as the {noun}, by {claim.reason}."
                    )
                mapping[name] = target
                taken.add(target)
        return mapping

    def missing(self, mapped: Iterable[str]) -> list[str]:
        present = {*mapped, *self.supplied}
        if WEEKS_ACROSS in present:
            present |= {WEEK.name, "units", "start"}
        if self.kind is TARGETS and present & {"start", YEAR}:
            present |= {"start", "end"}  # A month, a quarter or a year gives both.
        needed = [column.name for column in self.kind.columns if column.required]
        if self.kind is SHIPMENTS and "baseline" not in present:
            needed.append("units")
        if self.kind is SHELF and "date" not in present:
            needed.append(WEEK.name)
        return [name for name in needed if name not in present]

    def choice(self, name: Cell) -> str | None:
        if name in self.chosen:
            return self.chosen[str(name)]
        return next((to for key, to in self.chosen.items() if is_same(key, name)), None)

    def _meaning(self, name: Cell) -> tuple[int, str] | None:
        choice = self.choice(name)
        if choice is not None:
            return -1, choice
        # A repeated header must rival the first, not pass as an unknown one.
        match = recognise(as_written(name), self.kind)
        is_loose = match and match[0] >= LESS_USUAL_RANK and match[1] in ("promo_id", "mechanism")
        is_loose = is_loose or (match and match[0] >= COMPOUND_RANK and match[1] not in _LOADING)
        is_loose = is_loose or (match and match[1] in terms.TARGETS)
        is_loose = is_loose or (match and match[0] > 0 and match[1] == EAN.name)
        return None if is_loose and self._is_further(name) else match

    def _is_further(self, name: Cell) -> bool:
        return any(is_same(name, one) for one in self.known.further)

    def _score(self, row: list[Cell]) -> int:
        meanings = (self._meaning(cell) for cell in set(row) if cell)
        return len({meaning[1] for meaning in meanings if meaning and meaning[1]})


def _is_about_sales(header: str) -> bool:
    is_known = recognise(header, SALES) or recognise(header, SHIPMENTS)
    return bool(is_known or _SALES_FIGURE.search(unaccented(header)))
