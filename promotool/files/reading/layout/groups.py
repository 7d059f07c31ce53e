"""Tables whose rows come in groups: under a heading or a sum, or with their labels given once."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from promotool.domain.planning import SERIES
from promotool.domain.schema import PROMOTIONS, RETAILER, SHIP_TO, WEEK, Kind

from ..options import IGNORE, KEY_FIGURE, WEEKS_ACROSS, ReadOptions
from ..result import listing
from ..steps import FillDown
from ..values.cells import Cell, Field
from ..values.dates import looks_like_week
from ..values.numbers import likeliest_numbers
from .cell_steps import filled_down_note, is_due, is_filled
from .headers import clues
from .table import figure_columns

Mask = NDArray[np.bool_]

_DATES = (WEEK.name, "start")
_OF_ONE_LINE = ("sku", "units", "baseline", "price", "account_volume", "fixed_cost", "invoiced")
"""These are not taken from an order's first line, even if no other line has any."""
_MOSTLY = 0.8
"""The fraction of the rows without a key that must be sums, for any of them to count as one."""
_ROUNDING = 0.001
"""The fraction by which a group's sum may differ from that of its rounded figures."""
_FEWEST_GROUPS = 2
"""It takes this many groups to show a layout, where no order's number does."""
_COUNT_OF_LINES = re.compile(r" \(\d+\)$")


def ungrouped(
    whole: Mapping[str, Field],
    is_data: Mask,
    mapping: Mapping[str, str],
    kind: Kind,
    options: ReadOptions,
) -> tuple[dict[str, Field], Mask]:
    """Give each line the labels of its group. Returns the columns, and a mask of the lines."""
    keys = [name for name in whole if mapping[name] in (*SERIES, *_DATES)]
    has_blanks = any((is_data & ~is_filled(whole[name].cells)).any() for name in keys)
    if not (has_blanks and (WEEK in kind.columns or kind is PROMOTIONS)):
        return dict(whole), is_data
    rows = _Rows({n: field.take(is_data) for n, field in whole.items()}, mapping, keys, kind)
    is_label = rows.sums(options.decimal) | rows.headings()
    places, table = np.flatnonzero(is_data), dict(whole)
    for name, givers in rows.labels_given_once(is_label).items():
        field = table[name]
        if mapping[name] != IGNORE:
            if not is_due(FillDown(name), options, field.findings):
                continue
            field.findings.notes.append(filled_down_note(name))
        if (givers & is_label).any():
            field = field.changed(_without_count)
        source = np.arange(len(is_data))
        source[places] = places[np.maximum.accumulate(np.where(givers, np.arange(len(places)), 0))]
        table[name] = replace(field, cells=field.cells.take(source))
    if is_label.any():
        first = next(iter(rows.table.values()))
        numbers, findings = first.rows[is_label], first.findings
        findings.notes.append(
            f"Headings and sums of groups were left out: {listing(numbers.tolist())}."
        )
        findings.tally.leave_out("Headings and sums of groups", numbers)
        findings.forget(numbers)
        is_data = is_data.copy()
        is_data[places[is_label]] = False
    return table, is_data


