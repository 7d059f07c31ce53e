"""Reads week labels with the rest of their column as context.

Around New Year a label may carry the year of its Monday and not its ISO year, and Excel's WEEKNUM
cuts a week in two. Only the other weeks, and the figures, can show that.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from promotool.domain.schema import WEEK
from promotool.domain.weeks import week_label, week_of

from ...options import AS_LABELLED
from ...result import listing, quoted
from ...values.cells import Cell, CellColumn, Field, shown, unaccented
from ...values.dates import YEARS, clear_date, week_number
from ...values.numbers import likeliest_numbers
from ...values.week_numbers import WEEK_WORD, label_in

Label = tuple[int, int]
"""A year and a week's number, as the file has them."""

_LAST_WEEKS = (52, 53)
_NEXT_TO = 2
"""A week lies among others if it is at most this many weeks from them."""
_FAR = 8
"""A week that lies this many weeks from all others may be in the wrong year."""
_FEWEST_WEEKS = 4
"""Fewer weeks than this are no context."""
_AROUND = 6
"""A usual week's size is taken from this many weeks on either side."""
_LARGEST_WHOLE = 1.5
"""Two parts of one week are together at most this many usual weeks."""
_LARGEST_PART = 0.75
"""A week under this fraction of a usual one may be a part."""
_WORD_FIRST = re.compile(rf"(?:{WEEK_WORD})\W*")


def with_months_weighed(field: Field) -> Field:
    """Settle labels such as "Week 6 Jan 2026": all are dates, or all are weeks of the year."""
    labels = {cell: label_in(unaccented(cell)) for cell in field.distinct()}
    named = {cell: label for cell, label in labels.items() if label and label.months}
    misfit = next((cell for cell, label in named.items() if not label.fits_its_months), None)
    if misfit is None:
        return field
    days = {cell: clear_date(_WORD_FIRST.sub("", unaccented(cell), count=1)) for cell in named}
    weekdays = {day.weekday() if day else None for day in days.values()}
    if len(weekdays) == 1 and None not in weekdays and len(days) > 1:
        return field.changed(lambda cell: str(days.get(cell, cell)))
    field.findings.blockers.append(
        f"In {quoted(field.header)}, {field.cite(misfit)} is no week of that part of the year. "
        "Weeks of a month or of a fiscal year cannot be placed, so their dates are needed."
    )
    return field


def with_new_years_settled(fields: Mapping[str, Field]) -> dict[str, Field]:
    """Give the weeks around New Year their ISO labels.

    If that changes any, the labels as written stay in `AS_LABELLED`, since two may now be one week.
    """
    field = fields[WEEK.name]
    numbers = [week_number(cell) or (None, 0) for cell in field.distinct()]
    labels = [(year, week) for year, week in numbers if year and year in YEARS]
    weeks = {week for _, week in labels}
    if len(labels) < max(len(numbers), _FEWEST_WEEKS) or not weeks & {0, 1, *_LAST_WEEKS}:
        return dict(fields)
    ordered = _by_order_of_rows(field.cells, labels)
    labels = ordered.values.tolist()
    sizes = _Sizes(ordered, fields.get("units"))
    if any(week_label(_iso(one)) != f"{one[0]}-W{one[1]:02}" for one in labels):
        placed = _in_right_years(labels, sizes) or _counted_from_january(labels, sizes)
    else:
        placed = _in_right_years(labels, sizes)
        _note_possible_parts(field, labels, sizes)
    if not placed and ordered.codes is field.cells.codes:
        return dict(fields)
    texts = [week_label(placed[one]) if placed else f"{one[0]}-W{one[1]:02}" for one in labels]
    cells = CellColumn(np.array(texts, object), ordered.codes)
    _note_changes(field, cells)
    return {**fields, WEEK.name: replace(field, cells=cells), AS_LABELLED: field}


class _Sizes:
    """The units under each label, which are only worked out if they are needed."""

    def __init__(self, labels: CellColumn, units: Field | None) -> None:
        self._labels, self._units = labels, units

    def by_week(self, place: Callable[[Label], int]) -> pd.Series:
        figures = likeliest_numbers(self._units.cells, None) if self._units else None
        weights = None if figures is None else np.abs(np.nan_to_num(figures))
        sums = np.bincount(self._labels.codes, weights, len(self._labels.values))
        return pd.Series(sums).groupby(list(map(place, self._labels.values))).sum()

    def of_joined(self, placed: Mapping[Label, int]) -> list[float]:
        """Return the size, in usual weeks, of each week that several labels are placed in."""
        weeks = pd.Series(list(placed.values()))
        joined = set(weeks[weeks.duplicated()])
        sums = self.by_week(placed.__getitem__) if joined else pd.Series()
        return [sums[week] / _usual(sums, week) for week in joined]


def _usual(sums: pd.Series, week: int) -> float:
    around = sums.loc[week - _AROUND : week + _AROUND].drop(week)
    return float(around.median()) if around.any() else np.nan


def _iso(label: Label) -> int:
    """Return the week of an ISO label. Week 53 of a short year is the week after its last."""
    return week_of(date(label[0], 1, 4)) + label[1] - 1


