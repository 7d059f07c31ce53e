"""Regenerates the manual's pictures from the simulated sample company.

    python docs/pictures/make.py [--dark] [--file PROMO] [--into FOLDER]

Without a display, put `xvfb-run` before it. `--file` pictures a copy of another file.
"""

import argparse
import os
import shutil
import sys
import tempfile
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import pandas as pd
from PySide6.QtCore import QEventLoop, QLocale, QSettings, Qt, QTimer
from PySide6.QtGui import QFont, QImage
from PySide6.QtWidgets import QApplication, QDialog, QWidget

from promotool.demand_plan.periods import Length, Periods
from promotool.domain.schema import KINDS, SHIPMENTS
from promotool.domain.weeks import monday_texts
from promotool.files.reading import ReadOptions
from promotool.files.reading.steps import FillDown, LeaveOut, Match, MultiplyBy, Take, TakenFrom
from promotool.sample import simulate
from promotool.ui import theme
from promotool.ui.dialogs.data.warehouses import WarehousesDialog
from promotool.ui.dialogs.demand_plan.scenarios import ScenariosDialog
from promotool.ui.dialogs.exports.exporting import ExportDialog
from promotool.ui.dialogs.exports.profiles import ProfilesDialog
from promotool.ui.dialogs.imports.changed_plan import ChangedPlanDialog
from promotool.ui.dialogs.imports.conflicts import ConflictsDialog
from promotool.ui.dialogs.imports.importing import ImportDialog
from promotool.ui.dialogs.imports.importing_files import ImportFilesDialog
from promotool.ui.dialogs.promo_file.restoring import RestoreDialog
from promotool.ui.dialogs.promotions.copying import CopyDialog
from promotool.ui.dialogs.promotions.in_bulk import BulkDialog, Operation
from promotool.ui.dialogs.promotions.promotion import PromotionDialog
from promotool.ui.dialogs.promotions.what_if import WhatIfDialog
from promotool.ui.document.navigation import Place
from promotool.ui.document.open_document import OpenDocument
from promotool.ui.startup.application import open_window
from promotool.ui.window.main_window import Window
from promotool.workspace import Workspace, demo, master_data
from promotool.workspace.demand_plan import overriding, reading, reports
from promotool.workspace.imports import importing
from promotool.workspace.imports.several_files import Item
from promotool.workspace.promotions import editing, overview, review
from promotool.workspace.promotions.entry import entering
from promotool.workspace.promotions.review import PromotionPlan

sys.path.append(str(Path(__file__).parents[2] / "tests"))
from spreadsheet import HEAD, Spreadsheet

SIZE = 1366, 700  # What a screen of 1366 x 768 leaves for a window


class Camera:
    def __init__(self, window: Window, folder: Path) -> None:
        self._window, self._folder = window, folder

    def settle(self) -> None:
        quiet = 0
        while quiet < 4:
            loop = QEventLoop()
            QTimer.singleShot(100, loop.quit)
            loop.exec()
            quiet = 0 if self._window.document.jobs.are_running else quiet + 1

    def take(self, name: str, widget: QWidget | None = None) -> None:
        self.settle()
        picture = (widget or self._window).grab().toImage()
        picture.convertToFormat(QImage.Format.Format_RGB888).save(str(self._folder / f"{name}.png"))

    def screen(self, place: Place) -> None:
        self._window.go(place)
        self.take(place.screen)

    def dialog(self, name: str, dialog: QDialog) -> None:
        dialog.open()
        self.take(name, dialog)
        dialog.reject()


def showpiece(workspace: Workspace) -> PromotionPlan:
    """An open promotion with much to see."""
    rows = overview.promotions(workspace, visit=0).sort_values("start")
    plans = [review.plan(workspace, i) for i in rows[rows["status"] == "Final"]["promo_id"][-25:]]
    return max(plans, key=lambda p: (len(p.skus) > len(p.promoted), p.skus[0].incremental))


