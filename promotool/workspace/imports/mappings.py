"""What a planner said of a layout's columns and rows, remembered for the next file like it."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from promotool.domain.errors import InputError
from promotool.domain.progress import SILENT, Progress
from promotool.domain.schema import KINDS, Kind
from promotool.files import reading
from promotool.files.reading import ReadOptions
from promotool.files.reading.layout import kind_detection
from promotool.files.reading.steps import TAKEN
from promotool.files.reading.values.cells import is_same
from promotool.store.importing import imports

from ..open_file import Workspace
from . import sources
from .merging.source_history import family

_SHARED = (reading.IGNORE, reading.FURTHER, reading.WEEKS_ACROSS)
_NOTHING_SAID = ReadOptions()


def remembered(
    workspace: Workspace, kinds: Iterable[str] = KINDS
) -> dict[str, kind_detection.Remembered]:
    """Return the mappings and steps of earlier files, by their kind and then their headers."""
    return {
        kind: {
            headers: ReadOptions(mapping=mapping, **sources.steps_from(steps))
            for headers, (mapping, steps) in imports.mappings(workspace.store, kind).items()
        }
        for kind in kinds
    }


def with_remembered(
    workspace: Workspace, source: reading.Source, kind: Kind, options: ReadOptions
) -> ReadOptions:
    return completed(workspace, source, kind, options, earlier(workspace, source, kind, options))


def earlier(
    workspace: Workspace,
    source: reading.Source,
    kind: Kind,
    options: ReadOptions,
    progress: Progress = SILENT,
) -> ReadOptions:
    """Return what was said of a file with these headers. It is opened only if there can be any."""
    layouts = remembered(workspace, [kind.name])
    # The reader meets the same fault next, and names the file.
    with suppress(InputError):
        if layouts[kind.name]:
            return kind_detection.guess(source, options, layouts, progress)[0].earlier
    return _NOTHING_SAID


def completed(
    workspace: Workspace,
    source: reading.Source,
    kind: Kind,
    options: ReadOptions,
    said_before: ReadOptions,
) -> ReadOptions:
    """Add what was said before of a file with these headers, or of one with this name.

    Steps go by the name first. So they are not lost, but stop the import, when a column is gone.
    """
    options = replace(options, mapping=overruled(said_before.mapping, options.mapping))
    if options.recalls_steps and not (options.steps or options.declined):
        said = _of_namesake(workspace, source, kind, options.sheet) or said_before
        options = replace(options, steps=said.steps, declined=said.declined)
    return replace(options, recalls_steps=False)


def _of_namesake(
    workspace: Workspace, source: reading.Source, kind: Kind, sheet: str | None
) -> ReadOptions | None:
    """Return the steps of the last import of this file, or of one that differs in its numbers."""
    if not isinstance(source, Path):
        return None
    path = source.resolve()
    namesakes = [
        one.origin
        for one in sources.known(workspace)
        if one.kind is kind and not one.is_undone and sheet in (None, one.origin.options.sheet)
        if (one.origin.path.parent, family(one.origin.path.name))
        == (path.parent, family(path.name))
    ]
    last = next((one for one in reversed(namesakes) if one.path == path), None)
    if not namesakes or not (said := (last or namesakes[-1]).options).steps + said.declined:
        return None
    # A constant is about one file, and a week or year about one version of it.
    return said.without_constants(("week", "year") if last else TAKEN)


def overruled(earlier: Mapping[str, str], chosen: Mapping[str, str]) -> dict[str, str]:
    """Lay a choice over an earlier mapping. A column loses a target that only one can have."""
    taken = set(chosen.values()).difference(_SHARED)
    kept = {
        header: target
        for header, target in earlier.items()
        if target not in taken and not any(is_same(header, other) for other in chosen)
    }
    return kept | dict(chosen)


def remember(workspace: Workspace, kind: Kind, headers: list[str], said: ReadOptions) -> None:
    """Remember the mapping and steps for these headers. Steps that were removed are forgotten."""
    signature = kind_detection.signature(headers)
    mapping = {name: to for name, to in said.mapping.items() if kind_detection.signature([name])}
    said = said.without_constants(TAKEN)
    if mapping or said.steps or said.declined:
        imports.remember(workspace.store, kind.name, signature, mapping, sources.plain_steps(said))
    else:
        imports.forget(workspace.store, kind.name, signature)
