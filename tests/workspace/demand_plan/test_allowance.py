"""The allowance for promotions not yet entered, on a company whose promotions each added 200.

North ships 100 a week of every SKU. The weeks are counted from this one.
"""

import shutil
from dataclasses import replace

import pandas as pd
import pytest
from flat_company import exported, import_text, monday

from promotool.workspace import settings
from promotool.workspace.data_check import renaming
from promotool.workspace.demand_plan import reading

QUARTERLY = range(-98, 0, 13)
PROMOTED = {
    "quarterly": QUARTERLY,
    "seasonal": (-74, -22),
    "never": (),
    "delisted": QUARTERLY,
    "stopped": QUARTERLY[:5],
    "old": QUARTERLY,
    "grown": QUARTERLY,
    "one-off": (-30,),
    "display": (-74, -22),
}
IN_OUTS = ("one-off", "display")
A_YEAR = 4 * 200


def shipped(sku, week):
    if sku == "stopped" and week >= -30:
        return 0
    return 100 * (sku not in IN_OUTS) + 200 * (week in PROMOTED[sku])


def promotions(lines, status="Final"):
    rows = (f"{sku}{week},North,{sku},{monday(week)},20,{status}\n" for sku, week in lines)
    return "promo_id,retailer,sku,start,price_off,status\n" + "".join(rows)


@pytest.fixture(scope="module")
def original(cli, tmp_path_factory):
    file = tmp_path_factory.mktemp("allowance") / "plan.promo"
    rows = (f"North,{s},{monday(w)},{shipped(s, w)}\n" for s in PROMOTED for w in range(-120, 0))
    files = {
        "products": "sku,reference_sku\nnew,\n"
        + "".join(f"{sku},{'never' if sku in IN_OUTS else ''}\n" for sku in PROMOTED),
        "shipments": "retailer,sku,week,units\n" + "".join(rows),
        "promotions": promotions((sku, week) for sku in PROMOTED for week in PROMOTED[sku]),
        "listings": f"sku,start,end,replaces\ndelisted,,{monday(20)},\nnew,{monday(10)},,old\n",
        "adjustments": f"sku,start,percent\ngrown,{monday(10)},50\n",
    }
    for kind, text in files.items():
        import_text(cli, file, kind, text)
    return file


@pytest.fixture
def flat_file(original, tmp_path):
    """This company takes the place of the flat one, also for the `flat` plan."""
    return shutil.copy(original, tmp_path / "plan.promo")


def written(cli, file, first=0, weeks=104):
    """The figures of `plan`, by SKU and by weeks from now."""
    out = file.with_name("plan.csv")
    cli("plan", file, "--from", monday(first), "--weeks", weeks, "--out", out)
    rows = pd.read_csv(out)
    rows["week"] = (pd.to_datetime(rows["week"]) - pd.Timestamp(monday(0))).dt.days // 7
    return rows.set_index(["sku", "week"])


@pytest.fixture(scope="module")
def untouched(cli, original):
    return written(cli, original)


def total(flat, sku, measure="latest"):
    """The total of a SKU from this week on, as the window has it."""
    shown = reading.read(flat.workspace).plan
    weekly = shown.weekly((("sku", sku),), measure, flat.workspace.units.conversion(""))
    return weekly[flat.now - shown.weeks.start :].sum()


@pytest.mark.parametrize(
    ("sku", "allowed"),
    [
        *(("quarterly", A_YEAR), ("seasonal", 200), ("never", 0), ("grown", 1.5 * A_YEAR)),
        *(("delisted", 0), ("stopped", 0), ("old", 0), ("new", A_YEAR)),
        *(("one-off", 0), ("display", 200)),
    ],
)
def test_a_year_is_allowed_what_promotions_usually_add(untouched, sku, allowed):
    assert untouched.loc[sku, "unplanned"].loc[26:77].sum() == pytest.approx(allowed, rel=0.02)


def test_it_keeps_to_its_season_and_is_part_of_the_latest_estimate(untouched):
    own = untouched.loc["seasonal"]
    assert own.query("unplanned > 0").index.tolist() == [*range(22, 37), *range(74, 89)]
    assert own["latest"].tolist() == pytest.approx((own["dp"] + own["unplanned"]).tolist())


def test_the_complete_weeks_have_none_and_are_a_setting(flat, untouched):
    assert untouched.query("unplanned > 0").index.get_level_values("week").min() == 8
    seen = settings.current(flat.workspace)
    settings.save(flat.workspace, replace(seen, complete_weeks=60), seen)
    assert total(flat, "seasonal", "unplanned") == pytest.approx(200, abs=0.5)