def review_pictures(window: Window, camera: Camera, plan: PromotionPlan) -> None:
    document, promotion, sku = window.document, plan.promotion, plan.skus[0]
    camera.screen(Place("this_week"))
    camera.screen(Place("overview"))
    peak = int(sku.model.argmax())
    figure = {(sku.sku, plan.offsets[peak]): float(round(1.2 * sku.model[peak], -2))}
    editing.set_figures(document.workspace, plan, dict(figure), "Larger first order")
    camera.screen(Place("promotion", promotion.promo_id))
    camera.screen(Place("sku", promotion.promo_id, sku.sku))
    camera.dialog("promotion_dialog", PromotionDialog(document, promotion))
    camera.dialog("what_if", WhatIfDialog(document, promotion))
    first = master_data.records(document.workspace, master_data.WAREHOUSES)[0]
    camera.dialog("warehouses", WarehousesDialog(document, first["retailer"]))
    copying = CopyDialog(document, promotion)
    copying.ui.retailers.item(0).setCheckState(Qt.CheckState.Checked)
    camera.dialog("copying", copying)
    coming = overview.promotions(document.workspace, visit=0).sort_values("start")["promo_id"]
    camera.dialog("in_bulk", BulkDialog(document, coming[:12].tolist(), Operation.COPY))


def extracts(scratch: Path) -> Path:
    """A folder with a week's files, of which one does not say what it holds."""
    company, folder = simulate(date.today()), scratch / "extracts"
    folder.mkdir()
    company.products.to_csv(folder / "articles.csv", index=False)
    company.promotions.tail(60).to_csv(folder / "calendar.csv", index=False)
    for name, rows in (("scanner data", company.sales), ("download", company.shipments)):
        latest = rows[rows["week"] > rows["week"].max() - 4][["retailer", "sku", "week", "units"]]
        latest = latest.dropna().assign(week=lambda frame: monday_texts(frame["week"]))
        latest.to_csv(folder / f"{name}.csv", index=False)
    return folder


def plan_pictures(window: Window, camera: Camera) -> None:
    window.go(Place("demand_plan"))
    camera.settle()
    ui = window.current.ui
    ui.grid.go_to(0, ui.grid.currentIndex().column() + 3)
    camera.take("demand_plan")
    ui.period.setCurrentText("Months")
    ui.grid.go_to(0, ui.grid.currentIndex().column() + 1)
    ui.what_changed.setChecked(True)
    camera.take("what_changed")
    camera.dialog("scenarios", ScenariosDialog(window.document))
    ui.what_changed.setChecked(False)
    ui.period.setCurrentText("Quarters")
    ui.view.setCurrentText("Against target")
    camera.take("year")


def changed_plan(document: OpenDocument, path: Path) -> ChangedPlanDialog:
    """Saves the plan by brand with a few totals changed, of which one was changed here too."""
    workspace, conversion = document.workspace, document.conversion
    seen = reading.read(workspace)
    plan, periods = seen.plan, Periods.of(seen.plan.weeks, Length.MONTHS)
    brands, month = plan.grouping.children((), "brand"), periods.holding(workspace.planning_week())
    reports.write_workbook(workspace, plan, [(), *brands], periods, conversion, path)
    sheet = Spreadsheet(path)
    column = sheet.rows[HEAD].index(periods.starts[month + 2])
    for (brand,) in brands[:4]:
        row = sheet.row(brand[1])
        row[column] = round(1.1 * row[column], -3)
    sheet.type(periods.starts[month - 2], 1000, brands[0][0][1]).save()
    typed = {(brands[2], month + 2): round(0.8 * sheet.row(brands[2][0][1])[column], -3)}
    overriding.save(workspace, seen, periods, typed, conversion)
    return ChangedPlanDialog(document, path)


def with_conflicts(document: OpenDocument, source: Path) -> ConflictsDialog:
    """Imports a list, changes two of its promotions here and there, and drops a third from it."""
    workspace, lines = document.workspace, simulate(date.today()).promotions
    ids = first, second, third = lines["promo_id"].unique()[-3:]
    lines = lines[lines["promo_id"].isin(ids)]

    def bring(rows: pd.DataFrame) -> None:
        rows.to_csv(source, index=False)
        importing.run(
            workspace.path, KINDS["promotions"], source, ReadOptions(), skip_bad_rows=False
        )

    bring(lines)
    for promo_id in (first, second):
        seen = review.promotion(workspace, promo_id)
        own = seen.lines[0].with_values(price_off=18.0), *seen.lines[1:]
        entering.save(workspace, replace(seen, lines=own), seen)
    deeper = lines["price_off"] + 5 * lines["promo_id"].isin([first, second])
    bring(lines.assign(price_off=deeper)[lines["promo_id"] != third])
    return ConflictsDialog(document)


