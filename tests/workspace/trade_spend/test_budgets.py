"""Budgets and proposals, through the command line and real files."""

import csv
from datetime import date, timedelta

import pytest
from flat_company import import_text, monday, query

from promotool.domain.money.budgets import Budget
from promotool.domain.weeks import week_of
from promotool.optimizer.request import ProposalRequest
from promotool.workspace import Workspace
from promotool.workspace.demand_plan import scenarios
from promotool.workspace.forecasts import totals
from promotool.workspace.promotions import editing, pricing, review
from promotool.workspace.trade_spend import budgets, proposing

LINES = "promo_id,retailer,sku,start,status,price_off,rebate,fixed_cost\n"


def balances(file):
    with Workspace(file) as workspace:
        totals.refresh(workspace.forecaster)
        return {b.budget.scope: b for b in budgets.balances(workspace, budgets.in_force(workspace))}


@pytest.fixture
def budgeted(cli, flat_file):
    period = f"{monday(-10)},{monday(4)}"
    rows = "".join(f"{who},{period},1000\n" for who in ("North,", "North,fizz", ",Sunny", "South,"))
    import_text(cli, flat_file, "budgets", "retailer,brand,start,end,amount\n" + rows)
    lines = [
        f"Ran,North,0001,{monday(-6)},Final,20,0.5,30",
        f"Never ran,North,0001,{monday(-3)},Draft,20,0.5,7000",
        f"Agreed,North,0002,{monday(1)},Final,20,0.25,40",
        f"Idea,North,0001,{monday(2)},Draft,20,0,60",
        f"Dropped,North,0002,{monday(3)},Deleted,20,0.5,7000",
        f"No terms,South,0001,{monday(1)},Final,20,,15",
    ]
    import_text(cli, flat_file, "promotions", LINES + "\n".join(lines))
    import_text(cli, flat_file, "sales", f"retailer,sku,week,units\nNorth,0001,{monday(-6)},340")
    return flat_file


def test_past_spend_is_on_actuals_and_coming_spend_on_the_forecast(budgeted):
    with Workspace(budgeted) as workspace:
        committed = 0.25 * review.plan(workspace, "Agreed").sku("0002").totals["consumer"] + 40
    found = {k: (b.spent, b.committed, b.drafted, b.left) for k, b in balances(budgeted).items()}
    assert found["all brands at North"] == pytest.approx((200, committed, 60, 740 - committed))
    assert found["Fizz at North"] == (200, 0, 60, 740)
    assert found["Sunny at all retailers"] == pytest.approx((0, committed, 0, 1000 - committed))


def test_spend_that_cannot_be_known_is_named(budgeted):
    south = balances(budgeted)["all brands at South"]
    assert (south.committed, south.unpriced) == (15, ("No terms",))


def test_a_total_counts_no_promotion_twice(budgeted):
    found = balances(budgeted)
    (total,) = budgets.by_period([found[f"{b} at North"] for b in ("all brands", "Fizz")])
    assert (total.spent, total.budget.amount) == (200, 1000)


def optimize(cli, file, *options, fails=False):
    out = file.with_name("proposal.csv")
    period = "--from", monday(2), "--weeks", 13
    result = cli(
        "optimize", file, *period, "--retailer", "north", "--out", out, *options, fails=fails
    )
    return result, [] if fails else list(csv.DictReader(out.read_text("utf-8-sig").splitlines()))


def test_the_proposal_imports_as_drafts_within_what_the_budget_leaves(cli, priced_file):
    import_text(cli, priced_file, "budgets", f"start,end,amount\n{monday(0)},{monday(20)},9000")
    import_text(cli, priced_file, "promotions", LINES + f"Set,North,A,{monday(1)},Final,20,0,4000")
    before = priced_file.read_bytes()
    result, rows = optimize(cli, priced_file)
    assert priced_file.read_bytes() == before
    assert "take 4,000 of the 9,000" in result.stderr
    cli("import", priced_file, "promotions", priced_file.with_name("proposal.csv"))
    assert query(priced_file, "SELECT count(*) FROM promotions WHERE status = 'Draft'") == [
        (len(rows),)
    ]
    (balance,) = balances(priced_file).values()
    assert 0 <= balance.left < 1000


def test_a_budget_for_all_retailers_and_a_year_is_shared_out(cli, priced_file):
    """North had a quarter of last year's spend, and the period is 13 of the budget's 52 weeks."""
    year = f"start,end,amount\n{monday(1)},{monday(53) - timedelta(days=1)},48000"
    import_text(cli, priced_file, "budgets", year)
    with Workspace(priced_file) as workspace:
        (north,) = budgets.afresh(workspace, [Budget("North", "", monday(-52), monday(0), 0)])
    past = f"Big,South,A,{monday(-9)},Final,20,0,{3 * north.spent}"
    import_text(cli, priced_file, "promotions", LINES + past)
    result, rows = optimize(cli, priced_file, "--beyond-last-year")
    assert "get 3,000 of the 48,000" in result.stderr and "North's share is 25%" in result.stderr
    assert rows and 2000 < int(result.stdout.split("spend of ")[1][:5].replace(",", "")) <= 3000


