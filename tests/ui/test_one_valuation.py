"""After any edit, a promotion has the same volume, spend and margin wherever they are shown."""

import random
from dataclasses import replace
from datetime import timedelta

import pandas as pd
from planner import rows
from pytest import approx

from promotool.domain.loading_dates import LoadingDays
from promotool.domain.money.budgets import Budget
from promotool.domain.schema import PRICES
from promotool.ui import formats
from promotool.workspace import master_data
from promotool.workspace.forecasts import totals
from promotool.workspace.promotions import editing, pricing, review, trade_documents
from promotool.workspace.promotions.entry import entering
from promotool.workspace.promotions.variants import Variant
from promotool.workspace.trade_spend import budgets

STEPS = 8


def with_lines(workspace, plan, change):
    seen = plan.promotion
    entering.save(workspace, replace(seen, lines=tuple(map(change, seen.lines))), seen)


def type_a_week(workspace, plan, dice):
    sku = dice.choice(plan.skus)
    editing.set_figures(workspace, plan, {(sku.sku, dice.randint(-1, 1)): dice.randint(0, 20_000)})


def type_a_lift(workspace, plan, dice):
    figures = editing.for_lift_factor(plan, dice.choice(plan.promoted), dice.uniform(2, 9))
    editing.set_figures(workspace, plan, figures)


def change_the_depth(workspace, plan, dice):
    entering.save(workspace, Variant(dice.randint(7, 40)).of(plan.promotion), plan.promotion)


def change_the_terms(workspace, plan, dice):
    terms = {"rebate_percent": dice.randint(1, 9), "rebate_per_case": dice.random()}
    with_lines(workspace, plan, lambda line: line.with_values(**terms, lump_sum=900.0))


def pay_off_the_invoice(workspace, plan, dice):
    days = LoadingDays(-dice.randint(1, 20), dice.randint(0, 6))
    with_lines(workspace, plan, lambda x: replace(x.with_values(rebate_on="shipped"), loading=days))


def change_a_price(workspace, plan, dice):
    start = plan.promotion.start + timedelta(days=dice.randint(-9, 4))
    price = {"sku": dice.choice(plan.skus).sku, "start": start, "list_price": dice.uniform(2, 4)}
    master_data.save(workspace, PRICES, price | {"discount": 3.0})


EDITS = (
    *(type_a_week, type_a_lift, change_the_depth),
    *(change_the_terms, pay_off_the_invoice, change_a_price),
)


def a_promotion_that_cannibalizes(workspace):
    lines = pricing.stored(workspace)
    return lines[lines["counts"] & ~lines["promoted"]].sort_values("start")["promo_id"].iloc[-1]


def test_all_that_show_a_promotion_agree_after_any_edit(launch, trained_file, cli):
    planner, dice = launch(trained_file), random.Random(24)
    workspace, out = planner.window.document.workspace, trained_file.with_name("promotions.csv")
    promo_id = a_promotion_that_cannibalizes(workspace)
    for edit in dice.sample(EDITS, len(EDITS)) + dice.choices(EDITS, k=STEPS - len(EDITS)):
        edit(workspace, review.plan(workspace, promo_id), dice)
        plan = review.plan(workspace, promo_id)
        promotion, money = plan.promotion, pricing.of_plan(plan)
        figures = approx([money.volume, money.spend, money.margin], abs=0.01)

        cli("promotions", trained_file, "--from", promotion.start, "--weeks", 1, "--out", out)
        written = pd.read_csv(out, index_col="promo_id")
        assert written.loc[promo_id, ["volume", "spend", "margin"]].tolist() == figures

        totals.refresh(workspace.forecaster)
        listed = pricing.stored(workspace).query("promo_id == @promo_id")
        assert listed[["volume", "spend", "margin"]].sum().tolist() == figures

        day = Budget(promotion.retailer, "", promotion.start, promotion.start, 0)
        that_day = (written["retailer"] == day.retailer) & (written["start"] == str(day.start))
        (balance,) = budgets.balances(workspace, [day])
        assert balance.committed == approx(written["spend"][that_day].sum(), abs=0.1)

        _, offers = trade_documents.proposal(plan)
        fixed = sum(line.number("fixed_cost") for line in promotion.lines)
        fixed += promotion.lines[0].number("lump_sum") or 0
        assert sum(offer.funding.amount for offer in offers) + fixed == approx(money.spend)
        assert sum(offer.expected for offer in offers) == approx(money.volume, abs=len(offers))

        planner.press("Ctrl+1")
        planner.ui.view_open.click()
        planner.window.document.changed.emit()
        (row,) = (row for row in rows(planner.ui.table) if row["Id"] == promo_id)
        (spend,) = (text for title, text in row.items() if title.startswith("Spend"))
        assert (row["Lift"], spend, row["ROI"]) == (
            formats.factor(money.volume / money.baseline),
            formats.number(money.spend),
            formats.percent(money.margin / money.spend),
        )

        planner.open_promotion(promo_id)
        _, consumer, *_, margin = planner.ui.figures.figures.values()
        shown = [consumer.value, margin.note.split()[-1], margin.value.split()[0]]
        assert shown == [
            *map(formats.number, (money.volume, money.spend)),
            formats.signed(money.margin),
        ]
