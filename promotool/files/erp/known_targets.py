"""Applies what a preset knows about an ERP to a user's own profile with the same headers."""

from collections.abc import Collection
from dataclasses import replace

from . import date_patterns
from .periods import Bucket
from .profiles import CLEARED, ExportProfile, presets

_WEEKS_ASSUMED = "This profile writes weeks. If the ERP plans in months, choose Months above."
_NO_PACKAGE = (
    "Business Central cannot import this workbook as a configuration package. To have one, edit "
    "the profile and choose that kind of file."
)


def preset_behind(profile: ExportProfile) -> ExportProfile | None:
    """Return the preset that has the profile's headers for the SKU and the quantity, if any.

    SAP IBP goes by the date's header instead, since each company names its own key figure.
    """
    return next((one for one in presets() if _is_like(profile, one)), None)


def _is_like(profile: ExportProfile, preset: ExportProfile) -> bool:
    sku, week, quantity = (
        profile.header(field) == preset.header(field) for field in ("sku", "week", "quantity")
    )
    return sku and (quantity or (week and preset.technical_weeks))


def is_for_known_erp(profile: ExportProfile) -> bool:
    return preset_behind(profile) not in (None, presets()[0])


def brought_up_to_date(profile: ExportProfile, saved: Collection[str]) -> ExportProfile:
    """Complete a profile from an earlier release, which has only the `saved` settings."""
    preset = preset_behind(profile)
    if "upload" not in saved:
        profile = _with_upload(profile, preset)
    if preset and "whole_plan" not in saved:
        profile = with_rules_of(preset, profile)
        profile = _with_caveat(profile, _NO_PACKAGE) if preset.package else profile
    return profile


def with_rules_of(preset: ExportProfile, profile: ExportProfile) -> ExportProfile:
    """Give a profile the preset's rules on what the ERP plans from, as far as they fit it."""
    names_days = not date_patterns.fault(profile.date_pattern, Bucket.TECHNICAL_WEEKS)
    return replace(
        profile,
        whole_plan=preset.whole_plan and not profile.uplift,
        skips_past=preset.skips_past and profile.upload == CLEARED,
        technical_weeks=preset.technical_weeks and names_days,
    )


def _with_upload(profile: ExportProfile, preset: ExportProfile | None) -> ExportProfile:
    """Complete a profile that was saved without an `upload` setting or the field Nothing."""
    constants = [column for column in profile.columns if column.field == "constant"]
    if not preset or any(column.constant.strip() for column in constants):
        # Whoever made it left these blank on purpose.
        columns = (replace(c, field="nothing") if c.is_unfilled else c for c in profile.columns)
        profile = replace(profile, columns=tuple(columns))
    if preset and not preset.period:
        profile = _with_caveat(profile, _WEEKS_ASSUMED)
    return replace(profile, upload=preset.upload) if preset else profile


def _with_caveat(profile: ExportProfile, sentence: str) -> ExportProfile:
    return replace(profile, caveat=f"{profile.caveat} {sentence}".strip())
