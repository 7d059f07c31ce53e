"""What a preset knows of an ERP also holds for a user's own profile with the same headers."""

from dataclasses import replace

from .profiles import ExportProfile, presets

_WEEKS_ASSUMED = "This profile writes weeks. If the ERP plans in months, choose Months above."


def preset_behind(profile: ExportProfile) -> ExportProfile | None:
    """The preset whose headers for the SKU and the quantity the profile shares."""
    return next((one for one in presets() if _marks(one) == _marks(profile)), None)


def _marks(profile: ExportProfile) -> set[str]:
    return {c.header.casefold() for c in profile.columns if c.field in ("sku", "quantity")}


def brought_up_to_date(profile: ExportProfile) -> ExportProfile:
    """For one that was saved before profiles said what an upload does, or could hold Nothing."""
    preset = preset_behind(profile)
    constants = [column for column in profile.columns if column.field == "constant"]
    if not preset or any(column.constant.strip() for column in constants):
        # Whoever made it left these blank on purpose.
        columns = (replace(c, field="nothing") if c.is_unfilled else c for c in profile.columns)
        profile = replace(profile, columns=tuple(columns))
    if preset and not preset.period:
        profile = replace(profile, caveat=f"{profile.caveat} {_WEEKS_ASSUMED}".strip())
    return replace(profile, upload=preset.upload) if preset else profile
