"""The list of promotions, and why each may need the planner's attention."""

import numpy as np
import pandas as pd

from promotool.domain.arrays import filled, ratio
from promotool.domain.flags import Flag
from promotool.domain.progress import SILENT, Progress
from promotool.domain.units import Conversion
from promotool.domain.weeks import day_numbers, monday, week_of, weeks_of_days
from promotool.store.change_log import changes
from promotool.store.change_log.freshness import Topic
from promotool.store.forecasts import summaries
from promotool.store.master_data import components

from ..forecasts import forecasting, totals
from ..open_file import Workspace
from . import flags, in_units, reasons
from .list_cache import CachedList
from .reasons import Reason
from .review import PromotionPlan

# Programs know these two by their released names here.
FAR_FROM_ACCOUNT_VOLUME = flags.FAR_FROM_ACCOUNT_VOLUME
DRIFT = flags.DRIFT

# These are the levels of attention that a promotion needs, from none to most.
CLEAR = 0
ROUTINE = 1
THOUGHT = 2

_HOLDING_PACKS = (Topic.COMMON_DATA, Topic.PROMOTIONS)
"""These topics decide which promotions hold a display."""

# A Final promotion that is under way is at one of these stages.
LOADING = "Loading"
RUNNING = "Running"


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

    `needs_you` marks those with a flag or a conflict, which every count of them goes by.
    `tags` holds each `Reason`, and `at_stake` the volume that hangs on them (see `flags.noted`).
    `words` holds all that a search may find, and `flags` what `flags.clear` can clear.
    `stage` is its status, or for one that is under way `LOADING` or `RUNNING`.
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
    rows["stage"] = pd.Series(_stages(workspace, rows), dtype=object)
    tags, texts = (rows[name].to_numpy(object, copy=True) for name in ("tags", "reasons"))
    attention = np.select([rows["is_pressing"], texts != ""], [THOUGHT, ROUTINE], CLEAR)
    if in_conflict := reasons.of_conflicts(workspace):
        for row in np.flatnonzero(rows["promo_id"].isin(in_conflict)):
            tags[row] = in_conflict[rows["promo_id"].iat[row]] + tags[row]
            attention[row], texts[row] = THOUGHT, reasons.in_full(tags[row])
    for reason, found in reasons.routine({n: rows[n].to_numpy() for n in rows}, visit).items():
        attention[found] = np.maximum(attention[found], ROUTINE)
        tags[found] += np.fromiter([(reason,)], object)
        texts[found] += np.where(texts[found] == "", "", " · ").astype(object) + reason.text
    worded = {"tags": tags, "reasons": texts, "words": rows["words"].to_numpy() + texts}
    rows = rows.assign(
        attention=attention,
        needs_you=attention == THOUGHT,
        **{name: pd.Series(own, dtype=object) for name, own in worded.items()},
    )
    return rows.iloc[np.lexsort((rows["start"], -attention))].reset_index(drop=True)


def _stages(workspace: Workspace, rows: pd.DataFrame) -> np.ndarray:
    week, stages = workspace.planning_week(), rows["status"].to_numpy(object, copy=True)
    today = day_numbers(workspace.today if week == week_of(workspace.today) else monday(week))
    is_live = (stages == "Final") & (rows["end"] >= today)
    stages[is_live & (rows["loading_start"] <= today)] = LOADING
    stages[is_live & (rows["start"] <= today)] = RUNNING
    return np.asarray(stages)


def count(workspace: Workspace) -> int:
    """Return the number of all promotions, the finished and the deleted too."""
    return summaries.count(workspace.store)


def latest(workspace: Workspace) -> str | None:
    """Return the id of the promotion that ends last."""
    return summaries.latest(workspace.store)


def reasons_for(
    workspace: Workspace, plan: PromotionPlan, visit: int
) -> tuple[tuple[Flag, ...], list[Reason]]:
    """Return the flags that stand on one promotion, and its other reasons to be on the list."""
    first_day, promo_id = monday(plan.first_open_week), plan.promotion.promo_id
    live = totals.of_promotion(plan.outlook, promo_id)
    rows = summaries.overview_of(workspace.store, first_day, [promo_id], live)
    rows["open"] = rows["end"] >= day_numbers(first_day)
    others = [*reasons.of_conflicts(workspace).get(promo_id, ())]
    others += [reason for reason, found in reasons.routine(rows, visit).items() if found.any()]
    return next(iter(flags.standing(rows, rows["status"] != "Deleted")), ()), others


def in_unit(
    workspace: Workspace,
    rows: pd.DataFrame,
    conversion: Conversion,
    cached: CachedList | None = None,
) -> tuple[pd.DataFrame, list[str]]:
    """Return the list with its volumes converted, and the SKUs that leave some of it blank."""
    is_converted = rows["incremental"].notna() | (rows["at_stake"] > 0)
    if not conversion.unit:
        is_converted &= rows["promo_id"].isin(
            workspace.cached(components.promotions_with_packs, _HOLDING_PACKS)
        )
        if not is_converted.any():
            return rows, []
    promo_ids = rows["promo_id"][is_converted]
    if cached:
        lines = cached.figures.incrementals
        lines = lines[lines["promo_id"].isin(promo_ids)]
    else:
        lines = summaries.incrementals(workspace.store, promo_ids.tolist())
    series = lines["retailer"].to_numpy(object), lines["sku"].to_numpy(object)
    factors = conversion.shipment_factors(*series)
    factors *= in_units.articles_per_piece(workspace.forecaster.plans.shared, conversion, *series)[
        1
    ]
    promotion = pd.Index(rows["promo_id"]).get_indexer(lines["promo_id"])
    units = filled(lines["units"].to_numpy())
    converted, weight = np.bincount(promotion, factors * units, len(rows)), abs(units).clip(min=1)
    weighed, weights = (
        np.bincount(promotion, own, len(rows)) for own in (factors * weight, weight)
    )
    factor = ratio(weighed, weights)
    rows = rows.assign(
        incremental=rows["incremental"].mask(is_converted & rows["incremental"].notna(), converted),
        at_stake=rows["at_stake"].mask(is_converted, rows["at_stake"] * factor),
    )
    return rows, lines.loc[np.isnan(factors), "sku"].tolist()


def refresh(workspace: Workspace, progress: Progress = SILENT) -> None:
    """Bring the stored totals, from which the list and the demand plan are drawn, up to date."""
    totals.refresh(workspace.forecaster, progress, forecasting.plan_weeks(workspace))
