"""An open promo file, in which every action is one transaction that can be undone."""

import getpass
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import partial
from pathlib import Path
from typing import Any, Self, TypeVar

from promotool.domain.errors import ConflictError
from promotool.domain.weeks import QUARTER, YEAR, monday, week_of
from promotool.store import Store
from promotool.store.change_log import changes
from promotool.store.change_log.changes import ActionKind, Change
from promotool.store.change_log.freshness import Cached, Topic
from promotool.store.master_data import aliases, catalogue
from promotool.store.planning import promotions

from . import consequences
from .forecasts.forecaster import Forecaster
from .units import Units

_Value = TypeVar("_Value")
_YEARS_PLANNED = 3
"""No real promotion is planned more years ahead than this."""


@dataclass(frozen=True)
class Step:
    """An action that can be undone or redone, with the changes that it made."""

    label: str
    changes: Sequence[Change]


def _local_time() -> datetime:
    return datetime.now().astimezone()


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "unknown"


def _finish_upgrade(store: Store, earlier_format: int) -> None:
    if earlier_format:
        from . import upgrades  # It needs the file reader, which is slow to import.

        upgrades.finish(store, earlier_format)


class Workspace:
    """An open promo file. It belongs to the thread that opened it, so a job opens its own."""

    def __init__(
        self, path: Path, *, create: bool = False, patience: float = 30.0, keep_format: bool = False
    ) -> None:
        self.path = path
        self.store = Store(
            path,
            create=create,
            patience=patience,
            finish_upgrade=_finish_upgrade,
            keep_format=keep_format,
        )
        self.forecaster = Forecaster(self.store)
        self.units = Units(self.forecaster)
        self.person = _login_name()
        self.clock: Callable[[], datetime] = _local_time
        self.undo_steps: list[Step] = []
        self.redo_steps: list[Step] = []
        self._last_action = 0
        self._cached: dict[object, Cached[Any]] = {}

    @classmethod
    def open(
        cls, path: Path, *, create: bool = False, patience: float = 30.0, keep_format: bool = False
    ) -> Self:
        """Open a file that has not been seen before, and refuse it if it is damaged.

        An older file is upgraded. A caller that only reads can prevent that with `keep_format`.
        """
        workspace = cls(path, create=create, patience=patience, keep_format=keep_format)
        try:
            workspace.store.check()
        except BaseException:
            workspace.close()
            raise
        return workspace

    def close(self) -> None:
        self.store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def today(self) -> date:
        return self.clock().date()

    @property
    def history_end(self) -> int | None:
        return self.forecaster.plans.history_end

    @property
    def is_empty(self) -> bool:
        return catalogue.is_empty(self.store)

    def cached(self, read: Callable[[Store], _Value], topics: Collection[Topic]) -> _Value:
        """Return what a function reads from the file, and read again only once that is stale."""
        if read not in self._cached:
            self._cached[read] = Cached(self.store, topics, partial(read, self.store))
        value: _Value = self._cached[read].get()
        return value

    def is_reachable(self) -> bool:
        """Say whether the file can be used, connecting again if need be, without waiting."""
        return self.store.is_reachable()

    def changed_elsewhere(self, *, actions_only: bool = False) -> bool:
        """Say whether someone else has written since the last call.

        With `actions_only`, renewed totals are reported only by a later call without it.
        """
        seen = self._last_action
        with self.store.if_possible():
            self._last_action = changes.last_action(self.store)
        return (not actions_only or seen != self._last_action) and self.store.changed_elsewhere()

    def last_promoted_week(self) -> int | None:
        """Return the last week with a promotion, ignoring any so far ahead that it is a slip."""
        latest = max(week_of(self.today), self.history_end or 0) + _YEARS_PLANNED * YEAR
        last_day = promotions.last_day(self.store, not_after=monday(latest))
        return week_of(last_day) if last_day else None

    def planning_week(self) -> int:
        """Return this week, or in a file that ended long ago the week with most to see."""
        this_week, history_end = week_of(self.today), self.history_end
        if history_end is not None and history_end >= this_week - QUARTER:
            return this_week
        last_promoted = self.last_promoted_week()
        known = [week for week in (history_end, last_promoted) if week is not None]
        if not known or max(known) >= this_week - QUARTER:
            return this_week
        if history_end is not None and (last_promoted is None or last_promoted > history_end):
            return history_end + 1
        return min(known) - QUARTER + 1

    def log(self, label: str, kind: ActionKind = ActionKind.OTHER) -> int:
        """Record an action that is not made of changes to single rows."""
        return changes.record(self.store, self.clock(), self.person, label, kind)

    def commit(self, label: str, wanted: Sequence[Change], reason: str = "") -> list[Change]:
        """Make the changes and all that follows from them, and return those that happened."""
        with self.store.writing():
            made = self._apply(wanted)
            made += self._apply(consequences.reopened_reviews(self.store, made))
            if made:
                action = changes.record(
                    self.store, self.clock(), self.person, label, ActionKind.CHANGE, made, reason
                )
                consequences.settle(self.forecaster, action, made)
        return made

    def _apply(self, wanted: Sequence[Change]) -> list[Change]:
        for subject, table in aliases.TABLES.items():
            for change in (one for one in wanted if one.table == table and one.old is None):
                aliases.refuse_merged(self.store, subject, change.key[subject])
        if any(one.table == "products" and one.new is None for one in wanted):
            # History that came by a product's outside code goes back to that code afterwards.
            self.store.defer_references()
        return [made for change in wanted for made in changes.apply(self.store, change)]

    def act(self, label: str, wanted: Sequence[Change], reason: str = "") -> None:
        """Commit as one step that can be undone."""
        with self.store.writing():
            if made := self.commit(label, wanted, reason):
                self.store.after_commit(lambda: self.undo_steps.append(Step(label, made)))
                self.store.after_commit(self.redo_steps.clear)

    def undo(self) -> None:
        self._reverse("Undo", self.undo_steps, self.redo_steps)

    def redo(self) -> None:
        self._reverse("Redo", self.redo_steps, self.undo_steps)

    def _reverse(self, verb: str, source: list[Step], target: list[Step]) -> None:
        if not source:
            return
        step = source[-1]
        inverse = [change.inverse() for change in reversed(step.changes)]
        try:
            made = self.commit(f"{verb}: {step.label}", inverse)
        except ConflictError:
            source.pop()  # It can never succeed, and would bar the way to the steps before it.
            raise
        source.pop()
        target.append(Step(step.label, made))
