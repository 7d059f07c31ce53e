"""Readies the listings of two names for a merge, so that the one sells wherever either did.

A name that sells without a listing has no row to say so, and one for all retailers says more after
the merge than before. Rows that stand in for these make joining a matter of pairs.
"""

from promotool.domain.planning import EVERY

from ..actuals import weekly_rows
from ..connection import Row, Store
from .aliases import Subject
from .joining import ALWAYS_LISTED

_TABLE = "listing_periods"


def make_explicit(store: Store, subject: Subject, old: str, into: str) -> None:
    """Add a row for each of the two names wherever the other's would otherwise decide alone."""
    rows = {(row["retailer"], row["sku"]): row for row in store.rows(f"SELECT * FROM {_TABLE}")}
    for name, other in ((old, into), (into, old)):
        for at, sku in weekly_rows.series(store, *_key(subject, name, EVERY)):
            twin = _key(subject, other, sku if subject == "retailer" else at)
            general = rows.get((EVERY, sku))
            is_alone = subject == "sku" and not weekly_rows.series(store, *twin)
            is_succession = any(
                rows.get((EVERY, new), {}).get("replaces") == earlier
                for new, earlier in ((name, other), (other, name))
            )
            keeps_its_days = is_alone and not is_succession and _has_days(general)
            if (at, sku) not in rows and (twin in rows or keeps_its_days):
                _add(store, at, sku, general or ALWAYS_LISTED)
            if subject == "sku" and not general and (EVERY, other) in rows:
                _add(store, EVERY, sku, ALWAYS_LISTED)


def drop_blank(store: Store, subject: Subject, name: str) -> None:
    """Drop a name's blank listings, except those that opt out of a listing for all retailers."""
    blank = f"""DELETE FROM {_TABLE} AS own WHERE {subject} = ?
        AND coalesce(start, "end", replaces, weekly_units) IS NULL"""
    store.run(f"{blank} AND retailer = ''", (name,))
    general = f"SELECT 1 FROM {_TABLE} WHERE retailer = '' AND sku = own.sku"
    store.run(f"{blank} AND NOT EXISTS ({general})", (name,))


def _key(subject: Subject, name: str, other: str) -> tuple[str, str]:
    return (name, other) if subject == "retailer" else (other, name)


def _has_days(listing: Row | None) -> bool:
    return bool(listing and (listing["start"] or listing["end"]))


def _add(store: Store, retailer: str, sku: str, like: Row) -> None:
    store.run(
        f'INSERT OR IGNORE INTO {_TABLE} (retailer, sku, start, "end", replaces) '
        "VALUES (?, ?, ?, ?, ?)",
        (retailer, sku, like["start"], like["end"], like.get("replaces")),
    )
