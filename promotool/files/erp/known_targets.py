"""Applies what a preset knows about an ERP to a user's own profile with the same headers."""

from dataclasses import replace

from .profiles import ExportProfile, presets

_WEEKS_ASSUMED = "This profile writes weeks. If the ERP plans in months, choose Months above."


def preset_behind(profile: ExportProfile) -> ExportProfile | None:
    """Return the preset that has the profile's headers for the SKU and the quantity, if any."""
    return next((one for one in presets() if _key_headers(one) == _key_headers(profile)), None)


def _key_headers(profile: ExportProfile) -> set[str]:
    return {c.header.casefold() for c in profile.columns if c.field in ("sku", "quantity")}


def brought_up_to_date(profile: ExportProfile) -> ExportProfile:
    """Complete a profile that was saved without an `upload` setting or the field Nothing."""
    preset = preset_behind(profile)
    constants = [column for column in profile.columns if column.field == "constant"]
    if not preset or any(column.constant.strip() for column in constants):
        # Whoever made it left these blank on purpose.
        columns = (replace(c, field="nothing") if c.is_unfilled else c for c in profile.columns)
        profile = replace(profile, columns=tuple(columns))
    if preset and not preset.period:
        profile = replace(profile, caveat=f"{profile.caveat} {_WEEKS_ASSUMED}".strip())
    return replace(profile, upload=preset.upload) if preset else profile
