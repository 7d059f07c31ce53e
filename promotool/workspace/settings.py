"""The settings that the forecasts of a whole file share."""

from dataclasses import asdict, replace

from promotool.domain import countries as places
from promotool.domain.errors import ConflictError, InputError
from promotool.domain.planning import Settings
from promotool.domain.weeks import YEAR
from promotool.store.change_log import changes
from promotool.store.master_data import catalogue

from .open_file import Workspace


def current(workspace: Workspace) -> Settings:
    """Return the settings as the file holds them now."""
    return catalogue.settings(workspace.store)


def countries() -> list[str]:
    """Return the ISO codes of the countries that have a holiday calendar."""
    return places.country_codes()


def regions(country: str) -> dict[str, str]:
    """Return the names of a country's regions, by the setting for each, such as DE-BY."""
    known = places.regions(country) if country else {}
    return {f"{country}-{code}": name for code, name in known.items()}


def save(workspace: Workspace, new: Settings, seen: Settings) -> None:
    """Store what differs from the settings as `seen`, unless a colleague has changed it since."""
    if not 0 < new.smoothing <= 1:
        raise InputError("Baseline smoothing must be above 0 and at most 1.")
    if not 0 <= new.complete_weeks <= 2 * YEAR:
        raise InputError(f"The calendar can be complete for 0 to {2 * YEAR} weeks.")
    if new.country != seen.country:
        new = replace(new, country=places.checked(new.country))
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
