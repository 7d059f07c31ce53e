"""From a lift factor to weeks: overlaps, long promotions, the floor, pre-loading and edits."""

from dataclasses import replace

import numpy as np
from hand_written import NOW, N, line, planning, profile, the_line, volume, weekly, with_lift
from pytest import approx

from promotool.forecast import forecast, related_skus
from promotool.forecast.lift.cannibalization import Pairs

AROUND = range(N - 2, N + 4)


def plan(lines, lift=2.0, loading=None, weeks=AROUND, model=None, **more):
    sales = [weekly(sku, [100] * 9) for sku in "ABC"]
    data = planning(sales, lines=lines, loading=loading or profile(0, 100), **more)
    return forecast(model or with_lift(lift), data, weeks)


def cannibal(*sources, strong=True):
    """Each source halves A, or takes a quarter off it while A is promoted too."""
    texts = [np.array(t, object) for t in (["Shop"] * len(sources), sources, ["A"] * len(sources))]
    figures = [np.full(len(sources), value) for value in (0.5, 0.75, 9.0, strong)]
    return replace(with_lift(2), pairs=Pairs(*texts, *figures))


def test_a_draft_is_forecast_but_not_counted():
    result = plan([line("P", "A", N, counts=False)])
    assert the_line(result, "P").incremental == approx(100)
    assert volume(result, "shipment") == approx([100] * 6)


def test_each_week_of_a_long_promotion_is_loaded():
    result = plan([line("P", "A", N, days=14)], loading=profile(-1, 80, 20))
    assert volume(result, "consumer") == approx([100, 100, 200, 200, 100, 100])
    assert volume(result, "shipment") == approx([100, 180, 200, 120, 100, 100])
    long = the_line(result, "P")
    assert (long.consumer, long.loading_from, long.loading_to) == (approx(400), N - 1, N + 1)


def test_wednesday_to_tuesday_is_one_promotion_week_split_by_days():
    result = plan([line("P", "A", N, weekday=2)], lift=8)
    assert volume(result, "consumer") == approx([100, 100, 600, 300, 100, 100])
    assert volume(result, "shipment") == approx([100, 100, 800, 100, 100, 100])


def test_a_weekend_lifts_only_its_days():
    assert the_line(
        plan([line("P", "A", N, weekday=5, days=2)], lift=8), "P"
    ).incremental == approx(200)


def test_what_is_cut_off_at_zero_moves_to_the_next_weeks():
    result = plan([line("P", "A", N)], lift=6, loading=profile(0, 190, -90), weeks=range(N, N + 7))
    assert volume(result, "shipment") == approx([1050, 0, 0, 0, 0, 50, 100])
    assert the_line(result, "P").last_week == N + 5


def test_two_dips_in_one_week_share_the_floor():
    halves = [line("P", "A", N, days=3), line("Q", "A", N, weekday=3, days=4)]
    result = plan(halves, lift=3, loading=profile(0, 180, -80))
    assert volume(result, "shipment") == approx([100, 100, 460, 0, 40, 100])


def test_a_dip_too_deep_to_carry_is_not_loaded_either():
    result = plan([line("P", "A", N)], lift=25, loading=profile(0, 200, -100))
    assert the_line(result, "P").incremental == approx(2400)


def test_the_narrowest_typed_profile_applies_and_is_named():
    loading = (
        profile(0, 100)
        + profile(-1, 100, retailer="Shop")
        + profile(-2, 100, retailer="Shop", group="Cans")
    )
    result = plan(
        [line("P", "A", N), line("P", "B", N)],
        loading=loading,
        products=[{"sku": "A", "loading_group": "Cans"}],
    )
    assert [the_line(result, "P", sku).loading_from for sku in "AB"] == [N - 2, N - 1]
    assert the_line(result, "P").profile == "Shop, Cans: typed in"


def test_a_preload_sets_its_week_and_later_weeks_absorb_the_difference():
    order = {"retailer": "Shop", "sku": "A", "week": N - 2, "units": 170}
    result = plan([line("P", "A", N)], loading=profile(-2, 20, 60, 20), preloads=[order])
    assert volume(result, "shipment") == approx([170, 122.5, 107.5, 100, 100, 100])
    assert not the_line(result, "P").flags


