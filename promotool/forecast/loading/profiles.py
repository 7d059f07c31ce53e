"""Loading profiles: in which weeks a retailer orders a promotion's incremental volume."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from promotool.domain.arrays import Floats, table_rows
from promotool.domain.planning import EVERY, Scope, complete
from promotool.domain.stored_models.serialization import stored

_SHARE = ("retailer", "loading_group", "offset", "share")
"""The columns that give one share of a profile."""
IN_OUT = "In-out"
"""The loading group of an in-out article that has no group of its own."""


@stored("loading_profile")
@dataclass(frozen=True)
class Profile:
    """The shares of a promotion week's extra volume that are ordered in the weeks around it."""

    retailer: str
    loading_group: str
    first: int
    """The offset from week n of the first share."""
    shares: Floats
    origin: str
    """It is "fitted", "typed" or "starter"."""
    cases: int = 0
    evenness: float = 1.0
    """Between agreed loading dates, the part that is ordered evenly. The rest follows `shares`."""

    @property
    def description(self) -> str:
        source = {
            "fitted": f"fitted on {self.cases:,} promotion weeks",
            "typed": "typed in",
            "starter": "from the thesis",
        }
        scope = f"{self.retailer or 'All retailers'}, {self.loading_group or 'all loading groups'}"
        return f"{scope}: {source[self.origin]}"

    def without_dips(self) -> "Profile":
        """Return it without negative shares, for an article with no baseline to order less than."""
        shares = self.shares.clip(min=0)
        return replace(self, shares=shares / shares.sum())


def typed_profiles(table: pd.DataFrame) -> list[Profile]:
    typed: dict[tuple[str, str], dict[int, float]] = {}
    for retailer, group, offset, share in table_rows(table, *_SHARE):
        typed.setdefault((retailer, group), {})[offset] = share
    profiles = []
    for scope, by_offset in typed.items():
        offsets = range(min(by_offset), max(by_offset) + 1)
        shares = np.array([by_offset.get(offset, 0.0) for offset in offsets])
        if shares.sum() > 0:
            profiles.append(Profile(*scope, offsets.start, shares / shares.sum(), "typed"))
    return profiles


def applying_scope(
    retailer: str, groups: Sequence[str], typed: Container[Scope], fitted: Container[Scope]
) -> Scope:
    """Return the narrowest typed profile that covers them, or else the narrowest fitted one."""
    covering = [(where, group) for where in (retailer, EVERY) for group in (*groups, EVERY)]
    return next(scope for known in (typed, fitted) for scope in covering if scope in known)


class Loading:
    """Finds the profile for a line: any that the user typed, else the narrowest of the model's."""

    def __init__(self, profiles: tuple[Profile, ...], typed: pd.DataFrame) -> None:
        self._layers = [
            {(profile.retailer, profile.loading_group): profile for profile in layer}
            for layer in (typed_profiles(typed), profiles)
        ]

    def profile(self, retailer: str, loading_group: str, in_out: bool) -> Profile:
        groups = [group for group in (loading_group, IN_OUT if in_out else "") if group]
        typed, fitted = self._layers
        scope = applying_scope(retailer, groups, typed, fitted)
        found = typed.get(scope) or fitted[scope]
        return found.without_dips() if in_out else found

    def table(self) -> pd.DataFrame:
        typed, fitted = self._layers
        rows = [
            (*scope, profile.first + nth, share, profile.cases, profile.origin)
            for scope, profile in sorted((fitted | typed).items())
            for nth, share in enumerate(profile.shares.tolist())
        ]
        names = [*_SHARE, "cases", "origin"]
        return complete("loading", pd.DataFrame(rows, columns=names))
