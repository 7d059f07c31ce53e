"""Works out an export, without changing anything."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from promotool.demand_plan.figures import latest_estimate
from promotool.demand_plan.versions.snapshot import PlanSnapshot
from promotool.domain.errors import InputError
from promotool.domain.planning import SERIES
from promotool.domain.progress import SILENT, Progress
from promotool.domain.units import Conversion, Unit
from promotool.domain.weeks import QUARTER, weeks_of_days
from promotool.files.erp import ExportProfile, layout, periods
from promotool.forecast import forecast
from promotool.forecast.shipments.orders import NOISE
from promotool.store.change_log import changes
from promotool.store.exporting import exported_names, exports
from promotool.store.master_data import catalogue

from ..demand_plan import bridges, reading
from ..forecasts import forecasting
from ..imports import conflicts
from ..open_file import Workspace
from . import erp_figures, export_profiles, selection, volumes
from .cautions import Unknowns, about_frozen_weeks, about_units, cautions
from .export import Export, Request
from .selection import CELL, among, cells
from .uploading import holdings, uploads

FIGURES = {"shipment_baseline": "baseline", "shipment": "model", "dp": "dp"}
_FROM_FORECAST = ["promoted", "consumer_baseline", "consumer", "incremental", "dp_incremental"]
_FROM_PLANS = ["account_volume", "rebate", "fixed_cost"]
_NO_COMPONENTS = pd.DataFrame(columns=["sku", "component", "quantity"])


def prepare(workspace: Workspace, request: Request, progress: Progress = SILENT) -> Export:
    """Work out an export without changing anything."""
    store = workspace.store
    request.profile.validate()
    request.profile.refuse_unfilled()
    if not catalogue.retailers(store):
        raise InputError("There is nothing to export yet. Import history and promotions first.")
    first_week = min(request.weeks.start, workspace.planning_week())
    open_periods = periods.touching(range(first_week, request.weeks.stop), request.profile.bucket)
    first_day = int(open_periods[0])
    with store.reading():
        as_of, history_end = changes.last_action(store), workspace.history_end
        codes = exported_names.vanished_customers(store) | export_profiles.retailer_codes(workspace)
        request = _completed(workspace, request, first_week, codes)
        profile, first_written = request.profile, int(weeks_of_days(open_periods)[0])
        written = exports.last_written(
            store, first_written, uplift=profile.uplift, unit=profile.unit
        )
        abandoned = exports.abandoned(store, first_written, drafts_count=request.drafts)
        is_done = exports.counted_promotions(store, drafts_count=request.drafts)
        conversion, basis = workspace.units.conversion(Unit(profile.unit)), bridges.basis(store)
        earlier = holdings.sent(store)
        held = holdings.read(store, earlier, profile, first_day)
        left_out = [] if request.drafts else exports.drafts(store, request.weeks)
        components = volumes.display_contents(workspace) if profile.components else _NO_COMPONENTS

    is_switched = any(_options(export.profile) != _options(profile) for export in held.exports)
    to_clear = written[CELL] if is_switched else cells(abandoned).merge(written[CELL])
    reach = [request.weeks.start, request.weeks[-1], *to_clear["week"].clip(lower=first_week)]
    days = periods.touching(range(min(reach), max(reach) + 1), profile.bucket)
    weeks = periods.weeks_in(days, profile.bucket)
    rows, lines, unknowns, plan = _forecast(workspace, request, weeks, progress)
    # What was exported may have no forecast now, as a new SKU whose promotion went.
    further = pd.concat([written[SERIES], volumes.component_series(rows, components)])
    rows = volumes.with_series(rows, further, weeks)
    rows = _with_reasons(
        _with_earlier(rows, written, abandoned, conversion), lines, to_clear, request
    )
    rows["volume"] = selection.own_volume(rows, profile) + rows["unplanned"]
    if profile.components:
        rows = volumes.taken_apart(rows, components, workspace.units.conversion(Unit.UNITS))
    chosen = selection.select(rows, profile, codes, days, conversion)
    sent = erp_figures.work_out(workspace, request, chosen, held, codes, set(components["sku"]))
    upload = uploads.plan(
        earlier,
        held,
        profile,
        sent.figures,
        first_day,
        codes.values(),
        start_over=request.start_over,
    )

    descriptions = catalogue.products(store).set_index("sku")["description"].to_dict()
    lines = _behind(lines, chosen.rows, request.weeks)
    included, cut_off = frozenset(lines["promo_id"]), _cut_off(lines, request.weeks, first_week)
    # One that moved beyond these weeks is cleared here, but the ERP lacks its new place.
    settled = (included - cut_off) | frozenset(abandoned["promo_id"]).difference(is_done)
    frozen = _promotions_in(sent.frozen, lines, abandoned, components)
    return Export(
        request,
        sent.rows.assign(description=sent.rows["sku"].map(descriptions)).reset_index(drop=True),
        layout.arrange(upload.figures, profile, descriptions, erp_figures.present_day(workspace)),
        lines,
        settled=settled - frozen,
        cut_off=cut_off - frozen,
        not_done=frozenset(promo_id for promo_id in included if not is_done.get(promo_id)),
        as_of=as_of,
        history_end=history_end,
        cautions=cautions(unknowns, chosen.considered, lines, profile)
        + about_units(workspace, profile, conversion)
        + about_frozen_weeks(earlier, held, profile)
        + upload.cautions
        + conflicts.cautions(workspace),
        drafts_left_out=frozenset(left_out),
        upload=upload,
        conversion=conversion,
        plan=replace(plan, basis=basis),
        customers=codes if profile.uses("retailer") else dict.fromkeys(codes, ""),
        held_back=sent.held_back.assign(description=sent.held_back["article"].map(descriptions)),
        mixes_units=not profile.unit and workspace.units.are_mixed,
    )


def _completed(
    workspace: Workspace, request: Request, first_week: int, codes: Mapping[str, str]
) -> Request:
    """Return the request with the unit and the weeks that its ERP needs."""
    profile, weeks = volumes.in_one_unit(workspace, request.profile, codes), request.weeks
    if not profile.replaces:
        weeks = range(first_week, max(weeks.stop, exports.last_week_reached(workspace.store) + 1))
    all_weeks = request.all_weeks or profile.whole_plan
    return replace(request, profile=profile, weeks=weeks, all_weeks=all_weeks)


def _options(profile: ExportProfile) -> object:
    """Return the settings after whose change all that was sent before must be written again."""
    return profile.unplanned, profile.components, profile.is_split, profile.location


def _with_earlier(
    rows: pd.DataFrame, written: pd.DataFrame, abandoned: pd.DataFrame, conversion: Conversion
) -> pd.DataFrame:
    """Add each row's `factor` and `previous` quantity, and the `cause` if it is `clearing`."""
    rows = rows.merge(written, how="left")
    rows["factor"] = conversion.shipment_factors(rows["retailer"], rows["sku"])
    rows["previous"] = rows["previous"].fillna((rows["unrounded"] * rows["factor"]).round())
    causes = cells(abandoned, "export_id", "cause").astype({"export_id": float})
    rows = rows.merge(causes.drop_duplicates([*CELL, "export_id"]), how="left")
    return rows.assign(clearing=rows["cause"].notna()).drop(columns="export_id")


