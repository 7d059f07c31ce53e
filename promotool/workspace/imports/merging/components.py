"""Imports of what displays and mixed packs hold."""

import pandas as pd

from promotool.domain.schema import COMPONENTS
from promotool.domain.wording import first_few

from ... import components
from ...open_file import Workspace
from .source_history import family
from .typed_rows import TypedRows, source_rows
from .typed_tables import Place


class Components(TypedRows):
    """A source that gives a pack again gives all of it, so what it no longer lists is taken out."""

    def __init__(self, workspace: Workspace, rows: pd.DataFrame, source: str = "") -> None:
        super().__init__(workspace, COMPONENTS, source)
        given = source_rows(COMPONENTS.table, rows)
        places, packs = {Place.of(row.table, row.fields) for row in given}, set(rows["sku"])
        dropped = {
            place
            for place, version in self.history.last_listed.items()
            if source and family(version.source) == family(source)
            if place.key[0] in packs and place not in places
        }
        self.remember(given, dropped)
        self.merge(given, dropped)
        quantities = {p.key: row["quantity"] if row else None for p, row in self.wanted.items()}
        self.warnings = components.review(workspace, quantities)
        if gone := [f"{part} from {sku}" for (sku, part), n in quantities.items() if n is None]:
            self.notes = [f"No longer listed, and taken out: {first_few(gone)}."]
