"""The planning data as arrays: the history as series by weeks, and the plan beside it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from promotool.domain.arrays import (
    Flags,
    Floats,
    Ints,
    SparseTable,
    Texts,
    filled,
    find,
    owners_and_weeks,
    ratio,
    table_rows,
    week_keys,
)
from promotool.domain.planning import EVERY, SERIES, PlanningData
from promotool.domain.progress import SILENT, Progress
from promotool.domain.weeks import YEAR, first_days

from .catalogue import Catalogue
from .held_articles import HeldArticles
from .matrices import as_matrix, history_weeks, series_of_rows
from .plans import succession
from .plans.adjustments import Adjustments
from .plans.listings import Listings, days_between, unlisted_weeks
from .plans.promotion_weeks import Lines, PromotionWeeks, part_of_week
from .reporting import Reported, Rows, skus_with_rows
from .units import retailers_in_cases

LEAST_ADJUSTED = 0.05
"""A week that adjustments cut to this part of its baseline says nothing of that baseline."""
_OWN_LABELS = ("retailer", "sku", "reference_sku")
"""A successor keeps these labels, and takes the others from its predecessor."""


@dataclass(frozen=True)
class SeriesGrid:
    """The series, which are SKUs at retailers, with their weekly volumes and their plans."""

    data: PlanningData
    catalogue: Catalogue
    plan: PromotionWeeks
    items: Ints
    """The catalogue's item for each series."""
    weeks: range
    """The weeks that the columns of the matrices stand for. There is at least one."""
    sales_rows: Rows
    price: Floats
    shipment_rows: Rows
    erp_baseline: SparseTable
    """The imported baselines, by `week_keys` of series and week."""
    listings: Listings
    retailers_in_cases: frozenset[str]

    @classmethod
    def of(cls, data: PlanningData, progress: Progress = SILENT) -> Self:
        catalogue = Catalogue.of(data)
        items = catalogue.items(data.series["retailer"].tolist(), data.series["sku"].tolist())
        weeks = history_weeks(data)
        selling = series_of_rows(data.sales, catalogue, items, progress.part(0, 0.5))
        shipping = series_of_rows(data.shipments, catalogue, items, progress.part(0.5, 1))

        def matrix(table: pd.DataFrame, series: Ints, name: str) -> Floats:
            progress(1.0)
            return as_matrix(table, name, series, len(items), weeks)

        retailer, counted = (
            catalogue.retailer_of(items),
            skus_with_rows(data.coverage, catalogue.retailers, weeks),
        )
        baseline = data.shipments["baseline"].to_numpy()
        given = ~np.isnan(baseline) & (shipping >= 0)
        keys = week_keys(shipping[given], data.shipments["week"].to_numpy()[given])
        sales = Rows.of(matrix(data.sales, selling, "units"), retailer, counted["sales"])
        shipments = Rows.of(
            matrix(data.shipments, shipping, "units"), retailer, counted["shipments"]
        )

        def first_day(item: int) -> float:
            """Return the day of its first sale, or else its first order, or else today."""
            columns = (np.nonzero(kind.units[items == item] > 0)[1] for kind in (sales, shipments))
            column = next((found[0] for found in columns if len(found)), len(weeks))
            return float(first_days(np.array(weeks.start + column)))

        listings = Listings.of(data.listings, catalogue, first_day)
        today = int(first_days(np.array(weeks.stop)))
        lines = succession.with_inherited_lines(data.lines, listings, today)
        return cls(
            data,
            catalogue,
            PromotionWeeks.of(Lines.of(lines, listings), listings, weeks.stop),
            items,
            weeks,
            sales,
            matrix(data.sales, selling, "price"),
            shipments,
            SparseTable.of(keys, baseline[given], np.maximum),
            listings,
            _retailers_in_cases(data, catalogue, items, sales.units, shipments.units),
        )

    def before(self, week: int) -> Self:
        """Return what was known on that Monday: the plans, but no later volume.

        Nor does it hold an announced order, since those of earlier weeks have become actuals. Nor a
        listing or an adjustment that began later, since those are often entered with hindsight.
        """
        if week >= self.weeks.stop:
            return self
        known, day, data = week - self.weeks.start, int(first_days(np.array(week))), self.data
        listings, plan = self.listings.before(day), self.plan
        if self.listings.given:
            plan = PromotionWeeks.of(Lines.of(plan.lines.table, listings), listings, week)
        begun = data.adjustments[data.adjustments["start"].to_numpy() < day]
        return replace(
            self,
            data=replace(data, preloads=data.preloads[:0], adjustments=begun),
            plan=plan,
            listings=listings,
            weeks=self.weeks[:known],
            sales_rows=self.sales_rows.before(known),
            price=self.price[:, :known],
            shipment_rows=self.shipment_rows.before(known),
        )

    def only(self, series: Ints) -> Self:
        """Return the history of these series alone, which are in ascending order."""
        if len(series) == len(self.items):
            return self
        owner, week = owners_and_weeks(self.erp_baseline.keys)
        owner = find(owner, series)
        kept = owner >= 0
        return replace(
            self,
            items=self.items[series],
            sales_rows=replace(self.sales_rows, units=self.sales_rows.units[series]),
            price=self.price[series],
            shipment_rows=replace(self.shipment_rows, units=self.shipment_rows.units[series]),
            erp_baseline=SparseTable(week_keys(owner, week)[kept], self.erp_baseline.values[kept]),
        )

    @cached_property
    def sales(self) -> Reported:
        return Reported.of(self.sales_rows, self.retailer, are_orders=False)

    @cached_property
    def shipments(self) -> Reported:
        return Reported.of(self.shipment_rows, self.retailer, are_orders=True)

    @cached_property
    def sold(self) -> Floats:
        """The sales that may be learnt from, with those that a successor takes over."""
        return self.learnable(self._with_inherited[0])

    @cached_property
    def shipped(self) -> Floats:
        """The shipments that may be learnt from, with those that a successor takes over."""
        return self.learnable(self._with_inherited[1])

    def learnable(self, volumes: Floats) -> Floats:
        """Return the volumes without the excluded weeks. With none, it is the same matrix."""
        return np.where(self.excluded, np.nan, volumes) if self.excluded.any() else volumes

    @cached_property
    def excluded(self) -> Flags:
        """The weeks that the planner ruled out, and those outside a listing."""
        excluded = self._ruled_out.copy()
        for link in self.successions:
            excluded[link.new, : max(link.column, 0)] |= excluded[link.old, : max(link.column, 0)]
            excluded[link.new] |= link.awaited(self.sales.units, self.shipments.units)
        if self.listings.given:
            excluded |= unlisted_weeks(
                *self._with_inherited, self.weeks, self.listed_from, self.listed_to
            )
        return excluded

    @cached_property
    def _ruled_out(self) -> Flags:
        excluded, table = np.zeros(self.price.shape, bool), self.data.exclusions
        for retailer, sku, first, last in table_rows(table, *SERIES, "first_week", "last_week"):
            start, stop = (max(week - self.weeks.start, 0) for week in (first, last + 1))
            excluded[self.matching(retailer, sku), start:stop] = True
        if len(rows := np.unique(self.adjustments.series)):
            factor, _ = self.adjustments.at(rows[:, None], np.asarray(self.weeks))
            excluded[rows] |= factor <= LEAST_ADJUSTED
        return excluded

    @cached_property
    def _with_inherited(self) -> tuple[Floats, Floats]:
        if not self.successions:
            return self.sales.units, self.shipments.units
        sold, shipped = (
            np.where(self._ruled_out, np.nan, kind.units) for kind in (self.sales, self.shipments)
        )
        return succession.with_inherited_volumes(
            self.successions, sold, shipped, self.was_promoted > 0, self.in_cases
        )

    @cached_property
    def successions(self) -> list[succession.Succession]:
        return succession.successions(self.listings, self.items, self.weeks)

    @cached_property
    def adjustments(self) -> Adjustments:
        table = self.data.adjustments
        return Adjustments.of(table, self.listings, self.items, self.successions, self.weeks)

    @cached_property
    def listed_from(self) -> Floats:
        """Each series' first day on sale; infinite if none was given, as is `listed_to`."""
        return self.listings.start(self.items)

    @cached_property
    def listed_to(self) -> Floats:
        return self.listings.end(self.items)

    def on_sale(self, series: Ints, week: Ints) -> Floats:
        """Return the part of each week that is within the listing, or within an earlier life."""
        if not self.listings.given:
            return np.ones(np.broadcast_shapes(series.shape, week.shape))
        start = np.where(week <= self._last_week_of_old[series], -np.inf, self.listed_from[series])
        return part_of_week(days_between(start, self.listed_to[series], week))

    @cached_property
    def _last_week_of_old(self) -> Ints:
        """Each series' last week with a sale of its own before its listing began."""
        week = np.asarray(self.weeks)
        earlier = (self.sales.units > 0) & (first_days(week) + 6 < self.listed_from[:, None])
        return np.asarray((earlier * week).max(axis=1))

    def matching(self, retailer: str, sku: str) -> Flags:
        """Mark the series of a retailer and SKU, either of which may be `EVERY`."""
        retailers, skus = self.catalogue.retailers, self.catalogue.skus
        here = (retailer == EVERY) | (self.retailer == retailers.get(retailer, -1))
        return np.asarray(here & ((sku == EVERY) | (self.items % len(skus) == skus.get(sku, -1))))

    @cached_property
    def retailer(self) -> Ints:
        """The number of each series' retailer."""
        return self.catalogue.retailer_of(self.items)

    @cached_property
    def in_cases(self) -> Flags:
        """Whether each series' shipments are held in cases."""
        return np.isin(self.label("retailer"), np.array(list(self.retailers_in_cases), object))

    @cached_property
    def case_pack(self) -> Floats:
        """Each series' case pack. One that has none gets the catalogue's usual one."""
        return filled(self.catalogue.case_packs(self.items), self.catalogue.usual_case_pack)

    def label(self, name: str) -> Texts:
        """Return each series' `retailer`, `sku` or product attribute.

        A successor has its predecessor's attributes, by which the models know it, unless it has a
        loading group of its own.
        """
        if name not in self._labels:
            labels = self.catalogue.label(name, self.items)
            for link in self.successions if name not in _OWN_LABELS else ():
                if labels[link.old] and not (name == "loading_group" and labels[link.new]):
                    labels[link.new] = labels[link.old]
            self._labels[name] = labels
        return self._labels[name]

    def model_label(self, name: str) -> Texts:
        """Return the labels as `label` does, but with the first code of a chain as the `sku`."""
        labels = self.label(name)
        if name == "sku" and self.successions:
            labels = labels.copy()
            for link in self.successions:
                labels[link.new] = labels[link.old]
        return labels

    def season_label(self, name: str) -> Texts:
        """Return the labels as `model_label` does, but a launch's reference SKU's for a year."""
        labels = self.model_label(name)
        is_young = self.listed_from > first_days(np.array(self.weeks.stop - YEAR))
        is_young[[link.new for link in self.successions]] = False
        return np.where(is_young & (self.reference >= 0), labels[self.reference], labels)

    @cached_property
    def _labels(self) -> dict[str, Texts]:
        return {}

    def series_of(self, items: Ints) -> Ints:
        return find(items, self.items)

    def series_in(self, table: pd.DataFrame) -> Ints:
        """Return the series that each row of a table names by its retailer and SKU, or -1."""
        return self.series_of(self.catalogue.items(*(table[name].tolist() for name in SERIES)))

    @property
    def all_series(self) -> Ints:
        """The numbers of all series as a column, which broadcasts against a row of weeks."""
        return np.arange(len(self.items))[:, None]

    @cached_property
    def counted_rows(self) -> Ints:
        """The plan's rows that count and that belong to one of the series."""
        return np.flatnonzero(self.plan.counts & (self.planned_series >= 0))

    @cached_property
    def was_promoted(self) -> Floats:
        """The part of each week of history that was in a promotion that counts."""
        return self.promoted(self.weeks)

    @cached_property
    def planned_series(self) -> Ints:
        """The series of each promotion week; -1 for a rival's, which is not forecast."""
        return self.series_of(self.plan.lines.item)[self.plan.line]

    @cached_property
    def reference(self) -> Ints:
        """The series of each series' reference SKU, or -1."""
        items = self.catalogue.items(self.label("retailer"), self.label("reference_sku"))
        return self.series_of(items)

    @cached_property
    def per_reference(self) -> Floats:
        """The units of each series that hold as many articles as one unit of its reference SKU."""
        sizes = self.catalogue.sizes(self.items)
        return np.asarray(sizes[self.reference] / sizes)

    @cached_property
    def held(self) -> HeldArticles:
        return HeldArticles.of(self.catalogue, self.items)

    @cached_property
    def has_outside_reference(self) -> Flags:
        """The series that have a reference SKU, other than an article that they hold."""
        held, found = self.held, self.reference >= 0
        found[held.pack[held.article == self.reference[held.pack]]] = False
        return found

    def promoted(self, weeks: range, *, inherited: bool = True) -> Floats:
        """Return the part of each of these weeks that is in a promotion that counts."""
        rows = self.counted_rows
        rows = rows if inherited else rows[~self.plan.inherited[rows]]
        column = self.plan.weeks[rows] - weeks.start
        row, half = np.nonzero((column >= 0) & (column < len(weeks)))
        days = np.zeros((len(self.items), len(weeks)), np.int64)
        cells = self.planned_series[rows[row]], column[row, half]
        np.bitwise_or.at(days, cells, self.plan.days[rows[row], half])
        return part_of_week(days)

    def promotion_starts(self, weeks: range) -> Floats:
        """Return the part of seven days that the promotion week starting in each week lasts."""
        plan, rows = self.plan, self.counted_rows
        rows = rows[(plan.week[rows] >= weeks.start) & (plan.week[rows] < weeks.stop)]
        starts = np.zeros((len(self.items), len(weeks)))
        cells = self.planned_series[rows], plan.week[rows] - weeks.start
        np.add.at(starts, cells, plan.own_days[rows])
        return starts

    def actual(self, volumes: Floats, series: Ints, week: Ints) -> Floats:
        """Return cells of a matrix of series by weeks, with NaN for a week outside the history."""
        column = week - self.weeks.start
        inside = (column >= 0) & (column < len(self.weeks))
        return np.where(inside, volumes[series, column.clip(0, len(self.weeks) - 1)], np.nan)

    def scatter(self, series: Ints, week: Ints, values: Floats) -> Floats:
        """Return a matrix of series by weeks in which the values are added up by cell."""
        series, column = np.broadcast_arrays(series, week - self.weeks.start)
        inside = (column >= 0) & (column < len(self.weeks))
        matrix = np.zeros(self.price.shape)
        np.add.at(matrix, (series[inside], column[inside]), values[inside])
        return matrix


def _retailers_in_cases(
    data: PlanningData, catalogue: Catalogue, items: Ints, sold: Floats, shipped: Floats
) -> frozenset[str]:
    """Return the whole file's answer if the data brings it, and else what these rows show."""
    if data.in_cases is not None:
        return data.in_cases
    retailer, both = catalogue.label("retailer", items), ~np.isnan(sold + shipped)
    ratios = ratio(*(np.sum(volumes, axis=1, where=both) for volumes in (shipped, sold)))
    packs = catalogue.case_packs(items)
    return retailers_in_cases(
        data.settings.shipment_unit,
        catalogue.retailers,
        lambda name: (ratios[retailer == name], packs[retailer == name]),
    )
