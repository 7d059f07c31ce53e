"""The forecast: baselines first, then what promotions do to them, and then the weekly orders."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from promotool.domain.arrays import Flags, Floats, frame
from promotool.domain.planning import PlanningData
from promotool.domain.progress import SILENT, Progress
from promotool.domain.weeks import QUARTER
from promotool.history import History

from .baseline.baselines import Baselines
from .lift import uplift
from .lift.cannibalization import Cannibalization
from .lift.explanation import explain
from .model import Model
from .results.forecast import Forecast
from .results.line_totals import line_effects, line_totals
from .results.series_table import series_table
from .results.weekly_volumes import weekly_volumes
from .shipments.gaps import WEEKS_BACK
from .shipments.orders import NOISE
from .shipments.schedule import Schedule, ShipmentModel

_REACH = 3 * QUARTER
"""Promotions further than this from a week cannot change it, not even through their neighbours."""
_ROWS_AT_ONCE = 20_000
"""Promotion weeks are valued in parts of this size, which bounds the memory of their features."""


def forecast(
    model: Model, data: PlanningData, weeks: range, progress: Progress = SILENT
) -> Forecast:
    """Forecast `data.series` in these weeks, past or future, with each promotion's part."""
    applied = AppliedModel.of(
        model, History.of(data, progress.part(0, 0.2)), progress.part(0.2, 0.7)
    )
    return applied.forecast(weeks, progress.part(0.7, 1))


@dataclass(frozen=True)
class AppliedModel:
    """A model applied to a history. It works out the baselines once, for many questions."""

    model: Model
    baselines: Baselines
    cannibalization: Cannibalization

    @classmethod
    def of(cls, model: Model, history: History, progress: Progress = SILENT) -> "AppliedModel":
        cannibalization = Cannibalization.of(history, model.pairs)
        demand = model.baseline_rule.demand(history, model.profiles)
        progress(0.4)
        disturbed = model.disturbance(cannibalization)
        baselines = Baselines.of(model.baseline_rule, demand, disturbed)
        return cls(model, baselines, cannibalization.with_displays())

    @property
    def history(self) -> History:
        return self.baselines.history

    def forecast(
        self, weeks: range, progress: Progress = SILENT, edits: pd.DataFrame | None = None
    ) -> Forecast:
        """Forecast every series in these weeks.

        `edits` take the place of those in the data, on which no baseline rests.
        """
        model, baselines, history = self.model, self.baselines, self.history
        edits = history.data.edits if edits is None else edits
        lift, near = model.lift_model, _near(history, weeks)
        rows = np.flatnonzero(near & (history.planned_series >= 0))
        sisters = model.sisters_in(history)
        promoted, warnings = uplift.of_promoted(
            lift, baselines, self.cannibalization, sisters, rows
        )
        progress(0.4)
        uplifts = promoted + uplift.of_victims(baselines, self.cannibalization, near, edits)
        shipping = ShipmentModel(model.profiles, model.gap_response, model.direct, lift)
        schedule = Schedule.of(shipping, uplifts, baselines, edits)
        progress(0.7)

        windows = schedule.windows
        last = windows.last.copy()
        moved = np.abs(schedule.shipment) > NOISE
        np.maximum.at(last, windows.line[moved], windows.weeks[moved])
        shown = (windows.first < weeks.stop) & (last >= weeks.start)
        cells = np.flatnonzero(shown[windows.line] & (windows.weeks <= last[windows.line]))
        return Forecast(
            weeks,
            series_table(baselines, schedule),
            weekly_volumes(baselines, schedule, model.ranges, weeks),
            line_totals(baselines, schedule, model.ranges, warnings, last, shown),
            line_effects(history, schedule, cells),
            partial(explain, lift, baselines, self.cannibalization, edits),
            schedule.stray_orders,
        )

    def consumer_baseline(self, weeks: range) -> Floats:
        """Return the consumer baseline as series by these weeks."""
        return self.baselines.consumer(self.history.all_series, np.asarray(weeks))

    def pairs(self) -> pd.DataFrame:
        """Return the cannibalization that applies: sku, victim, and the `together` factor."""
        applied = self.cannibalization
        return frame(
            {
                "sku": self.history.catalogue.label("sku", applied.source),
                "victim": self.history.label("sku")[applied.victim],
                "together": applied.pairs.together[applied.pair],
            }
        )

    def shop_floor(self, lines: range, progress: Progress = SILENT) -> pd.DataFrame:
        """Return the consumer volumes of these rows of `data.lines`, without working out orders.

        It has a row for each line and for each SKU that the line cannibalizes: line, sku, promoted,
        consumer_baseline, consumer, dip, sisters, net_under and net_over, as in `Forecast.lines`.
        """
        plan, parts = self.history.plan, (self.baselines, self.cannibalization)
        wanted = (plan.line >= lines.start) & (plan.line < lines.stop)
        rows, uplifts = (
            np.flatnonzero(wanted),
            uplift.of_victims(*parts, wanted, self.history.data.edits),
        )
        sisters = self.model.sisters_in(self.history)
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            progress(start / len(rows))
            some = rows[start : start + _ROWS_AT_ONCE]
            uplifts += uplift.of_promoted(self.model.lift_model, *parts, sisters, some)[0]
        keys = {
            "line": plan.line[uplifts.row],
            "sku": self.history.label("sku")[uplifts.series],
            "promoted": uplifts.promoted,
        }
        volumes = {"consumer_baseline": uplifts.baseline, "consumer": uplifts.volume}
        weekly = frame({**keys, **volumes, **uplifts.net_columns()})
        return weekly.groupby(list(keys), as_index=False).sum().astype({"sku": object})


def _near(history: History, weeks: range) -> Flags:
    """Mark the plan's rows that matter to these weeks, a whole promotion at a time."""
    plan, now = history.plan, history.weeks.stop
    is_near = (plan.week >= weeks.start - _REACH) & (plan.week < weeks.stop + _REACH)
    # The recent gaps and the announced orders hang on the promotions around the present.
    ordered = history.data.preloads["week"].to_numpy().max(initial=0)
    last = max(now + 2 * QUARTER, ordered + QUARTER)
    is_near |= (plan.week >= now - WEEKS_BACK - QUARTER) & (plan.week < last)
    promotion = plan.lines.promotion[plan.line]
    wanted = np.zeros(len(plan.lines.item), bool)
    wanted[promotion[is_near]] = True
    return wanted[promotion] & ~plan.inherited
