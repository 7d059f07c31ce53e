"""A planner's laptop, and the steps of the trial on it. Each step says what it has shown."""

import shutil
import sqlite3
import subprocess
from contextlib import closing
from datetime import date
from pathlib import Path

import run

from . import earlier_release, figures
from .expectations import PATIENCE_SECONDS, expect, wait_for
from .installation import EXIT_IN_USE, Installation, Setup
from .wine import Wine

_SETTINGS_KEY = r"[Software\\promotool\\promotool]"


class Laptop:
    def __init__(self, wine: Wine) -> None:
        self._wine, self._screen = wine, wine.screen
        self._app = app = Installation.for_one_user(wine)
        self._documents = wine.home / "Documents" / "Promo's & plans"
        self.promo_file = self._documents / figures.PROMO_FILE
        # Planners save files in odd places.
        self._strays = [app.folder / "mine.promo", app.folder / "runtime" / "mine.promo"]
        self._work: dict[Path, bytes] = {}

    def install(self, setup: Setup) -> str:
        self._wine.run(setup.program, "/S")
        self._app.expect_installed(setup)
        folder = self._wine.name(self._app.folder)
        return f"Installed {folder}, its Start-menu entry and its registration."

    def import_everything(self) -> str:
        self._wine.run(self._app.python, self._wine.name(Path(__file__).with_name("import_all.py")))
        return "All that the app imports is there, and loads."

    def forecast(self, linux: Path) -> str:
        today = date.today()
        for promotool, folder in ((_on_linux, linux), (self._app.promotool, self._documents)):
            figures.write_sources(folder, today)
            figures.produce(promotool, folder, today)
        apart = figures.compare_training(self._documents, linux)
        shutil.copy(self.promo_file, linux)
        figures.write_result(_on_linux, "forecast", linux, today)
        count = figures.compare_forecasts(self._documents, linux)
        return (
            f"Imported, trained and exported: {apart:.3%} from what Linux does with the same data. "
            f"From the same promo file, both forecast the same {count:,} figures."
        )

    def fail_a_command(self) -> str:
        said = self._app.promotool("train", self._documents / "Łódź.promo", exits=1)
        expect("Łódź.promo does not exist" in said, f"The path is garbled in: {said}")
        return "A command that fails exits with 1, and logs its cause in UTF-8."

    def use_window(self, next_setup: Setup) -> str:
        app, models = self._app, self._count_models()
        self._wine.adopt_file_type(".promo", "promotool.file")
        with app.able_to_show_windows():
            with app.window(self.promo_file) as window:
                self._screen.photograph("opened")
                self._screen.press(window, "ctrl+t")
                wait_for(lambda: self._count_models() > models, "training in the window")
                self._look_around(window)
                self._refuse_upgrade(next_setup.program)
            with app.window(app.shortcut):
                app.promotool("--version")
        for program in ("python", "pythonw"):
            expect((self._wine.home / f"worker of {program}").exists(), f"{program}: no worker.")
        return (
            "A double-click opened the window, which trained. Setup would not replace it while it "
            "ran. The Start menu opened the same file again. Both launchers started a worker."
        )

    def upgrade(self, setup: Setup) -> str:
        for stray in self._strays:
            shutil.copy(self.promo_file, stray)
        mine = [*self._strays, *self._documents.rglob("*.promo")]
        self._work = {path: path.read_bytes() for path in mine}
        self._install_over(setup)
        self._app.promotool("--version")
        return f"Upgraded, with no stale file, and {len(mine)} promo files and backups unchanged."

    def uninstall(self) -> str:
        self._wine.run(self._app.uninstaller, "/S")
        self._app.expect_absent(self._strays)
        self._expect_work_kept()
        return "Uninstalled. The promo files, the backups and the settings are all that is left."

    def upgrade_release(self, earlier: Path, setup: Setup) -> str:
        promotool = self._app.promotool
        file, out = self._documents / "Earlier.promo", self._documents / "earlier.csv"
        self._wine.run(earlier, "/S")
        promotool("demo", file)
        promotool("export", file, "--out", out)
        self._work = {file: file.read_bytes()}
        before = earlier_release.planners_work(file)
        self._install_over(setup)
        expect(out.name in promotool("exports", file), "The earlier export is not listed.")
        after = earlier_release.planners_work(file, before)
        lost = [table for table in before if before[table] != after[table]]
        expect(not lost, f"Opening the earlier release's file changed {lost}.")
        promotool("export", file, "--out", out)
        count = sum(len(rows) for _, rows in before.values())
        return (
            "Installed over the earlier release, with no stale file. Its promo file opened with "
            f"all {count:,} rows of history, plans and exports, and was exported again."
        )

    def _install_over(self, setup: Setup) -> None:
        self._wine.run(setup.program, "/S")
        self._app.expect_installed(setup, self._strays)
        self._expect_work_kept()

    def _expect_work_kept(self) -> None:
        for path, content in self._work.items():
            expect(path.exists() and path.read_bytes() == content, f"{path} was touched.")
        expect(_SETTINGS_KEY in self._wine.registry("user"), "The settings have gone.")

    def _look_around(self, window: str) -> None:
        for keys, view in (("ctrl+1", "overview"), ("Return", "promotion"), ("Return", "sku")):
            self._screen.press(window, keys)
            self._screen.photograph(view)
        self._screen.press(window, "F1")
        manual = self._screen.window("[Mm]anual")
        self._screen.photograph("manual")
        self._screen.press(manual, "Escape")

    def _refuse_upgrade(self, setup: Path) -> None:
        with self._app.left_untouched("Setup, while the app ran,"):
            self._wine.run(setup, "/S", exits=EXIT_IN_USE)
            asking = self._wine.start(setup)
            wizard = self._screen.window("^promotool.* Setup")
            self._screen.photograph("setup")
            self._screen.press(wizard, "Return")
            self._screen.photograph("setup-asks")
            self._screen.press(self._screen.window("^promotool.* Setup$"), "Escape")
            expect(asking.wait(PATIENCE_SECONDS) == EXIT_IN_USE % 256, "Setup did not give way.")

    def _count_models(self) -> int:
        # In a copy, so as not to hold a lock that the window needs.
        copy = shutil.copy(self.promo_file, self._wine.drive / "copy.promo")
        try:
            with closing(sqlite3.connect(copy)) as connection:
                return int(connection.execute("SELECT count(*) FROM models").fetchone()[0])
        except sqlite3.DatabaseError:
            return 0  # Copied in the middle of a write.


def _on_linux(*words: str | Path) -> None:
    subprocess.run([run.PROGRAMS / "promotool", *words], stdout=subprocess.DEVNULL, check=True)
