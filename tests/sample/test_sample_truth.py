"""What the simulation says it planted can be found in its sales and shipments."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from dateutil.easter import easter

from promotool.domain.weeks import day_numbers, week_of, weeks_of_days
from promotool.sample import Size, simulate

TODAY = date(2026, 3, 11)
KEY = ["retailer", "sku", "week"]
MONDAY_RETAILER, WEDNESDAY_RETAILER = "Marktwold", "Korfhuys"


@pytest.fixture(scope="module")
def company():
    return simulate(TODAY, size=Size(skus=72, retailers=5, weeks=156, lines=4_500))


@pytest.fixture(scope="module")
def lines(company):
    lines = company.promotions.merge(company.truth.lines, on=["promo_id", "sku"])
    lines = lines.merge(company.products.drop(columns="description"), on="sku")
    return lines.assign(
        week=weeks_of_days(day_numbers(lines["start"])),
        weeks=((lines["end"] - lines["start"]).dt.days + 1) // 7,
    )


@pytest.fixture(scope="module")
def cases(lines):
    """A row for each week of a finished line."""
    finished = lines[lines["week"] < week_of(TODAY)]
    second_weeks = finished[finished["weeks"] == 2].assign(week=lambda rows: rows["week"] + 1)
    cases = pd.concat([finished, second_weeks])
    return cases.assign(incremental=(cases["volume"] - cases["baseline"]) / cases["weeks"])


@pytest.fixture(scope="module")
def history(company, cases):
    """Sales and shipments of the SKUs with a baseline, beside the truth."""
    history = company.truth.volumes.merge(company.sales, on=KEY)
    history = history.merge(company.shipments.rename(columns={"units": "shipped"}), on=KEY)
    history = history.merge(cases[[*KEY, "lift_factor", "incremental"]], on=KEY, how="left")
    history = history[history["baseline"] > 0]
    return history.assign(
        lift=history["units"] / history["baseline"], promoted=history["lift_factor"].notna()
    )


@pytest.fixture(scope="module")
def undisturbed(company, history):
    return history[~history["sku"].isin(company.truth.pairs["victim"])]


def test_noise_is_unbiased(history):
    assert history["units"].sum() == pytest.approx(history["consumer"].sum(), rel=0.01)
    assert history["shipped"].sum() == pytest.approx(history["shipment"].sum(), rel=0.01)


def test_a_regression_finds_the_planted_coefficients(company, cases, undisturbed):
    seen = cases.merge(undisturbed[[*KEY, "lift"]], on=KEY)
    seen = seen[seen["retailer"] != WEDNESDAY_RETAILER]
    holidays = {}
    for year in range(2023, 2027):
        holidays[week_of(easter(year))] = "Easter"
        holidays[week_of(easter(year)) + 7] = "Pentecost"
        holidays[week_of(date(year, 12, 25))] = "Christmas"
    seen["holiday"] = seen["week"].map(holidays)
    levels = seen[["model_group", "retailer", "leaflet", "theme", "holiday"]]
    terms = seen.join(pd.get_dummies(levels, prefix_sep="=", dtype=float))
    planted = pd.Series(company.truth.coefficients)
    planted = planted[planted.index.isin(terms.columns) & (planted != 0)]

    found = np.linalg.lstsq(terms[planted.index], np.log(seen["lift"]))[0]

    assert len(planted) >= 20
    assert dict(zip(planted.index, found, strict=True)) == pytest.approx(dict(planted), abs=0.05)
    assert found[planted.index.get_loc("price_off")] == pytest.approx(0.02, abs=0.001)


def test_sales_dip_in_the_week_after_a_promotion(company, undisturbed):
    weeks = undisturbed[undisturbed["retailer"] == MONDAY_RETAILER]
    after = weeks.groupby("sku")["promoted"].shift(fill_value=False)
    normal = weeks[~weeks["promoted"]].groupby(after)["lift"].mean()
    assert dict(normal) == pytest.approx({False: 1, True: 1 - company.truth.dip}, abs=0.01)


def test_a_wednesday_start_puts_two_sevenths_in_the_next_week(undisturbed):
    weeks = undisturbed[undisturbed["retailer"] == WEDNESDAY_RETAILER]
    extra = weeks["lift_factor"].fillna(1) - 1
    terms = np.column_stack([extra, extra.groupby(weeks["sku"]).shift(fill_value=0)])
    assert np.linalg.lstsq(terms, weeks["lift"] - 1)[0] == pytest.approx([5 / 7, 2 / 7], abs=0.04)


@pytest.mark.parametrize("retailer", [MONDAY_RETAILER, WEDNESDAY_RETAILER])
@pytest.mark.parametrize("group", ["Bottles", "Small packs"])
def test_shipments_follow_the_loading_profile(company, undisturbed, retailer, group):
    skus = company.products.loc[company.products["loading_group"] == group, "sku"]
    weeks = undisturbed[(undisturbed["retailer"] == retailer) & undisturbed["sku"].isin(skus)]
    weeks = weeks[weeks["week"] < week_of(TODAY) - 2]
    profile = company.truth.profiles.query("retailer == @retailer and loading_group == @group")
    incremental = weeks["incremental"].fillna(0).groupby(weeks["sku"])
    terms = np.column_stack([incremental.shift(k, fill_value=0) for k in profile["offset"]])
    baseline = weeks["baseline"].to_numpy()

    found = np.linalg.lstsq(terms / baseline[:, np.newaxis], weeks["shipped"] / baseline - 1)[0]

    assert profile["share"].sum() == pytest.approx(1)
    assert found == pytest.approx(profile["share"].to_numpy(), abs=0.05)


def test_the_four_scenarios_of_cannibalization_show_in_sales(company, cases, history):
    pair = company.truth.pairs.iloc[0]
    weeks = history[
        (history["sku"] == pair["victim"]) & (history["retailer"] != WEDNESDAY_RETAILER)
    ]
    source = cases.loc[cases["sku"] == pair["source"], ["retailer", "week"]].assign(rival=1)
    weeks = weeks.merge(source, how="left")
    factor = weeks["lift"] / weeks["lift_factor"].fillna(1)
    scenarios = factor.groupby([weeks["promoted"], weeks["rival"].notna()]).mean()
    assert scenarios.tolist() == pytest.approx([1, pair["alone"], 1, pair["together"]], abs=0.06)


def test_water_sells_better_in_summer(company, history):
    water = company.products.loc[company.products["category"] == "Water", "sku"]
    weekly = history[history["sku"].isin(water)].groupby("week")["baseline"].sum()
    assert weekly[week_of(date(2025, 7, 15))] > 1.3 * weekly[week_of(date(2025, 1, 15))]


def test_account_managers_are_optimistic_and_sometimes_far_off(lines):
    totals = lines.groupby("promo_id").agg(
        {"account_volume": "sum", "volume": "sum", "week": "min"}
    )
    ratio = totals["account_volume"] / totals["volume"]
    far_off = ~ratio.between(0.5, 2)
    assert 1.05 < ratio.median() < 1.2
    assert 0.05 < far_off[totals["week"] >= week_of(TODAY)].mean() < 0.2


def test_some_promotions_pay_and_some_do_not(lines):
    margin = lines["list_price"] - lines["unit_cost"]
    promoted = lines["volume"] * (margin - lines["rebate"]) - lines["fixed_cost"]
    gain = (promoted - lines["baseline"] * margin).groupby(lines["promo_id"]).sum()
    assert 0.3 < (gain > 0).mean() < 0.75