def _in_other_year(label: Label) -> Label | None:
    """Return the ISO week with this number that has only some of its days in the label's year."""
    year, week = label
    other = year + 1 if week == 1 else year - 1
    try:
        days = [date.fromisocalendar(other, week, day) for day in (1, 7)]
    except ValueError:
        return None
    return (other, week) if year in (day.year for day in days) else None


def _by_order_of_rows(cells: CellColumn, labels: list[Label]) -> CellColumn:
    """Return each row's label, in the other year if the rows before and after it both are."""
    values = np.fromiter(labels, object)
    others = [_in_other_year(label) for label in labels]
    if not any(others):
        return CellColumn(values, cells.codes)
    weeks = np.array([_iso(label) for label in labels], np.int32)
    moved = np.array([_iso(other) if other else 0 for other in others], np.int32)
    starts = np.flatnonzero(np.append(True, cells.codes[1:] != cells.codes[:-1]))
    runs = cells.codes[starts]
    doubtful = np.flatnonzero((moved > 0)[runs[1:-1]]) + 1
    before, after, there = (
        weeks[runs[doubtful - 1]],
        weeks[runs[doubtful + 1]],
        moved[runs[doubtful]],
    )
    is_among = (abs(before - there) <= _NEXT_TO) & (abs(after - there) <= _NEXT_TO)
    misplaced = doubtful[is_among & (before != after)]
    if not len(misplaced):
        return CellColumn(values, cells.codes)
    codes = runs.astype(np.int32)
    codes[misplaced] += len(labels)
    lengths = np.diff(starts, append=len(cells))
    both = np.fromiter([*labels, *others], object)
    return CellColumn(both, np.repeat(codes, lengths)).take(np.arange(len(cells)))


def _in_right_years(labels: list[Label], sizes: _Sizes) -> dict[Label, int] | None:
    """Place the labels, if one lies far from all others and its other year's week does not."""
    placed = {label: _iso(label) for label in labels}
    is_moved = False
    for label in sorted(placed):
        rest = np.array([week for one, week in placed.items() if one != label])
        if (other := _in_other_year(label)) and len(rest):
            is_possible = week_label(_iso(label)).endswith(f"W{label[1]:02}")
            is_lone = not is_possible or np.abs(rest - _iso(label)).min() >= _FAR
            if is_lone and np.abs(rest - _iso(other)).min() <= 1:
                placed[label], is_moved = _iso(other), True
    is_whole = is_moved and all(size <= _LARGEST_WHOLE for size in sizes.of_joined(placed))
    is_valid = all(week_label(w).endswith(f"W{one[1]:02}") for one, w in placed.items())
    return placed if is_whole and is_valid else None


def _counted_from_january(labels: list[Label], sizes: _Sizes) -> dict[Label, int] | None:
    """Place the labels by the numbering under which the parts at New Year best make whole weeks."""
    fitting = [
        (max(abs(size - 1) for size in joined), placed)
        for placed in _numberings(labels)
        if (joined := sizes.of_joined(placed)) and all(size <= _LARGEST_WHOLE for size in joined)
    ]
    return min(fitting, key=lambda pair: pair[0])[1] if fitting else None


def _numberings(labels: list[Label]) -> Iterator[dict[Label, int]]:
    """Yield the weeks of the labels under each way to count from 1 January that has them all.

    A week starts on Monday or on Sunday. The days before the first of those are week 1 in Excel,
    and week 0 in many databases.
    """
    for has_week_nought in (False, True):
        for weekday in (0, 6):
            placed = {}
            for year, week in labels:
                new_year = date(year, 1, 1)
                early = (new_year.weekday() - weekday) % 7
                first = new_year + timedelta(
                    7 * (week - 1 + (has_week_nought and early > 0)) - early
                )
                if year in (first.year, (first + timedelta(6)).year):
                    placed[year, week] = week_of(first + timedelta(3))
            if len(placed) == len(set(labels)):
                yield placed


def _note_possible_parts(field: Field, labels: list[Label], sizes: _Sizes) -> None:
    """Warn of a real week 53 and a week 1 that are each so small that they may be one week."""
    for year in (year for year, week in labels if week == 53 and (year + 1, 1) in labels):
        sums, last = sizes.by_week(_iso), _iso((year, 53))
        parts = sums[[last, last + 1]] / _usual(sums, last)
        if parts.max() < _LARGEST_PART < parts.sum():
            field.findings.notes.append(
                f"{week_label(last)} and {week_label(last + 1)} are together as large as one week. "
                f"If Excel's WEEKNUM numbered them, each week of {year + 1} is stored one too late."
            )


def _note_changes(field: Field, cells: CellColumn) -> None:
    pairs = CellColumn.combined([field.cells, cells], _change).values
    changes = sorted(set(filter(None, pairs)))
    field.findings.notes.append(
        f"In {quoted(field.header)}, the weeks around New Year are not numbered as ISO weeks. By "
        f"the rest of the column, {listing(changes, 3)}."
    )


def _change(written: Cell, iso: Cell) -> str:
    return "" if week_number(written) == week_number(iso) else f"{quoted(shown(written))} is {iso}"
