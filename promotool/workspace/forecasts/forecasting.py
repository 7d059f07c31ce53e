"""The weekly forecast of the whole file, as rows."""

from collections.abc import Iterator
from datetime import date
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from promotool.domain.errors import InputError
from promotool.domain.planning import SERIES
from promotool.domain.progress import SILENT, Progress
from promotool.domain.rounding import DECIMALS
from promotool.domain.weeks import QUARTER, YEAR, monday, monday_texts, week_of
from promotool.files.saving import explained, write_csv
from promotool.forecast import VOLUMES, Forecast, forecast

from ..open_file import Workspace

MOST_WEEKS = 260
"""A forecast reaches five years at most, which catches a mistyped number of weeks."""
_COLUMNS = (*SERIES, "week", *VOLUMES)


def horizon(first_week: int, weeks: int) -> range:
    if not 1 <= weeks <= MOST_WEEKS:
        raise InputError(f"The number of weeks must be between 1 and {MOST_WEEKS}.")
    return range(first_week, first_week + weeks)


def first_week_to_come(workspace: Workspace) -> int:
    """Return the planning week, or the week after the actuals if those reach beyond it."""
    return max(workspace.planning_week(), (workspace.history_end or 0) + 1)


def plan_weeks(workspace: Workspace) -> range:
    """Return the plan's weeks: this whole year, at least half a year back, and two years on."""
    now = first_week_to_come(workspace)
    # The two days more give the year before all its days, which are over 52 weeks.
    new_year = week_of(date(monday(now).year - 1, 12, 30))
    return range(min(now - 2 * QUARTER, new_year), now + 2 * YEAR)


def as_rows(result: Forecast, volumes: tuple[str, ...] = VOLUMES) -> pd.DataFrame:
    """Return a row for each retailer, SKU and week, in that order."""
    rows = result.series[SERIES].loc[result.series.index.repeat(len(result.weeks))]
    return rows.reset_index(drop=True).assign(
        week=np.tile(np.array(result.weeks), len(result.series)),
        **{name: result.volumes[name].ravel() for name in volumes},
    )


def table(workspace: Workspace, weeks: range, progress: Progress = SILENT) -> pd.DataFrame:
    """Return what `promotool forecast` writes: retailer, sku, week (its Monday) and `VOLUMES`."""
    nothing = pd.DataFrame(columns=_COLUMNS)
    return pd.concat([*_in_batches(workspace, weeks, progress)] or [nothing], ignore_index=True)


def _in_batches(workspace: Workspace, weeks: range, progress: Progress) -> Iterator[pd.DataFrame]:
    for data in workspace.forecaster.batches(progress.part(0, 1, "Forecasting")):
        rows = as_rows(forecast(workspace.forecaster.model, data, weeks))
        yield rows.assign(week=monday_texts(rows["week"])).round(DECIMALS)


def refuse_as_target(workspace: Workspace, path: Path) -> None:
    with explained(path):
        is_open_file = path.exists() and workspace.path.exists() and path.samefile(workspace.path)
    if path.suffix.lower() == ".promo" or is_open_file:
        raise InputError(f"{path.name} would overwrite a promo file. Choose another name.")


def write(workspace: Workspace, weeks: range, path: Path, progress: Progress = SILENT) -> int:
    """Write every series' forecast as CSV, and return the number of rows. Changes nothing."""
    refuse_as_target(workspace, path)
    headers = pd.DataFrame(columns=_COLUMNS)
    return write_csv(chain([headers], _in_batches(workspace, weeks, progress)), path)
