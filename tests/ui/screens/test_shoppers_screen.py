"""The Shoppers screen, and the source of volume in the promotion view."""

import re
import shutil
from datetime import date

import pandas as pd
import pytest
from clipping import LONG, ROOMS, Clipping, lengthen_names
from planner import column, rows
from PySide6.QtCore import Qt

from promotool.domain.schema import KINDS
from promotool.sample import SMALL, simulate
from promotool.sample.panel import simulate_panel
from promotool.store.forecasts import plans
from promotool.workspace import Workspace
from promotool.workspace.imports import importing
from promotool.workspace.models import training
from promotool.workspace.promotions import overview, pricing, review
from promotool.workspace.shoppers import panel, shopper_models


@pytest.fixture(scope="module")
def simulated():
    return simulate_panel(simulate(date.today(), 0, SMALL), date.today())


@pytest.fixture(scope="module")
def _panel_original(_trained_original, simulated, tmp_path_factory):
    path = shutil.copy(_trained_original, tmp_path_factory.mktemp("panel") / "panel.promo")
    with Workspace(path) as workspace:
        for kind in ("products", "households", "trips", "purchases", "shelf"):
            importing.add(workspace, KINDS[kind], getattr(simulated, kind), "the simulation")
        shopper_models.fit(workspace, simulated.products["category"].iloc[0], "nested", study=False)
    return path


@pytest.fixture
def panel_file(_panel_original, tmp_path):
    return shutil.copy(_panel_original, tmp_path / "panel.promo")


def open_tab(planner, title):
    planner.press("Ctrl+8")
    while planner.ui.tabs.tabText(planner.ui.tabs.currentIndex()) != title:
        planner.press("Ctrl+PgDown")
    planner.wait()
    return planner.window.current.page.ui


def open_details(planner):
    planner.press("Ctrl+8")
    planner.click(planner.ui.details)
    planner.wait()
    return planner.window.current.page.ui


def show_table(ui, title):
    (entry,) = ui.titles.findItems(title, Qt.MatchFlag.MatchExactly)
    ui.titles.setCurrentItem(entry)


def open_covered_promotion(planner, qtbot):
    workspace = planner.window.document.workspace
    promotions = (
        review.promotion(workspace, one) for one in overview.promotions(workspace, 0)["promo_id"]
    )
    covered = (one for one in promotions if panel.covers(workspace, one))
    promotion = min(covered, key=lambda one: (len(one.lines), -one.lines[0].number("price_off")))
    planner.open_promotion(promotion.promo_id)
    strip = planner.ui.sources.ui
    qtbot.waitUntil(lambda: "rivals" in strip.split.text(), timeout=60_000)
    return promotion, strip


def test_without_a_panel_the_screen_says_what_to_import_and_promotions_show_nothing(planner):
    planner.press("Ctrl+8")
    assert planner.ui.advice.isVisible() and not planner.ui.fit.isVisible()
    planner.open_promotion(
        overview.promotions(planner.window.document.workspace, 0)["promo_id"].iloc[0]
    )
    assert planner.ui.grid.isVisible() and not planner.ui.sources.isVisible()


def percents(table, title):
    return [int(text.removesuffix("%")) for text in column(table, title)]


def test_it_opens_on_the_planners_questions_and_answers_from_the_best_model(launch, panel_file):
    planner = launch(panel_file)
    planner.press("Ctrl+8")
    planner.wait()
    ui, workspace = planner.window.current.page.ui, planner.window.document.workspace
    assert not planner.ui.cautions.isVisible() and not planner.ui.model.isVisible()
    assert "not been compared" in ui.basis.text()
    planner.click(planner.ui.find_best)
    planner.wait()
    planner.qtbot.waitUntil(lambda: "the best of" in ui.basis.text(), timeout=30_000)
    (scores, *_) = shopper_models.comparison(workspace, planner.ui.category.currentText()).values()
    held_out = scores.set_index("Model")["Log-likelihood per case"].astype(float)
    assert any(name in ui.basis.text() for name in held_out.index[held_out == held_out.max()])
    sources = [int(figure.value.removesuffix("%")) for figure in ui.sources.figures.values()]
    assert sum(sources) == pytest.approx(100, abs=2)
    assert sum(percents(ui.switchers, "Part of the gain")) == pytest.approx(100, abs=2)
    lost = zip(column(ui.others, "Whose"), percents(ui.others, "Part of the gain"), strict=True)
    assert sum(part for whose, part in lost if whose == "Rival") == pytest.approx(sources[0], abs=3)
    loyal, occasional = map(float, column(ui.switchers, "Lift factor")[:2])
    assert 1 < loyal < occasional


