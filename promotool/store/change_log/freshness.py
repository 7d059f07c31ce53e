"""The one rule that says whether something derived from the file is still fresh.

Every action notes the topics that it touches, in its own transaction. Whatever is derived from the
file, in memory or in a table, remembers the revision at which it was read. It is fresh until a
later action touches a topic that it rests on.

Take the revision before reading, or in the same transaction. At worst something is then read twice.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from enum import StrEnum
from typing import Generic, NamedTuple, TypeVar

from promotool.domain.planning import EVERY

from ..connection import Store

_Value = TypeVar("_Value")


class Topic(StrEnum):
    """A part of the file that an action can touch. The values are stored."""

    COMMON_DATA = "common_data"
    """History, master data, settings, listings, orders and all else that is not named below."""
    MODEL = "model"
    PROMOTIONS = "promotions"
    EDITS = "edits"
    OVERRIDES = "overrides"
    REVIEW = "review"
    """Done ticks, stale marks and reasons, none of which moves a figure."""
    DECISIONS = "decisions"
    """Budgets, targets, dismissed findings and conflicts with imports: none moves a forecast."""
    EXPORTS = "exports"
    PANEL = "panel"


LIFT_INPUTS = (Topic.COMMON_DATA, Topic.MODEL, Topic.PROMOTIONS)
"""The model's own figures rest on these topics."""
PLAN_INPUTS = (*LIFT_INPUTS, Topic.EDITS)
"""The DP forecast rests on these topics, before typed totals are laid over it."""
FORECAST_INPUTS = (*PLAN_INPUTS, Topic.OVERRIDES)
"""A whole forecast rests on these topics."""


class Touch(NamedTuple):
    """A topic that an action touched, at one retailer and promotion or at every one."""

    topic: Topic
    retailer: str = EVERY
    promo_id: str = EVERY


EVERYTHING = tuple(Touch(topic) for topic in Topic)


class Revision(NamedTuple):
    """The state of the file after an action."""

    action_id: int
    token: int | None
    """This is random, because an id is used again after a rollback, and in a copy of the file."""


NEVER_READ = Revision(-1, None)
_EMPTY_FILE = Revision(0, None)


@dataclass(frozen=True)
class News:
    """The file's present revision, and what has been touched since an earlier one."""

    revision: Revision
    touches: Collection[Touch]

    def concerns(self, topics: Collection[Topic], retailer: str = EVERY) -> bool:
        """Say whether any of these topics was touched at a retailer, or by default anywhere."""
        return bool(self.promotions(topics, retailer))

    def promotions(self, topics: Collection[Topic], retailer: str = EVERY) -> set[str]:
        """Return the ids of the promotions that were touched, which may include `EVERY`."""
        return {
            touch.promo_id
            for touch in self.touches
            if touch.topic in topics and (retailer == EVERY or touch.retailer in (EVERY, retailer))
        }


def note(store: Store, *touches: Touch) -> None:
    """Note what the action under way has touched. It must have been logged already."""
    # The new token outdates whatever was read halfway through the action.
    action_id = store.value(
        "UPDATE actions SET token = random() WHERE id = (SELECT max(id) FROM actions) RETURNING id"
    )
    sql = "INSERT OR IGNORE INTO touches VALUES (?, ?, ?, ?)"
    store.run_many(sql, ((action_id, *touch) for touch in touches))


def revision(store: Store) -> Revision:
    """Return the file's present revision."""
    rows = store.run("SELECT id, token FROM actions ORDER BY id DESC LIMIT 1")
    return Revision(*rows[0]) if rows else _EMPTY_FILE


def after(store: Store, action_id: int) -> Revision:
    """Return the revision that an earlier action left."""
    return Revision(action_id, store.value("SELECT token FROM actions WHERE id = ?", (action_id,)))


def since(store: Store, seen: Revision) -> News:
    """Return the news since a revision. If the file never had that revision, everything is news."""
    rows = store.run(
        """SELECT latest.id, latest.token, seen.id NOTNULL, topic, retailer, promo_id
        FROM (SELECT id, token FROM actions ORDER BY id DESC LIMIT 1) AS latest
        LEFT JOIN actions AS seen ON seen.id = ? AND seen.token IS ?
        LEFT JOIN touches ON action_id > seen.id""",
        seen,
    )
    action_id, token, was_seen = rows[0][:3] if rows else (*_EMPTY_FILE, seen == _EMPTY_FILE)
    touches = {Touch(Topic(row[3]), *row[4:]) for row in rows if row[3]}
    return News(Revision(action_id, token), touches if was_seen else EVERYTHING)


def touches_sql(topics: Collection[Topic], retailer: str, as_of: str) -> str:
    """Return SQL that selects the touches which outdate figures that are stored in the file.

    `retailer` and `as_of` are SQL for their retailer, and for the last action that they take in.
    They need no token, since they are rolled back and copied together with the log.
    """
    names = ", ".join(f"'{topic}'" for topic in topics)
    return f"""SELECT touches.promo_id FROM touches WHERE action_id > {as_of}
        AND topic IN ({names}) AND touches.retailer IN ('{EVERY}', {retailer})"""


class Cached(Generic[_Value]):
    """A value that is read from the file when it is first needed, and again once it is stale."""

    def __init__(self, store: Store, topics: Collection[Topic], read: Callable[[], _Value]) -> None:
        self._store, self._topics, self._read = store, topics, read
        self._revision = NEVER_READ
        self._value: _Value

    def renew(self) -> bool:
        """Read the value if it is stale, and say whether it was."""
        news = since(self._store, self._revision)
        if is_stale := news.concerns(self._topics):
            with self._store.reading():
                self._value = self._read()
        self._revision = news.revision
        return is_stale

    def get(self) -> _Value:
        self.renew()
        return self._value
