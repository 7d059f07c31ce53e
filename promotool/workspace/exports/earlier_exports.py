"""Withdraws an export that never reached the ERP, and writes an earlier one again."""

import json
from pathlib import Path

from promotool.domain.errors import ConflictError, InputError
from promotool.files import erp, saving
from promotool.files.erp import ExportProfile, layout
from promotool.files.erp.output import as_file
from promotool.files.erp.profiles import ADDS
from promotool.store.change_log import freshness
from promotool.store.change_log.freshness import Topic, Touch
from promotool.store.connection import Row
from promotool.store.exporting import exports
from promotool.store.exporting.exports import BEGUN, WITHDRAWN, WRITTEN
from promotool.store.master_data import catalogue

from ..forecasts import forecasting
from ..open_file import Workspace
from . import erp_figures, export_profiles
from .uploading import holdings, uploads, waiting_files

__all__ = [
    "BEGUN",
    "STATES",
    "WITHDRAWN",
    "WRITTEN",
    "is_workbook",
    "reinstate",
    "withdraw",
    "write_again",
]

STATES = {WRITTEN: "Written", BEGUN: "Interrupted", WITHDRAWN: "Withdrawn"}
"""These are the states as a planner reads them."""


def withdraw(workspace: Workspace, export_id: int) -> None:
    """Withdraw an export. Later exports, flags and accuracy go on as if it had not been made."""
    with workspace.store.writing():
        _change_state(workspace, export_id, WITHDRAWN, "Withdraw")
        exports.note_withdrawn(workspace.store, export_id)


def reinstate(workspace: Workspace, export_id: int) -> None:
    """Count a withdrawn export again, because it did reach the ERP after all."""
    with workspace.store.writing():
        _change_state(workspace, export_id, WRITTEN, "Reinstate")
        exports.note_reinstated(workspace.store, export_id)


def _change_state(workspace: Workspace, export_id: int, state: str, verb: str) -> None:
    export = _heading(workspace, export_id)
    if export["state"] == state:
        already = "already withdrawn" if state == WITHDRAWN else "not withdrawn"
        raise ConflictError(f"{_named(export).capitalize()} is {already}.")
    exports.set_state(workspace.store, export_id, state)
    workspace.log(f"{verb} {_named(export)} to {export['target']}")
    freshness.note(workspace.store, Touch(Topic.EXPORTS))


def is_workbook(workspace: Workspace, export_id: int) -> bool:
    export = _heading(workspace, export_id)
    return saving.is_workbook_name(Path(export["target"])) or _profile(workspace, export).workbook


def write_again(workspace: Workspace, export_id: int, path: Path) -> str:
    """Write the same figures in the same layout, and return any advice. It is no new export."""
    store = workspace.store
    forecasting.refuse_as_target(workspace, path)
    with store.reading():
        export = _heading(workspace, export_id)
        if export["state"] == WITHDRAWN:
            raise InputError(f"{_named(export).capitalize()} is withdrawn. Reinstate it first.")
        profile = _profile(workspace, export)
        if export["layout"]:
            descriptions = catalogue.products(store).set_index("sku")["description"].to_dict()
            figures = holdings.figures_of(store, export_id, profile)
            table = layout.arrange(
                figures, profile, descriptions, erp_figures.present_day(workspace)
            )
        else:  # Made before files kept their exports' layouts.
            profile.refuse_unfilled()
            rows = exports.snapshot(store, export_id).astype({"quantity": int})
            table = erp.lay_out(rows, profile, export_profiles.retailer_codes(workspace))
        made, sent = exports.history(store), holdings.sent(store)
    if path.name.casefold() != export["target"].casefold() or _is_name_reused(export, sent):
        waiting_files.refuse_to_overwrite(path, sent, profile, starts_over=False)
    entries_used = uploads.entries_used([one for one in sent if one.id < export_id])
    saving.write_bytes(as_file(table, profile, path, entries_used), path)
    later = made[(made["id"] > export_id) & (made["state"] != WITHDRAWN)]
    return _advice(export, profile, is_latest=export["profile"] not in set(later["profile"]))


def _is_name_reused(export: Row, sent: list[holdings.SentExport]) -> bool:
    name = export["target"].casefold()
    return any(one.id > export["id"] and one.target.casefold() == name for one in sent)


def _advice(export: Row, profile: ExportProfile, *, is_latest: bool) -> str:
    if export["layout"] and profile.upload == ADDS and not export["cleared_from"]:
        return "It holds changes, which the ERP adds: upload it only if the ERP never got it."
    sentences = []
    if not profile.replaces:
        sentences.append(
            uploads.clearing_instruction(export["cleared_from"] or export["first_week"])
        )
    if not is_latest:
        sentences.append(
            "Later exports have newer figures: if you upload it, upload those after it."
        )
    return " ".join(sentences)


def _heading(workspace: Workspace, export_id: int) -> Row:
    if export := exports.heading(workspace.store, export_id):
        return export
    raise InputError(f"There is no export number {export_id}.")


def _named(export: Row) -> str:
    return f"the export of {export['at'][:10]}"


def _profile(workspace: Workspace, export: Row) -> ExportProfile:
    if export["layout"]:
        return ExportProfile.from_dict(json.loads(export["layout"]))
    return export_profiles.named(workspace, export["profile"])
