"""Typing over the demand plan's totals."""

from collections.abc import Mapping

import numpy as np

from promotool.demand_plan import spreading
from promotool.demand_plan.periods import Periods
from promotool.demand_plan.series_plan import Cell, Override
from promotool.domain.errors import ConflictError, InputError
from promotool.domain.progress import SILENT, Progress
from promotool.domain.scenarios import FINAL
from promotool.domain.units import Conversion
from promotool.domain.wording import counted
from promotool.store.change_log import freshness
from promotool.store.change_log.changes import Change
from promotool.store.connection import Row
from promotool.store.planning import overrides
from promotool.store.planning.line_plans import LinePlans

from ..open_file import Workspace
from . import reading
from .reading import OpenPlan

NamedCell = tuple[str, str, int]
"""A retailer, a SKU and a week."""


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
    wanted = spreading.overrides_for(seen.plan, periods, totals, conversion)
    verb = "Override" if any(wanted.values()) else "Reset"
    commit(workspace, seen, wanted, f"{verb} {counted(len(totals), 'DP total')}", reason, progress)


def commit(
    workspace: Workspace,
    seen: OpenPlan,
    wanted: Mapping[Cell, Override | None],
    label: str,
    reason: str = "",
    progress: Progress = SILENT,
) -> None:
    """Save or remove these overrides, unless the plan has changed since it was seen."""
    plan, standing = seen.plan, dict(seen.plan.overrides)
    progress(0.3)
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
        workspace.act(label, changes, reason)
        progress(0.9)


def rows_for(workspace: Workspace, totals: Mapping[NamedCell, float]) -> dict[NamedCell, Row]:
    """Return the rows to store for totals by retailer, SKU and week, as if they were typed now."""
    if not totals:
        return {}
    retailers, skus, weeks = np.array(list(totals), object).T
    span = range(weeks.min(), weeks.max() + 1)
    plan = reading.covering(workspace, span, retailers=sorted(set(retailers))).plan
    series = plan.series_of(retailers, skus).tolist()
    cells = dict(zip(totals, zip(series, weeks.tolist(), strict=True), strict=True))
    typed = spreading.with_promotions(plan, {c: totals[n] for n, c in cells.items() if c[0] >= 0})
    lines = LinePlans(workspace.store, (one for new in typed.values() for one in new.promotions))
    return {
        name: overrides.row(name, units, new.promotions, lines, new.stand_in)
        for name, units in totals.items()
        for new in [typed.get(cells[name], Override(units, {}))]
    }


def _change(
    cell: NamedCell,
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
