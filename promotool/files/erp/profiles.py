"""An export profile: one company's upload layout, as data that the user can edit."""

import json
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from datetime import date
from functools import cache
from importlib.resources import files
from typing import Any

from promotool.domain.errors import InputError

FIELDS = {
    "retailer": "Retailer",
    "sku": "SKU",
    "description": "Description",
    "week": "Week",
    "quantity": "Quantity",
    "constant": "Constant",
}

_DIRECTIVES = re.compile(r"%(.?)")


@dataclass(frozen=True)
class ExportColumn:
    header: str
    field: str = "constant"
    constant: str = ""


@dataclass(frozen=True)
class ExportProfile:
    name: str
    columns: tuple[ExportColumn, ...]
    weeks_across: bool = False
    """A column for each week follows the others, in place of the week and quantity columns."""
    separator: str = ","
    decimal: str = "."
    encoding: str = "utf-8"
    date_pattern: str = "%Y-%m-%d"
    """How `strftime` writes a week's Monday."""
    uplift: bool = False
    """The quantities are what promotions add to the baseline, not totals."""
    fill_weeks: bool = False
    """Weeks without a quantity are written as zero."""
    workbook: bool = False
    caveat: str = ""

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"columns": [asdict(column) for column in self.columns]}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "ExportProfile":
        try:
            columns = tuple(ExportColumn(**column) for column in data["columns"])
            profile = cls(**{**data, "columns": columns})
        except (KeyError, TypeError):
            raise InputError("The export profile is damaged, or from a newer version.") from None
        parts: list[ExportProfile | ExportColumn] = [profile, *columns]
        for part in parts:
            for field in fields(part):
                if field.type in (str, bool) and type(getattr(part, field.name)) is not field.type:
                    raise InputError(f'The export profile has an unusable "{field.name}".')
        return profile

    def uses(self, field: str) -> bool:
        return any(column.field == field for column in self.columns)

    def validate(self) -> None:
        """Raise `InputError` with all that is wrong."""
        if faults := [*self._column_faults(), *self._format_faults()]:
            raise InputError(" ".join(faults))

    def _column_faults(self) -> list[str]:
        headers = [column.header.strip() for column in self.columns]
        needed = ("sku",) if self.weeks_across else ("sku", "week", "quantity")
        faults = [
            f"A column must hold the {FIELDS[name]}." for name in needed if not self.uses(name)
        ]
        faults += [
            f'Column "{column.header}" has the unknown field "{column.field}".'
            for column in self.columns
            if column.field not in FIELDS
        ]
        faults += [
            f'Two columns are called "{header}".'
            for header in dict.fromkeys(headers)
            if header and headers.count(header) > 1
        ]
        if not all(headers):
            faults.append("Every column needs a header.")
        return faults

    def _format_faults(self) -> list[str]:
        checks = {
            "The profile needs a name.": self.name.strip(),
            "The separator must be one character, such as a comma, semicolon or tab.": (
                re.fullmatch(r'[^\w"\r\n\0-]', self.separator)
            ),
            "The decimal mark must be a point or a comma.": self.decimal in (".", ","),
            "The separator and the decimal mark must differ.": (
                self.workbook or self.separator != self.decimal
            ),
            f'"{self.encoding}" is not an encoding. Try utf-8 or cp1252.': _is_encoding(
                self.encoding
            ),
            "The date pattern needs year, month and day (%Y-%m-%d), or ISO year and week "
            "(%G-W%V); %Y with %V is wrong around New Year.": _names_a_week(self.date_pattern),
        }
        return [fault for fault, holds in checks.items() if not holds]

    def week_text(self, monday: date) -> str:
        # Directive by directive, as Windows cannot pass every character through strftime.
        return _DIRECTIVES.sub(lambda found: monday.strftime(found[0]), self.date_pattern)


def _is_encoding(name: str) -> bool:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        return False
    return True


def _names_a_week(pattern: str) -> bool:
    used = set(_DIRECTIVES.findall(pattern))
    by_day = "d" in used and used & set("mbB") and used & set("Yy")
    return used <= set("YymbBdGVuHMS") and bool(by_day or used >= set("GV"))


@cache
def presets() -> tuple[ExportProfile, ...]:
    text = files("promotool.resources").joinpath("export_presets.json").read_text("utf-8")
    return tuple(map(ExportProfile.from_dict, json.loads(text)))
