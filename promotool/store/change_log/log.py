"""Reads the log of actions and changes, newest first."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..connection import Store
from .changes import ActionKind, Change

_SELECT = "SELECT actions.id, at, person, label, reason, subject, key, old, new"


@dataclass(frozen=True)
class Logged:
    action_id: int
    at: str
    person: str
    label: str
    reason: str | None
    change: Change | None
    """This is None for an action that logs no single rows, such as an import."""


def latest(store: Store, limit: int, promo_id: str = "", *, moving: bool) -> Iterator[Logged]:
    # An import logs no rows for what it adds, yet it does move the forecast.
    is_import = f"kind IN ('{ActionKind.IMPORT}', '{ActionKind.IMPORT_UNDONE}')"
    wanted = f"ifnull(moves_forecast, {is_import})" if moving else "1"
    if promo_id:
        rows = store.run(
            f"""{_SELECT} FROM changes JOIN actions ON actions.id = action_id
            WHERE promo_id = ?1 AND {wanted}
            UNION ALL
            SELECT id, at, person, label, reason, NULL, NULL, NULL, NULL
            FROM trails JOIN actions ON id = created_in
            WHERE promo_id = ?1
                AND created_in NOT IN (SELECT action_id FROM changes WHERE promo_id = ?1)
            ORDER BY 1 DESC LIMIT ?2""",
            (promo_id, limit),
        )
    else:
        rows = store.run(
            f"{_SELECT} FROM actions LEFT JOIN changes ON actions.id = action_id "
            f"WHERE {wanted} ORDER BY actions.id DESC LIMIT ?",
            (limit,),
        )
    for action_id, at, person, label, reason, table, *texts in rows:
        key, old, new = (text and json.loads(text) for text in texts)
        change = Change(table, key, old, new) if table else None
        yield Logged(action_id, at, person, label, reason, change)


def of_tables(store: Store, tables: Sequence[str]) -> Iterator[tuple[str, Change]]:
    """Return every change to these tables with its action's label, newest first."""
    rows = store.run(
        """SELECT label, subject, key, old, new FROM changes JOIN actions ON actions.id = action_id
        WHERE subject IN (SELECT value FROM json_each(?)) ORDER BY changes.id DESC""",
        (json.dumps(tables),),
    )
    for label, table, *texts in rows:
        yield label, Change(table, *(text and json.loads(text) for text in texts))
