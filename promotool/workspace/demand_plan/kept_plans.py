"""The plans of earlier moments, versions and exports alike, in today's names and units."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from enum import StrEnum

import numpy as np

from promotool.demand_plan.versions import shipment_units
from promotool.demand_plan.versions.snapshot import PlanSnapshot
from promotool.domain.arrays import Floats, filled, numbered, positions, ratio
from promotool.store import Store
from promotool.store.actuals import weekly_rows
from promotool.store.exporting import exported_names, exported_plans, exports
from promotool.store.master_data import aliases
from promotool.store.master_data.merges import Names
from promotool.store.planning import versions

from ..open_file import Workspace

_A_CYCLE = timedelta(days=31)
"""A version that is no older than this is taken for the plan that was agreed for its month."""


class PlanKind(StrEnum):
    VERSION = "version"
    EXPORT = "export"


@dataclass(frozen=True)
class KeptPlan:
    kind: PlanKind
    id: int
    name: str
    """A version's name, or where an export went."""
    at: datetime
    weeks: range
    person: str = ""
    as_of: int = 0
    """The id of the last action that it takes in, which puts plans in order."""


def listing(workspace: Workspace) -> list[KeptPlan]:
    """Return the versions, and the exports that were not withdrawn, newest first."""
    with workspace.store.reading():
        kept, sent = versions.listing(workspace.store), exports.history(workspace.store)
    sent = sent.assign(name=sent["target"], as_of=sent["id"])[sent["state"] != exports.WITHDRAWN]
    found = [
        KeptPlan(
            kind,
            row["id"],
            row["name"],
            datetime.fromisoformat(row["at"]),
            range(row["first_week"], row["first_week"] + row["weeks"]),
            row["person"],
            row["as_of"],
        )
        for kind, rows in ((PlanKind.VERSION, kept), (PlanKind.EXPORT, sent.to_dict("records")))
        for row in rows
    ]
    return sorted(found, key=lambda one: -one.as_of)


def as_of(workspace: Workspace, day: date) -> KeptPlan | None:
    """Return the plan as it was on a day: a version of the month before it, or else the last."""
    made = [(one.at.astimezone().date(), one) for one in listing(workspace)]
    earlier = [(on, one) for on, one in made if on <= day]
    agreed = [one for on, one in earlier if one.kind is PlanKind.VERSION and day - on <= _A_CYCLE]
    return next(iter([*agreed, *(one for _, one in earlier)]), None)


def read(workspace: Workspace, kept: KeptPlan) -> PlanSnapshot | None:
    """Return a plan, or None if it is gone or is an export that kept only the rows it wrote."""
    store, is_version = workspace.store, kept.kind is PlanKind.VERSION
    read_body = versions.body if is_version else exported_plans.first_quarter
    present = versions.present if is_version else exported_names.present
    with store.reading():
        if not (body := read_body(store, kept.id)):
            return None
        names = Names(store)
        # An export has its own record only of the names that it wrote.
        retailers, skus = (
            {**names.former(subject), **present(store, subject, kept.id)}
            for subject in aliases.TABLES
        )
    then = PlanSnapshot.from_bytes(body)
    plan = then.renamed(retailers, skus, names.former("promo_id"))
    plan = _counted_once(store, then, plan, names)
    return plan.in_units(_unit_factors(workspace, plan))


def _counted_once(
    store: Store, then: PlanSnapshot, plan: PlanSnapshot, names: Names
) -> PlanSnapshot:
    """Blank a series that was merged as a double, in the weeks in which the kept one has volume."""
    counts = np.full(plan.dp.shape, True)
    for subject, other in zip(aliases.TABLES, (plan.sku, plan.retailer), strict=True):
        kept_under = aliases.kept_under(store, subject)
        member = np.array([kept_under.get(n, n) for n in getattr(then, subject)], object)
        for merge in (merge for merge in names.merges if merge.subject == subject):
            is_former, is_kept = member == merge.former, member == merge.kept
            for row in np.flatnonzero(is_former) if not merge.add_up else ():
                counts[row] &= ~plan.dp[is_kept & (other == other[row])].any(axis=0)
            member[is_former] = merge.kept
    return plan if counts.all() else plan.only(counts)


def _unit_factors(workspace: Workspace, plan: PlanSnapshot) -> Floats:
    """Return what brings each series of a renamed plan to the unit that it is held in today."""
    shared, present = workspace.forecaster.plans.shared, numbered(plan.series)
    named = ratio(plan.per_shipped, shipment_units.per_shipped(shared, plan.retailer, plan.sku))
    weeks = shipment_units.compared_weeks(plan.basis.history_end)
    shipped = weekly_rows.totals(workspace.store, "shipments", weeks)
    return shipment_units.factors(
        filled(named, 1.0),
        filled(shipment_units.case_packs(shared, plan.sku), 1.0),
        plan.shipped,
        np.array([shipped.get(key, 0.0) for key in present]),
        positions(plan.series, present),
    )