def test_weeks_that_have_begun_or_have_no_budget_are_named_and_stay_empty(cli, priced_file):
    last = monday(3) - timedelta(days=1)
    own = f"retailer,start,end,amount\nNorth,{monday(-9)},{last},90000"
    import_text(cli, priced_file, "budgets", own)
    result, rows = optimize(cli, priced_file, "--from", monday(0), "--most-at-once", 1, "--gap", 0)
    assert [row["start"] for row in rows] == [str(monday(1)), str(monday(2))]
    assert f"{monday(0):%G-W%V}, which has begun" in result.stderr
    assert f"The budgets end on {last}, before the period does" in result.stderr
    assert "These weeks get" not in result.stderr
    assert "Promotions at a time: 1 of 1" in result.stderr and "One more would add" in result.stderr


def test_an_accepted_proposal_has_the_same_money_on_its_screen_and_in_the_budget(cli, priced_file):
    """C's deals are 5% off the invoice with a lump sum, and the planner has edited one of A."""
    deals = "promo_id,retailer,sku,start,status,price_off,rebate_percent,rebate_on,lump_sum,"
    deals += "rebate,load_start,load_end\n"
    past = query(priced_file, "SELECT promo_id, start FROM report_lines WHERE sku = 'C'")
    for promo_id, start in past:
        days = (date.fromisoformat(start) + timedelta(days) for days in (-14, 6))
        deals += f"{promo_id},North,C,{start},Final,25,5,shipped,300,0,{','.join(map(str, days))}\n"
    import_text(cli, priced_file, "promotions", deals)
    import_text(cli, priced_file, "promotions", LINES + f"Set,North,A,{monday(5)},Final,20,0.3,50")
    with Workspace(priced_file) as workspace:
        plan = review.plan(workspace, "Set")
        editing.set_figures(workspace, plan, editing.for_promotion(plan, 5000), "More")
        weeks = range(week_of(monday(4)), week_of(monday(7)))
        request = ProposalRequest("North", weeks, most_in_all=2, barred_skus=frozenset("B"))
        seen = proposing.review(workspace, request, None)
        (promo_id,) = proposing.accept(workspace, seen)
        new, edited = (pricing.of_plan(review.plan(workspace, name)) for name in (promo_id, "Set"))
        (line,) = review.promotion(workspace, promo_id).lines
        (balance,) = budgets.afresh(workspace, [Budget("North", "", monday(4), monday(7), 0)])
    assert (line.values["rebate_on"], line.loading) == ("shipped", (-14, 6))
    for shown, outcome in ((new, seen.proposal.added), (edited, seen.proposal.today)):
        figures = outcome.spend.value, *outcome.margin
        assert figures == pytest.approx(
            (shown.spend, shown.margin, shown.margin_low, shown.margin_high)
        )
    assert (balance.drafted, balance.committed) == pytest.approx((new.spend, edited.spend))


def test_a_proposal_is_a_scenario_whose_weeks_and_money_an_alternative_may_use(priced_file):
    request = ProposalRequest("North", range(week_of(monday(4)), week_of(monday(7))), most_in_all=1)
    with Workspace(priced_file) as workspace:
        first = proposing.review(workspace, request, None)
        amount = 1.2 * first.proposal.added.spend.value
        ids = proposing.accept(workspace, first)
        assert not proposing.propose(workspace, request, amount).promotions
        second = proposing.review(workspace, request, amount, instead_of=ids)
        assert second.proposal.added.spend.value == pytest.approx(amount / 1.2)
        proposing.accept(workspace, second)
        one, other = scenarios.listing(workspace)
    assert (one.promo_ids, other.name) == (set(ids), f"{one.name} (2)")


def test_with_no_money_it_writes_the_header_alone(cli, priced_file):
    result, rows = optimize(cli, priced_file, "--budget", 0)
    assert rows == [] and "no room in the budget" in result.stdout
    assert "price_off" in priced_file.with_name("proposal.csv").read_text("utf-8")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--retailer", "West"), "There is no retailer West"),
        (("--budget", -5), "0 or more"),
        (("--budget", "nan"), "0 or more"),
        (("--from", monday(-30)), "have actuals already"),
        (("--from", monday(0), "--weeks", 1), "have begun"),
        (("--depth", 120), "from 0 to under 100"),
    ],
)
def test_a_request_that_makes_no_sense_is_refused(cli, priced_file, options, cause):
    assert cause in optimize(cli, priced_file, *options, fails=True)[0].stderr


def test_an_untrained_file_gets_no_proposal(cli, flat_file):
    assert "Train first" in optimize(cli, flat_file, fails=True)[0].stderr
