"""Taking back one import, however long ago, without losing what was edited or imported since."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from promotool.domain.arrays import table_rows
from promotool.domain.errors import InputError
from promotool.domain.planning import SERIES
from promotool.domain.progress import SILENT, Progress
from promotool.domain.schema import DP, KINDS, PANEL_KINDS, Kind
from promotool.domain.wording import counted, first_few
from promotool.store import Store
from promotool.store.actuals import corrections, warehouse_rows
from promotool.store.actuals.originals import TABLES, Originals
from promotool.store.change_log import freshness
from promotool.store.change_log.changes import ActionKind
from promotool.store.change_log.freshness import Topic, Touch
from promotool.store.importing import imports
from promotool.store.importing.import_journal import Journal
from promotool.store.master_data import aliases
from promotool.store.master_data.merges import Names
from promotool.store.planning import warehouses
from promotool.store.shoppers import panels

from ..demand_plan import reading
from ..open_file import Workspace
from . import undoing_typed_rows
from .merging.typed_tables import KINDS_TYPED, under_present_names
from .reversal import Reversal
from .undoing_typed_rows import RowsUndone

KEPT = imports.JOURNALS_KEPT


@dataclass(frozen=True)
class PastImport:
    id: int
    at: str
    person: str
    kind: Kind
    name: str
    added: int
    replaced: int
    unchanged: int | None
    """An older format did not count these, but took them for `replaced`."""
    is_undone: bool
    has_journal: bool
    is_source: bool
    """Refresh reads its file again."""


@dataclass(frozen=True)
class Undone:
    removed: int
    restored: int
    edited: list[str]
    """These are the keys of the rows that stay, since they were changed afterwards."""
    taken_over: int

    def sentences(self) -> list[str]:
        sentences = [f"{counted(self.removed, 'row')} removed, {self.restored:,} put back."]
        if self.edited:
            rows = counted(len(self.edited), "row")
            sentences.append(f"{rows} changed since, and kept: {first_few(self.edited)}.")
        if self.taken_over:
            sentences.append(f"{counted(self.taken_over, 'row')} also in a later import, and kept.")
        return sentences


def past(workspace: Workspace) -> list[PastImport]:
    """Return all imports, newest first."""
    return [
        PastImport(kind=KINDS[row.pop("kind")], **row) for row in imports.listing(workspace.store)
    ]


def undo(workspace: Workspace, import_id: int, progress: Progress = SILENT) -> Undone:
    """Undo an import in one transaction, after a backup."""
    store = workspace.store
    if _undoable(workspace, import_id)[0].kind is DP:  # A refusal needs no backup.
        reading.renew(workspace, progress.part(0, 0.05))
    store.back_up("before undoing an import", progress.part(0, 0.1, "Making a backup"))
    with store.writing():
        one, journal = _undoable(workspace, import_id)
        label = f"Import undone: {one.kind.label.lower()} from {one.name}"
        action = workspace.log(label, ActionKind.IMPORT_UNDONE)
        if one.kind in KINDS_TYPED:
            progress(0.1, "Undoing")
            rows = undoing_typed_rows.undo(workspace, one.kind, import_id, journal.removals)
        else:
            rows = _undo_in_bulk(workspace, one, journal, progress.part(0.1, 0.9, "Undoing"))
        imports.note_undone(store, import_id, action)
        for subject in aliases.TABLES:
            unneeded = imports.names_of_undone(store, subject) & rows.names
            imports.remove_unused(store, subject, unneeded)
        freshness.note(store, Touch(Topic.COMMON_DATA))
        progress(1)
    edited = [" ".join(filter(None, key)) for key in rows.edited]
    return Undone(rows.removed, rows.restored, edited, rows.taken_over)


def _undoable(workspace: Workspace, import_id: int) -> tuple[PastImport, Journal]:
    store = workspace.store
    one = next((one for one in past(workspace) if one.id == import_id), None)
    if one is None or one.is_undone:
        raise InputError("That import is no longer in this file, or has been undone already.")
    if not one.has_journal:
        raise InputError(f"Only the newest {KEPT} imports can be undone.")
    journal = _journal(store, one.kind, one.id)
    for column in aliases.TABLES:
        names = {name for written in journal.tables for name in written.keys.get(column, ())}
        present = aliases.known(store, column)
        since = imports.merged_since(store, one.id, column, for_good=one.kind not in PANEL_KINDS)
        if mixed := sorted({present.get(n, n) for n in names} & {present.get(n, n) for n in since}):
            raise InputError(
                f"This import cannot be undone: {first_few(mixed)} has been merged since, and its "
                "rows can no longer be told apart. Import the right figures, or restore a backup."
            )
    return one, journal


def _journal(store: Store, kind: Kind, import_id: int) -> Journal:
    """Return an import's journal, under the names that its rows now have in the file."""
    journal, names = imports.journal(store, import_id), Names(store)
    for column in aliases.TABLES:
        new = names.former(column) if kind in PANEL_KINDS else names.renamed(column)
        for written in (written for written in journal.tables if new and column in written.keys):
            old = written.keys[column].to_numpy()
            written.keys[column] = np.array([new.get(name, name) for name in old], object)
    journal.removals = [
        replace(change, key=under_present_names(names, dict(change.key)))
        for change in journal.removals
    ]
    return journal