def test_a_price_cut_wins_volume_and_a_delisting_loses_it(launch, panel_file):
    planner = launch(panel_file)
    ui = open_tab(planner, "Try a change")
    assert set(column(ui.grid, "Change")) == {"0.0"}
    assert {"Ours", "Rival"} <= set(column(ui.grid, "Whose"))
    ui.grid.setFocus()
    planner.type(f"{0.7 * float(rows(ui.grid)[0]['Price']):.2f}")
    planner.press("Return")
    planner.wait()
    first, second = (float(text.replace(",", "")) for text in column(ui.grid, "Change")[:2])
    assert first > 0 > second
    planner.click_cell(ui.grid, 1, 6)
    planner.wait()
    assert column(ui.grid, "Change")[1] == "-100.0"
    planner.click(ui.reset)
    planner.wait()
    assert set(column(ui.grid, "Change")) == {"0.0"}


def test_a_sku_loses_by_its_own_price_and_gains_by_anothers(launch, panel_file):
    ui = open_details(launch(panel_file))
    show_table(ui, "Elasticities")
    shown = rows(ui.table)
    skus = [row["Volume of"].split()[0] for row in shown]
    assert all(float(row[f"Price of {sku}"]) < -1 for row, sku in zip(shown, skus, strict=True))
    assert float(shown[1][f"Price of {skus[0]}"]) > 0


def test_the_chosen_model_answers_only_once_it_is_fitted(launch, panel_file):
    planner = launch(panel_file)
    open_details(planner)
    planner.ui.model.setCurrentIndex(planner.ui.model.findData("logit"))
    assert "When and what to buy" in open_tab(planner, "Source of volume").basis.text()
    document = planner.window.document
    shopper_models.fit(document.workspace, planner.ui.category.currentText(), "logit", study=False)
    assert "“Logit”" in open_tab(planner, "Source of volume").basis.text()


def test_a_fit_is_kept_until_the_panel_changes(launch, panel_file, simulated):
    planner = launch(panel_file)
    ui = open_details(planner)
    planner.ui.model.setCurrentIndex(planner.ui.model.findData("logit"))
    assert not rows(ui.table)
    planner.click(planner.ui.fit)
    planner.wait()
    ui.titles.setCurrentRow(2)
    assert float(rows(ui.table)[0]["Coefficient"]) < 0
    document = planner.window.document
    dearer = simulated.shelf[:1].assign(price=9.0)
    document.attempt(lambda: importing.add(document.workspace, KINDS["shelf"], dearer, "new"))
    assert not rows(ui.table)
    assert "has changed" in planner.window.current.page.subject.advice


@pytest.mark.some_cases(0)
def test_loyalty_beats_the_naive_model_on_loyal_households(launch, panel_file):
    planner = launch(panel_file)
    ui = open_details(planner)
    planner.click(planner.ui.compare)
    planner.wait()
    scores = {row["Model"]: float(row["Log-likelihood per case"]) for row in rows(ui.table)}
    assert scores["Logit with loyalty"] > scores["Past shares (naive)"]
    assert scores["Nested factorization"] > scores["Mixed logit"]
    show_table(ui, "Weeks with a change")
    own = {row["Model"]: float(row["Own-price weeks"]) for row in rows(ui.table)}
    assert own["Logit"] > own["Past shares (naive)"]


