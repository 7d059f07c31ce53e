"""Each remedy ends its finding, is logged, and can be undone to the last figure."""

import json

import numpy as np
import pytest
from faulty_company import NOW, Company
from flat_company import import_text, monday, query

from promotool.domain.errors import CancelledError, ConflictError, InputError
from promotool.domain.progress import Progress
from promotool.workspace import Workspace, change_log, restoring
from promotool.workspace.data_check import checking, corrections, evidence, exclusions, remedies
from promotool.workspace.data_check.corrections import Span

PLANTED = {
    "shifted": lambda c: c.misdate(-1),
    "units": lambda c: c.scale(12, -3, history="shipments"),
    "draft": lambda c: (c.plan(-5, 30, "Draft"), c.run(-5, 30)),
    "never entered": lambda c: c.run(-5, 30),
    "never ran": lambda c: c.plan(-5, 30),
    "misdated": lambda c: (c.plan(-5, 30), c.run(-7, 30)),
    "stock-out": lambda c: c.scale(0.03, -4, -3, sku="X"),
    "stopped": lambda c: c.scale(np.nan, -9, sku="X"),
    "part week": lambda c: c.scale(0.4, -1, history="sales"),
}


def faulty(tmp_path, fault):
    company = Company(past=52)
    PLANTED[fault](company)
    return company.save(tmp_path / "faulty.promo")


def contents(file):
    tables = "sales", "shipments", "listings", "promotions", "lines", "exclusions"
    tables += ("listing_periods",)
    return {table: query(file, f"SELECT * FROM {table}") for table in tables}


def apply(workspace, label, progress=None):
    report = checking.report(workspace)
    finding = report.findings[0]
    (remedy,) = [one for one in remedies.offered(finding) if one.label == label]
    remedies.apply(workspace, report, finding, remedy, progress or Progress())


def weeks(first, last):
    return range(NOW + first, NOW + last + 1)


@pytest.mark.some_cases(3)
@pytest.mark.parametrize(
    ("fault", "remedy"),
    [
        ("shifted", "Shift these weeks 1 week later"),
        ("shifted", "Move the promotions 1 week earlier"),
        ("units", "Convert these units"),
        ("units", "Convert the other weeks"),
        ("draft", "Mark this Draft as run"),
        ("never entered", "Enter the missing promotion"),
        ("never entered", "Exclude these weeks"),
        ("never ran", "Mark as not run"),
        ("never ran", "Leave it out of training"),
        ("misdated", "Move the promotion 2 weeks earlier"),
        ("stock-out", "Exclude these weeks"),
        ("stopped", "It will be back: exclude these weeks"),
        ("stopped", "It is delisted"),
        ("part week", "Delete this week"),
    ],
)
def test_a_remedy_ends_its_finding_in_one_step(tmp_path, fault, remedy):
    file = faulty(tmp_path, fault)
    before = contents(file)
    with Workspace(file) as workspace:
        finding = checking.findings(workspace)[0]
        assert finding.weeks[-1] in evidence.of(workspace, finding).weeks
        apply(workspace, remedy)
        after = contents(file)
        assert [one for one in checking.findings(workspace) if one.history == finding.history] == []
        (step,) = workspace.undo_steps
        assert (
            change_log.latest(workspace, 1, moving=remedy[:5] != "Leave")[0][0].action == step.label
        )
        workspace.undo()
        assert contents(file) == before
        workspace.redo()
        assert contents(file) == after


def test_shifting_gives_the_true_history_back(tmp_path):
    true = contents(Company(past=52).save(tmp_path / "true.promo"))
    file = faulty(tmp_path, "shifted")
    with Workspace(file) as workspace:
        apply(workspace, "Shift these weeks 1 week later")
    assert contents(file) == true


def test_a_cancelled_remedy_changes_nothing(tmp_path):
    def cancel(done, step):
        if done == 1:
            raise CancelledError

    file = faulty(tmp_path, "shifted")
    before = contents(file)
    with Workspace(file) as workspace, pytest.raises(CancelledError):
        apply(workspace, "Shift these weeks 1 week later", Progress(cancel))
    assert contents(file) == before
    assert query(file, "SELECT * FROM corrections") == []


def test_two_planners_cannot_make_the_same_shift_twice(tmp_path):
    file = faulty(tmp_path, "shifted")
    with Workspace(file) as mine, Workspace(file) as theirs:
        report = checking.report(mine)
        apply(theirs, "Shift these weeks 1 week later")
        with pytest.raises(ConflictError, match="changed since it was checked"):
            remedies.apply(
                mine, report, report.findings[0], remedies.offered(report.findings[0])[0]
            )


