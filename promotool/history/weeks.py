"""One label for each week of each series, in its sales and in its shipments."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from promotool.domain.arrays import Flags, Floats, Ints
from promotool.domain.promotions import EARLIEST_ORDER, LOADING_WEEKS
from promotool.domain.weeks import QUARTER

from .launches import OWN_BASELINE_WEEKS, launch_column, leftovers, pipeline_fill
from .rhythm import Rhythm
from .running import at_columns, delayed, last_where, moving_sum, next_where
from .series import SeriesGrid

_WEEKS_WITH_ORDERS = 10
"""A SKU with orders in so many weeks of a quarter sells normally, however often it is promoted."""


class Label(IntEnum):
    """What a week was. Where several apply, the one that comes first here wins."""

    EXCLUDED = 0
    """The planner ruled it out, or it lies outside the listing."""
    UNREPORTED = 1
    """It has no figure, and the missing row does not mean zero."""
    FILL = 2
    """The first orders of a launch fill the shelves, or the retailer lives on them."""
    LEFTOVER = 3
    """An in-out article trickles out after its promotion."""
    OFF_SALE = 4
    """It lies before the first volume, or in a silence that turned out to be a stop."""
    PROMOTED = 5
    LOADING = 6
    """Its orders may be for a promotion, or held back after one. Sales have no such week."""
    NORMAL = 7


@dataclass(frozen=True)
class LabelledWeeks:
    """The sales or the shipments as series by weeks, with what each week was."""

    units: Floats
    """The volumes, with those that a successor takes over. An excluded week is NaN."""
    label: NDArray[np.int8]
    rhythm: Rhythm
    normal_weeks: NDArray[np.int16]
    """How many weeks so far had volume that no promotion explains."""
    launch: Ints
    """The column of each series' first volume, or -1 if the series is as old as the data."""

    @classmethod
    def of_sales(cls, grid: SeriesGrid) -> "LabelledWeeks":
        """Label the consumer sales."""
        units, covered, promoted = grid.sold, grid.sales.covered, grid.was_promoted > 0
        rhythm = Rhythm.of(units > 0, covered & ~grid.excluded, are_orders=False)
        is_leftover = leftovers(units, ~promoted, promoted)
        labels = {Label.LEFTOVER: is_leftover, Label.OFF_SALE: ~rhythm.on_sale(units > 0)}
        normal_weeks = np.cumsum(~promoted & ~is_leftover & (units > 0), axis=1, dtype=np.int16)
        launch = launch_column(units > 0, covered)
        return cls(units, _first_that_applies(grid, units, labels), rhythm, normal_weeks, launch)

    @classmethod
    def of_shipments(cls, grid: SeriesGrid) -> "LabelledWeeks":
        """Label the shipments."""
        units, covered, ordered = grid.shipped, grid.shipments.covered, grid.shipped > 0
        # A retailer that has stocked up for a promotion may well order nothing for a while.
        may_pause = near_promotions(grid, 0, LOADING_WEEKS)
        rhythm = Rhythm.of(ordered, covered & ~grid.excluded & ~may_pause, are_orders=True)
        is_loading = near_promotions(grid, LOADING_WEEKS, LOADING_WEEKS)
        is_loading |= _agreed_loading(grid) | _first_loading(grid, rhythm)
        is_ordinary = ~is_loading | (moving_sum(ordered, QUARTER) >= _WEEKS_WITH_ORDERS)
        is_leftover = leftovers(units, is_ordinary, grid.was_promoted > 0)
        normal_weeks = np.cumsum(is_ordinary & ~is_leftover & ordered, axis=1, dtype=np.int16)
        launch = launch_column(ordered, covered)
        first_order = np.where(normal_weeks[:, -1] > 0, _with_successors(grid, launch), -1)
        # The weeks between an in-out article's visits are zeros, and no stop.
        may_stop = normal_weeks[:, -1:] >= OWN_BASELINE_WEEKS
        labels = {
            Label.FILL: pipeline_fill(units, first_order),
            Label.LEFTOVER: is_leftover,
            Label.OFF_SALE: may_stop & ~rhythm.on_sale(ordered),
            Label.LOADING: is_loading,
        }
        return cls(units, _first_that_applies(grid, units, labels), rhythm, normal_weeks, launch)

    def labelled(self, *labels: Label) -> Flags:
        """Mark the weeks that have one of these labels."""
        return np.asarray(np.logical_or.reduce([self.label == label for label in labels]))

    def without(self, *labels: Label) -> Floats:
        """Return the volumes with NaN in the weeks that have one of these labels."""
        return np.where(self.labelled(*labels), np.nan, self.units)

    def where(self, chosen: Flags, other: "LabelledWeeks") -> "LabelledWeeks":
        """Return these weeks for the chosen series, and the other's for the rest."""
        if not chosen.any():
            return other
        rows = chosen[:, None]
        return LabelledWeeks(
            np.where(rows, self.units, other.units),
            np.where(rows, self.label, other.label),
            self.rhythm.where(chosen, other.rhythm),
            np.where(rows, self.normal_weeks, other.normal_weeks),
            np.where(chosen, self.launch, other.launch),
        )


def near_promotions(grid: SeriesGrid, before: int, after: int) -> Flags:
    """Mark the weeks from so many `before` a promotion until so many `after` it."""
    promoted = grid.promoted(range(grid.weeks.start - after, grid.weeks.stop + before)) > 0
    return moving_sum(promoted, before + after + 1)[:, before + after :] > 0


def _first_that_applies(
    grid: SeriesGrid, units: Floats, labels: dict[Label, Flags]
) -> NDArray[np.int8]:
    """Return each week's label, from those given and those that sales and shipments share."""
    shared = {
        Label.EXCLUDED: grid.excluded,
        Label.UNREPORTED: np.isnan(units),
        Label.PROMOTED: grid.was_promoted > 0,
    }
    found = np.full(units.shape, Label.NORMAL, np.int8)
    for label, applies in sorted((labels | shared).items(), reverse=True):
        found[applies] = label
    return found


def _agreed_loading(grid: SeriesGrid) -> Flags:
    """Mark the weeks between the agreed loading dates of the promotions that count."""
    plan, rows = grid.plan, grid.counted_rows
    rows = rows[plan.has_loading_dates[rows]]
    if not len(rows):
        return np.zeros(grid.price.shape, bool)
    nth, week, share = plan.agreed_loading(rows)
    return grid.scatter(grid.planned_series[rows[nth]], week, share) > 0


def _first_loading(grid: SeriesGrid, rhythm: Rhythm) -> Flags:
    """Mark orders that begin after a quarter of silence, when a promotion soon follows.

    They are for that promotion however early they come, and so do not make an in-out a launch.
    """
    column = np.arange(len(grid.weeks))
    began = last_where((grid.shipped > 0) & ~(delayed(rhythm.silence) < QUARTER))
    promoted = grid.promoted(range(grid.weeks.start, grid.weeks.stop + EARLIEST_ORDER + 1)) > 0
    promotion = at_columns(next_where(promoted)[:, : len(column)].astype(float), began)
    return np.asarray((promotion - began <= EARLIEST_ORDER) & (column < promotion))


def _with_successors(grid: SeriesGrid, launch: Ints) -> Ints:
    """Return the column of each launch's first order. A successor fills the shelves anew."""
    first = launch.copy()
    for link in grid.successions:
        ordered = (grid.shipments.units[link.new] > 0) & (grid.shipped[link.new] > 0)
        if ordered.any():
            first[link.new] = ordered.argmax()
    return first
