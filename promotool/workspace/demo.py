"""Writes the simulated sample company as a file that has been in use for half a year."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from promotool.domain.errors import FileError
from promotool.domain.progress import SILENT, Progress
from promotool.domain.schema import KINDS
from promotool.domain.weeks import QUARTER, YEAR, day_numbers, monday, week_of, weeks_of_days
from promotool.files.erp import presets
from promotool.files.saving import whole_file
from promotool.sample import Company, simulate
from promotool.sample.budgets import quarterly_budgets
from promotool.sample.deals import prices, with_deals
from promotool.sample.display import components, with_display
from promotool.sample.everyday_cases import adjustments, listings, with_everyday_cases
from promotool.sample.panel import simulate_panel
from promotool.sample.targets import quarterly_targets
from promotool.sample.warehouses import ERP_CODES, by_warehouse
from promotool.store.change_log.changes import Change
from promotool.store.connection import is_vacant
from promotool.store.forecasts import plans

from . import master_data
from .demand_plan import versions
from .exports import exporting
from .imports import importing
from .models import training
from .open_file import Workspace
from .promotions import editing, overview, review
from .promotions.entry import entering, in_bulk
from .shoppers import shopper_models

_PLANNER = "Simulated planner"
_ACCOUNT_MANAGER = "Simulated account manager"
_TEAMS = ("Team A", "Team B")
_SECOND_TEAM_FROM = "L"
"""The first team owns the promotions of the retailers whose names come before this letter."""
_BUDGET_AHEAD = 4
"""The budget, which was kept a quarter ago, is named after the year that is this many weeks off."""
_DRAFTS_IN_A_SCENARIO = 4
"""So many show in a retailer's plan, and do not crowd the list of promotions."""
_WEEKS_REVIEWED = 2
"""The promotions of this many coming weeks are done, and the rest await the planner."""
_EDITS_PER_QUARTER = 6
"""This many edited promotions give the accuracy screen something to compare."""
# Only these small categories get a shopper model, or a first start would be kept waiting.
_CATEGORIES_FITTED = ("Water", "Iced tea")


def write(path: Path, today: date, progress: Progress = SILENT) -> None:
    if not is_vacant(path):
        raise FileError(f"{path} already exists. Choose another name for the sample company.")
    now = week_of(today)
    company = with_everyday_cases(simulate(today), now)
    with whole_file(path) as draft, Workspace(draft, create=True) as workspace:
        with workspace.store.writing():
            _Story(workspace, company, now).play(progress)
        overview.refresh(workspace, progress.part(0.9, 1, "Forecasting"))


