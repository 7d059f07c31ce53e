"""Files are written whole or not at all, and tables stay inert."""

import errno
import time
from datetime import date
from pathlib import Path

import pandas as pd
import pytest
from flat_company import import_text, monday
from python_calamine import load_workbook

from promotool.domain.errors import CancelledError, FileError
from promotool.files.saving import new_workbook, whole_file, write_table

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
    monkeypatch.setattr(time, "sleep", lambda _: None)
    with pytest.raises(FileError, match=r"out\.csv was not saved.*open in Excel"):
        write_table(TABLE, target)
    assert contents(target.parent) == ["old"]


def test_a_new_file_that_a_virus_scanner_holds_is_waited_for(target, monkeypatch):
    pauses, replace = [], Path.replace

    def scanned_for_a_second(source, target):
        if sum(pauses) < 1:
            raise PermissionError(errno.EACCES, "The file is being used by another process")
        replace(source, target)

    monkeypatch.setattr(Path, "replace", scanned_for_a_second)
    monkeypatch.setattr(time, "sleep", pauses.append)
    with whole_file(target) as temporary:
        temporary.write_text("new")
    assert contents(target.parent) == ["new"]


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


@pytest.mark.parametrize("words", [["forecast"], ["plan", "--by", "retailer"]])
def test_no_command_writes_a_name_as_a_formula(cli, flat_file, words):
    rows = "".join(f"=1+1,0001,{monday(week)},5\n" for week in range(-9, 0))
    import_text(cli, flat_file, "sales", "retailer,sku,week,units\n" + rows)
    out = flat_file.with_name("out.csv")
    cli(words[0], flat_file, *words[1:], "--from", monday(0), "--weeks", 1, "--out", out)
    assert set(pd.read_csv(out)["retailer"]) == {"'=1+1", "North", "South"}


def test_only_two_modules_write_csv():
    """Any other goes through `write_csv`, and so keeps text as text."""
    root = Path(__file__).parents[2]
    sources = [*root.glob("promotool/**/*.py"), *root.glob("ui/**/*.py")]
    writers = {path.name for path in sources if ".to_csv(" in path.read_text("utf-8")}
    assert writers == {"saving.py", "output.py"}


def test_text_in_any_workbook_stays_text(tmp_path):
    with new_workbook(tmp_path / "out.xlsx") as workbook:
        workbook.add_worksheet().write_row(0, 0, ["=1+1", 2])
    with load_workbook(tmp_path / "out.xlsx") as book:
        assert book.get_sheet_by_index(0).to_python() == [["=1+1", 2]]


def test_workbook_cells_keep_their_types(tmp_path):
    write_table(TABLE, tmp_path / "out.xlsx")
    with load_workbook(tmp_path / "out.xlsx") as book:
        assert book.get_sheet_by_index(0).to_python() == [
            ["=name", "sku", "units", "day"],
            ["-20% week", "0001", -5, date(2026, 1, 5)],
            ["=1+1", "<r>&</r>", 2.5, ""],
            ["", "Müller", "", date(2026, 1, 19)],
        ]
