"""Finds the row of headers, and decides what each column holds.

A column's *target* is what it is read as: one of `options.targets`. A header's *rank* says how
far-fetched that reading is: 0 for the target's own name, and -1 for the user's own choice.
"""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from promotool.domain.schema import LOADING_DATES, PROMOTIONS, SALES, SHELF, SHIPMENTS, WEEK, Kind

from ...formats.sheets import Rows
from ...options import DAYS, FURTHER, IGNORE, KEY_FIGURE, WEEKS, WEEKS_ACROSS, targets
from ...result import Findings, quoted
from ...values.cells import Cell, column_letters, folded, is_same, shown, unaccented
from ...values.dates import looks_like_week
from ...values.week_labels import END, START, is_about_weeks, side_named
from . import column_contents as contents
from . import terms
from .compounds import COMPOUND_RANK
from .synonyms import DATED_WEEK, LESS_USUAL_RANK, recognise, spelling
from .two_rows import unstacked

_SEARCHED_ROWS = 100
"""The headers are sought in this many first rows, under any titles and filters."""
_FEWEST_WEEKS_ACROSS = 3
"""With this many headers that look like weeks, the weeks run across the columns."""
_LOADING = [column.name for column in LOADING_DATES]
_REPEAT = " (column "
_SALES_FIGURE = re.compile(
    r"sales|sold|units|volume|revenue|turnover|value|lift|stock|omzet|verko|voorraad|umsatz|"
    r"absatz|bestand|vente|chiffre|\bca\b"
)


@dataclass(frozen=True)
class Headers:
    row: int
    """The index of the row of headers, counted from 0."""
    cells: list[Cell]
    """That row's cells, up to the last one that is filled."""
    names: list[str]
    """A name for each of those columns, which is unique and never empty."""
    below: Sequence[Sequence[Cell]] = ()
    """The first rows under the headers."""

    def sample(self, name: str) -> list[Cell]:
        """Return the first filled cells of a column."""
        place = self.names.index(name)
        return [row[place] for row in self.below if place < len(row) and shown(row[place])]

    def is_named(self, name: str) -> bool:
        """Whether the file gives the column a header. pandas calls its own index Unnamed."""
        return bool(shown(self.cells[self.names.index(name)])) and not name.startswith("Unnamed: ")


