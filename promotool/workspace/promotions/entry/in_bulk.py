"""Moving, copying and changing many promotions at once, each as one step that can be undone.

A `Batch` is worked out first, so that the planner can look at it before it is saved.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from promotool.domain.errors import InputError
from promotool.domain.promotions import Promotion, Value
from promotool.domain.schema import DRIVERS, SCENARIO, TAGS, TERMS, Column
from promotool.domain.weeks import YEAR, same_week_next_year, week_of
from promotool.domain.wording import counted, first_few
from promotool.store.planning import lines

from ...open_file import Workspace
from .. import review
from . import drafting, entering, entry_warnings

FARTHEST_MOVE = 2 * YEAR
"""In weeks. The plan reaches no further, so a longer move is a slip."""
_OF_ONE_LINE = ("account_volume", "invoiced")
"""No two lines have these terms in common."""


@dataclass(frozen=True)
class Batch:
    label: str
    """What the step is called in the change log, and where it can be undone."""
    pairs: Sequence[tuple[Promotion, Promotion]]
    """Each promotion as the planner saw it, and as it becomes. A copy has no id yet."""
    notes: Sequence[str] = ()


def read(workspace: Workspace, promo_ids: Sequence[str]) -> list[Promotion]:
    with workspace.store.reading():
        return [review.promotion(workspace, promo_id) for promo_id in promo_ids]


def changeable(workspace: Workspace) -> tuple[list[Column], dict[str, list[str]]]:
    """Return the columns that `changed` can set, and by name the texts that are in use."""
    custom, texts = drafting.custom_drivers(workspace)
    terms = [term for term in TERMS if term.name not in _OF_ONE_LINE]
    return [*DRIVERS, *custom, *terms, *TAGS], texts | drafting.tags_in_use(workspace)


def moved(seen: Sequence[Promotion], weeks: int) -> Batch:
    """Move by whole weeks. Loading dates and DP figures go along."""
    if abs(weeks) > FARTHEST_MOVE:
        raise InputError(f"Promotions can be moved by {FARTHEST_MOVE} weeks at most.")
    pairs = [(one, one.moved(weeks)) for one in seen if weeks]
    how_far = f"{counted(abs(weeks), 'week')} {'later' if weeks > 0 else 'earlier'}"
    return Batch(f"Move {entering.named(seen)} {how_far}", pairs)


def copied_to_next_year(
    seen: Sequence[Promotion], scenario: str = "", *, by_date: bool = False
) -> Batch:
    """Copy as Drafts to the same week number and weekdays of next year, or `by_date` 52 weeks on.

    The two differ after a year of 53 weeks, when each week number falls six days later.
    """
    pairs, notes = [], []
    for one in (one for one in seen if one.status != "Deleted"):
        week = one.week + YEAR if by_date else same_week_next_year(one.week)
        pairs.append((one, replace(one.as_new_draft().moved(week - one.week), scenario=scenario)))
    if deleted := len(seen) - len(pairs):
        notes.append(f"Not copied: {counted(deleted, 'deleted promotion')}.")
    last = [one.promo_id for one, _ in pairs if one.start.isocalendar().week > YEAR]
    if last and not by_date:
        notes.append(f"Next year has no week 53, so week 52 takes {first_few(last)}.")
    return Batch(f"Copy {entering.named([one for one, _ in pairs])} to next year", pairs, notes)


def depends_on_week_53(seen: Sequence[Promotion]) -> bool:
    """Say whether `by_date` makes a difference to the copies of these promotions."""
    return any(same_week_next_year(one.week) != one.week + YEAR for one in seen)


def changed(seen: Sequence[Promotion], column: Column, value: Value) -> Batch:
    """Give every line a driver or term, or every promotion an owner or scenario."""
    column.check(value, "Not taken")
    taken = [one for one in seen if column != SCENARIO or not value or one.status == "Draft"]
    pairs = [(one, new) for one in taken if (new := _with_value(one, column, value)) != one]
    notes = []
    if left := len(seen) - len(taken):
        notes.append(f"Only Drafts belong to a scenario. Left out: {counted(left, 'promotion')}.")
    what = entering.named([one for one, _ in pairs])
    return Batch(f"Change {column.label} of {what}", pairs, notes)


def _with_value(promotion: Promotion, column: Column, value: Value) -> Promotion:
    if column in TAGS:
        text = str(value or "")
        is_scenario = column == SCENARIO
        return replace(promotion, scenario=text) if is_scenario else replace(promotion, owner=text)
    if all(drafting.value_of(line, column.name) == value for line in promotion.lines):
        return promotion
    typed = (drafting.with_value(line, column, value, line) for line in promotion.lines)
    return replace(promotion, lines=tuple(line.without_blanks() for line in typed))


def warnings(workspace: Workspace, batch: Batch) -> list[str]:
    """Return what the planner should know first. None of it stops the batch from being saved."""
    last_known, now = workspace.history_end or 0, workspace.planning_week()
    has_run, too_late, overlapping = [], [], []
    moving = {new.promo_id for _, new in batch.pairs}
    with workspace.store.reading():
        for old, new in batch.pairs:
            is_moved = old.start != new.start
            if new.promo_id and old.week <= last_known and (is_moved or old.lines != new.lines):
                has_run.append(old.promo_id)
            elif is_moved and week_of(new.end) < now:
                too_late.append(old.promo_id)
            if is_moved and new.status != "Deleted":
                others = {other for other, *_ in lines.overlapping(workspace.store, new)} - moving
                overlapping += [f"{old.promo_id} with {other}" for other in sorted(others)]
    sentences = {
        "Changing what has already run changes what the models learn: {}.": has_run,
        "The new dates lie in the past: {}.": too_late,
        "The same SKU would be promoted twice at once: {}.": overlapping,
    }
    said = [text.format(first_few(ids)) for text, ids in sentences.items() if ids]
    return [*batch.notes, *said, *entry_warnings.brought_on(workspace, batch.pairs)]


def save(workspace: Workspace, batch: Batch) -> list[str]:
    """Save all of a batch or nothing, and return the ids of what was changed or added."""
    if not batch.pairs:
        raise InputError("That would change nothing.")
    if batch.pairs[0][1].promo_id:
        entering.save_all(workspace, batch.pairs, batch.label)
        return [new.promo_id for _, new in batch.pairs]
    return entering.add_all(workspace, [new for _, new in batch.pairs], batch.label)