def _undo_in_bulk(
    workspace: Workspace, one: PastImport, journal: Journal, progress: Progress
) -> RowsUndone:
    """Undo volumes or panel rows, which are too many to log one by one."""
    store, plans = workspace.store, [Reversal(written) for written in journal.tables]
    ids = [p.id for p in past(workspace) if p.id > one.id and p.kind is one.kind and p.has_journal]
    for done, later_id in enumerate(reversed(ids)):
        progress(0.7 * done / len(ids))
        later = _journal(store, one.kind, later_id)
        for plan, written in product(plans, later.tables):
            if plan.written.table == written.table:
                plan.hand_over(written)
        imports.rewrite_journal(store, later_id, later)
    if one.kind in PANEL_KINDS:
        plans[0].apply(store, {plans[0].written.table: np.ones(len(plans[0].written.keys), bool)})
        panels.note_changed(store)
    else:
        _undo_volumes(store, one, plans)
    released = [plan.written.keys[~plan.taken_over] for plan in plans]
    return RowsUndone(
        sum(int(plan.removed.sum()) for plan in plans),
        sum(int(plan.restored.sum()) for plan in plans),
        [key for p in plans for key in p.written.keys[p.edited].itertuples(index=False, name=None)],
        sum(int(plan.taken_over.sum()) for plan in plans),
        {
            name
            for keys in released
            for column in keys.columns.intersection(SERIES)
            for name in keys[column].unique()
        },
    )


def _undo_volumes(store: Store, one: PastImport, plans: list[Reversal]) -> None:
    originals, changed = Originals(store), []
    retailers = (at for plan in plans for at in plan.written.keys["retailer"].unique())
    originals.note_late_weeks(one.kind.name, retailers)
    for plan in plans:
        table, keys = plan.written.table, plan.written.keys
        series = table_rows(keys[SERIES].drop_duplicates(), *SERIES)
        changed += series
        if table == warehouse_rows.TABLE:
            plan.apply(store, {table: np.ones(len(keys), bool)})
            named = keys[["retailer", "ship_to"]].drop_duplicates()
            warehouses.remove_unused(store, table_rows(named, "retailer", "ship_to"))
        else:
            numbers = keys.groupby(SERIES, sort=False).ngroup()
            is_apart = np.array(list(map(originals.is_apart, series)))[numbers]
            plan.apply(store, {table: ~is_apart, TABLES[table]: is_apart})
    corrections.revive(store, one.id)
    originals.renew(changed, [one.kind.name])
