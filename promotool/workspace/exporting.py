"""The figures that go to the ERP, and the snapshot that each export leaves."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from promotool.domain.describing import counted
from promotool.domain.errors import InputError
from promotool.domain.progress import SILENT, Progress
from promotool.domain.rounding import whole_units
from promotool.domain.weeks import QUARTER, monday_texts, week_label, week_of
from promotool.files import erp
from promotool.forecast import forecast
from promotool.store import catalogue, changes, exports, promotions
from promotool.store.dates import week_text

from . import forecasting
from .open_file import Workspace

_WEEKS_OF_AFTERMATH = 6

_CELL = ["retailer", "sku", "week"]
_FIGURES = {"shipment_baseline": "baseline", "shipment": "model", "dp": "dp"}
_FROM_FORECAST = ["promoted", "consumer_baseline", "consumer", "incremental", "dp_incremental"]
_FROM_PLANS = ["account_volume", "rebate", "fixed_cost"]


@dataclass(frozen=True)
class Request:
    weeks: range
    profile: erp.ExportProfile
    drafts: bool = False
    all_weeks: bool = False
    """Also the weeks and SKUs that no promotion touches."""


@dataclass(frozen=True)
class Export:
    """An export that is ready to be written."""

    request: Request
    rows: pd.DataFrame
    """retailer, sku, description, week; the unrounded baseline, model and dp; the quantity to
    write; what was last written there (`previous`, or NaN); and whether the row is `clearing`
    a promotion that has moved or gone."""
    table: pd.DataFrame
    """The rows as the profile lays them out."""
    lines: pd.DataFrame
    settled: frozenset[str]
    """The promotions whose latest state it takes to the ERP."""
    as_of: int
    history_end: int | None

    @property
    def summary(self) -> str:
        weeks, holds = self.request.weeks, "uplift" if self.request.profile.uplift else "totals"
        span = f"{week_label(weeks.start)} to {week_label(weeks[-1])}"
        return f"{counted(len(self.table), 'row')} of {holds} for {span}"


def horizon(workspace: Workspace, first_week: int | None = None, weeks: int | None = None) -> range:
    """By default from the planning week until the last promotion's effects are over."""
    first = workspace.planning_week() if first_week is None else first_week
    if weeks is None:
        last_day = promotions.last_day(workspace.store)
        needed = week_of(last_day) + _WEEKS_OF_AFTERMATH - first + 1 if last_day else 0
        weeks = min(max(needed, QUARTER), forecasting.MOST_WEEKS)
    return forecasting.horizon(first, weeks)


def prepare(workspace: Workspace, request: Request, progress: Progress = SILENT) -> Export:
    """Work out an export without changing anything."""
    request.profile.validate()
    if not catalogue.retailers(workspace.store):
        raise InputError("There is nothing to export yet. Import history and promotions first.")
    store, uplift = workspace.store, request.profile.uplift
    first_open_week = min(request.weeks.start, workspace.planning_week())
    with store.reading():
        as_of, history_end = changes.last_action(store), workspace.history_end
        written = exports.last_written(store, first_open_week, uplift=uplift)
        abandoned = exports.abandoned(store, first_open_week, drafts_count=request.drafts)
    to_clear = _cells(abandoned).merge(written[_CELL]).assign(clearing=True)
    reach = [request.weeks.start, request.weeks[-1], *to_clear["week"]]
    rows, lines = _forecast(workspace, request, range(min(reach), max(reach) + 1), progress)
    rows = rows.merge(written, how="left").merge(to_clear, how="left")
    rows["clearing"] = rows["clearing"].notna()
    rows = rows[_wanted(rows, lines, request)].reset_index(drop=True)
    series = rows.groupby(["retailer", "sku"], sort=False).ngroup().to_numpy()
    volume = rows["dp"] - rows["baseline"] if uplift else rows["dp"]
    rows["quantity"] = whole_units(volume.to_numpy(float), series)
    rows["description"] = rows["sku"].map(catalogue.products(store).set_index("sku")["description"])
    codes = {name: code for name, code in catalogue.retailers(store).items() if code}
    table = erp.lay_out(rows, request.profile, codes)
    settled = frozenset(lines["promo_id"]) | frozenset(abandoned["promo_id"])
    return Export(request, rows, table, lines, settled, as_of, history_end)