def file_pictures(window: Window, camera: Camera, scratch: Path) -> None:
    document, source = window.document, scratch / "promotions.csv"
    simulate(date.today()).promotions.tail(60).to_csv(source, index=False)
    camera.dialog("importing", ImportDialog(document, source))
    camera.dialog("import_steps", ImportDialog(document, item=with_steps(scratch)))
    camera.dialog("importing_files", ImportFilesDialog(document, [extracts(scratch)]))
    camera.dialog("exporting", ExportDialog(document))
    camera.dialog("profiles", ProfilesDialog(document, "Business Central"))
    camera.dialog("changed_plan", changed_plan(document, scratch / "Demand plan.xlsx"))
    camera.dialog("conflicts", with_conflicts(document, source))
    restoring = RestoreDialog(document)
    restoring.ui.back_up.click()
    camera.dialog("restoring", restoring)


def with_steps(folder: Path) -> Item:
    """Write a simulated delivery list that needs steps, and return it with them."""
    path, day = folder / "deliveries.csv", date.today() - timedelta(weeks=2)
    rows = f"{day},000101,L1,40,6\n,000102,L1,27,6\n,000103,T9,4,12\n,000111,L1,12,24\n"
    path.write_text(f"Deliveries to Korfhuys\n\nDate,Item,Posting,Quantity,Per\n{rows}", "utf-8")
    steps = (
        Take("retailer", TakenFrom.TITLE, "Korfhuys", "Deliveries to Korfhuys"),
        FillDown("Date"),
        LeaveOut(Match("Posting", texts=("T9",))),
        MultiplyBy("Per"),
    )
    return Item(path, (SHIPMENTS,), ReadOptions(steps=steps))


def budget_pictures(window: Window, camera: Camera) -> None:
    camera.screen(Place("budgets"))
    window.go(Place("calendar_proposal"))
    window.current.ui.propose.click()
    camera.settle()
    window.current.ui.promotions.select(0)
    camera.take("calendar_proposal")


def other_pictures(window: Window, camera: Camera) -> None:
    for name in ("calendar", "exports", "data", "data_check", "change_log", "accuracy"):
        camera.screen(Place(name))
    window.current.ui.view.setCurrentText("Promotions")
    camera.take("accuracy_promotions")
    camera.screen(Place("results"))
    window.go(Place("models"))
    camera.take("models_in_use")
    for name in ("loading", "pairs", "replay"):
        window.go(Place(f"models.{name}"))
        camera.take(f"models_{name}")


def shopper_pictures(window: Window, camera: Camera) -> None:
    window.go(Place("shoppers"))
    camera.settle()
    ui = window.current.ui
    if not ui.with_panel.isVisible():
        return
    ui.find_best.click()
    camera.settle()
    window.document.tell("")
    camera.take("shoppers_questions")
    ui.details.click()
    ui.model.setCurrentIndex(ui.model.findData("factorization"))
    ui.fit.click()
    camera.settle()
    window.document.tell("")
    camera.take("shoppers_comparison")
    window.go(Place("shoppers"))
    ui.tabs.setCurrentIndex(2)
    camera.take("shoppers_coupons")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dark", action="store_true")
    parser.add_argument("--file", type=Path)
    parser.add_argument("--into", type=Path, default=Path(__file__).parent)
    arguments = parser.parse_args()
    os.environ["LOGNAME"] = "Simulated planner"
    application = QApplication([])
    application.setFont(QFont(["Segoe UI", "Open Sans"], 9))
    QLocale.setDefault(QLocale("en_GB"))
    with tempfile.TemporaryDirectory() as scratch:
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, scratch)
        file = Path(scratch) / "Sample company (simulated).promo"
        if arguments.file:
            shutil.copy(arguments.file, file)
        else:
            demo.write(file, date.today())
        window = open_window(application, file)
        sys.excepthook = sys.__excepthook__
        theme.apply(application, dark=arguments.dark)
        window.resize(*SIZE)
        camera = Camera(window, arguments.into)
        review_pictures(window, camera, showpiece(window.document.workspace))
        plan_pictures(window, camera)
        budget_pictures(window, camera)
        other_pictures(window, camera)
        shopper_pictures(window, camera)
        file_pictures(window, camera, Path(scratch))
        window.close()


if __name__ == "__main__":
    main()
