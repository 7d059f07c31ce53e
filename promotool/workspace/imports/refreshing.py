"""The weekly routine: the same sources with the same answers, and training when due."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from promotool.domain.errors import InputError
from promotool.domain.progress import SILENT, Progress
from promotool.files.reading.result import Caution, Omission
from promotool.store.forecasts import models

from ..models import retraining, training
from ..open_file import Workspace
from . import preview, sources
from .matching import on_sale
from .merging.source_history import family
from .several_files import Item, Review, item_of
from .sources import KnownSource

NO_CHANGE = "No file has changed."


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
    latest = {_series_of(source): source for source in known}
    paths = {source.origin.path for source in known}
    items, notes = [], []
    for source in (source for source in known if not source.is_stopped):
        path, is_latest = source.origin.path, latest[_series_of(source)] is source
        successors = _successors(source, paths) if is_latest else []
        if os.path.isfile(path):  # noqa: PTH113  `Path.is_file` raises for a folder out of reach.
            is_outdated = is_latest and not successors and _has_other_skus(workspace, source)
            if is_outdated or sources.fingerprint(path) != source.origin.fingerprint:
                items.append(_item(workspace, source, path))
        elif is_latest and not (successors or source.is_undone):
            notes.append(f"{path} is no longer there, and was not read.")
        items += [_item(workspace, source, new) for new in successors]
    if not items:
        notes.append(NO_CHANGE)
    return ChangedSources(items, list(dict.fromkeys(notes)))


def _has_other_skus(workspace: Workspace, source: KnownSource) -> bool:
    """Whether a calendar names ranges, and what is on sale has changed since it was imported."""
    if source.is_undone or not source.assortment:
        return False
    return source.assortment != on_sale.fingerprint(workspace.store)


def doubts(reviews: Sequence[Review]) -> list[str]:
    """Return what a person should see before these files go in."""
    return [f"{one.item.name}: {doubt}" for one in reviews for doubt in _doubts(one)]


def _doubts(one: Review) -> list[str]:
    outcome = one.proposal and one.proposal.kind.name in preview.HISTORY and one.proposal.outcome
    # A list that has lost its SKU column would otherwise promote everything.
    assumed = one.proposal.found.cautions if one.proposal and not one.item.had_cautions else []
    return list(filter(None, [one.item.remark, *assumed, *(outcome.warnings if outcome else ())]))


def ready(reviews: Sequence[Review], *, despite_doubts: bool) -> tuple[list[Review], list[str]]:
    """Return the files that can go in, and a line on each of the others.

    One that follows a held file under a later name waits for it, or the older figures would win.
    """
    going, held = [], []
    waiting_for: dict[object, str] = {}
    for one in reviews:
        item = one.item
        series = _series(item.kinds[0].name if item.kinds else "", item.path, item.options.sheet)
        causes = [one.question] if one.question else [] if despite_doubts else _doubts(one)
        if causes:
            waiting_for.setdefault(series, item.name)
        elif series in waiting_for and item.follows:
            causes = [f"It waits for {waiting_for[series]}."]
        else:
            going.append(one)
        held += [f"{item.name} was not imported. {cause}" for cause in causes]
    return going, held


def omissions(reviews: Sequence[Review]) -> list[str]:
    """Return the notes on weeks and rows that the reader left out, which a report must show."""
    notes = (
        (one.item.name, n) for one in reviews if one.proposal for n in one.proposal.found.notes
    )
    return [f"{name}: {note}" for name, note in notes if isinstance(note, Omission | Caution)]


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


def _series(kind: str, path: Path, sheet: str | None) -> tuple[object, ...]:
    return kind, path.parent, family(path.name), sheet


def _series_of(source: KnownSource) -> tuple[object, ...]:
    return _series(source.kind.name, source.origin.path, source.origin.options.sheet)


def _successors(source: KnownSource, known: set[Path]) -> list[Path]:
    """Return the like files that are new since a source was imported, oldest first."""
    path = source.origin.path
    try:
        alike = [one for one in path.parent.iterdir() if family(one.name) == family(path.name)]
        stats = {one: one.stat() for one in alike if one not in known and one.is_file()}
    except OSError:
        return []
    since = source.imported.timestamp()
    # A copy keeps the time of its last change, so there the name has to be a later one too.
    new = [
        one
        for one, stat in stats.items()
        if stat.st_mtime >= since or (stat.st_ctime >= since and one.name > path.name)
    ]
    if all(_numbers(one) > _numbers(path) for one in new) and _counts_up(path):
        return sorted(new, key=_numbers)  # One that had to be mended is not the latest for that.
    return sorted(new, key=lambda one: (stats[one].st_mtime, one.name))


def _numbers(path: Path) -> list[int]:
    return list(map(int, re.findall(r"\d+", path.stem)))


def _counts_up(path: Path) -> bool:
    """Say whether a name has one short number, or starts with a year. 03-12-2026 does neither."""
    return bool(re.fullmatch(r"\D*(\d{1,3}|20[2-9]\d.*)\D*", path.stem))


def _item(workspace: Workspace, source: KnownSource, path: Path) -> Item:
    item, remark, old_name = item_of(source, path), "", source.origin.path.name
    follows = path != source.origin.path
    if follows:
        # Another file is another week's. One that is named after another SKU is that SKU's.
        sku = item.options.constants.get("sku")
        is_other = sku and sku in old_name and sku not in path.name
        stale = ("week", "sku") if is_other else ("week",)
        item = replace(item, options=item.options.without_constants(stale))
    constants = item.options.constants
    year = item.options.year or constants.get("year")
    names = (constants.get(target, "") for target in ("retailer", "sku"))
    unnamed = [name for name in names if name.casefold() not in path.name.casefold()]
    if source.is_undone:
        remark = "Its last import was undone. Check that it is read rightly now."
    elif "week" in constants:
        remark = f"It is read as the week of {constants['week']} again. Check that it is no later."
    elif year and source.imported.year != workspace.today.year:
        remark = f"Its weeks are read as those of {year}. Check that this still holds."
    elif follows and unnamed:
        remark = f"It is taken to be {unnamed[0]}'s, as {old_name} was."
    return replace(item, remark=remark, follows=follows, had_cautions=source.origin.has_cautions)
