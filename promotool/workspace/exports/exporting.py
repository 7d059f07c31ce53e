"""The figures that go to the ERP, and the snapshot that each export leaves."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from promotool.domain.errors import InputError
from promotool.domain.progress import SILENT, Progress
from promotool.domain.rounding import whole_units
from promotool.domain.weeks import QUARTER, monday_texts, week_label
from promotool.domain.wording import counted
from promotool.files import erp
from promotool.forecast import forecast
from promotool.store import catalogue, changes, exports, promotions
from promotool.store.dates import week_text

from ..forecasts import forecasting
from ..open_file import Workspace
from .cautions import Unknowns, cautions

_WEEKS_OF_AFTERMATH = 6

_LARGE_CORRECTION = 0.25
_SERIES = ["retailer", "sku"]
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
    cut_off: frozenset[str]
    """The promotions of which it holds only some of the weeks still to come."""
    not_done: frozenset[str]
    as_of: int
    history_end: int | None
    cautions: tuple[str, ...] = ()
    """What the engine cannot know about these figures, a sentence each."""

    @property
    def summary(self) -> str:
        weeks, holds = self.request.weeks, "uplift" if self.request.profile.uplift else "totals"
        span = f"{week_label(weeks.start)} to {week_label(weeks[-1])}"
        return f"{counted(len(self.table), 'row')} of {holds} for {span}"

    def differences(self) -> pd.DataFrame:
        """The rows that tell the ERP something new, the largest `difference` first.

        A week that was never exported is compared with no promotion at all.
        """
        rows = self.rows
        unpromoted = 0 if self.request.profile.uplift else rows["baseline"].round()
        rows = rows.assign(difference=rows["quantity"] - rows["previous"].fillna(unpromoted))
        news = rows[rows["quantity"] != rows["previous"]]
        return news.sort_values("difference", key=abs, ascending=False, kind="stable")


def horizon(workspace: Workspace, first_week: int | None = None, weeks: int | None = None) -> range:
    """By default from the planning week until the last promotion's effects are over."""
    first = workspace.planning_week() if first_week is None else first_week
    if weeks is None:
        last = workspace.last_promoted_week()
        needed = 0 if last is None else last + _WEEKS_OF_AFTERMATH - first + 1
        weeks = min(max(needed, QUARTER), forecasting.MOST_WEEKS)
    return forecasting.horizon(first, weeks)


def is_outdated(workspace: Workspace, export: Export) -> bool:
    return changes.last_action(workspace.store) != export.as_of


def history(workspace: Workspace) -> pd.DataFrame:
    """Every export, newest first."""
    return exports.history(workspace.store)


def snapshot(workspace: Workspace, export_id: int) -> pd.DataFrame:
    return exports.snapshot(workspace.store, export_id)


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
        is_done = exports.counted_promotions(store, drafts_count=request.drafts)
    codes = {name: code for name, code in catalogue.retailers(store).items() if code}
    to_clear = _cells(abandoned).merge(written[_CELL]).assign(clearing=True)
    reach = [request.weeks.start, request.weeks[-1], *to_clear["week"]]
    weeks = range(min(reach), max(reach) + 1)
    rows, lines, unknowns = _forecast(workspace, request, weeks, progress)
    rows = (
        _with_vanished(rows, written, weeks).merge(written, how="left").merge(to_clear, how="left")
    )
    rows["clearing"] = rows["clearing"].notna()
    rows = rows[_wanted(rows, lines, request, codes)].reset_index(drop=True)
    series = rows.groupby(["retailer", "sku"], sort=False).ngroup().to_numpy()
    volume = rows["dp"] - rows["baseline"] if uplift else rows["dp"]
    rows["quantity"] = whole_units(volume.to_numpy(float), series)
    rows["description"] = rows["sku"].map(catalogue.products(store).set_index("sku")["description"])
    table = erp.lay_out(rows, request.profile, codes)
    held = frozenset(lines["promo_id"])
    cut_off = _cut_off(lines, request.weeks, first_open_week)
    # One that moved beyond these weeks is cleared here, but the ERP lacks its new place.
    settled = (held - cut_off) | frozenset(abandoned["promo_id"]).difference(is_done)
    not_done = frozenset(promo_id for promo_id in held if not is_done.get(promo_id))
    return Export(
        request,
        rows,
        table,
        lines,
        settled,
        cut_off,
        not_done,
        as_of,
        history_end,
        cautions(unknowns, rows, lines, uplift=uplift),
    )


def _cut_off(lines: pd.DataFrame, weeks: range, first_open_week: int) -> frozenset[str]:
    begins_before = lines["first_week"].clip(lower=first_open_week) < weeks.start
    return frozenset(lines.loc[begins_before | (lines["last_week"] >= weeks.stop), "promo_id"])


