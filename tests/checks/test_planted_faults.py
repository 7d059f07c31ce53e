"""Each kind of fault, planted in companies of many shapes, is found once and nothing else is."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from faulty_company import NOW, Company, checked
from hypothesis import given, settings
from hypothesis import strategies as st

from promotool.checks.grouping import summed_up
from promotool.domain.planning import PlanningData, complete
from promotool.domain.weeks import first_days, week_of

SHAPES = {
    "noisy": {"noise": 0.2},
    "sales only, from Wednesday": {"noise": 0.15, "weekday": 2, "histories": ("sales",)},
    "shipments only": {"noise": 0.1, "histories": ("shipments",)},
    "seasonal": {"noise": 0.1, "season": 0.5, "christmas": 2},
    "small and young": {"noise": 0.1, "size": 0.1, "past": 60},
    "long promotions with a dip": {"noise": 0.1, "length": 3, "dip": 0.3},
}


@pytest.fixture(params=enumerate(SHAPES.values(), 3), ids=list(SHAPES))
def company(request):
    seed, shape = request.param
    return Company(seed, **shape)


def the_finding(company, **more):
    (found,) = company.findings(**more)
    return found


def place(found):
    return found.kind, found.retailer, found.sku, found.weeks[0] - NOW, found.weeks[-1] - NOW


def test_clean_data_has_no_findings(company):
    assert company.findings() == []


def test_a_doubled_distribution_is_no_fault(company):
    company.scale(2, -13, sku="X")
    assert company.findings() == []


@pytest.mark.some_cases(3)
@pytest.mark.parametrize("weeks", [-1, 1, 2])
def test_misdated_weeks(company, weeks):
    history = company.histories[0]
    company.misdate(weeks, history)
    found = [(one.kind, one.retailer, one.shift) for one in company.findings()]
    is_early_ordering = history == "shipments" and weeks < 0
    assert found == ([] if is_early_ordering else [("weeks_shifted", "South", -weeks)])


def test_weeks_misdated_since_some_day_begin_at_the_gap_that_this_left():
    company = Company(noise=0.1)
    company.misdate(1, since=-40)
    assert place(the_finding(company)) == ("weeks_shifted", "South", "", -39, 0)


def test_fiscal_weeks_that_were_taken_for_iso_weeks():
    company = Company(noise=0.1)
    company.misdate(-5)
    assert (the_finding(company).kind, the_finding(company).shift) == ("weeks_shifted", 5)


def test_ordering_late_is_a_habit_where_every_retailer_has_it():
    assert Company(histories=("shipments",), loading={0: 0.5, 1: 0.5}).findings() == []


def test_a_draft_that_ran(company):
    company.plan(-8, 30, "Draft")
    company.run(-8, 30)
    found = the_finding(company)
    assert (*place(found)[:4], found.promo_id) == (
        "unexplained_peak",
        "North",
        "X",
        -8,
        "North-X-8",
    )


def test_a_draft_that_did_not_run_is_no_fault(company):
    company.plan(-8, 30, "Draft")
    assert company.findings() == []


def test_a_promotion_that_was_never_entered(company):
    company.run(-8, 35)
    found = the_finding(company)
    assert (*place(found)[:3], found.shop_floor[0] - NOW) == ("unexplained_peak", "North", "X", -8)


def test_a_promotion_that_never_ran(company):
    company.plan(-8, 35)
    assert place(the_finding(company))[:4] == ("promotion_without_lift", "North", "X", -8)


def test_a_promotion_dated_beside_its_peak_is_named_in_both_findings():
    company = Company()
    company.plan(-6, 30)
    company.run(-8, 30)
    assert [(one.promo_id, one.shift) for one in company.findings()] == [("North-X-6", 2)] * 2


@pytest.mark.some_cases(3)
@pytest.mark.parametrize(("left", "first", "last"), [(0.2, -8, -5), (0, -2, -1)])
def test_empty_shelves(company, left, first, last):
    company.scale(left, first, last, sku="X")
    assert place(the_finding(company)) == ("stock_out", "North", "X", first, last)


def test_the_volume_at_stake_is_what_was_not_sold_and_ranks_the_findings():
    company = Company()
    company.scale(0.1, -4, -3, sku="A")
    company.scale(0.1, -4, -3, sku="C")
    found = company.findings()
    assert [one.sku for one in found] == ["C", "A"]
    assert [one.volume for one in found] == pytest.approx([7200, 1080], rel=0.05)


def test_empty_shelves_during_a_promotion_are_a_stock_out():
    company = Company()
    company.plan(-6, 30)
    company.scale(0.05, -6, -5, sku="X")
    assert place(the_finding(company)) == ("stock_out", "North", "X", -6, -5)


@pytest.mark.some_cases(3)
@pytest.mark.parametrize(("factor", "first"), [(12, -3), (1 / 12, -30)])
def test_a_retailer_changes_its_unit(company, factor, first):
    company.scale(factor, first, history=company.histories[-1], retailer="South")
    found = the_finding(company)
    assert place(found) == ("unit_change", "South", "", first, -1)
    assert found.factors == pytest.approx(dict.fromkeys("ABCX", 1 / factor))


@pytest.mark.parametrize("case_pack", [6, np.nan])
@pytest.mark.parametrize("factor", [6, 1 / 6])
def test_one_sku_changes_its_unit(factor, case_pack):
    company = Company(case_pack=case_pack)
    company.scale(factor, -10, history="shipments", sku="X")
    found = the_finding(company)
    assert place(found) == ("unit_change", "North", "X", -10, -1)
    assert found.factors == pytest.approx({"X": 1 / factor})


def test_each_sku_is_converted_by_its_own_case_pack():
    packs = {"A": 6, "B": 12, "C": 24, "X": 12}
    company = Company(case_pack=list(packs.values()))
    for sku, pack in packs.items():
        company.scale(pack, -1, history="shipments", sku=sku)
    assert the_finding(company).factors == pytest.approx({k: 1 / v for k, v in packs.items()})


def test_a_last_week_of_three_days():
    company = Company(noise=0.1)
    company.scale(3 / 7, -1, history="sales")
    assert place(the_finding(company)) == ("part_week", "North", "", -1, -1)


def test_a_last_week_that_came_twice():
    company = Company(noise=0.1)
    company.scale(2, -1, history="sales")
    assert place(the_finding(company)) == ("doubled_week", "North", "", -1, -1)


def test_a_series_that_stopped(company):
    company.scale(np.nan, -9, sku="X")
    assert place(the_finding(company)) == ("stopped", "North", "X", -9, -1)


def test_a_retailer_that_lives_on_what_it_bought_forward_is_not_out_of_stock():
    company = Company(histories=("shipments",))
    company.plan(-9, 35)
    company.volumes["shipments", "North", "X"].loc[-10:-6] = [6000, 3000, 0, 0, 0]
    assert company.findings() == []


def test_orders_every_twelve_weeks_are_a_rhythm():
    company = Company(histories=("shipments",))
    company.lines = [line for line in company.lines if line["sku"] != "X"]
    for retailer in ("North", "South"):
        orders = pd.Series(4800.0, company.weeks)
        company.volumes["shipments", retailer, "X"] = orders.where(company.weeks % 12 == 2)
    assert company.findings() == []


def test_a_retailer_that_reports_late_has_not_stopped():
    company = Company()
    company.scale(np.nan, -6)
    assert company.findings() == []


def test_a_week_that_was_never_imported():
    company = Company()
    company.scale(np.nan, -3, -3, "sales")
    assert place(the_finding(company)) == ("missing_weeks", "North", "", -3, -3)


def test_a_mistyped_date_does_not_move_the_present():
    company = Company()
    company.volumes["shipments", "South", "A"].loc[27] = 600
    assert place(the_finding(company)) == ("stray_week", "South", "A", 27, 27)


def test_excluded_weeks_and_events_explain_themselves():
    company = Company()
    company.scale(0, -4, -3, sku="X")
    company.run(-9, 30)
    exclusions = [{"retailer": "", "sku": "X", "first_week": NOW - 4, "last_week": NOW - 3}]
    assert len(company.findings()) == 2
    assert company.findings(exclusions=exclusions, events=[{"name": "Cup", "week": NOW - 9}]) == []


def test_a_peak_that_comes_every_year_is_a_season():
    company = Company()
    company.run(-8, 30)
    company.volumes["sales", "North", "X"].loc[[-60, -112]] = 3300
    company.lines = [line for line in company.lines if line["start"] > first_days(NOW - 50)]
    assert -8 not in [one.weeks[0] - NOW for one in company.findings()]


@pytest.mark.parametrize(("sku", "count"), [(None, 0), ("X", 1)])
def test_a_first_christmas_is_a_season_if_most_skus_have_it(sku, count):
    days = (date(date.today().year - k, 12, 25) for k in range(3))
    week = next(week for day in days if (week := week_of(day) - NOW) < -1)
    company = Company(past=20 - week, histories=("sales",))
    company.lines = [one for one in company.lines if one["sku"] != "X"]
    for retailer in ("North", "South"):
        company.volumes["sales", retailer, "X"][:] = 1000
    company.scale(2.5, week, week, sku=sku)
    assert len(company.findings()) == count


def test_a_high_week_before_a_peak_is_no_part_of_it():
    company = Company(noise=0.1, histories=("sales",))
    company.scale(1.4, -9, -9, sku="X")
    company.run(-8, 35)
    assert place(the_finding(company))[3:] == (-8, -8)


@pytest.mark.parametrize(("next_order", "count"), [(1, 1), (2, 0)])
def test_a_steady_retailer_skips_one_order(next_order, count):
    company = Company(histories=("shipments",))
    company.scale(0, -4, -4, sku="X")
    company.scale(next_order, -3, -3, sku="X")
    assert [one.kind for one in company.findings()].count("stock_out") == count


def test_a_promotion_just_before_a_doubled_distribution_did_show():
    company = Company(histories=("sales",))
    company.plan(-9, 15)
    company.run(-9, 11)
    company.scale(2, -8, sku="X")
    assert company.findings() == []


def test_one_event_at_many_retailers_is_one_finding():
    weeks = np.arange(NOW - 40, NOW)
    units = np.where(weeks == NOW - 9, 3000, 1000)
    rows = [
        pd.DataFrame({"retailer": r, "sku": "A", "week": weeks, "units": units}) for r in "RSTUV"
    ]
    (found,) = summed_up(checked(PlanningData(sales=complete("sales", pd.concat(rows)))))
    assert (found.retailer, found.sku, found.volume, len(found.parts)) == ("", "A", 10_000, 5)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.integers(1, 70), st.integers(1, 3), st.floats(0, 0.9))
def test_no_data_is_too_odd_to_check(seed, weeks, skus, holes):
    random = np.random.default_rng(seed)
    cells = pd.MultiIndex.from_product([["R"], list("ABC"[:skus]), range(NOW - weeks, NOW)])
    rows = cells.to_frame(index=False, name=["retailer", "sku", "week"])
    figures = random.choice([0, -5, 0.25, 100, 1200, 1e12, np.nan], len(rows))
    run = random.integers(1, 25)
    rows["units"] = figures[np.arange(len(rows)) // run]
    starts = first_days(NOW) + random.integers(-7 * weeks - 30, 30, random.integers(12))
    lines = pd.DataFrame({"retailer": "R", "promo_id": starts.astype(str), "start": starts}).assign(
        sku=random.choice(list("AB"), len(starts)),
        end=starts + random.integers(40, size=len(starts)),
        counts=random.random(len(starts)) < 0.7,
        price_off=random.choice([np.nan, 0, 30], len(starts)),
    )
    kept = {h: complete(h, rows[random.random(len(rows)) > holes]) for h in ("sales", "shipments")}
    for found in checked(PlanningData(lines=complete("lines", lines), **kept)):
        assert found.weeks and np.isfinite(found.volume) and "nan" not in found.message
