"""The chart of the selected row, and the promotions behind the selected weeks."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from PySide6.QtWidgets import QLabel

from promotool.demand_plan.grouping import Selection, in_row
from promotool.demand_plan.measures import benchmarks, stacked
from promotool.domain.arrays import Floats
from promotool.workspace.demand_plan import reading
from promotool.workspace.listings_and_adjustments.marks import Mark

from ... import formats, theme
from ...charts.weeks import Band, WeekChart
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from ...jobs.runner import LatestJob
from ...tables.columns import TableColumn, figures
from ...tables.table import Table
from .rows import PlanRows

_MOST_PROMOTIONS = 100
"""Only this many promotions are listed, so that selecting a large total stays quick."""
_RANGED_AT_ONCE = 100_000
"""The range of more series-weeks than this is worked out in the background."""


class Details:
    """The chart and the list are redrawn only if their contents change."""

    def __init__(
        self, document: OpenDocument, chart: WeekChart, table: Table, summary: QLabel
    ) -> None:
        self._document, self._chart, self._table = document, chart, table
        self._summary = summary
        self._ranging = LatestJob(document.jobs)
        self._promo_ids: list[str] = []
        self._listed: tuple[object, ...] = ()
        self._drawn: tuple[object, ...] = ()
        table.opened.connect(lambda row: document.go(Place("promotion", self._promo_ids[row])))

    def show(
        self,
        rows: PlanRows,
        group: Selection,
        shares: Floats,
        marks_of: Callable[[Selection], Sequence[Mark]],
    ) -> None:
        """Show a group's chart and promotions. `shares` is the selected fraction of each week."""
        selection = rows.plan, rows.conversion, group, shares.tolist()
        if selection != self._listed:
            self._listed = selection
            self._list_promotions(rows, group, shares)
        dp = rows.plan.weekly(group, "latest", rows.conversion)
        if (
            drawn := (*selection, dp.tobytes(), rows.plan.targets, theme.colour("text"))
        ) != self._drawn:
            self._drawn = drawn
            self._draw(rows, group, shares)
            self._chart.mark(marks_of(group))

    def sum_up(self, rows: PlanRows, group: Selection, shares: Floats) -> None:
        """Say what the selection comes to, with its range."""
        plan, conversion = rows.plan, in_row(group, rows.conversion)
        latest = plan.weekly(group, "latest", conversion)
        decimals = conversion.decimals(latest)
        total = formats.number(float(latest @ shares), decimals)
        ranges = self._document.workspace.forecaster.model.ranges.totals
        said = f"{total} {conversion.noun} selected" if total else ""

        def say(ends: tuple[float, float] | None) -> None:
            likely = "–".join(formats.number(end, decimals) for end in ends or ())
            self._summary.setText(f"{said} (80%: {likely})" if said and likely else said)

        self._ranging.abandon()
        find_range = partial(plan.range_of, group, shares, conversion, ranges)
        if len(plan.grouping.members(group)) * np.count_nonzero(shares) <= _RANGED_AT_ONCE:
            say(find_range())
        else:
            say(None)
            self._ranging.start(find_range, say)

    def _draw(self, rows: PlanRows, group: Selection, shares: Floats) -> None:
        plan, conversion = rows.plan, in_row(group, rows.conversion)
        lines = benchmarks(plan, group, conversion)
        first, last = (plan.weeks[column] for column in np.flatnonzero(shares)[[0, -1]])
        bands = [Band(first, last, "Selected")]
        title = plan.grouping.full_title(group)
        self._chart.draw(title, plan.weeks, lines, bands, stack=stacked(plan, group, conversion))

    def _list_promotions(self, rows: PlanRows, group: Selection, shares: Floats) -> None:
        conversion = in_row(group, rows.conversion)
        volumes = rows.plan.promotions_behind(group, shares, conversion)[:_MOST_PROMOTIONS]
        found = reading.promotions(self._document.workspace, volumes.index.tolist())
        ids, retailers = found["promo_id"], found["retailer"]
        self._promo_ids = ids.tolist()
        columns = [
            TableColumn("Promotion", ids, width=64),
            TableColumn("Retailer", retailers, width=66),
            TableColumn("Week", found["week"], formats.short_week, 44),
            TableColumn("Description", found["description"]),
            figures("Adds", volumes.loc[self._promo_ids], formats.signed, 60),
        ]
        lacking = rows.conversion.lacking(rows.plan.left_out(group, rows.conversion))
        empty = f"Not counted: {lacking}." if lacking else "No promotion moves these weeks."
        self._table.fill(columns, keys=ids, empty=empty)
