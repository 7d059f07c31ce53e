"""The demand plan: one figure for each row and week, and what lies behind it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QTimer

from promotool.demand_plan import spreading
from promotool.demand_plan.grouping import LEVELS, Group
from promotool.demand_plan.periods import Length, Periods
from promotool.domain.errors import InputError
from promotool.domain.progress import SILENT, Progress
from promotool.domain.schema import Kind
from promotool.domain.units import Unit
from promotool.domain.weeks import QUARTER
from promotool.workspace import Workspace, file_status
from promotool.workspace.demand_plan import (
    bridges,
    overriding,
    reading,
    reports,
    scenarios,
    targeting,
)
from promotool.workspace.demand_plan.kept_plans import KeptPlan
from promotool.workspace.demand_plan.reading import OpenPlan
from promotool.workspace.forecasts.forecasting import first_week_to_come

from ... import forms
from ...dialogs.data import listings_and_adjustments
from ...dialogs.demand_plan.scenarios import ScenariosDialog
from ...dialogs.demand_plan.versions import VersionsDialog
from ...document.navigation import THE_YEAR, Place
from ...document.open_document import OpenDocument
from ...document.undoable_work import undoable
from ...prompts import choosers
from ...tables.entries import Entries
from ..screen import Screen
from .details import Details
from .finding import Finder
from .levels import LevelBoxes
from .rows import AGAINST_TARGET, BUILD_UP, TO_MARGIN, VIEWS, Outline, PlanRows, TargetKey

_WORKING = "Working out the plan…"
_EMPTY = (
    "There is nothing to plan yet.\n\nImport your sales or shipments (Ctrl+I), then train (Ctrl+T)."
)
_STOPPED = "The plan was not worked out. Choose Demand plan in the side bar to try again."
_RETRY_MS = 150
"""How often to look whether the job that renews the stored forecasts has finished."""
_PAST_PERIODS_SHOWN = 2
"""The grid opens with this many past weeks or months in view, for comparison."""
_PANES = 345, 220
"""The heights of the grid and of what lies beneath it: twelve rows on a screen of 1366 x 768."""
_SAVED_AT_ONCE = 600
"""A typed figure that changes more series-weeks than this is saved in the background."""


class DemandPlanScreen(Screen):
    ui: "forms.parts.DemandPlanForm"
    follows_unit = True
    hint = (
        "Space expands a row · Shift+Space breaks it down · type over a DP total, or +10% over "
        "several · Delete goes back to the forecast · click a peak for its promotions"
    )

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        ui = self.ui
        self._open: OpenPlan | None = None
        self.rows: PlanRows | None = None
        self._is_current = self._has_stopped = False
        self._sought: Place | None = None
        self._details = Details(document, ui.chart, ui.promotions, ui.selected)
        ui.grid.put_in_corner(ui.breakdown, ui.view)
        self._outline = Outline()
        boxes = ui.level_1, ui.level_2, ui.level_3, ui.level_4
        self._levels = LevelBoxes(boxes, self._regroup)
        self._retry = QTimer(self, singleShot=True, interval=_RETRY_MS)
        self._retry.timeout.connect(document.changed)
        self._following = QTimer(self, singleShot=True, interval=0)
        self._following.timeout.connect(self._show_details)
        ui.grid.enter, ui.grid.save_as_workbook = self._enter, self._save_workbook
        ui.grid.folded.connect(lambda row: self._toggle(self._outline.expanded, row))
        ui.grid.broken_down.connect(lambda row: self._toggle(self._outline.exceptions, row))
        ui.grid.refused.connect(self._say_why_not)
        ui.grid.selectionModel().selectionChanged.connect(lambda: self._following.start())
        ui.what_changed.toggled.connect(self._show_details)
        ui.period.currentIndexChanged.connect(self._change_period)
        ui.view.addItems(list(VIEWS))
        ui.view.currentTextChanged.connect(self._change_view)
        ui.breakdown.toggled.connect(self._break_all_down)
        self._finder = Finder(ui.search, self._filter)
        ui.search.returnPressed.connect(ui.grid.setFocus)
        ui.components.toggled.connect(lambda: document.changed.emit())
        ui.reason.returnPressed.connect(ui.grid.setFocus)
        ui.save.clicked.connect(self._save_workbook)
        ui.chart.allow_choosing(self._select_weeks, by_click=True)
        for kind, text in listings_and_adjustments.ACTIONS.items():
            ui.grid.addAction(text).triggered.connect(
                partial(self._enter_listing_or_adjustment, kind)
            )
        ui.changes.serve(document)
        ui.scenario.currentIndexChanged.connect(lambda: document.changed.emit())
        ui.scenarios.clicked.connect(lambda: document.quietly(self._open_scenarios))
        ui.versions.clicked.connect(self._open_versions)
        ui.panes.setSizes(_PANES)
        self.on_key("Ctrl+F", ui.search.setFocus)

    def present(self, place: Place) -> None:
        workspace, is_first = self.document.workspace, self.rows is None
        self.ui.scenario.offer(scenarios.choices(workspace))
        box = self.ui.components
        box.setVisible(box.isChecked() or workspace.units.has_packs)
        chosen = self.ui.scenario.scenario, box.isChecked()
        seen = self._open
        if seen and (seen.scenario, seen.plan.as_components) != chosen:
            seen = None
        self._is_current = bool(seen and seen.catch_up(workspace))
        if self._is_current:
            self._show_rows()
        elif not (self.ui.job_bar.is_busy or self._has_stopped):
            self._read(seen)
        self._show_state()
        if is_first and self.rows:
            self.ui.page.activate()
            self._go_to_now()
            self.ui.grid.setFocus()
        self._go_to_sought()

    def narrow_to(self, place: Place) -> None:
        self._sought = place
        self._go_to_sought()

    def _go_to_sought(self) -> None:
        """Select the SKU or retailer that was asked for, as soon as there are rows."""
        if not (self.rows and (place := self._sought)):
            return
        self._sought = None
        self._finder.clear()
        if place.view:
            self._show_company(place)
            return
        level, name = ("sku", place.sku) if place.sku else ("retailer", place.retailer)
        self._levels.include(level)
        if found := self.rows.plan.grouping.first_with(level, name, self._outline.levels):
            self._reveal(found)
        else:
            self.document.tell(f"The demand plan has no row for {name}.", "warning")

    def _show_company(self, place: Place) -> None:
        """Select the total of this year against its target, or that of the coming quarter."""
        ui, is_year = self.ui, place == THE_YEAR
        ui.period.setCurrentIndex(list(Length).index(Length.YEARS if is_year else Length.WEEKS))
        if is_year:
            ui.view.setCurrentText(AGAINST_TARGET)
            ui.breakdown.setChecked(True)
        self._go_to(())
        self._go_to_now()
        if not is_year:
            now = first_week_to_come(self.document.workspace)
            self._select_weeks(range(now, now + QUARTER))
        ui.what_changed.setChecked(
            not is_year and len(bridges.starting_points(self.document.workspace)) > 0
        )

    def arrive(self) -> None:
        if self._has_stopped:
            self._has_stopped = False
            self.present(Place("demand_plan"))
        self.ui.reason.clear()
        self.ui.grid.setFocus()

    def _read(self, seen: OpenPlan | None) -> None:
        """Start to read the plan. `seen` is an outdated one with the same scenario and rows."""
        document = self.document
        if document.is_refreshing and reading.needs_forecast(document.workspace):
            self._retry.start()  # The running job is making the figures that are needed.
            return
        as_components = self.ui.components.isChecked()
        read = partial(
            reading.read, scenario=self.ui.scenario.scenario, as_components=as_components
        )
        job = self.ui.job_bar.follow(document.start(seen.read_again if seen else read), "Reading")
        job.ended.connect(self._stop)
        job.succeeded.connect(self._adopt)
        job.failed.connect(lambda text: document.tell(text, "error"))

    def _stop(self) -> None:
        self._has_stopped = True
        self._show_state()

    def _adopt(self, opened: OpenPlan) -> None:
        self._open, self._has_stopped = opened, False
        self._levels.start_with(opened.plan.grouping.informative_levels(list(LEVELS)))
        self._outline.levels = self._levels.chosen
        self.document.changed.emit()

    def _show_state(self) -> None:
        ui, has_rows = self.ui, bool(self.rows and len(self.rows.plan.sku))
        waiting = _STOPPED if self._has_stopped else _WORKING
        ui.waiting.setText(_EMPTY if self._is_current else waiting)
        ui.waiting.setVisible(not has_rows)
        ui.panes.setVisible(has_rows)
        ui.save.setEnabled(has_rows and self._is_current)
        if has_rows and not self._is_current:
            ui.notes.say(f"These figures are from before the last change. {waiting}", "warning")

    # The rows

    def _show_rows(self) -> None:
        if not self._open:
            return
        ui, workspace = self.ui, self.document.workspace
        plan = self._finder.narrowed(self._open.plan)
        if self._outline.view == TO_MARGIN and self.document.conversion.unit is not Unit.MONEY:
            ui.view.setCurrentText(BUILD_UP)  # The planner has chosen another unit since.
            return
        current = self.rows and self.rows.keys[ui.grid.selected_area()[0]]
        periods = Periods.of(plan.weeks, list(Length)[ui.period.currentIndex()])
        self.rows = rows = PlanRows(plan, self._outline, periods, self.document.addable_conversion)
        ui.grid.fill_outline(rows.headings(first_week_to_come(workspace)), *rows.contents())
        ui.grid.corner.setText(rows.conversion.label)
        if current and current != rows.keys[ui.grid.selected_area()[0]]:
            self._go_to(*current)
        if self._is_current:
            notes = reports.notes(workspace, plan, rows.conversion) + file_status.caveats(workspace)
            ui.notes.say(" ".join(notes), "info", "\n".join(notes))
        self._following.start()

    def _go_to(self, group: Group, measure: str = "latest") -> None:
        """Select a group's row or, if that is folded away, the nearest parent that is on show."""
        wanted = [(group, measure), *((group[:n], "latest") for n in range(len(group), -1, -1))]
        keys = self.rows.keys if self.rows else []
        row = next(keys.index(key) for key in wanted if key in keys)
        self.ui.grid.go_to(row, self.ui.grid.selected_area()[1])

    def _go_to_now(self) -> None:
        if self.rows:
            now = self.rows.periods.holding(first_week_to_come(self.document.workspace))
            self.ui.grid.go_to(self.ui.grid.selected_area()[0], now)
            self.ui.grid.show_from(max(now - _PAST_PERIODS_SHOWN, 0))

    def _toggle(self, groups: set[Group], row: int) -> None:
        if self.rows:
            groups ^= {self.rows.keys[row][0]}
            self._show_rows()

    def _regroup(self) -> None:
        self._outline.levels = self._levels.chosen
        self._show_rows()

    def _break_all_down(self, wanted: bool) -> None:
        self._outline.all_broken_down, self._outline.exceptions = wanted, set()
        self._show_rows()

    def _change_view(self, view: str) -> None:
        self._outline.view = view
        if view == TO_MARGIN:
            self.document.count_in(Unit.MONEY)
        self._show_rows()

    def _change_period(self) -> None:
        self._show_rows()
        self._go_to_now()

    def _filter(self) -> None:
        if self._open:
            self.document.tell(self._finder.follow(self._open.plan, self._outline), "warning")
            self._show_rows()

    def _reveal(self, group: Group) -> None:
        self._outline.expanded |= {group[:depth] for depth in range(len(group))}
        self._show_rows()
        self._go_to(group)

    # The selection

    def _show_details(self) -> None:
        if not (rows := self.rows):
            return
        ui, (_, first, last) = self.ui, self.ui.grid.selected_area()
        group = rows.selection(ui.grid.selected_rows())
        shares = rows.periods.shares[:, first : last + 1].sum(axis=1)
        self._details.sum_up(rows, group, shares)
        ui.details.setCurrentIndex(ui.what_changed.isChecked())
        if ui.what_changed.isChecked():
            several = dict(zip(rows.plan.weeks, shares.tolist(), strict=True))
            ui.changes.present(rows.in_whole_plan(group), several, self.ui.scenario.scenario)
        elif self._open:
            self._details.show(rows, group, shares, self._open.marks_of)

    def _open_scenarios(self) -> None:
        ScenariosDialog(self.document, self.ui.scenario.scenario).open()

    def _open_versions(self) -> None:
        dialog = VersionsDialog(self.document, self.ui.scenario.scenario)
        dialog.compared.connect(self._compare_with)
        dialog.open()

    def _compare_with(self, version: KeptPlan) -> None:
        """Show what has changed since a version, in the rows and periods that are selected."""
        ui = self.ui
        ui.changes.start_from(version)
        ui.what_changed.setChecked(True)
        self._show_details()

    def _select_weeks(self, weeks: range) -> None:
        if self.rows:
            grid, periods = self.ui.grid, self.rows.periods
            row = grid.selected_area()[0]
            first, last = (grid.cells.index(row, periods.holding(weeks[n])) for n in (0, -1))
            grid.go_to(row, first.column())
            flag = QItemSelectionModel.SelectionFlag.ClearAndSelect
            grid.selectionModel().select(QItemSelection(first, last), flag)

    # Typing and saving

    def _enter(self, read: Callable[[], Entries]) -> bool:
        document, rows, seen = self.document, self.rows, self._open
        reason = self.ui.reason.text().strip()

        def save() -> None:
            if not (rows and seen and self._is_current) or document.job_bar.is_busy:
                raise InputError("The plan is being worked on. Enter your figure in a moment.")
            entries = read()
            targets = {key[:2]: f for key, f in entries.items() if isinstance(key, TargetKey)}
            if targets and len(targets) < len(entries):
                raise InputError("Enter DP totals and targets apart. Nothing was changed.")
            if targets:
                typed = rows.periods, targets, rows.conversion
                targeting.save(document.workspace, rows.plan, *typed, reason)
                return
            totals: spreading.Totals = entries  # type: ignore[assignment]

            def work(workspace: Workspace, progress: Progress = SILENT) -> None:
                typed = rows.periods, totals, rows.conversion
                overriding.save(workspace, replace(seen, plan=rows.plan), *typed, reason, progress)

            if spreading.reach(rows.plan, rows.periods, totals) <= _SAVED_AT_ONCE:
                work(document.workspace)
            else:
                document.run("Saving", *undoable(document, work, lambda _: None))

        return document.attempt(save)

    def _say_why_not(self, row: int) -> None:
        if self.rows:
            self.document.tell(self.rows.why_read_only(row), "warning")

    def _enter_listing_or_adjustment(self, kind: Kind) -> None:
        """Open the dialog with the selected row's SKU and retailer, where the row has them."""
        names = dict(self.rows.keys[self.ui.grid.selected_area()[0]][0]) if self.rows else {}
        listings_and_adjustments.enter(self.document, kind, names.get("retailer"), names.get("sku"))

    def _save_workbook(self) -> None:
        if not (rows := self.rows) or not self.finish_typing():
            return
        name = f"Demand plan {self.document.workspace.today:%Y-%m-%d}.xlsx"
        if path := choosers.to_save(self, "Save the plan", name, "Excel workbook (*.xlsx)"):

            def write(workspace: Workspace, progress: Progress) -> int:
                shown = rows.plan, rows.groups, rows.periods, rows.conversion
                return reports.write_workbook(workspace, *shown, path, progress)

            said = (
                f"Saved {path}. Change its DP totals in Excel, and Import (Ctrl+I) takes them back."
            )
            self.document.run("Saving", write, lambda _: self.document.tell(said))
