"""Thresholds and frozen weeks. South's orange has a baseline of 40 unless a test gives another."""

import csv
from dataclasses import replace

import pytest
from erp_models import BusinessCentral, Dynamics365, Frepple
from flat_company import exported, import_text, monday, query

from promotool.workspace.data_check import renaming
from promotool.workspace.promotions.entry import entering


@pytest.mark.parametrize(
    ("target", "threshold", "norths"),
    [(Frepple, {"threshold_percent": 10.0}, 0), (BusinessCentral, {"threshold_quantity": 5}, 40)],
)
def test_small_changes_wait_until_they_add_up(link, target, threshold, norths):
    erp, held = link(target(), whole_plan=True, **threshold), []
    for units in (40, 44, 46, 44):
        erp.set_baseline(units, [12])
        erp.export()
        held.append(erp.in_week(12) - norths)
    assert held == [40, 40, 46, 46]


def test_demand_that_begins_or_ends_is_sent_whatever_the_threshold(link):
    erp = link(Dynamics365(), threshold_quantity=1000)
    erp.export()
    assert erp.in_week(3) == 40
    erp.set_baseline(0, [3])
    erp.export()
    assert erp.in_week(3) == 0


@pytest.mark.parametrize("target", [Frepple, BusinessCentral])
def test_a_frozen_promotion_stays_in_the_erp_and_flagged_until_it_is_released(link, target):
    erp = link(target(), frozen_weeks=12)
    erp.export()
    before, flag = erp.planned(), "SELECT export_state FROM trails WHERE promo_id = 'P2'"
    entering.set_status(erp.workspace, ["P1", "P2"], "Deleted")
    export = erp.export(start_over=True)
    assert erp.planned() == before and export.differences().empty
    assert query(erp.workspace.path, flag) == [("changed",)]
    erp.export(release=True)
    assert erp.in_week(7, sku="0001") == (100 if target is Frepple else 200)
    assert query(erp.workspace.path, flag) == [("current",)]


def test_a_new_promotion_in_the_frozen_weeks_leaves_the_erp_its_own_baseline(link):
    erp = link(Frepple(), frozen_weeks=26)
    erp.export()
    before = erp.planned()
    entering.set_status(erp.workspace, ["P3"], "Final")
    export = erp.export()
    assert erp.planned() == before and export.held_back["held"].isna().any()
    assert query(erp.workspace.path, "SELECT export_state FROM trails WHERE promo_id = 'P3'") == [
        ("never",)
    ]


def test_frozen_figures_follow_a_new_code_and_ignore_an_export_to_elsewhere(cli, link):
    erp = link(BusinessCentral(), frozen_weeks=2)
    erp.export()
    erp.set_baseline(90, range(3))
    cli("export", erp.workspace.path, "--all-weeks", "--out", erp.path.with_name("look.csv"))
    renaming.rename(erp.workspace, "sku", "0002", "0007")
    erp.export()
    assert [erp.in_week(week, sku="0007") for week in range(3)] == [80, 80, 130]
    assert erp.in_week(1) == 0


def test_nothing_is_frozen_in_another_unit(link):
    erp = link(Frepple(), frozen_weeks=2, whole_plan=True)
    erp.export()
    erp.profile = replace(erp.profile, unit="money")
    assert any("Nothing is frozen" in caution for caution in erp.export().cautions)
    assert erp.in_week(1) == 60


def test_the_command_lists_what_it_holds_back_and_releases_a_sku(cli, flat_file):
    out, listed = flat_file.with_name("erp.csv"), flat_file.with_name("held.csv")
    command = "export", flat_file, "--out", out, "--all-weeks", "--frozen", 2, "--threshold", "5%"
    cli(*command)
    changes = [("0001", 1, 150), ("0002", 1, 60), ("0001", 2, 103)]
    rows = "".join(f"South,{sku},{monday(week)},{units}\n" for sku, week, units in changes)
    import_text(cli, flat_file, "shipments", "retailer,sku,week,baseline\n" + rows)
    said = cli(*command, "--release-sku", "0002", "--held-back", listed).stdout
    assert [exported(out)["South", sku, monday(week)] for sku, week, _ in changes] == [100, 60, 100]
    assert f"0001 at South, {monday(1)}: the ERP keeps 100, the plan has 150" in said
    rows = csv.DictReader(listed.read_text("utf-8-sig").splitlines())
    assert [(row["erp"], row["plan"], row["reason"]) for row in rows] == [
        *(("100", "150", "frozen"), ("100", "103", "threshold"))
    ]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--threshold", "a lot"], "such as 20 or 5%"),
        (["--threshold", "nan%"], "from 0 to 100"),
        (["--frozen", -1], "from 0 to 52"),
        (["--release-sku", "9"], "no SKU 9"),
    ],
)
def test_an_unusable_setting_is_refused(cli, flat_file, options, cause):
    out = flat_file.with_name("erp.csv")
    assert cause in cli("export", flat_file, "--out", out, *options, fails=True).stderr
    assert not out.exists()
