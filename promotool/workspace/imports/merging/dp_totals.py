"""Imports of DP totals, each of which is saved as if it were typed in the demand plan."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date

import pandas as pd

from promotool.domain.schema import DP
from promotool.domain.weeks import monday_texts, week_of
from promotool.domain.wording import first_few
from promotool.store.change_log import changes
from promotool.store.change_log.changes import Change
from promotool.store.connection import Row
from promotool.store.dates import week_text

from ...demand_plan import overriding
from ...forecasts.forecasting import first_week_to_come
from ...open_file import Workspace
from .typed_rows import TypedRows, source_rows
from .typed_tables import Place


class DpTotals(TypedRows):
    """Only the units are merged. A reason goes to the change log, as a typed one does."""

    def __init__(self, workspace: Workspace, rows: pd.DataFrame, source: str = "") -> None:
        super().__init__(workspace, DP, source)
        rows = rows.assign(week=monday_texts(rows["week"]))
        given = source_rows(DP.table, rows.drop(columns="reason", errors="ignore"))
        by_place = {Place.of(row.table, row.fields): row.fields for row in given}
        earlier = {place: said.fields for place, said in self.history.said.items()}
        to_come = week_text(first_week_to_come(workspace))
        missing = self.missing(by_place, earlier | by_place)
        self.remember(given, (place for place in missing if place.named_key["week"] >= to_come))
        self.merge(given)
        reasons = rows["reason"].fillna("") if "reason" in rows else [""] * len(rows)
        self._reasons = dict(zip(map(self.present.place, by_place), reasons, strict=True))
        self.warnings = self._about_merged_names(by_place)

    def _about_merged_names(self, given: Iterable[Place]) -> list[str]:
        added_up = {merge.former for merge in self.present.names.merges if merge.add_up}
        taken = (place for place in given if self.present.place(place) in self.wanted)
        names = sorted({name for place in taken for name in place.key[:2]} & added_up)
        warning = (
            f"{first_few(names)} has been merged. A week's rows under the merged names are added "
            "up, and replace the whole total."
        )
        return [warning] if names else []

    def save(self, places: list[Place]) -> list[Change]:
        wanted = changes_for(self.workspace, {place: self.wanted[place] for place in places})
        by_reason: defaultdict[str, list[Change]] = defaultdict(list)
        for change in wanted:
            by_reason[self._reasons.get(Place.of(DP.table, change.key), "")].append(change)
        for reason, own in by_reason.items():
            self.workspace.commit("Change DP totals by import", own, reason)
        return wanted

    def is_removal(self, change: Change) -> bool:
        # Units alone do not say which promotions a total held, so undoing needs the whole row.
        return change.old is not None


def changes_for(
    workspace: Workspace, wanted: Mapping[Place, Row | None], replaced: Iterable[Change] = ()
) -> list[Change]:
    """Return the changes that give these totals their units, or with None remove them.

    A total that gets back the units which it had before one of the `replaced` changes is restored
    as it was then. Any other holds today's promotions.
    """
    before = {Place.of(DP.table, change.key): dict(change.old or {}) for change in replaced}
    rows = {
        place: fields and before[place]
        for place, fields in wanted.items()
        if fields is None or before.get(place, {}).get("units") == fields["units"]
    }
    typed = {place: fields["units"] for place, fields in wanted.items() if fields}
    cells = {place: _cell(place) for place in typed if place not in rows}
    new = overriding.rows_for(workspace, {cell: typed[place] for place, cell in cells.items()})
    rows |= {place: new[cell] for place, cell in cells.items()}
    return [
        Change(DP.table, key, changes.current(workspace.store, DP.table, key), row)
        for place, row in rows.items()
        for key in [place.named_key]
    ]


def _cell(place: Place) -> tuple[str, str, int]:
    retailer, sku, monday = place.key
    return retailer, sku, week_of(date.fromisoformat(monday))
