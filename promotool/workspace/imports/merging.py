"""How the rows of each import kind meet those already in the file."""

import json
from collections.abc import Iterable
from typing import Any

import pandas as pd

from promotool.domain.loading_dates import LoadingDays
from promotool.domain.planning import EVERY, SERIES
from promotool.domain.progress import Progress
from promotool.domain.schema import (
    BUDGETS,
    HOUSEHOLDS,
    LISTINGS,
    LOADING_DATES,
    PRODUCTS,
    PROMOTIONS,
    Kind,
    Type,
)
from promotool.domain.weeks import monday_texts
from promotool.store.actuals import volumes
from promotool.store.change_log import changes
from promotool.store.change_log.changes import Change, between
from promotool.store.connection import Row
from promotool.store.dates import loading_text
from promotool.store.importing import imports
from promotool.store.importing.import_journal import Journal, Recorder, Written
from promotool.store.planning import promotions
from promotool.store.shoppers import panels

from ..listings_and_adjustments import listings
from ..open_file import Workspace
from . import promotion_lists, restatements
from .known_names import with_known_brands

_HEAD = ["retailer", "start", "end", "status", "description"]


class Volumes:
    """Merges sales or shipments. `compared` is what a preview found, if that still holds."""

    unchanged = 0

    def __init__(
        self, workspace: Workspace, kind: Kind, rows: pd.DataFrame, compared: Written | None = None
    ) -> None:
        self.compared = compared
        self._store, self._batch = workspace.store, volumes.VolumeBatch(kind.name, rows)
        self.retailers, self.skus = self._batch.retailers, self._batch.skus
        self.warnings: list[str] = []

    def count_existing(self, progress: Progress) -> int:
        written = self.compared = self.compared or self._batch.compare(self._store, progress)
        self.warnings = restatements.warnings(self._batch, written)
        self.unchanged = int((~written.is_news).sum())
        return int(written.existed.sum())

    def write(self, action_id: int, progress: Progress) -> Journal:
        assert self.compared
        self._batch.write(self._store, progress, self.compared.is_news)
        return Journal([self.compared])


class PanelRows:
    """Merges the rows of a household panel, which are too many to log one by one."""

    unchanged = 0

    def __init__(self, workspace: Workspace, kind: Kind, rows: pd.DataFrame) -> None:
        self.retailers: list[str] = []
        self.warnings: list[str] = []
        self.skus = rows["sku"].unique().tolist() if "sku" in rows else []
        if kind is HOUSEHOLDS:
            cells = _as_cells(rows).set_index("household")
            traits = [json.dumps(cells_of_one) for cells_of_one in cells.to_dict("index").values()]
            rows = rows[["household"]].assign(attributes=traits)
        self._store, self._batch = workspace.store, panels.PanelBatch(kind.name, rows)

    def count_existing(self, progress: Progress) -> int:
        return self._batch.count_existing(self._store)

    def write(self, action_id: int, progress: Progress) -> Journal:
        return Journal([self._batch.write(self._store, progress)])


class Records:
    """Merges products, pre-loading orders, and the kinds that hold for a period."""

    unchanged = 0

    def __init__(self, workspace: Workspace, kind: Kind, rows: pd.DataFrame) -> None:
        self._workspace, self._kind = workspace, kind
        self.warnings: list[str] = []
        self.retailers, self.skus = (
            [code for code in rows[name].unique() if code != EVERY] if name in rows else []
            for name in SERIES
        )
        if "replaces" in rows:
            self.skus += rows["replaces"].dropna().tolist()
        dates = [c.name for c in kind.columns if c.type is Type.DATE and c.name in rows]
        rows = rows.assign(**{name: rows[name].dt.strftime("%Y-%m-%d") for name in dates})
        if "week" in rows:
            rows = rows.assign(week=monday_texts(rows["week"]))
        if kind is LISTINGS:
            self.warnings = listings.review(workspace, _as_cells(rows).to_dict("records"))
        if kind is BUDGETS:
            rows, self.warnings = with_known_brands(workspace, rows)
        self._table = _Table(
            workspace, kind.table, kind.key, rows, _further(kind, rows), "attributes"
        )

    def count_existing(self, progress: Progress) -> int:
        return self._table.count_existing()

    def write(self, action_id: int, progress: Progress) -> Journal:
        # A new product changes no forecast. Any other new row is news, and is logged.
        logged = set() if self._kind is PRODUCTS else {key[0] for key in self._table.keys}
        label = f"Change {self._kind.label.lower()} by import"
        recorder = self._table.recorder()
        self._workspace.commit(label, self._table.add_new(logged))
        return Journal([recorder.written()])


