"""Renaming, merging and removing retailers and SKUs, with all that hangs on them."""

import json

from promotool.domain.planning import EVERY

from ..actuals import corrections
from ..actuals.volumes import MEASURES
from ..connection import Store
from . import aliases, references
from .aliases import TABLES, Subject
from .references import Reference

# What is summed where both names have a row with the same key. Of all else the kept name's stays.
_SUMMED = {
    "sales": ("units",),
    "shipments": ("units", "baseline"),
    "preloads": ("units",),
    "budgets": ("amount",),
    "lines": ("account_volume", "fixed_cost"),
    "edits": ("units",),
    "overrides": ("units",),
    "holdouts": ("consumer",),
    "purchases": ("quantity",),
}
_BLENDED = {
    "sales": "price = coalesce((kept.price * kept.units + gone.price * gone.units) * 1.0 "
    "/ (kept.units + gone.units), kept.price, gone.price)",
    "overrides": "promotions = json_patch(gone.promotions, kept.promotions)",
    "lines": "loading_days = ifnull(kept.loading_days, gone.loading_days)",
    "choices": "chosen = max(kept.chosen, gone.chosen)",
}
_OTHER: dict[Subject, Subject] = {"retailer": "sku", "sku": "retailer"}


def promotions_of(store: Store, subject: Subject, names: list[str]) -> list[str]:
    sql = f"""SELECT DISTINCT promo_id FROM promotions LEFT JOIN lines USING (promo_id)
        WHERE {subject} IN (SELECT value FROM json_each(?))"""
    return store.values(sql, (json.dumps(names),))


def count_weeks(store: Store, subject: Subject, name: str) -> int:
    """Count the rows of sales and shipments of a retailer or SKU."""
    return sum(corrections.count_rows(store, h, *_scope(subject, name), None) for h in MEASURES)


def _scope(subject: Subject, name: str) -> tuple[str, str]:
    return (name, EVERY) if subject == "retailer" else (EVERY, name)


def shared_weeks(store: Store, subject: Subject, old: str, new: str) -> tuple[int, int]:
    """Count the weeks in which both have a volume, and those in which it is the same."""
    counts = [
        store.run(
            f"""SELECT count(*), total(a.units = b.units) FROM listings AS l
            CROSS JOIN {history} AS a USING (retailer, sku)
            CROSS JOIN {history} AS b ON b.{subject} = ?2 AND b.week = a.week
                AND b.{_OTHER[subject]} = a.{_OTHER[subject]}
            WHERE l.{subject} = ?1 AND a.units AND b.units""",
            (old, new),
        )[0]
        for history in MEASURES
    ]
    return sum(shared for shared, _ in counts), int(sum(same for _, same in counts))


def move(store: Store, subject: Subject, old: str, new: str, *, add_up: bool) -> None:
    """Give all that is `old`'s to `new`, which may or may not exist."""
    _reopen_reviews(store, subject, old, new)
    _fill_blanks(store, subject, old, new)
    for reference in references.to(store, subject):
        if reference.column == subject:
            _combine(store, reference, old, new, add_up)
    if subject == "retailer":
        # The shares of a loading profile belong together.
        own = "SELECT loading_group FROM loading WHERE retailer = ?2"
        store.run(
            f"DELETE FROM loading WHERE retailer = ?1 AND loading_group IN ({own})", (old, new)
        )
    references.repoint(store, subject, old, new)
    store.run("DELETE FROM pairs WHERE source = victim")
    store.run("UPDATE products SET reference_sku = NULL WHERE reference_sku = sku")
    store.run('DELETE FROM listing_periods WHERE replaces = sku AND "end" IS NULL')
    store.run("UPDATE listing_periods SET start = NULL, replaces = NULL WHERE replaces = sku")
    corrections.renew_listings(store, corrections.series(store, *_scope(subject, new)))
    aliases.remember(store, subject, old, new)


def _reopen_reviews(store: Store, subject: Subject, old: str, new: str) -> None:
    """Ask for a new review where two series become one, since a DP figure was for only one."""
    other = _OTHER[subject]
    sold = f"SELECT {other} FROM listings WHERE {subject} = "
    merged = f"""(promo_id, sku) IN (
        SELECT promo_id, sku FROM promotions JOIN lines USING (promo_id)
        WHERE {subject} IN (?1, ?2) AND {other} IN ({sold} ?1 INTERSECT {sold} ?2)
            AND "end" >= (SELECT max(last_week) FROM listings)
    )"""
    store.run(f"UPDATE edits SET stale = 1 WHERE {merged}", (old, new))
    store.run(f"UPDATE lines SET done = 0 WHERE {merged}", (old, new))
    store.run(
        f"""DELETE FROM overrides WHERE {subject} IN (?1, ?2)
        AND {other} IN ({sold} ?1 INTERSECT {sold} ?2)
        AND ({other}, week) NOT IN (
            SELECT {other}, week FROM overrides WHERE {subject} = ?1
            INTERSECT SELECT {other}, week FROM overrides WHERE {subject} = ?2
        )""",
        (old, new),
    )


def _fill_blanks(store: Store, subject: Subject, old: str, new: str) -> None:
    table = TABLES[subject]
    fields = (
        f"{name} = json_patch(gone.{name}, kept.{name})"
        if name == "attributes"
        else f"{name} = ifnull(kept.{name}, gone.{name})"
        for name in store.db.table(table).columns_dict
        if name not in (subject, "erp_code")  # Another code would send the exports elsewhere.
    )
    if assignments := ", ".join(fields):
        store.run(
            f"UPDATE {table} AS kept SET {assignments} FROM {table} AS gone "
            f"WHERE gone.{subject} = ? AND kept.{subject} = ?",
            (old, new),
        )


def _combine(store: Store, reference: Reference, old: str, new: str, add_up: bool) -> None:
    table, column = reference.table, reference.column
    # Without adding up, a zero or a blank still gives way: a new code has them before its launch.
    value = (
        "coalesce(kept.{0} + gone.{0}, kept.{0}, gone.{0})"
        if add_up
        else "coalesce(nullif(kept.{0}, 0), gone.{0}, kept.{0})"
    )
    fields = [f"{name} = {value.format(name)}" for name in _SUMMED.get(table, ())]
    fields += [_BLENDED[table]] if table in _BLENDED else []
    if fields and column in reference.key:
        same = (f'kept."{name}" = gone."{name}"' for name in reference.key if name != column)
        store.run(
            f"UPDATE {table} AS kept SET {', '.join(fields)} FROM {table} AS gone "
            f"WHERE gone.{column} = ? AND kept.{column} = ? AND {' AND '.join(same)}",
            (old, new),
        )


def remove(store: Store, subject: Subject, names: list[str]) -> None:
    """Remove retailers or SKUs, and the promotions that are left without a retailer or lines."""
    promo_ids = promotions_of(store, subject, names)
    if subject == "sku":
        # A choice among the others would otherwise be left with nothing chosen.
        store.run(
            """DELETE FROM choices WHERE (household, occasion) IN (SELECT household, occasion
            FROM choices WHERE chosen AND sku IN (SELECT value FROM json_each(?)))""",
            (json.dumps(names),),
        )
    references.delete(store, subject, names)
    left = set(store.values("SELECT promo_id FROM promotions JOIN lines USING (promo_id)"))
    references.delete(store, "promo_id", [one for one in promo_ids if one not in left])
    for name in names:
        aliases.forget(store, subject, name)
