"""The Models screen: training, the backtest, what a model has learnt, and the planner's say."""

from math import nan

import numpy as np
import pandas as pd
import pytest
from clipping import Clipping
from flat_company import import_text, monday
from planner import column, rows
from PySide6.QtGui import QGuiApplication

from promotool import forecast as engine
from promotool.ui import formats
from promotool.ui.document.navigation import PLACES
from promotool.workspace import Workspace
from promotool.workspace.accuracy import backtests
from promotool.workspace.models import loading_profiles
from promotool.workspace.promotions import review

HEADER = "retailer,sku,week,units\n"


def open_place(planner, title="Models"):
    """Open Models, or by its card the place of this name that lies one level down."""
    planner.press("Ctrl+5")
    for place, card in (planner.ui.correcting.cards | planner.ui.inner.cards).items():
        if PLACES[place].title == title:
            planner.click(card.ui.link)
    assert planner.window.ui.title.text() == title
    return planner.ui


def shares(grid, row=0):
    return {name: text for name, text in rows(grid)[row].items() if name[0] == "n" and text}


def paste(planner, grid, offset, text):
    grid.go_to(0, list(rows(grid)[0]).index(offset))
    QGuiApplication.clipboard().setText(text)
    planner.press("Ctrl+V")


@pytest.fixture
def trained(launch, trained_file):
    return launch(trained_file)


@pytest.fixture
def loading(planner):
    """The loading profiles, with 60% in n-1 and 40% in n typed for all retailers."""
    ui = open_place(planner, "Loading profiles")
    paste(planner, ui.grid, "n-5", "\t\t\t\t60\t40\t\t\t\t\t")
    return ui


def test_every_place_of_an_empty_file_shows_the_starter_model(launch, tmp_path):
    Workspace(tmp_path / "empty.promo", create=True).close()
    planner = launch(tmp_path / "empty.promo")
    assert open_place(planner).label.text() == "Starter model"
    assert not rows(open_place(planner, "Weights").table)
    assert "Gondola end" in column(open_place(planner).drivers, "Driver")
    assert set(column(open_place(planner, "Loading profiles").grid, "Retailer")) == {
        "All retailers"
    }
    assert not rows(open_place(planner, "Cannibalization").table)
    assert not open_place(planner, "Diagnostics").group.isEnabled()
    planner.click(open_place(planner, "Backtest").run)
    planner.wait()
    assert "A backtest needs at least" in planner.notice


def test_train_another_model_and_go_back(trained):
    ui = open_place(trained)
    ui.kind.setCurrentText("Regression tree")
    trained.click(ui.train)
    trained.wait()
    assert ui.label.text() == "Regression tree"
    assert f"by {trained.window.document.workspace.person}" in ui.trained.text()
    trained.click_cell(ui.table, 1, 1)
    trained.click(ui.use)
    assert ui.label.text() == "Regression"
    assert column(ui.table, "In use") == ["", "✓ In use"]
    trained.press("Ctrl+Z")
    assert ui.label.text() == "Regression tree"


def test_an_unreadable_model_can_be_replaced(launch, trained_file):
    with Workspace(trained_file) as workspace, workspace.store.writing():
        workspace.store.run("UPDATE models SET body = '[]'")
    planner = launch(trained_file)
    ui = open_place(planner)
    assert "Train again" in planner.notice
    assert column(ui.table, "Model") == ["Regression"]


def test_a_backtest_without_enough_history_says_so(planner):
    planner.click(open_place(planner, "Backtest").run)
    planner.wait()
    assert "weeks of history" in planner.notice