class Promotions:
    unchanged = 0

    def __init__(self, workspace: Workspace, rows: pd.DataFrame) -> None:
        self._workspace = workspace
        self.retailers, self.skus = (rows[name].unique().tolist() for name in SERIES)
        replacement = promotion_lists.matched(workspace, rows)
        self.warnings, self._removed = replacement.notes, replacement.removed
        days = {name: rows[name].to_numpy("datetime64[D]").astype(str) for name in ("start", "end")}
        rows = _with_loading_days(replacement.rows).assign(**days)
        head = [name for name in _HEAD if name in rows]
        heads = rows.groupby("promo_id", sort=False, as_index=False)[head].first()
        if "status" in heads:
            heads["status"] = heads["status"].fillna("Final")
        lines = rows.drop(columns=head)
        self._heads = _Table(workspace, "promotions", ("promo_id",), heads)
        further = _further(PROMOTIONS, rows.drop(columns="loading_days", errors="ignore"))
        self._lines = _Table(workspace, "lines", PROMOTIONS.key, lines, further, "custom")

    def count_existing(self, progress: Progress) -> int:
        return self._lines.count_existing()

    def write(self, action_id: int, progress: Progress) -> Journal:
        store = self._workspace.store
        known = set(promotions.ids(store))
        recorders = [table.recorder() for table in (self._heads, self._lines)]
        replacements = self._heads.add_new()
        progress(0.3)
        # A new promotion is logged by the import's one entry; a line added to an old one is news.
        replacements += self._lines.add_new(logged=known)
        new = (promo_id for (promo_id,) in self._heads.keys if promo_id not in known)
        promotions.note_changed(store, new, action_id)
        progress(0.7)
        removals = self._removals()
        self._workspace.commit("Change promotions by import", replacements + removals)
        imports.note_listed(store, self._lines.keys, action_id)
        return Journal([recorder.written() for recorder in recorders], removals)

    def _removals(self) -> list[Change]:
        """Return the changes that remove lines.

        A promotion that would lose all is deleted instead.
        """
        store, listed = self._workspace.store, {promo_id for (promo_id,) in self._heads.keys}
        leaving: dict[str, set[str]] = {}
        for promo_id, sku in self._removed:
            leaving.setdefault(promo_id, set()).add(sku)
        removals = []
        for promo_id, skus in leaving.items():
            old, key = promotions.get(store, promo_id), {"promo_id": promo_id}
            if old and promo_id not in listed and skus >= {line.sku for line in old.lines}:
                removals += between(
                    "promotions", key, {"status": old.status}, {"status": "Deleted"}
                )
                continue
            edits = promotions.edits(store, promo_id)
            for sku in sorted(skus):
                gone = [
                    ("edits", promotions.edit_key(promo_id, sku, k)) for k in edits.get(sku, ())
                ]
                for table, row in [*gone, ("lines", key | {"sku": sku})]:
                    removals += between(table, row, changes.current(store, table, row), None)
        return removals


def _with_loading_days(rows: pd.DataFrame) -> pd.DataFrame:
    """Replace the two loading dates, if the list has them, by the one column that is stored."""
    names = [column.name for column in LOADING_DATES]
    if not set(names) <= set(rows):
        return rows
    first, last = ((rows[name] - rows["start"]).dt.days for name in names)
    texts = [
        None if pd.isna(a) or pd.isna(b) else loading_text(LoadingDays(int(a), int(b)))
        for a, b in zip(first.tolist(), last.tolist(), strict=True)
    ]
    return rows.drop(columns=names).assign(loading_days=pd.Series(texts, rows.index, object))


def _as_cells(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.astype(object).where(rows.notna(), None)


def _further(kind: Kind, rows: pd.DataFrame) -> list[str]:
    standard = {column.name for column in kind.columns}
    return [name for name in rows if name not in standard]


class _Table:
    """Holds rows for one table. Further columns are merged into the JSON of its column `bag`."""

    def __init__(
        self,
        workspace: Workspace,
        name: str,
        key: tuple[str, ...],
        rows: pd.DataFrame,
        further: Iterable[str] = (),
        bag: str = "",
    ) -> None:
        self._store, self._name, self._key, self._bag = workspace.store, name, key, bag
        cells = _as_cells(rows)
        self._further = {column: cells.pop(column).tolist() for column in further}
        self._cells = cells
        self.keys = list(zip(*(cells[column].tolist() for column in key), strict=True))

    def count_existing(self) -> int:
        return len(changes.keys(self._store, self._name, self._key).intersection(self.keys))

    def recorder(self) -> Recorder:
        columns = [name for name in self._cells if name not in self._key]
        columns += [self._bag] if self._further else []
        return Recorder(self._store, self._name, self._cells[list(self._key)], columns)

    def add_new(self, logged: frozenset[str] | set[str] = frozenset()) -> list[Change]:
        """Insert the rows with new keys, and return the changes that the others call for.

        New rows whose key begins with one of `logged` are returned as changes too.
        """
        stored = changes.keys(self._store, self._name, self._key)
        singly = [key in stored or key[0] in logged for key in self.keys]
        plain = [row for row, single in enumerate(singly) if not single]
        new = self._cells.iloc[plain]
        if self._further:
            new = new.assign(**{self._bag: [self._bagged(row, {}) for row in plain]})
        self._store.insert(self._name, new)
        others = [row for row, single in enumerate(singly) if single]
        records = self._cells.iloc[others].to_dict("records")
        return [c for row, new in zip(others, records, strict=True) for c in self._change(row, new)]

    def _change(self, row: int, new: Row) -> list[Change]:
        key = {name: new.pop(name) for name in self._key}
        old = changes.current(self._store, self._name, key)
        if self._further:
            new[self._bag] = self._bagged(row, json.loads(old[self._bag]) if old else {})
        return between(self._name, key, old, new)

    def _bagged(self, row: int, kept: dict[str, Any]) -> str:
        return promotions.custom_json(kept | {n: cells[row] for n, cells in self._further.items()})