@dataclass(frozen=True)
class Mapper:
    kind: Kind
    chosen: Mapping[str, str]
    """The user's own mapping, which outranks every synonym."""
    supplied: Collection[str] = ()
    """The targets that the user has supplied for all rows, so that no column has to."""
    further: Collection[str] = ()
    """The further columns of earlier files, which a far-fetched synonym must not claim."""

    def recognised(self, top: Rows) -> int:
        return max(map(self._score, top[:_SEARCHED_ROWS]), default=0)

    def find(self, top: Rows) -> Headers:
        scores = [self._score(row) for row in top[:_SEARCHED_ROWS]]
        row = scores.index(max(scores)) if any(scores) else fullest_row(top)
        return headers_in(*unstacked(top, row, self.kind))

    def map(self, headers: Headers, findings: Findings) -> dict[str, str]:
        believed = [name for name in headers.names if self._is_believed(name, headers)]
        mapping = self._without_lone_loading_date(self.match(believed, findings))
        mapping |= self._by_contents(headers, mapping, findings)
        if self.kind.has("start"):
            mapping = self._dated_by_week(mapping)
        if "end" in mapping.values():
            mapping = {n: to for n, to in mapping.items() if to not in (WEEKS, DAYS)}
        has_weeks_down = bool({WEEK.name, "start"}.intersection(mapping.values()))
        takes_weeks_across = WEEKS_ACROSS in targets(self.kind) and not has_weeks_down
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
                is_kept &= not (self._is_term(name) and name in believed)
                mapping[name] = FURTHER if is_kept and not is_grid else IGNORE
        if self.holds_sales_too(mapping):
            # As drivers, the sales would tell the model the answer.
            further = (n for n, to in mapping.items() if to == FURTHER and not self.choice(n))
            mapping |= {name: IGNORE for name in further if _is_about_sales(name)}
        return {name: mapping[name] for name in headers.names}

    def _is_believed(self, name: str, headers: Headers) -> bool:
        """Whether to trust a header's meaning. A far-fetched one must fit the rest of the table."""
        rank, target = self._meaning(name) or (-1, IGNORE)
        cells = headers.sample(name)
        if rank > 0 and target == "sku" and contents.are_descriptions(cells):
            rivals = (n for n in headers.names if self._meaning(n) == (rank, target))
            return all(contents.are_descriptions(headers.sample(rival)) for rival in rivals)
        if self._is_term(name):
            # Under a term's own name a stray cell is a bad row. Only "Invoiced" means more things.
            is_sure = rank == 0 and target != "invoiced" and not contents.are_flags(cells)
            return is_sure or contents.may_be_term(target, cells)
        if rank < LESS_USUAL_RANK:
            return True
        if target == "retailer":
            return rank == LESS_USUAL_RANK or target not in self.supplied
        if target in (WEEK.name, "start", "units"):
            is_grid = sum(map(looks_like_week, headers.cells)) >= _FEWEST_WEEKS_ACROSS
            if is_grid or contents.are_flags(cells):
                return False
        return rank < COMPOUND_RANK or contents.may_be(target, cells, self.kind)

    def _without_lone_loading_date(self, mapping: dict[str, str]) -> dict[str, str]:
        """Drop a guessed loading date, such as "First delivery", if the other one is missing."""
        names = [name for name, target in mapping.items() if target in _LOADING]
        if len(names) == 1 and (self._meaning(names[0]) or (0,))[0] >= COMPOUND_RANK:
            return {name: target for name, target in mapping.items() if name not in names}
        return mapping

    def _by_contents(
        self, headers: Headers, mapping: Mapping[str, str], findings: Findings
    ) -> dict[str, str]:
        """Map an unknown header by its cells, if it is the only column of dates or statuses."""
        free = {
            name: headers.sample(name)
            for name in headers.names
            if name not in mapping and headers.is_named(name) and not self._is_further(name)
        }
        if self.kind is PROMOTIONS:
            target, found = "status", [n for n in free if contents.are_statuses(free[n])]
        elif WEEK in self.kind.columns and not any(map(looks_like_week, headers.cells)):
            target, found = WEEK.name, [n for n in free if contents.are_dates(n, free[n])]
            found = [name for name in found if side_named(name) == START] or found
        else:
            return {}
        if len(found) != 1 or target in mapping.values():
            return {}
        findings.notes.append(f"By what it holds, {quoted(*found)} was read as the {target}.")
        return {found[0]: target}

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
        """Map the names that were chosen or are recognised. Each target goes to the best rank."""
        mapping: dict[str, str] = {}
        claims: dict[str, list[tuple[int, str]]] = {}
        allowed = targets(self.kind)
        for name in names:
            match = self._meaning(name)
            if match and match[1] not in allowed:
                findings.blockers.append(
                    f"{quoted(name)} cannot be read as {quoted(match[1])}. "
                    f"Choose from: {', '.join(filter(None, allowed))}."
                )
            elif match and match[1] in (IGNORE, FURTHER, WEEKS_ACROSS):
                mapping[name] = match[1]
            elif match:
                claims.setdefault(match[1], []).append((match[0], name))
        for target, rivals in claims.items():
            best = [name for rank, name in rivals if rank == min(rivals)[0]]
            mapping[best[0]] = target
            is_guess = min(rivals)[0] >= COMPOUND_RANK and target not in self.missing(())
            if len(best) > 1 and not is_guess:
                findings.blockers.append(
                    f"{quoted(*best)} could each be the {allowed[target]} column. "
                    f'Choose one (--column "{best[0]}={target}").'
                )
        return mapping

    def missing(self, mapped: Iterable[str]) -> list[str]:
        present = {*mapped, *self.supplied}
        if WEEKS_ACROSS in present:
            present |= {WEEK.name, "units", "start"}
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
        match = recognise(str(name).partition(_REPEAT)[0], self.kind)
        is_loose = match and match[0] >= LESS_USUAL_RANK and match[1] in ("promo_id", "mechanism")
        is_loose = is_loose or (match and match[0] >= COMPOUND_RANK and match[1] not in _LOADING)
        is_loose = is_loose or (match and match[1] in terms.TARGETS)
        return None if is_loose and self._is_further(name) else match

    def _is_term(self, name: Cell) -> bool:
        """Whether a header names a term of the deal, without the user having said so."""
        rank, target = self._meaning(name) or (-1, IGNORE)
        return rank >= 0 and target in terms.TARGETS

    def _is_further(self, name: Cell) -> bool:
        return any(is_same(name, one) for one in self.further)

    def _score(self, row: list[Cell]) -> int:
        meanings = (self._meaning(cell) for cell in set(row) if cell)
        return len({meaning[1] for meaning in meanings if meaning and meaning[1]})


def _is_about_sales(header: str) -> bool:
    is_known = recognise(header, SALES) or recognise(header, SHIPMENTS)
    return bool(is_known or _SALES_FIGURE.search(unaccented(header)))


def fullest_row(top: Rows) -> int:
    filled = [sum(bool(shown(cell)) for cell in row) for row in top]
    return filled.index(max(filled)) if filled else 0


def headers_in(top: Rows, row: int) -> Headers:
    cells = list(top[row]) if top else []
    while cells and not shown(cells[-1]):
        cells.pop()
    names: dict[str, str] = {}
    for place, cell in enumerate(cells):
        name = shown(cell) or f"Column {column_letters(place)}"
        while folded(name) in names:
            name += f"{_REPEAT}{column_letters(place)})"
        names[folded(name)] = name
    return Headers(row, cells, list(names.values()), top[row + 1 :])
