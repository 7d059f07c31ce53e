"""What each ERP does with an upload, by its own source or documentation.

They share no code with ours. Each holds quantities by customer, item, location and date, and says
which of them its planning sees on a given day.
"""

import csv
import io
import re
from collections import Counter
from datetime import date, timedelta
from xml.etree.ElementTree import fromstring
from zipfile import ZipFile

from python_calamine import CalamineWorkbook


class Erp:
    """A row overwrites the whole bucket that its date is in. Without a location it is skipped."""

    preset = ""
    constants = ()
    headers = ()
    """Of customer, item, location, date and quantity."""
    has_own_baseline = True
    sees_the_past = True

    def __init__(self, period="weeks"):
        self.period = period
        self.held = Counter()

    def bucket(self, day):
        return day.replace(day=1) if self.period == "months" else day - timedelta(day.weekday())

    def upload(self, path, advice=""):
        """Load the file, and take it out of the folder."""
        self.load(path.read_bytes(), advice)
        path.unlink()

    def load(self, contents, advice):
        for key, quantity in self.rows(contents):
            if key[2]:
                self.held[*key[:3], self.bucket(key[3])] = quantity

    def rows(self, contents):
        for row in csv.DictReader(io.StringIO(contents.decode())):
            *codes, day, quantity = (row[header] for header in self.headers)
            yield (*codes, date.fromisoformat(day)), int(quantity)

    def planned(self, today):
        """The demand that planning sees, by customer, item, location and bucket."""
        return {key: units for key, units in self.held.items() if key[3] >= self.bucket(today)}


class Frepple(Erp):
    """After freppledb/forecast/models.py and its manual: an override replaces the baseline."""

    preset = "frePPLe"
    constants = ("location",)
    headers = ("customer", "item", "location", "startdate", "forecastoverride")


class SapIbp(Erp):
    """After SAP's course on time profiles: a technical week ends with its week or its month."""

    preset = "SAP IBP"
    constants = ("LOCID",)
    headers = ("CUSTID", "PRDID", "LOCID", "KEYFIGUREDATE", "KEYFIGURE")

    def bucket(self, day):
        return max(super().bucket(day), day.replace(day=1))


def deleted_from(advice):
    """The day from which a planner who does as advised deletes the entries."""
    told = re.search(r"delete every entry .* dated (\S+) or later", advice)
    return date.fromisoformat(told[1]) if told else date.max


class Dynamics365(Erp):
    """After "Master planning with demand forecasts": a master plan reads one forecast model, and
    leaves out what is dated before today. Each row is a new entry."""

    preset = "Dynamics 365 Supply Chain"
    constants = ("ForecastModelId", "QuantityUnitSymbol", "DeliveringSiteId")
    headers = (
        *("CustomerAccountNumber", "ItemNumber", "DeliveringSiteId"),
        *("ForecastStartDate", "ForecastedQuantity"),
    )
    has_own_baseline = False
    sees_the_past = False

    def load(self, contents, advice):
        first = deleted_from(advice)
        self.held = Counter({key: units for key, units in self.held.items() if key[3] < first})
        for key, quantity in self.rows(contents):
            assert quantity >= 0, "Nothing says that it takes a negative forecast"
            assert key[2], "An entry needs a site"
            self.held[key] += quantity

    def planned(self, today):
        seen = Counter()
        for (*codes, day), units in self.held.items():
            if day >= today:
                seen[*codes, self.bucket(day)] += units
        return dict(seen)


class BusinessCentral(Erp):
    """Imports a configuration package as codeunits 8618 and 8611 do, into table 99000852.

    Every item is kept in pieces and sold in boxes of twelve. There are no customers.
    """

    preset = "Business Central"
    constants = ("Demand Forecast Name", "Location Code", "Unit of Measure Code")
    headers = ("",)
    has_own_baseline = False

    def __init__(self, period="weeks"):
        super().__init__(period)
        self.entries = {}
        """By their number, which is the table's key."""

    def load(self, contents, advice):
        first = deleted_from(advice)
        self.entries = {n: one for n, one in self.entries.items() if one["day"] < first}
        for record in self.records(contents):
            self.apply(record, self.entries.setdefault(int(record["EntryNo"]), NEW_ENTRY.copy()))
        self.held = Counter()
        for one in self.entries.values():
            self.held["", one["item"], one["location"], one["day"]] += one["base"]

    def planned(self, today):
        """Planning reads the base quantity, and passes over a date whose entries sum to zero."""
        return {key: units for key, units in super().planned(today).items() if units}

    @staticmethod
    def records(contents):
        """The rows from the fourth on. Mapped columns take the schema's names in their order."""
        with ZipFile(io.BytesIO(contents)) as parts:
            assert b"xmlMaps.xml" in parts.read("xl/_rels/workbook.xml.rels")
            schema = fromstring(parts.read("xl/xmlMaps.xml"))[0][0]
            table = fromstring(parts.read("xl/tables/table1.xml"))
        names = [element.get("name") for element in schema.findall(".//{*}element")]
        record = "ProductionForecastEntry"
        assert names[:5] == ["DataList", f"{record}List", "TableID", "PackageCode", record]
        assert len(table.findall(".//{*}xmlColumnPr[@xpath]")) == len(names[5:])
        rows = (
            CalamineWorkbook.from_filelike(io.BytesIO(contents)).get_sheet_by_index(0).to_python()
        )
        assert rows[0][0] and rows[0][2] == "99000852" and table.get("ref").startswith("A3:")
        return [dict(zip(names[5:], row, strict=True)) for row in rows[3:]]

    @staticmethod
    def apply(record, entry):
        """Validate each field that changes, in the order of the table's fields."""

        def validate_unit():
            entry["unit"] = entry["unit"] or "BOX"
            entry["per_unit"] = 12 if entry["unit"] == "BOX" else 1
            entry["quantity"] = entry["base"] / entry["per_unit"]

        assert record["ProductionForecastName"]
        entry["item"], entry["location"] = record["ItemNo"], record["LocationCode"]
        entry["day"] = date.fromisoformat(record["ForecastDate"])
        if entry["quantity"] != record["ForecastQuantity"]:
            if not entry["unit"]:
                validate_unit()
            entry["quantity"] = record["ForecastQuantity"]
            entry["base"] = entry["quantity"] * entry["per_unit"]
        if entry["unit"] != record["UnitofMeasureCode"]:
            assert record["UnitofMeasureCode"], "No item has a blank unit of measure"
            entry["unit"] = record["UnitofMeasureCode"]
            validate_unit()
        entry["per_unit"] = record.get("QtyperUnitofMeasure", entry["per_unit"])
        if entry["base"] != record.get("ForecastQuantityBase", entry["base"]):
            entry["base"] = record["ForecastQuantityBase"]
            validate_unit()


NEW_ENTRY = {"quantity": 0, "unit": "", "per_unit": 0, "base": 0}
