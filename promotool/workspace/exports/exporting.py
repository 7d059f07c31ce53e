"""Sends the figures to the ERP, and keeps a snapshot of each export."""

import json
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from promotool.domain.errors import ConflictError, FileError
from promotool.domain.progress import SILENT, Progress
from promotool.domain.weeks import QUARTER, monday_texts
from promotool.domain.wording import counted
from promotool.files import erp, saving
from promotool.files.erp.output import as_file
from promotool.store.change_log import changes, freshness
from promotool.store.change_log.freshness import Topic, Touch
from promotool.store.dates import week_text
from promotool.store.exporting import exported_plans, exports
from promotool.store.planning import overrides, promotions

from ..forecasts import forecasting
from ..open_file import Workspace
from . import packing
from .export import Export, Request
from .preparing import FIGURES, prepare
from .selection import CELL
from .uploading import holdings, uploads, waiting_files

__all__ = [
    "Export",
    "Request",
    "copy",
    "deliver",
    "history",
    "horizon",
    "is_outdated",
    "prepare",
    "record_pasted",
    "snapshot",
    "write",
    "write_held_back",
]

_WEEKS_OF_AFTERMATH = 6
"""An export runs this many weeks past the last promotion, to cover its dip."""
_CLIPBOARD = "the clipboard"
_NO_FILE = "no file"


def horizon(workspace: Workspace, first_week: int | None = None, weeks: int | None = None) -> range:
    """Return the weeks to export.

    By default they run from the planning week to the last promotion, typed total or export.
    """
    first = workspace.planning_week() if first_week is None else first_week
    if weeks is None:
        last = workspace.last_promoted_week()
        needed = 0 if last is None else last + _WEEKS_OF_AFTERMATH - first + 1
        store = workspace.store
        furthest = max(exports.last_week_reached(store), overrides.last_week(store))
        weeks = min(max(needed, furthest - first + 1, QUARTER), forecasting.MOST_WEEKS)
    return forecasting.horizon(first, weeks)


def is_outdated(workspace: Workspace, export: Export) -> bool:
    return changes.last_action(workspace.store) != export.as_of


def history(workspace: Workspace) -> pd.DataFrame:
    """Return every export, newest first."""
    return exports.history(workspace.store)


def snapshot(workspace: Workspace, export_id: int) -> pd.DataFrame:
    return exports.snapshot(workspace.store, export_id)


def write(workspace: Workspace, export: Export, path: Path, progress: Progress = SILENT) -> None:
    forecasting.refuse_as_target(workspace, path)
    profile, upload = export.request.profile, export.upload
    contents = as_file(export.table, profile, path, uploads.entries_used(upload.earlier))
    waiting_files.refuse_to_overwrite(
        path, holdings.sent(workspace.store), profile, starts_over=bool(upload.cleared_from)
    )
    with saving.staged(contents, path) as put_in_place:
        deliver(workspace, export, path.name, put_in_place, progress)


def write_held_back(workspace: Workspace, export: Export, path: Path) -> None:
    """Save the list of the changes that an export does not send, as a table for people."""
    forecasting.refuse_as_target(workspace, path)
    rows = export.held_back
    table = rows[["customer", "location", "article", "description"]].assign(
        period=rows["day"].to_numpy().astype("datetime64[D]").astype(str),
        erp=rows["held"].astype("Int64"),
        plan=rows["planned"].astype("Int64"),
        reason=np.where(rows["frozen"], "frozen", "threshold"),
    )
    saving.write_table(table.rename(columns={"article": "sku"}), path)


def copy(
    workspace: Workspace, export: Export, put: Callable[[str], None], progress: Progress = SILENT
) -> None:
    """Export by handing the table to `put`, as text for an ERP's grid. It is meant for scripts."""
    text = erp.as_clipboard_text(export.table)
    deliver(workspace, export, _CLIPBOARD, partial(put, text), progress)


def record_pasted(workspace: Workspace, export: Export, progress: Progress = SILENT) -> None:
    """Count as exported what the ERP has without a file: it was pasted, or nothing was to send."""
    target = _CLIPBOARD if len(export.table) else _NO_FILE
    with workspace.store.writing():
        _finish(workspace, export, _begin(workspace, export, target))
        progress(0.9)
    _pack_older(workspace)


def deliver(
    workspace: Workspace,
    export: Export,
    target: str,
    send: Callable[[], object],
    progress: Progress = SILENT,
) -> None:
    """Save the export's snapshot, and then `send` its figures.

    Figures never leave without a snapshot, and no snapshot stays of figures that did not leave. So
    nobody else gets at the file until `send` has ended.
    """
    store, profile = workspace.store, export.request.profile
    builds_on_earlier = (
        export.upload.follows or profile.holds_back or profile.location_column or profile.package
    )
    with store.alone():
        with store.writing():
            if builds_on_earlier and uploads.is_overtaken(store, profile, export.upload):
                raise ConflictError(
                    "Nothing was exported: another export to this ERP was just made or withdrawn, "
                    "so these figures no longer fit. Export again."
                )
            export_id = _begin(workspace, export, target)
            progress(0.7)  # The last chance to cancel.
        # If the promo file fails from here on, the export stays listed as interrupted.
        try:
            send()
        except Exception:
            with suppress(FileError), store.writing():
                exports.erase(store, export_id)
            raise
        with suppress(FileError), store.writing():
            _finish(workspace, export, export_id)
    _pack_older(workspace)


def _pack_older(workspace: Workspace) -> None:
    with suppress(FileError):  # The export itself has succeeded, and the next one tries again.
        packing.pack_older(workspace.store)


def _begin(workspace: Workspace, export: Export, target: str) -> int:
    request, rows = export.request, export.rows
    weeks = rows[[*CELL, *FIGURES.values(), "quantity"]].assign(week=monday_texts(rows["week"]))
    lines = export.lines.assign(
        **{name: monday_texts(export.lines[name]) for name in ("first_week", "last_week")},
        **{n: np.array(export.lines[n], "datetime64[D]").astype(str) for n in ("start", "end")},
    )
    is_overtaken = uploads.is_overtaken(workspace.store, request.profile, export.upload)
    export_id = workspace.log(f"Export {counted(len(export.table), 'row')} to {target}")
    heading = {
        "id": export_id,
        "profile": request.profile.name,
        "uplift": request.profile.uplift,
        "target": target,
        "first_week": week_text(request.weeks.start),
        "weeks": len(request.weeks),
        "history_end": None if export.history_end is None else week_text(export.history_end),
        "row_count": len(export.table),
        "quantity": export.units,
        "state": exports.BEGUN,
        "layout": json.dumps(request.profile.to_dict()),
        "covers_earlier": export.upload.covers_earlier and not is_overtaken,
        "cleared_from": export.upload.cleared_from,
    }
    freshness.note(workspace.store, Touch(Topic.EXPORTS))
    exports.add(workspace.store, heading, weeks, lines, export.customers)
    exports.add_figures(workspace.store, export_id, export.upload.figures)
    if export.plan:
        exported_plans.add(workspace.store, export_id, export.plan.to_bytes())
    return export_id


def _finish(workspace: Workspace, export: Export, export_id: int) -> None:
    store = workspace.store
    exports.set_state(store, export_id, exports.WRITTEN)
    exports.note_exported(store, export.settled)
    exports.note_partly_exported(store, export.cut_off)
    promotions.note_moved(store, changes.promotions_moved_since(store, export.as_of))
    freshness.note(store, Touch(Topic.EXPORTS))
