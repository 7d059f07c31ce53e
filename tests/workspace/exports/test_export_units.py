"""An export profile's unit."""

import pytest
from flat_company import exported, import_text, monday, query


@pytest.fixture
def export(cli, flat_file, tmp_path):
    def run(*options, fails=False):
        out = tmp_path / "erp.csv"
        result = cli("export", flat_file, "--all-weeks", "--out", out, *options, fails=fails)
        return result.output if fails else exported(out)

    return run


def test_cases_are_whole_and_keep_their_total(cli, flat_file, export):
    import_text(cli, flat_file, "products", "sku,case_pack\n0001,10\n0002,12\n")
    units, cases = export(), export("--unit", "cases")
    assert cases["North", "0001", monday(0)] == 10
    orange = [
        sum(q for key, q in one.items() if key[:2] == ("South", "0002")) for one in (units, cases)
    ]
    assert orange[1] == round(orange[0] / 12)
    kept = "SELECT min(dp), max(dp) FROM snapshot_weeks WHERE retailer = 'South' AND sku = '0002'"
    assert query(flat_file, kept) == [pytest.approx((40, 40))]


def test_a_sku_that_cannot_be_converted_stops_the_export(cli, flat_file, export):
    import_text(cli, flat_file, "products", "sku,case_pack\n0001,10\n")
    assert "SKU 0002 has no case pack" in export("--unit", "cases", fails=True)
    assert query(flat_file, "SELECT * FROM exports") == []


def test_an_erp_that_adds_starts_over_in_another_unit(cli, flat_file, tmp_path):
    constants = ("Demand Forecast Name=P", "Location Code=", "Unit of Measure Code=")
    options = [word for pair in constants for word in ("--constant", pair)]
    options += ["--profile", "Business Central", "--out", tmp_path / "erp.xlsx"]
    cli("export", flat_file, *options)
    assert "changes to" not in cli("export", flat_file, *options, "--unit", "money").output
    (tmp_path / "erp.xlsx").unlink()
    assert (
        "changes to totals in money" in cli("export", flat_file, *options, "--unit", "money").output
    )
