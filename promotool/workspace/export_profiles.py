"""The layouts in which an export can be written: the presets, and the user's own."""

import json

from promotool.domain.errors import InputError
from promotool.files.erp import ExportProfile, presets
from promotool.store import exports

from .open_file import Workspace


def available(workspace: Workspace) -> dict[str, ExportProfile]:
    """By name. One of the user's own hides a preset of the same name."""
    own = exports.profiles(workspace.store)
    return {profile.name: profile for profile in presets()} | {
        name: ExportProfile.from_dict(json.loads(body)) for name, body in own.items()
    }


def named(workspace: Workspace, name: str) -> ExportProfile:
    profiles = available(workspace)
    for known, profile in profiles.items():
        if known.casefold() == name.casefold():
            return profile
    raise InputError(f"There is no export profile {name}. Choose from {', '.join(profiles)}.")
