"""An import that the planner looks over first: its kind, its mapping, and what it would change."""

from dataclasses import dataclass, field, replace

from promotool.domain.errors import InputError
from promotool.domain.progress import SILENT, Progress
from promotool.domain.schema import KINDS, Kind
from promotool.files import reading
from promotool.files.reading.layout import kind_detection
from promotool.store.importing import imports
from promotool.store.master_data import catalogue

from ..open_file import Workspace
from . import importing, mappings, reconciliation, sources

HISTORY = ("sales", "shipments")


@dataclass(frozen=True)
class ImportProposal:
    kinds: list[Kind]
    """There are several when the file could be any of them. It was read as the first."""
    chosen: dict[str, str]
    """A planner chose this part of the mapping, now or for an earlier file."""
    is_remembered: bool
    found: reading.Reading
    outcome: importing.Outcome | None
    """This is None while something has to be settled first."""
    origin: sources.Origin | None = None
    options: reading.ReadOptions = field(default_factory=reading.ReadOptions)
    """All that it was read with, the remembered steps included."""

    @property
    def kind(self) -> Kind:
        return self.kinds[0]


def kinds_held(workspace: Workspace) -> set[str]:
    return {name for name, kind in KINDS.items() if imports.has_rows(workspace.store, kind.table)}


def retailers(workspace: Workspace) -> list[str]:
    return list(catalogue.retailers(workspace.store))


def propose(
    workspace: Workspace,
    source: reading.Source,
    kind: Kind | None,
    options: reading.ReadOptions,
    progress: Progress = SILENT,
    coming: reading.Known | None = None,
) -> ImportProposal:
    """Read a file and preview its import, as the likeliest kind unless one is given."""
    seen = sources.fingerprint(source)
    opening = progress.part(0, 0.1, "Opening")
    if kind:
        kinds, earlier = [kind], mappings.earlier(workspace, source, kind, options, opening)
    else:
        guesses = _guesses(workspace, source, options, opening)
        kinds = [one.kind for one in guesses if one.score == guesses[0].score]
        earlier = guesses[0].earlier
    options = mappings.completed(workspace, source, kinds[0], options, earlier)
    found = importing.read(workspace, source, kinds[0], options, progress.part(0.1, 0.8), coming)
    outcome, origin = None, sources.origin(source, options, False, seen, found)
    if len(kinds) == 1 and not found.blockers and len(found.rows):
        comparing = progress.part(0.8, 1, "Comparing")
        outcome = importing.preview(workspace, kinds[0], found.rows, comparing, origin)
        outcome = replace(outcome, reconciliation=reconciliation.of(workspace, kinds[0], found))
    chosen = dict(options.mapping)
    return ImportProposal(kinds, chosen, bool(earlier.mapping), found, outcome, origin, options)


def _guesses(
    workspace: Workspace, source: reading.Source, options: reading.ReadOptions, progress: Progress
) -> list[kind_detection.Guess]:
    remembered = mappings.remembered(workspace)
    try:
        return kind_detection.guess(source, options, remembered, progress)
    except InputError:
        # The reader meets the same fault next, and reports it with the file's name.
        return [kind_detection.Guess(kind, 0, reading.ReadOptions()) for kind in KINDS.values()]


def reassigned(mapping: dict[str, str], header: str, target: str) -> dict[str, str]:
    return mappings.overruled(mapping, {header: target})


def accept(
    workspace: Workspace, proposal: ImportProposal, skip_bad_rows: bool, progress: Progress = SILENT
) -> importing.Outcome:
    """Back up the file, then `add` the proposal."""
    proposal.found.check(skip_bad_rows)
    importing.get_ready(workspace, [proposal.kind], proposal.kind.name, progress.part(0, 0.1))
    return add(workspace, proposal, skip_bad_rows, progress.part(0.1, 1))


def add(
    workspace: Workspace, proposal: ImportProposal, skip_bad_rows: bool, progress: Progress
) -> importing.Outcome:
    """Import the rows, and remember the mapping and steps for the next file with these headers."""
    found, kind = proposal.found, proposal.kind
    origin = proposal.origin and replace(proposal.origin, skip_bad_rows=skip_bad_rows)
    with workspace.store.writing():
        mappings.remember(workspace, kind, found.headers, proposal.options)
        seen = proposal.outcome or importing.Outcome(0, 0, [], [])
        return importing.add(
            workspace,
            kind,
            found.rows,
            found.name,
            progress,
            origin,
            None,
            seen.comparison,
            seen.reconciliation,
        )
