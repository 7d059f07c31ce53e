"""Each preset against a model of its ERP, with the flat company's round figures."""

import json
from dataclasses import replace
from datetime import timedelta

import pytest
from erp_models import BusinessCentral, Dynamics365, Frepple, SapIbp
from flat_company import exported, import_text, monday, query

from promotool.domain.errors import FileError, InputError
from promotool.files.erp import ExportColumn, presets, profile_from_template
from promotool.workspace.exports import earlier_exports, export_profiles, exporting
from promotool.workspace.promotions.entry import entering

NORTH_SHIPS_CASES = "retailer,sku,week,units\n" + "".join(
    f"{retailer},{sku},{monday(week)},{units}\n"
    for retailer, sku, units in [
        *(("North", "0001", 10), ("North", "0002", 10)),
        *(("South", "0001", 100), ("South", "0002", 40)),
    ]
    for week in range(-20, 0)
)


def latest(erp):
    return int(exporting.history(erp.workspace)["id"].iloc[0])


def test_business_central_gets_every_week_in_pieces_under_new_entry_numbers(link):
    erp = link(BusinessCentral())
    entries = len(erp.export().table)
    assert [erp.in_week(12, sku=sku) for sku in ("0001", "0002")] == [200, 80]
    erp.set_baseline(47, [12])
    assert len(erp.write().table) == 1
    sent = erp.path.read_bytes()
    earlier_exports.write_again(erp.workspace, latest(erp), erp.path)
    assert profile_from_template(erp.path).package == "PROMOTOOL"
    erp.erp.load(sent, "")
    erp.erp.upload(erp.path)  # The same entry numbers, so nothing is added twice.
    assert (erp.in_week(0), erp.in_week(12), len(erp.erp.entries)) == (80, 87, entries + 1)


def test_a_code_that_business_central_has_no_room_for_is_refused(link):
    erp = link(BusinessCentral())
    erp.profile = erp.profile.with_constants({"Location Code": "Rotterdam North"})
    with pytest.raises(InputError, match=r'"Rotterdam North" is too long .* 10 characters'):
        erp.write()


def test_dynamics_gets_the_days_that_are_left_under_a_date_that_it_still_sees(link):
    erp = link(Dynamics365(), frozen_weeks=1)
    erp.set_baseline(700, range(2))
    erp.set_day(monday(0) + timedelta(2))
    erp.export()
    assert erp.erp.held["South", "0002", "MAIN", monday(0) + timedelta(3)] == 500
    erp.set_baseline(1400, range(2))
    erp.set_day(monday(0) + timedelta(6))
    erp.export()
    assert (erp.in_week(0), erp.in_week(1), erp.in_week(12)) == (100, 1400, 40)


def test_sap_ibp_gets_a_week_in_two_months_as_two_periods(link):
    erp = link(SapIbp(), whole_plan=True)
    week = next(w for w in range(13) if monday(w).month != (monday(w) + timedelta(6)).month)
    erp.set_baseline(700, [week])
    erp.export()
    sunday = monday(week) + timedelta(6)
    halves = [
        erp.erp.held["South", "0002", "MAIN", d] for d in (monday(week), sunday.replace(day=1))
    ]
    assert halves == [700 - 100 * sunday.day, 100 * sunday.day]


@pytest.mark.parametrize(
    ("target", "header"), [(BusinessCentral, "Location Code"), (Frepple, "location")]
)
def test_the_plan_follows_a_location_that_changes_and_changes_back(link, target, header):
    erp = link(target())
    erp.export()
    first = erp.planned()
    for location in ("PORT", "MAIN"):
        erp.profile = erp.profile.with_constants({header: location})
        erp.export(range(erp.workspace.planning_week(), erp.workspace.planning_week() + 1))
        moved = {(who, sku, location, day): units for (who, sku, _, day), units in first.items()}
        assert {key: units for key, units in erp.planned().items() if units} == moved


def test_after_any_other_constant_an_erp_that_adds_starts_over(link):
    erp = link(BusinessCentral())
    for constants, starts_over in [
        ({}, True),
        ({"Demand Forecast Name": "TRIAL"}, True),
        ({"Demand Forecast Name": "MAIN"}, False),
        ({"Unit of Measure Code": "EA"}, True),
        ({"Unit of Measure Code": "MAIN"}, True),
    ]:
        erp.profile = erp.profile.with_constants(constants)
        assert bool(erp.write().upload.cleared_from) == starts_over
        erp.path.unlink()


