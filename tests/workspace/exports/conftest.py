from dataclasses import replace
from datetime import datetime, time, timedelta

import pytest
from flat_company import import_text, monday

from promotool.workspace import Workspace
from promotool.workspace.exports import export_profiles, exporting


class Link:
    """The flat company, exporting with a preset to a model of its ERP at the location MAIN."""

    def __init__(self, cli, workspace, erp, **settings):
        self.cli, self.workspace, self.erp = cli, workspace, erp
        preset = export_profiles.named(workspace, erp.preset)
        filled = preset.with_constants(dict.fromkeys(erp.constants, "MAIN"))
        self.profile = replace(filled, period=erp.period, **settings)
        self.path = workspace.path.with_name("erp.xlsx" if preset.workbook else "erp.csv")

    def set_day(self, day):
        self.workspace.clock = lambda: datetime.combine(day, time(9))

    def set_baseline(self, units, weeks=range(1), retailer="South", sku="0002"):
        rows = "".join(f"{retailer},{sku},{monday(week)},{units}\n" for week in weeks)
        self.load("shipments", "retailer,sku,week,baseline\n" + rows)

    def load(self, kind, text):
        import_text(self.cli, self.workspace.path, kind, text)

    def write(self, weeks=None, **choices):
        request = exporting.Request(
            weeks or exporting.horizon(self.workspace), self.profile, **choices
        )
        export = exporting.prepare(self.workspace, request)
        exporting.write(self.workspace, export, self.path)
        return export

    def export(self, weeks=None, **choices):
        export = self.write(weeks, **choices)
        self.erp.upload(self.path, export.upload.instruction)
        return export

    def planned(self):
        return self.erp.planned(self.workspace.today)

    def in_week(self, week, retailer="South", sku="0002"):
        """What the ERP plans for a week, at all locations."""
        days = [monday(week) + timedelta(k) for k in range(7)]
        return sum(
            units
            for (customer, item, _, day), units in self.planned().items()
            if customer in (retailer, "") and item == sku and day in days
        )


@pytest.fixture
def link(cli, flat_file):
    with Workspace(flat_file) as workspace:
        yield lambda erp, **settings: Link(cli, workspace, erp, **settings)
