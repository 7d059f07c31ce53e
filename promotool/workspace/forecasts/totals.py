"""Keeps what is stored of the forecast in step with it: lines' totals, and the plan's weeks."""

from contextlib import suppress

import numpy as np
import pandas as pd

from promotool import valuation
from promotool.demand_plan.figures import PlanFigures
from promotool.domain import flags
from promotool.domain.arrays import frame
from promotool.domain.errors import PromotoolError
from promotool.domain.planning import PlanningData
from promotool.domain.progress import SILENT, Progress
from promotool.domain.weeks import monday_texts
from promotool.forecast import Forecast, forecast
from promotool.store import Store
from promotool.store.actuals import volumes
from promotool.store.change_log import freshness
from promotool.store.change_log.freshness import Revision, Topic
from promotool.store.forecasts import plan_figures, summaries
from promotool.store.planning import promotions

from . import line_flags
from .forecaster import Forecaster, Outlook

_RENEWED_AT_ONCE = 2
"""The totals of more promotions than this are left to the background, to keep an action quick."""

_WEEKS_TO_SPARE = 6
"""The stored plan runs this many weeks further, so that it serves after a Monday has passed."""

_COPIED = [
    "promo_id",
    "sku",
    "promoted",
    "consumer_baseline",
    "consumer",
    "sold",
    "lift_factor",
    "incremental",
    "dp_incremental",
    "latest_incremental",
]


def backlog(forecaster: Forecaster) -> int | None:
    """Return about how many series wait for a refresh, or None if none do or the file is locked."""
    with forecaster.store.if_possible():
        if retailers := summaries.outdated(forecaster.store):
            return volumes.count_series(forecaster.store, retailers)
    return None


def follow_action(forecaster: Forecaster, moved: set[str]) -> None:
    """Renew the totals of the promotions that a saved action moved, now or at the next pause."""
    if len(moved) <= _RENEWED_AT_ONCE:
        earlier = [promo_id for promo_id in forecaster.unstored if promo_id not in moved]
        forecaster.unstored = [*earlier, *sorted(moved)][-_RENEWED_AT_ONCE:]
    if not forecaster.totals_can_wait:
        store_waiting(forecaster)


def store_waiting(forecaster: Forecaster) -> bool:
    """Renew the totals that wait for it, and say whether there were any.

    Their actions are saved, so a locked file or a full disk is no error here. The totals then stay
    marked as stale, and `refresh` renews them.
    """
    waiting, forecaster.unstored = forecaster.unstored, []
    with suppress(PromotoolError):
        for promo_id in waiting:
            refresh_promotion(forecaster, promo_id)
    return bool(waiting)


def of_promotion(outlook: Outlook, promo_id: str) -> pd.DataFrame:
    """Return a promotion's totals as its list reads them, with a row for each of its lines."""
    lines = outlook.forecast.lines
    return _rows(lines, lines["promo_id"].to_numpy() == promo_id, outlook.data.lines)


def refresh_promotion(forecaster: Forecaster, promo_id: str) -> None:
    """Forecast one promotion, and store its totals unless a colleague has outdated them again."""
    store = forecaster.store
    with store.reading():
        if not (promotion := promotions.get(store, promo_id)):
            return
        run_forecast, as_of = forecaster.prepare(promotion), freshness.revision(store).action_id
    outlook = run_forecast()
    result = outlook.forecast
    rows = _with_volumes(result, outlook.data, result.lines["promo_id"].to_numpy() == promo_id)
    with store.writing():
        if forecaster.is_fresh(outlook, promotion.retailer):
            summaries.replace(store, [promo_id], rows)
            summaries.note_promotion_renewed(store, promo_id, as_of)


def refresh(forecaster: Forecaster, progress: Progress = SILENT, plan: range = range(0)) -> None:
    """Forecast again at each retailer where something changed. Others may work meanwhile.

    The same forecast renews the demand plan's figures, if its weeks are given as `plan`.
    """
    store = forecaster.store
    with store.reading():
        revision = freshness.revision(store)
        waiting = {
            *summaries.outdated(store),
            *(plan_figures.outdated(store, plan) if plan else ()),
        }
    if not waiting:
        return
    plan = plan and range(plan.start, plan.stop + _WEEKS_TO_SPARE)
    for data in forecaster.batches(progress, sorted(waiting)):
        weeks = [*valuation.weeks_to_forecast(data.lines)] if len(data.lines) else []
        weeks += PlanFigures.weeks_needed(plan, data.history_end) if plan else []
        if not weeks:
            continue
        result = forecast(forecaster.model, data, range(min(weeks), max(weeks) + 1))
        retailers = set(data.series["retailer"])
        every_line = np.full(len(result.lines), True)
        rows = _with_volumes(result, data, every_line) if len(data.lines) else None
        figures = PlanFigures.of(result, data, plan) if plan else None
        with store.writing():
            if rows is not None:
                _store_totals(store, rows, set(data.lines["promo_id"]), revision)
            _finish_retailers(store, retailers, figures, revision)
        waiting -= retailers
    if waiting:  # These have nothing to forecast.
        with store.writing():
            figures = PlanFigures.joined([], plan) if plan else None
            _finish_retailers(store, waiting, figures, revision)


def _store_totals(store: Store, rows: pd.DataFrame, promo_ids: set[str], seen: Revision) -> None:
    # A promotion that was touched meanwhile has newer totals, or is marked as stale.
    touched = freshness.since(store, seen).promotions([Topic.PROMOTIONS, Topic.EDITS])
    kept = (promo_ids - touched) & set(promotions.ids(store))
    summaries.replace(store, kept, rows[rows["promo_id"].isin(kept)])


def _finish_retailers(
    store: Store, retailers: set[str], figures: PlanFigures | None, seen: Revision
) -> None:
    """Store the retailers' weekly figures, if there are any, and note how fresh they now are."""
    summaries.note_retailers_renewed(store, retailers, seen.action_id)
    if figures:
        for retailer in retailers:
            body = figures.at(retailer).to_bytes()
            plan_figures.replace(store, retailer, seen.action_id, figures.weeks, body)


def _with_volumes(result: Forecast, data: PlanningData, wanted: np.ndarray) -> pd.DataFrame:
    """Return the rows to store: the lines' totals, and the volumes that money is put to."""
    volumes = valuation.line_volumes(result, data, wanted)[[*valuation.VOLUMES, "is_actual"]]
    return pd.concat([_rows(result.lines, wanted, data.lines), volumes], axis=1)


def _rows(lines: pd.DataFrame, wanted: np.ndarray, planned: pd.DataFrame) -> pd.DataFrame:
    raised = [flags.as_json(own) for own in line_flags.of(lines, wanted, planned)]
    return frame(
        {name: lines[name].to_numpy()[wanted] for name in _COPIED}
        | {
            "loading_from": monday_texts(lines["loading_from"].to_numpy()[wanted]),
            "loading_to": monday_texts(lines["loading_to"].to_numpy()[wanted]),
            "flags": np.array(raised, object),
        }
    )
