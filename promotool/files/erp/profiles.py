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
from promotool.domain.weeks import YEAR

from . import business_central, date_patterns
from .periods import Bucket

SHIP_TO = "ship_to"
FIELDS = {
    "retailer": "Retailer",
    "sku": "SKU",
    "description": "Description",
    SHIP_TO: "Warehouse",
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

_LOCATION_HEADERS = (
    *("location", "location code", "locid", "deliveringsiteid"),
    *("warehouse", "site", "plant", SHIP_TO),
)
"""A constant under one of these headers is the location, which the warehouses replace."""
_TYPES: dict[object, tuple[type, ...]] = {
    str: (str,),
    bool: (bool,),
    int: (int,),
    float: (int, float),
}
"""These are the types in JSON that a setting of each type may have."""


class UnfilledProfileError(InputError):
    """A profile still has blanks. The window and the command line each add how to fill them."""


@dataclass(frozen=True)
class ExportColumn:
    header: str
    field: str = "constant"
    constant: str = ""
    """In a column of warehouses, this is the code for retailers that have none."""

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
    whole_plan: bool = False
    """Whether the ERP has no baseline of its own, and so needs every SKU and week."""
    skips_past: bool = False
    """Whether the ERP ignores rows dated before today."""
    technical_weeks: bool = False
    """Whether a week that lies in two months is written as two periods."""
    package: str = ""
    """If the file is a configuration package of Business Central, this is its code."""
    first_entry: int = business_central.HIGHEST_ENTRY
    """A package's entries are numbered down from this, on from one export to the next."""
    unplanned: bool = False
    """Whether the allowance for promotions that have not been entered yet is added."""
    components: bool = False
    """Whether displays and mixed packs are written as the articles that they hold."""
    threshold_percent: float = 0.0
    """A figure stays as the ERP has it while it is off by less than this share of the plan."""
    threshold_quantity: int = 0
    """A figure also stays while it is off by less than this many of the profile's unit."""
    frozen_weeks: int = 0
    """This many weeks, the present one first, stay as last exported unless they are released."""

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
                allowed = _TYPES.get(field.type)
                if allowed and type(getattr(part, field.name)) not in allowed:
                    raise InputError(f'The export profile has an unusable "{field.name}".')
        return profile

    def uses(self, field: str) -> bool:
        return any(column.field == field for column in self.columns)

    def header(self, field: str) -> str:
        """Return the header of the column that holds a field, in lower case, or ""."""
        return next((c.header.casefold() for c in self.columns if c.field == field), "")

    @property
    def is_monthly(self) -> bool:
        return self.period == "months"

    @property
    def bucket(self) -> Bucket:
        if self.is_monthly:
            return Bucket.MONTHS
        return Bucket.TECHNICAL_WEEKS if self.technical_weeks else Bucket.WEEKS

    @property
    def replaces(self) -> bool:
        return self.upload == REPLACES

    @property
    def holds_back(self) -> bool:
        """Whether a threshold or frozen weeks may keep a change from the ERP."""
        return bool(self.threshold_percent or self.threshold_quantity or self.frozen_weeks)

    @property
    def has_no_gaps(self) -> bool:
        return self.fill_weeks or self.weeks_across

    @property
    def is_split(self) -> bool:
        return self.uses(SHIP_TO)

    @property
    def location_column(self) -> ExportColumn | None:
        """The column of warehouses, or else the constant that names the one location."""
        fixed = [c for c in self.columns if c.field in ("constant", "nothing")]
        found = [c for c in self.columns if c.field == SHIP_TO]
        found += [c for c in fixed if c.header.casefold() in _LOCATION_HEADERS]
        return found[0] if found else None

    @property
    def location(self) -> str:
        """The location of the figures that are not split by warehouse."""
        column = self.location_column
        return column.constant if column and column.field != "nothing" else ""

    def split(self, by_warehouse: bool) -> "ExportProfile":
        """Return the profile with the warehouses in its location's column, or without them."""
        if by_warehouse == self.is_split:
            return self
        if not (old := self.location_column):
            return replace(self, columns=(*self.columns, ExportColumn(SHIP_TO, SHIP_TO)))
        if old == ExportColumn(SHIP_TO, SHIP_TO):
            return replace(self, columns=tuple(c for c in self.columns if c != old))
        new = ExportColumn(old.header, SHIP_TO if by_warehouse else "constant", self.location)
        return replace(self, columns=tuple(new if c == old else c for c in self.columns))

    @property
    def forecast_constants(self) -> dict[str, str]:
        """The constants other than the location, by header, all in lower case."""
        return {
            column.header.casefold(): column.constant.strip().casefold()
            for column in self.columns
            if column.field == "constant" and column != self.location_column
        }

    @property
    def destination(self) -> str:
        """A text that is the same for profiles which write to the same forecast in the same ERP."""
        quantity = "" if self.weeks_across else self.header("quantity")
        key = self.header("sku"), self.uses("retailer"), bool(self.location_column)
        return json.dumps([key, quantity, self.forecast_constants], sort_keys=True)

    def with_constants(self, values: Mapping[str, str]) -> "ExportProfile":
        """Return the profile with these constants, by header. An empty value sets it to Nothing."""
        columns = list(self.columns)
        fillable = ("constant", "nothing", SHIP_TO)
        places = {c.header: k for k, c in enumerate(columns) if c.field in fillable}
        for name, value in values.items():
            if (header := spelled(name, places)) not in places:
                known = f"It has {', '.join(places)}." if places else "It has none."
                raise InputError(f'{self.name} has no constant column "{name}". {known}')
            field = "constant" if value.strip() else "nothing"
            field = SHIP_TO if columns[places[header]].field == SHIP_TO else field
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
        if self.package:
            faults += business_central.faults(self.package, headers)
        return faults

    def _format_faults(self) -> list[str]:
        date_fault = date_patterns.fault(self.date_pattern, self.bucket)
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
            date_fault: not date_fault,
            f"The upload must be one of {', '.join(UPLOADS)}.": self.upload in UPLOADS,
            "The period must be weeks or months.": self.period in PERIODS,
            "The unit must be units, cases, content or money.": self.unit in UNIT_NAMES,
            "Dates can start after today only if you delete the old entries first.": (
                not self.skips_past or self.upload == CLEARED
            ),
            "A package has a row for each period, dated as %Y-%m-%d, and the ERP adds it.": (
                not self.package
                or not (self.weeks_across or self.replaces or self.date_pattern != "%Y-%m-%d")
            ),
            "A threshold in percent must be from 0 to 100.": 0 <= self.threshold_percent <= 100,
            "A threshold cannot be negative.": self.threshold_quantity >= 0,
            "The number of frozen weeks must be from 0 to 52.": 0 <= self.frozen_weeks <= YEAR,
        }
        return [fault for fault, holds in checks.items() if not holds]

    def week_text(self, monday: date) -> str:
        return date_patterns.written(monday, self.date_pattern)


def _is_encoding(name: str) -> bool:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        return False
    return True


@cache
def presets() -> tuple[ExportProfile, ...]:
    text = files("promotool.resources").joinpath("export_presets.json").read_text("utf-8")
    return tuple(map(ExportProfile.from_dict, json.loads(text)))
