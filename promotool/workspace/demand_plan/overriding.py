"""Typing over the demand plan's totals."""

from promotool.demand_plan import spreading
from promotool.demand_plan.periods import Periods
from promotool.demand_plan.plan import Override
from promotool.domain.errors import ConflictError, InputError
from promotool.domain.progress import SILENT, Progress
from promotool.domain.units import Conversion
from promotool.domain.wording import counted
from promotool.store.change_log import freshness
from promotool.store.change_log.changes import Change
from promotool.store.planning import overrides
from promotool.store.planning.line_plans import LinePlans

from ..open_file import Workspace
from .reading import OpenPlan
from .scenarios import FINAL


def save(
    workspace: Workspace,
    seen: OpenPlan,
    periods: Periods,
    totals: spreading.Totals,
    conversion: Conversion,
    reason: str = "",
    progress: Progress = SILENT,
) -> None:
    """Spread totals over the plan that the planner saw, as one step that can be undone."""
    if seen.scenario.promo_ids:
        raise InputError(
            f'A typed total belongs to the Final plan, not to Drafts. Choose "{FINAL.name}" first.'
        )
    plan, standing = seen.plan, dict(seen.plan.overrides)
    wanted = spreading.overrides_for(plan, periods, totals, conversion)
    progress(0.3)
    verb = "Override" if any(wanted.values()) else "Reset"
    with workspace.store.writing():
        news = freshness.since(workspace.store, seen.revision)
        retailers = {plan.retailer[series] for series, _ in wanted}
        if any(news.concerns(freshness.PLAN_INPUTS, retailer) for retailer in retailers):
            raise ConflictError(
                "The forecast changed while you were typing. Your figure was not saved; "
                "enter it again if it still stands."
            )
        held = (promo_id for new in wanted.values() if new for promo_id in new.promotions)
        lines = LinePlans(workspace.store, held)
        changes = [
            _change(
                (plan.retailer[series], plan.sku[series], week),
                standing.get((series, week)),
                new,
                lines,
            )
            for (series, week), new in wanted.items()
        ]
        workspace.act(f"{verb} {counted(len(totals), 'DP total')}", changes, reason)
        progress(0.9)


def _change(
    cell: tuple[str, str, int],
    old: Override | None,
    new: Override | None,
    lines: LinePlans,
) -> Change:
    return Change(
        overrides.TABLE,
        overrides.key(*cell),
        {"units": old.units} if old else None,
        overrides.row(cell, new.units, new.promotions, lines, new.stand_in) if new else None,
    )