class _Story:
    """Uses the planner's own verbs at earlier dates, so that no snapshot has seen its actuals."""

    def __init__(self, workspace: Workspace, company: Company, this_week: int) -> None:
        self._workspace, self._this_week = workspace, this_week
        self._budgets = quarterly_budgets(company, monday(this_week))
        self._company = with_display(with_deals(company, this_week), this_week)
        self._shipments = by_warehouse(self._company.shipments, this_week)
        self._known_until = 0
        self._starts = weeks_of_days(day_numbers(self._company.promotions["start"]))

    def play(self, progress: Progress) -> None:
        workspace, company, now = self._workspace, self._company, self._this_week
        first = now - 2 * QUARTER
        self._act_as(_PLANNER, first)
        self._import("products", company.products)
        self._import("components", components())
        self._import("prices", prices(company, now))
        country = Change("settings", {"name": "country"}, None, {"value": company.country})
        currency = Change("settings", {"name": "currency"}, None, {"value": "EUR"})
        name = Change("settings", {"name": "company"}, None, {"value": "Simulated drinks maker"})
        workspace.commit("Set the company, country and currency", [name, country, currency])
        self._import("promotions", company.promotions[self._starts < now + _WEEKS_REVIEWED])
        self._learn_until(first)
        training.train(workspace, "regression", progress.part(0.05, 0.3, "Simulating a past"))
        for week in (first, first + QUARTER):
            progress(0.35, "Simulating a past")
            self._act_as(_PLANNER, week)
            self._learn_until(week)
            self._correct(range(week, week + QUARTER))
            self._export(range(week, week + QUARTER))
        versions.keep(workspace, f"Budget {monday(now + _BUDGET_AHEAD).year}")
        self._import("adjustments", adjustments(now))
        self._act_as(_PLANNER, now)
        self._learn_until(now)
        self._import("listings", listings(now))
        self._code_warehouses()
        self._bring_panel()
        training.train(workspace, progress=progress.part(0.5, 0.85))
        self._this_morning()

    def _code_warehouses(self) -> None:
        workspace = self._workspace
        for seen in master_data.records(workspace, master_data.WAREHOUSES):
            coded = {**seen, "erp_code": ERP_CODES[seen["ship_to"]]}
            master_data.save(workspace, master_data.WAREHOUSES, coded, seen)

    def _bring_panel(self) -> None:
        panel = simulate_panel(self._company, monday(self._this_week))
        for kind in ("products", "households", "trips", "purchases", "shelf"):
            self._import(kind, getattr(panel, kind))
        for category in _CATEGORIES_FITTED:
            shopper_models.fit(self._workspace, category, "nested", study=False)

    def _this_morning(self) -> None:
        workspace, company, now = self._workspace, self._company, self._this_week
        self._correct(range(now, now + _WEEKS_REVIEWED), edits=2)
        self._export(exporting.horizon(workspace))
        self._act_as(_ACCOUNT_MANAGER, now)
        edited = plans.edits(workspace.store, company.sales["retailer"].unique().tolist())
        for promo_id in edited["promo_id"].tolist()[-1:]:
            seen = review.promotion(workspace, promo_id)
            lines = [
                line.with_values(gondola_end=not line.values["gondola_end"]) for line in seen.lines
            ]
            entering.save(workspace, replace(seen, lines=tuple(lines)), seen)
        self._import("promotions", company.promotions[self._starts >= now + _WEEKS_REVIEWED])
        self._import("preloads", company.preloads)
        self._import("budgets", self._budgets)
        self._import("targets", quarterly_targets(company, monday(now)))
        self._draft_scenarios()

    def _draft_scenarios(self) -> None:
        """Draft two ways to fill the first empty weeks of one retailer's calendar."""
        workspace, lines = self._workspace, self._company.promotions
        first = self._starts.max() + 2 - YEAR
        lines = lines[(self._starts >= first) & (lines["status"] == "Final")].sort_values("start")
        ids = lines.loc[lines["retailer"] == lines["retailer"].min(), "promo_id"].unique().tolist()
        last_year = in_bulk.read(workspace, ids[:_DRAFTS_IN_A_SCENARIO])
        in_bulk.save(workspace, in_bulk.copied_to_next_year(last_year, "As last year"))
        fewer = in_bulk.save(workspace, in_bulk.copied_to_next_year(last_year[::2], "Front page"))
        leaflet = KINDS["promotions"].column("leaflet")
        in_bulk.save(workspace, in_bulk.changed(in_bulk.read(workspace, fewer), leaflet, "front"))

    def _act_as(self, person: str, week: int) -> None:
        moment = (datetime.combine(monday(week), time(16)) - timedelta(days=3)).astimezone()
        self._workspace.person, self._workspace.clock = person, lambda: moment

    def _import(self, kind: str, rows: pd.DataFrame) -> None:
        if kind == "promotions":
            rows = rows.assign(owner=np.where(rows["retailer"] < _SECOND_TEAM_FROM, *_TEAMS))
        importing.add(self._workspace, KINDS[kind], rows, "the simulation")

    def _learn_until(self, week: int) -> None:
        for kind, rows in (("sales", self._company.sales), ("shipments", self._shipments)):
            self._import(kind, rows[rows["week"].between(self._known_until, week - 1)])
        self._known_until = week

    def _correct(self, weeks: range, edits: int = _EDITS_PER_QUARTER) -> None:
        """Meet the account manager half way on a few promotions, and accept them all."""
        lines = self._company.promotions
        lines = lines[np.isin(self._starts, weeks) & (lines["status"] == "Final")]
        ids = lines["promo_id"].unique().tolist()
        for promo_id in ids[:: max(1, len(ids) // edits)][:edits]:
            plan = review.plan(self._workspace, promo_id)
            figures: editing.Figures = {}
            for sku in plan.promoted:
                claimed = sku.line.number("account_volume") if sku.line else None
                if claimed and sku.totals["consumer"] > 0:
                    lift = sku.lift_factor * (1 + claimed / sku.totals["consumer"]) / 2
                    figures |= editing.for_lift_factor(plan, sku, lift)
            editing.set_figures(self._workspace, plan, figures, "Half way to the account manager")
        editing.mark_done(self._workspace, dict.fromkeys(ids))

    def _export(self, weeks: range) -> None:
        export = exporting.prepare(self._workspace, exporting.Request(weeks, presets()[0]))
        exporting.deliver(self._workspace, export, "a simulated ERP", lambda: None)
