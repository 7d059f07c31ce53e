"""Many promotions are moved, copied or changed as one would be, and in one step."""

from dataclasses import replace
from datetime import date

import pytest
from flat_company import import_text, monday, query

from promotool.domain.errors import ConflictError, InputError
from promotool.domain.promotions import Line, Promotion
from promotool.domain.schema import OWNER, PROMOTIONS, SCENARIO
from promotool.workspace import Workspace
from promotool.workspace.imports import conflicts
from promotool.workspace.promotions import editing, review
from promotool.workspace.promotions.entry import entering, in_bulk

PRICE_OFF = PROMOTIONS.column("price_off")


@pytest.fixture
def workspace(flat_file):
    with Workspace(flat_file) as opened:
        yield opened


def state(workspace):
    return [query(workspace.path, f"SELECT * FROM {t}") for t in ("promotions", "lines", "edits")]


def reviewed(workspace, cli):
    """Give P1 loading dates, prices and a DP figure, tick P1 and P2, and return them."""
    text = "promo_id,retailer,sku,start,load_start,load_end,regular_price\n"
    text += f"P1,North,0001,{monday(5)},{monday(3)},{monday(5)},2.00\n"
    import_text(cli, workspace.path, "promotions", text)
    editing.set_figures(workspace, review.plan(workspace, "P1"), {("0001", 0): 700})
    editing.mark_done(workspace, {"P1": None, "P2": None})
    return in_bulk.read(workspace, ["P1", "P2"])


def test_a_move_takes_loading_dates_and_figures_along_and_is_undone_at_once(workspace, cli):
    seen, before = reviewed(workspace, cli), state(workspace)
    in_bulk.save(workspace, in_bulk.moved(seen, 3))
    first, second = in_bulk.read(workspace, ["P1", "P2"])
    assert (first.start, second.start) == (monday(8), monday(9))
    assert first.loading_dates == (monday(6), monday(8))
    assert not any(line.done for line in first.lines + second.lines)
    assert query(workspace.path, 'SELECT "offset", units, stale FROM edits') == [(0, 700, 1)]
    assert workspace.undo_steps[-1].label == "Move 2 promotions 3 weeks later"
    workspace.undo()
    assert state(workspace) == before


def test_a_driver_is_set_on_every_line_and_keeps_the_prices_in_step(workspace, cli):
    seen = reviewed(workspace, cli)
    batch = in_bulk.changed(seen, PRICE_OFF, 10.0)
    assert in_bulk.save(workspace, batch) == ["P1"]  # P2 has 10% off already.
    lines = "SELECT price_off, promo_price, done FROM lines WHERE promo_id != 'P3'"
    assert query(workspace.path, lines) == [(10, 1.8, 0), (10, None, 0), (10, None, 1)]
    with pytest.raises(InputError, match="cannot be more than 100"):
        in_bulk.changed(seen, PRICE_OFF, 120.0)
    slip = in_bulk.warnings(workspace, in_bulk.changed(seen, PRICE_OFF, 0.25))
    assert slip == ["P1, P2: The price off is below 1%. For a quarter off, type 25."]


def test_an_owner_reopens_no_review_and_only_drafts_join_a_scenario(workspace, cli):
    seen = [*reviewed(workspace, cli), review.promotion(workspace, "P3")]
    in_bulk.save(workspace, in_bulk.changed(seen, OWNER, "Ann"))
    assert query(workspace.path, "SELECT sum(done) FROM lines") == [(3,)]
    batch = in_bulk.changed(in_bulk.read(workspace, ["P1", "P2", "P3"]), SCENARIO, "Plan B")
    assert batch.notes == ["Only Drafts belong to a scenario. Left out: 2 promotions."]
    in_bulk.save(workspace, batch)
    found = query(workspace.path, "SELECT DISTINCT promo_id, owner, scenario FROM report_lines")
    assert sorted(found) == [("P1", "Ann", None), ("P2", "Ann", None), ("P3", "Ann", "Plan B")]


def test_nothing_is_saved_if_a_colleague_moved_one_of_them(workspace):
    seen = in_bulk.read(workspace, ["P1", "P2"])
    entering.save(workspace, seen[1].moved(1), seen[1])
    before = state(workspace)
    with pytest.raises(ConflictError):
        in_bulk.save(workspace, in_bulk.moved(seen, 3))
    assert state(workspace) == before


