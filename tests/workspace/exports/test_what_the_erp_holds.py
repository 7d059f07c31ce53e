"""After any run of edits, restores and exports, a model of each ERP holds the plan."""

import random
from collections import Counter
from dataclasses import replace
from datetime import date, timedelta
from itertools import product

import pytest
from erp_models import BusinessCentral, Dynamics365, Frepple, SapIbp
from flat_company import BY_WAREHOUSE, import_text, monday

from promotool.demand_plan.periods import Periods
from promotool.domain.units import Conversion
from promotool.domain.weeks import QUARTER, week_of
from promotool.workspace import Workspace, master_data, restoring, warehouses
from promotool.workspace.demand_plan import overriding, reading
from promotool.workspace.exports import earlier_exports, export_profiles, exporting
from promotool.workspace.forecasts import forecasting
from promotool.workspace.promotions import editing, entering, review

STEPS = 24
WEEKS_CHECKED = 70
SPLIT_SEEDS = (1, 4, 5, 7)
"""One run for each ERP has warehouses."""


class Planning:
    """A planner who does things at random."""

    def __init__(self, workspace, erp, seed, cli, *, by_warehouse=False):
        self.workspace, self.erp, self.cli, self.random = workspace, erp, cli, random.Random(seed)
        preset = export_profiles.named(workspace, erp.preset)
        filled = preset.with_constants(dict.fromkeys(erp.constants, "X"))
        self.profile = replace(filled, period=erp.period)
        self.warehouse_steps = ()
        if by_warehouse:
            import_text(cli, workspace.path, "shipments", BY_WAREHOUSE)
            for backup in restoring.available(workspace):
                backup.path.unlink()
            self.switch_the_split()
            self.warehouse_steps = (self.type_a_share, self.recode, self.switch_the_split) * 2
        self.path = workspace.path.with_name("erp.xlsx" if preset.workbook else "erp.csv")
        self.back_up()

    def step(self):
        changes = (self.edit, self.move, self.move, self.set_status, self.copy, self.new_baseline)
        others = (self.type_a_total, self.replan, self.back_up, self.restore, self.wait_a_week)
        exports = (self.export, self.export, self.export_some, self.lose_one, self.lose_the_file)
        self.random.choice(changes + others + exports + self.warehouse_steps)()

    def promotion(self):
        known = self.workspace.store.values("SELECT promo_id FROM promotions ORDER BY 1")
        return review.promotion(self.workspace, self.random.choice(known))

    def edit(self):
        figures = {("0001", self.random.randint(-2, 2)): float(self.random.randint(0, 900))}
        plan = review.plan(self.workspace, self.promotion().promo_id)
        editing.set_figures(self.workspace, plan, figures if plan.sku("0001") else {})

    def move(self):
        seen = self.promotion()
        week = self.workspace.planning_week() + self.random.randint(1, 30)
        retailer = self.random.choice(["North", "South"])
        moved = replace(seen.moved(week - seen.week), retailer=retailer)
        entering.save(self.workspace, moved, seen)

    def set_status(self):
        status = self.random.choice(["Final", "Draft", "Deleted"])
        entering.set_status(self.workspace, [self.promotion().promo_id], status)

    def copy(self):
        source = self.promotion()
        ids = entering.copy(self.workspace, source, ["South"], [source.week + 3])
        entering.set_status(self.workspace, ids, "Final")

    def new_baseline(self):
        units = self.random.randint(500, 1500) / 10
        rows = "".join(f"North,0001,{monday(week)},{units}\n" for week in range(50))
        text = "retailer,sku,week,baseline\n" + rows
        import_text(self.cli, self.workspace.path, "shipments", text)

    def type_a_total(self, weeks_on=None):
        """Of the whole company."""
        seen = reading.read(self.workspace)
        week = self.workspace.planning_week() + (weeks_on or self.random.randint(0, 45))
        totals = {((), seen.plan.weeks.index(week)): 2800.0}
        overriding.save(self.workspace, seen, Periods.of(seen.plan.weeks), totals, Conversion())

    def replan(self):
        day = monday(self.random.randint(4, 12))
        kind, text = self.random.choice(
            [
                ("adjustments", f"sku,start,percent\n0001,{day},{self.random.randint(-50, 50)}"),
                ("listings", f"retailer,sku,end\nNorth,0002,{day}"),
            ]
        )
        import_text(self.cli, self.workspace.path, kind, text)

    def type_a_share(self):
        """Half of the time it closes the warehouse."""
        week = self.workspace.planning_week() + self.random.randint(0, 40)
        percents = {("", "Port"): self.random.choice([0, self.random.randint(1, 100)])}
        seen = warehouses.typed_shares(self.workspace, "North")
        warehouses.set_shares(self.workspace, "North", percents, week, seen)

    def recode(self):
        port = {"retailer": "North", "ship_to": "Port"}
        seen = master_data.find(self.workspace, master_data.WAREHOUSES, port)
        coded = seen | {"erp_code": self.random.choice(["W1", "W2", "Hill", "X"])}
        master_data.save(self.workspace, master_data.WAREHOUSES, coded, seen)

    def switch_the_split(self):
        self.profile = self.profile.split(not self.profile.is_split)

    def back_up(self):
        restoring.back_up(self.workspace)

    def restore(self):
        restoring.restore(self.workspace, self.random.choice(restoring.available(self.workspace)))

    def wait_a_week(self):
        then = self.workspace.clock() + timedelta(weeks=1)
        self.workspace.clock = lambda: then

    def write(self, weeks=None, **choices):
        weeks = weeks or exporting.horizon(self.workspace)
        request = exporting.Request(weeks, self.profile, **choices)
        export = exporting.prepare(self.workspace, request)
        exporting.write(self.workspace, export, self.path)
        return export.upload.instruction

    def latest(self):
        return int(exporting.history(self.workspace)["id"].iloc[0])

    def export(self):
        self.erp.upload(self.path, self.write())
        assert_holds_the_plan(self.erp, self.workspace, self.profile)

    def export_some(self):
        first = self.workspace.planning_week() + self.random.randint(0, 12)
        ticks = {name: self.random.random() < 0.4 for name in ("drafts", "all_weeks", "start_over")}
        weeks = range(first, first + self.random.randint(1, 40))
        self.erp.upload(self.path, self.write(weeks, **ticks))

    def lose_one(self):
        self.write(drafts=True)
        earlier_exports.withdraw(self.workspace, self.latest())
        self.path.unlink()

    def lose_the_file(self):
        self.write()
        self.path.unlink()
        advice = earlier_exports.write_again(self.workspace, self.latest(), self.path)
        self.erp.upload(self.path, advice)
        assert_holds_the_plan(self.erp, self.workspace, self.profile)