@pytest.mark.parametrize("week", [22, 38])
def test_an_entered_promotion_uses_it_up_also_if_it_has_moved(cli, flat_file, flat, week):
    import_text(cli, flat_file, "promotions", promotions([("seasonal", week)]))
    added = total(flat, "seasonal", "promotions")
    assert 40 < added < 200
    assert total(flat, "seasonal", "unplanned") == pytest.approx(400 - added, abs=0.5)


def test_a_draft_and_a_promotion_in_another_season_leave_it(cli, flat_file, flat):
    text = promotions([("seasonal", 56)]) + promotions([("seasonal", 30)], "Draft").split("\n")[1]
    import_text(cli, flat_file, "promotions", text)
    assert total(flat, "seasonal", "unplanned") == pytest.approx(400, abs=0.5)


def test_a_typed_peak_uses_it_up_and_a_reset_brings_it_back(flat):
    before = total(flat, "seasonal")
    flat.type({30: 250}, sku="seasonal")
    assert flat.shown(30, sku="seasonal") == 250
    assert total(flat, "seasonal") == pytest.approx(before, abs=0.5)
    assert total(flat, "seasonal", "unplanned") == pytest.approx(400 - 150, abs=0.5)
    flat.type({30: None}, sku="seasonal")
    assert total(flat, "seasonal", "unplanned") == pytest.approx(400, abs=0.5)


def test_a_typed_month_stands_as_typed(flat):
    flat.type({7: 900}, months=True, sku="quarterly")
    assert flat.shown(7, months=True, sku="quarterly") == pytest.approx(900, abs=0.01)


@pytest.mark.parametrize("typed", [{30: 300}, dict.fromkeys(range(21, 41), 110)])
def test_a_gap_that_was_typed_in_gives_way_to_the_promotion(cli, flat_file, flat, typed):
    flat.type(typed, sku="seasonal")
    before = total(flat, "seasonal")
    import_text(cli, flat_file, "promotions", promotions([("seasonal", 33)]))
    assert total(flat, "seasonal", "promotions") > 40
    assert total(flat, "seasonal") == pytest.approx(before, rel=0.002)
    cli(
        "forecast",
        flat_file,
        "--from",
        monday(30),
        "--weeks",
        1,
        "--out",
        flat_file.with_name("f.csv"),
    )
    engine = pd.read_csv(flat_file.with_name("f.csv")).set_index("sku")["dp"]["seasonal"]
    assert engine == pytest.approx(flat.shown(30, sku="seasonal"), abs=0.01)


def test_only_the_part_that_stood_in_for_the_allowance_gives_way(cli, flat_file, flat):
    flat.type({30: 5000}, sku="seasonal")
    import_text(
        cli,
        flat_file,
        "promotions",
        promotions(("seasonal", week) for week in (18, 24, 36, 39, 42)),
    )
    assert total(flat, "seasonal", "promotions") > 200
    assert total(flat, "seasonal", "overrides") == pytest.approx(4900 - 200, abs=0.5)


def test_a_promotion_that_was_there_already_leaves_a_typed_total_alone(cli, flat_file, flat):
    import_text(cli, flat_file, "promotions", promotions([("seasonal", 24)]))
    flat.type({34: 150}, sku="seasonal")
    assert flat.shown(34, sku="seasonal") == 150


def test_a_total_still_gives_way_after_a_merge(cli, flat_file, flat):
    flat.type({30: 300}, sku="seasonal")
    renaming.merge(flat.workspace, "sku", "seasonal", "never", add_up=True)
    assert flat.shown(30, sku="never") == pytest.approx(400, abs=1)
    import_text(cli, flat_file, "promotions", promotions([("never", 38)]))
    assert flat.shown(30, sku="never") < 350


def test_any_weeks_of_the_command_the_window_and_the_export_agree(cli, flat_file, flat, tmp_path):
    flat.type({27: 200}, sku="seasonal")
    import_text(cli, flat_file, "promotions", promotions([("quarterly", 36)]))
    rows = written(cli, flat_file, first=29, weeks=3)
    options = "--from", monday(29), "--weeks", 3, "--out", tmp_path / "erp.csv", "--all-weeks"
    cli("export", flat_file, *options, "--unplanned")
    sent = exported(tmp_path / "erp.csv")
    for sku in ("seasonal", "quarterly", "display"):
        latest = rows.loc[sku, "latest"].tolist()
        assert latest == pytest.approx([flat.shown(w, sku=sku) for w in (29, 30, 31)], abs=0.01)
        assert latest == pytest.approx([sent["North", sku, monday(w)] for w in (29, 30, 31)], abs=1)
