"""The flat company's saved plan is changed in a spreadsheet, and imported again."""

import pytest
from flat_company import import_text, monday, query
from spreadsheet import HEAD, Spreadsheet

from promotool.demand_plan.periods import Length, Periods
from promotool.domain.errors import ConflictError, InputError
from promotool.domain.units import Unit
from promotool.workspace.data_check import renaming
from promotool.workspace.demand_plan import from_workbook, reading, reports

WEEK = monday(1)
"""No promotion reaches this week: each retailer has 100 of 0001 and 40 of 0002."""


def saved(flat, length=Length.WEEKS, unit=Unit.AS_IMPORTED, find="", **how):
    """Save the plan by SKU and retailer, as the window does."""
    workspace = flat.workspace
    plan, path = (
        reading.read(workspace, **how).plan.narrowed(find),
        workspace.path.with_suffix(".xlsx"),
    )
    skus = plan.grouping.children((), "sku")
    groups = [(), *(g for sku in skus for g in (sku, *plan.grouping.children(sku, "retailer")))]
    shown = Periods.of(plan.weeks, length), workspace.units.conversion(unit)
    reports.write_workbook(workspace, plan, groups, *shown, path)
    return Spreadsheet(path)


def take(flat, sheet):
    found = from_workbook.review(flat.workspace, sheet.save())
    assert not found.problems
    from_workbook.accept(flat.workspace, found, found.changes, "From sales")
    return found


def typed(flat):
    rows = query(flat.workspace.path, "SELECT retailer, sku, units FROM overrides")
    return {f"{retailer} {sku}": units for retailer, sku, units in rows}


def test_only_changed_cells_count_after_sorting_and_deleting_and_all_are_one_step(flat):
    sheet = saved(flat).type(WEEK, 150, "0001", "North").type(WEEK, 60, "0002")
    flat.type({2: 77}, sku="0001", retailer="South")
    rows = sorted(sheet.rows[HEAD + 1 :], key=lambda row: row[0], reverse=True)
    sheet.rows[HEAD + 1 :] = [row for row in rows if row[1] != "Baseline"] + [["My own note"]]
    for row in sheet.rows:
        del row[2:12]
        row.insert(2, "mine")
    del sheet.rows[:2]
    assert len(take(flat, sheet).changes) == 2
    assert typed(flat) == {"North 0001": 150, "South 0001": 77, "North 0002": 30, "South 0002": 30}
    again = from_workbook.review(flat.workspace, sheet.path)
    assert (again.changes, again.already_in) == ([], 2)
    flat.workspace.undo()
    assert typed(flat) == {"South 0001": 77}


def test_a_month_in_money_comes_back_as_that_total(flat):
    sheet = saved(flat, Length.MONTHS, Unit.MONEY)
    month = monday(14).replace(day=1)
    take(flat, sheet.type(month, 5000, "0001"))
    again = saved(flat, Length.MONTHS, Unit.MONEY).row("0001")
    assert again[sheet.rows[HEAD].index(month)] == pytest.approx(5000)


@pytest.mark.parametrize(
    ("total", "expected"),
    [(250, {"North 0001": 150}), (330, {"North 0001": 150, "South 0001": 180})],
)
def test_a_sum_that_only_follows_is_no_change_and_any_other_holds_too(flat, total, expected):
    take(flat, saved(flat).type(WEEK, 150, "0001", "North").type(WEEK, total, "0001"))
    assert typed(flat) == expected


def test_an_emptied_cell_goes_back_to_the_forecast(flat):
    flat.type({1: 150}, sku="0001", retailer="North")
    found = take(flat, saved(flat).type(WEEK, "", "0001", "North").type(WEEK, "", "0002", "North"))
    assert typed(flat) == {} and len(found.changes) == 1


def test_a_total_of_found_rows_moves_only_those_and_a_renamed_retailer_is_followed(flat):
    sheet = saved(flat, find="cola").type(WEEK, 400, "Total of")
    sheet.type(monday(2), 90, "North")
    renaming.rename(flat.workspace, "retailer", "North", "Up")
    take(flat, sheet)
    assert [flat.shown(week, sku="0001", retailer="Up") for week in (1, 2)] == [200, 90]
    assert flat.shown(1, sku="0002") == 80


def test_a_cell_that_has_changed_here_too_is_left_to_the_planner(flat, cli):
    sheet = saved(flat).type(WEEK, 150, "0001", "North").type(WEEK, 50, "0002", "South")
    flat.type({1: 120}, sku="0001", retailer="North")
    said = cli("import", flat.workspace.path, "dp", sheet.save()).output
    assert "1 DP total changed" in said and "saved as 100, now 120 here and 150 there" in said
    assert typed(flat) == {"North 0001": 120, "South 0002": 50}
    found = from_workbook.review(flat.workspace, sheet.path)
    flat.type({1: 130}, sku="0001", retailer="North")
    with pytest.raises(ConflictError):
        from_workbook.accept(flat.workspace, found, found.changes)


def test_what_cannot_be_typed_is_named_by_its_cell(flat, cli):
    file, path = flat.workspace.path, flat.workspace.path.with_suffix(".xlsx")
    cli("plan", file, "--from", monday(-1), "--weeks", 4, "--by", "retailer", "--out", path)
    sheet = Spreadsheet(path).type(monday(-1), 1, "North").type(monday(0), "more", "North")
    sheet.type(WEEK, -5, "North").type(WEEK, 9, "North", figure="Baseline").type(WEEK, 70, "South")
    number = sheet.rows.index(sheet.row("North")) + 1
    said = cli("import", file, "dp", sheet.save(), fails=True).output
    for cause in (
        f"C{number}: This total cannot be changed: its weeks have shipped",
        f'D{number}: "more" is not a figure',
        f"E{number}: A DP total cannot be negative",
        f"E{number + 1}: Only a DP total can be changed",
    ):
        assert cause in said
    assert typed(flat) == {}
    cli("import", file, "dp", path, "--skip-bad-rows")
    assert typed(flat) == {"South 0001": 50, "South 0002": 20}


def test_rows_that_were_torn_apart_or_lost_their_names_are_refused(flat):
    sheet = saved(flat)
    first, other = sheet.row("0001"), sheet.row("0002")
    first[:-1], other[:-1] = other[:-1], first[:-1]
    with pytest.raises(InputError, match="sort whole rows"):
        from_workbook.review(flat.workspace, sheet.save())
    for row in sheet.rows:
        del row[-1]
    with pytest.raises(InputError, match='"Full name" is gone'):
        from_workbook.review(flat.workspace, sheet.save())


def test_as_components_a_total_moves_the_loose_part_beside_the_displays(flat, cli):
    file = flat.workspace.path
    import_text(cli, file, "components", "sku,component,quantity\nD,0001,10")
    import_text(cli, file, "promotions", f"retailer,sku,start\nNorth,D,{monday(20)}")
    flat.type({1: 3}, sku="D")
    sheet = saved(flat, as_components=True)
    assert sheet.row("0001", "North")[sheet.rows[HEAD].index(WEEK)] == 100 + 3 * 10
    take(flat, sheet.type(WEEK, 150, "0001", "North"))
    assert typed(flat) == {"North 0001": 120, "North D": 3}
    below = from_workbook.review(flat.workspace, sheet.type(WEEK, 20, "0001", "North").save())
    assert "30 of this total has shipped, is in displays" in below.problems[0][1]
