"""Creates or changes a promotion, with its forecast following each keystroke."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QKeyEvent, QKeySequence, QShortcut

from promotool.domain.errors import ConflictError, InputError, PromotoolError
from promotool.domain.promotions import Line, Promotion, Value
from promotool.domain.schema import PRODUCTS, STATUSES, TAGS
from promotool.domain.weeks import QUARTER, week_label
from promotool.domain.wording import counted, first_few
from promotool.workspace import change_log, master_data
from promotool.workspace.promotions import in_units, pricing, review
from promotool.workspace.promotions.entry import drafting, entering, entry_warnings, in_outs
from promotool.workspace.trade_spend import budgets

from ... import forms
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from ...tables.entries import Entries
from ...wording import budget_text, change_text
from ..data.record import RecordDialog
from ..dialog import Dialog
from ..fields import FormField
from . import driver_panel, line_grid, outcome
from .loading_inputs import LoadingInputs

_PAUSE_MS = 150
"""The forecast waits for a pause this long, so that it does not hold up the typing."""
_LOADING = "loading"
_PRICES = ("regular_price", "promo_price")


class PromotionDialog(Dialog):
    ui: "forms.parts.PromotionDialogForm"

    def __init__(self, document: OpenDocument, promotion: Promotion | None = None) -> None:
        super().__init__(document, "promotion_dialog")
        ui, workspace = self.ui, document.workspace
        self._seen = promotion
        self._retailers = master_data.retailers(workspace)
        only = self._retailers[0] if len(self._retailers) == 1 else ""
        self._draft = promotion or replace(drafting.blank(workspace), retailer=only)
        self._common = drafting.common_line(self._draft)
        """The line that a SKU starts with when it is added."""
        self._plan: review.PromotionPlan | None = None
        self._unpriced: set[str] = set()
        """The added SKUs whose prices follow the retailer, since none was typed."""
        self._names: dict[str, str] = {}
        self._refused: dict[str, str] = {}
        """The reason, by field, why a typed text could not be taken into the draft."""
        self._fields = driver_panel.fields(ui, workspace)
        in_use = drafting.tags_in_use(workspace)
        self._tags = {t.name: FormField(t, getattr(ui, t.name), in_use[t.name]) for t in TAGS}
        self._is_owner_chosen = bool(promotion)
        """Until then the owner follows the retailer."""
        self._dates = {"start": ui.start, "end": ui.end}
        self._loading = LoadingInputs(ui.load_start, ui.load_end)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        if promotion:
            self.setWindowTitle(f"Change {promotion.promo_id}")
        ui.retailer.addItems(self._retailers)
        ui.status.addItems([s for s in STATUSES if promotion or s != "Deleted"])
        ui.start.earliest = self._draft.start - timedelta(weeks=QUARTER)
        ui.end.ends_period = True
        self._offer_products()
        self._follow_retailer_with_owner()
        self._abandonable = self._draft
        """The draft that Esc drops without a warning."""
        self._show_draft()
        self._connect()
        self._forecast()
        (ui.price_off if promotion else ui.retailer).setFocus()
        ui.price_off.selectAll()

    def _connect(self) -> None:
        ui = self.ui
        self._pause.timeout.connect(self._forecast)
        for name, box in self._dates.items():
            box.textEdited.connect(partial(self._read_date, name))
            box.editingFinished.connect(self._say_refused)
        for signal in (ui.retailer.editTextChanged, ui.status.currentTextChanged):
            signal.connect(self._read_head)
        ui.description.textEdited.connect(self._read_head)
        for field in self._tags.values():
            field.edited.connect(self._read_tags)
        ui.picker.picked.connect(self._pick)
        ui.picker.range_picked.connect(self._pick_range)
        ui.picker.ui.new_product.clicked.connect(self._new_product)
        ui.scope.activated.connect(lambda: self._show_fields())
        for field in self._fields.values():
            field.edited.connect(partial(self._read_field, field))
        for field in self._loading.fields:
            field.edited.connect(self._read_loading)
            field.widget.editingFinished.connect(self._say_refused)
        ui.grid.enter = lambda read: self.attempt(lambda: self._read_cells(read))
        ui.grid.opened.connect(self._single_out)
        ui.buttons.accepted.connect(self._save)
        ui.buttons.rejected.connect(self.reject)
        search = ui.picker.ui.sku_search.setFocus
        for keys, act in (("Ctrl+S", self._save), ("Ctrl+Return", self._save), ("Ctrl+F", search)):
            QShortcut(QKeySequence(keys), self).activated.connect(act)

    # From the draft to the screen

    def _offer_products(self) -> None:
        products = master_data.records(self.document.workspace, PRODUCTS)
        self._names = {p["sku"]: f"{p['sku']}  {p['description'] or ''}" for p in products}
        self.ui.picker.offer(products)

    def _show_draft(self) -> None:
        ui, draft = self.ui, self._draft
        with QSignalBlocker(ui.retailer), QSignalBlocker(ui.status):
            ui.retailer.setCurrentIndex(ui.retailer.findText(draft.retailer))
            ui.retailer.setEditText(draft.retailer)
            ui.status.setCurrentText(draft.status)
        ui.start.show_day(draft.start)
        self._show_end()
        ui.description.setText(draft.description)
        ui.description.setCursorPosition(0)
        self._show_tags()
        self._show_skus()

    def _show_tags(self) -> None:
        for name, field in self._tags.items():
            field.show([getattr(self._draft, name) or None])
        self.ui.scenario.setEnabled(self._draft.status == "Draft")

    def _show_end(self) -> None:
        self.ui.end.earliest = self._draft.start
        self.ui.end.show_day(self._draft.end)
        self._refused.pop("end", None)

    def _show_skus(self) -> None:
        ui, skus = self.ui, [line.sku for line in self._draft.lines]
        ui.picker.tick(set(skus))
        ui.scope.clear()
        ui.scope.addItem("All SKUs")
        for sku in skus:
            ui.scope.addItem(self._names[sku], sku)
        self._show_fields()
        self._show_lines()

    def _show_fields(self, *, but: FormField | None = None) -> None:
        """Show the draft in the fields, except `but`, which is being typed, and refused ones."""
        lines = self._in_scope() or [self._common]
        for name, field in self._fields.items():
            if field is not but and name not in self._refused:
                field.show([drafting.value_of(line, name) for line in lines])
        if _LOADING not in self._refused:
            self._loading.show(lines, self._draft.start)

    def _show_lines(self) -> None:
        draft, days = self._draft, (self._draft.end - self._draft.start).days + 1
        length = counted(days, "day") if days > 0 else "ends too early"
        is_read = not self._refused.keys() & self._dates
        self.ui.week.setText(
            f"{week_label(draft.week)} · {length}" if is_read else "Not a date yet"
        )
        self.ui.grid.fill(line_grid.headings(draft), line_grid.rows(draft, self._plan, self._names))
        self._pause.start()

    def _forecast(self) -> None:
        ui, workspace, self._plan, said = self.ui, self.document.workspace, None, []
        try:
            self._plan = review.trial(workspace, self._draft)
            shown = in_units.converted(self._plan, self.document.conversion)
            money = pricing.of_plan(self._plan)
            ui.figures.show_figures(outcome.key_figures(shown, money, workspace.units.currency))
            ui.forecast.setText(outcome.remarks(shown, money))
        except PromotoolError as error:
            ui.figures.show_figures(outcome.UNKNOWN)
            ui.forecast.setText(f"No forecast yet. {error}")
        with suppress(PromotoolError):  # A file that cannot be read has just been reported.
            said = entry_warnings.about(workspace, self._draft, self._plan)
            after = budgets.with_promotion(workspace, self._plan) if self._plan else []
            ui.budget.setText(budget_text.left_after(after, workspace.units.currency))
            said = budget_text.overspent(after, workspace.units.currency) + said
        ui.budget.setVisible(bool(ui.budget.text()))
        ui.warnings.say(change_text.listed(said, "\n"), "warning")
        self._show_lines()
        self._pause.stop()

    # From the screen to the draft

    def _read_date(self, name: str, _text: str) -> None:
        """Take a typed start or end into the draft. A new start moves the other dates along."""
        draft = self._draft
        try:
            day = self._dates[name].day()
        except InputError as error:
            self._refused[name] = f"{name.title()}: {error}"
        else:
            self._refused.pop(name, None)
            if name == "start":
                self._draft = replace(draft, start=day, end=day + (draft.end - draft.start))
                self._show_end()
                self._show_fields()
            else:
                self._draft = replace(draft, end=day)
            self._say_refused()
        self._show_lines()

    def _say_refused(self) -> None:
        self.ui.notice.say("\n".join(self._refused.values()))

    def _read_head(self) -> None:
        ui, before = self.ui, self._draft.retailer
        self._draft = replace(
            self._draft,
            retailer=master_data.spelled(ui.retailer.currentText().strip(), self._retailers),
            status=ui.status.currentText(),
            description=ui.description.text().strip(),
        )
        if self._draft.retailer != before:
            self._fill_prices()
            self._follow_retailer_with_owner()
            self._show_fields()
        self._show_tags()
        self._show_lines()

    def _read_tags(self) -> None:
        owner, scenario = (field.read() or "" for field in self._tags.values())
        self._is_owner_chosen |= owner != self._draft.owner
        self._draft = replace(self._draft, owner=owner, scenario=scenario)
        self._pause.start()

    def _follow_retailer_with_owner(self) -> None:
        if not self._is_owner_chosen:
            with suppress(PromotoolError):  # The forecast reports a file that cannot be read.
                owner = drafting.usual_owner(self.document.workspace, self._draft.retailer)
                self._draft = replace(self._draft, owner=owner)

    def _pick_range(self, skus: list[str]) -> None:
        """Add a brand's or a search's SKUs without their in-outs, unless it has no others."""
        left_out: list[str] = []
        with suppress(PromotoolError):  # The forecast reports a file that cannot be read.
            left_out = in_outs.among(self.document.workspace, self._draft.retailer, skus)
        wanted = [sku for sku in skus if sku not in left_out] or skus
        self._pick(wanted, True)
        if rest := [sku for sku in skus if not self._draft.line(sku)]:
            said = f"In-outs and displays are added only when you tick them: {first_few(rest)}."
            self.ui.notice.say(said, "info")

    def _pick(self, skus: Collection[str], wanted: bool) -> None:
        draft = self._draft
        if wanted:
            self._draft = drafting.with_skus(draft, skus, self._common, self._seen)
            known = {line.sku for one in (draft, self._seen or draft) for line in one.lines}
            if not any(map(self._common.number, _PRICES)):
                self._unpriced |= set(skus) - known
                self._fill_prices()
        else:
            self._draft = replace(draft, lines=tuple(x for x in draft.lines if x.sku not in skus))
        self._show_skus()

    def _fill_prices(self) -> None:
        skus, retailer, start = sorted(self._unpriced), self._draft.retailer, self._draft.start
        with suppress(PromotoolError):  # The forecast reports a file that cannot be read.
            prices = drafting.usual_prices(self.document.workspace, retailer, skus, start)
            self._draft = drafting.with_prices(self._draft, {sku: prices.get(sku) for sku in skus})

    def _new_product(self) -> None:
        def take(product: master_data.Record) -> None:
            self._offer_products()
            self._pick([product["sku"]], True)

        dialog = RecordDialog(self.document, PRODUCTS, parent=self)
        dialog.saved.connect(take)
        dialog.open()

    def _single_out(self, row: int) -> None:
        self.ui.scope.setCurrentIndex(row + 1)
        self._show_fields()
        self.ui.price_off.setFocus()
        self.ui.price_off.selectAll()

    def _in_scope(self) -> list[Line]:
        return [
            line for line in self._draft.lines if self.ui.scope.currentData() in (None, line.sku)
        ]

    def _read_field(self, field: FormField) -> None:
        column = field.column
        self._refused.pop(column.name, None)
        try:
            value = field.read()
            column.check(value, "Not taken")
            is_for_all = self.ui.scope.currentData() is None or column.name == drafting.LUMP_SUM
            lines = self._draft.lines if is_for_all else self._in_scope()
            self._assign({(line.sku, column.name): value for line in lines})
            if is_for_all:
                self._common = drafting.with_value(self._common, column, value, None)
        except InputError as error:
            self._refused[column.name] = str(error)
        self._say_refused()
        self._show_fields(but=field)

    def _read_loading(self) -> None:
        draft, is_for_all = self._draft, self.ui.scope.currentData() is None

        def typed(line: Line) -> Line:
            return replace(line, loading=self._loading.read(line, draft.start))

        try:
            changed = {line.sku: typed(line) for line in self._in_scope() or [self._common]}
        except InputError as error:
            self._refused[_LOADING] = str(error)
            return
        self._refused.pop(_LOADING, None)
        self._draft = replace(draft, lines=tuple(changed.get(x.sku, x) for x in draft.lines))
        if is_for_all:
            shared = drafting.common_loading(list(changed.values()))
            self._common = replace(self._common, loading=shared)
        self._say_refused()
        self._show_lines()

    def _read_cells(self, read: Callable[[], Entries]) -> None:
        self._assign({key: figure for key, figure in read().items() if isinstance(key, tuple)})
        self._show_fields()

    def _assign(self, values: dict[tuple[str, str], Value]) -> None:
        lines = {line.sku: line for line in self._draft.lines}
        for (sku, name), value in values.items():
            self._unpriced -= {sku} if name in _PRICES else set()
            saved = self._seen.line(sku) if self._seen else None
            lines[sku] = drafting.with_value(lines[sku], self._fields[name].column, value, saved)
        self._draft = replace(self._draft, lines=tuple(lines.values()))
        self._show_lines()

    # Leaving

    def _save(self) -> None:
        if self.ui.grid.finish_typing() and self.accept_after(self._write) and not self._seen:
            self.document.go(Place("promotion", self._draft.promo_id))

    def _write(self) -> None:
        dates = self._dates | {_LOADING: self.ui.load_start}
        for name, why in self._refused.items():
            (dates.get(name) or self._fields[name].widget).setFocus()
            raise InputError(why)
        try:
            promo_id = entering.save(self.document.workspace, self._draft, self._seen)
        except ConflictError:
            if self._seen:
                self._catch_up(self._seen)
            raise
        self._draft = replace(self._draft, promo_id=promo_id)

    def _catch_up(self, seen: Promotion) -> None:
        """Merge a colleague's change into the draft, and raise a `ConflictError` that describes it.

        The next save is then checked against the promotion as it is now.
        """
        workspace = self.document.workspace
        self._seen = review.promotion(workspace, seen.promo_id)
        if changes := [change_text.phrase(d) for d in change_log.between(seen, self._seen)]:
            self._draft = drafting.merged(seen, self._draft, self._seen)
            self._offer_products()
            self._show_draft()
            (last,), _ = change_log.latest(workspace, 1, seen.promo_id)
            raise ConflictError(change_text.conflict(last.person, changes))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Ask for a second Esc before dropping a promotion that has been typed in."""
        if event.key() == Qt.Key.Key_Escape and self._draft != self._abandonable:
            self._abandonable = self._draft
            self.ui.notice.say("Not saved yet. Press Esc again to drop what you typed.", "warning")
        else:
            super().keyPressEvent(event)

    def done(self, result: int) -> None:
        self._pause.stop()
        super().done(result)
