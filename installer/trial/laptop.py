"""A planner's laptop, and the steps of the trial on it. Each step says what it has shown."""

import shutil
import sqlite3
import subprocess
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import date
from pathlib import Path

import run

from .. import packing
from . import earlier_release, figures
from .expectations import PATIENCE_SECONDS, TrialError, expect, wait_for
from .wine import Wine

_HERE = Path(__file__).parent
_EXIT_IN_USE = 1618
"""Setup's exit code while the app is running: Windows' ERROR_INSTALL_ALREADY_RUNNING."""
_WINDOW_TITLE = "^Plan .* promotool$"
_START_MENU = "AppData/Roaming/Microsoft/Windows/Start Menu/Programs"
_APP_KEY = r"CurrentVersion\\Uninstall\\promotool]"
_SETTINGS_KEY = r"[Software\\promotool\\promotool]"


class Laptop:
    def __init__(self, wine: Wine, pictures: Path) -> None:
        self._wine, self._screen, self._pictures = wine, wine.screen, pictures
        self._app = wine.home / "AppData/Local/Programs/promotool"
        self._shortcut = wine.home / _START_MENU / "promotool.lnk"
        self._documents = wine.home / "Documents" / "Promo's & plans"
        self._file = self._documents / figures.PROMO_FILE
        # Planners save files in odd places.
        self._strays = [self._app / "mine.promo", self._app / "runtime" / "mine.promo"]
        self._work: dict[Path, bytes] = {}

    def install(self, setup: Path, payload: Path, version: str) -> str:
        self._wine.run(setup, "/S")
        self._expect_installed(payload, version)
        return f"Installed {self._wine.name(self._app)}, its Start-menu entry and its registration."

    def import_everything(self) -> str:
        script = shutil.copy(_HERE / "import_all.py", self._wine.drive)
        self._wine.run(self._app / "runtime/python.exe", self._wine.name(Path(script)))
        return "All that the app imports is there, and loads."

    def forecast(self, linux: Path) -> str:
        today = date.today()
        for promotool, folder in ((_on_linux, linux), (self._promotool, self._documents)):
            figures.write_sources(folder, today)
            figures.produce(promotool, folder, today)
        apart = figures.compare_training(self._documents, linux)
        shutil.copy(self._file, linux)
        figures.write_result(_on_linux, "forecast", linux, today)
        count = figures.compare_forecasts(self._documents, linux)
        return (
            f"Imported, trained and exported: {apart:.3%} from what Linux does with the same data. "
            f"From the same promo file, both forecast the same {count:,} figures."
        )

    def fail_a_command(self) -> str:
        said = self._promotool("train", self._documents / "Łódź.promo", exits=1)
        expect("Łódź.promo does not exist" in said, f"The path is garbled in: {said}")
        return "A command that fails exits with 1, and logs its cause in UTF-8."

    def use_window(self, next_setup: Path) -> str:
        models = self._count_models()
        self._wine.adopt_file_type(".promo", "promotool.file")
        with self._customized():
            process = self._wine.start("start", "/wait", self._wine.name(self._file))
            window = self._screen.window(_WINDOW_TITLE)
            self._screen.fill_with(window)
            self._screen.photograph(self._pictures / "opened.png")
            self._screen.press(window, "ctrl+t")
            wait_for(lambda: self._count_models() > models, "training in the window")
            self._screen.press(window, "ctrl+1")
            for view in ("overview", "promotion"):
                self._screen.photograph(self._pictures / f"{view}.png")
                self._screen.press(window, "Return")
            self._screen.photograph(self._pictures / "sku.png")
            self._refuse_upgrade(next_setup)
            self._quit(window, process)

            process = self._wine.start("start", self._wine.name(self._shortcut))
            self._quit(self._screen.window(_WINDOW_TITLE), process)
            self._promotool("--version")
        for program in ("python", "pythonw"):
            expect((self._wine.home / f"worker of {program}").exists(), f"{program}: no worker.")
        errors = self._wine.home / "AppData/Local/promotool/Logs/errors.log"
        if errors.exists():
            raise TrialError(errors.read_text("utf-8"))
        return (
            "A double-click opened the window, which trained. Setup would not replace it while it "
            "ran. The Start menu opened the same file again. Both launchers started a worker."
        )

    def upgrade(self, setup: Path, payload: Path, version: str) -> str:
        for stray in self._strays:
            shutil.copy(self._file, stray)
        mine = [*self._strays, *self._documents.rglob("*.promo")]
        self._work = {path: path.read_bytes() for path in mine}
        self._wine.run(setup, "/S")
        self._expect_installed(payload, version)
        self._expect_work_kept()
        self._promotool("--version")
        return f"Upgraded, with no stale file, and {len(mine)} promo files and backups unchanged."

    def uninstall(self) -> str:
        self._wine.run(self._app / "uninstall.exe", "/S")
        registry = self._wine.registry()
        left = set(self._app.rglob("*")) - {*self._strays, self._app / "runtime"}
        expect(not left, f"Uninstalling left {sorted(left)[:5]}.")
        expect(not self._shortcut.exists(), "The Start-menu entry is still there.")
        expect(_APP_KEY not in registry, "The entry in Installed apps is still there.")
        expect("promotool.file" not in registry, "The file type is still there.")
        self._expect_work_kept()
        return "Uninstalled. The promo files, the backups and the settings are all that is left."

    def upgrade_release(self, earlier: Path, setup: Path, payload: Path, version: str) -> str:
        file, out = self._documents / "Earlier.promo", self._documents / "earlier.csv"
        self._wine.run(earlier, "/S")
        self._promotool("demo", file)
        self._promotool("export", file, "--out", out)
        self._work = {file: file.read_bytes()}
        before = earlier_release.planners_work(file)
        self._wine.run(setup, "/S")
        self._expect_installed(payload, version)
        self._expect_work_kept()
        expect(out.name in self._promotool("exports", file), "The earlier export is not listed.")
        after = earlier_release.planners_work(file, before)
        lost = [table for table in before if before[table] != after[table]]
        expect(not lost, f"Opening the earlier release's file changed {lost}.")
        self._promotool("export", file, "--out", out)
        count = sum(len(rows) for _, rows in before.values())
        return (
            "Installed over the earlier release, with no stale file. Its promo file opened with "
            f"all {count:,} rows of history, plans and exports, and was exported again."
        )

    def _promotool(self, *words: str | Path, exits: int = 0) -> str:
        arguments = [self._wine.name(word) if isinstance(word, Path) else word for word in words]
        return self._wine.run(self._app / "promotool.exe", *arguments, exits=exits)

    def _expect_installed(self, payload: Path, version: str) -> None:
        beside = {packing.MANIFEST, "uninstall.exe"}
        beside |= {str(path.relative_to(self._app)).replace("/", "\\") for path in self._strays}
        odd = (set(packing.manifest(self._app)) - beside) ^ set(packing.manifest(payload))
        expect(not odd, f"{len(odd)} files are stale or missing, such as {sorted(odd)[:5]}.")
        expect(self._shortcut.exists(), "There is no Start-menu entry.")
        entry = self._wine.registry().partition(_APP_KEY)[2].partition("\n\n")[0]
        expect(f'"DisplayVersion"="{version}"' in entry, f"Installed apps lacks {version}.")

    def _expect_work_kept(self) -> None:
        for path, content in self._work.items():
            expect(path.exists() and path.read_bytes() == content, f"{path} was touched.")
        expect(_SETTINGS_KEY in self._wine.registry(), "The settings have gone.")

    def _refuse_upgrade(self, setup: Path) -> None:
        before = packing.manifest(self._app)
        self._wine.run(setup, "/S", exits=_EXIT_IN_USE)
        asking = self._wine.start(setup)
        wizard = self._screen.window("^promotool.* Setup")
        self._screen.photograph(self._pictures / "setup.png")
        self._screen.press(wizard, "Return")
        self._screen.photograph(self._pictures / "setup-asks.png")
        self._screen.press(self._screen.window("^promotool.* Setup$"), "Escape")
        expect(asking.wait(PATIENCE_SECONDS) == _EXIT_IN_USE % 256, "Setup did not give way.")
        expect(packing.manifest(self._app) == before, "Setup changed the running app.")

    def _quit(self, window: str, process: subprocess.Popen[bytes]) -> None:
        self._screen.press(window, "ctrl+q")
        expect(process.wait(PATIENCE_SECONDS) == 0, "The window ended in an error.")
        self._wine.wait_until_idle()

    def _count_models(self) -> int:
        # In a copy, so as not to hold a lock that the window needs.
        copy = shutil.copy(self._file, self._wine.drive / "copy.promo")
        try:
            with closing(sqlite3.connect(copy)) as connection:
                return int(connection.execute("SELECT count(*) FROM models").fetchone()[0])
        except sqlite3.DatabaseError:
            return 0  # Copied in the middle of a write.

    @contextmanager
    def _customized(self) -> Iterator[None]:
        """Has the installed Python run sitecustomize.py first, and leaves no trace of that."""
        paths = next((self._app / "runtime").glob("*._pth"))
        original = paths.read_bytes()
        folder = self._wine.drive / "customized"
        folder.mkdir()
        shutil.copy(_HERE / "sitecustomize.py", folder)
        paths.write_bytes(original + f"{self._wine.name(folder)}\nimport site\n".encode())
        try:
            yield
        finally:
            paths.write_bytes(original)


def _on_linux(*words: str | Path) -> None:
    subprocess.run([run.PROGRAMS / "promotool", *words], stdout=subprocess.DEVNULL, check=True)
