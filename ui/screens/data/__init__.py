"""What the file holds, and its products, retailers, events, periods and settings."""

from collections.abc import Sequence

from promotool.domain.schema import (
    ADJUSTMENTS,
    COMPONENTS,
    EXCLUSIONS,
    LISTINGS,
    PRELOADS,
    PRICES,
    PRODUCTS,
    TARGETS,
)
from promotool.domain.weeks import week_label
from promotool.workspace import master_data, warehouses
from promotool.workspace.imports import file_contents
from promotool.workspace.imports.file_contents import KindContents
from promotool.workspace.master_data import EVENTS, RETAILERS, Record

from ... import forms
from ...dialogs.data.deleting_history import DeleteHistoryDialog
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from ...jobs.runner import Job
from ...tables.columns import TableColumn, figures
from ..screen import Screen
from .corrections_tab import CorrectionsTab
from .records_tab import RecordsTab
from .settings_tab import SettingsTab

_ADVICE = {
    PRODUCTS: "Give an in-out or new article a reference SKU, whose baseline it borrows. "
    "Model groups and loading groups are learnt at the next training.",
    COMPONENTS: "What a display or mixed pack holds, a row for each article. It is then forecast, "
    "priced and exported by its contents, and takes from the loose articles.",
    RETAILERS: "The ERP code is the customer number that an export can write in place of the name. "
    "Warehouses shows how an export divides a retailer's forecast.",
    EVENTS: "Weeks that matter to your sales, such as a football final. Use the same name for "
    "past and coming ones: the next training learns what a name is worth.",
    PRELOADS: "An order that a retailer has announced for a promotion. Its week takes the figure "
    "and the later weeks absorb the difference, so the promotion's total stands.",
    LISTINGS: "A launch, a delisting or a successor code. There is no demand outside the dates. A "
    "launch goes by your estimate or its reference SKU until it has sales of its own.",
    ADJUSTMENTS: "A change to the baseline, and so to the promotions on it: more shops, a price "
    "rise. Leave it in once the actuals show it. It never counts twice.",
    PRICES: "From that day on, so that a price rise leaves earlier results alone. A blank figure "
    "stays as it was. Shelf price and VAT give the retailer's margin.",
    TARGETS: "Units to ship, or an amount of net revenue, evenly over the days. The demand plan "
    "shows the gap to them, and you can also type them there.",
    EXCLUSIONS: "Weeks that nothing learns from, such as a stock-out or a strike. Every week "
    "that the dates touch counts, and the actuals stay.",
}
_PURPOSES = {
    "products": "Descriptions, brands, groups, prices and costs",
    "sales": "What shoppers bought: the baselines and the lift",
    "shipments": "What retailers ordered: the loading profiles and the ERP's baseline",
    "promotions": "Past ones to learn from, and coming ones to forecast",
    "preloads": "Orders that retailers have announced (optional)",
    "listings": "Launches, delistings and successor codes (optional)",
    "adjustments": "Changes to the baseline that you know of (optional)",
    "exclusions": "Weeks that nothing learns from (optional)",
    "budgets": "Money for promotions, kept under Calendar (optional)",
    "targets": "Volume or net revenue that the demand plan is held against (optional)",
    "prices": "Prices, costs and everyday terms by date and retailer (optional)",
    "components": "What displays and mixed packs hold (optional)",
    "choices": "Shoppers: what each household could choose from, and chose",
    "trips": "Shoppers: when households shopped, to see volume brought forward",
    "purchases": "Shoppers: what households bought, rivals' SKUs included",
    "shelf": "Shoppers: the prices, features and displays that they met",
    "households": "Shoppers: who the households are (optional)",
}


class DataScreen(Screen):
    ui: "forms.parts.DataForm"
    hint = "Ctrl+Tab goes to the next tab · Alt+A adds · Enter changes · Ctrl+F searches"

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        ui = self.ui
        self._counting: Job | None = None
        further = {RETAILERS: self._warehouses, COMPONENTS: self._describe_components}
        for kind, advice in _ADVICE.items():
            computed = [further[kind]] if kind in further else []
            getattr(ui, kind.name).serve(document, kind, advice, *computed)
        ui.corrections.serve(document)
        ui.settings.serve(document)
        ui.contents.setFocusProxy(ui.kinds)
        ui.kinds.fill([TableColumn("Kind", [])], empty="Counting…")
        ui.import_rows.clicked.connect(self._import)
        ui.delete_history.clicked.connect(lambda: DeleteHistoryDialog(document).open())
        ui.tabs.currentChanged.connect(lambda: document.changed.emit())

    def present(self, place: Place) -> None:
        if isinstance(
            tab := self.ui.tabs.currentWidget(), RecordsTab | CorrectionsTab | SettingsTab
        ):
            tab.present()
            return
        if self._counting:
            self._counting.abandon()
        self._counting = self.document.start(lambda workspace, _: file_contents.of_file(workspace))
        self._counting.succeeded.connect(self._show_contents)
        self._counting.failed.connect(lambda why: self.document.tell(why, "error"))

    def arrive(self) -> None:
        self.ui.tabs.currentWidget().setFocus()

    def _warehouses(self, retailers: Sequence[Record]) -> list[TableColumn]:
        workspace = self.document.workspace
        names = [", ".join(warehouses.erp_codes(workspace, row["retailer"])) for row in retailers]
        return [TableColumn("Warehouses", names)]

    def _describe_components(self, rows: Sequence[Record]) -> list[TableColumn]:
        products = master_data.records(self.document.workspace, PRODUCTS) if rows else []
        texts = {product["sku"]: product["description"] for product in products}
        titles = {"sku": "Display or pack", "component": "Holds"}
        return [TableColumn(title, [texts[row[n]] for row in rows]) for n, title in titles.items()]

    def _show_contents(self, held: Sequence[KindContents]) -> None:
        self.ui.kinds.fill(
            [
                TableColumn("Kind", [one.kind.label for one in held], width=150),
                figures("Holds", [one.count for one in held]),
                TableColumn("", [one.unit if one.count else "none yet" for one in held], width=90),
                TableColumn("First week", [_week(one.first_week) for one in held], width=100),
                TableColumn("Last week", [_week(one.last_week) for one in held], width=100),
                TableColumn("Used for", [_PURPOSES[one.kind.name] for one in held]),
            ]
        )

    def _import(self) -> None:
        from ...dialogs.imports.opening import open_import

        open_import(self.document)


def _week(week: int | None) -> str:
    return "" if week is None else week_label(week)
