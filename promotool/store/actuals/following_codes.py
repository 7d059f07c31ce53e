"""Brings imported rows to the right SKUs, after the products' outside codes have changed.

Rows that came before their code was known have made a product of that name, without any details.
Its history stays under the code, and so can return to it. Its plans go to the SKUs for good.
"""

from collections import defaultdict
from collections.abc import Iterable

from promotool.domain import codes
from promotool.domain.actuals.corrections import times
from promotool.domain.planning import EVERY
from promotool.domain.schema import DP, KINDS, PANEL_KINDS, PRODUCTS

from ..connection import Store
from ..importing import import_journal, source_rows
from ..master_data import catalogue, components, joining, merging, product_codes
from ..master_data.merges import Merge, Names
from ..planning import promotions
from .originals import Originals
from .weekly_rows import MEASURES

_PLANS = [
    "lines" if kind.name == "promotions" else kind.table
    for kind in KINDS.values()
    if kind.has("sku") and kind not in (PRODUCTS, DP, *PANEL_KINDS) and kind.name not in MEASURES
]
"""The tables in which each SKU that shares a code gets a row for the code's."""


def follow(store: Store, *, takes_products: bool = True) -> None:
    """Make the codes in force those of the product master.

    Without `takes_products`, a code that is also the name of a product is passed over.
    """
    linked, in_master = product_codes.links(store), product_codes.in_master(store)
    if not (linked or in_master):
        return
    originals = Originals(store)
    names, bare = originals.names, stand_ins(store) if takes_products else set()
    wanted = _wanted(store, names, in_master, linked, bare)
    changed = {}
    for code in linked.keys() | wanted.keys():
        members = {names.present("sku", sku): sku for sku in linked.get(code, ())}
        if members.keys() != set(wanted.get(code, ())):
            changed[code] = [members.get(sku, sku) for sku in wanted.get(code, ())]
    if not changed:
        return
    for code in bare & changed.keys():
        _hand_over(store, originals, code, wanted[code])
    keys = [key for key in store.run("SELECT * FROM original_series") if key[1] in changed]
    earlier = [member for key in keys for member in originals.sharers(key)]
    product_codes.relink(store, changed)
    released = [key for key in keys if not changed[key[1]]]
    empty = {key for key in released if not any(originals.given(h, key) for h in MEASURES)}
    store.run_many("DELETE FROM original_series WHERE retailer = ? AND sku = ?", empty)
    catalogue.add(store, (), {code for _, code in set(released) - empty})
    keys = [key for key in keys if key not in empty]
    originals = Originals(store)
    originals.set_apart(keys)
    originals.renew([*earlier, *keys])


def stand_ins(store: Store) -> set[str]:
    """Return the products that are only a name in other files, and were never merged or renamed."""
    blank = import_journal.defaults(store, PRODUCTS.table)
    bare = {sku for sku, row in catalogue.product_rows(store).items() if row == blank}
    return bare.difference(Names(store).former("sku").values())


def _wanted(
    store: Store,
    names: Names,
    in_master: dict[str, list[str]],
    linked: Iterable[str],
    bare: set[str],
) -> dict[str, list[str]]:
    """Return the SKUs of each code, spelled as its rows have it. A SKU's own name outranks it."""
    spelled = {codes.identity(code): code for code in (*linked, *bare)}
    own = {*catalogue.skus(store), *names.former("sku")} - bare
    taken = set(map(codes.identity, own))
    wanted = defaultdict(list)
    for sku, listed in in_master.items():
        for identity, code in {codes.identity(code): code for code in listed}.items():
            if identity not in taken:
                wanted[spelled.setdefault(identity, code)].append(sku)
    return dict(wanted)


def _hand_over(store: Store, originals: Originals, code: str, skus: list[str]) -> None:
    """Remove the product that stood in for a code, and give its plans to the code's SKUs."""
    series = {originals.present(key) for key in originals.series(EVERY, code)}
    originals.set_apart(series)
    for history in MEASURES:
        store.run_many(f"DELETE FROM {history} WHERE retailer = ? AND sku = ?", series)
    store.run("DELETE FROM listings WHERE sku = ?", (code,))
    promotions.note_moved(store, store.values("SELECT promo_id FROM lines WHERE sku = ?", (code,)))
    for table in _PLANS if len(skus) > 1 else ():
        for row in store.rows(f"SELECT * FROM {table} WHERE sku = ?", (code,)):
            part = row | {name: times(row[name], 1 / len(skus)) for name in joining.volumes(table)}
            sql = f"""INSERT OR IGNORE INTO {table} VALUES ({", ".join("?" * len(row))})"""
            store.run_many(sql, ([*(part | {"sku": sku}).values()] for sku in skus))
    merging.move(store, Merge("sku", code, skus[0], add_up=False))
    merging.drop_what_names_itself(store, "sku", skus[0])
    source_rows.give_to(store, code, skus[0])
    components.follow_renaming(store, code, skus[0])
