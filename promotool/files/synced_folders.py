"""Recognises folders that a cloud service copies between PCs, without honouring a file's locks."""

import os
import re
from pathlib import Path

_FOLDER_NAMES = {
    "OneDrive": r"OneDrive( ?- ?.+)?",
    "SharePoint": r".+\.sharepoint\.com(@SSL)?",
    "Dropbox": r"Dropbox( \(.+\)|-.+)?|.+ Dropbox",
    "Google Drive": r"Google Drive|GoogleDrive(-.+)?|My Drive( \(.+\))?|Shared drives"
    r"|Mijn Drive|Gedeelde drives|Meine Ablage|Geteilte Ablagen|Mon Drive|Drive partagés",
    "iCloud": r"iCloud ?Drive|Mobile Documents",
    "Nextcloud": r"Nextcloud",
    "Box": r"Box Sync|Box-Box",
}
"""What each service calls its own folder, on Windows and macOS."""
_ONEDRIVE_VARIABLES = ("OneDrive", "OneDriveConsumer", "OneDriveCommercial")
"""Windows keeps OneDrive's folders in these environment variables, whatever they are called."""


def service(folder: Path) -> str | None:
    """Return the name of the service that syncs a folder, if any. This never asks the drive."""
    names = _names(os.path.normpath(folder.absolute()))
    for root, found in _roots().items():
        if names[: len(_names(root))] == _names(root):
            return found
    for found, pattern in _FOLDER_NAMES.items():
        if any(re.fullmatch(pattern, name, re.IGNORECASE) for name in names):
            return found
    return None


def _names(path: str) -> list[str]:
    return [name.casefold() for name in re.split(r"[\\/]", path) if name]


def _roots() -> dict[str, str]:
    roots = {root: "OneDrive" for name in _ONEDRIVE_VARIABLES if (root := os.environ.get(name))}
    # Beside "OneDrive - Acme", the company's SharePoint libraries are synced into "Acme".
    libraries = (root.replace("OneDrive - ", "") for root in roots)
    return dict.fromkeys(libraries, "SharePoint") | roots


def warning(file: Path) -> str:
    """Say what is safe for a promo file in a synced folder, or nothing if it is in none."""
    if not (found := service(file.parent)):
        return ""
    return (
        f"{file.name} is in a folder that {found} syncs. That is safe only while it is used on one "
        "PC: if two have it open, one's work is lost or the file is damaged. To share it, close it "
        "and move it to a network drive. Imports and exports can stay where they are."
    )