def test_a_missing_promotion_gets_the_price_off_that_the_prices_show(tmp_path, cli):
    file = faulty(tmp_path, "never entered")
    entered = "SELECT start, price_off, excluded FROM promotions JOIN lines USING (promo_id) "
    entered += "WHERE promo_id = 'PT-001'"
    with Workspace(file) as workspace:
        apply(workspace, "Enter the missing promotion")
        assert query(file, entered) == [(str(monday(-5)), None, "Its drivers are not known")]
        workspace.undo()
        prices = f"North,X,{monday(-6)},1000,2.00\nNorth,X,{monday(-5)},3300,1.40\n"
        import_text(cli, file, "sales", "retailer,sku,week,units,price\n" + prices)
        apply(workspace, "Enter the missing promotion")
    assert query(file, entered) == [(str(monday(-5)), 30, None)]


def test_a_dismissal_outlasts_new_weeks_and_can_be_brought_back(tmp_path, cli):
    file = faulty(tmp_path, "stopped")
    with Workspace(file) as workspace:
        checking.dismiss(workspace, checking.findings(workspace))
    rows = "".join(
        f"North,{s},{monday(0)},{n}\n" for s, n in zip("ABC", (600, 1500, 4000), strict=True)
    )
    import_text(cli, file, "sales", "retailer,sku,week,units\n" + rows)
    assert "found nothing" in cli("check", file).output
    with Workspace(file) as workspace:
        checking.bring_back(workspace, checking.report(workspace).dismissed)
        assert [one.kind for one in checking.findings(workspace)] == ["stopped"]


def test_the_command_reports_and_changes_nothing(tmp_path, cli):
    file = faulty(tmp_path, "stock-out")
    before = file.read_bytes()
    (found,) = json.loads(cli("check", file, "--json").stdout)["findings"]
    assert found["message"] in cli("check", file).stdout
    keys = "kind", "retailer", "sku", "week", "last_week"
    assert [found[key] for key in keys] == [
        "stock_out",
        "North",
        "X",
        str(monday(-4)),
        str(monday(-3)),
    ]
    assert found["volume"] == pytest.approx(1940, rel=0.05)
    assert file.read_bytes() == before


def test_the_erp_baseline_keeps_its_week_and_follows_its_unit(flat_file, cli):
    figures = {-3: "10,10", -2: "120,11", -1: "132,120", 0: ",144"}
    rows = "".join(f"North,0001,{monday(week)},{text}\n" for week, text in figures.items())
    import_text(cli, flat_file, "shipments", "retailer,sku,week,units,baseline\n" + rows)
    stored = "SELECT units, baseline FROM shipments ORDER BY week"
    with Workspace(flat_file) as workspace:
        corrections.convert(
            workspace, Span("shipments", "North", "", weeks(-2, -1)), {"0001": 1 / 12}
        )
        assert query(flat_file, stored) == [(10, 10), (10, 11), (11, 10), (None, 12)]
        corrections.shift(workspace, Span("shipments", "North", "", weeks(-3, -1)), -1)
    assert query(flat_file, stored) == [(10, None), (10, 10), (11, 11), (None, 10), (None, 12)]


def test_deleted_weeks_come_back_later_without_overwriting_a_newer_import(flat_file, cli):
    with Workspace(flat_file) as workspace:
        corrections.delete(workspace, [Span("sales", "", "", weeks(-2, -1))])
        assert workspace.history_end == NOW - 3
        assert restoring.available(workspace)[0].occasion == "before deleting"
    import_text(cli, flat_file, "sales", f"retailer,sku,week,units\nNorth,0001,{monday(-2)},77\n")
    with Workspace(flat_file) as workspace:
        assert corrections.take_back(workspace, corrections.applied(workspace)[0]) == 1
        assert (workspace.history_end, corrections.applied(workspace)) == (NOW - 1, [])
    assert query(flat_file, "SELECT count(*), sum(units) FROM sales") == [(80, 20 * 280 - 23)]


def test_a_series_without_history_leaves_the_listings(flat_file):
    before = contents(flat_file)
    with Workspace(flat_file) as workspace:
        corrections.delete(workspace, [Span("sales", "South", "0002", weeks(-99, 0))])
        assert len(contents(flat_file)["listings"]) == 3
        with pytest.raises(InputError, match="no history"):
            corrections.delete(workspace, [Span("sales", "South", "0002", weeks(-99, 0))])
        workspace.undo()
    assert contents(flat_file) == before


def test_corrections_of_the_same_weeks_are_taken_back_in_order(flat_file):
    span = Span("sales", "North", "", weeks(-5, -1))
    with Workspace(flat_file) as workspace:
        corrections.convert(workspace, span, {"0001": 6})
        corrections.shift(workspace, span, 1)
        with pytest.raises(InputError, match="First take back: Shift the sales of North"):
            corrections.take_back(workspace, corrections.applied(workspace)[1])


def test_excluding_from_the_same_week_never_shortens(flat_file):
    with Workspace(flat_file) as workspace:
        exclusions.exclude(workspace, "North", "0001", weeks(-5, -3), "Strike")
        exclusions.exclude(workspace, "North", "0001", weeks(-5, -5))
        stored = workspace.forecaster.plans.at("North").exclusions
    assert stored.to_numpy().tolist() == [["North", "0001", NOW - 5, NOW - 3]]
    assert query(flat_file, "SELECT reason FROM exclusions") == [("Strike",)]
