"""Twelve of the flat company's cola go in a case, and 48 in a display, which North promotes."""

import shutil

import pandas as pd
import pytest
from flat_company import import_text, monday

from promotool import valuation
from promotool.domain.units import Unit
from promotool.store.change_log.changes import Change
from promotool.workspace import Workspace
from promotool.workspace.demand_plan import reading
from promotool.workspace.promotions import editing, in_units, overview, pricing, review


@pytest.fixture(scope="module")
def with_display(_flat_original, tmp_path_factory, cli):
    file = shutil.copy(_flat_original, tmp_path_factory.mktemp("display") / "plan.promo")
    import_text(cli, file, "products", "sku,case_pack\n0001,12\n0002,6")
    import_text(cli, file, "components", "sku,component,quantity\nD,0001,48")
    import_text(cli, file, "promotions", f"promo_id,retailer,sku,start\nP,North,D,{monday(20)}")
    return file


@pytest.fixture
def workspace(with_display, tmp_path):
    with Workspace(shutil.copy(with_display, tmp_path / "plan.promo")) as found:
        yield found


@pytest.mark.parametrize(("unit", "per_display"), [(Unit.AS_IMPORTED, 48), (Unit.CASES, 4)])
def test_a_promotions_total_counts_the_articles_in_its_displays(workspace, unit, per_display):
    conversion = workspace.units.conversion(unit)
    plan = in_units.converted(review.plan(workspace, "P"), conversion)
    editing.set_figures(workspace, plan, editing.for_promotion(plan, 10 * per_display))
    overview.refresh(workspace)
    listed = overview.in_unit(workspace, overview.promotions(workspace, 0), conversion)[0]
    # Ten displays' worth more, on top of the 95 loose bottles whose place they take.
    displays = review.plan(workspace, "P").sku("D").incremental
    assert displays == pytest.approx(10 + 95 / 48, abs=0.2)
    total = listed.set_index("promo_id")["incremental"]["P"]
    assert total == pytest.approx(10 * per_display, abs=0.6)


def test_the_plan_shows_displays_as_cases_of_their_articles(workspace, cli):
    workspace.act(
        "Cases", [Change("settings", {"name": "shipment_unit"}, None, {"value": "cases"})]
    )
    out = workspace.path.with_name("out.csv")

    def planned(*words):
        cli("plan", workspace.path, "--from", monday(16), "--weeks", 8, "--out", out, *words)
        return pd.read_csv(out, dtype={"sku": str}).groupby("sku")["dp"].sum()

    plain, apart = planned(), planned("--components")
    assert plain["D"] > 100 / 48 and "D" not in apart
    assert apart["0001"] == pytest.approx(plain["0001"] + 4 * plain["D"], abs=0.01)


@pytest.mark.parametrize("shipped_in", ["units", "cases"])
@pytest.mark.parametrize("unit", [Unit.AS_IMPORTED, Unit.UNITS, Unit.CASES])
def test_the_plans_total_is_the_same_with_displays_whole_or_taken_apart(
    workspace, unit, shipped_in
):
    workspace.act(
        "Unit", [Change("settings", {"name": "shipment_unit"}, None, {"value": shipped_in})]
    )
    whole, apart = (
        reading.read(workspace, as_components=wanted).plan.weekly(
            (), "latest", workspace.units.addable(unit)
        )
        for wanted in (False, True)
    )
    assert whole == pytest.approx(apart, abs=0.01)


def test_results_in_cases_count_the_cases_in_a_display(workspace):
    lines = pricing.afresh(workspace, monday(20), monday(21))
    factors = valuation.factors(lines, workspace.units.conversion(Unit.CASES))
    assert dict(zip(lines["sku"], factors, strict=True))["D"] == pytest.approx(48 / 12)
