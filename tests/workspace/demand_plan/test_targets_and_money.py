"""Longer periods, targets, and the way from gross revenue to margin, on the flat company.

It ships 40 units a day: 200 a week of Fizz at 2.00, and 80 of Sunny at 1.50. Next year's second
half lies beyond its promotions.
"""

from datetime import date, timedelta

import pandas as pd
import pytest
from flat_company import import_text, monday, query
from python_calamine import CalamineWorkbook

from promotool.demand_plan import measures
from promotool.demand_plan.periods import Length, Periods
from promotool.domain.errors import InputError
from promotool.domain.units import Unit
from promotool.domain.weeks import week_of
from promotool.workspace.data_check import renaming
from promotool.workspace.demand_plan import reading, targeting

YEAR = monday(0).year + 1
Q3, Q4, HALF = (
    f"{YEAR}-{a},{YEAR}-{b}"
    for a, b in [("07-01", "09-30"), ("10-01", "12-31"), ("07-01", "12-31")]
)
DAYS = 92
"""The third and the fourth quarter each have so many."""
FIZZ, SUNNY = 200 / 7 * DAYS, 80 / 7 * DAYS


@pytest.fixture
def set_targets(cli, flat_file):
    def bring(*rows, fails=False):
        text = "retailer,brand,start,end,units,amount\n" + "\n".join(rows)
        return import_text(cli, flat_file, "targets", text, fails=fails)

    return bring


@pytest.fixture
def quarter(flat):
    def shown(measure, number=3, unit=Unit.AS_IMPORTED, **row):
        plan, conversion = reading.read(flat.workspace).plan, flat.workspace.units.conversion(unit)
        periods = Periods.of(plan.weeks, Length.QUARTERS)
        figures = measures.by_period(plan, tuple(row.items()), measure, periods, conversion)
        return figures[periods.labels.index(f"{YEAR}-Q{number}")]

    return shown


def written(cli, file, *options, first=date(YEAR, 7, 1), weeks=28):
    cli("plan", file, "--from", first, "--weeks", weeks, "--out", file.with_name("p.csv"), *options)
    return pd.read_csv(file.with_name("p.csv"))


@pytest.mark.parametrize("period", ["months", "quarters", "years"])
def test_longer_periods_hold_exactly_the_weeks_asked_for(cli, flat_file, period):
    rows = written(cli, flat_file, "--by", "category", "--period", period, weeks=60)
    assert rows["days"].sum() == 7 * 60
    assert rows["latest"].tolist() == pytest.approx((40 * rows["days"]).tolist())
    assert f"{YEAR + 1}-01-01" in rows["week"].tolist()


def test_the_command_writes_a_target_where_there_is_one(cli, flat_file, set_targets):
    set_targets(f",fizz,{Q3},3000,")
    rows = written(cli, flat_file, "--by", "brand", "--period", "quarters").dropna(subset="target")
    assert rows[["brand", "week", "target"]].to_numpy().tolist() == [
        ["Fizz", f"{YEAR}-07-01", 3000]
    ]
    assert rows["gap"].tolist() == pytest.approx([FIZZ - 3000], abs=0.001)
    assert written(cli, flat_file, "--by", "retailer")["target"].isna().all()


def test_a_longer_target_leaves_its_rest_to_the_other_days(set_targets, quarter):
    set_targets(f",,{HALF},8000,", f",,{Q3},3000,")
    assert [quarter("target", number) for number in (3, 4)] == pytest.approx([3000, 5000])


@pytest.mark.parametrize(
    ("rows", "target", "planned"),
    [
        ([",Fizz,{},2000,"], 2000, FIZZ),
        ([",Fizz,{},2000,", ",Sunny,{},1000,"], 3000, FIZZ + SUNNY),
        ([",Fizz,{},2000,", ",Sunny,{},1000,", ",,{},3500,"], 3500, FIZZ + SUNNY),
        ([",Fizz,{},2000,", "North,,{},1600,", "South,,{},1700,"], 3300, FIZZ + SUNNY),
        ([",Fizz,{},2000,", "North,Fizz,{},900,", "North,Sunny,{},400,"], 2400, FIZZ + SUNNY / 2),
    ],
)
def test_no_series_counts_for_two_targets_or_for_none(set_targets, quarter, rows, target, planned):
    set_targets(*(row.format(Q3) for row in rows))
    assert (quarter("target"), quarter("gap")) == pytest.approx((target, planned - target))


