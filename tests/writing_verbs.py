"""Every verb that writes to a promo file, and a small file in which each has something to do.

An entry reads what a planner would see, and gives the verb with its arguments, ready to be called.
"""

from dataclasses import replace
from datetime import UTC, datetime, time
from functools import partial
from types import SimpleNamespace

from flat_company import BY_WAREHOUSE, monday
from spreadsheet import Spreadsheet

from promotool.checks.findings import Fault, Finding
from promotool.demand_plan.periods import Periods
from promotool.domain.progress import SILENT
from promotool.domain.schema import KINDS
from promotool.domain.units import Conversion
from promotool.domain.weeks import week_of
from promotool.files.erp import presets
from promotool.files.reading import ReadOptions
from promotool.store.change_log import freshness
from promotool.store.change_log.changes import Change
from promotool.workspace import Workspace, demo, master_data, restoring, settings, warehouses
from promotool.workspace.accuracy import backtests
from promotool.workspace.data_check import (
    checking,
    corrections,
    exclusions,
    past_promotions,
    remedies,
    renaming,
)
from promotool.workspace.demand_plan import (
    from_workbook,
    overriding,
    reading,
    reports,
    scenarios,
    targeting,
    versions,
)
from promotool.workspace.exports import earlier_exports, export_profiles, exporting
from promotool.workspace.imports import (
    conflicts,
    importing,
    preview,
    refreshing,
    several_files,
    sources,
    undoing,
)
from promotool.workspace.models import loading_profiles, pairs, training
from promotool.workspace.open_file import Step
from promotool.workspace.promotions import calendar, editing, flags, overview, review
from promotool.workspace.promotions.entry import entering, in_bulk
from promotool.workspace.shoppers import panel, shopper_models
from promotool.workspace.trade_spend import proposing

NOW = week_of(monday(0))
PAST = corrections.Span("sales", "North", "0001", range(NOW - 6, NOW - 3))
OURS = replace(presets()[0], name="Ours")
SALES = f"retailer,sku,week,units\nNorth,0001,{monday(-1)},7\nEast,0003,{monday(-1)},5\n"
RIVAL_BRAND = "sku,sub_brand\n0002,Theirs\n"
CHOICES = "household,occasion,sku,chosen,price\n" + "".join(
    f"{k % 9},{k},{sku},{int((k * k % 7 < 3) == (sku == '0001'))},{1 + k * step % 5}\n"
    for k in range(120)
    for sku, step in (("0001", 2), ("0002", 3))
)


def opened(file):
    """It waits for no lock, and its clock stands still, so that two runs leave the same file."""
    workspace = Workspace(file, patience=0)
    workspace.clock = lambda: datetime.combine(monday(0), time(12), UTC)
    return workspace


def furnish(file):
    """Adds to the flat company."""
    with opened(file) as w:
        w.act("Rebrand", [Change("products", {"sku": "0002"}, {}, {"sub_brand": "Ours"})])
    importing.run(file, KINDS["products"], source(file, RIVAL_BRAND), ReadOptions(), False)
    for kind, text in (("choices", CHOICES), ("sales", SALES.partition("East")[0])):
        importing.run(file, KINDS[kind], source(file, text), ReadOptions(), False)
    with opened(file) as w:
        restoring.back_up(w)
        for _ in range(2):
            training.train(w, "regression")
        editing.set_figures(w, review.plan(w, "P1"), {("0001", 0): 4321.0})
        for _ in range(2):
            exporting.write(w, export(w), file.with_name("erp.csv"))
        earlier_exports.withdraw(w, export_id(w, 0))
        export_profiles.save(w, OURS, {}, "")
        w.act("Name it", [Change("promotions", {"promo_id": "P3"}, {}, {"scenario": "Plan B"})])
        versions.keep(w, "May")
        loading_profiles.add(w, ("North", ""))
        pairs.declare(w, "North", "0001", "0002")
        corrections.convert(w, replace(PAST, sku="0002"), {"0002": 2})
        checking.dismiss(w, [finding(Fault.STOCK_OUT)])
        master_data.save(w, master_data.EVENTS, {"name": "Final", "week": NOW})
        master_data.save(w, master_data.WAREHOUSES, {"retailer": "North", "ship_to": "Hill"})
        master_data.save(w, master_data.WAREHOUSES, {"retailer": "North", "ship_to": "Port"})


