"""An export divides each figure over the retailer's warehouses, and keeps its total."""

import numpy as np
import pandas as pd
import pytest
from flat_company import BY_WAREHOUSE, import_text, monday

from promotool.domain.errors import ConflictError, InputError
from promotool.domain.rounding import whole_parts
from promotool.domain.weeks import week_of
from promotool.workspace import Workspace, master_data, warehouses
from promotool.workspace.master_data import WAREHOUSES

NOW = week_of(monday(0))


@pytest.fixture
def workspace(cli, flat_file):
    import_text(cli, flat_file, "shipments", BY_WAREHOUSE)
    with Workspace(flat_file) as opened:
        yield opened


def type_over(workspace, percents, week=None):
    seen = warehouses.typed_shares(workspace, "North")
    warehouses.set_shares(workspace, "North", percents, week, seen)


def split(workspace, sku="0001", week=NOW):
    rows = pd.DataFrame({"retailer": ["North"], "sku": sku, "week": week, "quantity": 100})
    return warehouses.split(workspace, rows).set_index("location")["quantity"].to_dict()


def test_the_command_writes_a_row_for_each_warehouse(cli, workspace):
    port = {"retailer": "North", "ship_to": "Port"}
    master_data.save(workspace, WAREHOUSES, port | {"erp_code": "0420"}, port)
    out = workspace.path.with_name("erp.csv")
    cli("export", workspace.path, "--out", out, "--all-weeks", "--split", "ship_to")
    rows = pd.read_csv(out, dtype=str, keep_default_na=False)
    first = rows[(rows["week"] == str(monday(0))) & (rows["sku"] == "0001")]
    assert sorted(first[["retailer", "ship_to", "quantity"]].to_numpy().tolist()) == [
        ["North", "0420", "25"],
        ["North", "Hill", "75"],
        ["South", "", "100"],
    ]


def test_typed_shares_hold_from_their_week_and_a_skus_own_come_first(workspace):
    master_data.save(workspace, WAREHOUSES, {"retailer": "North", "ship_to": "Vale"})
    type_over(workspace, {("", "Vale"): 20}, NOW + 4)
    type_over(workspace, {("0002", "Hill"): 0})
    assert split(workspace, week=NOW + 3) == {"Hill": 75, "Port": 25}
    assert split(workspace, week=NOW + 4) == {"Hill": 60, "Port": 20, "Vale": 20}
    assert split(workspace, "0002", NOW + 4) == {"Port": 50, "Vale": 50}
    with pytest.raises(InputError, match="add up to 110%"):
        type_over(workspace, {("", "Hill"): 90}, NOW + 4)
    with pytest.raises(ConflictError):
        warehouses.set_shares(workspace, "North", {("0002", "Hill"): 5}, None, [])
    with pytest.raises(InputError, match="has had shipments"):
        warehouses.remove(workspace, "North", "Hill")
    warehouses.remove(workspace, "North", "Vale")
    assert split(workspace, week=NOW + 4) == {"Hill": 75, "Port": 25}


def test_a_sku_without_shipments_follows_its_model_or_the_retailer(cli, workspace):
    import_text(cli, workspace.path, "products", "sku,reference_sku\nA,\nB,A\nC,\n")
    rows = "".join(f"North,A,{monday(week)},Port,10\n" for week in range(-20, 0))
    import_text(cli, workspace.path, "shipments", "retailer,sku,week,ship_to,units\n" + rows)
    assert [split(workspace, sku) for sku in "BC"] == [{"Port": 100}, {"Hill": 70, "Port": 30}]


def test_whole_parts_keep_each_total_and_each_parts_share():
    totals, shares = np.array([1] * 10 + [-7, 0, 13]), np.tile([0.7, 0.0, 0.3], (13, 1))
    parts = whole_parts(totals, shares, np.array([0] * 10 + [1] * 3))
    assert parts[:10].sum(axis=0).tolist() == [7, 0, 3]
    assert parts[10:].tolist() == [[-5, 0, -2], [0, 0, 0], [9, 0, 4]]
    assert (parts.sum(axis=1) == totals).all()
