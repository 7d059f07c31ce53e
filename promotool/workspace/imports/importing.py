"""Bringing a file's rows into the promo file, all or nothing."""

from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import pandas as pd

from promotool.domain.progress import SILENT, Progress
from promotool.domain.schema import PANEL_KINDS, Kind
from promotool.domain.wording import counted
from promotool.files import reading
from promotool.store import catalogue, imports, panels, summaries

from ..open_file import Workspace
from . import merging
from .reconciling import reconciled

_NAMES_SHOWN = 5


class Merger(Protocol):
    """The rows of one kind, ready to be compared with the file and written to it."""

    retailers: list[str]
    skus: list[str]

    def count_existing(self, progress: Progress) -> int: ...

    def write(self, action_id: int, progress: Progress) -> None: ...


@dataclass(frozen=True)
class Outcome:
    added: int
    replaced: int
    new_retailers: list[str]
    new_skus: list[str]

    def sentences(self, added: str = "added") -> list[str]:
        said = [f"{counted(self.added, 'row')} {added}, {self.replaced:,} replaced."]
        for noun, names in (("new retailer", self.new_retailers), ("new SKU", self.new_skus)):
            if names:
                more = ", …" if len(names) > _NAMES_SHOWN else "."
                said.append(f"{counted(len(names), noun)}: {', '.join(names[:_NAMES_SHOWN])}{more}")
        return said


def run(
    path: Path,
    kind: Kind,
    source: reading.Source,
    options: reading.ReadOptions,
    skip_bad_rows: bool,
    progress: Progress = SILENT,
) -> tuple[reading.Reading, Outcome]:
    """Read and commit in one go. A promo file made for it is removed again if that fails."""
    is_new = not path.exists()
    try:
        with Workspace.open(path, create=True) as workspace:
            found = read(workspace, source, kind, options, progress.part(0, 0.3, "Reading"))
            found.check(skip_bad_rows)
            return found, commit(workspace, kind, found.rows, found.name, progress.part(0.3, 1))
    except BaseException:
        if is_new:
            path.unlink(missing_ok=True)
        raise


def read(
    workspace: Workspace,
    source: reading.Source,
    kind: Kind,
    options: reading.ReadOptions,
    progress: Progress = SILENT,
) -> reading.Reading:
    store = workspace.store
    further = imports.further_columns(store, kind.name)
    homes = panels.household_codes(store) if kind.has("household") else []
    known = reading.Known(list(catalogue.retailers(store)), catalogue.skus(store), further, homes)
    return reconciled(workspace, kind, reading.read(source, kind, options, known, progress))


def preview(
    workspace: Workspace, kind: Kind, rows: pd.DataFrame, progress: Progress = SILENT
) -> Outcome:
    """What `commit` would do."""
    return _outcome(workspace, _merger(workspace, kind, rows), len(rows), progress)


def commit(
    workspace: Workspace, kind: Kind, rows: pd.DataFrame, name: str, progress: Progress = SILENT
) -> Outcome:
    """Back up the file, then `add` the rows."""
    if not workspace.is_empty and len(rows):
        backing_up = progress.part(0, 0.1, "Making a backup")
        workspace.store.back_up(f"before importing {kind.name}", backing_up)
    return add(workspace, kind, rows, name, progress.part(0.1, 1))


def add(
    workspace: Workspace, kind: Kind, rows: pd.DataFrame, name: str, progress: Progress = SILENT
) -> Outcome:
    """Add new keys and replace known ones. A column that the rows lack keeps its values."""
    if rows.empty:
        return Outcome(0, 0, [], [])
    store, ready = workspace.store, _merger(workspace, kind, rows)
    with store.writing():
        outcome = _outcome(workspace, ready, len(rows), progress.part(0, 0.1, "Comparing"))
        action = workspace.log(f"Import {kind.label.lower()} from {name}: {outcome.sentences()[0]}")
        catalogue.add(store, outcome.new_retailers, outcome.new_skus)
        ready.write(action, progress.part(0.1, 1, "Saving"))
        if kind not in PANEL_KINDS:
            summaries.outdate(store)
        progress(1)
    return outcome


def _merger(workspace: Workspace, kind: Kind, rows: pd.DataFrame) -> Merger:
    rows = rows.drop(columns="row", errors="ignore")
    if kind.name == "promotions":
        return merging.Promotions(workspace, rows)
    if kind.name in ("sales", "shipments"):
        return merging.Volumes(workspace, kind, rows)
    if kind in PANEL_KINDS:
        return merging.PanelRows(workspace, kind, rows)
    return merging.Records(workspace, kind, rows)


def _outcome(workspace: Workspace, ready: Merger, count: int, progress: Progress) -> Outcome:
    replaced = ready.count_existing(progress)
    return Outcome(
        count - replaced,
        replaced,
        sorted(set(ready.retailers) - catalogue.retailers(workspace.store).keys()),
        sorted(set(ready.skus) - set(catalogue.skus(workspace.store))),
    )