@pytest.mark.some_cases(0)
def test_factorization_gives_a_coupon_list_and_the_sources(
    launch, panel_file, choose, tmp_path, qtbot, monkeypatch
):
    planner = launch(panel_file)
    ui = open_tab(planner, "Coupons")
    assert not rows(ui.households) and not ui.save.isEnabled()
    open_details(planner)
    planner.ui.model.setCurrentIndex(planner.ui.model.findData("factorization"))
    planner.ui.seed.setValue(7)
    planner.click(planner.ui.fit)
    planner.wait()
    assert "seed 7" in planner.window.ui.note.text()
    open_tab(planner, "Coupons")
    qtbot.waitUntil(ui.save.isEnabled)
    gains = dict(
        zip(
            column(ui.ways, "Targeting"),
            map(float, column(ui.ways, "Gain over uniform %")),
            strict=True,
        )
    )
    assert gains["Individual"] > gains["Demographic"] >= gains["Uniform"] == 0
    estimate = ui.figures.figures["Individual coupons against uniform ones"]
    assert float(estimate.value.rstrip("%")) == pytest.approx(gains["Individual"], abs=0.06)
    assert "model estimate" in estimate.note
    warning = ui.figures.figures["The coupon pays for itself at"].lead
    assert bool(warning) == (gains["No coupon"] > gains["Individual"])
    ui.reach.setValue(10)
    planner.wait()
    saved = choose(tmp_path / "saved.csv")
    planner.click(ui.save)
    listed = pd.read_csv(saved)
    assert listed["Household"].tolist() == column(ui.households, "Household")
    assert len(listed) == 40 and listed["Expected gain"].is_monotonic_decreasing
    assert not rows(ui.held_out)
    planner.click(ui.check)
    planner.wait()
    assert column(ui.held_out, "Targeting")[-1] == "Individual"
    assert "give or take" in ui.figures.figures["The same on held-out purchases"].note
    assert not Clipping(monkeypatch).anywhere(planner.window)

    strip = open_covered_promotion(planner, qtbot)[1]
    assert "Nested factorization" in planner.ui.sources.toolTip()
    shares = [int(share) for share in re.findall(r"(-?\d+)%", strip.split.text())]
    assert len(shares) == 4 and sum(shares) == pytest.approx(100, abs=2)


def test_a_promotion_shows_its_sources_and_offers_pairs(launch, panel_file, simulated, qtbot):
    with Workspace(panel_file) as workspace:
        training.train(workspace)
    planner = launch(panel_file)
    workspace = planner.window.document.workspace
    promotion, strip = open_covered_promotion(planner, qtbot)
    shares = [int(share) for share in re.findall(r"(-?\d+)%", strip.split.text())]
    assert sum(shares) == pytest.approx(100, abs=2)
    money = pricing.of_plan(review.plan(workspace, promotion.promo_id))
    forward = -money.dip / (money.volume - money.baseline)
    assert forward > 0 and f"Brought forward {forward:.0%}" in strip.split.text()
    planner.click(strip.add_pairs)
    pairs = plans.pairs(workspace.store)
    assert set(pairs["source"]) <= {line.sku for line in promotion.lines}
    assert len(pairs) and not pairs["victim"].isin(simulated.products["sku"]).any()
    assert not strip.add_pairs.isVisible()
    planner.press("Ctrl+Z")
    assert plans.pairs(workspace.store).empty and strip.add_pairs.isVisible()


def test_rivals_stay_out_of_the_picker_and_the_export(
    launch, cli, panel_file, trained_file, tmp_path
):
    offered, written = [], []
    for file in (trained_file, panel_file):
        cli("export", file, "--out", tmp_path / "erp.csv", "--all-weeks")
        written.append((tmp_path / "erp.csv").read_text())
        planner = launch(file)
        planner.press("Ctrl+N")
        offered.append(column(planner.dialog.ui.picker.ui.products, "SKU"))
        planner.dialog.reject()
    assert offered[0] and offered[0] == offered[1]
    assert written[0] == written[1]


def test_each_view_of_a_fitted_panel_is_whole(launch, panel_file, monkeypatch):
    lengthen_names(panel_file)
    with Workspace(panel_file) as workspace:
        shopper_models.fit(workspace, panel.categories(workspace)[0], "nested", study=False)
    planner, clipping = launch(panel_file), Clipping(monkeypatch, [LONG])
    for title in ("Source of volume", "Try a change", "Coupons"):
        open_tab(planner, title)
        assert not clipping.anywhere(planner.window, ROOMS[:1]), title
    titles = open_details(planner).titles
    for row in range(titles.count()):
        titles.setCurrentRow(row)
        assert not clipping.anywhere(planner.window, ROOMS[:1]), titles.item(row).text()
