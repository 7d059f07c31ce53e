"""Where the data cannot show that shipments are in cases, the planner's setting decides."""

from dataclasses import replace

import pandas as pd
import pytest
from flat_company import import_text, monday
from pytest import approx

from promotool.workspace import Workspace, settings


@pytest.fixture
def plan(cli, tmp_path):
    """Imports a year of one kind, 100 a week, and returns a coming week's figures by SKU."""
    file, out = tmp_path / "plan.promo", tmp_path / "forecast.csv"

    def run(kind, unit, *, trained=False, **more):
        import_text(cli, file, "products", "sku,case_pack\nOld,12\nNew,6\n")
        rows = "".join(f"North,Old,{monday(week)},100\n" for week in range(-52, 0))
        import_text(cli, file, kind, f"retailer,sku,week,units\n{rows}")
        for name, text in more.items():
            import_text(cli, file, name, text)
        if trained:
            cli("train", file)
        with Workspace(file) as workspace:
            seen = settings.current(workspace)
            settings.save(workspace, replace(seen, shipment_unit=unit), seen)
        cli("forecast", file, "--from", monday(8), "--weeks", 1, "--out", out)
        return pd.read_csv(out).set_index("sku")

    return run


@pytest.mark.some_cases(2)
@pytest.mark.parametrize("trained", [False, True])
@pytest.mark.parametrize(("unit", "ordered"), [("cases", 200), ("units", 100), ("", 100)])
def test_a_successor_in_half_the_case_pack_needs_twice_the_cases(plan, unit, ordered, trained):
    listings = f"sku,start,replaces\nNew,{monday(2)},Old\n"
    found = plan("shipments", unit, trained=trained, listings=listings)
    assert found.loc["New", "shipment"] == approx(ordered, rel=0.01)


@pytest.mark.parametrize(("unit", "ordered"), [("cases", 50), ("units", 300)])
def test_an_estimate_in_consumer_units_is_ordered_in_the_planners_unit(plan, unit, ordered):
    listings = f"retailer,sku,start,weekly_units\nNorth,New,{monday(2)},300\n"
    found = plan("shipments", unit, listings=listings)
    assert found.loc["New", ["consumer", "shipment"]].tolist() == approx([300, ordered])


@pytest.mark.parametrize(("unit", "sold"), [("cases", 1200), ("units", 100)])
def test_shipments_alone_give_consumer_volume_in_consumer_units(plan, unit, sold):
    found = plan("shipments", unit, trained=True)
    assert found.loc["Old", ["consumer", "shipment"]].tolist() == approx([sold, 100], rel=0.01)


def test_sales_alone_are_ordered_in_cases_if_the_planner_says_so(plan):
    assert plan("sales", "cases").loc["Old", "shipment"] == approx(100 / 12, rel=1e-3)
