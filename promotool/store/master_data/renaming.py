"""Renaming and removing retailers and SKUs, with all that hangs on them."""

import json

from promotool.domain.planning import EVERY
from promotool.domain.schema import BUDGETS, PRICES, TARGETS

from ..actuals import weekly_rows
from ..actuals.originals import Originals
from ..actuals.weekly_rows import MEASURES
from ..connection import Store
from ..importing import source_rows
from . import aliases, components, merges, product_codes, references
from .aliases import Subject
from .merges import Names

OTHER: dict[Subject, Subject] = {"retailer": "sku", "sku": "retailer"}


def promotions_of(store: Store, subject: Subject, names: list[str]) -> list[str]:
    sql = f"""SELECT DISTINCT promo_id FROM promotions LEFT JOIN lines USING (promo_id)
        WHERE {subject} IN (SELECT value FROM json_each(?))"""
    return store.values(sql, (json.dumps(names),))


def count_weeks(store: Store, subject: Subject, name: str) -> int:
    """Count the rows of sales and shipments of a retailer or SKU."""
    return sum(weekly_rows.count_rows(store, h, *scope(subject, name), None) for h in MEASURES)


def scope(subject: Subject, name: str) -> tuple[str, str]:
    """Return the retailer and SKU that select all the series of a name."""
    return (name, EVERY) if subject == "retailer" else (EVERY, name)


def one_sided(store: Store, subject: Subject, old: str, new: str) -> list[str]:
    """Name the kinds of price and goal in which one has a row without its like at the other."""
    found = []
    for kind in (kind for kind in (PRICES, TARGETS, BUDGETS) if kind.has(subject)):
        rest = ", ".join(f'"{name}"' for name in kind.key if name != subject)
        sql = f"""SELECT 1 FROM {kind.table} WHERE {subject} IN (?, ?)
            GROUP BY {rest} HAVING count(*) = 1"""
        found += [kind.name] if store.values(sql, (old, new)) else []
    return found


def shared_weeks(store: Store, subject: Subject, old: str, new: str) -> tuple[int, int]:
    """Count the weeks in which both have a volume, and those in which it is the same."""
    counts = [
        store.run(
            f"""SELECT count(*), total(a.units = b.units) FROM listings AS l
            CROSS JOIN {history} AS a USING (retailer, sku)
            CROSS JOIN {history} AS b ON b.{subject} = ?2 AND b.week = a.week
                AND b.{OTHER[subject]} = a.{OTHER[subject]}
            WHERE l.{subject} = ?1 AND a.units AND b.units""",
            (old, new),
        )[0]
        for history in MEASURES
    ]
    return sum(shared for shared, _ in counts), int(sum(same for _, same in counts))


def rename(store: Store, subject: Subject, old: str, new: str) -> None:
    """Give a retailer or SKU a name that no other one has."""
    is_own = aliases.known(store, subject).get(new) == old
    member = aliases.kept_under(store, subject)[new] if is_own else old
    if not is_own:
        aliases.refuse_merged(store, subject, new)
    if subject == "sku":
        product_codes.refuse_as_sku(store, new)
    # If it takes the name of one that was merged into it, the imports of both must stay apart.
    apart = Originals(store).series(*scope(subject, old)) if member != old else set()
    Originals(store).set_apart(apart)
    references.repoint(store, subject, old, new)
    aliases.remember(store, subject, old, new)
    if member != new:
        references.repoint(store, subject, member, new, as_imported=True)
        merges.rename(store, subject, member, new)
        if subject == "sku":
            components.follow_renaming(store, member, new)
    Originals(store).set_apart(apart)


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
    known = Names(store)
    members = [member for name in names for member in known.members(subject, name)]
    linked = product_codes.links(store) if subject == "sku" else {}
    members += [code for code, skus in linked.items() if set(members).issuperset(skus)]
    sharers = {sku for skus in linked.values() if set(members) & set(skus) for sku in skus}
    references.delete(store, subject, members)
    source_rows.note_removed(store, subject, members)
    merges.forget(store, subject, members)
    left = set(store.values("SELECT promo_id FROM promotions JOIN lines USING (promo_id)"))
    references.delete(store, "promo_id", [one for one in promo_ids if one not in left])
    for name in names:
        aliases.forget(store, subject, name)
    originals = Originals(store)
    for sku in sharers.difference(members):
        originals.renew(originals.series(EVERY, sku))
