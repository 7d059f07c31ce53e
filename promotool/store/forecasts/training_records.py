"""How much a model had to learn from, so that the file can later be compared with it."""

import json
from dataclasses import asdict, dataclass

from ..actuals.weekly_rows import MEASURES
from ..connection import Store
from ..dates import week_text


@dataclass(frozen=True)
class TrainingRecord:
    """How much a model learnt from. It is stored as JSON under these field names."""

    history_end: int
    volumes: dict[str, list[float]]
    lines: list[int]


def take(store: Store, history_end: int) -> TrainingRecord:
    """Return the record of the file as it is now."""
    with store.reading():
        lines = finished_lines(store, history_end)
        return TrainingRecord(history_end, volumes(store, history_end), lines)


def volumes(store: Store, last_week: int) -> dict[str, list[float]]:
    """Return the number of rows and the units up to a week, by texts like "sales at North"."""
    return {
        f"{history} at {retailer}": [rows, units]
        for history in MEASURES
        for retailer, rows, units in store.run(
            f"""SELECT retailer, count(*), total(units) FROM {history}
            WHERE week <= ? AND units NOTNULL GROUP BY retailer""",
            (week_text(last_week),),
        )
    }


def finished_lines(store: Store, last_week: int) -> list[int]:
    """Count the Final lines that had ended by a week, and those with a discount or loading."""
    sql = """SELECT count(*), count(ifnull(price_off, promo_price)), count(loading_days)
        FROM promotions JOIN lines USING (promo_id) WHERE status = 'Final' AND "end" < ?"""
    return list(store.run(sql, (week_text(last_week + 1),))[0])


def choices_changed_since(store: Store, action_id: int) -> bool:
    """Say whether a planner changed something that takes its full effect only by training."""
    sql = """SELECT EXISTS (SELECT 1 FROM changes WHERE action_id > ? AND (
        subject IN ('exclusions', 'pairs', 'components', 'events', 'corrections', 'aliases')
        OR subject = 'settings'
            AND json_extract(key, '$.name') NOT IN ('model', 'currency', 'company')
        OR subject = 'lines'
            AND json_extract(old, '$.excluded') IS NOT json_extract(new, '$.excluded')
        OR subject = 'products' AND old NOTNULL AND coalesce(
            json_type(new, '$.model_group'), json_type(new, '$.loading_group')
        ) NOTNULL
    ))"""
    return bool(store.value(sql, (action_id,)))


def keep(store: Store, model_id: int, record: TrainingRecord) -> None:
    """Store the record with its model."""
    sql = "UPDATE models SET learnt_from = ? WHERE id = ?"
    store.run(sql, (json.dumps(asdict(record)), model_id))


def of_model(store: Store, model_id: int) -> TrainingRecord | None:
    """Return a model's record, or None for a model from before the file kept these."""
    text = store.value("SELECT learnt_from FROM models WHERE id = ?", (model_id,))
    return TrainingRecord(**json.loads(text)) if text else None