def test_a_move_warns_of_the_past_and_of_promotions_that_stay_behind(workspace):
    first, _, draft = seen = in_bulk.read(workspace, ["P1", "P2", "P3"])
    assert in_bulk.warnings(workspace, in_bulk.moved([first], 9)) == [
        "The same SKU would be promoted twice at once: P1 with P3."
    ]
    assert in_bulk.warnings(workspace, in_bulk.moved([first, draft], 9)) == []
    assert in_bulk.warnings(workspace, in_bulk.moved(seen, -7)) == [
        "The new dates lie in the past: P1, P2."
    ]


@pytest.mark.parametrize(
    ("start", "by_number", "by_date"),
    [
        ("2025-03-05", "2026-03-04", "2026-03-04"),  # A Wednesday of week 10.
        ("2026-03-04", "2027-03-10", "2027-03-03"),  # 2026 has 53 weeks.
        ("2026-12-31", "2027-12-30", "2027-12-30"),  # Week 53 becomes week 52.
        ("2025-12-29", "2027-01-04", "2026-12-28"),  # This is week 1 of 2026.
        ("2027-01-02", "2028-01-01", "2028-01-01"),  # This is still week 53 of 2026.
    ],
)
def test_next_year_has_the_same_week_number_and_weekday(start, by_number, by_date):
    day = date.fromisoformat(start)
    seen = [Promotion("A", "North", day, day, "Final", lines=(Line("1"),))]
    batches = (in_bulk.copied_to_next_year(seen, by_date=flag) for flag in (False, True))
    assert [str(batch.pairs[0][1].start) for batch in batches] == [by_number, by_date]
    assert in_bulk.depends_on_week_53(seen) == (by_number != by_date)


def test_copies_are_fresh_drafts_of_a_scenario(workspace, cli):
    seen, before = reviewed(workspace, cli), state(workspace)
    seen.append(replace(review.promotion(workspace, "P3"), status="Deleted"))
    ids = in_bulk.save(workspace, in_bulk.copied_to_next_year(seen, "Next year", by_date=True))
    first, second = in_bulk.read(workspace, ids)
    assert (first.status, first.scenario, second.start) == ("Draft", "Next year", monday(58))
    assert first.loading_dates == (monday(55), monday(57))
    assert not first.lines[0].done and state(workspace)[2] == before[2]
    workspace.undo()
    assert state(workspace) == before


def test_a_copy_to_another_retailer_takes_its_weekday_and_owner(workspace):
    south = review.promotion(workspace, "P2")
    entering.save(workspace, replace(south.starting_on(2), owner="Bob"), south)
    north = replace(review.promotion(workspace, "P1"), owner="Ann")
    ids = entering.copy(workspace, north, ["North", "South"], [north.week + 20])
    found = [(x.start.weekday(), x.end.weekday(), x.owner) for x in in_bulk.read(workspace, ids)]
    assert found == [(0, 6, "Ann"), (2, 1, "Bob")]


def test_owner_and_scenario_merge_on_refresh_and_are_no_drivers(workspace, cli):
    def refresh(owner, scenario):
        text = "promo_id,retailer,sku,start,status,Account manager,scenario\n"
        text += f"P3,North,0002,{monday(14)},Draft,{owner},{scenario}\n"
        import_text(cli, workspace.path, "promotions", text)
        found = review.promotion(workspace, "P3")
        return found.owner, found.scenario

    assert refresh("Ann", "A") == ("Ann", "A")
    in_bulk.save(workspace, in_bulk.changed(in_bulk.read(workspace, ["P3"]), OWNER, "Bob"))
    assert refresh("Ann", "B") == ("Bob", "B")
    assert refresh("Cy", "B") == ("Bob", "B")
    (conflict,) = (one for one in conflicts.waiting(workspace) if one.promo_id == "P3")
    assert conflict.difference.startswith("Owner Bob here, Cy in")
    assert not [name for name in workspace.forecaster.plans.at("North").lines if "custom" in name]


def test_scenarios_without_ids_may_fill_the_same_week_and_keep_their_ids(workspace, cli):
    def refresh(status):
        text = "retailer,sku,start,status,scenario,price_off\n"
        text += f"South,0002,{monday(20)},{status},Mild,10\nSouth,0002,{monday(20)},Draft,Deep,40\n"
        import_text(cli, workspace.path, "promotions", text)
        sql = "SELECT promo_id, status, price_off FROM report_lines WHERE scenario NOTNULL"
        return sorted(query(workspace.path, sql))

    deep, mild = (f"{name} / South {monday(20)}" for name in ("Deep", "Mild"))
    assert refresh("Draft") == [(deep, "Draft", 40), (mild, "Draft", 10)]
    assert refresh("Final") == [(deep, "Draft", 40), (mild, "Final", 10)]
