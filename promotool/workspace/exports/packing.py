"""Packs the exports that a new one has made old."""

from promotool.demand_plan.versions.snapshot import PlanSnapshot
from promotool.domain.weeks import QUARTER
from promotool.store import Store
from promotool.store.change_log import freshness
from promotool.store.exporting import exported_plans, packed_exports

_AT_A_TIME = 4
"""An export packs at most this many, so that an upgraded file catches up without a long wait."""


def pack_older(store: Store) -> None:
    """Pack the exports that are due. If a colleague acts meanwhile, the next export does it."""
    seen = freshness.revision(store)
    for export_id in packed_exports.due(store)[:_AT_A_TIME]:
        packing, quarter = (
            packed_exports.prepare(store, export_id),
            _first_quarter(store, export_id),
        )
        with store.writing():
            if freshness.revision(store) != seen or export_id not in packed_exports.due(store):
                return
            packed_exports.pack(store, packing, quarter)


def _first_quarter(store: Store, export_id: int) -> bytes | None:
    """Return as much of an export's plan as the whole plan is judged by.

    It stood until a later export took its place, for a quarter at most. So it is needed up to 13
    weeks ahead of that day.
    """
    if not (body := exported_plans.body(store, export_id)):
        return None
    plan = PlanSnapshot.from_bytes(body)
    own = exported_plans.first_open_week(store, export_id)
    newest = max(week for _, week, _ in exported_plans.timeline(store))
    last = min(max(own, newest), own + QUARTER) + QUARTER
    return plan.within(range(plan.weeks.start, min(plan.weeks.stop, last + 1))).to_bytes()
