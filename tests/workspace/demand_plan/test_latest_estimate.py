"""In the demand plan, a total is the actuals so far plus the forecast for the rest."""

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import pandas as pd
import pytest
from flat_company import exported, import_text
from pytest import approx
from python_calamine import CalamineWorkbook

from promotool.demand_plan.periods import Length, Periods
from promotool.domain.errors import InputError
from promotool.domain.units import Conversion, Unit
from promotool.domain.weeks import week_of
from promotool.files.erp import presets
from promotool.forecast import TotalRanges
from promotool.workspace import Workspace
from promotool.workspace.demand_plan import overriding, reading, reports
from promotool.workspace.exports import exporting

TODAY = date(2026, 10, 19)
"""A Monday. October has four days of the week of 28 September, and six of its last week."""
NOW = week_of(TODAY)
NORTH, LATE, SHOPS = ((("retailer", name),) for name in ("North", "Late", "Shops"))


def rows(retailer, sku, last, unusual):
    weekly = dict.fromkeys(range(-30, last + 1), 700) | unusual
    return "".join(
        f"{retailer},{sku},{TODAY + timedelta(weeks=w)},{units}\n"
        for w, units in weekly.items()
        if units
    )


@pytest.fixture
def workspace(cli, tmp_path):
    """Each series is forecast at 700 a week, from an imported baseline or its sales.

    North shipped 1,400, nothing and 700 of A in the last three weeks. Late has not reported
    its last two weeks, and Shops has only consumer sales.
    """
    file, heading = tmp_path / "october.promo", "retailer,sku,week,units\n"
    shipped = rows("North", "A", -1, {-3: 1400, -2: None}) + rows("North", "B", -1, {})
    import_text(cli, file, "products", "sku,case_pack\nA,10\nB,10\n")
    import_text(cli, file, "shipments", heading + shipped + rows("Late", "A", -3, {}))
    baseline = rows("North", "A", 20, {})
    import_text(cli, file, "shipments", "retailer,sku,week,baseline\n" + baseline)
    import_text(cli, file, "sales", heading + rows("Shops", "B", -1, {-1: 710}))
    with Workspace(file) as opened:
        opened.clock = lambda: datetime(2026, 10, 19, 12, tzinfo=UTC)
        yield opened


def october(workspace, group, measure="latest", unit=Unit.AS_IMPORTED):
    plan = reading.read(workspace).plan
    periods = Periods.of(plan.weeks, Length.MONTHS)
    weekly = plan.weekly(group, measure, workspace.units.conversion(unit))
    return periods.totals(weekly)[periods.holding(NOW)]


def type_october(workspace, group, total, unit=Unit.AS_IMPORTED):
    seen = reading.read(workspace)
    periods = Periods.of(seen.plan.weeks, Length.MONTHS)
    typed = {(group, periods.holding(NOW)): total}
    overriding.save(workspace, seen, periods, typed, workspace.units.conversion(unit))


def test_a_month_is_what_has_shipped_plus_the_forecast_for_the_rest(workspace):
    north_a = (*NORTH, ("sku", "A"))
    assert october(workspace, north_a) == approx(800 + 0 + 700 + 700 + 600)
    assert october(workspace, north_a, unit=Unit.CASES) == approx(280)
    assert october(workspace, LATE) == approx(3100)
    by_retailer = [october(workspace, group) for group in (NORTH, LATE, SHOPS)]
    parts = [october(workspace, (), name) for name in ("baseline", "promotions", "variance")]
    assert sum(by_retailer) == approx(october(workspace, ())) == sum(parts)

    plan = reading.read(workspace).plan
    periods = Periods.of(plan.weeks, Length.MONTHS)
    shares = periods.shares[:, periods.holding(NOW)]
    low, high = plan.range_of(north_a, shares, Conversion(), TotalRanges())
    assert 1500 < low < 2800 < high < 1500 + 2 * 1300


def test_a_typed_month_spreads_only_what_is_left(workspace):
    north_a = (*NORTH, ("sku", "A"))
    type_october(workspace, north_a, 600, Unit.CASES)
    plan = reading.read(workspace).plan
    weekly = plan.weekly(north_a, "latest", Conversion())[NOW - 3 - plan.weeks.start :]
    assert weekly[:5] == approx([1400, 0, 700, 6000 - 1500 - 600, 700])
    type_october(workspace, (), 21_000)
    assert october(workspace, ()) == approx(21_000)

    with pytest.raises(InputError, match="1,500 of this total has shipped, so it cannot be 1,499"):
        type_october(workspace, north_a, 1499)
    with pytest.raises(InputError, match="400 of this total has shipped, and 1,400 lies in past"):
        type_october(workspace, LATE, 1000)


def test_the_month_under_way_is_exported_as_it_was_typed(workspace, tmp_path):
    type_october(workspace, (*NORTH, ("sku", "A")), 6000)
    monthly = replace(presets()[0], period="months")
    export = exporting.prepare(workspace, exporting.Request(range(NOW, NOW + 1), monthly))
    exporting.write(workspace, export, tmp_path / "erp.csv")
    assert exported(tmp_path / "erp.csv")["North", "A", date(2026, 10, 1)] == 6000


def test_a_typed_week_gives_way_to_what_it_then_ships(workspace, cli):
    type_october(workspace, NORTH, 20_000)
    shipped = "".join(f"North,{sku},{TODAY},50\n" for sku in "AB")
    import_text(cli, workspace.path, "shipments", "retailer,sku,week,units\n" + shipped)
    plan = reading.read(workspace).plan
    assert plan.weekly(NORTH, "latest", Conversion())[NOW - plan.weeks.start] == 100
    assert not plan.overridden_weeks(NORTH).any()


def test_the_file_and_the_workbook_hold_the_latest_estimate(workspace, tmp_path):
    for name in ("plan.csv", "plan.xlsx"):
        reports.write(workspace, range(NOW - 3, NOW + 1), tmp_path / name, "retailer")
    latest = pd.read_csv(tmp_path / "plan.csv").groupby("retailer")["latest"].agg(list)
    assert latest["North"] == approx([2100, 700, 1400, 1400])
    assert latest["Late"] == approx([700] * 4)
    assert latest["Shops"][:3] == [700, 700, 710]
    sheet = CalamineWorkbook.from_path(tmp_path / "plan.xlsx").get_sheet_by_index(0).to_python()
    totals = {row[0]: row[2:-1] for row in sheet if row[1] == "DP total"}
    assert totals["North"] == approx(latest["North"])
