"""What each ERP does with an upload, as far as it is documented. They share no code with ours."""

import re
from collections import Counter
from datetime import date, timedelta

import pandas as pd


def bucket(day, period):
    return day.replace(day=1) if period == "months" else day - timedelta(day.weekday())


class Erp:
    """Holds quantities by customer, item and the first day of a bucket."""

    preset = ""
    constants = ()
    headers = ()
    """Of customer, item, date and quantity."""

    def __init__(self, period):
        self.period = period
        self.held = Counter()

    def upload(self, path, advice):
        read = pd.read_excel if path.suffix == ".xlsx" else pd.read_csv
        engine = {"engine": "calamine"} if path.suffix == ".xlsx" else {}
        for row in read(path, dtype=str, keep_default_na=False, **engine).to_dict("records"):
            customer, item, day, quantity = (row.get(header, "") for header in self.headers)
            if all(row[name] for name in self.constants):
                self.take((customer, item, bucket(date.fromisoformat(day), self.period)), quantity)

    def take(self, key, quantity):
        self.held[key] = int(quantity)


class Frepple(Erp):
    """A row overwrites the whole bucket that its date is in. Without a location it is skipped."""

    preset = "frePPLe"
    constants = ("location",)
    headers = ("customer", "item", "startdate", "forecastoverride")


class SapIbp(Erp):
    preset = "SAP IBP"
    constants = ("LOCID",)
    headers = ("CUSTID", "PRDID", "KEYFIGUREDATE", "KEYFIGURE")


class AddingErp(Erp):
    """Each row is a new entry, and those of one date are summed. The planner does as advised."""

    def upload(self, path, advice):
        if told := re.search(r"delete every entry .* dated (\S+) or later", advice):
            for key in [key for key in self.held if key[2] >= date.fromisoformat(told[1])]:
                del self.held[key]
        super().upload(path, advice)

    def take(self, key, quantity):
        self.held[key] += int(quantity)


class Dynamics365(AddingErp):
    preset = "Dynamics 365 Supply Chain"
    constants = ("ForecastModelId", "QuantityUnitSymbol", "DeliveringSiteId")
    headers = ("CustomerAccountNumber", "ItemNumber", "ForecastStartDate", "ForecastedQuantity")

    def take(self, key, quantity):
        assert int(quantity) >= 0, "Nothing says that it takes a negative forecast"
        super().take(key, quantity)


class BusinessCentral(AddingErp):
    """It has no customers, and an entry's period lasts until the item's next entry."""

    preset = "Business Central"
    constants = ("Demand Forecast Name", "Location Code", "Unit of Measure Code")
    headers = ("", "Item No.", "Forecast Date", "Forecast Quantity")

    def upload(self, path, advice):
        super().upload(path, advice)
        for (_, item, day), quantity in self.held.items():
            following = bucket(day + timedelta(31 if self.period == "months" else 7), self.period)
            is_latest = not any(key[1] == item and key[2] > day for key in self.held)
            assert ("", item, following) in self.held or not quantity or not is_latest