def test_the_backtest_is_kept_and_names_the_winners(planner, launch, flat_file, monkeypatch):
    names = ["level", "by", "value", "model", "cases", "wape", "mape", "bias", "coverage"]
    planted = [
        ("consumer", "all", "All", "best", 9, 0.30, nan, -0.02, 0.8),
        ("consumer", "all", "All", "tree", 9, 0.25, 0.4, 0.05, 0.7),
        ("shipment", "offset", "n-1", "best", 4, 0.1, 0.2, 0.04, 0.8),
        ("shipment", "offset", "n-1", "tree", 4, 0.2, 0.2, -0.09, 0.8),
        ("shipment", "offset", "n", "best", 5, 0.4, 0.2, 0.03, 0.8),
        ("shipment", "offset", "n", "tree", 5, 0.3, 0.2, -0.01, 0.8),
    ]
    backtest = engine.Backtest(pd.DataFrame(planted, columns=names), "Planted.")
    monkeypatch.setattr(engine, "backtest", lambda data, progress: backtest)
    backtests.run(planner.window.document.workspace)

    ui = open_place(colleague := launch(flat_file), "Backtest")
    assert not Clipping(monkeypatch).anywhere(colleague.window)
    assert formats.day(planner.window.document.workspace.today) in ui.method.text()
    assert ui.verdict.text() == "Most accurate: Regression tree"
    assert column(ui.overall, "Accuracy (1 − WAPE)") == ["75.0%", "70.0%"]
    assert column(ui.overall, "Accuracy (1 − MAPE)") == ["60.0%", ""]
    ui.by.setCurrentText("Week offset")
    ui.measure.setCurrentText("Bias (+ is too high)")
    assert [list(row.values()) for row in rows(ui.split)] == [
        ["n-1", "+4.0%", "-9.0%", "Best", "4"],
        ["n", "+3.0%", "-1.0%", "Regression tree", "5"],
    ]


def test_drivers_and_diagnostics_are_the_models(trained):
    model = trained.window.document.workspace.forecaster.model
    strongest = model.driver_worth.loc[model.driver_worth["multiplier"].idxmax()]
    assert list(rows(open_place(trained).drivers)[0].values()) == [
        strongest.driver,
        f"× {strongest.multiplier:.2f}",
        f"+{strongest.multiplier - 1:.0%}",
        "",
    ]
    ui, pooled = open_place(trained, "Diagnostics"), model.diagnostics[-1]
    trained.press("End")
    assert column(ui.terms, "B") == [f"{b:.3f}" for b in pooled.coefficients["b"]]
    assert column(ui.checks, "Verdict") == [
        f"{'✓' if check.passed else '▲'} {check.verdict}" for check in pooled.checks
    ]
    assert len(ui.pp_plot.plot.items[0].data) == len(pooled.pp_plot)


def test_a_typed_profile_loads_the_forecast(planner, loading):
    workspace = planner.window.document.workspace
    effects = workspace.forecaster.outlook(review.promotion(workspace, "P2")).forecast.effects
    loaded = effects.query("promo_id == 'P2' and abs(shipment) > 1e-6")["shipment"]
    assert (loaded / loaded.sum()).tolist() == pytest.approx([0.6, 0.4])
    typed, *narrower = column(loading.grid, "Source")
    assert (typed, set(narrower)) == ("Typed", {"Not used: a wider one was typed"})


def test_a_profile_typed_from_left_to_right_ends_as_typed(planner, loading):
    loading.grid.go_to(0, list(rows(loading.grid)[0]).index("n-2"))
    planner.type("12.5")
    planner.press("Tab")
    assert shares(loading.grid) == {"n-2": "12.5", "n-1": "60", "n": "27.5"}
    for share in ("80", "37.5", "-20", "-10"):
        planner.type(share)
        planner.press("Tab")
        assert column(loading.grid, "Total")[0] == "100"
    assert list(shares(loading.grid).values()) == ["12.5", "80", "37.5", "-20", "-10"]


@pytest.mark.parametrize(
    ("text", "reason"), [("50\t30\t0", "sum to 80%"), ("9000", "must lie between")]
)
def test_an_impossible_profile_is_refused(planner, loading, text, reason):
    paste(planner, loading.grid, "n-1", text)
    assert reason in planner.notice
    assert shares(loading.grid) == {"n-1": "60", "n": "40"}


def test_a_colleagues_profile_is_not_overwritten(planner, loading, flat_file):
    planner.type("2")
    with Workspace(flat_file) as other:
        other.person = "Sam"
        loading_profiles.type_shares(other, [(loading_profiles.listing(other)[0], {-3: 10.0})])
    planner.press("Return")
    assert "Sam changed this" in planner.notice
    planner.press("Esc")
    assert shares(loading.grid) == {"n-3": "10", "n-1": "60", "n": "30"}


def test_reset_goes_back_to_the_models_profile_and_can_be_undone(planner, loading):
    planner.click(loading.reset)
    assert set(column(loading.grid, "Source")) == {"Starter model"}
    assert not loading.reset.isEnabled()
    planner.press("Ctrl+Z")
    assert shares(loading.grid) == {"n-1": "60", "n": "40"}


