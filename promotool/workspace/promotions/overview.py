"""The list of promotions, and why each may need the planner's attention."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from promotool.domain.flags import Flag
from promotool.domain.progress import SILENT, Progress
from promotool.domain.units import Conversion
from promotool.domain.weeks import day_numbers, monday, weeks_of_days
from promotool.store.change_log import changes
from promotool.store.forecasts import summaries
from promotool.store.master_data import components

from ..forecasts import forecasting, totals
from ..imports import conflicts
from ..open_file import Workspace
from . import flags, in_units
from .list_cache import CachedList
from .review import PromotionPlan

# Programs know these two by their released names here.
FAR_FROM_ACCOUNT_VOLUME = flags.FAR_FROM_ACCOUNT_VOLUME
DRIFT = flags.DRIFT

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

    `words` holds all that a search may find, and `flags` what `flags.clear` can clear.
    `visit` is the last action seen at the planner's previous visit.
    """
    first_day = monday(workspace.planning_week())
    if cached is None:
        rows = summaries.overview(workspace.store, first_day, finished_too=finished_too)
        rows = flags.noted(rows, first_day)
    else:
        is_open = cached.rows["end"] >= day_numbers(first_day)
        rows = cached.rows[is_open | cached.rows["unsent"] | finished_too].reset_index(drop=True)
    rows["week"] = weeks_of_days(rows["start"].to_numpy())
    rows["incremental"] = rows["incremental"].mask(rows["status"] == "Deleted")
    rows["open"] = rows["end"] >= day_numbers(first_day)
    reasons = rows["flagged"].to_numpy(object, copy=True)
    attention = np.select([rows["is_pressing"], reasons != ""], [THOUGHT, ROUTINE], CLEAR)
    if in_conflict := conflicts.by_promotion(workspace):
        for row in np.flatnonzero(rows["promo_id"].isin(in_conflict)):
            said = [*in_conflict[rows["promo_id"].iat[row]], reasons[row]]
            attention[row], reasons[row] = THOUGHT, " · ".join(filter(None, said))
    for text, found in _routine_reasons({n: rows[n].to_numpy() for n in rows}, visit).items():
        attention[found] = np.maximum(attention[found], ROUTINE)
        reasons[found] += np.where(reasons[found] == "", "", " · ").astype(object) + text
    rows["words"] = pd.Series(rows["words"].to_numpy() + reasons, dtype=object)
    rows = rows.assign(attention=attention, reasons=pd.Series(reasons, dtype=object))
    return rows.iloc[np.lexsort((rows["start"], -attention))].reset_index(drop=True)


def latest(workspace: Workspace) -> str | None:
    """Return the id of the promotion that ends last."""
    return summaries.latest(workspace.store)


def reasons_for(
    workspace: Workspace, plan: PromotionPlan, visit: int
) -> tuple[tuple[Flag, ...], list[str]]:
    """Return the flags that stand on one promotion, and its other reasons to be on the list."""
    first_day, promo_id = monday(plan.first_open_week), plan.promotion.promo_id
    live = totals.of_promotion(plan.outlook, promo_id)
    rows = summaries.overview_of(workspace.store, first_day, [promo_id], live)
    rows["open"] = rows["end"] >= day_numbers(first_day)
    routine = [text for text, found in _routine_reasons(rows, visit).items() if found.any()]
    routine = conflicts.by_promotion(workspace).get(promo_id, []) + routine
    return next(iter(flags.standing(rows, rows["status"] != "Deleted")), ()), routine


def in_unit(
    workspace: Workspace, rows: pd.DataFrame, conversion: Conversion
) -> tuple[pd.DataFrame, list[str]]:
    """Return the list with `incremental` converted, and the SKUs that leave some of it blank."""
    is_converted = rows["incremental"].notna()
    if not conversion.unit:
        is_converted &= rows["promo_id"].isin(components.promotions_with_packs(workspace.store))
        if not is_converted.any():
            return rows, []
    lines = summaries.incrementals(workspace.store, rows["promo_id"][is_converted].tolist())
    series = lines["retailer"].to_numpy(object), lines["sku"].to_numpy(object)
    factors = conversion.shipment_factors(*series)
    factors *= in_units.articles_per_piece(workspace.forecaster.plans.shared, conversion, *series)[
        1
    ]
    promotion = pd.Index(rows["promo_id"]).get_indexer(lines["promo_id"])
    converted = np.bincount(promotion, factors * lines["units"].fillna(0), len(rows))
    incremental = rows["incremental"].mask(is_converted, converted)
    return rows.assign(incremental=incremental), lines.loc[np.isnan(factors), "sku"].tolist()


def _routine_reasons(rows: Mapping[str, np.ndarray], visit: int) -> dict[str, np.ndarray]:
    """Mark, under each reason that a review or an export takes away, the rows that have it."""
    deleted = rows["status"] == "Deleted"
    waiting = rows["open"] & ~rows["done"] & ~deleted
    new, changed = rows["created_in"] > visit, rows["changed_in"] > visit
    return {
        "Deleted since the last export": rows["unsent"] & deleted,
        "Changed since the last export": rows["unsent"] & ~deleted,
        "New": waiting & new,
        "Changed since your last visit": waiting & changed & ~new,
        "Not reviewed yet": waiting & ~changed,
    }


def refresh(workspace: Workspace, progress: Progress = SILENT) -> None:
    """Bring the stored totals, from which the list and the demand plan are drawn, up to date."""
    totals.refresh(workspace.forecaster, progress, forecasting.plan_weeks(workspace))
