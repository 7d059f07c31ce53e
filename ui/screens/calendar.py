"""The promotion calendar, with retailers and their brands down, and weeks across."""

from functools import partial

from PySide6.QtCore import QSettings

from promotool.domain.weeks import monday, week_label, week_of
from promotool.domain.wording import counted
from promotool.workspace.promotions import calendar, list_cache
from promotool.workspace.promotions.calendar import BRAND, Booking, Calendar, OpenCalendar

from .. import forms
from ..charts.calendar.lanes import Lanes
from ..charts.calendar.timeline import describe
from ..document.navigation import Place
from ..document.open_document import OpenDocument
from ..jobs.runner import Job
from ..widgets.retailer_box import list_names, list_retailers
from .screen import Header, Screen

_LEVEL = "calendar_rows"


class CalendarScreen(Screen):
    ui: "forms.parts.CalendarForm"
    hint = (
        "Arrow keys select · Drag, or Ctrl+← and Ctrl+→, moves by a week · Enter opens · "
        "Home goes to this week · Right-click saves the picture"
    )

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        ui = self.ui
        self._open: OpenCalendar | None = None
        self._job: Job | None = None
        self._sought: Place | None = None
        self._arranged_by = "", "", ""
        """The retailer, the brand and the level of the rows on show."""
        self._holidays_of: tuple[str, range] | None = None
        for signal in (
            ui.retailer.activated,
            ui.brand.activated,
            ui.whole_history.toggled,
        ):
            signal.connect(lambda: document.changed.emit())
        ui.loading.toggled.connect(self._arrange)
        ui.level.activated.connect(self._change_level)
        ui.this_week.clicked.connect(self._show_this_week)
        ui.budgets.clicked.connect(lambda: document.go(Place("budgets")))
        ui.propose.clicked.connect(
            lambda: document.go(Place("calendar_proposal", retailer=ui.retailer.currentData()))
        )
        ui.timeline.opened.connect(self._open_promotion)
        ui.timeline.moved.connect(self._move)
        ui.timeline.chosen.connect(self._describe_selected)
        self.on_key("Home", self._show_this_week)

    @property
    def is_typing(self) -> bool:
        """Dragging counts as typing, so that the screen is not refreshed under the pointer."""
        return bool(self.ui.timeline.is_dragging)

    def present(self, place: Place) -> None:
        workspace, whole_history = self.document.workspace, self.ui.whole_history.isChecked()
        seen = self._open if self._open and self._open.whole_history == whole_history else None
        read = partial(OpenCalendar.read, whole_history=whole_history)
        if self._job:
            self._job.abandon()
        if patched := seen and seen.patched(workspace):
            self._open = patched
        elif not list_cache.is_worth_it(workspace):
            self._open = read(workspace)
        else:
            self._job = self.document.start(lambda own, _: read(own))
            self._job.succeeded.connect(self._adopt)
            self._job.failed.connect(lambda text: self.document.tell(text, "error"))
            return
        self._show()

    def _adopt(self, opened: OpenCalendar) -> None:
        self._open, self._job = opened, None
        self.document.changed.emit()

    def _show(self) -> None:
        if not self._open:
            return
        ui, shown, week = self.ui, self._open.calendar, self._open.week
        if self._sought:
            list_retailers(ui.retailer, shown.retailers)
            ui.retailer.setCurrentText(self._sought.retailer)
            ui.brand.setCurrentIndex(0)
        retailer = list_retailers(ui.retailer, shown.retailers)
        promoted = {sku for booking in shown.bookings for sku in booking.skus}
        brands = {name for sku, name in shown.names[BRAND].items() if sku in promoted}
        brand = list_names(ui.brand, sorted(brands), "All brands")
        ui.budget.present(self.document, retailer, brand)
        self._arrange()
        facts = [counted(len(ui.timeline.lanes.bars), "promotion")]
        if week != week_of(self.document.workspace.today):
            facts.append(f"shown as of {week_label(week)}")
        if not shown.country:
            facts.append("set your country under Data to see its holidays")
        self.header = Header(note=" · ".join(facts))
        if self._holidays_of is None:
            ui.timeline.show_week(week)
        self._fetch_holidays(shown)
        if self._sought and self._sought.week is not None:
            ui.timeline.show_week(self._sought.week)
            ui.budget.show_week(self._sought.week)
        self._sought = None

    def _arrange(self) -> None:
        """Put the chosen promotions in their rows, unless that is how they are shown already."""
        if not self._open:
            return
        ui, shown = self.ui, self._open.calendar
        retailer, brand = ui.retailer.currentData(), ui.brand.currentData()
        level = self._offer_levels(shown)
        ui.timeline.shows_loading = ui.loading.isChecked()
        lanes = ui.timeline.lanes
        if shown is not ui.timeline.calendar or (retailer, brand, level) != self._arranged_by:
            self._arranged_by = retailer, brand, level
            own = [one for one in shown.bookings if not brand or brand in shown.groups(one, BRAND)]
            retailers = [retailer] if retailer else shown.retailers
            lanes = Lanes(retailers, own, partial(shown.row_of, level=level))
        advice = "There are no promotions here. Add one (Ctrl+N), or import a list (Ctrl+I)."
        ui.timeline.fill(shown, lanes, advice)

    def _offer_levels(self, shown: Calendar) -> str:
        """List the levels that the rows can have, and return the one that was last chosen."""
        box = self.ui.level
        box.clear()
        for level in shown.levels:
            box.addItem(f"By {level}", level)
        box.setCurrentIndex(max(box.findData(QSettings().value(_LEVEL)), 0))
        return str(box.currentData())

    def _change_level(self) -> None:
        QSettings().setValue(_LEVEL, self.ui.level.currentData())
        self._arrange()

    def arrive(self) -> None:
        self.ui.timeline.setFocus()

    def narrow_to(self, place: Place) -> None:
        self._sought = place
        self.present(place)

    def _fetch_holidays(self, shown: Calendar) -> None:
        years = range(monday(shown.weeks.start).year, monday(shown.weeks.stop).year + 1)
        if self._holidays_of == (wanted := (shown.country, years)):
            return
        self._holidays_of = wanted
        self.ui.timeline.mark_holidays({})
        if shown.country:
            job = self.document.jobs.start(lambda _: calendar.public_holidays(*wanted))
            job.succeeded.connect(partial(self._mark_holidays, wanted))
            job.failed.connect(self.document.tell)

    def _mark_holidays(self, fetched: tuple[str, range], holidays: dict[int, str]) -> None:
        if fetched == self._holidays_of:
            self.ui.timeline.mark_holidays(holidays)

    def _show_this_week(self) -> None:
        self.ui.timeline.show_week(self.document.workspace.planning_week())
        self.arrive()

    def _describe_selected(self) -> None:
        bar = self.ui.timeline.selected
        advice = "Click a promotion to select it, drag it to move it, or double-click to open it."
        text = " · ".join(describe(bar.booking)) if bar else advice
        self.ui.selected.setText(text if self.ui.timeline.lanes.bars else "")
        self.ui.timeline.setAccessibleDescription(text)

    def _open_promotion(self, promo_id: str) -> None:
        self.document.queue = []
        self.document.go(Place("promotion", promo_id))

    def _move(self, booking: Booking, weeks: int) -> None:
        document = self.document
        moved = document.attempt(lambda: calendar.move(document.workspace, booking, weeks))
        if moved and calendar.has_actuals(document.workspace, booking):
            document.tell(
                f"{booking.promo_id} had already run, so moving it changes what the models learn. "
                "Ctrl+Z puts it back.",
                "warning",
            )
