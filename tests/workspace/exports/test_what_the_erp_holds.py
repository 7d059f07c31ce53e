"""After any run of edits, restores and exports, a model of each ERP holds the plan."""

import random
from collections import Counter
from dataclasses import replace
from datetime import date, timedelta

import pytest
from erp_models import BusinessCentral, Dynamics365, Frepple, SapIbp
from flat_company import BASELINES, BY_WAREHOUSE, import_text, monday

from promotool.demand_plan.periods import Periods
from promotool.domain.units import Conversion
from promotool.domain.weeks import QUARTER, week_of
from promotool.domain.weeks import monday as monday_of
from promotool.workspace import Workspace, master_data, restoring, warehouses
from promotool.workspace.demand_plan import overriding, reading
from promotool.workspace.exports import earlier_exports, export_profiles, exporting
from promotool.workspace.forecasts import forecasting
from promotool.workspace.promotions import editing, review
from promotool.workspace.promotions.entry import entering

STEPS = 20
WEEKS_CHECKED = 70
DISPLAY = {"0001": 3, "0002": 2}
"""What the display D holds."""
CALM = {"threshold_percent": 10.0, "threshold_quantity": 8, "frozen_weeks": 4}


def stock_the_file(cli, file):
    """Give the flat company warehouses, a promoted display, and a past promotion to allow for."""
    peak = f"North,0001,{monday(-9)},Hill,225\nNorth,0001,{monday(-9)},Port,75\n"
    usual = [row for row in BY_WAREHOUSE.splitlines(True) if f"0001,{monday(-9)}" not in row]
    for kind, text in {
        "shipments": "".join(usual) + peak,
        "products": "sku,reference_sku\nD,0001\n",
        "components": "sku,component,quantity\n"
        + "".join(f"D,{s},{n}\n" for s, n in DISPLAY.items()),
        "promotions": "promo_id,retailer,sku,start,status,price_off\n"
        f"P4,North,D,{monday(3)},Final,20\nP0,North,0001,{monday(-9)},Final,30\n",
    }.items():
        import_text(cli, file, kind, text)
    with Workspace(file) as workspace:
        assert reading.read(workspace).plan.unplanned.any()
        for backup in restoring.available(workspace):  # Restoring one would undo these imports.
            backup.path.unlink()


class Planning:
    """A planner who does things at random."""

    def __init__(self, workspace, erp, seed, cli, **settings):
        self.workspace, self.erp, self.cli, self.random = workspace, erp, cli, random.Random(seed)
        preset = export_profiles.named(workspace, erp.preset)
        filled = preset.with_constants(dict.fromkeys(erp.constants, "X"))
        self.profile = replace(filled, period=erp.period, **settings)
        self.path = workspace.path.with_name("erp.xlsx" if preset.workbook else "erp.csv")
        self.back_up()

    def step(self):
        changes = (self.edit, self.move, self.move, self.set_status, self.copy, self.new_baseline)
        others = (self.type_a_total, self.replan, self.back_up, self.restore, self.wait_a_week)
        exports = (self.export, self.export, self.export_some, self.lose_one, self.lose_the_file)
        settings = (self.switch,) * 4 + (self.type_a_share, self.recode) * self.profile.is_split
        self.random.choice(changes + others + exports + settings)()

    def switch(self):
        profile, location = self.profile, self.profile.location_column.header
        self.profile = self.random.choice(
            [
                profile.split(not profile.is_split),
                replace(profile, components=not profile.components),
                replace(profile, unplanned=not profile.unplanned),
                profile.with_constants({location: "Y" if profile.location == "X" else "X"}),
            ]
        )

    def promotion(self):
        known = self.workspace.store.values(
            "SELECT promo_id FROM promotions WHERE promo_id != 'P0' ORDER BY 1"
        )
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
        week = self.workspace.planning_week() + self.random.randint(0, 12)
        percents = {("", "Port"): self.random.choice([0, self.random.randint(1, 100)])}
        seen = warehouses.typed_shares(self.workspace, "North")
        warehouses.set_shares(self.workspace, "North", percents, week, seen)

    def recode(self):
        port = {"retailer": "North", "ship_to": "Port"}
        seen = master_data.find(self.workspace, master_data.WAREHOUSES, port)
        coded = seen | {"erp_code": self.random.choice(["W1", "W2", "Hill", "X"])}
        master_data.save(self.workspace, master_data.WAREHOUSES, coded, seen)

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

    def export(self, release=False):
        self.upload(self.write(release=release), release)

    def upload(self, advice, release=False):
        """The frozen weeks stay as they were, and every other holds the plan."""
        erp, today = self.erp, self.workspace.today
        before = erp.planned(today)
        erp.upload(self.path, advice)
        held, weeks = erp.planned(today), self.profile.frozen_weeks * (not release)
        first = monday_of(self.workspace.planning_week())
        frozen = {erp.bucket(first + timedelta(day)) for day in range(7 * weeks)}
        # Dynamics loses the period under way as its date passes, and is then sent what is left.
        kept = frozen if erp.sees_the_past else frozen - {erp.bucket(today)}
        assert within(held, kept) == within(before, kept)
        assert_holds_the_plan(erp, self.workspace, self.profile, frozen)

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
        self.upload(advice)


