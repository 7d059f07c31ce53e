"""A flag names its week and figure, and stays cleared until something new happens."""

import pytest
from flat_company import import_text, monday

from promotool.domain.flags import Flag
from promotool.forecast.lift import warnings
from promotool.forecast.results import alerts
from promotool.workspace import Workspace
from promotool.workspace.promotions import editing, flags, list_cache, overview, reasons, review


def week(ahead):
    return f"{monday(ahead):%G-W%V}"


def row_of(workspace, promo_id, cached=None):
    overview.refresh(workspace)
    return overview.promotions(workspace, 0, cached=cached).set_index("promo_id").loc[promo_id]


def clear(workspace, promo_id):
    flags.clear(workspace, {promo_id: row_of(workspace, promo_id)["flags"]})


@pytest.fixture
def load(cli, flat_file):
    return lambda kind, text: import_text(cli, flat_file, kind, text)


@pytest.fixture
def workspace(flat_file):
    with Workspace(flat_file) as opened:
        yield opened


def test_a_contradicted_edit_stays_cleared_until_another_week_is_contradicted(load, workspace):
    def ship(weeks, units):
        rows = "".join(f"South,0001,{monday(w)},{units}\n" for w in weeks)
        load("shipments", "retailer,sku,week,units\n" + rows)

    load("promotions", f"promo_id,retailer,sku,start,price_off\nR,South,0001,{monday(0)},25\n")
    typed = {("0001", -2): 500.0, ("0001", -1): 300.0}
    editing.set_figures(workspace, review.plan(workspace, "R"), typed)
    editing.mark_done(workspace, {"R": None})
    ship(range(-20, -1), 100)
    first = f"The actuals contradict your edit (0001, {week(-2)}: 500 typed, 100 shipped)"
    assert row_of(workspace, "R")["reasons"] == first

    clear(workspace, "R")
    workspace.undo()
    assert row_of(workspace, "R")["reasons"] == first
    workspace.redo()
    ship([-2], 104)
    with Workspace(workspace.path) as colleague:
        assert row_of(colleague, "R")["attention"] == overview.CLEAR
        assert overview.reasons_for(colleague, review.plan(colleague, "R"), 0) == ((), [])

    ship([-1], 20)
    assert row_of(workspace, "R")["reasons"].endswith(f"{week(-1)}: 300 typed, 20 shipped)")


def test_a_cleared_order_comes_back_with_another_figure(load, workspace):
    def announce(units):
        load("preloads", f"retailer,sku,week,units\nNorth,0001,{monday(20)},{units}\n")

    announce(4000)
    assert f"(0001, {week(20)}: 4,000 announced)" in row_of(workspace, "P1")["reasons"]
    row = row_of(workspace, "P1")
    assert [(tag.words, tag.is_pressing) for tag in row["tags"]] == [
        ("An order does not fit", True),
        ("New", False),
    ]
    assert row["at_stake"] == 4000 > row["incremental"]
    cached = list_cache.read(workspace)
    clear(workspace, "P1")
    assert row_of(workspace, "P1", cached.patched(workspace))["reasons"] == "New"
    announce(9000)
    assert "9,000 announced" in row_of(workspace, "P1")["reasons"]
    clear(workspace, "P1")
    assert row_of(workspace, "P1")["reasons"] == "New"


def test_clearing_confirms_a_stale_edit_and_is_no_change_to_the_plan(load, workspace, cli):
    editing.set_figures(workspace, review.plan(workspace, "P2"), {("0001", -1): 777.0})
    load("promotions", f"promo_id,retailer,sku,start,price_off\nP2,South,0001,{monday(7)},10\n")
    cli("export", workspace.path, "--out", workspace.path.with_name("erp.csv"))
    before = row_of(workspace, "P2")
    assert before["reasons"].startswith(f"Changed under an edit (0001, {week(6)}: 777 typed) · Far")
    clear(workspace, "P2")
    after = row_of(workspace, "P2")
    assert (after["reasons"], after["changed_in"]) == ("New", before["changed_in"])
    edit = review.plan(workspace, "P2").sku("0001").edits[-1]
    assert (edit.units, edit.stale) == (777, False)


def test_each_problem_has_words_of_its_own_and_one_kind_is_one_reason():
    named = [
        text for module in (alerts, warnings) for n, text in vars(module).items() if n.isupper()
    ]
    problems = [text for text in named if isinstance(text, str) and text.endswith(".")]
    found = reasons.of_flags(Flag(problem, 0, 1.0, "") for problem in [*problems, "Unheard of"])
    assert len(found) == len(problems) + 1 > 9
    assert all(len(reason.words.split()) <= 5 for reason in found)
    kinds = (reasons.DRIFTED, "Overlaps A", "Overlaps B")
    overlap, drift = reasons.of_flags(Flag(problem, 0, 1.0, "") for problem in kinds)
    assert overlap.is_pressing and not drift.is_pressing and "Overlaps B" in overlap.text
