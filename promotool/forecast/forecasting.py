"""The forecast: baselines, plus what every promotion does to them."""

from functools import partial

import numpy as np
import pandas as pd

from promotool.domain.arrays import Flags, frame
from promotool.domain.planning import PlanningData
from promotool.domain.progress import SILENT, Progress
from promotool.domain.weeks import QUARTER
from promotool.history import History
from promotool.history.plans.listings import listings_at

from .baseline.baselines import Baselines
from .baseline.demand import Demand
from .lift import uplift
from .lift.cannibalization import Cannibalization, choices
from .lift.explanation import explain
from .loading.profiles import Loading
from .model import Model
from .results.forecast import Forecast
from .results.line_totals import line_effects, line_totals
from .results.series_text import basis, listing
from .results.weekly_volumes import weekly_volumes
from .shipments.orders import NOISE
from .shipments.schedule import Schedule
from .shipments.stock import weeks_of_cover

_REACH = 3 * QUARTER
"""Promotions further than this from a week cannot change it, not even through their neighbours."""


def forecast(
    model: Model, data: PlanningData, weeks: range, progress: Progress = SILENT
) -> Forecast:
    """Volumes for `data.series` in these weeks, past or future, and each promotion's part."""
    baselines, cannibalization = baselines_of(model, data, progress.part(0, 0.7))
    return project(model, baselines, cannibalization, weeks, progress.part(0.7, 1))


def baselines_of(
    model: Model, data: PlanningData, progress: Progress = SILENT
) -> tuple[Baselines, Cannibalization]:
    """Return the baselines, and the cannibalization that their history was cleared of."""
    return baselines_in(model, History.of(data, progress.part(0, 0.3)), progress.part(0.3, 1))


def baselines_in(
    model: Model, history: History, progress: Progress = SILENT
) -> tuple[Baselines, Cannibalization]:
    """Return what `baselines_of` does, for a history that has already been read."""
    cannibalization = Cannibalization.of(history, model.pairs)
    demand = Demand.of(history, model.baseline_rule, Loading(model.profiles, history.data.loading))
    disturbed = cannibalization.past_factors() * model.dip.past_factors(
        history, ~demand.by_shipments
    )
    baselines = Baselines.of(history, model.baseline_rule, demand, disturbed, progress)
    return baselines, cannibalization


def related_skus(model: Model, data: PlanningData, retailer: str, skus: set[str]) -> set[str]:
    """The SKUs whose history a forecast of these SKUs, and of those they cannibalize, needs."""
    pairs = model.pairs
    rows = pairs.applied([retailer], choices(data.pairs))
    links = zip(pairs.source[rows].tolist(), pairs.victim[rows].tolist(), strict=True)
    kin = _kin(data, retailer)
    sources = _with_all(skus, kin)
    related = sources | {victim for source, victim in links if source in sources}
    products = data.products
    for sku, lender in zip(
        products["sku"].tolist(), products["reference_sku"].tolist(), strict=True
    ):
        if isinstance(lender, str) and lender:
            kin.setdefault(sku, []).append(lender)
    return _with_all(related, kin)


def _kin(data: PlanningData, retailer: str) -> dict[str, list[str]]:
    """Each SKU's predecessor and successors."""
    kin: dict[str, list[str]] = {}
    for sku, its in listings_at(data.listings, retailer).items():
        if its.replaces:
            kin.setdefault(sku, []).append(its.replaces)
            kin.setdefault(its.replaces, []).append(sku)
    return kin


def _with_all(skus: set[str], needs: dict[str, list[str]]) -> set[str]:
    found = set(skus)
    while more := {other for sku in found for other in needs.get(sku, ())} - found:
        found |= more
    return found


def project(
    model: Model,
    baselines: Baselines,
    cannibalization: Cannibalization,
    weeks: range,
    progress: Progress = SILENT,
) -> Forecast:
    history = baselines.history
    near = _near(history, weeks)
    rows = np.flatnonzero(near & (history.planned_series >= 0))
    promoted, warnings = uplift.of_promoted(model, baselines, cannibalization, rows)
    progress(0.4)
    uplifts = promoted + uplift.of_victims(baselines, cannibalization, near)
    schedule = Schedule.of(model, uplifts, baselines)
    progress(0.7)

    windows = schedule.windows
    last = windows.last.copy()
    moved = np.abs(schedule.shipment) > NOISE
    np.maximum.at(last, windows.line[moved], windows.weeks[moved])
    shown = (windows.first < weeks.stop) & (last >= weeks.start)
    cells = np.flatnonzero(shown[windows.line] & (windows.weeks <= last[windows.line]))
    return Forecast(
        weeks,
        _series(baselines, schedule),
        weekly_volumes(baselines, schedule, model.ranges, weeks),
        line_totals(baselines, schedule, model.ranges, warnings, last, shown),
        line_effects(history, schedule, cells),
        partial(explain, model, baselines, cannibalization),
        schedule.stray_orders,
    )


def _series(baselines: Baselines, schedule: Schedule) -> pd.DataFrame:
    history, states = baselines.history, baselines.states
    sales, shipments = history.sales.present, history.shipments.present
    return frame(
        {
            "retailer": history.label("retailer"),
            "sku": history.label("sku"),
            "basis": basis(baselines),
            "listing": listing(history),
            "listed_from": history.listed_from,
            "listed_to": history.listed_to,
            "sells_unlisted": states.sells_unlisted,
            "state": states.state,
            "state_since": states.since,
            "orders_stopped": states.orders_stopped,
            "baseline_unknown": states.baseline_unknown,
            "weeks_of_cover": weeks_of_cover(baselines),
            "surplus": schedule.stock.surplus,
            "has_shipments": shipments >= 0,
            "present": history.weeks.start + np.where(shipments >= 0, shipments, sales),
            "shipped_per_unit": baselines.per_unit,
        }
    )


def _near(history: History, weeks: range) -> Flags:
    """The plan's rows that matter to these weeks, a whole promotion at a time."""
    plan = history.plan
    promotion = plan.lines.promotion[plan.line]
    wanted = np.zeros(len(plan.lines.item), bool)
    wanted[promotion[(plan.week >= weeks.start - _REACH) & (plan.week < weeks.stop + _REACH)]] = (
        True
    )
    # The retailer's stock and its announced orders hang on the promotions around the present.
    now, ordered = history.weeks.stop, history.data.preloads["week"].to_numpy().max(initial=0)
    last = max(now + 2 * QUARTER, ordered + QUARTER)
    wanted[promotion[(plan.week >= now - _REACH - 2 * QUARTER) & (plan.week < last)]] = True
    return wanted[promotion] & ~plan.inherited
