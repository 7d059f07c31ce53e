"""`promotool plan` adds up to the forecast and the export, in any unit."""

import pandas as pd
import pytest
from flat_company import exported, import_text, monday
from python_calamine import CalamineWorkbook

PACKS = "sku,case_pack,content\n0001,10,1.5 l\n0002,4,6 x 25 cl\n"


@pytest.fixture
def run(cli, tmp_path):
    def table(command, file, *options, first=0, weeks=13):
        out = tmp_path / "out.csv"
        result = cli(
            command, file, "--from", monday(first), "--weeks", weeks, "--out", out, *options
        )
        rows = pd.read_csv(out, dtype={"sku": str, "left_out": str})
        rows.attrs["said"] = result.stderr
        return rows

    return table


def shipments(per_week):
    rows = (
        f"{retailer},{sku},{monday(week)},{units}\n"
        for (retailer, sku), units in per_week.items()
        for week in range(-20, 0)
    )
    return "retailer,sku,week,units\n" + "".join(rows)


@pytest.mark.parametrize("by", ["sku", "retailer"])
def test_it_adds_up_to_the_forecast_and_changes_nothing(run, trained_file, by):
    before = trained_file.read_bytes()
    plan = run("plan", trained_file, "--by", by, first=-3, weeks=20).set_index([by, "week"])
    forecast = run("forecast", trained_file, first=-3, weeks=20).groupby([by, "week"]).sum()
    for ours, theirs in (("dp", "dp"), ("baseline", "shipment_baseline")):
        assert plan[ours].to_dict() == forecast[theirs].round(4).to_dict()
    assert list(plan["baseline"] + plan["promotions"]) == pytest.approx(list(plan["dp"]), abs=1e-9)
    assert trained_file.read_bytes() == before


def test_it_adds_up_to_the_export_but_for_whole_units(run, trained_file, tmp_path):
    plan = run("plan", trained_file, "--by", "category")
    run("export", trained_file, "--all-weeks")
    written = exported(tmp_path / "out.csv")
    assert plan["dp"].sum() == pytest.approx(sum(written.values()), abs=12 * 0.5)


def test_actuals_lie_in_their_week_and_again_a_year_later(run, flat_file):
    plan = run("plan", flat_file, "--by", "brand", first=-1, weeks=54).query("brand == 'Fizz'")
    assert plan["actual"].dropna().tolist() == [200]
    assert plan.dropna(subset="last_year")["week"].tolist() == [
        str(monday(n)) for n in range(32, 52)
    ]


@pytest.mark.some_cases(3)
@pytest.mark.parametrize(
    ("unit", "total"), [("units", 280), ("cases", 40), ("content", 420), ("money", 520)]
)
@pytest.mark.parametrize("north_ships_cases", [False, True])
def test_each_unit_converts_each_sku_once(cli, run, flat_file, unit, total, north_ships_cases):
    north = (10, 10) if north_ships_cases else (100, 40)
    volumes = dict(zip([("North", "0001"), ("North", "0002")], north, strict=True))
    import_text(cli, flat_file, "products", PACKS)
    volumes |= {("South", "0001"): 100, ("South", "0002"): 40}
    import_text(cli, flat_file, "shipments", shipments(volumes))
    plan = run("plan", flat_file, "--by", "category", "--unit", unit, first=-1, weeks=2)
    assert (plan["actual"][0], plan["dp"][1]) == pytest.approx((total, total))
    assert ("to North are taken to be in cases" in plan.attrs["said"]) == north_ships_cases


def test_a_sku_without_the_conversion_is_named_and_keeps_its_rows(cli, run, flat_file):
    import_text(cli, flat_file, "products", "sku,case_pack\n0001,10\n")
    by_sku = run("plan", flat_file, "--unit", "cases", weeks=1).set_index("sku")
    assert by_sku["dp"]["0001"] == 20
    assert pd.isna(by_sku["dp"]["0002"])
    assert "SKU 0002 has no case pack" in by_sku.attrs["said"]
    north = run("plan", flat_file, "--by", "retailer", "--unit", "cases", weeks=1).iloc[0]
    assert (north["dp"], north["left_out"]) == (10, "0002")


def test_a_bare_number_is_no_content_among_litres(cli, run, flat_file):
    import_text(cli, flat_file, "products", "sku,content\n0001,1.5 l\n0002,750\n")
    plan = run("plan", flat_file, "--by", "category", "--unit", "content", weeks=1)
    assert (plan["dp"][0], plan["left_out"][0]) == (300, "0002")


def test_a_workbook_has_the_weeks_across_and_keeps_text_as_text(cli, flat_file, tmp_path):
    import_text(cli, flat_file, "products", "sku,brand\n0001,=1+1\n")
    out = tmp_path / "plan.xlsx"
    cli("plan", flat_file, "--from", monday(0), "--weeks", 2, "--by", "brand", "--out", out)
    rows = CalamineWorkbook.from_path(out).get_sheet_by_index(0).to_python()
    assert rows[3] == ["Row", "Figure", monday(0), monday(1), "Full name"]
    totals = [row for row in rows if row[1] == "DP total"]
    assert [(row[0], row[2]) for row in totals] == [("Total", 280), ("=1+1", 200), ("Sunny", 80)]


def test_an_empty_file_gives_the_header_alone(cli, run, tmp_path):
    import_text(cli, tmp_path / "new.promo", "products", PACKS)
    assert list(run("plan", tmp_path / "new.promo"))[:5] == [
        "sku",
        "week",
        "baseline",
        "promotions",
        "dp",
    ]