def _with_vanished(rows: pd.DataFrame, written: pd.DataFrame, weeks: range) -> pd.DataFrame:
    """Add zeros for what was exported and has no forecast now: a new SKU whose promotion went."""
    key = ["retailer", "sku"]
    forecast_now = rows.loc[rows["week"] == weeks.start, key].assign(stays=True)
    series = written[key].drop_duplicates().merge(forecast_now, how="left")
    gone = series.loc[series["stays"].isna(), key]
    if gone.empty:
        return rows
    zeros = gone.merge(pd.DataFrame({"week": weeks}), how="cross")
    return pd.concat(
        [rows, zeros.assign(baseline=0.0, model=0.0, dp=0.0, stock=0.0, unknown=False)],
        ignore_index=True,
    )


def _forecast(
    workspace: Workspace, request: Request, weeks: range, progress: Progress
) -> tuple[pd.DataFrame, pd.DataFrame, Unknowns]:
    """Every series in every week, and the counted lines that touch the requested weeks."""
    forecaster = workspace.forecaster
    rows, lines, series, orders = [], [], [], []
    batches = forecaster.batches(progress.part(0, 1, "Forecasting"), drafts_count=request.drafts)
    for data in batches:
        result = forecast(forecaster.model, data, weeks)
        weekly = forecasting.as_rows(result, (*_FIGURES, "stock_correction"))
        unknown = result.series["baseline_unknown"].to_numpy().repeat(len(weeks))
        weekly["unknown"] = unknown & (weekly["shipment_baseline"] == 0)
        rows.append(weekly.rename(columns=_FIGURES | {"stock_correction": "stock"}))
        series.append(result.series)
        orders.append(result.stray_orders)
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
    weekly, counted_lines, states, stray = (
        pd.concat(parts, ignore_index=True) for parts in (rows, lines, series, orders)
    )
    in_range = stray["week"].between(request.weeks.start, request.weeks[-1])
    return weekly, counted_lines, Unknowns(states, stray[in_range])


def _cells(windows: pd.DataFrame) -> pd.DataFrame:
    """Each retailer, SKU and week that lies in one of the windows."""
    lengths = (windows["last_week"] - windows["first_week"] + 1).to_numpy(int)
    cells = windows.loc[windows.index.repeat(lengths)]
    weeks = cells["first_week"] + cells.groupby(level=0).cumcount()
    return cells.assign(week=weeks)[_CELL].drop_duplicates()


def _wanted(
    rows: pd.DataFrame, lines: pd.DataFrame, request: Request, codes: Mapping[str, str]
) -> pd.Series:
    promoted = rows[_CELL].merge(_cells(lines).assign(hit=True), how="left")["hit"].notna()
    in_range = rows["week"].between(request.weeks.start, request.weeks[-1])
    # The quiet weeks after a flop may outlast its window.
    has_line = (
        rows[_SERIES]
        .merge(lines[_SERIES].drop_duplicates().assign(hit=True), how="left")["hit"]
        .notna()
    )
    restocking = has_line & (rows["stock"].abs() > _LARGE_CORRECTION * rows["baseline"])
    # A total replaces the ERP's own figure, so a zero that only means "unknown" stays at home.
    has_figure = ~(rows["unknown"] & (rows["dp"] < 0.5))
    touched = (
        (promoted | restocking | request.all_weeks) & (has_figure | request.profile.uplift)
    ) | rows["previous"].notna()
    wanted = (in_range & touched) | rows["clearing"]
    # A figure in the file replaces the ERP's, so it must hold everything that belongs under its
    # key: all retailers that share a code or have no column, and no gaps that would read as zero.
    profile = request.profile
    key = [rows["sku"]]
    if profile.uses("retailer"):
        key.append(rows["retailer"].map(lambda name: codes.get(name, name)))
    if not (profile.fill_weeks or profile.weeks_across):
        key.append(rows["week"])
    return wanted.groupby(key).transform("any")


def write(workspace: Workspace, export: Export, path: Path, progress: Progress = SILENT) -> None:
    forecasting.refuse_as_target(workspace, path)
    send = partial(erp.write, export.table, export.request.profile, path)
    deliver(workspace, export, path.name, send, progress)


def copy(
    workspace: Workspace, export: Export, put: Callable[[str], None], progress: Progress = SILENT
) -> None:
    """Hand the table to `put` as text that pastes into a spreadsheet or an ERP's grid."""
    text = erp.as_clipboard_text(export.table)
    deliver(workspace, export, "the clipboard", partial(put, text), progress)


def deliver(
    workspace: Workspace,
    export: Export,
    target: str,
    send: Callable[[], None],
    progress: Progress = SILENT,
) -> None:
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
        exports.note_partly_exported(store, export.cut_off)
        promotions.note_moved(store, changes.promotions_moved_since(store, export.as_of))
        progress(0.7)  # The last chance to cancel.
        send()