def test_an_added_profile_starts_as_the_one_that_applied(planner, loading):
    planner.click(loading.add)
    planner.press("Return")
    assert "have a profile already" in planner.dialog.ui.notice.text
    planner.dialog.ui.retailer.setCurrentText("South")
    planner.press("Return")
    row = loading.grid.currentIndex().row()
    assert column(loading.grid, "Retailer")[row] == "South"
    assert shares(loading.grid, row) == {"n-1": "60", "n": "40"}


def test_switch_a_pair_off_and_leave_it_to_the_data_again(trained):
    ui, workspace = open_place(trained, "Cannibalization"), trained.window.document.workspace

    def surest():
        chosen = workspace.forecaster.plans.at("").pairs
        return workspace.forecaster.model.cannibalization(chosen).iloc[0]

    assert surest().applied
    assert list(rows(ui.scenarios)[0].values())[1:] == [
        "100% of its baseline",
        f"{surest().alone:.0%} of its baseline",
    ]
    trained.press("Space")
    assert not surest().applied
    assert column(ui.table, "Origin")[0] == "Switched off"
    trained.click(ui.reset)
    assert surest().applied
    assert column(ui.table, "Origin")[0] == "Suggested by the data"


def test_declare_a_pair_and_withdraw_it(planner):
    ui = open_place(planner, "Cannibalization")
    planner.click(ui.declare)
    dialog = planner.dialog.ui
    dialog.source.setCurrentText("0001 Cola 1.5 l")
    for victim, reason in (("Lemon", "from the lists"), ("0001", "two different")):
        dialog.victim.setCurrentText(victim)
        planner.press("Return")
        assert reason in dialog.notice.text
    dialog.victim.setCurrentText("0002")
    dialog.both_ways.click()
    planner.press("Return")
    assert sorted(column(ui.table, "Affected SKU")) == ["0001 Cola 1.5 l", "0002 Orange 1 l"]
    assert set(column(ui.table, "Origin")) == {"Declared: train to measure it"}
    planner.click_cell(ui.table, 0, 1, double=True)
    assert len(rows(ui.table)) == 1
    ui.search.setText("lemon")
    assert not rows(ui.table)


@pytest.mark.some_cases(0)
def test_the_weights_add_up_and_say_what_they_rest_on(trained):
    assert not rows(open_place(trained, "Weights").table)
    trained.click(open_place(trained).train)
    trained.wait()
    ui = open_place(trained, "Weights")
    weights = [float(text.rstrip("%")) for text in column(ui.table, "Weight")]
    assert sum(weights) == pytest.approx(100, abs=1.5)
    ensemble = trained.window.document.workspace.forecaster.model.lift
    assert f"{ensemble.promotion_weeks_tried:,} promotion weeks" in ui.rest_on.text()
    assert "Dip after a promotion" in column(ui.patterns, "Looked for")


def test_the_replay_stands_beside_the_half_year_mean(trained):
    ui = open_place(trained, "Replay")
    model = trained.window.document.workspace.forecaster.model
    shown, first = rows(ui.table), model.replay.scores[0]
    assert [shown[n]["Shipments"] for n in (0, 1, -1)] == [
        "Next week",
        "2 weeks ahead",
        "Next 13 weeks together",
    ]
    assert shown[0]["Error"] == f"{first.wape:.1%}"
    assert shown[0]["Half-year mean"] == f"{first.wape_of_the_mean:.1%}"
    assert shown[0]["Better"] == "✓ Model"
    assert "Half-year mean" in ui.chart.read_out(1, 0)
    assert "Mondays" in ui.method.text()


def test_where_the_mean_does_better_the_replay_says_so(cli, tmp_path, launch):
    """The thesis's baseline follows the latest weeks, which here are pure noise."""
    noise = np.random.default_rng(0).lognormal(5, 0.4, (3, 90)).round()
    weeks = [f"Shop,{s},{monday(w - 90)},{n}\n" for (s, w), n in np.ndenumerate(noise)]
    import_text(cli, file := tmp_path / "noise.promo", "shipments", HEADER + "".join(weeks))
    assert "did not beat that mean" in cli("train", file, "--model", "regression").output
    ui = open_place(launch(file), "Replay")
    assert "▲ The mean" in column(ui.table, "Better")
    assert "did not beat that mean" in ui.verdict.text()


def test_without_a_replay_the_screen_says_what_to_do(planner):
    ui = open_place(planner, "Replay")
    assert not (rows(ui.table) or ui.chart.isVisible())
