"""Upgrades a file that holds a promotion's owner or scenario as a further column of its lines.

A promotion takes the value of its first line. A line that says otherwise keeps its further column.
"""

import json
from typing import Any

from promotool.domain.planning import CUSTOM
from promotool.domain.schema import PROMOTIONS, TAGS
from promotool.files.reading import FURTHER
from promotool.files.reading.layout.headers.synonyms import recognise
from promotool.store import Store
from promotool.store.change_log import changes
from promotool.store.change_log.changes import Change
from promotool.store.importing import imports, source_rows
from promotool.store.planning import lines, promotions

from ..imports.merging.typed_tables import HEADS, LINES


def carry_over(store: Store) -> None:
    """Move the values to the promotions' own columns, also in what the sources last said."""
    further = imports.further_columns(store, PROMOTIONS.name)
    meanings = sorted((found, name) for name in further if (found := recognise(name, PROMOTIONS)))
    for tag in TAGS:
        if header := next((name for (_, to), name in meanings if to == tag.name), None):
            _move_stored(store, header, tag.name)
            _move_said(store, header, tag.name)
            imports.forget_answers(store, PROMOTIONS.name, [header], FURTHER)


def _move_stored(store: Store, header: str, tag: str) -> None:
    firsts: dict[str, str] = {}
    for row in lines.with_custom(store):
        custom, head = json.loads(row["custom"]), {"promo_id": row["promo_id"]}
        text = _text(custom.pop(header, None))
        if text and firsts.setdefault(row["promo_id"], text) == text:
            rest = {"custom": promotions.custom_json(custom)}
            changes.apply(store, Change(HEADS, head, {}, {tag: text}))
            changes.apply(store, Change(LINES, head | {"sku": row["sku"]}, {}, rest))


def _move_said(store: Store, header: str, tag: str) -> None:
    said, field = source_rows.rows(store, [HEADS, LINES]), CUSTOM + header
    stored = {
        (row["promo_id"], row["sku"]): json.loads(row["custom"]) for row in lines.with_custom(store)
    }
    moved = {
        row_id: row.fields
        for row_id, row in sorted(said.items())
        if field in row.fields
        and header not in stored.get((row.fields["promo_id"], row.fields["sku"]), ())
    }
    latest = {row["promo_id"]: text for row in moved.values() if (text := _text(row[field]))}
    heads = {
        row_id: row.fields | {tag: latest[row.fields["promo_id"]]}
        for row_id, row in said.items()
        if row.table == HEADS and row.is_listed and row.fields["promo_id"] in latest
    }
    rest = {k: {n: v for n, v in row.items() if n != field} for k, row in moved.items()}
    source_rows.rewrite(store, heads | rest)


def _text(value: Any) -> str:
    """Return a further column's value as the text that it was read from."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.15g}" if isinstance(value, float | int) else value or ""
