"""What is imported, refreshed or taken back after a merge still adds up."""

import pytest
from mondays import NOW

from promotool.demand_plan.periods import Periods
from promotool.domain.errors import InputError
from promotool.domain.units import Conversion
from promotool.workspace import master_data
from promotool.workspace.data_check import corrections, renaming
from promotool.workspace.demand_plan import overriding, reading
from promotool.workspace.forecasts import forecasting
from promotool.workspace.promotions import editing, review

WEEKLY = "retailer,sku,week,units"


def merge(desk, old="South", into="North", **options):
    subject = "retailer" if old in master_data.retailers(desk.workspace) else "sku"
    renaming.merge(desk.workspace, subject, old, into, **options)


def forecast(desk, week=6):
    table = forecasting.table(desk.workspace, range(NOW + week, NOW + week + 1))
    return {(row.retailer, row.sku): round(row.dp) for row in table.itertuples()}


@pytest.fixture
def both(desk):
    for retailer in ("North", "South"):
        desk.weekly("shipments", retailer, "X", 600, range(-12, -1))
    return desk


@pytest.mark.some_cases(2)
@pytest.mark.parametrize(("add_up", "total"), [(True, 1200), (False, 600)])
@pytest.mark.parametrize("new_name", ["North", "South", "Both"])
def test_a_file_for_each_name_refreshes_the_merged_history(both, add_up, total, new_name):
    merge(both, add_up=add_up)
    if new_name != "North":
        renaming.rename(both.workspace, "retailer", "North", new_name)
    for retailer in ("North", "South"):
        rows = [(retailer, "X", week, 600) for week in range(-12, 0)]
        both.save(f"shipments {retailer}", WEEKLY, rows)
    assert both.refresh().count("1 row added, 0 changed, 11 unchanged") == 2
    assert both.history(new_name, "X") == dict.fromkeys(range(-12, 0), total)


def test_one_file_with_both_names_follows_keep_one_too(both):
    merge(both, add_up=False)
    both.bring("shipments", "all", WEEKLY, [("North", "X", -1, 600), ("South", "X", -1, 600)])
    assert both.history("North", "X")[-1] == 600


def test_a_source_that_now_reports_the_total_is_not_added_to_the_former_name(both):
    merge(both)
    both.save("shipments North", WEEKLY, [("North", "X", week, 1200) for week in range(-8, 0)])
    assert "as one total" in both.refresh()
    assert both.history("North", "X") == dict.fromkeys(range(-12, 0), 1200)
    both.undo_import()
    assert both.history("North", "X") == dict.fromkeys(range(-12, -1), 1200)


@pytest.mark.parametrize(
    ("old", "into", "total"), [("South", "North", 2400), ("North", "South", 200)]
)
def test_cases_and_units_are_converted_at_the_merge_and_after_it(desk, old, into, total):
    desk.bring("products", "products", "sku,case_pack", [("X", 12)])
    for retailer, shipped in (("North", 1200), ("South", 100)):
        desk.weekly("sales", retailer, "X", 1200, range(-12, -1))
        desk.weekly("shipments", retailer, "X", shipped, range(-12, -1))
        desk.bring("preloads", f"orders {retailer}", WEEKLY, [(retailer, "X", 2, shipped)])
    merge(desk, old, into)
    assert desk.rows("units FROM preloads") == [(total,)]
    for retailer, shipped in (("North", 1200), ("South", 100)):
        desk.weekly("shipments", retailer, "X", shipped)
        desk.bring("preloads", f"orders {retailer}", WEEKLY, [(retailer, "X", 2, 2 * shipped)])
    assert desk.history(into, "X") == dict.fromkeys(range(-12, 0), total)
    assert desk.rows("units FROM preloads") == [(2 * total,)]


def test_cases_of_six_become_cases_of_twelve(desk):
    desk.bring("products", "products", "sku,case_pack", [("X", 12), ("Y", 6)])
    for sku, cases in (("X", 100), ("Y", 200)):
        desk.weekly("sales", "North", sku, 1200, name=f"sales {sku}")
        desk.weekly("shipments", "North", sku, cases, name=f"orders {sku}")
    merge(desk, "Y", "X")
    assert set(desk.history("North", "X").values()) == {200}


@pytest.mark.parametrize("retailer", ["North", ""])
@pytest.mark.parametrize(("old", "into"), [("Y", "X"), ("X", "Y")])
def test_a_delisted_sku_merged_with_one_that_sells_goes_on_selling(desk, retailer, old, into):
    desk.weekly("sales", "North", "X", 100, range(-20, 0))
    desk.weekly("sales", "North", "Y", 50, range(-20, -15), "earlier")
    desk.bring("listings", "listings", "retailer,sku,end", [(retailer, "Y", -15)])
    merge(desk, old, into)
    desk.bring("listings", "listings", "retailer,sku,end", [(retailer, "Y", -15)])
    assert forecast(desk) == {("North", into): pytest.approx(100, abs=6)}


def test_a_former_code_that_is_delisted_after_the_merge_does_not_stop_the_kept_one(desk):
    for sku in "XY":
        desk.weekly("sales", "North", sku, 100, name=sku)
    merge(desk, "Y", "X")
    desk.bring("listings", "listings", "sku,end", [("Y", 1)])
    assert forecast(desk) == {("North", "X"): 200}


