"""What the ERP holds, worked out from the files that it was sent."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from promotool.files.erp import ExportProfile, destinations
from promotool.files.erp.layout import KEY
from promotool.files.erp.profiles import ADDS
from promotool.store import Store
from promotool.store.exporting import exported_names, exports


@dataclass(frozen=True)
class SentExport:
    """An earlier export, with the profile as it then was."""

    id: int
    date: str
    target: str
    state: str
    profile: ExportProfile
    weeks: range
    row_count: int
    cleared_from: int | None
    """The planner was told to delete the ERP's entries from this day on."""
    covers_earlier: bool

    @property
    def counts(self) -> bool:
        return self.state != exports.WITHDRAWN

    def is_comparable(self, profile: ExportProfile) -> bool:
        """Say whether its quantities count what the profile's do."""
        return (self.profile.unit, self.profile.uplift) == (profile.unit, profile.uplift)


@dataclass(frozen=True)
class Holdings:
    """What one forecast in the ERP holds from a day on."""

    exports: tuple[SentExport, ...]
    """The figures come from these exports, oldest first."""
    weeks: frozenset[int]
    """It has had an export of these weeks, counted as the profile counts."""
    is_certain: bool
    """Whether an ERP that adds is sure to hold just these, so that changes can build on them."""
    figures: pd.DataFrame
    """Each `KEY` has what is `held`, which is NaN if that was counted in another way."""
    renamed: pd.DataFrame
    """These are the same figures under the codes that their retailers and SKUs have today."""


def sent(store: Store) -> list[SentExport]:
    """Return the exports whose profile is known, oldest first."""
    return [
        SentExport(
            row["id"],
            row["at"][:10],
            row["target"],
            row["state"],
            ExportProfile.from_dict(json.loads(row["layout"])),
            range(row["first_week"], row["first_week"] + row["weeks"]),
            row["row_count"],
            row["cleared_from"],
            bool(row["covers_earlier"]),
        )
        for row in exports.with_layouts(store)
    ]


def figures_of(store: Store, export_id: int, profile: ExportProfile, day: int = 0) -> pd.DataFrame:
    """Return the figures in the file of an export with this profile, from a day on."""
    rows = exports.figures(store, export_id, day)
    return rows.assign(location=rows["location"].replace("", profile.location))


def read(store: Store, earlier: Sequence[SentExport], profile: ExportProfile, day: int) -> Holdings:
    """Return what the `earlier` exports have left in the profile's forecast, from a day on."""
    succession = _in_succession(earlier, profile)
    covering = [place for place, export in enumerate(succession) if export.covers_earlier]
    standing = succession[max(covering, default=0) :]
    files, renamed = [], []
    for export in standing:
        rows = figures_of(store, export.id, export.profile, day)
        held = rows["quantity"].astype(float) if export.is_comparable(profile) else np.nan
        files.append(rows[KEY].assign(held=held))
        successors = exported_names.successors(store, export.id)
        is_renamed = any(successors.values())
        renamed.append(_summed(files[-1].replace(successors)) if is_renamed else files[-1])
    figures = _together(files, profile)
    is_same = all(one is other for one, other in zip(files, renamed, strict=True))
    return Holdings(
        standing,
        frozenset(week for one in succession if one.is_comparable(profile) for week in one.weeks),
        _is_certain(earlier, standing, profile, day),
        figures,
        figures if is_same else _together(renamed, profile),
    )


def _in_succession(earlier: Sequence[SentExport], profile: ExportProfile) -> tuple[SentExport, ...]:
    """Return the exports to the profile's forecast since it was cleared or got other periods."""
    found: list[SentExport] = []
    for export in reversed(earlier):
        if not destinations.is_same(export.profile, profile):
            continue
        was_cleared = export.cleared_from is not None
        if not export.counts:
            if was_cleared and found:  # Those changes build on a file that never arrived.
                break
            continue
        if (export.profile.bucket, export.profile.replaces) != (profile.bucket, profile.replaces):
            break
        found.append(export)
        if was_cleared:
            return tuple(found[::-1])
    return tuple(found[::-1]) if profile.replaces else ()


def _is_certain(
    earlier: Sequence[SentExport], standing: Sequence[SentExport], profile: ExportProfile, day: int
) -> bool:
    if profile.upload != ADDS or not standing or (standing[0].cleared_from or 0) > day:
        return False
    # Even for a withdrawn export, the planner may already have deleted the entries.
    is_disturbed = any(
        export.id > standing[0].id
        and export not in standing
        and (export.cleared_from is not None or (export.counts and not export.profile.replaces))
        and destinations.may_overlap(export.profile, profile)
        for export in earlier
    )
    return not is_disturbed and all(
        export.state == exports.WRITTEN
        and export.is_comparable(profile)
        and not export.profile.skips_past
        and bool(export.profile.package) == bool(profile.package)
        for export in standing
    )


def _together(files: list[pd.DataFrame], profile: ExportProfile) -> pd.DataFrame:
    """Return what the ERP holds after these files have been uploaded in turn."""
    if not files:
        return pd.DataFrame(columns=[*KEY, "held"]).astype({"day": np.int64, "held": float})
    if len(files) == 1:
        return files[0]
    rows = pd.concat(files, ignore_index=True)
    return rows.drop_duplicates(KEY, keep="last") if profile.replaces else _summed(rows)


def _summed(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.groupby(KEY, as_index=False)["held"].sum(skipna=False)