def source(file, text):
    path = file.with_name("source.csv")
    path.write_text(text, "utf-8")
    return path


def export(w):
    return exporting.prepare(w, exporting.Request(exporting.horizon(w), presets()[0]))


def export_id(w, place):
    return int(exporting.history(w)["id"].iloc[place])


def finding(kind, **more):
    found = Finding(kind, "sales", "North", "0001", PAST.weeks, 100.0, "A message.")
    return replace(found, **more)


def remedy(kind, place=0, **more):
    found = finding(kind, **more)
    chosen = remedies.offered(found)[place]
    return lambda w: partial(remedies.apply, w, checking.report(w), found, chosen)


def on_finding(verb, **more):
    return lambda w: partial(verb, w, finding(Fault.UNEXPLAINED_PEAK, **more), SILENT)


def typed_profile(w):
    return next(one for one in loading_profiles.listing(w) if one.origin == "typed")


def open_plan(w):
    """While a colleague has the lock, so that reading it stores nothing."""
    with opened(w.path) as colleague, colleague.store.writing():
        return reading.read(w)


def changed_plan(w):
    seen, path = open_plan(w), w.path.with_name("plan.xlsx")
    reports.write_workbook(w, seen.plan, [()], Periods.of(seen.plan.weeks), Conversion(), path)
    found = from_workbook.review(w, Spreadsheet(path).type(monday(1), 150).save())
    return partial(from_workbook.accept, w, found, found.changes)


def proposal(w, kind="sales", text=SALES):
    return preview.propose(w, source(w.path, text), KINDS[kind], ReadOptions())


def importing_text(kind, text):
    return lambda w: partial(preview.accept, w, proposal(w, kind, text), False)


def saving(kind, **values):
    blank = dict.fromkeys(column.name for column in KINDS[kind].columns)
    return plain(master_data.save, KINDS[kind], blank | values)


def reviews(w):
    items = [several_files.Item(source(w.path, SALES), (KINDS["sales"],), ReadOptions())]
    return several_files.review(w, items * 2)


def giving_a_reason(w):
    plan = review.plan(w, "P1")
    return partial(editing.give_reason, w, plan, plan.skus[0], "Told so")


def moving(w):
    seen = review.promotion(w, "P1")
    return partial(entering.save, w, seen.moved(2), seen)


def accepting(w):
    """The flat company has no terms to propose by, so P1 stands in for a proposed promotion."""
    draft = replace(review.promotion(w, "P1").moved(9), promo_id="", status="Draft")
    proposed = SimpleNamespace(
        request=SimpleNamespace(retailer="North", weeks=range(NOW, NOW + 20)),
        promotions=[SimpleNamespace(promotion=draft)] * 2,
    )
    seen = proposing.ProposalReview(proposed, (), calendar.read(w), freshness.revision(w.store))
    return partial(proposing.accept, w, seen)


def reversing(verb, steps):
    """Of a step that is as if just made."""

    def prepare(w):
        change = Change("promotions", {"promo_id": "P2"}, {"status": "Draft"}, {"status": "Final"})
        getattr(w, steps).append(Step("Set P2 to Final", [change]))
        return partial(verb, w)

    return prepare


def plain(verb, *arguments):
    """A verb that rests on nothing that was seen."""
    return lambda w: partial(verb, w, *arguments)