def test_a_delisting_holds_where_only_the_delisted_sku_was_sold(desk):
    desk.weekly("sales", "North", "X", 100)
    desk.weekly("sales", "South", "Y", 50)
    desk.bring("listings", "listings", "sku,end", [("Y", 1)])
    merge(desk, "Y", "X")
    assert {key: units for key, units in forecast(desk).items() if units} == {("North", "X"): 100}


@pytest.mark.parametrize("ids", [True, False])
def test_two_retailers_with_one_calendar_have_each_promotion_once(both, ids):
    def calendar(retailer, weeks, cost=100):
        rows = [(f"{retailer[0]}{w}" * ids, retailer, "X", w, 25, cost) for w in weeks]
        header = "promo_id,retailer,sku,start,price_off,fixed_cost"
        both.bring("promotions", f"calendar {retailer}", header, rows)

    def costs():
        return [
            cost
            for (cost,) in both.rows(
                "fixed_cost FROM lines JOIN promotions USING (promo_id) ORDER BY start"
            )
        ]

    calendar("North", (-6, 4))
    calendar("South", (-6, 4, 20))
    merge(both)
    assert costs() == [200, 200, 100]
    calendar("South", (-6, 4, 20, 40), cost=150)
    calendar("North", (-6, 4, 40))
    assert costs() == [250, 250, 150, 250] and both.conflicts == []
    both.undo_import(1)
    assert costs() == [200, 200, 100, 100]


def test_a_list_that_goes_over_to_the_kept_name_doubles_nothing(both):
    def calendar(retailer):
        rows = [(retailer, "X", week, 100) for week in (4, 9)]
        both.bring("promotions", "calendar", "retailer,sku,start,fixed_cost", rows)

    calendar("South")
    merge(both)
    calendar("North")
    assert both.rows("fixed_cost FROM lines") == [(100,)] * 2 and both.conflicts == []


@pytest.mark.parametrize(
    ("kind", "header", "key"),
    [
        ("budgets", "retailer,start,end,amount", (0, 9)),
        ("adjustments", "retailer,sku,start,units", ("X", 2)),
    ],
)
def test_budgets_and_adjustments_that_come_again_are_their_sum(both, kind, header, key):
    def bring(retailer, figure):
        both.bring(kind, f"{kind} {retailer}", header, [(retailer, *key, figure)])
        return both.rows(f"{header.rpartition(',')[2]} FROM {kind}")

    bring("North", 100)
    bring("South", 200)
    merge(both)
    assert [bring("North", 100), bring("South", 200), bring("South", 250)] == [
        [(300,)],
        [(300,)],
        [(350,)],
    ]


def test_a_percentage_at_one_name_is_not_laid_over_the_other(both):
    def bring(percent):
        both.bring(
            "adjustments", "more", "retailer,sku,start,percent", [("South", "X", 1, percent)]
        )

    bring(50)
    merge(both)
    assert forecast(both) == {("North", "X"): 1500}
    bring(20)
    assert forecast(both) == {("North", "X"): 1320}


@pytest.mark.parametrize("whose", ["North", "South", ""])
def test_a_deletion_from_before_the_merge_is_taken_back_whole(both, whose):
    corrections.delete(both.workspace, [both.span(whose, "X", -6, -4)])
    merge(both)
    assert both.history("North", "X").get(-5) == (600 if whose else None)
    both.take_back()
    assert both.history("North", "X") == dict.fromkeys(range(-12, -1), 1200)


def test_an_undone_import_leaves_no_rows_whether_its_shift_is_taken_back_or_not(desk):
    desk.weekly("shipments", "North", "X", 100, range(-14, -2))
    corrections.shift(desk.workspace, desk.span("North", "X", -14, -3), 1)
    desk.undo_import()
    assert desk.rows("* FROM shipments") == []
    for _ in corrections.applied(desk.workspace):
        desk.take_back()
    assert desk.rows("* FROM shipments") == desk.rows("* FROM retailers") == []


def test_a_merged_name_is_not_given_to_another(both):
    merge(both)
    with pytest.raises(InputError, match="South was merged into North"):
        master_data.save(both.workspace, master_data.RETAILERS, {"retailer": "South"})


@pytest.mark.parametrize("typed_at", ["North", "South"])
def test_a_figure_typed_for_one_name_keeps_the_others_forecast_beside_it(both, typed_at):
    workspace = both.workspace
    for retailer in ("North", "South"):
        row = (retailer[0], retailer, "X", 12, 25)
        both.bring("promotions", retailer, "promo_id,retailer,sku,start,price_off", [row])
    editing.set_figures(workspace, review.plan(workspace, typed_at[0]), {("X", -1): 5000.0})
    seen = reading.read(workspace)
    periods, row = Periods.of(seen.plan.weeks), (("retailer", typed_at),)
    totals = {(row, periods.holding(NOW + week)): 1500.0 for week in (3, 12)}
    overriding.save(workspace, seen, periods, totals, Conversion())
    before = [sum(forecast(both, week).values()) for week in (3, 11, 12)]
    merge(both)
    after = [forecast(both, week)["North", "X"] for week in (3, 11, 12)]
    assert before[0] == 2100 and after == pytest.approx(before, abs=1)
