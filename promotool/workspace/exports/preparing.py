"""Works out an export, without changing anything."""

from dataclasses import replace

import pandas as pd

from promotool.demand_plan.figures import latest_estimate
from promotool.demand_plan.snapshot import PlanSnapshot
from promotool.domain.errors import InputError
from promotool.domain.planning import SERIES
from promotool.domain.progress import SILENT, Progress
from promotool.domain.units import Unit
from promotool.domain.weeks import QUARTER
from promotool.files.erp import layout, periods
from promotool.files.erp.profiles import REPLACES
from promotool.forecast import forecast
from promotool.forecast.shipments.orders import NOISE
from promotool.store.change_log import changes
from promotool.store.exporting import exported_names, exports
from promotool.store.master_data import catalogue

from ..demand_plan import bridges
from ..forecasts import forecasting
from ..imports import conflicts
from ..open_file import Workspace
from . import export_profiles, selection, uploads
from .cautions import Unknowns, cautions
from .export import Export, Request
from .selection import CELL, among, cells

FIGURES = {"shipment_baseline": "baseline", "shipment": "model", "dp": "dp"}
_FROM_FORECAST = ["promoted", "consumer_baseline", "consumer", "incremental", "dp_incremental"]
_FROM_PLANS = ["account_volume", "rebate", "fixed_cost"]


def prepare(workspace: Workspace, request: Request, progress: Progress = SILENT) -> Export:
    """Work out an export without changing anything."""
    store, profile, monthly = workspace.store, request.profile, request.profile.is_monthly
    profile.validate()
    profile.refuse_unfilled()
    if not catalogue.retailers(store):
        raise InputError("There is nothing to export yet. Import history and promotions first.")
    first_week = min(request.weeks.start, workspace.planning_week())
    open_periods = periods.touching(range(first_week, request.weeks.stop), monthly=monthly)
    first_written = periods.weeks_in(open_periods, monthly=monthly).start
    with store.reading():
        as_of, history_end = changes.last_action(store), workspace.history_end
        written = exports.last_written(
            store, first_written, uplift=profile.uplift, unit=profile.unit
        )
        abandoned = exports.abandoned(store, first_written, drafts_count=request.drafts)
        is_done = exports.counted_promotions(store, drafts_count=request.drafts)
        reached = exports.last_week_reached(store)
        conversion, basis = workspace.units.conversion(Unit(profile.unit)), bridges.basis(store)
        codes = exported_names.vanished_customers(store) | export_profiles.retailer_codes(workspace)
    if profile.upload != REPLACES:
        request = replace(request, weeks=range(first_week, max(request.weeks.stop, reached + 1)))

    to_clear = cells(abandoned).merge(written[CELL])
    reach = [request.weeks.start, request.weeks[-1], *to_clear["week"].clip(lower=first_week)]
    days = periods.touching(range(min(reach), max(reach) + 1), monthly=monthly)
    weeks = periods.weeks_in(days, monthly=monthly)
    rows, lines, unknowns, plan = _forecast(workspace, request, weeks, progress)
    rows = _with_vanished(rows, written, weeks).merge(written, how="left")
    rows["factor"] = conversion.shipment_factors(rows["retailer"], rows["sku"])
    rows["previous"] = rows["previous"].fillna((rows["unrounded"] * rows["factor"]).round())
    causes = cells(abandoned, "export_id", "cause").astype({"export_id": float})
    rows = rows.merge(causes.drop_duplicates([*CELL, "export_id"]), how="left")
    rows["clearing"] = rows["cause"].notna()
    rows = _with_reasons(rows.drop(columns="export_id"), lines, to_clear, request)
    chosen = selection.select(rows, profile, codes, days, conversion)

    descriptions = catalogue.products(store).set_index("sku")["description"].to_dict()
    with store.reading():
        first_day, start_over = int(open_periods[0]), request.start_over
        upload = uploads.plan(
            store, profile, chosen.figures, first_day, codes.values(), start_over=start_over
        )
        left_out = [] if request.drafts else exports.drafts(store, request.weeks)
    lines = _behind(lines, chosen.rows, request.weeks)
    held, cut_off = frozenset(lines["promo_id"]), _cut_off(lines, request.weeks, first_week)
    return Export(
        request,
        chosen.rows.assign(description=chosen.rows["sku"].map(descriptions)),
        layout.arrange(upload.figures, profile, descriptions),
        lines,
        # One that moved beyond these weeks is cleared here, but the ERP lacks its new place.
        settled=(held - cut_off) | frozenset(abandoned["promo_id"]).difference(is_done),
        cut_off=cut_off,
        not_done=frozenset(promo_id for promo_id in held if not is_done.get(promo_id)),
        as_of=as_of,
        history_end=history_end,
        cautions=cautions(unknowns, chosen.considered, lines, profile)
        + upload.cautions
        + conflicts.cautions(workspace),
        drafts_left_out=frozenset(left_out),
        upload=upload,
        conversion=conversion,
        plan=replace(plan, basis=basis),
        customers=codes if profile.uses("retailer") else dict.fromkeys(codes, ""),
    )