def _promotions_in(
    rows: pd.DataFrame, lines: pd.DataFrame, abandoned: pd.DataFrame, components: pd.DataFrame
) -> frozenset[str]:
    """Return the promotions that have or had volume in these rows, also from inside a display."""
    if rows.empty:
        return frozenset()
    touched = pd.concat([cells(windows, "promo_id") for windows in (lines, abandoned)])
    inside = touched.merge(components, on="sku")
    touched = pd.concat([touched, inside.assign(sku=inside["component"])])
    return frozenset(touched.loc[among(touched, rows[CELL]), "promo_id"])


def _with_reasons(
    rows: pd.DataFrame, lines: pd.DataFrame, to_clear: pd.DataFrame, request: Request
) -> pd.DataFrame:
    in_range = rows["week"].between(request.weeks.start, request.weeks[-1])
    promoted = selection.promoted(rows, lines[_touch(lines, request.weeks)])
    promoted |= (rows["override"].abs() > NOISE) | (rows["unplanned"].abs() > NOISE)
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
        plan, weekly["unplanned"] = PlanSnapshot.of(further, data), 0.0
        if request.profile.unplanned:
            allowance = reading.unplanned(workspace, data, further.weeks)
            plan = replace(plan, unplanned=allowance)
            weekly["unplanned"] = allowance[:, : len(weeks)].ravel()
        rows.append(weekly.rename(columns=FIGURES | {"stock_correction": "stock"}))
        plans.append(plan)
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
