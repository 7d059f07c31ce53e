"""Trained models and backtests, as JSON."""

import pandas as pd

from ..connection import Store

KEPT = 10
"""This many trained models are kept, so that a planner can go back without the file swelling."""

_IN_USE = "(SELECT value FROM settings WHERE name = 'model')"


def add(store: Store, action_id: int, name: str, trained_on: str, body: str) -> None:
    store.add("models", {"id": action_id, "name": name, "trained_on": trained_on, "body": body})
    store.run(
        "DELETE FROM models WHERE id NOT IN (SELECT id FROM models ORDER BY id DESC LIMIT ?)",
        (KEPT,),
    )


def id_in_use(store: Store) -> int:
    """Return the id of the model in use, which is 0 for the starter model."""
    return int(store.value(f"SELECT id FROM models WHERE id = {_IN_USE}") or 0)


def name_in_use(store: Store) -> str | None:
    name: str | None = store.value(f"SELECT name FROM models WHERE id = {_IN_USE}")
    return name


def body(store: Store, model_id: int) -> str:
    return str(store.value("SELECT body FROM models WHERE id = ?", (model_id,)))


def listing(store: Store) -> pd.DataFrame:
    """Return the stored models, newest first."""
    return store.frame(
        "SELECT id, name, trained_on, at, person FROM models JOIN actions USING (id) "
        "ORDER BY id DESC",
        id=int,
    )


def add_holdouts(store: Store, holdouts: pd.DataFrame) -> None:
    store.insert("holdouts", holdouts[["promo_id", "sku", "consumer"]].dropna(), replace=True)


def earlier_forecasts(store: Store, retailer: str, sku: str) -> dict[str, tuple[float, str]]:
    """Return by promotion the consumer forecast made before the actuals, and its source.

    The last export that knew no actuals of the promotion wins over a backtest.
    """
    rows = store.run(
        """SELECT promo_id, consumer, 'backtest', 0 FROM promotions JOIN holdouts USING (promo_id)
        WHERE retailer = ?1 AND sku = ?2
        UNION ALL
        SELECT promo_id, sum(consumer), 'export', export_id
        FROM promotions JOIN exported_lines USING (promo_id, retailer, start, "end")
        JOIN exports ON exports.id = export_id
        WHERE retailer = ?1 AND sku = ?2 AND ifnull(date(history_end, '+6 days'), '') < start
        GROUP BY promo_id, export_id ORDER BY 4""",
        (retailer, sku),
    )
    return {promo_id: (consumer, source) for promo_id, consumer, source, _ in rows}


def set_backtest(store: Store, action_id: int, body: str) -> None:
    store.run("DELETE FROM backtests")
    store.add("backtests", {"id": action_id, "body": body})


def backtest(store: Store) -> tuple[str, str] | None:
    """Return the latest backtest and when it ran."""
    rows = store.run("SELECT body, at FROM backtests JOIN actions USING (id)")
    return (rows[0][0], rows[0][1]) if rows else None
