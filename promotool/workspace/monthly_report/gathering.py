"""Puts the monthly report together."""

from datetime import timedelta
from pathlib import Path

from promotool.domain.errors import InputError
from promotool.domain.progress import SILENT, Progress
from promotool.domain.units import Unit
from promotool.domain.weeks import QUARTER, monday, week_of
from promotool.files import saving
from promotool.files.report.contents import Report
from promotool.store.master_data import catalogue

from ..accuracy import whole_plan
from ..demand_plan import reading
from ..forecasts import forecasting
from ..open_file import Workspace
from . import accuracy, budgets, changes, estimate, peaks, promotions
from .months import Month, day_name

_MONTHS_BACK = 36
"""A report may be about a month this long ago. Further back is more likely a slip."""
_MONTHS_AHEAD = 12
"""A report may be about a month this far ahead, so that its year lies within the plan's reach."""
_KEY_FIGURES = 4
"""This many fit across a page."""


def months(workspace: Workspace) -> list[Month]:
    """Return the months that a report can be about, the latest first."""
    now = Month.of(monday(forecasting.first_week_to_come(workspace)))
    return [now + n for n in range(_MONTHS_AHEAD, -_MONTHS_BACK - 1, -1)]


def usual_month(workspace: Workspace) -> Month:
    """Return the last month that is over, which is the one that a monthly meeting looks back on."""
    return Month.of(monday(forecasting.first_week_to_come(workspace))) + -1


def refuse_as_target(workspace: Workspace, path: Path) -> None:
    forecasting.refuse_as_target(workspace, path)
    if path.suffix.lower() != ".pdf" and not saving.is_workbook_name(path):
        raise InputError(f"A report cannot be saved as {path.name}. End its name in .pdf or .xlsx.")


def gather(
    workspace: Workspace, month: Month, unit: Unit = Unit.AS_IMPORTED, progress: Progress = SILENT
) -> Report:
    """Return the report on a month, with today's plan. Changes nothing.

    It has net revenue wherever there are prices, so for money as the `unit` its volumes stay.
    """
    latest, *_, earliest = months(workspace)
    if not earliest <= month <= latest:
        raise InputError(
            f"This file has no report on {month.name}. Choose a month from "
            f"{earliest.first:%Y-%m} to {latest.first:%Y-%m}."
        )
    unit = Unit.AS_IMPORTED if unit is Unit.MONEY else unit
    sold, money = (workspace.units.conversion(one) for one in (unit, Unit.MONEY))
    volume = workspace.units.of_shipments(unit)
    now, needed = forecasting.first_week_to_come(workspace), estimate.days_needed(month).weeks
    coming = range(now, now + QUARTER)
    weeks = range(min(needed.start, coming.start), max(needed.stop, coming.stop))
    plan = reading.afresh(workspace, weeks, progress.part(0, 0.3))
    moved = changes.since_last_month(workspace, month, volume, progress.part(0.3, 0.7))
    # A week belongs to the month of its Thursday.
    last_week = week_of(month.last - timedelta(days=3))
    judged = whole_plan.gather(workspace, unit, last_week, progress.part(0.7, 0.8, "Judging"))
    sections = [
        estimate.section(plan, month, volume, money, moved),
        changes.section(moved, month),
        accuracy.section(judged, volume.noun),
        promotions.section(workspace, month, sold, progress.part(0.8, 0.9)),
        budgets.section(workspace, month, progress.part(0.9, 1)),
        peaks.section(workspace, plan, coming, volume),
    ]
    return Report(
        f"Demand review, {month.name}",
        catalogue.settings(workspace.store).company,
        _subtitle(workspace),
        [figure for section in sections for figure in section.key_figures][:_KEY_FIGURES],
        sections,
    )


def _subtitle(workspace: Workspace) -> str:
    said = [f"The plan as of {day_name(workspace.today)}"]
    if (last := workspace.history_end) is not None:
        said.append(f"actuals to {day_name(monday(last) + timedelta(days=6))}")
    if workspace.forecaster.model.is_starter:
        said.append("the model has not learnt from the company’s own promotions")
    return " · ".join(said)
