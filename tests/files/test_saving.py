"""Files are written whole or not at all, and tables stay inert."""

import errno
from datetime import date
from pathlib import Path

import pandas as pd
import pytest
from python_calamine import load_workbook

from promotool.domain.errors import CancelledError, FileError
from promotool.files.saving import whole_file, write_table

TABLE = pd.DataFrame(
    {
        "=name": ["-20% week", "=1+1", None],
        "sku": ["0001", "<r>&</r>", "Müller"],
        "units": [-5, 2.5, float("nan")],
        "day": pd.to_datetime(["2026-01-05", None, "2026-01-19"]),
    }
)


@pytest.fixture
def target(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("old")
    return path


def contents(folder):
    return [path.read_text() for path in folder.iterdir()]


def test_the_target_changes_only_at_the_end(target):
    with whole_file(target) as temporary:
        temporary.write_text("new")
        assert target.read_text() == "old"
    assert contents(target.parent) == ["new"]


@pytest.mark.parametrize(
    ("fault", "raised", "message"),
    [
        (OSError(errno.ENOSPC, "No space"), FileError, "disk is full"),
        (CancelledError(), CancelledError, "Cancelled"),
    ],
)
def test_a_fault_while_writing_leaves_the_old_file(target, fault, raised, message):
    with pytest.raises(raised, match=message), whole_file(target) as temporary:
        temporary.write_text("half")
        raise fault
    assert contents(target.parent) == ["old"]


def test_a_target_that_excel_holds_open(target, monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(FileError, match=r"out\.csv was not saved.*open in Excel"):
        write_table(TABLE, target)
    assert contents(target.parent) == ["old"]


def test_a_missing_folder(tmp_path):
    with pytest.raises(FileError, match="does not exist"):
        write_table(TABLE, tmp_path / "gone" / "out.xlsx")


def test_csv_text_cannot_become_a_formula(target):
    write_table(TABLE, target)
    assert target.read_text("utf-8").splitlines() == [
        "\ufeff'=name,sku,units,day",
        "'-20% week,0001,-5.0,2026-01-05",
        "'=1+1,<r>&</r>,2.5,",
        ",Müller,,2026-01-19",
    ]


def test_workbook_cells_keep_their_types(tmp_path):
    write_table(TABLE, tmp_path / "out.xlsx")
    with load_workbook(tmp_path / "out.xlsx") as book:
        assert book.get_sheet_by_index(0).to_python() == [
            ["=name", "sku", "units", "day"],
            ["-20% week", "0001", -5, date(2026, 1, 5)],
            ["=1+1", "<r>&</r>", 2.5, ""],
            ["", "Müller", "", date(2026, 1, 19)],
        ]