def test_a_volume_target_follows_the_unit(cli, flat_file, set_targets, quarter):
    import_text(cli, flat_file, "products", "sku,case_pack\n0001,10\n0002,4\n")
    set_targets(f",Fizz,{Q3},2000,", f",Sunny,{Q3},1000,")
    assert quarter("target", unit=Unit.CASES) == pytest.approx(200 + 250)


def test_a_target_needs_a_figure_and_a_known_brand(set_targets):
    assert "needs units, or an amount" in set_targets(f",Fizz,{Q3},,", fails=True).output
    assert "No product is of the brand Fuzz" in set_targets(f",Fuzz,{Q3},1,").output


def test_targets_follow_a_rename_and_add_up_in_a_merge(flat, flat_file, set_targets):
    set_targets(f"North,,{Q3},1600,3000", f"South,,{Q3},1700,")
    renaming.rename(flat.workspace, "retailer", "North", "Polar")
    renaming.merge(flat.workspace, "retailer", "South", "Polar", add_up=True)
    assert query(flat_file, "SELECT retailer, units, amount FROM targets") == [
        ("Polar", 3300, 3000)
    ]


def test_targets_are_typed_in_the_plan_and_undone(flat, flat_file, set_targets):
    seen = reading.read(flat.workspace)

    def enter(figure, unit=Unit.AS_IMPORTED, length=Length.QUARTERS):
        assert seen.catch_up(flat.workspace)
        periods, conversion = (
            Periods.of(seen.plan.weeks, length),
            flat.workspace.units.conversion(unit),
        )
        cell = (("brand", "Fizz"),), periods.holding(week_of(date(YEAR, 8, 15)))
        targeting.save(flat.workspace, seen.plan, periods, {cell: figure}, conversion)
        return query(flat_file, 'SELECT brand, start || "," || "end", units, amount FROM targets')

    enter(2000)
    assert enter(4500, Unit.MONEY) == [("Fizz", Q3, 2000, 4500)]
    with pytest.raises(InputError, match="targets for shorter ones"):
        enter(1000, length=Length.YEARS)
    with pytest.raises(InputError, match="comes from targets for other"):
        enter(None, length=Length.MONTHS)
    assert enter(None) == [("Fizz", Q3, None, 4500)]
    assert enter(None, Unit.MONEY) == []
    flat.workspace.undo()
    assert query(flat_file, "SELECT amount FROM targets") == [(4500,)]


def test_money_runs_from_gross_to_margin_at_each_days_prices(cli, flat_file, set_targets):
    rise = monday(week_of(date(YEAR, 8, 15)) - week_of(monday(0)))
    prices = (
        f"retailer,sku,start,list_price,discount\n,0001,{rise},3,\nNorth,0001,{monday(0)},,10\n"
    )
    import_text(cli, flat_file, "prices", prices)
    deal = "promo_id,retailer,sku,start,price_off,rebate,fixed_cost\n"
    import_text(
        cli, flat_file, "promotions", f"{deal}P9,North,0001,{rise + timedelta(21)},20,0.5,40\n"
    )
    span = f"{rise - timedelta(70)},{rise + timedelta(139)}"
    set_targets(f",Fizz,{span},,15000")
    options = "--by", "brand", "--unit", "money"
    rows = written(cli, flat_file, *options, first=rise - timedelta(70), weeks=30)
    fizz = rows.query("brand == 'Fizz'").sum(numeric_only=True)
    cli(
        "promotions", flat_file, "--from", rise, "--weeks", 9, "--out", flat_file.with_name("r.csv")
    )
    result = pd.read_csv(flat_file.with_name("r.csv")).iloc[0]
    extra = result["volume"] - 100 + result["dip"]

    at_south = 10 * 100 * 2 + 20 * 100 * 3
    at_north = at_south + 3 * extra
    net = at_south + 0.9 * at_north - (0.5 * result["volume"] + 40)
    expected = {
        "latest": at_south + at_north,
        "terms": 0.1 * at_north,
        "spend": result["spend"],
        "net": net,
        "margin": net - 0.8 * (30 * 200 + extra),
        "gap": net - 15000,
    }
    assert fizz[list(expected)].to_dict() == pytest.approx(expected, abs=1)


