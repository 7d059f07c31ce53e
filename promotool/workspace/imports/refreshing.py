"""The weekly routine: the same sources with the same answers, and training when due."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from promotool.domain.errors import InputError
from promotool.domain.progress import SILENT, Progress
from promotool.files.reading.result import Omission
from promotool.store.forecasts import models

from ..models import retraining, training
from ..open_file import Workspace
from . import preview, sources
from .several_files import Item, Review, item_of
from .sources import KnownSource


@dataclass(frozen=True)
class ChangedSources:
    items: list[Item]
    notes: list[str]


def news(workspace: Workspace) -> ChangedSources:
    """Find the sources that changed, and new files beside them that differ in a date or number."""
    known = sources.known(workspace)
    if all(source.is_stopped for source in known):
        raise InputError(
            "There is nothing to refresh yet. Import your files once, and Refresh reads them again."
        )
    latest = {_series(source): source for source in known}
    paths = {source.origin.path for source in known}
    items, notes = [], []
    for source in (source for source in known if not source.is_stopped):
        path, is_latest = source.origin.path, latest[_series(source)] is source
        successors = [new for new in _successors(source) if new not in paths] if is_latest else []
        if path.is_file():
            if sources.fingerprint(path) != source.origin.fingerprint:
                items.append(_item(workspace, source, path))
        elif is_latest and not (successors or source.is_undone):
            notes.append(f"{path} is no longer there, and was not read.")
        items += [_item(workspace, source, new) for new in successors]
    if not items:
        notes.append("No file has changed.")
    return ChangedSources(items, list(dict.fromkeys(notes)))


def doubts(reviews: Sequence[Review]) -> list[str]:
    """Return what a person should see before these files go in."""
    found = []
    for one in reviews:
        outcome = (
            one.proposal and one.proposal.kind.name in preview.HISTORY and one.proposal.outcome
        )
        remarks = [one.item.remark, *(outcome.warnings if outcome else ())]
        found += [f"{one.item.name}: {doubt}" for doubt in remarks if doubt]
    return found


def omissions(reviews: Sequence[Review]) -> list[str]:
    """Return the notes on weeks and rows that the reader left out, which a report must show."""
    notes = (
        (one.item.name, n) for one in reviews if one.proposal for n in one.proposal.found.notes
    )
    return [f"{name}: {note}" for name, note in notes if isinstance(note, Omission)]


def retrain(workspace: Workspace, progress: Progress = SILENT) -> list[str]:
    """Train the kind of model that is in use, if there is history, and return what to report."""
    if workspace.history_end is None:
        return []
    name = models.name_in_use(workspace.store) or ""
    model = training.train(
        workspace, name if name in training.MODELS else training.DEFAULT, progress
    )
    return [" ".join([f"Now in use: {model.label}.", model.trained_on, *model.notes])]


def retrain_if_due(workspace: Workspace, progress: Progress = SILENT) -> list[str]:
    """Train if that is due, and return the lines that say why, or else when it will be."""
    verdict = retraining.verdict(workspace)
    return [verdict.sentence, *(retrain(workspace, progress) if verdict.is_due else ())]


def _series(source: KnownSource) -> tuple[object, ...]:
    path, options = source.origin.path, source.origin.options
    return source.kind.name, path.parent, _without_numbers(path), options.sheet


def _without_numbers(path: Path) -> str:
    """Return a file's name without its numbers, so that "sales (2).csv" follows "sales.csv"."""
    return (
        re.sub(r"\d+", "0", re.sub(r" ?\(\d+\)$", "", path.stem)).casefold() + path.suffix.lower()
    )


def _successors(source: KnownSource) -> list[Path]:
    """Return the like files that are new since a source was imported, oldest first."""
    path = source.origin.path
    try:
        alike = [
            one for one in path.parent.iterdir() if _without_numbers(one) == _without_numbers(path)
        ]
        stats = {one: one.stat() for one in alike if one.is_file()}
    except OSError:
        return []
    since = source.imported.timestamp()
    # A copy keeps the time of its last change, so there the name has to be a later one too.
    new = [
        one
        for one, stat in stats.items()
        if stat.st_mtime >= since or (stat.st_ctime >= since and one.name > path.name)
    ]
    return sorted(new, key=lambda one: (stats[one].st_mtime, one.name))


def _item(workspace: Workspace, source: KnownSource, path: Path) -> Item:
    options, remark = source.origin.options, ""
    retailer = options.retailer or ""
    if source.is_undone:
        remark = "Its last import was undone. Check that it is read rightly now."
    elif options.year and source.imported.year != workspace.today.year:
        remark = f"Its weeks are read as those of {options.year}. Check that this still holds."
    elif path != source.origin.path and retailer.casefold() not in path.name.casefold():
        remark = f"It is taken to be {retailer}'s, as {source.origin.path.name} was."
    return replace(item_of(source, path), remark=remark)
