"""What packs hold: imported, typed, refreshed, and followed through renames and merges."""

import pytest

from promotool.domain.errors import InputError
from promotool.domain.schema import COMPONENTS
from promotool.workspace import master_data
from promotool.workspace.data_check import renaming
from promotool.workspace.imports import conflicts

HEADER = "sku,component,quantity"


def bring(desk, *rows, name="bom"):
    return desk.bring("components", name, HEADER, rows)


def held(desk):
    return {f"{sku}/{part}": n for sku, part, n in desk.rows(f"{HEADER} FROM components")}


def test_a_pack_that_comes_again_loses_what_it_no_longer_lists_until_that_is_undone(desk):
    bring(desk, ("D", "A", 24), ("E", "A", 6))
    outcome = bring(desk, ("D", "B", 60))
    assert held(desk) == {"D/B": 60, "E/A": 6} and "taken out: A from D" in outcome.notes[0]
    desk.undo_import()
    assert held(desk) == {"D/A": 24, "E/A": 6}


def test_a_quantity_that_was_retyped_is_not_taken_out_unasked(desk):
    bring(desk, ("D", "A", 24), ("D", "B", 60))
    desk.retype("components", quantity=30.0)
    bring(desk, ("D", "B", 60))
    assert held(desk) == {"D/A": 30, "D/B": 60}
    conflicts.take_theirs(desk.workspace, desk.conflicts)
    assert held(desk) == {"D/B": 60}


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([("A", "pallet", 1)], "cannot hold itself: .* holds .*, which holds .*, which holds"),
        ([("X", "X", 2)], "Row 2: A pack cannot hold itself"),
        ([("X", "A", 0)], "Row 2: The quantity of a component must be more than 0"),
        ([("X", "A", 6), ("X", "A", 6)], "Row 2: The same SKU and component is in row 3"),
    ],
)
def test_circles_and_senseless_rows_are_refused(desk, rows, cause):
    bring(desk, ("pallet", "TRAY", 10), ("tray", "A", 24))
    with pytest.raises(InputError, match=cause):
        bring(desk, *rows, name="other")
    assert held(desk) == {"pallet/tray": 10, "tray/A": 24}


def test_a_typed_row_is_checked_likewise_and_may_be_turned_round(desk):
    bring(desk, ("A", "D", 24))
    turned = {"sku": "D", "component": "A", "quantity": 24.0}
    for record, cause in ((turned, "cannot hold itself"), (turned | {"component": "Z"}, "no prod")):
        with pytest.raises(InputError, match=cause):
            master_data.save(desk.workspace, COMPONENTS, record)
    desk.retype("components", **turned)
    assert held(desk) == {"D/A": 24}


def test_a_case_pack_that_counts_the_articles_is_warned_of(desk):
    desk.bring("products", "products", "sku,case_pack", [("D", 240)])
    assert "case pack of D" in bring(desk, ("D", "A", 240)).warnings[0]


@pytest.mark.parametrize(("file", "name_in_the_file"), [("bom", "A"), ("correction", "A2")])
def test_a_renamed_component_is_still_refreshed(desk, file, name_in_the_file):
    bring(desk, ("D", "A", 24))
    renaming.rename(desk.workspace, "sku", "A", "A2")
    bring(desk, ("D", name_in_the_file, 30), name=file)
    assert held(desk) == {"D/A2": 30} and desk.conflicts == []


def test_merged_components_add_up_also_when_their_source_comes_again(desk):
    bring(desk, ("D", "A", 24), ("D", "B", 60))
    renaming.merge(desk.workspace, "sku", "A", "B")
    assert held(desk) == {"D/B": 84}
    bring(desk, ("D", "A", 30), ("D", "B", 60))
    assert held(desk) == {"D/B": 90} and desk.conflicts == []


def test_of_merged_packs_the_kept_ones_contents_stay_and_none_merges_with_its_article(desk):
    rows = ("old", "A", 24), ("old", "B", 6), ("new", "B", 60)
    bring(desk, *rows)
    with pytest.raises(InputError, match="one holds the other"):
        renaming.merge(desk.workspace, "sku", "new", "B")
    renaming.merge(desk.workspace, "sku", "old", "new")
    bring(desk, *rows, ("other", "A", 2))
    assert held(desk) == {"new/B": 60, "other/A": 2} and desk.conflicts == []


def test_a_removed_product_leaves_its_packs_and_stays_out(desk):
    bring(desk, ("D", "A", 24), ("D", "B", 60))
    renaming.remove(desk.workspace, "sku", ["A"])
    bring(desk, ("D", "A", 30), ("D", "B", 60))
    assert held(desk) == {"D/B": 60} and desk.conflicts == []
