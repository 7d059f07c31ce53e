"""Taking back one import, however long ago, without losing what was edited or imported since."""

from dataclasses import dataclass, replace

import numpy as np

from promotool.domain.errors import InputError
from promotool.domain.planning import SERIES
from promotool.domain.progress import SILENT, Progress
from promotool.domain.schema import KINDS, OTHER_SKUS, PANEL_KINDS, PRODUCTS, PROMOTIONS, Kind
from promotool.domain.wording import counted, first_few
from promotool.store import Store
from promotool.store.actuals import corrections, volumes
from promotool.store.change_log import freshness
from promotool.store.change_log.changes import ActionKind, Change
from promotool.store.change_log.freshness import Topic, Touch
from promotool.store.importing import import_journal, imports
from promotool.store.importing.import_journal import Journal
from promotool.store.master_data import aliases
from promotool.store.shoppers import panels

from ..open_file import Workspace
from . import undoing_promotions
from .reversal import Reversal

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
    _under_present_names(store, _undoable(workspace, import_id))  # A refusal needs no backup.
    store.back_up("before undoing an import", progress.part(0, 0.1, "Making a backup"))
    with store.writing():
        one = _undoable(workspace, import_id)
        journal = _under_present_names(store, one)
        plans = _plans(workspace, one, journal, progress.part(0.1, 0.6, "Comparing"))
        progress(0.6, "Undoing")
        label = f"Import undone: {one.kind.label.lower()} from {one.name}"
        action = workspace.log(label, ActionKind.IMPORT_UNDONE)
        undone = _apply(workspace, one.kind, plans, journal.removals)
        imports.note_undone(store, import_id, action)
        for subject in aliases.TABLES:
            unneeded = imports.names_of_undone(store, subject) & _names_released(plans, subject)
            imports.remove_unused(store, subject, unneeded)
        freshness.note(store, Touch(Topic.COMMON_DATA))
        progress(1)
    return undone


def _undoable(workspace: Workspace, import_id: int) -> PastImport:
    one = next((one for one in past(workspace) if one.id == import_id), None)
    if one is None or one.is_undone:
        raise InputError("That import is no longer in this file, or has been undone already.")
    if not one.has_journal:
        raise InputError(f"Only the newest {KEPT} imports can be undone.")
    return one


def _under_present_names(store: Store, one: PastImport) -> Journal:
    journal = _renamed(store, imports.journal(store, one.id))
    for column in aliases.TABLES:
        names = {name for written in journal.tables for name in written.keys.get(column, ())}
        present = aliases.known(store, column)
        merged = {present.get(name, name) for name in imports.merged_since(store, one.id, column)}
        if mixed := sorted(names & merged):
            raise InputError(
                f"This import cannot be undone: {first_few(mixed)} has been merged since, and its "
                "rows can no longer be told apart. Import the right figures, or restore a backup."
            )
    return journal


def _renamed(store: Store, journal: Journal) -> Journal:
    for column in aliases.TABLES:
        if not (present := aliases.known(store, column)):
            continue
        for written in journal.tables:
            if column in written.keys:
                written.keys[column] = _present(written.keys[column].to_numpy(), present)
            naming = {column, *OTHER_SKUS} if column == "sku" else {column}
            for name in written.columns.keys() & naming:
                cells = written.columns[name]
                cells.old, cells.new = _present(cells.old, present), _present(cells.new, present)
        journal.removals = [
            replace(c, key={**c.key, column: present.get(c.key[column], c.key[column])})
            if column in c.key
            else c
            for c in journal.removals
        ]
    return journal


def _present(names: import_journal.Values, present: dict[str, str]) -> import_journal.Values:
    return np.array([present.get(name, name) for name in names], object)


def _plans(
    workspace: Workspace, one: PastImport, journal: Journal, progress: Progress
) -> list[Reversal]:
    store = workspace.store
    ids = [p.id for p in past(workspace) if p.id > one.id and p.kind is one.kind and p.has_journal]
    plans = [Reversal(written) for written in journal.tables]
    for done, later_id in enumerate(reversed(ids)):
        progress(done / len(ids))
        later = _renamed(store, imports.journal(store, later_id))
        for plan, written in zip(plans, later.tables, strict=True):
            plan.hand_over(written)
        imports.rewrite_journal(store, later_id, later)
    for plan in plans:
        plan.compare(store)
    return plans


def _names_released(plans: list[Reversal], subject: str) -> set[str]:
    """Return the retailers or SKUs in the rows and cells that were taken back."""
    names: set[str] = set()
    naming = {subject, "replaces"} if subject == "sku" else {subject}
    for plan in plans:
        if subject in plan.written.keys:
            names.update(plan.written.keys[subject][~plan.taken_over].unique())
        for name in plan.written.columns.keys() & naming:
            names.update(filter(None, plan.written.columns[name].new))
    return names


def _apply(
    workspace: Workspace, kind: Kind, plans: list[Reversal], removals: list[Change]
) -> Undone:
    plan = plans[-1]
    if kind is PROMOTIONS:
        undoing_promotions.apply(workspace, plans[0], plan, removals)
    elif kind in PANEL_KINDS or kind.name in volumes.MEASURES:
        _apply_in_bulk(workspace.store, plan)
    else:
        # Other rows may refer to a product. It is cleared here, and removed if none does.
        wanted = plan.changes(plan.remove, clear=kind is PRODUCTS)
        workspace.commit(f"Change {kind.label.lower()} by undoing an import", wanted)
    keys = plan.written.keys[plan.edited]
    return Undone(
        int(plan.remove.sum()),
        int(plan.restored.sum()) + sum(change.table != "edits" for change in removals),
        [" ".join(filter(None, key)) for key in keys.itertuples(index=False)],
        int(plan.taken_over.sum()),
    )


def _apply_in_bulk(store: Store, plan: Reversal) -> None:
    """Undo volumes or panel rows, which are too many to log one by one."""
    table, keys = plan.written.table, plan.written.keys
    import_journal.delete(store, table, keys[plan.remove])
    for name, rows in plan.restore.items():
        import_journal.update(store, table, keys[rows], name, plan.earlier[name][rows])
    if table in volumes.MEASURES:
        series = keys[SERIES].drop_duplicates()
        corrections.renew_listings(store, list(series.itertuples(index=False, name=None)))
    else:
        panels.note_changed(store)
