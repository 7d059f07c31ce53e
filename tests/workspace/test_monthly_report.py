"""The monthly report, on a company that can be checked by hand.

Until 31 May 2026 North has ordered 10 a day of A (Fizz) and 20 of B (Sunny), and South 30 of A.
The plan was kept on 4 May. On 1 June the planner typed 700 for North's A in the week of 15 June.
"""

import re
import shutil
import zipfile
from datetime import date, datetime, timedelta

import pandas as pd
import pytest
from flat_company import import_text
from pytest import approx
from python_calamine import CalamineWorkbook

from promotool.domain.schema import KINDS
from promotool.domain.weeks import week_of
from promotool.files.erp import presets
from promotool.store.change_log.changes import Change
from promotool.store.planning import overrides
from promotool.workspace import Workspace, open_file
from promotool.workspace.demand_plan import versions
from promotool.workspace.exports import exporting
from promotool.workspace.imports import importing
from promotool.workspace.monthly_report import gathering
from promotool.workspace.monthly_report.months import Month

MAY = Month(date(2026, 5, 1))
KEPT, TODAY = date(2026, 5, 4), date(2026, 6, 1)
SUNNY = "=1+1 <b>Sunny</b> " + "with a very long name " * 8
WEEKLY = {("North", "A"): 70.0, ("North", "B"): 140.0, ("South", "A"): 210.0}
FILES = {
    "products": f"sku,brand,list_price,unit_cost\nA,Fizz,2,1\nB,{SUNNY},3,1\n",
    "targets": "brand,start,end,units\nFizz,2026-01-01,2026-12-31,18250\n",
    "budgets": "start,end,amount\n2026-04-01,2026-06-30,40\n",
}


def on(patch, day):
    patch.setattr(open_file, "_local_time", lambda: datetime(*day.timetuple()[:3], 12).astimezone())


def ship(workspace, first, stop):
    rows = [(*key, w, n) for key, n in WEEKLY.items() for w in range(week_of(first), week_of(stop))]
    table = pd.DataFrame(rows, columns=["retailer", "sku", "week", "units"])
    importing.add(workspace, KINDS["shipments"], table, "a test")


@pytest.fixture(scope="module")
def original(tmp_path_factory, cli):
    file = tmp_path_factory.mktemp("report") / "plan.promo"
    with pytest.MonkeyPatch.context() as patch:
        on(patch, KEPT)
        for kind, text in FILES.items():
            import_text(cli, file, kind, text)
        with Workspace(file) as workspace:
            ship(workspace, date(2024, 12, 2), KEPT)
            versions.keep(workspace, "May meeting")
            request = exporting.Request(exporting.horizon(workspace), presets()[0])
            exporting.deliver(workspace, exporting.prepare(workspace, request), "ERP", lambda: None)
        on(patch, TODAY)
        with Workspace(file) as workspace:
            ship(workspace, KEPT, TODAY)
            key = overrides.key("North", "A", week_of(TODAY + timedelta(weeks=2)))
            workspace.act("Type", [Change(overrides.TABLE, key, None, {"units": 700})])
    return file


@pytest.fixture
def file(original, tmp_path, monkeypatch):
    on(monkeypatch, TODAY)
    return shutil.copy(original, tmp_path / "plan.promo")


def sections(file, month=MAY):
    with Workspace(file) as workspace:
        return {section.title: section for section in gathering.gather(workspace, month).sections}


def figures(table):
    """The rows after their name, with None for a blank."""
    rows = zip(*(column.values for column in table.columns), strict=True)
    return {name: [None if pd.isna(v) else v for v in values] for name, *values in rows}


def pages(path):
    return len(re.findall(rb"/Type /Page\b", path.read_bytes()))


