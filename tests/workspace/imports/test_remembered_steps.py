"""Steps come back for Refresh and the command line, and the command prints the reconciliation."""

import pytest
from flat_company import monday, query

from promotool.domain.schema import SHIPMENTS
from promotool.files.reading import ReadOptions
from promotool.files.reading.steps import LeaveOut, Match, MultiplyBy, Take, TakenFrom
from promotool.workspace import Workspace
from promotool.workspace.imports import preview, refreshing, several_files

STEPS = (LeaveOut(Match("Key", texts=("Z",))), MultiplyBy("Per"))
SHIPPED = "SELECT sku, units FROM shipments ORDER BY week, sku"


def saved(file, name, week, per="Per"):
    rows = f"North,0001,{monday(week)},A,10,6\nNorth,0002,{monday(week)},Z,1000,1\n"
    file.with_name(name).write_text(f"Retailer,SKU,Week,Key,Qty,{per}\n{rows}", "utf-8")
    return file.with_name(name)


def in_the_window(file, source, *steps):
    with Workspace.open(file) as workspace:
        proposal = preview.propose(workspace, source, SHIPMENTS, ReadOptions(steps=steps))
        return preview.accept(workspace, proposal, skip_bad_rows=False)


def refreshed(file):
    """Import what is not in doubt, and return the lines on the rest."""
    with Workspace.open(file) as workspace:
        reviews = several_files.review(workspace, refreshing.news(workspace).items)
        going, held = refreshing.ready(reviews, despite_doubts=False)
        several_files.accept(workspace, going)
    return held


@pytest.fixture
def file(flat_file):
    in_the_window(flat_file, saved(flat_file, "out 1.csv", -3), *STEPS)
    return flat_file


def test_the_command_takes_the_steps_of_a_like_file_and_prints_the_figures(cli, file):
    said = cli("import", file, "shipments", saved(file, "other.csv", -2)).stdout
    assert query(file, SHIPPED) == [("0001", 60)] * 2
    assert 'Steps as for an earlier file: Leave out rows where "Key" is "Z"; Multiply' in said
    assert (
        "                        Rows   Units\n"
        "In the file                2   1,010\n"
        'Left out: "Key" is "Z"    -1  -1,000  at 3\n'
        'Multiplied by "Per"              +50  at 2\n'
        f"Stored                     1      60  {monday(-2):%G-W%V}\n"
    ) in said


def test_refresh_repeats_them_and_stops_at_one_that_no_longer_fits(cli, file):
    saved(file, "out 2.csv", -2)
    assert refreshed(file) == [] and query(file, SHIPPED) == [("0001", 60)] * 2
    later = saved(file, "out 3.csv", -1, per="Inhalt")
    assert '“Multiply by "Per"” no longer fits' in refreshed(file)[0]
    assert "no longer fits" in cli("import", file, "shipments", later, fails=True).output
    assert len(query(file, SHIPPED)) == 2
    cli("import", file, "shipments", later, "--no-steps")
    assert query(file, SHIPPED)[2:] == [("0001", 10), ("0002", 1000)]


def test_a_constant_week_is_never_given_to_the_next_file(cli, flat_file):
    first, second = (flat_file.with_name(f"portal {number}.csv") for number in (1, 2))
    first.write_text("Retailer,SKU,Qty\nNorth,0001,5\n", "utf-8")
    in_the_window(flat_file, first, Take("week", TakenFrom.CONSTANT, str(monday(-2))))
    for path in (first, second):
        path.write_text("Retailer,SKU,Qty\nNorth,0001,6\n", "utf-8")
    again, following = refreshed(flat_file)
    assert "Check that it is no later" in again and "There is no week column" in following
    assert "--week" in cli("import", flat_file, "shipments", first, fails=True).output
    assert query(flat_file, SHIPPED) == [("0001", 5)]


def test_the_chart_has_the_stored_weeks_of_the_same_series(flat_file):
    in_the_window(flat_file, saved(flat_file, "a.csv", -3), STEPS[1])
    figures = in_the_window(flat_file, saved(flat_file, "b.csv", -1), *STEPS).reconciliation
    assert (figures.old[-3:], figures.new[-3:]) == ([60, None, None], [None, None, 60])
