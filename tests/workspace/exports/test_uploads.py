"""Months, changes, withdrawn exports and locks, through the command line."""

import json
import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import timedelta

import pytest
from flat_company import exported, import_text, monday, query

from promotool.domain.errors import ConflictError, FileError
from promotool.files.erp import presets
from promotool.store.exporting import exports
from promotool.workspace import Workspace
from promotool.workspace.data_check import renaming, stranded
from promotool.workspace.exports import earlier_exports, export_profiles, exporting
from promotool.workspace.promotions.entry import entering


@pytest.fixture
def out(flat_file):
    return flat_file.with_name("erp.csv")


@pytest.fixture
def export(cli, flat_file, out):
    def run(*options):
        out.unlink(missing_ok=True)
        cli("export", flat_file, "--out", out, *options)
        return exported(out)

    return run


@pytest.fixture
def workspace(flat_file):
    with Workspace(flat_file, patience=0) as opened:
        yield opened


@pytest.fixture
def adding(workspace):
    profile = replace(presets()[0], upload="adds")
    export_profiles.save(workspace, profile, {}, "default")
    return profile


def prepared(workspace):
    profile = export_profiles.named(workspace, "default")
    return exporting.prepare(workspace, exporting.Request(exporting.horizon(workspace), profile))


def numbers(workspace):
    return exporting.history(workspace)["id"].tolist()[::-1]


def flags(file):
    return dict(query(file, "SELECT promo_id, export_state FROM trails WHERE promo_id != 'P3'"))


def test_a_month_is_whole_and_shares_a_week_by_its_days(export):
    found = export("--period", "months", "--all-weeks", "--from", monday(20), "--weeks", 10)
    months = {day: units for (*key, day), units in found.items() if key == ["South", "0001"]}
    assert min(months) == monday(20).replace(day=1)
    for first, units in months.items():
        days = ((first + timedelta(31)).replace(day=1) - first).days
        assert units == pytest.approx(100 * days / 7, abs=1)


def test_months_keep_the_uplift_of_the_weeks(workspace, export):
    export_profiles.save(workspace, replace(presets()[0], uplift=True), {}, "default")
    weekly, monthly = export(), export("--period", "months")
    assert sum(monthly.values()) == sum(weekly.values()) > 0
    assert {day.day for *_, day in monthly} == {1}


@pytest.mark.parametrize("preset", presets()[1:], ids=lambda preset: preset.name)
def test_a_blank_constant_is_refused_by_name(cli, flat_file, out, preset):
    said = cli("export", flat_file, "--out", out, "--profile", preset.name, fails=True).stderr
    blank = [column.header for column in preset.columns if column.field == "constant"]
    assert all(f'"{header}"' in said for header in blank) and "--constant" in said
    assert not out.exists() and not query(flat_file, "SELECT * FROM exports")


def test_drafts_that_are_left_out_are_named(cli, flat_file, out):
    assert "1 Draft left out: P3." in cli("export", flat_file, "--out", out).stdout
    for options in (["--drafts"], ["--weeks", 10]):
        assert "left out" not in cli("export", flat_file, "--out", out, *options).stdout


def test_a_profile_saved_by_the_first_release_learns_that_its_erp_adds(workspace):
    old = presets()[2].with_constants({"Demand Forecast Name": "PROMO"}).to_dict()
    del old["upload"], old["period"]
    workspace.store.run("INSERT INTO export_profiles VALUES ('Ours', ?)", (json.dumps(old),))
    profile = export_profiles.named(workspace, "Ours")
    assert (profile.upload, profile.unfilled) == ("adds", "")


@pytest.mark.some_cases(1)
@pytest.mark.parametrize("period", ["weeks", "months"])
def test_a_second_export_adds_nothing(adding, export, period):
    for weeks in range(20, 25):  # One of these ends in a week that lies in two months.
        options = "--period", period, "--all-weeks", "--weeks", weeks
        assert export(*options, "--start-over")
        assert export(*options) == {}


def test_a_change_moves_no_unit_in_other_weeks(cli, flat_file, adding, export):
    header = "retailer,sku,week,baseline\n"
    rows = "".join(f"South,0002,{monday(week)},10.3\n" for week in range(13))
    import_text(cli, flat_file, "shipments", header + rows)
    export("--all-weeks")
    import_text(cli, flat_file, "shipments", f"{header}South,0002,{monday(0)},20.8\n")
    assert export("--all-weeks") == {("South", "0002", monday(0)): 11}


def test_changes_that_another_export_has_overtaken_are_refused(workspace, adding, export, out):
    export()
    entering.set_status(workspace, ["P2"], "Deleted")
    mine = prepared(workspace)
    export()
    with pytest.raises(ConflictError, match="another export"):
        exporting.write(workspace, mine, out.with_name("mine.csv"))


