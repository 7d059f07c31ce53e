"""A week that lacks the file of a warehouse, or of a merged retailer, is unknown and never low."""

import json

import pandas as pd
import pytest
from flat_company import monday, query

from promotool.domain.schema import SHIPMENTS
from promotool.files.reading import ReadOptions
from promotool.workspace import Workspace
from promotool.workspace.data_check import checking, renaming
from promotool.workspace.imports import importing, refreshing, several_files, undoing

SAID = "North has no shipments to Port after"


def rows(ship_to, units, weeks, skus=("0001", "0002"), retailer="North"):
    return "".join(f"{retailer},{s},{monday(w)},{ship_to},{units}\n" for s in skus for w in weeks)


@pytest.fixture
def load(flat_file):
    def run(*parts, name="both"):
        source = flat_file.with_name(f"{name}.csv")
        source.write_text("retailer,sku,week,ship_to,units\n" + "".join(parts))
        _, outcome = importing.run(flat_file, SHIPMENTS, source, ReadOptions(), False)
        return " ".join(outcome.sentences())

    run(rows("Hill", 60, range(-20, -3)), name="hill")
    run(rows("Port", 40, range(-20, -3)), name="port")
    return run


def last_weeks(file, sku="0001"):
    sql = (
        f"SELECT units FROM shipments WHERE sku = '{sku}' AND week >= '{monday(-3)}' ORDER BY week"
    )
    return [units for (units,) in query(file, sql)]


def test_the_week_is_unknown_and_said_so_until_the_file_comes(cli, flat_file, load):
    load(rows("Port", 40, [-3]), name="port")
    assert SAID in load(rows("Hill", 60, [-3, -2, -1]), name="hill")
    (found,) = json.loads(cli("check", flat_file, "--json").stdout)["findings"]
    assert (found["kind"], found["week"], found["volume"]) == (
        "missing_weeks",
        str(monday(-2)),
        160,
    )
    out = flat_file.with_name("plan.csv")
    cli("plan", flat_file, "--from", monday(-2), "--weeks", 4, "--by", "retailer", "--out", out)
    assert pd.read_csv(out).query("retailer == 'North'")["latest"].tolist() == [200] * 4

    assert SAID not in load(rows("Port", 40, [-2, -1], ["0001"]), name="port")
    assert (last_weeks(flat_file), last_weeks(flat_file, "0002")) == ([100] * 3, [100, 60, 60])
    with Workspace(flat_file) as workspace:
        undoing.undo(workspace, undoing.past(workspace)[0].id)
    assert last_weeks(flat_file) == last_weeks(flat_file, "0002") == [100]


@pytest.mark.parametrize(
    ("later", "right"),
    [
        (rows("Port", 0, [-3], ["0002"]), [60]),
        (rows("", 90, [-3]), [90]),
        (rows("", 90, [-2]), [60, 90]),
        (rows("Hill", 95, [-3]), [95]),
        (rows("Hill", 300, [-3]), []),
        (rows("Hill", 60, [-2, -1]), [60] * 3),
    ],
    ids=["no order", "totals", "totals from then on", "taken over", "a peak", "closed"],
)
def test_what_makes_the_week_count(flat_file, load, later, right):
    load(rows("Hill", 60, [-3]))
    load(later)
    assert last_weeks(flat_file) == right


def test_a_warehouse_that_often_skips_a_week_holds_nothing_up(flat_file, load):
    load(rows("Vale", 50, range(-20, -3, 2)), name="vale")
    assert "no shipments" not in load(rows("Hill", 60, [-3]), rows("Port", 40, [-3]))
    assert last_weeks(flat_file) == [100]


