"""Uplift, shared ERP codes and rounding in the flat company's exports."""

from dataclasses import replace

import pytest
from flat_company import exported, import_text, monday

from promotool.domain.weeks import week_of
from promotool.workspace import Workspace, master_data
from promotool.workspace.exports import export_profiles, exporting
from promotool.workspace.promotions import editing, review

TYPED = dict(zip(range(-3, 4), [100.0, 150.0, 300.0, 180.0, 70.0, 100.0, 100.0], strict=True))
"""North's cola from n-3, on a baseline of 100."""


@pytest.fixture
def workspace(flat_file):
    with Workspace(flat_file) as opened:
        figures = {("0001", offset): units for offset, units in TYPED.items()}
        editing.set_figures(opened, review.plan(opened, "P1"), figures)
        yield opened


def prepared(workspace, weeks=range(13), *, uplift=False, all_weeks=False):
    profile = replace(export_profiles.named(workspace, "default"), uplift=uplift)
    span = range(week_of(monday(weeks.start)), week_of(monday(weeks.stop)))
    return exporting.prepare(workspace, exporting.Request(span, profile, all_weeks=all_weeks))


def written(workspace, export, folder):
    exporting.write(workspace, export, folder / "erp.csv")
    return exported(folder / "erp.csv")


@pytest.mark.parametrize(
    ("uplift", "holds", "expected"),
    [(True, "uplift", [0, 50, 200, 80, -30, 0, 0]), (False, "totals", list(TYPED.values()))],
)
def test_uplift_leaves_the_baseline_out(workspace, tmp_path, uplift, holds, expected):
    export = prepared(workspace, uplift=uplift)
    assert holds in export.summary
    found = written(workspace, export, tmp_path)
    assert [found["North", "0001", monday(week)] for week in range(2, 9)] == expected


@pytest.mark.parametrize("uplift", [True, False])
def test_a_first_export_differs_from_no_promotion_by_the_uplift(workspace, uplift):
    news = prepared(workspace, uplift=uplift).differences()
    cola = news.query("retailer == 'North' and sku == '0001'")
    assert cola["difference"].tolist() == [200, 80, 50, -30, 0, 0, 0]


def test_retailers_with_one_erp_code_are_summed_also_where_only_one_promotes(workspace, tmp_path):
    for seen in master_data.records(workspace, master_data.RETAILERS):
        master_data.save(workspace, master_data.RETAILERS, seen | {"erp_code": "C7"}, seen)
    found = written(workspace, prepared(workspace), tmp_path)
    # South's own promotion begins to count in week 3, and it never promotes orange.
    assert (found["C7", "0001", monday(2)], found["C7", "0002", monday(2)]) == (200, 80)


def test_no_fraction_is_carried_to_another_sku(cli, flat_file, workspace, tmp_path):
    series = [(retailer, sku) for retailer in ("North", "South") for sku in ("0001", "0002")]
    baselines = dict(zip(series, (10.4, 10.4, 10.6, 10.6), strict=True))
    rows = "".join(f"{at},{sku},{monday(20)},{units}\n" for (at, sku), units in baselines.items())
    import_text(cli, flat_file, "shipments", "retailer,sku,week,baseline\n" + rows)
    found = written(workspace, prepared(workspace, range(20, 21), all_weeks=True), tmp_path)
    assert [found[*key, monday(20)] for key in series] == [10, 10, 11, 11]
