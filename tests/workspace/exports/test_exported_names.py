"""An export keeps the names that it was made under, through renamings, removals and restores."""

import pytest
from flat_company import BASELINES, exported, monday, query

from promotool.workspace import Workspace, restoring
from promotool.workspace.data_check import renaming, stranded
from promotool.workspace.exports import export_profiles, exporting
from promotool.workspace.promotions.entry import entering

CHANGES = {
    "rename a SKU": lambda workspace: renaming.rename(workspace, "sku", "0001", "9"),
    "rename a retailer": lambda workspace: renaming.rename(workspace, "retailer", "North", "Nord"),
    "merge SKUs": lambda workspace: renaming.merge(workspace, "sku", "0001", "0002"),
    "merge retailers": lambda workspace: renaming.merge(workspace, "retailer", "North", "South"),
    "remove a SKU": lambda workspace: renaming.remove(workspace, "sku", ["0001"]),
    "remove a retailer": lambda workspace: renaming.remove(workspace, "retailer", ["North"]),
}


class Company:
    """The flat company, and an ERP in which each upload overwrites the figures that it names."""

    def __init__(self, workspace):
        self.workspace, self.erp = workspace, {}

    def export(self):
        workspace, path = self.workspace, self.workspace.path.with_name("erp.csv")
        profile = export_profiles.named(workspace, "default")
        request = exporting.Request(exporting.horizon(workspace), profile)
        exporting.write(workspace, exporting.prepare(workspace, request), path)
        self.erp |= exported(path)
        return exported(path)

    def back_up(self):
        restoring.back_up(self.workspace)
        return restoring.available(self.workspace)[0]

    def set_status(self, status):
        entering.set_status(self.workspace, ["P1", "P2"], status)

    def set_codes(self, **codes):
        sql = "UPDATE retailers SET erp_code = ?2 WHERE retailer = ?1"
        self.workspace.store.run_many(sql, codes.items())

    def swap_skus(self):
        for old, new in (("0001", "T"), ("0002", "0001"), ("T", "0002")):
            renaming.rename(self.workspace, "sku", old, new)

    def stranded(self):
        return {(one.retailer, one.sku) for one in stranded.findings(self.workspace)}

    def assert_holds_only(self, baselines, customers=("North", "South")):
        assert self.erp == {
            (customer, sku, week): baselines.get(sku, 0) if customer in customers else 0
            for customer, sku, week in self.erp
        }
        assert self.stranded() == set()


@pytest.fixture
def company(flat_file):
    with Workspace(flat_file) as workspace:
        yield Company(workspace)


@pytest.mark.some_cases(3)
@pytest.mark.parametrize(
    ("change", "exports_between"), [("rename a SKU", False), *((name, True) for name in CHANGES)]
)
def test_a_backup_from_before_the_export_clears_its_peak(company, change, exports_between):
    company.set_status("Draft")
    backup = company.back_up()
    company.set_status("Final")
    assert company.export()["North", "0001", monday(4)] > 100
    CHANGES[change](company.workspace)
    if exports_between:
        company.export()
    sent = set(company.erp)
    restoring.restore(company.workspace, backup)
    assert set(company.export()) == sent
    company.assert_holds_only(BASELINES)


def test_a_backup_from_after_the_export_clears_the_new_code(company):
    first = company.export()
    renaming.rename(company.workspace, "sku", "0001", "9")
    company.export()
    assert company.stranded() == {("North", "0001"), ("South", "0001")}
    restoring.restore(company.workspace, restoring.available(company.workspace)[0])
    company.export()
    assert {key: units for key, units in company.erp.items() if units} == first
    assert company.stranded() == set()


def test_a_backup_from_after_the_renaming_knows_the_old_code(company):
    renaming.rename(company.workspace, "sku", "0001", "9")
    renamed, original = company.back_up(), restoring.available(company.workspace)[1]
    restoring.restore(company.workspace, original)
    company.export()
    restoring.restore(company.workspace, renamed)
    assert company.stranded() == {("North", "0001"), ("South", "0001")}
    reported = query(company.workspace.path, "SELECT DISTINCT sku FROM report_exports ORDER BY 1")
    assert reported == [("0002",), ("9",)]


def test_a_retailer_that_a_restore_takes_away_is_cleared_under_its_erp_code(company):
    company.set_status("Draft")
    backup = company.back_up()
    company.set_status("Final")
    renaming.rename(company.workspace, "retailer", "North", "Nord")
    company.set_codes(Nord="77")
    company.export()
    restoring.restore(company.workspace, backup)
    assert {customer for customer, _, _ in company.export()} == {"77", "South"}
    company.assert_holds_only(BASELINES, ["South"])


def test_a_renamed_retailer_keeps_one_code_through_a_restore(company):
    company.set_codes(North="77")
    company.set_status("Draft")
    backup = company.back_up()
    company.set_status("Final")
    renaming.rename(company.workspace, "retailer", "North", "Nord")
    company.export()
    restoring.restore(company.workspace, backup)
    company.export()
    company.assert_holds_only(BASELINES, ["77", "South"])


def test_figures_under_an_erp_code_that_was_changed_are_listed(company):
    company.export()
    company.set_codes(South="88")
    (found,) = stranded.findings(company.workspace)
    assert found.volume == sum(units for key, units in company.erp.items() if key[0] == "South")
    assert "before South got another code" in found.message


def test_codes_that_change_hands_are_corrected_by_their_new_owners(company):
    company.export()
    company.swap_skus()
    company.set_codes(North="South", South="North")
    company.set_status("Deleted")
    company.export()
    company.assert_holds_only({"0001": 40, "0002": 100})


def test_reports_follow_the_product_and_not_its_code(company):
    company.export()
    company.swap_skus()
    sql = "SELECT DISTINCT sku, round(baseline) FROM report_exports ORDER BY 1"
    assert query(company.workspace.path, sql) == [("0001", 40), ("0002", 100)]
