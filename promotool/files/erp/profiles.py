"""An export profile: one company's upload layout, as data that the user can edit."""

import json
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from datetime import date
from functools import cache
from importlib.resources import files
from typing import Any

from promotool.domain.codes import spelled
from promotool.domain.errors import InputError
from promotool.domain.units import UNIT_NAMES

FIELDS = {
    "retailer": "Retailer",
    "sku": "SKU",
    "description": "Description",
    "week": "Week",
    "quantity": "Quantity",
    "constant": "Constant",
    "nothing": "Nothing",
}

REPLACES = "replaces"
ADDS = "adds"
CLEARED = "cleared"
UPLOADS = {
    REPLACES: "Replaces the ERP's figures",
    ADDS: "Adds, so write only the changes",
    CLEARED: "Adds, so I delete the old entries first",
}
PERIODS = {"weeks": "Weeks", "months": "Months", "": "Not chosen yet"}

_DIRECTIVES = re.compile(r"%(.?)")


class UnfilledProfileError(InputError):
    """A profile still has blanks. The window and the command line each add how to fill them."""


@dataclass(frozen=True)
class ExportColumn:
    header: str
    field: str = "constant"
    constant: str = ""

    @property
    def is_unfilled(self) -> bool:
        return self.field == "constant" and not self.constant.strip()


@dataclass(frozen=True)
class ExportProfile:
    name: str
    columns: tuple[ExportColumn, ...]
    weeks_across: bool = False
    """Whether each week has a column of its own, in place of the week and quantity columns."""
    separator: str = ","
    decimal: str = "."
    encoding: str = "utf-8"
    date_pattern: str = "%Y-%m-%d"
    """How `strftime` writes a week's Monday, or the first of a month."""
    uplift: bool = False
    """Whether the quantities are what promotions add to the baseline, instead of totals."""
    fill_weeks: bool = False
    """Whether weeks without a quantity are written as zero."""
    workbook: bool = False
    caveat: str = ""
    upload: str = REPLACES
    """What the ERP does with the file: one of `UPLOADS`."""
    period: str = "weeks"
    """What the ERP plans in: one of `PERIODS`. With months, the week settings apply to months."""
    unit: str = ""
    """What the quantities count: one of `UNIT_NAMES`. By default it is the shipments' unit."""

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

    @property
    def is_monthly(self) -> bool:
        return self.period == "months"

    @property
    def has_no_gaps(self) -> bool:
        return self.fill_weeks or self.weeks_across

    @property
    def destination(self) -> str:
        """A key for the ERP and the forecast in it that the profile writes to.

        It is made of the constants and the SKU's header, so a copy under another name has the same.
        """
        marks = [(c.header, c.constant) for c in self.columns if c.field == "constant"]
        marks += [(c.header, "") for c in self.columns if c.field == "sku"]
        return json.dumps(sorted(marks))

    def with_constants(self, values: Mapping[str, str]) -> "ExportProfile":
        """Return the profile with these constants, by header. An empty value sets it to Nothing."""
        columns = list(self.columns)
        places = {c.header: k for k, c in enumerate(columns) if c.field in ("constant", "nothing")}
        for name, value in values.items():
            if (header := spelled(name, places)) not in places:
                known = f"It has {', '.join(places)}." if places else "It has none."
                raise InputError(f'{self.name} has no constant column "{name}". {known}')
            field = "constant" if value.strip() else "nothing"
            columns[places[header]] = ExportColumn(header, field, value.strip())
        return replace(self, columns=tuple(columns))

    def refuse_unfilled(self) -> None:
        if self.unfilled:
            raise UnfilledProfileError(f"The profile {self.name} is not ready. {self.unfilled}")

    @property
    def unfilled(self) -> str:
        """A message about what the user must still fill in, or "" if the profile is complete."""
        faults = []
        if blank := [f'"{column.header}"' for column in self.columns if column.is_unfilled]:
            faults.append(
                f"Fill in {', '.join(blank)}, or the ERP may load nothing. "
                "Set a column that must stay empty to Nothing."
            )
        if not self.period:
            faults.append(
                "Choose whether the ERP plans in weeks or in months: "
                "weekly rows in monthly buckets would overwrite each other."
            )
        return " ".join(faults)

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
            "(%G-W%V); %Y with %V is wrong around New Year.": (
                self.is_monthly or _names_a_week(self.date_pattern)
            ),
            "For months, the date pattern needs year and month (%Y-%m-%d or %Y-%m), and no week.": (
                not self.is_monthly or _names_a_month(self.date_pattern)
            ),
            f"The upload must be one of {', '.join(UPLOADS)}.": self.upload in UPLOADS,
            "The period must be weeks or months.": self.period in PERIODS,
            "The unit must be units, cases, content or money.": self.unit in UNIT_NAMES,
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


def _names_a_month(pattern: str) -> bool:
    used = set(_DIRECTIVES.findall(pattern))
    return used <= set("YymbBdHMS") and bool(used & set("mbB") and used & set("Yy"))


@cache
def presets() -> tuple[ExportProfile, ...]:
    text = files("promotool.resources").joinpath("export_presets.json").read_text("utf-8")
    return tuple(map(ExportProfile.from_dict, json.loads(text)))
