"""The targets that the demand plan is held against."""

from collections.abc import Sequence
from datetime import date

from promotool.domain.money.targets import SCOPE, Target

from ..connection import Row, Store


def listed(store: Store) -> list[Target]:
    rows = store.run('SELECT retailer, brand, category, start, "end", units, amount FROM targets')
    return [
        Target(tuple(scope), date.fromisoformat(start), date.fromisoformat(end), units, amount)
        for *scope, start, end, units, amount in rows
    ]


def key(scope: Sequence[str], start: date, end: date) -> Row:
    return dict(zip(SCOPE, scope, strict=True)) | {"start": str(start), "end": str(end)}
