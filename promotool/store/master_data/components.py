"""What displays and mixed packs hold."""

import pandas as pd

from promotool.domain.errors import InputError
from promotool.domain.packaging.packs import Packs
from promotool.domain.planning import FRAMES

from ..connection import Store

TABLE = "components"


def frame(store: Store) -> pd.DataFrame:
    return store.frame(f"SELECT * FROM {TABLE} ORDER BY sku, component", **FRAMES[TABLE])


def packs(store: Store) -> Packs:
    return Packs.of(frame(store))


def promotions_with_packs(store: Store) -> list[str]:
    return store.values(
        f"SELECT DISTINCT promo_id FROM lines WHERE sku IN (SELECT sku FROM {TABLE})"
    )


def follow_renaming(store: Store, old: str, new: str) -> None:
    """Rename a component in what the sources have said, where it has no column of its own."""
    store.run(
        f"""UPDATE source_rows SET fields = json_set(fields, '$.component', ?2)
        WHERE subject = '{TABLE}' AND json_extract(fields, '$.component') = ?1""",
        (old, new),
    )


def prepare_merge(store: Store, old: str, into: str) -> None:
    """Make ready for two SKUs to become one, and refuse that if one holds the other.

    Of two packs the kept one's contents stay. A pack that holds both gets their sum.
    """
    if packs(store).holds.keys() >= {old, into}:
        store.run(f"DELETE FROM {TABLE} WHERE sku = ? AND component != ?", (old, into))
    merged = Packs.of(frame(store).replace({"sku": {old: into}, "component": {old: into}}))
    if merged.circle():
        raise InputError(
            f"{old} cannot be merged into {into}, since one holds the other. If they are one "
            "product, remove that row under Data, Components, first."
        )
    store.run(
        f"""UPDATE {TABLE} SET quantity = {TABLE}.quantity + former.quantity FROM {TABLE} AS former
        WHERE former.sku = {TABLE}.sku AND former.component = ?1 AND {TABLE}.component = ?2""",
        (old, into),
    )
