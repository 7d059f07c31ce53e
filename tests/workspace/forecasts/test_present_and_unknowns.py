"""What the absence of rows means, through the commands on a real file."""

import pandas as pd
import pytest
from flat_company import exported, import_text, monday

from promotool.domain.weeks import week_of
from promotool.workspace import Workspace
from promotool.workspace.promotions import review


def ship(cli, file, series, weeks, units=100):
    rows = "".join(f"{key},{monday(week)},{units}\n" for key in series for week in weeks)
    import_text(cli, file, "shipments", "retailer,sku,week,units\n" + rows)


def baselines(cli, file):
    out = file.with_name("forecast.csv")
    cli("forecast", file, "--from", monday(0), "--weeks", 40, "--out", out)
    return pd.read_csv(out, dtype={"sku": str}).groupby(["retailer", "sku"])["shipment_baseline"]


def export(cli, file, *options):
    out = file.with_name("erp.csv")
    return cli("export", file, "--out", out, *options).output, exported(out)


@pytest.mark.parametrize("weeks_on", [3, 27, 45])
def test_one_mistyped_date_does_not_move_the_present(cli, flat_file, weeks_on):
    ship(cli, flat_file, ["West,0001", "West,0002", "West,0003"], range(-20, 0))
    ship(cli, flat_file, ["West,0003"], [weeks_on], units=7)
    assert baselines(cli, flat_file).min().tolist() == [100, 40, 100, 40, 100, 100, 100]
    with Workspace(flat_file) as workspace:
        assert workspace.history_end == week_of(monday(-1))


def test_a_promotion_on_its_own_sees_the_zeros_that_the_whole_file_does(cli, flat_file):
    ship(cli, flat_file, ["West,0002"], range(-40, 0))
    ship(cli, flat_file, ["West,0001"], range(-40, -12))
    import_text(
        cli, flat_file, "promotions", f"promo_id,retailer,sku,start\nW,West,0001,{monday(5)}"
    )
    assert baselines(cli, flat_file).max()["West", "0001"] == 0
    with Workspace(flat_file) as workspace:
        (sku,) = review.plan(workspace, "W").skus
    assert not sku.baseline.any()
    assert sku.why_state.startswith("Stopped: nothing since")
    assert "Stopped, so the baseline is zero: 0001 at West." in export(cli, flat_file)[0]


@pytest.mark.parametrize("options", [(), ("--all-weeks",)])
def test_an_unknown_baseline_is_not_exported_as_zeros(cli, flat_file, options):
    import_text(cli, flat_file, "products", "sku,reference_sku\nNEW,0001\n")
    import_text(
        cli, flat_file, "promotions", f"promo_id,retailer,sku,start\nP7,North,NEW,{monday(7)}"
    )
    said, figures = export(cli, flat_file, *options)
    written = [units for (_, sku, _), units in figures.items() if sku == "NEW"]
    assert written and min(written) > 0
    assert "No baseline is known" in said and "NEW at North" in said


def test_an_order_that_fits_no_promotion_is_named(cli, flat_file):
    order = f"retailer,sku,week,units\nNorth,0001,{monday(15)},900\n"
    import_text(cli, flat_file, "preloads", order)
    assert "fit no promotion are not counted: 0001 at North" in export(cli, flat_file)[0]
    with Workspace(flat_file) as workspace:
        assert "fits no promotion" in review.plan(workspace, "P1").sku("0001").totals["alerts"][0]
