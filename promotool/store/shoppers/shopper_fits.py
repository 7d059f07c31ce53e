"""Fitted shopper models and their comparisons, as JSON."""

from dataclasses import dataclass

from ..connection import Store


@dataclass(frozen=True)
class Kept:
    """A stored fit, without its body."""

    category: str
    model: str
    stamp: int
    at: str
    person: str


def keep(store: Store, category: str, model: str, action_id: int, stamp: int, body: str) -> None:
    row = {"category": category, "model": model, "action_id": action_id, "stamp": stamp}
    store.add("shopper_fits", row | {"body": body}, replace=True)


def any_since(store: Store, action_id: int) -> bool:
    """Say whether a model was fitted after this action."""
    sql = "SELECT EXISTS (SELECT 1 FROM shopper_fits WHERE action_id > ?)"
    return bool(store.value(sql, (action_id,)))


def listing(store: Store) -> list[Kept]:
    """Return the stored fits, newest first."""
    rows = store.run(
        "SELECT category, model, stamp, at, person FROM shopper_fits "
        "JOIN actions ON id = action_id ORDER BY id DESC"
    )
    return [Kept(*row) for row in rows]


def body(store: Store, kept: Kept) -> str:
    sql = "SELECT body FROM shopper_fits WHERE category = ? AND model = ?"
    return str(store.value(sql, (kept.category, kept.model)))


def keep_comparison(store: Store, category: str, stamp: int, body: str) -> None:
    row = {"category": category, "stamp": stamp, "body": body}
    store.add("shopper_comparisons", row, replace=True)


def comparison(store: Store, category: str, stamp: int) -> str | None:
    sql = "SELECT body FROM shopper_comparisons WHERE category = ? AND stamp = ?"
    found: str | None = store.value(sql, (category, stamp))
    return found