def test_the_estimate_its_change_the_accuracy_and_the_peak(file):
    found = sections(file)
    estimate, changes = found["Latest estimate"], found["What changed and why"]
    _, volume, money, brands, *_ = map(figures, estimate.tables)
    year, fizz = 365 * 60, 365 * 40 + 630
    gap = [18250, fizz - 18250, fizz / 18250 - 1]
    assert volume["* Year 2026"] == approx([year + 630, *gap, year, 630, 630 / year])
    assert volume["* May 2026"] == approx([31 * 60, 31 * 50, -310, -0.2, 31 * 60, 0, 0], abs=1e-6)
    assert money["Year 2026"] == approx([2 * fizz + 3 * 365 * 20])
    assert brands["Fizz"][:4] == approx([fizz, *gap])
    assert "2026 is 16.5% under target where there is one and 2.9% over last year" in estimate.lead

    steps, movers = map(figures, changes.tables)
    assert {name: row[0] for name, row in steps.items()} == {
        "Plan of 4 May": year,
        "Edits": 630,
        "Plan today": year + 630,
    }
    assert movers["A"][:2] == ["North", "Edits"] and "“May meeting”" in changes.notes[0]
    assert figures(found["Accuracy"].tables[0])["1 week ahead"][1:5] == approx([4, 1, 1, 1])
    assert figures(found["Coming peaks"].tables[1]) == {
        "A": ["2026-W25", *map(approx, (910, 280, 3.25))]
    }


def test_without_a_version_the_export_is_compared_as_far_as_it_reaches(file):
    with Workspace(file) as workspace:
        versions.delete(workspace, versions.listing(workspace)[0])
    found = sections(file)
    volume = figures(found["Latest estimate"].tables[1])
    assert (volume["* Jun – Aug 2026"][5], volume["* Year 2026"][5]) == (approx(630), None)
    assert found["What changed and why"].lead.startswith(
        "The plan for 4 May – 1 Nov 2026 is 5.8% over"
    )


def test_promotions_and_budgets(file, cli):
    columns = "promo_id,retailer,sku,start,price_off,rebate,fixed_cost\n"
    lines = "May,North,A,2026-05-11,20,0.5,15\nJanuary,North,A,2026-01-12,20,0,7\n"
    import_text(cli, file, "promotions", columns + lines)
    sales = (
        f"North,A,{KEPT + timedelta(weeks=w)},{170 if w == 1 else 70}\n" for w in range(-30, 4)
    )
    import_text(cli, file, "sales", "retailer,sku,week,units\n" + "".join(sales))
    found = sections(file)
    results = figures(found["Promotion results"].tables[0])
    assert results["North"][:5] == approx([1, 170, 100, 170 / 70, 100])
    assert (results["Year to date"][0], results["Year to date"][4]) == approx((2, 107))
    assert figures(found["Budgets"].tables[0])["Apr – Jun 2026"][1:] == approx([40, 100, 0, 0, -60])
    assert found["Budgets"].lead.startswith("The plan exceeds 1 of 1 budget")


def test_the_command_writes_both_and_leaves_the_file_alone(file, cli, tmp_path, qapp):
    before = file.read_bytes()
    for name in ("report.pdf", "report.xlsx"):
        cli("report", file, "--month", "2026-05", "--out", tmp_path / name)
    assert file.read_bytes() == before and 2 <= pages(tmp_path / "report.pdf") <= 3
    sheet = CalamineWorkbook.from_path(tmp_path / "report.xlsx").get_sheet_by_name(
        "Latest estimate"
    )
    rows = {row[0]: row[1] for row in sheet.to_python()}
    assert (rows["Fizz"], rows[SUNNY.strip()]) == approx((15230, 7300))
    with zipfile.ZipFile(tmp_path / "report.xlsx") as parts:
        assert b"+0.0%;[Red]-0.0%" in parts.read("xl/styles.xml")


def test_an_empty_file_has_one_page(cli, tmp_path, qapp):
    Workspace(file := tmp_path / "empty.promo", create=True).close()
    for name in ("report.pdf", "report.xlsx"):
        cli("report", file, "--month", f"{date.today():%Y-%m}", "--out", tmp_path / name)
    assert pages(tmp_path / "report.pdf") == 1


@pytest.mark.parametrize(
    ("month", "name", "cause"),
    [
        ("2026-13", "r.pdf", '"2026-13" is not a month'),
        ("2062-05", "r.pdf", "Choose a month from 2023-06 to 2027-06"),
        ("2026-05", "r.docx", "End its name in .pdf or .xlsx"),
        ("2026-05", "plan.promo", "would overwrite a promo file"),
        ("2026-05", "nowhere/r.xlsx", "does not exist"),
    ],
)
def test_what_cannot_be_reported_is_refused(file, cli, tmp_path, month, name, cause):
    refusal = cli("report", file, "--month", month, "--out", tmp_path / name, fails=True)
    assert cause in refusal.output and not list(tmp_path.glob("r.*"))
