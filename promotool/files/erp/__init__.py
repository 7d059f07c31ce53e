"""Forecast files in the layout that an ERP takes."""

from .layout import lay_out
from .output import as_clipboard_text, write
from .profiles import FIELDS, ExportColumn, ExportProfile, presets
from .templates import profile_from_template

__all__ = [
    "FIELDS",
    "ExportColumn",
    "ExportProfile",
    "as_clipboard_text",
    "lay_out",
    "presets",
    "profile_from_template",
    "write",
]