def test_a_total_typed_in_money_goes_by_that_weeks_price(cli, flat_file, flat):
    import_text(cli, flat_file, "prices", f"sku,start,list_price\n0001,{monday(30)},4\n")
    flat.type({40: 1200}, Unit.MONEY, brand="Fizz")
    assert flat.shown(40, brand="Fizz") == pytest.approx(300)


def test_a_sku_without_a_cost_leaves_the_margin_blank_and_says_so(cli, flat_file, quarter):
    import_text(cli, flat_file, "products", "sku,brand,list_price\n0003,Sunny,1\n")
    rows = "".join(f"North,0003,{monday(week)},7\n" for week in range(-20, 0))
    import_text(cli, flat_file, "sales", "retailer,sku,week,units\n" + rows)
    assert quarter("margin", unit=Unit.MONEY, brand="Fizz") == pytest.approx(1.2 * FIZZ)
    assert pd.isna(quarter("margin", unit=Unit.MONEY))
    out = "--out", flat_file.with_name("p.xlsx")
    said = cli("plan", flat_file, "--from", monday(0), "--weeks", 4, "--unit", "money", *out).stderr
    assert "No margin without a unit cost: 0003." in said


def test_the_change_on_last_year_goes_by_the_calendar_and_the_estimate(cli, flat_file, tmp_path):
    start = date(YEAR + 1, 7, 1)
    rise = f"sku,start,percent\n0001,{start - timedelta(60)},35\n"
    import_text(cli, flat_file, "adjustments", rise)
    options = "--weeks", 14, "--period", "quarters", "--out", tmp_path / "plan.xlsx"
    cli("plan", flat_file, "--from", start, *options)
    rows = CalamineWorkbook.from_path(tmp_path / "plan.xlsx").get_sheet_by_index(0).to_python()
    column = rows[2].index(f"{YEAR + 1}-Q3")
    total = {row[1]: row[column] for row in rows if row[0] == "Total"}
    assert (total["Last year"], total["Change on last year"]) == pytest.approx((40 * DAYS, 25))
    assert any(heading.endswith(" days") for heading in rows[2])


def test_targets_keep_their_unit_when_the_plan_comes_to_add_up_another(
    cli, flat, flat_file, set_targets, quarter
):
    def ship(retailer, units):
        rows = (f"{retailer},0001,{monday(week)},{units}\n" for week in range(-20, 0))
        import_text(cli, flat_file, "shipments", "retailer,sku,week,units\n" + "".join(rows))

    import_text(cli, flat_file, "products", "sku,case_pack\n0001,10\n0002,10\n")
    ship("North", 10)
    set_targets(f",Fizz,{Q3},280,")
    ship("South", 100)
    assert quarter("target", unit=Unit.UNITS) == pytest.approx(2800)
    assert "taken to count cases" in reading.read(flat.workspace).plan.targets.notes[0]
    set_targets(f",Fizz,{Q3},20,")
    assert quarter("target", unit=Unit.UNITS) == pytest.approx(20)
    set_targets(f",Fizz,{Q3},2800,")
    renaming.merge(flat.workspace, "retailer", "South", "North")
    assert quarter("target") == pytest.approx(280)


def test_a_target_that_a_renamed_brand_leaves_behind_is_named(cli, flat_file, set_targets):
    set_targets(f"North,Fizz,{Q3},1400,", f",Sunny,{Q3},1000,")
    import_text(cli, flat_file, "products", "sku,brand\n0001,Pop\n")
    out = flat_file.with_name("p.csv")
    said = cli("plan", flat_file, "--from", f"{YEAR}-07-01", "--weeks", 1, "--out", out).output
    assert "no SKU for the targets of North Fizz, so" in said
