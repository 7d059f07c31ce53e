"""The simulated company looks like a real one's import files."""

from dataclasses import replace
from datetime import date

import pandas as pd
import pytest

from promotool.domain.planning import CUSTOM, FRAMES
from promotool.domain.schema import KINDS
from promotool.domain.weeks import QUARTER, day_numbers, week_of, weeks_of_days
from promotool.sample import SAMPLE, SMALL, THESIS, Size, simulate
from promotool.sample.panel import simulate_panel

TODAY = date(2026, 3, 11)


@pytest.fixture(scope="module")
def company():
    return simulate(TODAY)


@pytest.fixture(scope="module")
def open_lines(company):
    lines = company.promotions
    return lines[weeks_of_days(day_numbers(lines["start"])) >= week_of(TODAY)]


@pytest.mark.parametrize("kind", ["products", "sales", "shipments", "promotions", "preloads"])
def test_every_frame_is_a_valid_import(company, kind):
    frame = getattr(company, kind)
    assert len(frame)
    assert not frame.duplicated(list(KINDS[kind].key)).any()
    for column in KINDS[kind].columns:
        if column.required:
            assert frame[column.name].notna().all()
        if column.choices and column.name in frame:
            assert frame[column.name].isin(column.choices).all()
        if column.name in frame.select_dtypes(float):
            assert frame[column.name].between(column.low, column.high).all()


def test_any_day_of_a_week_gives_the_same_company():
    monday, sunday = (simulate(day, size=SMALL) for day in (date(2026, 12, 28), date(2027, 1, 3)))
    for kind in ("sales", "shipments", "promotions", "preloads"):
        pd.testing.assert_frame_equal(getattr(monday, kind), getattr(sunday, kind))


def test_another_seed_gives_another_company():
    assert not simulate(TODAY, 1, SMALL).sales.equals(simulate(TODAY, 2, SMALL).sales)


@pytest.mark.parametrize("today", [TODAY, date(2026, 12, 31), date(2027, 1, 4), date(2028, 2, 29)])
def test_history_is_whole_units_up_to_last_week(today):
    company = simulate(today, size=SMALL)
    for history in (company.sales, company.shipments):
        assert set(history["week"]) == set(range(week_of(today) - SMALL.weeks, week_of(today)))
        assert (history["units"] >= 0).all()
        assert (history["units"] % 1 == 0).all()


@pytest.mark.parametrize("size", [SMALL, SAMPLE, THESIS, Size(1, 1, 10, 0), Size(30, 13, 60, 500)])
def test_size_is_as_asked(size):
    company = simulate(TODAY, size=size)
    assert company.sales["retailer"].nunique() == size.retailers
    assert company.products["sku"].nunique() == size.skus
    assert size.lines <= len(company.promotions) <= size.lines + 16


def test_promotions_are_numbered_in_order_of_start(company):
    assert company.promotions.sort_values("promo_id")["start"].is_monotonic_increasing
    assert company.promotions.groupby("promo_id").size().between(2, 6).all()


def test_one_retailer_runs_from_wednesday_to_tuesday(company):
    lines = company.promotions
    assert set(lines["start"].dt.day_name()) == {"Monday", "Wednesday"}
    assert lines.loc[lines["start"].dt.day_name() == "Wednesday", "retailer"].nunique() == 1
    assert set((lines["end"] - lines["start"]).dt.days + 1) == {7, 14}


def test_finished_promotions_are_final_and_over(company, open_lines):
    finished = company.promotions.drop(open_lines.index)
    assert (finished["status"] == "Final").all()
    assert weeks_of_days(day_numbers(finished["end"])).max() < week_of(TODAY)


def test_open_promotions_fill_the_next_quarter(open_lines):
    statuses = open_lines.drop_duplicates("promo_id")["status"].value_counts()
    assert 35 <= statuses.sum() <= 55
    assert statuses["Final"] > statuses["Draft"] > statuses["Deleted"] > 0
    assert weeks_of_days(day_numbers(open_lines["start"])).max() < week_of(TODAY) + QUARTER


def test_exactly_two_promotions_overlap(company):
    both = company.promotions.merge(company.promotions, on=["retailer", "sku"])
    overlap = both[
        (both["promo_id_x"] < both["promo_id_y"]) & (both["start_y"] <= both["end_x"])
    ].drop_duplicates(["promo_id_x", "promo_id_y"])
    assert overlap[["status_x", "status_y"]].to_numpy().tolist() == [["Final", "Final"]]


def test_in_out_articles_sell_only_when_promoted(company):
    in_outs = company.products.dropna(subset="reference_sku")
    assert len(in_outs) == 3
    assert in_outs["reference_sku"].isin(company.products["sku"]).all()
    sold = company.sales[company.sales["sku"].isin(in_outs["sku"])]
    shelf = company.promotions.drop_duplicates(["retailer", "sku"])
    sold = sold.merge(shelf, on=["retailer", "sku"], how="left")
    assert (sold["price"] < sold["regular_price"]).all()


def test_one_sku_was_launched_recently(company):
    regular = company.products.loc[company.products["reference_sku"].isna(), "sku"]
    age = week_of(TODAY) - company.sales.groupby("sku")["week"].min()[regular]
    assert age.value_counts().to_dict() == {SAMPLE.weeks: len(regular) - 1, 30: 1}


def test_preloads_are_near_the_usual_order_of_an_open_line(company, open_lines):
    announced = company.preloads.merge(open_lines, on=["promo_id", "retailer", "sku"])
    announced = announced.merge(company.truth.volumes, on=["retailer", "sku", "week"])
    assert len(announced) == 3
    assert (announced["units"] / announced["shipment"]).between(1.1, 1.3).all()


def test_planning_data_leaves_out_deleted_lines_and_does_not_count_drafts(company):
    data = company.planning_data()
    statuses = company.promotions["status"].value_counts()
    assert data.lines["counts"].value_counts().to_dict() == {
        True: statuses["Final"],
        False: statuses["Draft"],
    }
    assert list(data.lines) == [*FRAMES["lines"], CUSTOM + "app_coupon"]
    assert data.history_end == week_of(TODAY) - 1
    assert len(data.series) == SAMPLE.skus * SAMPLE.retailers


def test_nothing_on_the_panels_shelf_is_free():
    company = simulate(date.today(), 0, SMALL)
    sales = company.sales
    unpriced = sales.assign(price=sales["price"].mask(sales["sku"] == sales["sku"].iloc[0]))
    panel = simulate_panel(replace(company, sales=unpriced), date.today())
    assert (panel.shelf["price"] > 0).all()
