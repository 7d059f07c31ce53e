"""Backups of the promo file, and going back to one."""

from pathlib import Path

from promotool.store import backups, exports, summaries
from promotool.store.backups import Backup
from promotool.store.failures import backup_folder

from .open_file import Workspace

__all__ = ["KEPT", "Backup", "available", "back_up", "folder", "restore"]

KEPT = backups.KEPT


def available(workspace: Workspace) -> list[Backup]:
    """Newest first."""
    return backups.of(workspace.path)


def folder(workspace: Workspace) -> Path:
    return backup_folder(workspace.path)


def back_up(workspace: Workspace) -> None:
    workspace.store.back_up("on request")


def restore(workspace: Workspace, backup: Backup) -> int:
    """Returns the number of exports that the ERP may have had and the file now knows nothing of."""
    store = workspace.store
    exported = len(exports.history(store))
    store.restore(backup.path)
    with store.writing():
        workspace.log(f"Restore the backup of {backup.at:%Y-%m-%d %H:%M} UTC ({backup.occasion})")
        summaries.outdate(store)  # Colleagues' windows hold on to what they have read.
    return max(0, exported - len(exports.history(store)))
