"""Checks what displays and mixed packs are said to hold, whether it was typed or imported."""

from collections.abc import Mapping

from promotool.domain.errors import InputError
from promotool.domain.packaging.packs import Packs
from promotool.domain.schema import HOLDS_NOTHING
from promotool.domain.wording import first_few
from promotool.store.master_data import catalogue, components

from .open_file import Workspace

Quantities = Mapping[tuple[str, str], float | None]
"""A quantity for each pack and component, or None to take the component out."""


def review(workspace: Workspace, new: Quantities) -> list[str]:
    """Refuse changes by which a pack would hold itself, and return the warnings about others."""
    if 0 in new.values():
        raise InputError(HOLDS_NOTHING)
    stored = components.packs(workspace.store).holds
    rows = {(sku, part): n for sku, held in stored.items() for part, n in held.items()} | dict(new)
    packs = Packs.from_rows((*key, n) for key, n in rows.items() if n is not None)
    if circle := packs.circle():
        raise InputError(circle)
    products = catalogue.product_rows(workspace.store)
    doubtful = [
        sku
        for sku in sorted({sku for sku, _ in new} & packs.holds.keys() & products.keys())
        if 1 < sum(packs.articles[sku].values()) == products[sku]["case_pack"]
    ]
    warning = (
        f"The case pack of {first_few(doubtful)} is the number of articles in it. A case pack "
        "counts whole packs, so leave it blank for a display that is shipped singly."
    )
    return [warning] if doubtful else []