def within(held, buckets):
    return {key: units for key, units in held.items() if key[3] in buckets and units}


def locations(workspace, profile, row):
    """The ERP's locations for a row of the forecast, each with its share."""
    if not profile.is_split or row.retailer != "North":
        return [(profile.location, 1)]
    sql = "SELECT percent FROM warehouse_shares WHERE start <= ? ORDER BY start"
    percent = [25, *workspace.store.values(sql, (row.week,))][-1]
    code = workspace.store.value("SELECT erp_code FROM warehouses WHERE ship_to = 'Port'")
    return [("Hill", 1 - percent / 100), (code or "Port", percent / 100)]


def weekly_plan(workspace, profile):
    """Yield the retailer, SKU, location, Monday, volume and uplift of each part of the plan."""
    weeks = range(workspace.planning_week() - 5, workspace.planning_week() + WEEKS_CHECKED)
    allowance = Counter()
    if profile.unplanned:
        plan = reading.afresh(workspace, weeks)
        for retailer, sku, by_week in zip(plan.retailer, plan.sku, plan.unplanned, strict=True):
            for week, units in zip(plan.weeks, by_week, strict=True):
                allowance[retailer, sku, monday_of(week)] = units
    for row in forecasting.table(workspace, weeks).itertuples():
        first = date.fromisoformat(row.week)
        volume = row.dp + allowance[row.retailer, row.sku, first]
        if first < monday(0):  # The month under way holds what was shipped.
            volume = BASELINES.get(row.sku, 0)
        articles = DISPLAY if profile.components and row.sku == "D" else {row.sku: 1}
        for sku, count in articles.items():
            for place, share in locations(workspace, profile, row):
                uplift = abs(row.dp - row.shipment_baseline) * (first >= monday(0))
                yield (
                    row.retailer,
                    sku,
                    place,
                    first,
                    volume * count * share,
                    uplift * count * share,
                )


def assert_holds_the_plan(erp, workspace, profile, frozen):
    """Every bucket that the ERP needs is there, and whatever is there is within the threshold."""
    today, quarter = workspace.today, exporting.horizon(workspace, weeks=QUARTER)
    plan, needed = Counter(), Counter()
    for retailer, sku, place, first, volume, uplift in weekly_plan(workspace, profile):
        for day in (first + timedelta(k) for k in range(7)):
            if erp.bucket(day) < erp.bucket(today) or (day < today and not erp.sees_the_past):
                continue
            key = retailer if erp.headers[0] else "", sku, place, erp.bucket(day)
            plan[key] += volume / 7
            needed[key] += uplift / 7
            needed[key] += volume * (not erp.has_own_baseline and week_of(day) in quarter)
    held = erp.planned(today)
    # Whole units: a figure may be a unit off for each retailer and warehouse, and at a month end.
    rounding = (1 if erp.headers[0] else 2) * (3 if erp.period == "months" else 2) + 0.01
    for key in {*held, *(key for key, units in needed.items() if units > 0.5)}:
        threshold = max(profile.threshold_quantity, plan[key] * profile.threshold_percent / 100)
        assert key[3] in frozen or abs(held.get(key, 0) - plan[key]) < threshold + rounding, key


@pytest.mark.some_cases(4)
@pytest.mark.parametrize(
    ("seed", "target", "period", "settings"),
    [
        (1, Frepple, "weeks", CALM),
        (2, Frepple, "months", {}),
        (3, BusinessCentral, "weeks", CALM),
        (4, BusinessCentral, "months", {}),
        (5, Dynamics365, "weeks", {}),
        (6, Dynamics365, "months", CALM),
        (7, SapIbp, "weeks", CALM),
    ],
)
def test_the_erp_ends_up_with_the_plan(cli, flat_file, seed, target, period, settings):
    stock_the_file(cli, flat_file)
    with Workspace(flat_file) as workspace:
        planning = Planning(workspace, target(period), seed, cli, **settings)
        if seed % 2:
            planning.profile = replace(planning.profile.split(True), components=True)
            planning.type_a_share()
        planning.export(release=True)
        for _ in range(STEPS):
            planning.step()
        planning.export(release=True)


def test_a_total_typed_beyond_the_last_promotion_reaches_the_erp(cli, flat_file):
    with Workspace(flat_file) as workspace:
        planning = Planning(workspace, Frepple("weeks"), 0, cli)
        planning.type_a_total(40)
        planning.export()
    assert planning.erp.held["North", "0001", "X", monday(40)] == 1000
