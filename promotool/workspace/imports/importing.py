"""Bringing a file's rows into the promo file, all or nothing."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from promotool.domain.progress import SILENT, Progress
from promotool.domain.schema import (
    COMPONENTS,
    DP,
    LISTINGS,
    PANEL_KINDS,
    PROMOTIONS,
    SALES,
    SHIPMENTS,
    Kind,
)
from promotool.domain.wording import counted
from promotool.files import reading
from promotool.store.change_log import changes, freshness
from promotool.store.change_log.changes import ActionKind
from promotool.store.change_log.freshness import Topic, Touch
from promotool.store.connection import is_vacant
from promotool.store.importing import imports
from promotool.store.importing.import_journal import Written
from promotool.store.master_data import aliases, catalogue

from ..data_check import late_files
from ..demand_plan import reading as demand_plan
from ..open_file import Workspace
from . import mappings, merging, reconciliation, sources
from .known_names import known_codes
from .matching.calendars import with_ranges_spelled_out
from .matching.history import reconciled
from .merging.merger import Merger
from .merging.outside_codes import under_own_codes
from .reconciliation import Reconciliation

_NAMES_SHOWN = 5
"""A message names this many new retailers or SKUs, so that it stays on one line."""


@dataclass(frozen=True)
class PreviewedVolumes:
    """How rows of sales or shipments differ from those that the file had after an action."""

    action_id: int
    written: Written


@dataclass(frozen=True)
class Outcome:
    added: int
    replaced: int
    """So many rows changed one that the file had."""
    new_retailers: list[str]
    new_skus: list[str]
    warnings: list[str] = field(default_factory=list)
    """These say what the import does to the stored data that a planner may not expect."""
    unchanged: int = 0
    comparison: PreviewedVolumes | None = field(default=None, compare=False, repr=False)
    """A preview keeps it, so that the import need not compare again."""
    kept: int = 0
    """So many of the unchanged rows differ from the file, where they were changed or deleted."""
    conflicts: list[str] = field(default_factory=list)
    """These name what was changed both here and in the source. It stays as it is here."""
    notes: list[str] = field(default_factory=list)
    reconciliation: Reconciliation | None = field(default=None, compare=False)
    still_missing: list[str] = field(default_factory=list)
    """These name the warehouses and merged retailers whose last weeks are still missing."""

    @property
    def cautions(self) -> list[str]:
        """The warnings, and the first few conflicts."""
        more = len(self.conflicts) - _NAMES_SHOWN
        rest = [f"And {counted(more, 'more conflict')}."] if more > 0 else []
        return [*self.warnings, *self.conflicts[:_NAMES_SHOWN], *rest]

    def sentences(self, added: str = "added") -> list[str]:
        counts = f"{self.replaced:,} changed, {self.unchanged:,} unchanged"
        sentences = [f"{counted(self.added, 'row')} {added}, {counts}.", *self.notes]
        if self.kept:
            sentences.append(
                f"What was changed or deleted here stays, in {counted(self.kept, 'row')}."
            )
        if self.conflicts:
            sentences.append(f"{counted(len(self.conflicts), 'conflict')} for a planner to decide.")
        for noun, names in (("new retailer", self.new_retailers), ("new SKU", self.new_skus)):
            if names:
                more = ", …" if len(names) > _NAMES_SHOWN else "."
                sentences.append(
                    f"{counted(len(names), noun)}: {', '.join(names[:_NAMES_SHOWN])}{more}"
                )
        return [*sentences, *self.still_missing]


def run(
    path: Path,
    kind: Kind,
    source: reading.Source,
    options: reading.ReadOptions,
    skip_bad_rows: bool,
    progress: Progress = SILENT,
    warn: Callable[[str], object] | None = None,
) -> tuple[reading.Reading, Outcome]:
    """Read and commit in one go. A new promo file is made only once the source has been read.

    `warn` is given each of the outcome's cautions before anything is written.
    """
    seen = sources.fingerprint(source)

    def checked(workspace: Workspace) -> tuple[reading.Reading, sources.Origin | None]:
        answers = mappings.with_remembered(workspace, source, kind, options)
        found = read(workspace, source, kind, answers, progress.part(0, 0.3, "Reading"))
        found.check(skip_bad_rows)
        if recalled := [step.label for step in answers.steps if step not in options.steps]:
            note = f"Steps as for an earlier file: {'; '.join(recalled)}."
            found = replace(found, notes=[note, *found.notes])
        return found, sources.origin(source, answers, skip_bad_rows, seen, found)

    for_a_new_file = None
    if is_vacant(path):
        with _stand_in() as empty:
            for_a_new_file = checked(empty)
            if kind in (
                LISTINGS,
                COMPONENTS,
            ):  # Only these can be refused once they are read.
                preview(empty, kind, for_a_new_file[0].rows)
    with Workspace.open(path, create=True) as workspace:
        found, origin = (for_a_new_file if workspace.is_empty else None) or checked(workspace)
        saving, figures = progress.part(0.3, 1), reconciliation.of(workspace, kind, found)
        return found, commit(workspace, kind, found.rows, found.name, saving, origin, warn, figures)


@contextmanager
def _stand_in() -> Iterator[Workspace]:
    """Give an empty promo file that nobody else can have opened, so that it is safe to delete."""
    with (
        TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        Workspace(Path(folder, "new.promo"), create=True) as workspace,
    ):
        yield workspace


def read(
    workspace: Workspace,
    source: reading.Source,
    kind: Kind,
    options: reading.ReadOptions,
    progress: Progress = SILENT,
    coming: reading.Known | None = None,
) -> reading.Reading:
    """Read a file against the promo file. `coming` has the codes of files imported just before."""
    known = known_codes(workspace, kind, coming or reading.Known())
    found = reading.read(source, kind, options, known, progress)
    if kind is PROMOTIONS and len(found.rows):
        found = with_ranges_spelled_out(workspace, found, known)
    return reconciled(workspace, kind, found, options)


def preview(
    workspace: Workspace,
    kind: Kind,
    rows: pd.DataFrame,
    progress: Progress = SILENT,
    origin: sources.Origin | None = None,
) -> Outcome:
    """Return what `commit` would do, without changing anything."""
    action_id, ready = changes.last_action(workspace.store), _merger(workspace, kind, rows, origin)
    outcome = _outcome(workspace, ready, progress)
    if isinstance(ready, merging.Volumes) and ready.compared:
        return replace(outcome, comparison=PreviewedVolumes(action_id, ready.compared))
    return outcome


def commit(
    workspace: Workspace,
    kind: Kind,
    rows: pd.DataFrame,
    name: str,
    progress: Progress = SILENT,
    origin: sources.Origin | None = None,
    warn: Callable[[str], object] | None = None,
    figures: Reconciliation | None = None,
) -> Outcome:
    """Back up the file, then `add` the rows."""
    if len(rows):
        get_ready(workspace, [kind], kind.name, progress.part(0, 0.1))
    return add(workspace, kind, rows, name, progress.part(0.1, 1), origin, warn, None, figures)


def get_ready(workspace: Workspace, kinds: Collection[Kind], what: str, progress: Progress) -> None:
    """Do all that an import of these kinds needs before the file is locked."""
    if DP in kinds:
        demand_plan.renew(workspace, progress.part(0, 0.5))
    back_up(workspace, what, progress.part(0.5, 1))


def back_up(workspace: Workspace, what: str, progress: Progress) -> None:
    if not workspace.is_empty:
        workspace.store.back_up(f"before importing {what}", progress.part(0, 1, "Making a backup"))


def add(
    workspace: Workspace,
    kind: Kind,
    rows: pd.DataFrame,
    name: str,
    progress: Progress = SILENT,
    origin: sources.Origin | None = None,
    warn: Callable[[str], object] | None = None,
    comparison: PreviewedVolumes | None = None,
    figures: Reconciliation | None = None,
) -> Outcome:
    """Merge rows into the file. A column that they lack keeps its values.

    With an `origin`, Refresh will read that file again. `comparison` is from these rows' preview.
    The `figures` are kept with the import.
    """
    if rows.empty:
        return Outcome(0, 0, [], [], reconciliation=figures)
    store = workspace.store
    with store.writing():
        holds = comparison and imports.only_others_since(store, comparison.action_id, kind.name)
        compared = comparison.written if comparison and holds else None
        ready = _merger(workspace, kind, rows, origin, compared)
        outcome = _outcome(workspace, ready, progress.part(0, 0.1, "Comparing"))
        if warn:
            for warning in outcome.cautions:
                warn(warning)
        label = f"Import {kind.label.lower()} from {name}: {outcome.sentences()[0]}"
        action = workspace.log(label, ActionKind.IMPORT)
        catalogue.add(store, outcome.new_retailers, outcome.new_skus)
        journal = ready.write(action, progress.part(0.1, 0.95, "Saving"))
        counts = outcome.added, outcome.replaced, outcome.unchanged
        new_names = {"retailer": outcome.new_retailers, "sku": outcome.new_skus}
        imports.add(store, action, kind.name, name, counts, new_names, journal)
        if figures:
            reconciliation.keep(workspace, action, figures)
        if origin:
            sources.remember(workspace, kind, origin, action)
        # A DP total needs no new forecast.
        if outcome.new_skus or (
            kind not in (*PANEL_KINDS, DP) and (outcome.added or outcome.replaced)
        ):
            freshness.note(store, Touch(Topic.COMMON_DATA))
        freshness.note(store, Touch(Topic.DECISIONS))
        progress(1)
    silent = late_files.findings(workspace, [kind.name]) if kind in (SALES, SHIPMENTS) else []
    return replace(outcome, reconciliation=figures, still_missing=[one.message for one in silent])


def _merger(
    workspace: Workspace,
    kind: Kind,
    rows: pd.DataFrame,
    origin: sources.Origin | None,
    compared: Written | None = None,
) -> Merger:
    rows = under_own_codes(workspace.store, kind, rows.drop(columns="row", errors="ignore"))
    source = sources.identity(workspace, origin) if origin else ""
    if kind.name == "promotions":
        return merging.Promotions(workspace, rows, source)
    if kind.name in ("sales", "shipments"):
        return merging.Volumes(workspace, kind, rows, compared)
    if kind is DP:
        return merging.DpTotals(workspace, rows, source)
    if kind is COMPONENTS:
        return merging.Components(workspace, rows, source)
    if kind in PANEL_KINDS:
        return merging.PanelRows(workspace, kind, rows)
    return merging.Records(workspace, kind, rows, source)


def _outcome(workspace: Workspace, ready: Merger, progress: Progress) -> Outcome:
    ready.count_existing(progress)
    store, counts = workspace.store, ready.counts
    retailers = {*catalogue.retailers(store), *aliases.known(store, "retailer")}
    skus = {*catalogue.skus(store), *aliases.known(store, "sku")}
    return Outcome(
        counts.added,
        counts.changed,
        sorted(set(ready.retailers) - retailers),
        sorted(set(ready.skus) - skus),
        list(ready.warnings),
        counts.unchanged,
        kept=counts.kept,
        conflicts=list(ready.conflicts),
        notes=list(ready.notes),
    )