def _forecast(
    workspace: Workspace, request: Request, weeks: range, progress: Progress
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Every series in every week, and the counted lines that touch the requested weeks."""
    forecaster = workspace.forecaster
    rows, lines = [], []
    batches = forecaster.batches(progress.part(0, 1, "Forecasting"), drafts_count=request.drafts)
    for data in batches:
        result = forecast(forecaster.model, data, weeks)
        rows.append(forecasting.as_rows(result, tuple(_FIGURES)).rename(columns=_FIGURES))
        found = result.lines
        touching = (found["last_week"] >= request.weeks.start) & (
            found["first_week"] < request.weeks.stop
        )
        keys = ["promo_id", "retailer", "sku", "first_week", "last_week"]
        lines.append(
            found.loc[found["counts"] & touching, keys + _FROM_FORECAST]
            .merge(data.lines[["promo_id", "start", "end"]].drop_duplicates())
            .merge(data.lines[["promo_id", "sku", *_FROM_PLANS]], how="left")
        )
    return pd.concat(rows, ignore_index=True), pd.concat(lines, ignore_index=True)


def _cells(windows: pd.DataFrame) -> pd.DataFrame:
    """Each retailer, SKU and week that lies in one of the windows."""
    lengths = (windows["last_week"] - windows["first_week"] + 1).to_numpy(int)
    cells = windows.loc[windows.index.repeat(lengths)]
    weeks = cells["first_week"] + cells.groupby(level=0).cumcount()
    return cells.assign(week=weeks)[_CELL].drop_duplicates()


def _wanted(rows: pd.DataFrame, lines: pd.DataFrame, request: Request) -> pd.Series:
    promoted = rows[_CELL].merge(_cells(lines).assign(hit=True), how="left")["hit"].notna()
    in_range = rows["week"].between(request.weeks.start, request.weeks[-1])
    touched = promoted | rows["previous"].notna() | request.all_weeks
    wanted = (in_range & touched) | rows["clearing"]
    # A figure in the file replaces the ERP's, so it must hold everything that belongs under its
    # key: all retailers if the profile has none, and no gaps if a gap would read as zero.
    profile = request.profile
    key = ["sku"]
    if profile.uses("retailer"):
        key.append("retailer")
    if not (profile.fill_weeks or profile.weeks_across):
        key.append("week")
    return wanted.groupby([rows[name] for name in key]).transform("any")


def write(workspace: Workspace, export: Export, path: Path) -> None:
    forecasting.refuse_as_target(workspace, path)
    deliver(
        workspace, export, path.name, lambda: erp.write(export.table, export.request.profile, path)
    )


def copy(workspace: Workspace, export: Export, put: Callable[[str], None]) -> None:
    """Hand the table to `put` as text that pastes into a spreadsheet or an ERP's grid."""
    deliver(workspace, export, "the clipboard", lambda: put(erp.as_clipboard_text(export.table)))


def deliver(workspace: Workspace, export: Export, target: str, send: Callable[[], None]) -> None:
    """Figures never leave without a snapshot, and no snapshot stays of figures that did not."""
    store, request, rows = workspace.store, export.request, export.rows
    weeks = rows[[*_CELL, *_FIGURES.values(), "quantity"]].assign(week=monday_texts(rows["week"]))
    lines = export.lines.assign(
        **{name: monday_texts(export.lines[name]) for name in ("first_week", "last_week")},
        **{n: np.array(export.lines[n], "datetime64[D]").astype(str) for n in ("start", "end")},
    )
    with store.writing():
        heading = {
            "id": workspace.log(f"Export {counted(len(export.table), 'row')} to {target}"),
            "profile": request.profile.name,
            "uplift": request.profile.uplift,
            "target": target,
            "first_week": week_text(request.weeks.start),
            "weeks": len(request.weeks),
            "history_end": None if export.history_end is None else week_text(export.history_end),
            "row_count": len(export.table),
            "quantity": int(rows["quantity"].sum()),
        }
        exports.add(store, heading, weeks, lines)
        exports.note_exported(store, export.settled)
        promotions.note_moved(store, changes.promotions_moved_since(store, export.as_of))
        send()