def locations(workspace, profile, row):
    """The ERP's locations for a row of the forecast, each with its share."""
    if not profile.is_split or row.retailer != "North":
        return [("X", 1)]
    sql = "SELECT percent FROM warehouse_shares WHERE start <= ? ORDER BY start"
    percent = [25, *workspace.store.values(sql, (row.week,))][-1]
    code = workspace.store.value("SELECT erp_code FROM warehouses WHERE ship_to = 'Port'")
    return [("Hill", 1 - percent / 100), (code or "Port", percent / 100)]


def assert_holds_the_plan(erp, workspace, profile):
    """Every bucket that the ERP needs is there, and whatever is there is right."""
    this_week, today = workspace.planning_week(), workspace.today
    table = forecasting.table(workspace, range(this_week - 5, this_week + WEEKS_CHECKED))
    horizon = exporting.horizon(workspace, weeks=QUARTER)
    plan, needed = Counter(), Counter()
    for row in table.itertuples():
        days = [date.fromisoformat(row.week) + timedelta(k) for k in range(7)]
        for day, (location, share) in product(days, locations(workspace, profile, row)):
            if erp.bucket(day) < erp.bucket(today) or (day < today and not erp.sees_the_past):
                continue
            key = row.retailer if erp.headers[0] else "", row.sku, location, erp.bucket(day)
            plan[key] += share * row.dp / 7
            needed[key] += share * abs(row.dp - row.shipment_baseline) / 7
            needed[key] += share * row.dp * (not erp.has_own_baseline and week_of(day) in horizon)
    held = erp.planned(today)
    wanted = {key for key in {*held, *needed} if key in held or needed[key] > 0.5}
    # Whole units: a figure may be a unit off for each retailer in it, and at each end of a month.
    rounding = (1 if erp.headers[0] else 2) * 2 + 0.01
    assert {key: held.get(key, 0) for key in wanted} == pytest.approx(
        {key: plan[key] for key in wanted}, abs=rounding
    )


@pytest.mark.parametrize(
    ("seed", "target", "period"),
    [
        (1, Frepple, "weeks"),
        (2, Frepple, "months"),
        (3, BusinessCentral, "weeks"),
        (4, BusinessCentral, "months"),
        (5, Dynamics365, "weeks"),
        (6, Dynamics365, "months"),
        (7, SapIbp, "weeks"),
    ],
)
def test_the_erp_ends_up_with_the_plan(cli, flat_file, seed, target, period):
    with Workspace(flat_file) as workspace:
        planning = Planning(workspace, target(period), seed, cli, by_warehouse=seed in SPLIT_SEEDS)
        planning.export()
        for _ in range(STEPS):
            planning.step()
        planning.export()


def test_a_total_typed_beyond_the_last_promotion_reaches_the_erp(cli, flat_file):
    with Workspace(flat_file) as workspace:
        planning = Planning(workspace, Frepple("weeks"), 0, cli)
        planning.type_a_total(40)
        planning.export()
    assert planning.erp.held["North", "0001", "X", monday(40)] == 1000