@pytest.mark.parametrize(("ports_weeks", "times_said"), [([-3], 1), ([-3, -2], 0)])
def test_a_refresh_speaks_only_of_what_all_its_files_lack(flat_file, load, ports_weeks, times_said):
    for name, units, weeks in (("Hill", 60, [-3, -2]), ("Port", 40, ports_weeks)):
        with flat_file.with_name(f"{name.lower()}.csv").open("a") as file:
            file.write(rows(name, units, weeks))
    with Workspace(flat_file) as workspace:
        reviews = several_files.review(workspace, refreshing.news(workspace).items)
        assert " ".join(several_files.accept(workspace, reviews)).count(SAID) == times_said
    assert last_weeks(flat_file) == [100] * len(ports_weeks)


def test_a_merge_with_the_name_that_has_the_rest_makes_the_week_whole(flat_file, load):
    load(rows("Hill", 60, [-3]), rows("Port", 40, [-3], ["0002"], "North Ltd"))
    with Workspace(flat_file) as workspace:
        renaming.merge(workspace, "retailer", "North Ltd", "North", add_up=True)
    assert (last_weeks(flat_file), last_weeks(flat_file, "0002")) == ([60], [100])


@pytest.mark.parametrize("kind", ["sales", "shipments"])
@pytest.mark.parametrize("their_sku", ["A", "B"], ids=["one range", "two ranges"])
@pytest.mark.parametrize(("early", "late"), [("North", "Vale"), ("Vale", "North")])
def test_the_week_of_merged_retailers_waits_for_both_files(desk, kind, their_sku, early, late):
    series = {"North": ("North", "A", 60), "Vale": ("Vale", their_sku, 40)}

    def last_two_weeks():
        found = [desk.history("North", sku, kind) for sku in ("A", "B")]
        return [sum(one.get(week, 0) for one in found) for week in (-2, -1)]

    for one in series.values():
        desk.weekly(kind, *one, range(-20, -1))
    renaming.merge(desk.workspace, "retailer", "Vale", "North")
    said = f"North has no {kind} under the name {late} after"
    assert said in " ".join(desk.weekly(kind, *series[early], range(-20, 0)).sentences())
    desk.weekly(kind, early, "New", 5, [-1], name="launch")
    assert last_two_weeks() == [100, 0] and not desk.history("North", "New", kind)
    assert [one.history for one in checking.report(desk.workspace).findings] == [kind]

    assert said not in " ".join(desk.weekly(kind, *series[late], range(-20, 0)).sentences())
    assert last_two_weeks() == [100, 100] and desk.history("North", "New", kind) == {-1: 5}
    desk.undo_import()
    assert last_two_weeks() == [100, 0]


@pytest.mark.parametrize(
    ("old_weeks", "new_weeks", "add_up"),
    [(range(-20, -1), [-1], True), (range(-20, -1), range(-20, 0), False)],
    ids=["a new name", "the same figures twice"],
)
def test_a_name_that_another_stands_in_for_holds_nothing_up(desk, old_weeks, new_weeks, add_up):
    desk.weekly("sales", "Vale", "A", 40, old_weeks)
    desk.weekly("sales", "North", "A", 100, new_weeks)
    renaming.merge(desk.workspace, "retailer", "Vale", "North", add_up=add_up)
    assert desk.history("North", "A", "sales")[-1] == 100


@pytest.mark.parametrize(("swing", "last"), [(300, 700), (300, 1600), (0, 1600)])
def test_a_week_that_may_hold_both_names_counts_and_is_only_remarked_on(desk, swing, last):
    rows = [("North", "A", week, 1000 + swing * (week % 3 - 1)) for week in range(-20, -1)]
    rows += [("Vale", "A", week, 200) for week in range(-20, -1)]
    desk.bring("shipments", "orders", "retailer,sku,week,units", rows)
    renaming.merge(desk.workspace, "retailer", "Vale", "North")
    said = " ".join(desk.weekly("shipments", "North", "A", last, [-1]).sentences())
    assert desk.history("North", "A", "shipments").get(-1) == last
    assert "under the name Vale" in said and "If a file is missing, import it" in said
