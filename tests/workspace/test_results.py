"""`promotool promotions` on round figures, without any export or stored totals.

Cola sells 100 a week and earns 1.20, and orange sells 40 and earns 0.80. Nothing is trained, so
there is no dip and no cannibalization.
"""

import pandas as pd
import pytest
from flat_company import import_text, monday
from past_promotions import write_past_promotions
from pytest import approx

from promotool.workspace import Workspace
from promotool.workspace.results import gathering

FIGURES = ["volume", "baseline", "dip", "cannibalization", "spend", "margin", "roi"]


@pytest.fixture(scope="module")
def file(cli, tmp_path_factory):
    return write_past_promotions(cli, tmp_path_factory.mktemp("results") / "past.promo")


@pytest.fixture
def promotions(cli, file, tmp_path):
    def run(first, weeks, *options, of=file):
        out = tmp_path / "out.csv"
        run.said = cli(
            "promotions", of, "--from", monday(first), "--weeks", weeks, "--out", out, *options
        ).output
        return pd.read_csv(out, index_col=0)

    return run


def test_finished_promotions_have_what_happened(promotions, file):
    before = file.read_bytes()
    found = promotions(-30, 30)
    assert file.read_bytes() == before
    assert list(found) == ["retailer", "start", *FIGURES, "retailer_margin"]
    assert list(found.index) == ["A", "B", "C"]
    assert found.loc["A", ["retailer", "start"]].tolist() == ["North", str(monday(-20))]
    margin = 200 * 1.20 + 80 * 0.80 - 124
    assert found.loc["A", FIGURES].tolist() == approx(
        [420, 140, 0, 0, 124, margin, margin / 124], abs=1e-3
    )
    assert found.loc["B", ["spend", "margin"]].tolist() == approx([150, 50 * 1.20 - 150])
    assert found.loc["C", "volume"] == 80 and found.loc["C", ["spend", "margin"]].isna().all()
    assert "1 of 3 promotions have no margin" in promotions.said and "rebate" in promotions.said


def test_a_promotion_belongs_to_the_week_in_which_it_starts(promotions):
    assert list(promotions(-19, 7).index) == []
    assert list(promotions(-19, 8).index) == ["B"]
    assert promotions(-19, 7, "--by", "brand").empty


def test_a_coming_promotion_has_its_forecast_and_a_draft_is_left_out(promotions):
    found = promotions(0, 26)
    assert list(found.index) == ["D"] and found.loc["D", "volume"] > 100
    assert found.loc["D", "spend"] == approx(0.5 * found.loc["D", "volume"], abs=1e-3)


@pytest.mark.parametrize(
    ("by", "expected"),
    [
        ("retailer", {"North": [420, 124, 180, 1], "South": [230, 150, -90, 2]}),
        ("brand", {"Fizz": [450, 250, 50, 2], "Sunny": [200, 24, 40, 2]}),
        ("mechanism", {"'=Cut": [500, 124, 180, 2], "1+1 gratis": [150, 150, -90, 1]}),
    ],
)
def test_totals_split_promotions_by_their_lines(promotions, by, expected):
    found = promotions(-30, 30, "--by", by)
    assert found.index.name == by and sorted(found.index) == sorted(expected)
    for name, figures in expected.items():
        assert found.loc[name, ["volume", "spend", "margin", "promotions"]].tolist() == approx(
            figures
        )
        assert found.loc[name, "roi"] == approx(figures[2] / figures[1], abs=1e-3)


def test_stale_totals_are_not_used(cli, flat_file, promotions):
    before = promotions(0, 13, of=flat_file).loc["P2", "baseline"]
    doubled = "".join(f"South,0001,{monday(week)},200\n" for week in range(-20, 0))
    import_text(cli, flat_file, "sales", "retailer,sku,week,units\n" + doubled)
    assert (before, promotions(0, 13, of=flat_file).loc["P2", "baseline"]) == approx((100, 200))


def test_the_workbook_has_the_plan_and_what_is_to_accrue(cli, file, tmp_path):
    out = tmp_path / "out.xlsx"
    cli("promotions", file, "--from", monday(-30), "--weeks", 30, "--out", out)
    sheets = pd.read_excel(out, None, index_col=0, engine="calamine")
    assert list(sheets) == ["Promotions", "By retailer", "By brand", "By mechanism", "By depth"]
    first, second = sheets["Promotions"].loc["A"], sheets["Promotions"].loc["B"]
    assert first["Start"].date() == monday(-20) and first["Plan from"] == "Account manager"
    money = ["Planned spend", "Earned", "Invoiced", "To accrue", "Planned margin"]
    assert first[money].tolist() == approx([105, 124, 60, 64, 150 * 1.20 + 60 * 0.80 - 105])
    assert second[money[1:4]].tolist() == approx([75, 150, 0]) and pd.isna(second["Planned spend"])
    assert sheets["By depth"]["Volume"].to_dict() == approx(
        {"Not known": 80, "25 to 29% off": 420, "50 to 54% off": 150}
    )
    assert "=Cut" in sheets["By mechanism"].index


def test_the_plan_bears_the_same_share_of_dip_as_the_result(priced_file):
    """Each line of a trained file gets a plan of twice its extra volume."""
    with Workspace(priced_file) as workspace:
        with workspace.store.writing():
            workspace.store.run("UPDATE forecasts SET dip = -0.25 * (volume - baseline)")
            workspace.store.run(
                """UPDATE lines SET account_volume = 2 * volume - baseline FROM forecasts AS f
                WHERE (f.promo_id, f.sku) = (lines.promo_id, lines.sku)"""
            )
        periods, shown = gathering.finished_periods(workspace)
        results = gathering.finished(workspace, periods[shown])
    assert shown == "All weeks" and results.total["dip"] < 0
    assert results.plan["dip"].sum() == approx(2 * results.total["dip"])
