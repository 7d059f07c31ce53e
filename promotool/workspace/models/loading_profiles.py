"""Viewing and typing the weeks in which each retailer orders a promotion's volume."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from promotool.domain.errors import InputError
from promotool.domain.planning import EVERY, Scope
from promotool.domain.wording import counted
from promotool.forecast.loading.profiles import applying_scope
from promotool.store.change_log.changes import Change
from promotool.store.forecasts import plans
from promotool.store.master_data import catalogue

from ..open_file import Workspace

Shares = dict[int, float]
"""This holds a share by offset from week n."""

_OPEN_WEEKS = 5
"""A share can always be typed this many weeks before and after week n."""
_ROUNDING = 2.0
"""A pasted row may miss 100% by this many points and still count as complete."""
_LARGEST_SHARE = 500.0
"""A week's share beyond this percentage, either way, can only be a slip."""


@dataclass(frozen=True)
class LoadingProfile:
    scope: Scope
    percentages: Shares
    """These sum to exactly 100."""
    origin: str
    """This is "fitted", "starter" or "typed"."""
    cases: int
    stored: Shares
    """A change is checked against these fractions in the file. It is empty unless typed."""
    overruled: bool = False
    """A wider profile was typed, and applies in its place."""


def listing(workspace: Workspace) -> list[LoadingProfile]:
    """Return the profiles for this file's retailers, each wider one before those that narrow it."""
    with workspace.store.reading():
        typed, model = plans.loading(workspace.store), workspace.forecaster.model
        known = {EVERY, *catalogue.retailers(workspace.store)}
    stored: dict[Scope, Shares] = {}
    for retailer, group, offset, share in typed.itertuples(index=False):
        stored.setdefault((retailer, group), {})[offset] = share
    shares: dict[tuple[Scope, str, int], Shares] = {}
    for row in model.loading_profiles(typed).itertuples():
        if row.retailer in known:
            key = (row.retailer, row.loading_group), row.origin, row.cases
            shares.setdefault(key, {})[row.offset] = row.share
    profiles = {
        scope: LoadingProfile(scope, _percentages(weekly, origin), origin, n, stored.get(scope, {}))
        for (scope, origin, n), weekly in shares.items()
    }
    return [replace(p, overruled=_applying(profiles, p.scope) is not p) for p in profiles.values()]


def _percentages(shares: Shares, origin: str) -> Shares:
    # Rounding the running total keeps the sum at 100. A fit does not deserve decimals.
    decimals = 2 if origin == "typed" else 0
    running = np.round(100 * np.cumsum(list(shares.values())), decimals)
    return dict(zip(shares, np.diff(running, prepend=0).round(decimals).tolist(), strict=True))


def _applying(profiles: Mapping[Scope, LoadingProfile], scope: Scope) -> LoadingProfile:
    typed = {known for known, profile in profiles.items() if profile.origin == "typed"}
    return profiles[applying_scope(scope[0], scope[1:], typed, profiles)]


def offsets(profiles: Sequence[LoadingProfile]) -> range:
    """Return the weeks in which a share can be typed."""
    used = [-_OPEN_WEEKS, _OPEN_WEEKS, *(k for profile in profiles for k in profile.percentages)]
    return range(min(used), max(used) + 1)


def groups(workspace: Workspace) -> list[str]:
    return sorted(set(catalogue.products(workspace.store)["loading_group"].dropna()) - {EVERY})


def add(workspace: Workspace, scope: Scope) -> None:
    """Give a retailer and group a profile of their own, starting from the one that applies."""
    with workspace.store.writing():
        profiles = {profile.scope: profile for profile in listing(workspace)}
        if scope in profiles:
            raise InputError("This retailer and group have a profile already. Type over it.")
        changes = _changes(scope, {}, _applying(profiles, scope).percentages)
        workspace.act("Add a loading profile", changes)


def type_shares(workspace: Workspace, typed: Sequence[tuple[LoadingProfile, Shares]]) -> None:
    """Put percentages into profiles as the planner saw them, and keep each at 100%."""
    changes = [
        change
        for seen, figures in typed
        for change in _changes(seen.scope, seen.stored, _balanced(seen.percentages, figures))
    ]
    workspace.act(f"Edit {counted(len(typed), 'loading profile')}", changes)


def _balanced(before: Shares, typed: Shares) -> Shares:
    """Return shares that sum to 100. Week n takes the difference, or n+1 if n was typed.

    A profile that is typed from left to right therefore ends exactly as it was typed.
    """
    if not all(abs(share) <= _LARGEST_SHARE for share in typed.values()):
        raise InputError(
            f"A share must lie between -{_LARGEST_SHARE:g}% and {_LARGEST_SHARE:g}%. "
            "Nothing was changed."
        )
    shares = before | typed
    rest = 100 - sum(shares.values())
    if {0, 1} <= typed.keys() and abs(rest) > _ROUNDING:
        raise InputError(
            f"These shares sum to {100 - rest:g}%, and must sum to 100%. Nothing was changed."
        )
    taker = 1 if 0 in typed and 1 not in typed else 0
    return shares | {taker: round(shares.get(taker, 0) + rest, 6)}


def reset(workspace: Workspace, seen: Sequence[LoadingProfile]) -> None:
    """Drop what was typed, so that the model's profiles apply again."""
    changes = [change for p in seen for change in _changes(p.scope, p.stored, {})]
    workspace.act(f"Reset {counted(len(seen), 'loading profile')}", changes)


def _changes(scope: Scope, stored: Shares, percentages: Shares) -> list[Change]:
    # Unchanged weeks are listed too, so that two people's edits never mix into one profile.
    wanted = {offset: share / 100 for offset, share in percentages.items() if share}
    return [
        Change(
            "loading",
            {"retailer": scope[0], "loading_group": scope[1], "offset": offset},
            *({"share": state[offset]} if offset in state else None for state in (stored, wanted)),
        )
        for offset in sorted({*stored, *wanted, *offsets([])})
    ]
