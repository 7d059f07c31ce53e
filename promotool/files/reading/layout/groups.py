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
_FEWEST_HEAD_COLUMNS = 3
"""If each line has its keys, it takes this many columns on first lines alone to show a head."""
_COUNT_OF_LINES = re.compile(r" \((\d+)\)$")


def ungrouped(
    whole: Mapping[str, Field],
    is_data: Mask,
    mapping: Mapping[str, str],
    kind: Kind,
    options: ReadOptions,
) -> tuple[dict[str, Field], Mask]:
    """Give each line the labels of its group. Returns the columns, and a mask of the lines."""
    keys = [name for name in whole if mapping[name] in (*SERIES, *_DATES)]
    if not (keys and is_data.any() and (WEEK in kind.columns or kind is PROMOTIONS)):
        return dict(whole), is_data
    has_blanks = any((is_data & ~is_filled(whole[name].cells)).any() for name in keys)
    if not (has_blanks or _order_numbers(whole, mapping)):
        return dict(whole), is_data
    data = whole if is_data.all() else {name: one.take(is_data) for name, one in whole.items()}
    rows = _Rows(data, mapping, keys, kind)
    is_label = rows.sums(options.decimal) | rows.headings() if has_blanks else rows.none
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
    def none(self) -> Mask:
        return np.zeros_like(self.filled(self.keys[0]))

    def sums(self, decimal: str | None) -> Mask:
        """Mark the rows that lack a key, and add up or count the lines next to them."""
        first = next(iter(self.table.values())).cells
        counts = np.array([_count_in(cell) for cell in first.values])[first.codes]
        lines = [self.filled(key) for key in self.keys if not self.filled(key).all()]
        found = [_sums(np.where(is_line, 1, counts), is_line) for is_line in lines]
        if lines and (columns := figure_columns(self.table, self.mapping)):
            numbers = np.array([likeliest_numbers(one.cells, decimal) for one in columns])
            figures = np.where(np.isnan(numbers).all(axis=0), np.nan, np.nansum(numbers, axis=0))
            found += (_sums(figures, is_line) for is_line in lines)
        return max(found, key=np.count_nonzero, default=self.none)

    def headings(self) -> Mask:
        """Mark the rows without a figure or SKU that only say what the lines under them share."""
        targets = ("sku",) if self.kind is PROMOTIONS else ("units", "baseline", WEEKS_ACROSS)
        contents = [self.filled(name) for name in self.table if self.mapping[name] in targets]
        if not contents or KEY_FIGURE in self.mapping.values():
            return self.none
        is_line = np.any(contents, axis=0)
        if is_line.all():
            return self.none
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
        if (heads := self._heads_of_orders()) is not None:
            givers |= dict.fromkeys(self._filled_only_in(heads), heads)
        return givers

    def _filled_only_in(self, heads: Mask) -> list[str]:
        return [
            name
            for name in self.table
            if self.mapping[name] not in (*_OF_ONE_LINE, WEEKS_ACROSS)
            and self.filled(name).any()
            and not (self.filled(name) & ~heads).any()
        ]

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

    def _heads_of_orders(self) -> Mask | None:
        """Mark each order's or promotion's first line, if only that has what they all share."""
        labels = [name for name in self.keys if self.mapping[name] != "sku"]
        for name in _order_numbers(self.table, self.mapping):
            codes = self.table[name].cells.codes
            heads: Mask = self.filled(name) & np.append(True, codes[1:] != codes[:-1])
            if heads[0] and 1 < heads.sum() < len(heads):
                shared = [n for n in self._filled_only_in(heads) if self.filled(n)[heads].all()]
                if {*shared} & {*labels} or len(shared) >= _FEWEST_HEAD_COLUMNS:
                    return heads
        # Without a number, the retailer and the date must both be left out, and more than once.
        if len(labels) < 2:
            return None
        heads = self.filled(labels[0])
        shared = [name for name in self.keys if (self.filled(name) == heads).all()]
        groups = np.count_nonzero(heads[:-1] & ~heads[1:])
        return heads if heads[0] and groups >= _FEWEST_GROUPS and shared == labels else None


def _order_numbers(table: Mapping[str, Field], mapping: Mapping[str, str]) -> list[str]:
    """Return the headers of the columns that may number the orders or promotions."""
    return [
        name
        for name, field in table.items()
        if mapping[name] == "promo_id"
        or (mapping[name] == IGNORE and clues.says(name, clues.DOCUMENT))
        or (mapping[name] == IGNORE and re.fullmatch(r"#\w+", str(field.cells[0])))
    ]


def _sums(figures: NDArray[np.float64], is_line: Mask) -> Mask:
    """Mark the rows that are no lines, if nearly all hold the sum of the lines above or below."""
    claimed = np.count_nonzero(~is_line & ~np.isnan(figures))
    below = _sums_of_lines_below(figures, is_line)
    above = _sums_of_lines_below(figures[::-1], is_line[::-1])[::-1]
    found = max(below, above, key=np.count_nonzero)
    # A grand total may stand at the other end than the sums of the groups.
    total = np.nansum(figures[is_line])
    found |= ~is_line & found.any() & np.isclose(figures, total, _ROUNDING)
    return found if found.sum() >= _MOSTLY * claimed else np.zeros_like(found)


def _sums_of_lines_below(figures: NDArray[np.float64], is_line: Mask) -> Mask:
    """Mark the rows that add up the lines right under them, or several such groups.

    Rows that merely equal one line show nothing, so some group must have more.
    """
    others = np.flatnonzero(~is_line)
    running = np.append(0, np.cumsum(np.where(is_line, np.nan_to_num(figures), 0)))
    ends = np.append(others[1:], len(figures))[: len(others)]
    wanted, lengths = running[others] + figures[others], ends - others - 1
    slack = _ROUNDING * np.abs(figures[others]) + 1e-6
    is_inner = (lengths > 0) & (np.abs(running[ends] - wanted) <= slack)
    found = np.zeros(len(figures), bool)
    if (lengths[is_inner] > 1).any():
        edges = np.sort(running[ends])
        nearest = edges[np.searchsorted(edges, wanted - slack).clip(max=len(edges) - 1)]
        found[others] = is_inner | ((lengths == 0) & (np.abs(nearest - wanted) <= slack))
    return found


def _count_in(cell: Cell) -> float:
    match = _COUNT_OF_LINES.search(str(cell))
    return float(match[1]) if match else np.nan


def _without_count(cell: Cell) -> Cell:
    return _COUNT_OF_LINES.sub("", cell) if isinstance(cell, str) else cell