VERBS = {
    "edit": lambda w: partial(editing.set_figures, w, review.plan(w, "P1"), {("0001", 0): 5.0}),
    "type a warehouse's share": plain(warehouses.set_shares, "North", {("", "Hill"): 9}, None, []),
    "remove a warehouse": plain(warehouses.remove, "North", "Hill"),
    "import by warehouse": importing_text("shipments", BY_WAREHOUSE),
    "give a reason": giving_a_reason,
    "mark done": plain(editing.mark_done, {"P1": None, "P2": None}),
    "clear flags": lambda w: partial(
        flags.clear, w, {"P2": overview.reasons_for(w, review.plan(w, "P2"), 0)[0]}
    ),
    "exclude a line": plain(editing.exclude, "P1", "0001", "A strike"),
    "move a promotion": moving,
    "copy": lambda w: partial(entering.copy, w, review.promotion(w, "P1"), ["East"], [NOW + 9]),
    "move many": lambda w: partial(
        in_bulk.save, w, in_bulk.moved(in_bulk.read(w, ["P1", "P2"]), 2)
    ),
    "set a status": plain(entering.set_status, ["P1", "P2"], "Deleted"),
    "drag a promotion": lambda w: partial(calendar.move, w, calendar.read(w).bookings[0], 1),
    "type over a total": lambda w: partial(
        overriding.save,
        w,
        seen := open_plan(w),
        weeks := Periods.of(seen.plan.weeks),
        {((), weeks.holding(w.planning_week() + 1)): 150.0},
        Conversion(),
    ),
    "type a target": lambda w: partial(
        targeting.save,
        w,
        plan := open_plan(w).plan,
        Periods.of(plan.weeks),
        {((), 60): 300.0},
        Conversion(),
    ),
    "keep a version": plain(versions.keep, "Budget"),
    "rename a version": lambda w: partial(versions.rename, w, versions.listing(w)[0], "June"),
    "delete a version": lambda w: partial(versions.delete, w, versions.listing(w)[0]),
    "make a scenario Final": lambda w: partial(scenarios.make_final, w, scenarios.listing(w)[0]),
    "import the changed plan": changed_plan,
    "import dp": importing_text("dp", f"retailer,sku,week,units\nNorth,0001,{monday(4)},500"),
    "undo": reversing(Workspace.undo, "undo_steps"),
    "redo": reversing(Workspace.redo, "redo_steps"),
    # Imports
    "import sales": importing_text("sales", SALES),
    "import rows": lambda w: partial(
        importing.commit, w, KINDS["sales"], proposal(w).found.rows, "rows"
    ),
    "import several": lambda w: partial(several_files.accept, w, reviews(w)),
    "undo an import": lambda w: partial(undoing.undo, w, undoing.past(w)[0].id),
    "keep ours": lambda w: partial(conflicts.keep_ours, w, conflicts.waiting(w)),
    "take theirs": lambda w: partial(conflicts.take_theirs, w, conflicts.waiting(w)),
    "stop refreshing": lambda w: partial(sources.stop_refreshing, w, undoing.past(w)[0].id),
    # Data
    "save a record": plain(master_data.save, master_data.EVENTS, {"name": "Fair", "week": NOW}),
    "remove a record": lambda w: partial(
        master_data.remove, w, master_data.EVENTS, master_data.records(w, master_data.EVENTS)
    ),
    "add a budget": saving("budgets", start=monday(0), end=monday(9), amount=500.0),
    "accept a proposal": accepting,
    "add a listing": saving("listings", sku="0002", start=monday(4), replaces="0001"),
    "add an adjustment": saving("adjustments", sku="0001", start=monday(4), percent=10.0),
    "import listings": importing_text("listings", f"retailer,sku,end\nNorth,0002,{monday(4)}"),
    "import adjustments": importing_text("adjustments", f"sku,start,units\n0001,{monday(4)},9"),
    "import promotions": importing_text("promotions", f"retailer,sku,start\nEast,0003,{monday(4)}"),
    "settings": lambda w: partial(
        settings.save, w, replace(settings.current(w), smoothing=0.5), settings.current(w)
    ),
    "rename": plain(renaming.rename, "sku", "0001", "0009"),
    "merge": plain(renaming.merge, "retailer", "South", "North"),
    "remove": plain(renaming.remove, "sku", ["0002"]),
    # The data check
    "dismiss": plain(checking.dismiss, [finding(Fault.STOPPED)]),
    "bring back": plain(checking.bring_back, [finding(Fault.STOCK_OUT)]),
    "remedy": remedy(Fault.STOCK_OUT),
    "remedy with a backup": remedy(Fault.PART_WEEK),
    "shift": plain(corrections.shift, PAST, 1),
    "convert": plain(corrections.convert, PAST, {"0001": 6}),
    "delete history": plain(corrections.delete, [PAST]),
    "take back": lambda w: partial(corrections.take_back, w, corrections.applied(w)[0]),
    "exclude weeks": plain(exclusions.exclude, "North", "0001", PAST.weeks),
    "mark as run": on_finding(past_promotions.mark_as_run, promo_id="P3"),
    "mark as not run": on_finding(past_promotions.mark_as_not_run, promo_id="P1"),
    "leave out": on_finding(past_promotions.leave_out, promo_id="P1"),
    "move to its peak": on_finding(past_promotions.move, promo_id="P1", shift=1),
    "move all": on_finding(past_promotions.move_all, weeks=range(NOW, NOW + 20), shift=1),
    "enter a past promotion": on_finding(past_promotions.enter),
    # Models
    "train": plain(training.train, "regression"),
    "train again": plain(refreshing.retrain),
    "use a model": lambda w: partial(training.use, w, int(training.stored(w)["id"].iloc[-1])),
    "backtest": plain(backtests.run),
    "add a loading profile": plain(loading_profiles.add, ("South", "")),
    "type shares": lambda w: partial(
        loading_profiles.type_shares, w, [(typed_profile(w), {-1: 55.0})]
    ),
    "reset a loading profile": lambda w: partial(loading_profiles.reset, w, [typed_profile(w)]),
    "declare a pair": plain(pairs.declare, "South", "0001", "0002"),
    "switch a pair": lambda w: partial(pairs.switch, w, pairs.listing(w), False),
    "forget a pair": lambda w: partial(pairs.forget, w, pairs.listing(w)),
    "declare from the panel": plain(panel.declare, "South", [("0002", "0001")]),
    "fit shoppers": lambda w: partial(
        shopper_models.fit, w, panel.categories(w)[0], "logit", study=False
    ),
    "compare shoppers": lambda w: partial(shopper_models.compare, w, panel.categories(w)[0], 0),
    "renew the totals": plain(overview.refresh),
    # Exports and backups
    "export": lambda w: partial(exporting.write, w, export(w), w.path.with_name("erp.csv")),
    "export as text": lambda w: partial(exporting.copy, w, export(w), str),
    "record pasted": lambda w: partial(exporting.record_pasted, w, export(w)),
    "withdraw": lambda w: partial(earlier_exports.withdraw, w, export_id(w, 1)),
    "reinstate": lambda w: partial(earlier_exports.reinstate, w, export_id(w, 0)),
    "save a profile": plain(export_profiles.save, replace(OURS, name="Theirs"), {}, ""),
    "delete a profile": lambda w: partial(
        export_profiles.delete, w, "Ours", export_profiles.own(w)
    ),
    "restore": lambda w: partial(restoring.restore, w, restoring.available(w)[0]),
}

IN_STEPS = {"import dp", "renew the totals", "export", "export as text", "merge"}
"""These take more than one transaction. After a kill in between they can be done again."""

NOT_LISTED = {
    importing.run,  # It opens the file itself. test_nothing_lost.py kills it as a command.
    from_workbook.run,  # It makes a backup, and then calls `accept`.
    demo.write,  # It writes a new file under another name, as `saving.whole_file` does.
    restoring.back_up,  # It leaves the promo file as it is. See test_backups.py.
    remedies.offered,  # It only names what `remedies.apply` will do.
    reading.read,  # It renews the totals if it can, and does without if not.
    overview.note_visit,  # One statement, which may as well fail.
}
