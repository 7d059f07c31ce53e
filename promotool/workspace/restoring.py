"""Backups of the promo file, and going back to one."""

from pathlib import Path

from promotool.store import Store
from promotool.store.change_log import changes, freshness
from promotool.store.change_log.changes import ActionKind
from promotool.store.promo_file import backup_names, backups, restored_files
from promotool.store.promo_file.backup_names import Backup

from .open_file import Workspace

__all__ = ["KEPT", "Backup", "available", "back_up", "folder", "restore"]

KEPT = backups.KEPT


def available(workspace: Workspace) -> list[Backup]:
    """Return the backups, newest first."""
    return backup_names.of(workspace.path)


def folder(workspace: Workspace) -> Path:
    return backup_names.folder(workspace.path)


def back_up(workspace: Workspace) -> None:
    workspace.store.back_up("on request")


def restore(workspace: Workspace, backup: Backup) -> None:
    """Restore a backup, but keep the exports, so that the next can clear what they wrote."""
    label = f"Restore the backup of {backup.at:%Y-%m-%d %H:%M} UTC ({backup.occasion})"

    def amend(restored: Store) -> None:
        restored_files.carry_over_exports(workspace.store, restored)
        action = changes.record(
            restored, workspace.clock(), workspace.person, label, ActionKind.OTHER
        )
        restored_files.number_after(workspace.store, restored, action)
        freshness.note(restored, *freshness.EVERYTHING)

    workspace.store.restore(backup.path, amend)
