"""The barcodes and other outside codes by which imported rows find their SKUs."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from promotool.domain import codes
from promotool.domain.errors import InputError

from ..connection import Store

Links = Mapping[str, Sequence[str]]
"""The SKUs of each code, under the names by which their own imported rows are kept."""


def links(store: Store) -> dict[str, list[str]]:
    """Return the codes in force, each in the spelling that its imported rows are kept under."""
    found = defaultdict(list)
    for code, sku in store.run("SELECT code, sku FROM product_codes ORDER BY code, sku"):
        found[code].append(sku)
    return dict(found)


def relink(store: Store, changed: Links) -> None:
    """Give these codes other SKUs, or none."""
    store.run_many("DELETE FROM product_codes WHERE code = ?", zip(changed))
    rows = ((code, sku) for code, skus in changed.items() for sku in skus)
    store.run_many("INSERT INTO product_codes VALUES (?, ?)", rows)


def in_master(store: Store) -> dict[str, list[str]]:
    """Return the codes of each product that has any."""
    rows = store.run("SELECT sku, ean FROM products WHERE ean NOTNULL ORDER BY sku")
    return {sku: codes.listed(text) for sku, text in rows}


def refuse_as_sku(store: Store, name: str) -> None:
    """Refuse to call a product by a code that leads to another, whose rows it would take."""
    for code, skus in links(store).items():
        if codes.identity(code) == codes.identity(name):
            raise InputError(
                f"{name} is an outside code of {skus[0]}, and its imports go there. Take it from "
                "that product first, or choose another name."
            )
