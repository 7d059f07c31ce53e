"""What a planner said that each column holds, remembered for the next file with those headers."""

from collections.abc import Mapping
from dataclasses import replace

from promotool.domain.errors import InputError
from promotool.domain.progress import SILENT
from promotool.domain.schema import Kind
from promotool.files import reading
from promotool.files.reading.layout import kind_detection
from promotool.files.reading.values.cells import is_same
from promotool.store.importing import imports

from ..open_file import Workspace

_SHARED = (reading.IGNORE, reading.FURTHER, reading.WEEKS_ACROSS)


def with_remembered(
    workspace: Workspace, source: reading.Source, kind: Kind, options: reading.ReadOptions
) -> reading.ReadOptions:
    remembered = imports.mappings(workspace.store, kind.name)
    if not remembered:
        return options
    try:
        (guess,) = kind_detection.guess(source, options, {kind.name: remembered}, SILENT)
    except InputError:
        return options  # The reader meets the same fault next, and names the file.
    return replace(options, mapping=overruled(guess.mapping, options.mapping))


def overruled(earlier: Mapping[str, str], chosen: Mapping[str, str]) -> dict[str, str]:
    """Lay a choice over an earlier mapping. A column loses a target that only one can have."""
    taken = set(chosen.values()).difference(_SHARED)
    kept = {
        header: target
        for header, target in earlier.items()
        if target not in taken and not any(is_same(header, other) for other in chosen)
    }
    return kept | dict(chosen)


def remember(
    workspace: Workspace, kind: Kind, headers: list[str], chosen: Mapping[str, str]
) -> None:
    if lasting := {name: to for name, to in chosen.items() if kind_detection.signature([name])}:
        imports.remember(workspace.store, kind.name, kind_detection.signature(headers), lasting)
