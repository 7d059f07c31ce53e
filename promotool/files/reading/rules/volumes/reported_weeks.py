"""Which weeks a retailer has reported sales for. In shipments, zeros and gaps can be real."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from promotool.domain.schema import WEEK
from promotool.domain.weeks import week_label, weeks_of_days

from ...result import Omission, quoted
from ...values.cells import shown, unaccented
from ...values.numbers import DASHES
from ..parsed_table import ParsedTable

_LONGEST_DELAY = 8
"""A retailer that has sold nothing for more weeks than this has stopped."""
_RARELY = 0.1
"""Closing zeros count as late only if at most this fraction of earlier weeks sold nothing."""
_MOSTLY = 0.7
"""The fraction of the steps that must keep a rhythm, and of a period's volume that is needed."""
_FEWEST_WEEKS = 4
"""Fewer weeks or periods than this are too few to judge a retailer by."""
_RHYTHMS = {
    frozenset({2}): (6, "two weeks"),
    frozenset({4, 5, 6}): (3, "four or five weeks"),
    frozenset({12, 13, 14}): (3, "a quarter"),
}
"""The steps in weeks between period totals, with the dates needed to be sure and a name."""
_NOT_THERE = (*DASHES, "#N/A", "#N/B", "#NV")
_PERIOD = re.compile(r"period|zeitraum|month|maand|monat|mois")


@dataclass(frozen=True)
class _Calendar:
    """A grid of retailers by weeks. `cells` has each row's index in that grid, flattened."""

    retailers: NDArray[np.object_]
    weeks: NDArray[np.int64]
    cells: NDArray[np.int64]

    @classmethod
    def of(cls, table: ParsedTable) -> "_Calendar":
        names, days = table.parsed["retailer"], table.parsed[WEEK.name]
        retailer, retailers = pd.factorize(names.values, use_na_sentinel=False)
        weeks, week = np.unique(weeks_of_days(days.values.astype(np.int64)), return_inverse=True)
        return cls(retailers, weeks, retailer[names.codes] * len(weeks) + week[days.codes])

    def count(self, rows: NDArray[np.bool_], weights: NDArray[Any] | None = None) -> NDArray[Any]:
        """Count the chosen rows, or sum their weights, by retailer and week."""
        weights = None if weights is None else weights[rows]
        shape = len(self.retailers), len(self.weeks)
        return np.bincount(self.cells[rows], weights, minlength=shape[0] * shape[1]).reshape(shape)


def check_not_period_totals(table: ParsedTable) -> None:
    """Block sales that are totals of several weeks, as each would pass for one enormous week."""
    calendar, field = _Calendar.of(table), table.fields[WEEK.name]
    says_period = _PERIOD.search(unaccented(field.header))
    dated, units = _dated(table), np.nan_to_num(table.parsed["units"].by_row())
    counts, sums = calendar.count(dated), calendar.count(dated, units)
    for retailer, rows, sizes in zip(calendar.retailers, counts, sums, strict=True):
        weeks = calendar.weeks[rows > 0]
        for rhythm, (fewest, length) in _RHYTHMS.items():
            if _has_rhythm(
                np.diff(weeks), rhythm, 1 if says_period else fewest - 1, sizes[rows > 0]
            ):
                table.findings.blockers.append(
                    f"The dates of {quoted(str(retailer))} lie {length} apart, so each figure "
                    "seems to cover several weeks. Sales by week or by day are needed, not by "
                    "periods."
                )
                return


def _has_rhythm(
    steps: NDArray[Any], rhythm: frozenset[int], fewest: int, sizes: NDArray[Any]
) -> bool:
    """Whether the steps between a retailer's weeks show period totals.

    A period may be missing. If there are single weeks too, the totals must be that much larger.
    """
    fits, shortest = np.isin(steps, list(rhythm)), min(rhythm)
    if fits.sum() < fewest:
        return False
    if steps.min() >= shortest:
        return bool(fits.mean() >= _MOSTLY)
    apart, weekly = sizes[1:-1][fits[1:] & fits[:-1]], sizes[1:][steps == 1]
    is_long = shortest > 2 and len(apart) >= _FEWEST_WEEKS and len(weekly) > 0
    return is_long and bool(np.median(apart) > _MOSTLY * shortest * np.median(weekly))


def without_unreported_weeks(table: ParsedTable) -> ParsedTable:
    """Drop a retailer's last weeks if none of its SKUs sold then: they are not reported yet."""
    calendar, readable = _Calendar.of(table), table.findings.good(table.rows)
    units, written = table.parsed["units"].by_row(), table.fields["units"].cells
    if not readable.all():
        readable |= ~np.isnan(units) | written.where(lambda cell: shown(cell) in _NOT_THERE)
    dated = _dated(table) & readable
    if table.by_key_figure:
        dated &= ~np.isnan(units)
    rows, selling = calendar.count(dated), calendar.count(dated & (np.abs(units) > 0)) > 0
    late = np.zeros(rows.shape, bool)
    for retailer, weeks in _closing_zeros(rows, selling):
        zeros = dated & np.isin(calendar.cells, retailer * len(calendar.weeks) + weeks)
        skus = len(np.unique(table.parsed["sku"].codes[zeros]))
        others_sell = selling[:, weeks].any()
        is_recent = len(weeks) <= _LONGEST_DELAY or (len(rows) > 1 and not others_sell)
        is_convincing = skus > 1 or (others_sell and selling[retailer].sum() >= _FEWEST_WEEKS)
        if is_recent and is_convincing:
            late[retailer, weeks] = True
            span = " to ".join(map(week_label, dict.fromkeys(calendar.weeks[weeks[[0, -1]]])))
            table.findings.notes.append(
                Omission(
                    f"Left out {span} at {calendar.retailers[retailer]}: none of its SKUs has "
                    "sales then, so those weeks seem not to be reported yet."
                )
            )
    if not late.any():
        return table
    is_late = late.ravel()[calendar.cells]
    if len(table.findings.bad_rows):
        # With the weeks across, one row of the file holds other weeks too.
        is_bad = np.isnan(units) & written.where(shown) & ~(is_late & dated)
        table.findings.forget(np.setdiff1d(table.rows[is_late & dated], table.rows[is_bad]))
    return table.take(~is_late)


def _closing_zeros(
    rows: NDArray[np.int64], selling: NDArray[np.bool_]
) -> Iterator[tuple[int, NDArray[np.intp]]]:
    """Yield each retailer with its last weeks without any sale, unless it often has such weeks."""
    for retailer in range(len(rows)):
        weeks = np.flatnonzero(rows[retailer])
        sold = np.flatnonzero(selling[retailer, weeks])
        closing = weeks[sold[-1] + 1 :] if len(sold) else weeks
        quiet = 1 - len(sold) / (sold[-1] - sold[0] + 1) if len(sold) else 0
        if len(closing) and quiet <= _RARELY:
            yield retailer, closing


def _dated(table: ParsedTable) -> NDArray[np.bool_]:
    days, names = table.parsed[WEEK.name], table.parsed["retailer"]
    return np.asarray(~np.isnat(days.values)[days.codes] & ~pd.isna(names.values)[names.codes])
