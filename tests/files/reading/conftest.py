"""Readers of files that a test writes on the spot."""

import pytest
from xlsxwriter import Workbook

from promotool.domain.schema import SALES
from promotool.files.reading import Known, ReadOptions, read


@pytest.fixture
def read_text(tmp_path):
    def read_text(text, kind=SALES, known=None, **options):
        path = tmp_path / "file.csv"
        path.write_bytes(text.encode() if isinstance(text, str) else text)
        return read(path, kind, ReadOptions(**options), known or Known())

    return read_text


@pytest.fixture
def workbook(tmp_path):
    """Writes sheets of rows. A cell is a value, or a value and its number format."""

    def workbook(sheets, finish=lambda book: None):
        path = tmp_path / "book.xlsx"
        with Workbook(path, {"default_date_format": "dd-mm-yyyy"}) as book:
            for name, rows in sheets.items():
                sheet = book.add_worksheet(name)
                for row, cells in enumerate(rows):
                    for column, cell in enumerate(cells):
                        if isinstance(cell, tuple):
                            style = book.add_format({"num_format": cell[1]})
                            sheet.write(row, column, cell[0], style)
                        else:
                            sheet.write(row, column, cell)
            finish(book)
        return path

    return workbook
