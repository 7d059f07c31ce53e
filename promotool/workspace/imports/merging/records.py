"""Imports of products, pre-loading orders, and the kinds that hold for a period."""

import pandas as pd

from promotool.domain.codes import spelled
from promotool.domain.planning import EVERY
from promotool.domain.progress import Progress
from promotool.domain.schema import BUDGETS, LISTINGS, PRODUCTS, TARGETS, Kind, Type
from promotool.domain.weeks import monday_texts
from promotool.domain.wording import first_few
from promotool.store.actuals import following_codes
from promotool.store.importing.import_journal import Journal
from promotool.store.master_data import catalogue

from ...listings_and_adjustments import listings
from ...open_file import Workspace
from . import outside_codes
from .typed_rows import TypedRows, further_columns, source_rows
from .typed_tables import Place


class Records(TypedRows):
    """Merges the rows of a kind that has one table. `source` tells its file from others."""

    def __init__(
        self, workspace: Workspace, kind: Kind, rows: pd.DataFrame, source: str = ""
    ) -> None:
        super().__init__(workspace, kind, source)
        dates = [c.name for c in kind.columns if c.type is Type.DATE and c.name in rows]
        rows = rows.assign(**{name: rows[name].dt.strftime("%Y-%m-%d") for name in dates})
        if "week" in rows:
            rows = rows.assign(week=monday_texts(rows["week"]))
        if kind in (BUDGETS, TARGETS):
            rows, self.warnings = _with_known_groups(workspace, kind, rows)
        if "ean" in rows:
            said = self.history.said.items()
            rows = outside_codes.with_earlier_codes(
                rows, {p.key[0]: s.fields.get("ean") for p, s in said}
            )
            self.notes, self.warnings = outside_codes.remarks(self.store, rows)
        given = source_rows(kind.table, rows, further_columns(kind, rows))
        by_place = {Place.of(row.table, row.fields): row.fields for row in given}
        earlier = {place: said.fields for place, said in self.history.said.items()}
        # History hangs on a product, so it stays whether the master still has it or not.
        self.remember(given, () if kind is PRODUCTS else self.missing(by_place, earlier | by_place))
        self.merge(given)
        if kind is LISTINGS:
            new = [place.named_key | row for place, row in self.wanted.items() if row]
            self.warnings = listings.review(workspace, new)

    def write(self, action_id: int, progress: Progress) -> Journal:
        journal = super().write(action_id, progress)
        if self.kind is PRODUCTS:
            following_codes.follow(self.store)
        return journal

    def unlogged(self) -> list[Place]:
        # A new product changes no forecast. Any other new row is news, and is logged.
        return [p for p in self.wanted if p not in self.ours] if self.kind is PRODUCTS else []


def _with_known_groups(
    workspace: Workspace, kind: Kind, rows: pd.DataFrame
) -> tuple[pd.DataFrame, list[str]]:
    """Spell brands and categories as the products do, and warn of any that none has."""
    respelt, warnings = rows.copy(), []
    for level, known in catalogue.groups(workspace.store).items():
        if level in kind.key:
            respelt[level] = [spelled(name, known) for name in rows[level]]
            if unknown := sorted(set(respelt[level]) - {EVERY, *known}):
                what = "is charged to" if kind is BUDGETS else "counts towards"
                warnings.append(
                    f"No product is of the {level} {first_few(unknown)}, so nothing {what} it."
                )
    return rows if respelt.duplicated(list(kind.key)).any() else respelt, warnings
