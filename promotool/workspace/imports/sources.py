"""The files that imports came from, each with the answers that it was read with."""

import hashlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from promotool.domain.schema import KINDS, Kind
from promotool.files.reading import Reading, ReadOptions, Source
from promotool.files.reading.steps import as_plain, from_plain
from promotool.store.importing import import_sources

from ..open_file import Workspace
from .matching import on_sale
from .merging import source_history

_STEPS = ("steps", "declined")
"""The options that hold steps."""


@dataclass(frozen=True)
class Origin:
    path: Path
    options: ReadOptions
    skip_bad_rows: bool
    fingerprint: str
    names_ranges: bool = False
    """Whether what its rows mean depends on what is on sale."""
    has_cautions: bool = False
    """Whether it was imported with a caution, which Refresh then need not stop at."""


@dataclass(frozen=True)
class KnownSource:
    kind: Kind
    origin: Origin
    imported: datetime
    is_undone: bool
    is_stopped: bool
    assortment: str = ""
    """The fingerprint of what was on sale at its import, if it names ranges."""


def fingerprint(source: Source) -> str:
    """Return a hash of a file. Take it before reading, so a change meanwhile is seen next time."""
    if not isinstance(source, Path) or not source.is_file():
        return ""
    try:
        with source.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


def origin(
    source: Source, options: ReadOptions, skip_bad_rows: bool, seen: str, found: Reading
) -> Origin | None:
    """Return how to read a source again, or None if that cannot be done, as for pasted rows."""
    if not (isinstance(source, Path) and seen):
        return None
    return Origin(
        source.resolve(), options, skip_bad_rows, seen, found.names_ranges, bool(found.cautions)
    )


def known(workspace: Workspace) -> list[KnownSource]:
    """Return the files that were imported, oldest first."""
    names, found = [field.name for field in fields(ReadOptions)], []
    for row in import_sources.listing(workspace.store):
        answers = row["answers"] | steps_from(row["answers"])
        options = ReadOptions(**{name: answers[name] for name in names if name in answers})
        path = _folder(workspace) / row["path"]
        read_so = Origin(path, options, answers["skip_bad_rows"], row["fingerprint"])
        read_so = replace(read_so, has_cautions=answers.get("has_cautions", False))
        at, states = (
            datetime.fromisoformat(row["at"]),
            (bool(row["is_undone"]), bool(row["stopped"])),
        )
        assortment = answers.get("assortment", "")
        found.append(KnownSource(KINDS[row["kind"]], read_so, at, *states, assortment))
    return found


def remember(workspace: Workspace, kind: Kind, read_so: Origin, action_id: int) -> None:
    answers = asdict(read_so.options) | {"skip_bad_rows": read_so.skip_bad_rows}
    answers |= plain_steps(read_so.options) | {"has_cautions": read_so.has_cautions}
    if read_so.names_ranges:
        answers["assortment"] = on_sale.fingerprint(workspace.store)
    key = _stored_path(workspace, read_so), read_so.options.sheet or "", kind.name
    import_sources.remember(workspace.store, *key, answers, read_so.fingerprint, action_id)


def plain_steps(options: ReadOptions) -> dict[str, Any]:
    """Return the options that hold steps, in the form in which they are stored."""
    return {name: as_plain(getattr(options, name)) for name in _STEPS}


def steps_from(stored: Mapping[str, Any]) -> dict[str, Any]:
    return {name: from_plain(stored.get(name, ())) for name in _STEPS}


def identity(workspace: Workspace, read_so: Origin) -> str:
    """Return the name under which the file remembers what a source said."""
    options = read_so.options
    return source_history.identity(
        _stored_path(workspace, read_so), options.sheet, options.retailer
    )


def _stored_path(workspace: Workspace, read_so: Origin) -> str:
    # A shared folder has another drive letter for each colleague.
    path, folder = read_so.path, _folder(workspace)
    return (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()


def stop_refreshing(workspace: Workspace, import_id: int) -> None:
    """Stop Refresh from reading the file of an import, until it is imported again."""
    with workspace.store.writing():
        import_sources.stop(workspace.store, import_id)


def _folder(workspace: Workspace) -> Path:
    return workspace.path.resolve().parent
