"""Totals from a file are as typed in the demand plan, and merge with what is typed there."""

from unittest.mock import Mock

import pytest
from flat_company import monday
from mondays import NOW, Desk

from promotool.demand_plan.periods import Periods
from promotool.domain.errors import CancelledError, InputError
from promotool.domain.units import Conversion
from promotool.files.reading import ReadOptions
from promotool.workspace import change_log
from promotool.workspace.data_check import renaming
from promotool.workspace.demand_plan import overriding, reading
from promotool.workspace.forecasts.forecaster import Forecaster
from promotool.workspace.imports import conflicts, preview, refreshing, several_files

HEADER = "retailer,sku,week,units"
COLA = (("retailer", "North"), ("sku", "0001"))
LOADING = 4
"""North's promotion P1 is loaded in this week."""


@pytest.fixture
def desk(flat_file):
    found = Desk(flat_file)
    yield found
    found.workspace.close()


def bring(desk, totals, retailer="North"):
    return desk.bring("dp", "dp", HEADER, [(retailer, "0001", *row) for row in totals.items()])


def shown(desk, *weeks):
    plan = reading.read(desk.workspace).plan
    weekly = plan.weekly(COLA, "latest", Conversion())
    return [round(weekly[NOW + week - plan.weeks.start]) for week in weeks]


def type_over(desk, week, units):
    seen = reading.read(desk.workspace)
    totals = {(COLA, NOW + week - seen.plan.weeks.start): units}
    overriding.save(desk.workspace, seen, Periods.of(seen.plan.weeks), totals, Conversion())


def test_an_imported_total_is_stored_as_a_typed_one_with_its_reason(desk):
    type_over(desk, LOADING, 500)
    typed = desk.rows("* FROM overrides")
    desk.workspace.undo()
    desk.bring("dp", "dp", f"{HEADER},reason", [("north", "1", LOADING, 500, "New shops")])
    assert desk.rows("* FROM overrides") == typed and "P1" in typed[0][4]
    assert shown(desk, LOADING) == [500]
    assert change_log.latest(desk.workspace, 1)[0][0].reason == "New shops"


def test_a_refresh_takes_the_files_news_and_keeps_the_planners(desk):
    bring(desk, {1: 110, 2: 120, LOADING: 500})
    type_over(desk, 1, 111)
    type_over(desk, LOADING, 555)
    desk.save("dp", HEADER, [("North", "0001", *r) for r in ((1, 110), (2, 122), (LOADING, 600))])
    desk.refresh()
    assert shown(desk, 1, 2, LOADING) == [111, 122, 555]
    (one,) = desk.conflicts
    assert one.sentence.endswith("SKU 0001: Units 555 here, 600 in dp.csv.")
    conflicts.take_theirs(desk.workspace, [one])
    assert shown(desk, LOADING) == [600]


def test_undoing_an_import_leaves_a_later_promotion_on_top_of_the_earlier_total(desk):
    bring(desk, {20: 200})
    desk.bring("promotions", "later", "retailer,sku,start", [("North", "0001", 21)])
    with_promotion = shown(desk, 20)
    bring(desk, {20: 900, 1: 110})
    assert with_promotion > [200] and shown(desk, 20, 1) == [900, 110]
    assert desk.undo_import().sentences() == ["1 row removed, 1 put back."]
    assert shown(desk, 20, 1) == [*with_promotion, 100]


def test_shipped_weeks_are_left_out_and_do_not_hold_up_the_others(desk):
    path = desk.save("dp", HEADER, [("North", "0001", -1, 5), ("North", "0001", 1, 110)])
    proposal = preview.propose(desk.workspace, path, None, ReadOptions())
    assert proposal.kind.name == "dp" and proposal.outcome.added == 1
    assert f"Left out 1 total for {monday(-1):%G-W%V}: a week that has" in proposal.found.notes[0]
    with pytest.raises(InputError, match=r"All its totals are for .* shipped"):
        bring(desk, {-1: 5})


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (("West", "0001", 1, 5), "There is no retailer West"),
        (("North", "0009", 1, 5), "There is no SKU 0009"),
        (("South", "new", 1, 5), "The plan has no row for new at South"),
        (("North", "0002", 9, 5), "0002 is not listed at North in that week"),
        (("North", "0001", 150, 5), "The plan ends in"),
    ],
)
def test_a_total_without_a_cell_in_the_plan_is_refused(desk, row, cause):
    desk.bring("listings", "ends", "retailer,sku,end", [("North", "0002", 6), ("North", "new", 6)])
    with pytest.raises(InputError, match=f"Row 3: {cause}"):
        desk.bring("dp", "dp", HEADER, [("North", "0001", 1, 110), row])
    assert desk.rows("* FROM overrides") == []


def test_totals_follow_a_rename_and_add_up_under_merged_names(desk):
    rows = [("North", "0001", 1, 110), ("South", "0001", 1, 120)]
    desk.bring("dp", "dp", HEADER, rows)
    renaming.rename(desk.workspace, "retailer", "South", "Down")
    renaming.merge(desk.workspace, "retailer", "Down", "North")
    assert desk.bring("dp", "dp", HEADER, rows).replaced == 0 and shown(desk, 1) == [230]
    outcome = desk.bring("dp", "dp", HEADER, [rows[0], ("South", "0001", 1, 150)])
    assert shown(desk, 1) == [260] and "has been merged" in outcome.warnings[0]


def with_a_promotion_and_its_total(desk):
    """Save a calendar and a list of totals, which the next refresh reads."""
    header = "promo_id,retailer,sku,start,price_off"
    desk.bring("promotions", "later", header, [("P8", "North", "0002", 30, 20)])
    bring(desk, {2: 300})
    desk.save("later", header, [("P8", "North", "0002", 30, 20), ("P9", "North", "0001", 21, 30)])
    desk.save("dp", HEADER, [("North", "0001", 2, 300), ("North", "0001", 20, 900)])


def test_a_refresh_forecasts_for_its_totals_while_the_file_is_not_locked(desk, monkeypatch):
    with_a_promotion_and_its_total(desk)
    locked, batches = [], Forecaster.batches

    def watched(*arguments, **options):
        locked.append(desk.workspace.store.db.conn.in_transaction)
        return batches(*arguments, **options)

    monkeypatch.setattr(Forecaster, "batches", watched)
    desk.refresh()
    assert locked and not any(locked)
    assert shown(desk, 20) == [900]
    assert "P9" in desk.rows("* FROM overrides WHERE units = 900")[0][4]


def test_totals_that_a_cancelled_refresh_left_out_come_with_the_next(desk, monkeypatch):
    with_a_promotion_and_its_total(desk)
    reviews = several_files.review(desk.workspace, refreshing.news(desk.workspace).items)
    monkeypatch.setattr(reading, "renew", Mock(side_effect=CancelledError))
    with pytest.raises(InputError, match=r"dp\.csv: Cancelled\. The other files are imported"):
        several_files.accept(desk.workspace, reviews)
    monkeypatch.undo()
    assert desk.refresh().startswith("DP totals from dp.csv: 1 row added")
