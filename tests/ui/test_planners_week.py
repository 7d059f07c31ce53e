"""What a planner needs on screen to decide, and that every screen tells the same."""

import re
from dataclasses import replace

import pytest
from flat_company import import_text, monday
from planner import column, rows

from promotool.domain.promotions import Line, Promotion
from promotool.ui.wording import proposal
from promotool.workspace import Workspace
from promotool.workspace.promotions import calendar, review
from promotool.workspace.promotions.entry import entering, entry_warnings
from promotool.workspace.promotions.variants import Variant

LINES = "promo_id,retailer,sku,start,status,description,"
LINES += "price_off,mechanism,regular_price,rebate,fixed_cost\n"


def figure(text):
    return float(text.replace(",", "").removesuffix("%"))


def test_the_promotion_view_says_why_it_is_flagged_and_what_it_earns(launch, cli, flat_file):
    terms = f"promo_id,retailer,sku,start,rebate,fixed_cost\nP2,South,0001,{monday(6)},0.1,20"
    import_text(cli, flat_file, "promotions", terms)
    planner = launch(flat_file)
    planner.wait()
    planner.open_promotion("P2")
    ui = planner.ui
    assert "Far below the account manager" in ui.attention.text
    claimed = ui.figures.figures["Account manager"]
    assert (claimed.value, claimed.lead) == ("900", "▲ We expect 86% less")
    ui.grid.go_to(0, len(ui.grid.cells.headings) - 3)
    planner.type("3")
    planner.press("Return")
    # 300 units, of which 200 are extra at a margin of 1.20, for 0.10 on each and 20.
    sold, money = (ui.figures.figures[name] for name in ("Consumer forecast", "Margin after spend"))
    texts = sold.value, money.note.split()[-1], money.value.split()[0], money.lead.split()[-1]
    shown = list(map(figure, texts))
    assert shown == pytest.approx([300, 50, 190, 380], abs=2)
    planner.open_promotion("P1")
    assert "needs the rebate, fixed cost of 0001, 0002" in ui.figures.figures[money.caption].tip


def test_past_weeks_are_marked_and_a_selection_is_summed(launch, cli, flat_file):
    import_text(cli, flat_file, "promotions", LINES + f"Now,South,0002,{monday(0)},Final,,30,,,,")
    planner = launch(flat_file)
    planner.open_promotion("Now")
    grid, status = planner.ui.grid, planner.window.ui.status_bar
    past = [h.title.split()[0] for h in grid.cells.headings if h.title.endswith("past")]
    assert past[-1] == "n-1" and all(offset.startswith("n-") for offset in past)
    planner.press("Right", "Shift+Right", "Shift+Right")
    total = sum(cell.value for cell in grid.cells.rows[0][2:5])
    assert status.currentMessage().startswith(f"Sum: {total:,.0f} ")
    planner.press("Left")
    assert status.currentMessage() == ""


def test_a_promotion_that_was_forecast_ahead_shows_what_has_changed_since(planner, cli, flat_file):
    planner.press("Return")
    first, following = planner.window.document.queue[:2]
    planner.qtbot.wait(500)
    sales = [
        f"{at},{sku},{monday(week)},500"
        for at in ("North", "South")
        for sku in ("0001", "0002")
        for week in range(-20, 0)
    ]
    import_text(cli, flat_file, "sales", "retailer,sku,week,units\n" + "\n".join(sales))
    planner.press("D")
    assert planner.window.place.promo_id == following != first
    assert column(planner.ui.grid, "Baseline")[0] == "500"


def test_a_large_figure_widens_its_column(planner):
    planner.open_promotion("P1")
    planner.press("Right")
    planner.type("123456789")
    planner.press("Return")
    planner.agree()
    grid = planner.ui.grid
    assert grid.columnWidth(2) > grid.fontMetrics().horizontalAdvance("123,456,789") + 10


def test_every_screen_gives_the_same_figures_and_the_chart_keeps_victims_apart(
    launch, trained_file
):
    planner = launch(trained_file)
    planner.wait()
    planner.ui.view_open.click()
    listed, victims = rows(planner.ui.table), 0
    for row in [row for row in listed if row["Status"] != "Deleted"][:12]:
        planner.open_promotion(row["Id"])
        plan, shown, chart = planner.window.current.plan, rows(planner.ui.grid), planner.ui.chart
        assert figure(shown[-1]["Incremental"]) == figure(row["Extra units"])
        assert sum(chart.stack.values()) == pytest.approx(sum(sku.dp for sku in plan.promoted))
        assert figure(planner.ui.figures.figures["Extra units"].value) == figure(row["Extra units"])
        if others := plan.skus[len(plan.promoted) :]:
            victims += 1
            assert chart.series["cannibalized"].sum() == pytest.approx(
                sum(s.incremental for s in others)
            )
        paper = proposal.html(plan, monday(0)).partition("Proposed deliveries</h2>")[2]
        first = re.findall(r'class="cell"[^>]*>([\d,]+)<', paper)[:2]
        first = first[: len(plan.loading_weeks)]
        assert " ".join(first) in " ".join(text or "" for text in shown[0].values())
        planner.press("Return")
        steps = dict(planner.ui.waterfall.steps)
        assert "× 1.00" not in steps.values() and "Being on promotion" not in steps
        assert planner.ui.figures.figures["Consumer forecast"].value == steps["Model forecast"]
    assert victims


