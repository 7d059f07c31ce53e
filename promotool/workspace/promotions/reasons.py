"""Why a promotion needs the planner: each reason in a few words for a tag, and in full."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from promotool.domain.flags import Flag, summary
from promotool.forecast.lift import warnings
from promotool.forecast.results import alerts
from promotool.store.importing.conflicts import Cause

from ..imports import conflicts
from ..open_file import Workspace

STALE_EDIT = "Changed under an edit"
DRIFTED = "Forecast moved since the last export"
FAR_ABOVE = "Far above the account manager"
FAR_BELOW = "Far below the account manager"

_WORDS = {
    STALE_EDIT: "Changed under an edit",
    DRIFTED: "Moved since the export",
    FAR_ABOVE: "Above account manager",
    FAR_BELOW: "Below account manager",
    alerts.CONTRADICTED: "Actuals contradict an edit",
    alerts.UNLISTED: "A SKU is not listed",
    alerts.EDITED_UNLISTED: "Edit outlasts a listing",
    alerts.STOPPED: "A SKU has stopped",
    alerts.LAUNCHING: "Only first orders known",
    alerts.LATE: "Figures are late",
    alerts.STRAY_ORDER: "An order does not fit",
    warnings.SHARED_DAYS: "Overlaps another",
    warnings.OVER_ORDERED: "Order exceeds forecast",
    "Overlaps ": "Overlaps another",
    "Unlike its history": "Unlike its history",
    "No forecast:": "A SKU has no forecast",
    "No current baseline:": "No current baseline",
    "No history here:": "A SKU is new here",
    "is held at the highest": "Lift is at its limit",
    "in training": "Untried kind of deal",
}
"""The tag of each problem, by a part of the problem's text."""
_OTHERWISE = "Check the forecast"
"""The tag of a problem that another version of the program stored."""
_CONFLICTS = {
    Cause.LEFT_ITS_SOURCE: "No longer in its list",
    Cause.DELETED_HERE: "Deleted, but still listed",
}


class Reason(NamedTuple):
    words: str
    """It is short enough for a tag, and the same for all reasons of one kind."""
    text: str
    """The reason in full, with its week and its figure."""
    is_pressing: bool = False
    """It needs thought, and not just a review or another export."""


def of_flags(flags: Iterable[Flag]) -> tuple[Reason, ...]:
    """Return one reason for each kind of flag, those that need thought first."""
    alike: dict[str, list[Flag]] = {}
    for flag in sorted(flags, key=lambda flag: flag.problem == DRIFTED):
        alike.setdefault(_words(flag.problem), []).append(flag)
    return tuple(
        Reason(words, " · ".join(summary(own)), own[0].problem != DRIFTED)
        for words, own in alike.items()
    )


def of_conflicts(workspace: Workspace) -> dict[str, tuple[Reason, ...]]:
    """Return the reasons of each promotion that was changed both here and in an imported file."""
    found: dict[str, dict[str, list[str]]] = {}
    for one in (one for one in conflicts.waiting(workspace) if one.promo_id):
        words = _CONFLICTS.get(one.conflict.cause, "Differs from its list")
        sku = one.conflict.key.get("sku")
        text = f"{sku}: {one.difference}" if sku else one.difference
        found.setdefault(one.promo_id, {}).setdefault(words, []).append(text)
    return {
        promo_id: tuple(Reason(words, " · ".join(texts), True) for words, texts in own.items())
        for promo_id, own in found.items()
    }


def routine(rows: Mapping[str, np.ndarray], visit: int) -> dict[Reason, np.ndarray]:
    """Mark, under each reason that a review or an export takes away, the rows that have it."""
    deleted = rows["status"] == "Deleted"
    waiting = rows["open"] & ~rows["done"] & ~deleted
    new, changed = rows["created_in"] > visit, rows["changed_in"] > visit
    return {
        Reason("Deleted since export", "Deleted since the last export"): rows["unsent"] & deleted,
        Reason("Changed since export", "Changed since the last export"): rows["unsent"] & ~deleted,
        Reason("New", "New"): waiting & new,
        Reason("Changed", "Changed since your last visit"): waiting & changed & ~new,
        Reason("Not reviewed", "Not reviewed yet"): waiting & ~changed,
    }


def in_full(reasons: Iterable[Reason]) -> str:
    return " · ".join(reason.text for reason in reasons)


@lru_cache(maxsize=256)
def _words(problem: str) -> str:
    return next((words for part, words in _WORDS.items() if part in problem), _OTHERWISE)
