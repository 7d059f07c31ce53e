import pytest

from promotool.demand_plan.periods import Length, Periods
from promotool.domain.units import Unit
from promotool.workspace import Workspace
from promotool.workspace.demand_plan import overriding, reading


class Plan:
    """Types over the demand plan, and reads it, by rows such as sku="0001"."""

    def __init__(self, workspace):
        self.workspace = workspace
        self.now = workspace.planning_week()

    def type(self, totals, unit=Unit.AS_IMPORTED, months=False, **row):
        """`totals` are by weeks, or months, from now."""
        seen = reading.read(self.workspace)
        periods = Periods.of(seen.plan.weeks, Length.MONTHS if months else Length.WEEKS)
        now = periods.holding(self.now)
        typed = {(tuple(row.items()), now + ahead): total for ahead, total in totals.items()}
        conversion = self.workspace.units.conversion(unit)
        overriding.save(self.workspace, seen, periods, typed, conversion)

    def shown(self, ahead, unit=Unit.AS_IMPORTED, months=False, measure="latest", **row):
        plan = reading.read(self.workspace).plan
        periods = Periods.of(plan.weeks, Length.MONTHS if months else Length.WEEKS)
        weekly = plan.weekly(tuple(row.items()), measure, self.workspace.units.conversion(unit))
        return periods.totals(weekly)[periods.holding(self.now) + ahead]


@pytest.fixture
def flat(flat_file):
    with Workspace(flat_file) as workspace:
        yield Plan(workspace)


@pytest.fixture
def trained(trained_file):
    with Workspace(trained_file) as workspace:
        yield Plan(workspace)