def test_a_preload_beyond_the_whole_promotion_empties_later_weeks():
    order = {"retailer": "Shop", "sku": "A", "week": N - 1, "units": 350, "promo_id": "P"}
    result = plan([line("P", "A", N)], preloads=[order])
    assert volume(result, "shipment") == approx([100, 350, 0, 50, 100, 100])
    assert "announced order" in the_line(result, "P").flags[0]


def test_the_loading_weeks_leave_out_crumbs_and_the_dip():
    found = the_line(plan([line("P", "A", N)], loading=profile(-3, 1, 39, 80, -20)), "P")
    assert (found.loading_from, found.loading_to) == (N - 2, N - 1)


def test_a_victims_loading_weeks_are_those_of_its_loss():
    result = plan([line("P", "B", N)], model=cannibal("B"), loading=profile(-2, 40, 80, -20))
    assert (the_line(result, "P").loading_from, the_line(result, "P").loading_to) == (N - 2, N - 1)


def test_a_preload_is_the_weeks_total_and_belongs_to_the_coming_promotion():
    order = {"retailer": "Shop", "sku": "A", "week": N, "units": 200}
    lines = [line("Past", "A", N - 1), line("Next", "A", N + 1)]
    result = plan(lines, loading=profile(0, 130, -30), preloads=[order])
    assert volume(result, "shipment") == approx([100, 230, 200, 100, 70, 100])


def test_an_edit_stays_as_typed_whatever_the_model_and_moves_with_the_promotion():
    edits = [{"promo_id": "P", "sku": "A", "offset": -1, "units": 555}]
    for lift, week in ((2, N), (3, N + 1)):
        result = plan([line("P", "A", week)], lift=lift, edits=edits)
        assert volume(result, "dp")[AROUND.index(week - 1)] == approx(555)
        assert volume(result, "shipment")[AROUND.index(week - 1)] == 100
        assert result.effects.query("edited")["week"].tolist() == [week - 1]
        assert the_line(result, "P").dp_incremental == approx(455 + 100 * (lift - 1))


def test_a_victim_gets_a_row_and_its_loss_is_loaded():
    result = plan([line("P", "B", N)], model=cannibal("B"), loading=profile(-1, 100))
    assert volume(result, "consumer") == approx([100, 100, 50, 100, 100, 100])
    assert volume(result, "shipment") == approx([100, 50, 100, 100, 100, 100])
    assert the_line(result, "P").lift_factor == approx(0.5)


def test_two_sources_multiply_in_one_promotion_or_two():
    for other in "PQ":
        result = plan([line("P", "B", N), line(other, "C", N)], model=cannibal("B", "C"))
        assert volume(result, "consumer")[2] == approx(25)
        assert the_line(result, "P").consumer_baseline == approx(100)


def test_two_sources_multiply_within_a_draft():
    result = plan([line("P", sku, N, counts=False) for sku in "BC"], model=cannibal("B", "C"))
    assert the_line(result, "P").consumer == approx(25)


def test_a_promoted_victim_takes_the_together_factor_even_within_a_draft():
    for counts in (True, False):
        result = plan([line("P", sku, N, counts=counts) for sku in "AB"], model=cannibal("B"))
        assert the_line(result, "P").lift_factor == approx(1.5)


def test_the_user_can_declare_a_weak_pair_and_switch_off_a_strong_one():
    for strong in (True, False):
        model = cannibal("B", strong=strong)
        choice = [{"retailer": "", "source": "B", "victim": "A", "applies": not strong}]
        unasked, asked = (plan([line("P", "B", N)], model=model, pairs=p) for p in ([], choice))
        assert [volume(r, "consumer")[2] for r in (unasked, asked)] == approx(
            [50, 100] if strong else [100, 50]
        )


def test_cannibalized_weeks_do_not_lower_the_baseline_and_the_loss_explains_itself():
    lines = [line("Past", "B", NOW - 1), line("P", "B", N)]
    data = planning([weekly("A", [100, 100, 50]), weekly("B", [9, 9, 20])], lines=lines)
    why = forecast(cannibal("B"), data, AROUND).explain("P", "A")
    assert (why.baseline, why.multipliers) == (approx(100), (("Cannibalization", approx(0.5)),))


def test_related_skus_are_victims_and_their_references():
    data = planning(
        products=[{"sku": "A", "reference_sku": "R"}, {"sku": "R", "reference_sku": "A"}]
    )
    assert related_skus(cannibal("B"), data, "Shop", {"B"}) == {"A", "B", "R"}
    assert related_skus(cannibal("B"), data, "Elsewhere", {"B"}) == {"B"}