def test_the_changes_of_a_withdrawn_export_come_again(cli, flat_file, workspace, adding, export):
    export()
    entering.set_status(workspace, ["P2"], "Deleted")
    lost = export()
    export()
    listed = cli("exports", flat_file, "--withdraw", numbers(workspace)[1]).stdout
    assert [line.split()[-1] for line in listed.splitlines()[1:]] == [
        *("Written", "Withdrawn", "Written")
    ]
    assert export() == lost != {}


def test_a_withdrawn_export_counts_nowhere_until_it_is_reinstated(
    cli, flat_file, workspace, export
):
    export()
    reported = query(flat_file, "SELECT * FROM report_exports")
    cli("exports", flat_file, "--withdraw", *numbers(workspace))
    assert flags(flat_file) == {"P1": "never", "P2": "never"}
    assert not query(flat_file, "SELECT * FROM report_exports")
    cli("exports", flat_file, "--reinstate", *numbers(workspace))
    assert flags(flat_file) == {"P1": "current", "P2": "current"}
    assert query(flat_file, "SELECT * FROM report_exports") == reported


def test_withdrawing_the_export_that_cleared_a_peak_flags_it_again(flat_file, workspace, export):
    export()
    entering.set_status(workspace, ["P2"], "Deleted")
    export()
    earlier_exports.withdraw(workspace, numbers(workspace)[1])
    assert flags(flat_file) == {"P1": "current", "P2": "changed"}


def test_a_withdrawn_snapshot_follows_a_merger(flat_file, workspace, export):
    total = sum(export().values())
    earlier_exports.withdraw(workspace, *numbers(workspace))
    renaming.merge(workspace, "retailer", "South", "North", add_up=True)
    earlier_exports.reinstate(workspace, *numbers(workspace))
    sql = "SELECT retailer, sum(quantity) FROM report_exports GROUP BY 1"
    assert query(flat_file, sql) == [("North", total)]


def test_changes_take_back_an_old_code_so_the_planner_is_not_told_to(workspace, adding, export):
    first = {key: units for key, units in export().items() if key[1] == "0002"}
    renaming.rename(workspace, "sku", "0002", "0007")
    assert stranded.findings(workspace) == []
    assert export() == {
        (retailer, sku, week): sign * units
        for (retailer, _, week), units in first.items()
        for sku, sign in (("0002", -1), ("0007", 1))
    }


def test_a_snapshot_is_set_aside_with_all_its_columns(flat_file):
    for tables in exports.SET_ASIDE.items():
        kept, aside = (query(flat_file, f"PRAGMA table_info({table})") for table in tables)
        assert kept == aside


def test_an_earlier_export_is_written_again_as_it_was(cli, flat_file, workspace, export, out):
    export("--period", "months")
    first = out.read_bytes()
    import_text(cli, flat_file, "promotions", f"promo_id,retailer,sku,start\nP2,X,0001,{monday(9)}")
    export()
    said = cli("exports", flat_file, "--again", numbers(workspace)[0], "--out", out).stdout
    assert out.read_bytes() == first and "Later exports have newer figures" in said
    assert len(numbers(workspace)) == 2
    assert "no export number 999" in cli("exports", flat_file, "--withdraw", 999, fails=True).stderr


def test_nothing_is_written_while_a_reader_holds_the_promo_file(flat_file, workspace, out):
    out.write_text("the last export")
    export = prepared(workspace)
    with closing(sqlite3.connect(flat_file)) as power_query:
        reading = power_query.execute("SELECT * FROM sales")
        with pytest.raises(FileError, match="in use"):
            exporting.write(workspace, export, out)
        assert out.read_text() == "the last export" and not numbers(workspace)
        reading.close()
    exporting.write(workspace, export, out)
    assert flags(flat_file) == {"P1": "current", "P2": "current"}
    assert not flat_file.with_name("flat.promo-journal").exists()


def test_no_reader_gets_in_between_the_snapshot_and_the_file(flat_file, workspace):
    def send():
        locked = pytest.raises(sqlite3.OperationalError, match="locked")
        with closing(sqlite3.connect(flat_file, timeout=0)) as power_query, locked:
            power_query.execute("SELECT * FROM sales")

    exporting.deliver(workspace, prepared(workspace), "erp.csv", send)
    assert query(flat_file, "SELECT state FROM exports") == [("written",)]


def test_after_an_interrupted_export_an_erp_that_adds_starts_over(workspace, adding, export):
    def power_cut():
        raise KeyboardInterrupt

    export()
    entering.set_status(workspace, ["P2"], "Deleted")
    with pytest.raises(KeyboardInterrupt):
        exporting.deliver(workspace, prepared(workspace), "erp.csv", power_cut)
    assert exporting.history(workspace)["state"].tolist() == ["begun", "written"]
    assert "delete every entry" in prepared(workspace).upload.instruction
