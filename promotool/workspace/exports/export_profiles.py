"""The layouts in which an export can be written: the presets, and the user's own."""

import json
from collections.abc import Mapping

import pandas as pd

from promotool.domain.codes import spelled
from promotool.domain.errors import InputError
from promotool.files.erp import ExportProfile, known_targets, lay_out, presets
from promotool.store.change_log.changes import between
from promotool.store.exporting import exports
from promotool.store.master_data import catalogue

from ..open_file import Workspace


def available(workspace: Workspace) -> dict[str, ExportProfile]:
    """Return the profiles by name. One of the user's own hides a preset of the same name."""
    own = exports.profiles(workspace.store)
    return {profile.name: profile for profile in presets()} | {
        name: _stored(body) for name, body in own.items()
    }


def _stored(body: str) -> ExportProfile:
    settings = json.loads(body)
    return known_targets.brought_up_to_date(ExportProfile.from_dict(settings), settings)


def retailer_codes(workspace: Workspace) -> dict[str, str]:
    """Return what the ERP calls each retailer."""
    return {name: code or name for name, code in catalogue.retailers(workspace.store).items()}


def named(workspace: Workspace, name: str) -> ExportProfile:
    profiles = available(workspace)
    if profile := profiles.get(spelled(name, profiles)):
        return profile
    raise InputError(f"There is no export profile {name}. Choose from {', '.join(profiles)}.")


def last_used(workspace: Workspace) -> str:
    return str(next(iter(exports.history(workspace.store)["profile"]), presets()[0].name))


def own(workspace: Workspace) -> dict[str, str]:
    """Return the user's own profiles as stored, which `save` and `delete` take as `seen`."""
    return exports.profiles(workspace.store)


def save(workspace: Workspace, profile: ExportProfile, seen: Mapping[str, str], start: str) -> None:
    """Save a profile. If it keeps the name `start`, it replaces the one that it was made from."""
    example(workspace, profile)  # Refuses what could not be laid out.
    if profile.name != start and profile.name in seen:
        raise InputError(f"There is already a profile called {profile.name}. Choose another name.")
    _change(workspace, "Save", profile.name, seen, {"body": json.dumps(profile.to_dict())})


def delete(workspace: Workspace, name: str, seen: Mapping[str, str]) -> None:
    _change(workspace, "Delete", name, seen, None)


def _change(
    workspace: Workspace, verb: str, name: str, seen: Mapping[str, str], new: dict[str, str] | None
) -> None:
    old = {"body": seen[name]} if name in seen else None
    changes = between("export_profiles", {"name": name}, old, new)
    workspace.act(f"{verb} the export profile {name}", changes)


def example(workspace: Workspace, profile: ExportProfile) -> pd.DataFrame:
    """Return a few made-up rows as the profile lays them out."""
    week = workspace.planning_week()
    rows = [
        ("North", "0001", "Cola 1.5 l", week, 1200),
        ("North", "0001", "Cola 1.5 l", week + 2, 300),
        ("South", "0001", "Cola 1.5 l", week, 800),
        ("South", "0002", "Orange 1 l", week + 1, 450),
    ]
    columns = ["retailer", "sku", "description", "week", "quantity"]
    example = pd.DataFrame(rows, columns=columns).assign(location=["Hill", "Hill", "Port", ""])
    return lay_out(example, profile, {})
