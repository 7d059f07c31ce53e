"""What has changed in the plan since last month, and why."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from math import nan

import numpy as np

from promotool.demand_plan.grouping import Group
from promotool.demand_plan.periods import Periods
from promotool.demand_plan.versions.bridge import Bridge, BridgeStep, Explained
from promotool.domain.arrays import Floats
from promotool.domain.errors import InputError
from promotool.domain.progress import Progress
from promotool.domain.rounding import whole_units
from promotool.domain.units import Conversion
from promotool.domain.weeks import monday
from promotool.files.report.contents import Column, KeyFigure, Look, Section, Style, Table

from ..demand_plan import bridges, kept_plans
from ..demand_plan.kept_plans import KeptPlan, PlanKind
from ..open_file import Workspace
from .comparisons import against
from .months import Month, Span, day_name

TITLE = "What changed and why"
_A_MONTH = timedelta(weeks=4)
_MEETING = timedelta(days=10)
"""A month's plan is agreed, and kept as a version, within so many days of its start."""
_MONTHS_COMPARED = 12
_CAUSES = {BridgeStep.UNPLANNED.value: "promotions not yet entered"}
"""The steps whose own name does not fit in a sentence."""


@dataclass(frozen=True)
class Changes:
    earlier: KeptPlan
    bridge: Bridge
    note: str
    conversion: Conversion

    @property
    def day(self) -> date:
        return self.earlier.at.astimezone().date()

    @property
    def title(self) -> str:
        """The earlier plan's name in a table."""
        return f"Plan of {day_name(self.day, with_year=False)}"

    @property
    def days(self) -> Span:
        """The days that both plans have."""
        weeks = self.bridge.weeks
        return Span(monday(weeks.start), monday(weeks.stop) - timedelta(days=1))

    def explained(self, span: Span) -> Explained:
        weeks = self.bridge.weeks
        shares = Periods.between(weeks, [span]).shares[:, 0].tolist()
        return self.bridge.explain((), dict(zip(weeks, shares, strict=True)), self.conversion)

    def of(self, group: Group, spans: Sequence[Span]) -> Floats:
        """Return how much each total has moved, or NaN if the earlier plan ended before its days.

        The days before that plan began had shipped by then, and so have not moved.
        """
        shares = Periods.between(self.bridge.weeks, spans).shares
        is_covered = [span.last <= self.days.last for span in spans]
        return np.where(is_covered, self.bridge.change(group, self.conversion) @ shares, nan)


def since_last_month(
    workspace: Workspace, month: Month, conversion: Conversion, progress: Progress
) -> Changes | None:
    """Compare today's plan with last month's, or return None if there is none with its weeks."""
    if earlier := _last_month_plan(workspace, month):
        with suppress(InputError):
            since = bridges.between(workspace, earlier, None, progress)
            return Changes(earlier, since.bridge, since.note, conversion)
    return None


def _last_month_plan(workspace: Workspace, month: Month) -> KeptPlan | None:
    """Return the plan with which the month began, but one at least four weeks old if there is one.

    A version goes before an export. A file that is younger than that has its oldest plan.
    """
    day = min(month.first, workspace.today - _A_MONTH)
    agreed = kept_plans.as_of(workspace, day + _MEETING)
    if agreed and agreed.kind is PlanKind.VERSION:
        return agreed
    return kept_plans.as_of(workspace, day) or next(reversed(kept_plans.listing(workspace)), None)


def section(changes: Changes | None, month: Month) -> Section:
    wanted = month.span(0, _MONTHS_COMPARED - 1)
    if not changes or changes.days.last < wanted.first or wanted.last < changes.days.first:
        return Section(
            TITLE, "There is no earlier version or export of these months to compare with."
        )
    span = Span(max(wanted.first, changes.days.first), min(wanted.last, changes.days.last))
    found, earlier, day = changes.explained(span), changes.earlier, day_name(changes.day)
    plan = f"version “{earlier.name}”" if earlier.kind is PlanKind.VERSION else "the export"
    notes = [f"The earlier plan is {plan} of {day}.", changes.note]
    if not found.steps:
        return Section(TITLE, f"The plan for {span.name} has not changed since {day}.", notes=notes)
    nets = {step.value: up + down for step, (up, down) in found.steps.items()}
    moved = found.after / found.before - 1 if found.before > 0 else nan
    standing = against(moved, f"that of {day}") if found.before > 0 else f"new since {day}"
    lead = f"The plan for {span.name} is {standing}. {_causes(nets)}"
    unit = changes.conversion.noun
    tables = [
        _steps(found, nets, f"{span.name}, {unit}", changes.title),
        _movers(found, unit, changes.title),
    ]
    figure = KeyFigure(f"Since {day}", moved, Style.PERCENT_CHANGE, span.name)
    return Section(TITLE, lead.strip(), tables, notes, [figure])


def _causes(nets: dict[str, float]) -> str:
    rise, fall = max(nets, key=nets.__getitem__), min(nets, key=nets.__getitem__)
    said = [
        f"The largest {kind} is due to {_CAUSES.get(step, step.lower())}."
        for kind, step, size in (("rise", rise, nets[rise]), ("fall", fall, -nets[fall]))
        if round(size) > 0
    ]
    return " ".join(said).replace(". The largest fall is due", ", and the largest fall")


def _steps(found: Explained, nets: dict[str, float], title: str, earlier: str) -> Table:
    # The steps are rounded together, so that the figures on show still add up.
    figures = whole_units(np.array([found.before, *nets.values()])).tolist()
    ups, downs = ([nan, *parts, nan] for parts in zip(*found.steps.values(), strict=True))
    columns = [
        Column("Step", [earlier, *nets, "Plan today"]),
        Column("Volume", [*figures, sum(figures)], Style.WHOLE),
        Column("Added in some weeks", ups, Style.CHANGE),
        Column("Taken in others", downs, Style.CHANGE),
    ]
    return Table(title, columns, Look.BRIDGE, totals=1)


def _movers(found: Explained, unit: str, earlier: str) -> Table:
    rows = found.movers.assign(change=found.movers["after"] - found.movers["before"])
    rows = rows.sort_values("change", key=abs, ascending=False, kind="stable")
    causes = zip(rows["step"], rows["promo_id"], strict=True)
    columns = [
        Column("SKU", rows["title"].tolist()),
        Column("Retailer", rows["retailer"].tolist()),
        Column("Mostly due to", [f"{step}: {one}" if one else str(step) for step, one in causes]),
        Column(earlier, rows["before"].tolist(), Style.WHOLE),
        Column("Plan today", rows["after"].tolist(), Style.WHOLE),
        Column("Change", rows["change"].tolist(), Style.CHANGE),
    ]
    return Table(f"Largest changes, {unit}", columns, is_ranked=True)
