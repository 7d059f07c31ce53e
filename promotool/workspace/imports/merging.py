"""How the rows of each import kind meet those already in the file."""

import json
from collections.abc import Iterable
from typing import Any

import pandas as pd

from promotool.domain.planning import EVERY
from promotool.domain.progress import Progress
from promotool.domain.schema import HOUSEHOLDS, PRODUCTS, PROMOTIONS, Kind, Type
from promotool.domain.weeks import monday_texts
from promotool.store import changes, panels, promotions, volumes
from promotool.store.changes import Change, between
from promotool.store.connection import Row

from ..open_file import Workspace

_HEAD = ["retailer", "start", "end", "status", "description"]


class Volumes:
    def __init__(self, workspace: Workspace, kind: Kind, rows: pd.DataFrame) -> None:
        self._store, self._batch = workspace.store, volumes.Batch(kind.name, rows)
        self.retailers, self.skus = self._batch.retailers, self._batch.skus

    def count_existing(self, progress: Progress) -> int:
        return self._batch.count_existing(self._store, progress)

    def write(self, action_id: int, progress: Progress) -> None:
        self._batch.write(self._store, progress)


class PanelRows:
    """Too many to log one by one, like volumes."""

    def __init__(self, workspace: Workspace, kind: Kind, rows: pd.DataFrame) -> None:
        self.retailers: list[str] = []
        self.skus = rows["sku"].unique().tolist() if "sku" in rows else []
        if kind is HOUSEHOLDS:
            cells = rows.astype(object).where(rows.notna(), None).set_index("household")
            traits = [json.dumps(cells_of_one) for cells_of_one in cells.to_dict("index").values()]
            rows = rows[["household"]].assign(attributes=traits)
        self._store, self._batch = workspace.store, panels.Batch(kind.name, rows)

    def count_existing(self, progress: Progress) -> int:
        return self._batch.count_existing(self._store)

    def write(self, action_id: int, progress: Progress) -> None:
        self._batch.write(self._store, progress)


class Records:
    """Products, pre-loading orders, and the kinds that hold for a period."""

    def __init__(self, workspace: Workspace, kind: Kind, rows: pd.DataFrame) -> None:
        self._workspace, self._kind = workspace, kind
        self.retailers, self.skus = (
            [code for code in rows[name].unique() if code != EVERY] if name in rows else []
            for name in ("retailer", "sku")
        )
        dates = [c.name for c in kind.columns if c.type is Type.DATE and c.name in rows]
        rows = rows.assign(**{name: rows[name].dt.strftime("%Y-%m-%d") for name in dates})
        if "week" in rows:
            rows = rows.assign(week=monday_texts(rows["week"]))
        self._table = _Table(
            workspace, kind.name, kind.key, rows, _further(kind, rows), "attributes"
        )

    def count_existing(self, progress: Progress) -> int:
        return self._table.count_existing()

    def write(self, action_id: int, progress: Progress) -> None:
        # A new product changes no forecast. Any other new row is news, and is logged.
        logged = set() if self._kind is PRODUCTS else {key[0] for key in self._table.keys}
        label = f"Change {self._kind.label.lower()} by import"
        self._workspace.commit(label, self._table.add_new(logged))


class Promotions:
    def __init__(self, workspace: Workspace, rows: pd.DataFrame) -> None:
        self._workspace = workspace
        self.retailers, self.skus = (rows[name].unique().tolist() for name in ("retailer", "sku"))
        days = {name: rows[name].to_numpy("datetime64[D]").astype(str) for name in ("start", "end")}
        rows = rows.assign(promo_id=_ids(rows), **days)
        head = [name for name in _HEAD if name in rows]
        heads = rows.groupby("promo_id", sort=False, as_index=False)[head].first()
        if "status" in heads:
            heads["status"] = heads["status"].fillna("Final")
        lines = rows.drop(columns=head)
        self._heads = _Table(workspace, "promotions", ("promo_id",), heads)
        further = _further(PROMOTIONS, lines)
        self._lines = _Table(workspace, "lines", PROMOTIONS.key, lines, further, "custom")

    def count_existing(self, progress: Progress) -> int:
        return self._lines.count_existing()

    def write(self, action_id: int, progress: Progress) -> None:
        known = set(promotions.ids(self._workspace.store))
        replacements = self._heads.add_new()
        progress(0.3)
        # A new promotion is logged by the import's one entry; a line added to an old one is news.
        replacements += self._lines.add_new(logged=known)
        new = (promo_id for (promo_id,) in self._heads.keys if promo_id not in known)
        promotions.note_changed(self._workspace.store, new, action_id)
        progress(0.7)
        self._workspace.commit("Change promotions by import", replacements)


def _ids(rows: pd.DataFrame) -> pd.Series:
    """Lines without an id form one promotion for each retailer and period."""
    given = rows.get("promo_id", pd.Series(None, rows.index, object)).astype(object)
    blank = rows[given.isna()]
    days = (blank["end"] - blank["start"]).dt.days + 1
    length = ("/" + days.astype(str)).where(days != 7, "")
    return given.fillna(blank["retailer"] + " " + blank["start"].dt.strftime("%Y-%m-%d") + length)


def _further(kind: Kind, rows: pd.DataFrame) -> list[str]:
    standard = {column.name for column in kind.columns}
    return [name for name in rows if name not in standard]


class _Table:
    """Rows for one table. Further columns are merged into the JSON of its column `bag`."""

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
        cells = rows.astype(object).where(rows.notna(), None)
        self._further = {column: cells.pop(column).tolist() for column in further}
        self._cells = cells
        self.keys = list(zip(*(cells[column].tolist() for column in key), strict=True))

    def count_existing(self) -> int:
        return len(changes.keys(self._store, self._name, self._key).intersection(self.keys))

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