def test_prices_come_from_the_last_promotion_there_or_from_the_product(launch, cli, flat_file):
    earlier = [("North", -9, 2.5), ("North", -5, 3.0), ("South", -2, 2.8)]
    lines = [
        f"E{k},{at},0001,{monday(week)},Final,,20,,{price},,"
        for k, (at, week, price) in enumerate(earlier)
    ]
    import_text(cli, flat_file, "promotions", LINES + "\n".join(lines))
    import_text(cli, flat_file, "products", "sku,shelf_price\n0002,1.9")
    planner = launch(flat_file)
    planner.press("Ctrl+N")
    ui = planner.dialog.ui
    planner.click(ui.picker.ui.add_shown)
    for field, text in ((ui.price_off, "10"), (ui.retailer, "North")):
        field.setFocus()
        planner.type(text)
    assert (column(ui.grid, "Regular"), column(ui.grid, "Promo")) == (
        ["3.00", "1.90"],
        ["2.70", "1.71"],
    )
    ui.grid.setFocus()
    ui.grid.go_to(0, 2)
    planner.type("4")
    planner.press("Return")
    ui.retailer.setCurrentText("South")
    assert column(ui.grid, "Regular") == ["4.00", "1.90"]


def test_the_proposal_has_a_sender_and_follows_a_new_depth(planner, cli, flat_file):
    line = f"P9,South,0002,{monday(9)},Final,Orange: 1 + 1 free,50,1+1 free,2,0.4,0"
    import_text(cli, flat_file, "promotions", LINES + line)
    workspace = planner.window.document.workspace
    seen = review.promotion(workspace, "P9")
    varied = Variant(20).of(seen)
    stale_words = varied.lines[0].with_values(mechanism="1+1 free")
    entering.save(workspace, replace(varied, lines=(stale_words,)), seen)
    plan = review.plan(workspace, "P9")
    paper = proposal.html(plan, monday(0), "EUR", "Fizz & <Co>")
    assert "<h1>Orange: 20% off</h1>" in paper and "free" not in paper
    assert "From Fizz &amp; &lt;Co&gt;" in paper and "price, EUR" in paper
    assert '0002: The mechanism "1+1 free" does not match the price off.' in entry_warnings.about(
        workspace, plan.promotion, plan
    )


def test_a_move_is_one_row_of_the_log(planner):
    planner.open_promotion("P1")
    planner.press("Right")
    planner.type("130")
    planner.press("Return", "D", "Ctrl+7")
    before, workspace = len(rows(planner.ui.table)), planner.window.document.workspace
    booking = next(one for one in calendar.read(workspace).bookings if one.promo_id == "P1")
    planner.window.document.attempt(lambda: calendar.move(workspace, booking, 2))
    changed = [text.partition(":")[0] for text in column(planner.ui.table, "Change")]
    assert changed[:-before] == ["Start"]
    assert "Done" in changed


def test_old_actuals_do_not_make_next_month_two_years_from_now(cli, tmp_path):
    file = tmp_path / "old.promo"
    sales = "".join(f"North,A,{monday(week)},50\n" for week in range(-220, -200))
    import_text(cli, file, "sales", "retailer,sku,week,units\n" + sales)
    with Workspace(file) as workspace:
        draft = Promotion("", "North", monday(4), monday(5), lines=(Line("A"),))
        assert entry_warnings.about(workspace, draft, None) == [
            "It starts more than two years after your last actuals."
        ]


@pytest.mark.some_cases(2)
@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda p: p.moved(9), "P1 was moved"),
        (lambda p: replace(p, status="Deleted"), "P1 was deleted"),
        (lambda p: replace(p, status="Draft"), "P1 is a Draft, and left out"),
        (lambda p: replace(p, lines=p.lines[:1]), "P1 no longer has this SKU"),
    ],
)
def test_an_export_says_why_it_clears_a_week(launch, cli, flat_file, change, cause):
    cli("export", flat_file, "--out", flat_file.with_name("erp.csv"))
    planner = launch(flat_file)
    workspace = planner.window.document.workspace
    seen = review.promotion(workspace, "P1")
    entering.save(workspace, change(seen), seen)
    planner.press("Ctrl+E")
    planner.qtbot.waitUntil(lambda: bool(rows(planner.dialog.ui.changes)), timeout=30_000)
    assert {note for note in column(planner.dialog.ui.changes, "Note") if note.startswith("P")} == {
        cause
    }