def _with_reasons(
    rows: pd.DataFrame, lines: pd.DataFrame, to_clear: pd.DataFrame, request: Request
) -> pd.DataFrame:
    in_range = rows["week"].between(request.weeks.start, request.weeks[-1])
    promoted = selection.promoted(rows, lines[_touch(lines, request.weeks)])
    promoted |= rows["override"].abs() > NOISE
    # An uplift comes on top of the ERP's own baseline, and cannot change it.
    replanned = rows["replanned"] & (not request.profile.uplift)
    return rows.assign(
        # A promotion's old weeks are cleared each time, since a file may never be uploaded.
        asked=(in_range & (promoted | replanned | request.all_weeks)) | among(rows, to_clear),
        promoted=among(rows, cells(lines)),
        repeated=in_range & rows["previous"].notna(),
    )


def _touch(lines: pd.DataFrame, weeks: range) -> pd.Series:
    return (lines["last_week"] >= weeks.start) & (lines["first_week"] < weeks.stop)


def _behind(lines: pd.DataFrame, rows: pd.DataFrame, weeks: range) -> pd.DataFrame:
    """Return the lines in these weeks, and any with volume in the rows that may need clearing."""
    others = cells(lines[~_touch(lines, weeks)], "promo_id").merge(rows[CELL])
    is_written = among(lines, others[["promo_id", "sku"]])
    return lines[_touch(lines, weeks) | is_written].reset_index(drop=True)


def _cut_off(lines: pd.DataFrame, weeks: range, first_open_week: int) -> frozenset[str]:
    begins_before = lines["first_week"].clip(lower=first_open_week) < weeks.start
    return frozenset(lines.loc[begins_before | (lines["last_week"] >= weeks.stop), "promo_id"])


def _with_vanished(rows: pd.DataFrame, written: pd.DataFrame, weeks: range) -> pd.DataFrame:
    """Add zeros for what was exported and has no forecast now: a new SKU whose promotion went."""
    series = written[SERIES].drop_duplicates()
    gone = series[~among(series, rows.loc[rows["week"] == weeks.start, SERIES])]
    if gone.empty:
        return rows
    zeros = gone.merge(pd.DataFrame({"week": weeks}), how="cross")
    return pd.concat(
        [
            rows,
            zeros.assign(baseline=0.0, model=0.0, dp=0.0, stock=0.0, unknown=True, replanned=False),
        ],
        ignore_index=True,
    )


def _forecast(
    workspace: Workspace, request: Request, weeks: range, progress: Progress
) -> tuple[pd.DataFrame, pd.DataFrame, Unknowns, PlanSnapshot]:
    """Forecast every series in every week, and the counted lines that touch these weeks."""
    forecaster = workspace.forecaster
    rows, lines, series, orders, plans = [], [], [], [], []
    batches = forecaster.batches(progress.part(0, 1, "Forecasting"), drafts_count=request.drafts)
    for data in batches:
        # The plan is kept a little further, for the next export reaches further too.
        further = forecast(forecaster.model, data, range(weeks.start, weeks.stop + QUARTER))
        volumes = {name: values[:, : len(weeks)] for name, values in further.volumes.items()}
        if request.profile.is_monthly and not request.profile.uplift:
            # The month under way replaces the ERP's whole month, so it holds what has shipped.
            volumes["dp"] = latest_estimate(further)[:, : len(weeks)]
        result = replace(further, weeks=weeks, volumes=volumes)
        weekly = forecasting.as_rows(result, (*FIGURES, "stock_correction", "override"))
        unknown = result.series["baseline_unknown"].to_numpy().repeat(len(weeks))
        weekly["unknown"] = unknown & (weekly["shipment_baseline"] == 0)
        weekly["replanned"] = selection.replanned(result, data.history_end).ravel()
        rows.append(weekly.rename(columns=FIGURES | {"stock_correction": "stock"}))
        plans.append(PlanSnapshot.of(further, data))
        series.append(result.series)
        orders.append(result.stray_orders)
        found = result.lines
        keys = ["promo_id", "retailer", "sku", "first_week", "last_week"]
        lines.append(
            found.loc[found["counts"] & _touch(found, weeks), keys + _FROM_FORECAST]
            .merge(data.lines[["promo_id", "start", "end"]].drop_duplicates())
            .merge(data.lines[["promo_id", "sku", *_FROM_PLANS]], how="left")
        )
    weekly, counted_lines, states, stray = (
        pd.concat(parts, ignore_index=True) for parts in (rows, lines, series, orders)
    )
    in_range = stray["week"].between(request.weeks.start, request.weeks[-1])
    changed = weekly.loc[weekly["replanned"], SERIES].drop_duplicates()
    return (
        weekly,
        counted_lines,
        Unknowns(states, stray[in_range], changed),
        PlanSnapshot.joined(plans),
    )
