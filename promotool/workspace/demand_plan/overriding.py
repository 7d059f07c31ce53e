"""Typing over the demand plan's totals."""

from collections.abc import Mapping

from promotool.demand_plan.plan import Cell, Override
from promotool.domain.errors import ConflictError
from promotool.domain.wording import counted
from promotool.store import overrides, plan_figures
from promotool.store.changes import Change
from promotool.store.connection import Row

from ..open_file import Workspace
from .reading import OpenPlan


def save(
    workspace: Workspace, seen: OpenPlan, wanted: Mapping[Cell, Override | None], reason: str = ""
) -> None:
    """Save what `spreading.overrides_for` gave for the plan that was seen, as one undo step."""
    plan = seen.plan
    changes = [
        Change(
            overrides.TABLE,
            overrides.key(plan.retailer[series], plan.sku[series], week),
            _row(plan.overrides.get((series, week))),
            _row(new),
        )
        for (series, week), new in wanted.items()
    ]
    verb = "Override" if any(wanted.values()) else "Reset"
    with workspace.store.writing():
        now = plan_figures.stamps(workspace.store)
        if any(now.get(r) != seen.stamps[r] for r in {c.key["retailer"] for c in changes}):
            raise ConflictError(
                "The forecast changed while you were typing. Your figure was not saved; "
                "enter it again if it still stands."
            )
        workspace.act(f"{verb} {counted(len(changes), 'DP total')}", changes, reason)


def _row(override: Override | None) -> Row | None:
    return overrides.row(override.units, override.promotions) if override else None