class _Rows:
    """The rows with data. `keys` are the headers of the retailer, the SKU and the date."""

    def __init__(
        self, table: Mapping[str, Field], mapping: Mapping[str, str], keys: list[str], kind: Kind
    ) -> None:
        self.table, self.mapping, self.keys, self.kind = table, mapping, keys, kind
        self.filled = cache(lambda header: is_filled(table[header].cells))

    @property
    def _none(self) -> Mask:
        return np.zeros_like(self.filled(self.keys[0]))

    def sums(self, decimal: str | None) -> Mask:
        """Mark the rows that lack a key, and whose figure is the sum of the lines next to them."""
        columns = figure_columns(self.table, self.mapping)
        if not columns:
            return self._none
        figures = np.nansum([likeliest_numbers(one.cells, decimal) for one in columns], axis=0)
        found = (_sums(figures, self.filled(key)) for key in self.keys)
        return max(found, key=np.count_nonzero)

    def headings(self) -> Mask:
        """Mark the rows without a figure or SKU that only say what the lines under them share."""
        targets = ("sku",) if self.kind is PROMOTIONS else ("units", "baseline", WEEKS_ACROSS)
        contents = [self.filled(name) for name in self.table if self.mapping[name] in targets]
        if not contents or KEY_FIGURE in self.mapping.values():
            return self._none
        is_line = np.any(contents, axis=0)
        if is_line.all():
            return self._none
        keys = np.array([self.filled(key) for key in self.keys])
        is_alone = np.sum([self.filled(name) for name in self.table], axis=0) == 1
        for key in (key for key in self.keys if self.mapping[key] in _DATES):
            is_alone &= ~self.table[key].cells.where(looks_like_week)
        has_own_key = (keys & ~keys[:, is_line].any(axis=1, keepdims=True)).any(axis=0)
        has_line_below = np.logical_or.accumulate(is_line[::-1])[::-1]
        return np.asarray(~is_line & ~keys.all(axis=0) & (is_alone | has_own_key) & has_line_below)

    def labels_given_once(self, is_label: Mask) -> dict[str, Mask]:
        """Return the columns to be filled down, each with a mask of the rows that give a value."""
        lacking = [name for name in self.keys if not self.filled(name)[~is_label].all()]
        givers = {name: self.filled(name) for name in lacking if self._is_outline(name, is_label)}
        columns = {self.mapping[name]: name for name in self.table}
        retailer, warehouse = columns.get(RETAILER.name), columns.get(SHIP_TO.name)
        if warehouse and retailer in givers:
            # A blank warehouse is the one above only if no retailer is named without one.
            has_warehouse = self.filled(warehouse)
            if not (has_warehouse.all() or (givers[retailer] & ~is_label & ~has_warehouse).any()):
                givers[warehouse] = has_warehouse
        for key in (name for name in lacking if self.mapping[name] != "sku"):
            if self._is_head_of_order(key):
                heads = self.filled(key)
                givers |= {
                    name: heads
                    for name in self.table
                    if self.mapping[name] not in (*_OF_ONE_LINE, WEEKS_ACROSS)
                    and self.filled(name).any()
                    and not (self.filled(name) & ~heads).any()
                }
        return givers

    def _is_outline(self, key: str, is_label: Mask) -> bool:
        """Whether a column names each retailer or SKU once, above rows that leave it blank."""
        targets, target = self.mapping.values(), self.mapping[key]
        is_grid = WEEKS_ACROSS in targets and self.kind is PROMOTIONS
        if KEY_FIGURE in targets or (is_grid and target == "retailer"):
            return True  # Planning systems always write them so.
        filled, codes = self.filled(key), self.table[key].cells.codes
        if self.kind is PROMOTIONS and target == "sku":
            return False
        if not filled[~is_label].any():
            return bool(filled.any())
        is_repeated = (filled[1:] & (codes[1:] == codes[:-1])).any()
        return bool(
            filled[np.argmax(filled | ~is_label)] and filled.mean() <= 0.5 and not is_repeated
        )

    def _is_head_of_order(self, key: str) -> bool:
        """Whether a column is filled on just the first line of each order or promotion."""
        heads = self.filled(key)
        if not heads[0]:
            return False
        numbers = (
            name
            for name in self.table
            if self.mapping[name] == "promo_id"
            or (self.mapping[name] == IGNORE and clues.says(name, clues.DOCUMENT))
        )
        for name in numbers:
            filled, codes = self.filled(name), self.table[name].cells.codes
            is_new = filled & np.append(True, codes[1:] != codes[:-1])
            if (is_new == heads).all() and len(set(codes[heads])) > 1:
                return True
        # Without a number, the retailer and the date must both be left out, and more than once.
        shared = [name for name in self.keys if (self.filled(name) == heads).all()]
        groups = np.count_nonzero(heads[:-1] & ~heads[1:])
        labels = [name for name in self.keys if self.mapping[name] != "sku"]
        return groups >= _FEWEST_GROUPS and len(labels) > 1 and shared == labels


def _sums(figures: NDArray[np.float64], is_line: Mask) -> Mask:
    """Mark the rows that are no lines, and that hold the sum of all lines up to another such."""
    running = np.cumsum(np.where(is_line, figures, 0))
    others = np.flatnonzero(~is_line & (figures != 0))
    found = np.zeros(len(figures), bool)
    if not len(others):
        return found
    edges = np.unique([0, *running[~is_line], running[-1]])
    slack = _ROUNDING * np.abs(figures[others])
    for side in (1, -1):
        wanted = running[others] + side * figures[others]
        nearest = edges[np.searchsorted(edges, wanted - slack).clip(max=len(edges) - 1)]
        found[others] |= np.abs(nearest - wanted) <= slack
    # A row that merely equals the line next to it shows nothing.
    beside = np.pad(np.where(is_line, figures, np.nan), 1, constant_values=np.nan)
    is_of_several = found & (figures != beside[:-2]) & (figures != beside[2:])
    is_evident = is_of_several.any() and found.sum() >= _MOSTLY * len(others)
    return found if is_evident else np.zeros(len(figures), bool)


def _without_count(cell: Cell) -> Cell:
    return _COUNT_OF_LINES.sub("", cell) if isinstance(cell, str) else cell
