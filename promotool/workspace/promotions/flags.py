"""The flags that stand on a promotion, and clearing them for everyone."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from promotool.domain.arrays import Floats, filled
from promotool.domain.flags import Flag
from promotool.domain.weeks import day_numbers, weeks_of_days
from promotool.domain.wording import counted
from promotool.forecast.results import alerts
from promotool.store.change_log import changes
from promotool.store.change_log.changes import Change
from promotool.store.dates import week_text
from promotool.store.planning import promotions

from ..open_file import Workspace
from . import reasons
from .reasons import DRIFTED, FAR_ABOVE, FAR_BELOW, STALE_EDIT

FAR_FROM_ACCOUNT_VOLUME = 1.75
"""A forecast this many times above or below the account manager's volume deserves thought."""

DRIFT = 0.1
"""New data or a new model may move an exported incremental volume by this share unremarked."""

_ON_SHIPMENTS = (STALE_EDIT, alerts.CONTRADICTED, alerts.EDITED_UNLISTED, alerts.STRAY_ORDER)
"""The figure of these flags is a shipment, which may be more than the promotion adds."""

_CLEARED = "cleared_flags"


def noted(rows: pd.DataFrame, first_day: date) -> pd.DataFrame:
    """Return rows of `summaries.overview` with the `flags` of the promotions that are open.

    `tags` holds the reasons that the list shows for them, `reasons` their text, and `is_pressing`
    says whether any needs thought. `at_stake` is the volume that the promotion adds, or if that is
    more, what was exported, what a flag doubts, or what the account manager's volume would add.
    """
    is_open = (rows["end"] >= day_numbers(first_day)) & (rows["status"] != "Deleted")
    flags = standing(rows, is_open.to_numpy())
    listed = [
        [flag for flag in own if flag.outlasts_done] if done else own
        for own, done in zip(flags, rows["done"].tolist(), strict=True)
    ]
    tags = [reasons.of_flags(own) if own else () for own in listed]
    return rows.drop(columns=["line_flags", "stale_edits", "cleared"]).assign(
        flags=pd.Series(flags, rows.index, object),
        tags=pd.Series(tags, rows.index, object),
        reasons=pd.Series([reasons.in_full(own) for own in tags], rows.index, object),
        is_pressing=np.array([are_pressing(own) for own in listed], bool),
        at_stake=_at_stake(rows, listed),
    )


def _at_stake(rows: pd.DataFrame, flags: Sequence[Sequence[Flag]]) -> Floats:
    names = ("incremental", "exported_volume", "consumer")
    added, exported, consumer = (abs(filled(rows[name].to_numpy())) for name in names)
    found: Floats = np.maximum(added, exported)
    for row, own in enumerate(flags):
        for flag in own:
            doubted = abs(flag.figure)
            if flag.problem in _ON_SHIPMENTS:
                found[row] = max(found[row], doubted)
            elif flag.problem == FAR_BELOW:  # It counts what shoppers buy, and not shipments.
                scale = added[row] / consumer[row] if consumer[row] else 1.0
                found[row] = max(found[row], added[row] + doubted * scale)
    return found


def are_pressing(flags: Iterable[Flag]) -> bool:
    """Say whether any of these flags needs thought, and not just another export."""
    return any(flag.problem != DRIFTED for flag in flags)


def standing(rows: pd.DataFrame | Mapping[str, Any], wanted: np.ndarray) -> list[tuple[Flag, ...]]:
    """Return for each row of `summaries.overview` the flags that nobody has cleared.

    Rows that are not `wanted` get none.
    """
    names = ("start", "line_flags", "stale_edits", "cleared")
    start, of_lines, stale, cleared = (np.asarray(rows[name]) for name in names)
    found: dict[int, list[Flag]] = {}
    for row in np.flatnonzero(wanted & pd.notna(stale)).tolist():
        found[row] = [
            Flag(STALE_EDIT, week, units, f"{units:,.0f} typed", sku, outlasts_done=True)
            for sku, week, units in json.loads(stale[row])
        ]
    for row in np.flatnonzero(wanted & pd.notna(of_lines)).tolist():
        stored = json.loads(f"[{of_lines[row]}]")
        found.setdefault(row, []).extend(Flag(*fields) for line in stored for fields in line)
    for row, flag in _on_totals(rows, wanted, weeks_of_days(start)):
        found.setdefault(row, []).append(flag)
    flags: list[tuple[Flag, ...]] = [()] * len(wanted)
    for row, raised in found.items():
        dealt_with = {tuple(subject): figure for *subject, figure in json.loads(cleared[row])}
        flags[row] = tuple(flag for flag in raised if not flag.is_among(dealt_with))
    return flags


def _on_totals(
    rows: pd.DataFrame | Mapping[str, Any], wanted: np.ndarray, weeks: np.ndarray
) -> Iterator[tuple[int, Flag]]:
    """Flag the promotions that are far from their account manager's volume, or their export."""
    names = ("consumer", "account_volume", "promoted_volume", "exported_volume")
    consumer, claimed, planned, exported = (np.asarray(rows[name]) for name in names)
    far = FAR_FROM_ACCOUNT_VOLUME
    sides = {FAR_ABOVE: consumer > claimed * far, FAR_BELOW: consumer < claimed / far}
    for problem, is_far in sides.items():
        for row in np.flatnonzero(wanted & is_far).tolist():
            detail = f"{consumer[row]:,.0f} forecast against {claimed[row]:,.0f}"
            gap = consumer[row] - claimed[row]
            yield row, Flag(problem, int(weeks[row]), gap, detail)
    drifted = abs(planned - exported) > (DRIFT * abs(exported)).clip(min=1)
    for row in np.flatnonzero(wanted & drifted & ~np.asarray(rows["unsent"])).tolist():
        detail = f"it adds {planned[row]:,.0f}, exported as {exported[row]:,.0f}"
        yield row, Flag(DRIFTED, int(weeks[row]), planned[row], detail, outlasts_done=True)


def clear(workspace: Workspace, seen: Mapping[str, Iterable[Flag]]) -> None:
    """Clear the flags that the planner saw on these promotions, as one step that can be undone."""
    store, wanted = workspace.store, []
    with store.writing():
        for promo_id, flags in seen.items():
            if promotion := promotions.get(store, promo_id):
                edits = promotions.edits(store, promo_id)
                for flag in flags:
                    offset = flag.week - promotion.week
                    if flag.problem != STALE_EDIT:
                        wanted.append(_clearing(workspace, promo_id, flag))
                    elif offset in edits.get(flag.sku, ()):
                        wanted.append(confirmation(promo_id, flag.sku, offset))
        workspace.act(f"Clear {counted(len(wanted), 'flag')}", wanted)


def confirmation(promo_id: str, sku: str, offset: int) -> Change:
    """Return the change that lets an edit stand although its promotion has changed."""
    return Change("edits", promotions.edit_key(promo_id, sku, offset), {"stale": 1}, {"stale": 0})


def _clearing(workspace: Workspace, promo_id: str, flag: Flag) -> Change:
    week = week_text(flag.week)
    key = {"promo_id": promo_id, "sku": flag.sku, "problem": flag.problem, "week": week}
    before = changes.current(workspace.store, _CLEARED, key)
    return Change(_CLEARED, key, before, {"figure": float(flag.figure)})
