"""Carries the planner's DP figures and typed totals through a merge.

Each was typed for one of two series that now become one. So it is joined with the other's figure
for that week, whether that was typed too or is only forecast.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from promotool.domain.overrides import StandIn

from ..connection import Store
from ..dates import week_sql
from ..planning import overrides
from ..planning.line_plans import LinePlans
from . import catalogue
from .merges import Merge, Names

Cell = tuple[str, str, int]
"""A retailer, a SKU and a week."""


class Figure(NamedTuple):
    """The shipments of a cell, and the part of them that each promotion has."""

    units: float
    parts: Mapping[str, float]


class TypedFigures:
    """Read these before a merge whose names are those in use, and `write` them after it."""

    def __init__(self, store: Store, merge: Merge) -> None:
        self._store, self._merge = store, merge
        self._at = ("retailer", "sku").index(merge.subject)
        typed = overrides.at(store, list(catalogue.retailers(store)))
        self._totals = {
            (row.retailer, row.sku, row.week): Figure(row.units, row.promotions)
            for row in typed[typed[merge.subject].isin([merge.former, merge.kept])].itertuples()
        }
        self._stand_ins: dict[Cell, StandIn] = {
            cell: row.stand_in
            for row in typed.itertuples()
            if row.stand_in and (cell := (row.retailer, row.sku, row.week)) in self._totals
        }
        self._promoted: defaultdict[tuple[str, str], list[str]] = defaultdict(list)
        sql = f"""SELECT retailer, sku, promo_id FROM lines JOIN promotions USING (promo_id)
            WHERE {merge.subject} IN (?, ?) AND status = 'Final'"""
        for retailer, sku, promo_id in store.run(sql, (merge.former, merge.kept)):
            self._promoted[retailer, sku].append(promo_id)
        self._edits = store.run(
            f"""SELECT retailer, sku, {week_sql("start")} + "offset", promo_id, "offset", units
            FROM edits JOIN promotions USING (promo_id) WHERE {merge.subject} IN (?, ?)""",
            (merge.former, merge.kept),
        )

    def others(self) -> set[Cell]:
        """Return the other name's cells whose forecast `write` needs."""
        typed = [*self._totals, *(edit[:3] for edit in self._edits)]
        return set(map(self._other, typed)) if self._merge.add_up else set()

    def write(self, names: Names, forecast: Mapping[Cell, Figure]) -> None:
        totals: defaultdict[Cell, dict[Cell, Figure]] = defaultdict(dict)
        for cell, figure in self._totals.items():
            totals[self._present(cell)][cell] = figure
        edits: defaultdict[tuple[str, str, int], dict[Cell, Figure]] = defaultdict(dict)
        for retailer, sku, week, promo_id, offset, units in self._edits:
            key = names.present("promo_id", promo_id), names.present("sku", sku), offset
            edits[key][retailer, sku, week] = Figure(units, {})

        joined = {cell: self._joined(names, own, forecast) for cell, own in totals.items()}
        plans = LinePlans(self._store, (one for figure in joined.values() for one in figure.parts))
        for cell, figure in joined.items():
            stand_in = self._joined_stand_in(names, totals[cell])
            row = overrides.key(*cell) | overrides.row(cell, *figure, plans, stand_in)
            self._store.add(overrides.TABLE, row, replace=True)
        for key, own in edits.items():
            units, parts = self._joined(names, own, forecast)
            # An edit is the baseline and its own promotion. Any other comes on top.
            units -= sum(part for promo_id, part in parts.items() if promo_id != key[0])
            sql = 'UPDATE edits SET units = ? WHERE promo_id = ? AND sku = ? AND "offset" = ?'
            self._store.run(sql, (max(units, 0), *key))

    def _joined(
        self, names: Names, typed: Mapping[Cell, Figure], forecast: Mapping[Cell, Figure]
    ) -> Figure:
        sides = self._counted(typed)
        if self._merge.add_up:
            others = (other for other in map(self._other, typed) if other in forecast)
            sides = {other: forecast[other] for other in others} | sides
        units, parts = 0.0, defaultdict[str, float](float)
        for cell, figure in sides.items():
            factor = self._factor(names, cell)
            units += factor * figure.units
            for promo_id, part in figure.parts.items():
                parts[names.present("promo_id", promo_id)] += factor * part
        return Figure(units, parts)

    def _joined_stand_in(self, names: Names, typed: Mapping[Cell, Figure]) -> StandIn | None:
        """Add up the stand-ins. The promotions of a side that has none do not use them up."""
        found = {c: self._stand_ins[c] for c in self._counted(typed) if c in self._stand_ins}
        if not found:
            return None
        without = {*typed, *map(self._other, typed)} - set(found)
        beside = [promo_id for cell in without for promo_id in self._promoted[cell[:2]]]
        beside += [promo_id for one in found.values() for promo_id in one.beside]
        return StandIn(
            sum(self._factor(names, cell) * one.units for cell, one in found.items()),
            tuple(sorted({names.present("promo_id", promo_id) for promo_id in beside})),
        )

    def _counted(self, typed: Mapping[Cell, Figure]) -> dict[Cell, Figure]:
        """Return the figures that count: all if they are added up, and else the kept name's."""
        kept = {cell: one for cell, one in typed.items() if cell[self._at] == self._merge.kept}
        return kept if kept and not self._merge.add_up else dict(typed)

    def _factor(self, names: Names, cell: Cell) -> float:
        """Return what converts a cell's shipments to the unit of the name that is kept."""
        is_former = cell[self._at] == self._merge.former
        return names.shipment_factor(self._merge, cell[0], cell[1]) if is_former else 1.0

    def _other(self, cell: Cell) -> Cell:
        merge = self._merge
        return self._named(cell, merge.kept if cell[self._at] == merge.former else merge.former)

    def _present(self, cell: Cell) -> Cell:
        return self._named(cell, self._merge.kept)

    def _named(self, cell: Cell, name: str) -> Cell:
        return (cell[0], name, cell[2]) if self._at else (name, cell[1], cell[2])
