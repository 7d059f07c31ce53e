"""The last export that counts, and how the plan has moved since."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from promotool.demand_plan.plan import DemandPlan
from promotool.demand_plan.versions.bridge import weekly_factors
from promotool.demand_plan.versions.snapshot import PlanSnapshot
from promotool.domain.arrays import ratio
from promotool.domain.units import Conversion
from promotool.store.change_log import freshness
from promotool.store.exporting import exports

from ..demand_plan import kept_plans
from ..demand_plan.kept_plans import PlanKind
from ..exports import exporting
from ..open_file import Workspace

_LEAST_MOVE = 0.5
"""In units. A smaller change in a SKU's week does not show in an export's whole numbers."""
_PRECISION = 1e-6
"""The stored plan has its figures to about this fraction."""


@dataclass(frozen=True)
class LastExport:
    at: datetime
    person: str
    target: str
    was_interrupted: bool
    is_outdated: bool
    """Whether an export would now have other figures."""
    change: float
    """Today's plan over the export's, less one, in the weeks asked for. NaN if it has none."""


def read(
    workspace: Workspace, plan: DemandPlan, weeks: range, conversion: Conversion
) -> LastExport | None:
    """Set today's plan beside the last export that was not withdrawn, if there is one."""
    store = workspace.store
    with store.reading():
        listed = (one for one in kept_plans.listing(workspace) if one.kind is PlanKind.EXPORT)
        if not (kept := next(listed, None)):
            return None
        was_interrupted = exports.history(store).set_index("id")["state"][kept.id] == exports.BEGUN
        is_touched = freshness.since(store, freshness.after(store, kept.id)).concerns(
            freshness.FORECAST_INPUTS
        )
    sent = kept_plans.read(workspace, kept)
    return LastExport(
        kept.at.astimezone(),
        kept.person,
        kept.name,
        was_interrupted,
        is_touched and _differs(workspace, plan, sent),
        _change(plan, sent, weeks, conversion) if sent else np.nan,
    )


def _differs(workspace: Workspace, plan: DemandPlan, sent: PlanSnapshot | None) -> bool:
    """Compare the figures, since a changed Draft or an edit that was undone moves none."""
    weeks = exporting.horizon(workspace)
    if not sent or weeks.stop > sent.weeks.stop:  # Something is planned beyond all that it knew.
        return True
    if not (weeks := _shared(plan, sent, range(weeks.start, sent.weeks.stop))):
        return True
    sent = sent.within(weeks)
    series = plan.series_of(sent.retailer, sent.sku)
    then = np.zeros((len(plan.sku), len(weeks)))
    np.add.at(then, series[series >= 0], sent.dp[series >= 0])
    columns = slice(weeks.start - plan.weeks.start, weeks.stop - plan.weeks.start)
    is_same = np.isclose(plan.dp[:, columns], then, _PRECISION, _LEAST_MOVE)
    has_vanished = (sent.dp[series < 0] >= _LEAST_MOVE).any()
    return bool(has_vanished or not (is_same | plan.is_shipped[:, columns]).all())


def _change(plan: DemandPlan, sent: PlanSnapshot, weeks: range, conversion: Conversion) -> float:
    """Compare like with like: the allowance counts only if the export had it."""
    if not (weeks := _shared(plan, sent, weeks)):
        return np.nan
    sent = sent.within(weeks)
    then = np.nansum(sent.latest * weekly_factors(conversion, sent.retailer, sent.sku, weeks))
    weekly = plan.weekly((), "dp" if sent.unplanned is None else "latest", conversion)
    now = weekly[weeks.start - plan.weeks.start : weeks.stop - plan.weeks.start].sum()
    return float(ratio(now, then)) - 1


def _shared(plan: DemandPlan, sent: PlanSnapshot, weeks: range) -> range:
    spans = plan.weeks, sent.weeks, weeks
    return range(max(span.start for span in spans), min(span.stop for span in spans))
