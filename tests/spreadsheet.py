"""A saved plan workbook, changed as a planner would and saved again by another program."""

import xlsxwriter
from python_calamine import CalamineWorkbook

HEAD = 3
"""The row of the dates and of the other columns' names, counted from 0."""


class Spreadsheet:
    def __init__(self, path):
        self.path = path
        with CalamineWorkbook.from_path(path) as book:
            self.sheets = {n: book.get_sheet_by_name(n).to_python() for n in book.sheet_names}
        self.rows = self.sheets["Demand plan"]

    def row(self, *words, figure="DP total"):
        """The first row whose full name has all these words."""
        full = self.rows[HEAD].index("Full name")
        found = (row for row in self.rows[HEAD + 1 :] if row[1].startswith(figure))
        return next(row for row in found if all(word in row[full] for word in words))

    def type(self, day, value, *words, **figure):
        self.row(*words, **figure)[self.rows[HEAD].index(day)] = value
        return self

    def save(self):
        with xlsxwriter.Workbook(self.path, {"default_date_format": "d/m/yy"}) as book:
            for name, rows in self.sheets.items():
                sheet = book.add_worksheet(name)
                for place, row in enumerate(rows):
                    sheet.write_row(place, 0, row)
        return self.path
