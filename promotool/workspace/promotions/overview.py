"""The list of promotions, and why each may need the planner's attention."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from promotool.domain.progress import SILENT, Progress
from promotool.domain.units import Conversion
from promotool.domain.weeks import day_numbers, monday, weeks_of_days
from promotool.store.change_log import changes
from promotool.store.forecasts import summaries

from ..forecasts import forecasting, totals
from ..open_file import Workspace
from .list_cache import CachedList
from .review import PromotionPlan

FAR_FROM_ACCOUNT_VOLUME = 1.75
"""A forecast this many times above or below the account manager's volume deserves thought."""

DRIFT = 0.1
"""New data or a new model may move an exported incremental volume by this share unremarked."""

# These are the levels of attention that a promotion needs, from none to most.
CLEAR = 0
ROUTINE = 1
THOUGHT = 2


def last_visit(workspace: Workspace) -> int:
    return changes.last_visit(workspace.store, workspace.person)


def note_visit(workspace: Workspace) -> None:
    # Reading must not need the right to write. At worst, some news is shown twice.
    with workspace.store.if_possible():
        changes.note_visit(workspace.store, workspace.person)


def promotions(
    workspace: Workspace,
    visit: int,
    *,
    finished_too: bool = False,
    cached: CachedList | None = None,
) -> pd.DataFrame:
    """Return a row per open promotion, the most pressing first, with `attention` and `reasons`.

    `words` holds all that a search may find.
    `visit` is the last action seen at the planner's previous visit.
    """
    first_day = monday(workspace.planning_week())
    if cached is None:
        rows = summaries.overview(workspace.store, first_day, finished_too=finished_too)
    else:
        is_open = cached.rows["end"] >= day_numbers(first_day)
        rows = cached.rows[is_open | cached.rows["unsent"] | finished_too].reset_index(drop=True)
    rows["week"] = weeks_of_days(rows["start"].to_numpy())
    rows["incremental"] = rows["incremental"].mask(rows["status"] == "Deleted")
    rows["open"] = rows["end"] >= day_numbers(first_day)
    attention, reasons = np.full(len(rows), CLEAR), np.full(len(rows), "", dtype=object)
    for level, found, text in _reasons({n: rows[n].to_numpy() for n in rows}, visit):
        attention[found] = np.maximum(attention[found], level)
        words = text if isinstance(text, str) else text[found]
        reasons[found] += np.where(reasons[found] == "", "", " · ").astype(object) + words
    rows["words"] = pd.Series(rows["words"].to_numpy() + reasons, dtype=object)
    rows = rows.assign(attention=attention, reasons=pd.Series(reasons, dtype=object))
    return rows.iloc[np.lexsort((rows["start"], -attention))].reset_index(drop=True)


def latest(workspace: Workspace) -> str | None:
    """Return the id of the promotion that ends last."""
    return summaries.latest(workspace.store)


def reasons_for(workspace: Workspace, plan: PromotionPlan, visit: int) -> list[tuple[int, str]]:
    """Return why one promotion is on the list, each reason with its level of attention."""
    first_day, promo_id = monday(plan.first_open_week), plan.promotion.promo_id
    is_unstored = promo_id in workspace.forecaster.unstored
    live = totals.of_promotion(plan.outlook, promo_id) if is_unstored else None
    rows = summaries.overview_of(workspace.store, first_day, [promo_id], live)
    rows["open"] = rows["end"] >= day_numbers(first_day)
    return [
        (level, text if isinstance(text, str) else text[0])
        for level, found, text in _reasons(rows, visit)
        if found.any()
    ]


def in_unit(
    workspace: Workspace, rows: pd.DataFrame, conversion: Conversion
) -> tuple[pd.DataFrame, list[str]]:
    """Return the list with `incremental` converted, and the SKUs that leave some of it blank."""
    if not conversion.unit:
        return rows, []
    known = rows.loc[rows["incremental"].notna(), "promo_id"]
    lines = summaries.incrementals(workspace.store, known.tolist())
    factors = conversion.shipment_factors(lines["retailer"], lines["sku"])
    promotion = pd.Index(rows["promo_id"]).get_indexer(lines["promo_id"])
    converted = np.bincount(promotion, factors * lines["units"].fillna(0), len(rows))
    incremental = rows["incremental"].mask(rows["incremental"].notna(), converted)
    return rows.assign(incremental=incremental), lines.loc[np.isnan(factors), "sku"].tolist()


def _reasons(
    rows: Mapping[str, np.ndarray], visit: int
) -> list[tuple[int, np.ndarray, str | np.ndarray]]:
    deleted = rows["status"] == "Deleted"
    waiting = rows["open"] & ~rows["done"] & ~deleted
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = rows["consumer"] / rows["account_volume"]
    new, changed = rows["created_in"] > visit, rows["changed_in"] > visit
    unsent, exported = rows["unsent"], rows["exported_volume"]
    drifted = abs(rows["promoted_volume"] - exported) > (DRIFT * abs(exported)).clip(min=1)
    far = FAR_FROM_ACCOUNT_VOLUME
    return [
        (THOUGHT, rows["open"] & rows["stale"] & ~deleted, "Changed under an edit"),
        (THOUGHT, rows["open"] & pd.notna(rows["alert"]) & ~deleted, rows["alert"]),
        (THOUGHT, waiting & (ratio > far), "Far above the account manager"),
        (THOUGHT, waiting & (ratio < 1 / far), "Far below the account manager"),
        (THOUGHT, waiting & rows["unlike_history"], "Unlike its history"),
        (
            THOUGHT,
            waiting & pd.notna(rows["warning"]) & (rows["warning"] != rows["alert"]),
            rows["warning"],
        ),
        (ROUTINE, unsent & deleted, "Deleted since the last export"),
        (ROUTINE, unsent & ~deleted, "Changed since the last export"),
        (ROUTINE, drifted & ~deleted, "Forecast moved since the last export"),
        (ROUTINE, waiting & new, "New"),
        (ROUTINE, waiting & changed & ~new, "Changed since your last visit"),
        (ROUTINE, waiting & ~changed, "Not reviewed yet"),
    ]


def refresh(workspace: Workspace, progress: Progress = SILENT) -> None:
    """Bring the stored totals, from which the list and the demand plan are drawn, up to date."""
    totals.refresh(workspace.forecaster, progress, forecasting.plan_weeks(workspace))
