"""The settings that the forecasts of a whole file share."""

from dataclasses import asdict

from promotool.domain.errors import ConflictError, InputError
from promotool.domain.planning import Settings
from promotool.store import catalogue, changes

from .open_file import Workspace


def current(workspace: Workspace) -> Settings:
    return catalogue.settings(workspace.store)


def countries() -> list[str]:
    """The ISO codes of those with a holiday calendar."""
    from holidays.registry import EntityLoader  # Slow to import, and seldom needed.

    return list(EntityLoader.get_country_codes(include_aliases=False))


def save(workspace: Workspace, new: Settings, seen: Settings) -> None:
    if not 0 < new.smoothing <= 1:
        raise InputError("Baseline smoothing must be above 0 and at most 1.")
    wanted = []
    with workspace.store.writing():
        stored = current(workspace)
        for name, value in asdict(new).items():
            if value in (getattr(seen, name), getattr(stored, name)):
                continue
            if getattr(stored, name) != getattr(seen, name):
                raise ConflictError(
                    f"Someone else changed the {name} to {getattr(stored, name) or 'none'} while "
                    "you were working on it. Save again to put yours in its place."
                )
            old = changes.current(workspace.store, "settings", {"name": name})
            wanted.append(changes.Change("settings", {"name": name}, old, {"value": value}))
        workspace.act("Change the settings", wanted)
