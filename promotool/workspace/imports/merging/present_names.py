"""Turns what was said under the names of the sources into rows for the file as it is."""

from collections import defaultdict
from collections.abc import Mapping

from promotool.domain.actuals.corrections import times
from promotool.domain.schema import ADJUSTMENTS, COMPONENTS, LISTINGS
from promotool.store import Store
from promotool.store.actuals.originals import Originals
from promotool.store.connection import Row
from promotool.store.master_data import joining
from promotool.store.master_data.merges import Key, Merge

from . import typed_tables
from .source_history import Said
from .typed_tables import KEYS, Place


class PresentNames:
    def __init__(self, store: Store) -> None:
        self._originals = Originals(store)
        self.names = self._originals.names

    def place(self, place: Place) -> Place:
        if not self._has_former_names:
            return place
        return Place(place.table, self.names.present_key(KEYS[place.table], place.key))

    @property
    def _has_former_names(self) -> bool:
        return bool(self.names.former("retailer") or self.names.former("sku"))

    def rows(self, said: Mapping[Place, Said]) -> Mapping[Place, Said]:
        """Return a row for each present key. That of merged names is joined from theirs."""
        if not self._has_former_names:
            return said
        groups: defaultdict[Place, dict[Key, Said]] = defaultdict(dict)
        for place, one in said.items():
            groups[self.place(place)][place.key] = one
        joined = ((place, self._joined(place.table, parts)) for place, parts in groups.items())
        return {place: one for place, one in joined if one}

    def _joined(self, table: str, parts: dict[Key, Said]) -> Said | None:
        listed = {key: one for key, one in parts.items() if one.is_listed}
        rows = {key: self._row(table, one) for key, one in (listed or parts).items()}

        def join(kept: Row | None, former: Row, merge: Merge, key: Key) -> Row:
            if table in joining.IN_SHIPMENT_UNITS:
                former = joining.converted(
                    table, former, self.names.shipment_factor(merge, *key[:2])
                )
            if kept and table == COMPONENTS.table and key[1] == merge.former:
                return kept | {"quantity": kept["quantity"] + former["quantity"]}
            if kept is None and table == LISTINGS.table and self._kept_name_sells(merge, key):
                kept = joining.ALWAYS_LISTED
            return former if kept is None else joining.joined(table, kept, former, merge)

        row = self.names.joined(KEYS[table], rows, join)
        if table == LISTINGS.table:
            if row.get("replaces") == row["sku"]:
                row = row | joining.joined_listing(row, joining.ALWAYS_LISTED)
            if joining.is_always_listed(row) and not any(
                map(joining.is_always_listed, rows.values())
            ):
                return None
        return Said(row, bool(listed))

    def _row(self, table: str, said: Said) -> Row:
        row = typed_tables.under_present_names(self.names, said.fields)
        if table == ADJUSTMENTS.table and "percent" in row:
            row["percent"] = times(row["percent"], said.share)
        if row.get("reference_sku") == row.get("sku", ""):  # The two have been merged since.
            row["reference_sku"] = None
        return row

    def _kept_name_sells(self, merge: Merge, key: Key) -> bool:
        """Say whether history was imported under the kept name, where a listing's key applies."""
        if merge.subject == "retailer":
            return self._originals.has_rows(merge.kept, key[1])
        return self._originals.has_rows(key[0], merge.kept)