def test_cases_are_converted_before_they_are_added_to_units(cli, flat_file, link):
    erp, out = link(BusinessCentral()), flat_file.with_name("out.csv")
    erp.load("products", "sku,case_pack\n0001,10\n")
    erp.load("shipments", NORTH_SHIPS_CASES)
    with pytest.raises(InputError, match=r"0002 has no case pack.*--unit"):
        erp.export()
    erp.load("products", "sku,case_pack\n0002,4\n")
    erp.export()
    assert [erp.in_week(12, sku=sku) for sku in ("0001", "0002")] == [200, 80]
    by_customer = link(Dynamics365())
    by_customer.export()
    assert by_customer.in_week(12, "North") == 40
    said = cli("export", flat_file, "--all-weeks", "--out", out).stdout
    assert exported(out)["North", "0002", monday(12)] == 10 and "North are in cases" in said
    cli("plan", flat_file, "--from", monday(12), "--weeks", 1, "--out", out)
    assert [line.split(",")[4] for line in out.read_text().splitlines()] == ["dp", "200.0", "80.0"]


def test_a_file_that_the_erp_must_add_stays_until_it_is_taken_or_withdrawn(link):
    erp, other = link(BusinessCentral()), link(Frepple())
    other.path = erp.path
    erp.export()
    entering.set_status(erp.workspace, ["P1", "P2"], "Deleted")
    erp.write()
    waiting, number = erp.path.read_bytes(), latest(erp)
    for writer in (erp, other):
        with pytest.raises(FileError, match=f"holds export {number} .* withdraw"):
            writer.write()
    assert (erp.path.read_bytes(), latest(erp)) == (waiting, number)
    earlier_exports.withdraw(erp.workspace, number)
    erp.export()
    assert erp.in_week(7, sku="0001") == 200


def test_nothing_in_the_pickup_folder_looks_like_an_export_before_it_is_whole(link, tmp_path):
    erp, seen = link(Frepple()), []
    (folder := tmp_path / "pickup").mkdir()
    request = exporting.Request(exporting.horizon(erp.workspace), erp.profile)
    export = exporting.prepare(erp.workspace, request)

    def fail(_):
        seen.extend(path.suffix for path in folder.iterdir())
        raise InputError("Stopped")

    with pytest.raises(InputError):
        exporting.write(erp.workspace, export, folder / "erp.csv", fail)
    assert (seen, list(folder.iterdir())) == ([".tmp"], [])


def test_a_profile_from_the_last_release_learns_its_erps_rules_and_keeps_its_file(link):
    workspace = link(Frepple()).workspace
    released = list(presets()[0].to_dict())[:14]
    key_figure = (*presets()[4].columns[:4], ExportColumn("PROMOQTY", "quantity"))
    saved = [*presets()[2:4], replace(presets()[4], columns=key_figure)]
    for profile in saved:
        body = json.dumps({name: profile.to_dict()[name] for name in released})
        workspace.store.run("INSERT INTO export_profiles VALUES (?, ?)", (profile.name, body))
    central, dynamics, ibp = (export_profiles.named(workspace, one.name) for one in saved)
    assert central.whole_plan and not central.package and "cannot import" in central.caveat
    assert [dynamics, ibp] == saved[1:]


def test_switching_components_on_and_off_clears_the_other_way_of_counting(cli, flat_file):
    out = flat_file.with_name("erp.csv")
    import_text(cli, flat_file, "products", "sku\nD\n")
    import_text(cli, flat_file, "components", "sku,component,quantity\nD,0002,24\n")
    import_text(
        cli, flat_file, "shipments", f"retailer,sku,week,baseline\nSouth,D,{monday(20)},5\n"
    )
    for options, right in [
        (["--components", "--all-weeks", "--weeks", 21], [None, 160]),
        (["--weeks", 1], [5, 40]),
        (["--weeks", 1, "--components"], [0, 160]),
    ]:
        cli("export", flat_file, "--out", out, *options)
        assert [exported(out).get(("South", sku, monday(20))) for sku in ("D", "0002")] == right
    judged = "SELECT DISTINCT dp FROM report_exports WHERE (retailer, sku) = ('South', '0002')"
    assert query(flat_file, judged) == [(pytest.approx(40),)]
