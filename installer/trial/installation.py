"""promotool under Wine, for one user or for all: where it lies, and what must be true of it."""

import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from .. import packing
from .expectations import PATIENCE_SECONDS, TrialError, expect
from .wine import Wine

EXIT_IN_USE = 1618
"""Setup's exit code while the app is running."""

_START_MENU = "Microsoft/Windows/Start Menu/Programs/promotool.lnk"
_APP_KEY = r"[Software\\Microsoft\\Windows\\CurrentVersion\\Uninstall\\promotool]"
_FILE_TYPE = "promotool.file"
_WRITTEN_BY_SETUP = {packing.MANIFEST, "uninstall.exe", "for-all-users"}


@dataclass(frozen=True)
class Setup:
    """A setup program, and what it should install."""

    program: Path
    version: str
    files: frozenset[str]


@dataclass(frozen=True)
class Installation:
    wine: Wine
    folder: Path
    shortcut: Path
    hive: str
    """Wine's name for the part of the registry that this installation is entered in."""

    @classmethod
    def for_one_user(cls, wine: Wine) -> "Installation":
        data = wine.home / "AppData"
        return cls(wine, data / "Local/Programs/promotool", data / "Roaming" / _START_MENU, "user")

    @classmethod
    def for_all_users(cls, wine: Wine) -> "Installation":
        folder = wine.drive / "Program Files/promotool"
        return cls(wine, folder, wine.drive / "ProgramData" / _START_MENU, "system")

    @property
    def python(self) -> Path:
        return self.folder / "runtime/python.exe"

    @property
    def uninstaller(self) -> Path:
        return self.folder / "uninstall.exe"

    def promotool(self, *words: str | Path, exits: int = 0) -> str:
        arguments = [self.wine.name(word) if isinstance(word, Path) else word for word in words]
        return self.wine.run(self.folder / "promotool.exe", *arguments, exits=exits)

    def expect_installed(self, setup: Setup, strays: Collection[Path] = ()) -> None:
        """Check the files, the Start menu and the registry. `strays` are the user's own files."""
        own = {str(path.relative_to(self.folder)).replace("/", "\\") for path in strays}
        odd = (set(packing.manifest(self.folder)) - _WRITTEN_BY_SETUP - own) ^ setup.files
        expect(not odd, f"{len(odd)} files are stale or missing, such as {sorted(odd)[:5]}.")
        expect(self.shortcut.exists(), f"There is no {self.shortcut}.")
        registry = self.wine.registry(self.hive)
        expect(_FILE_TYPE in registry, f"The {self.hive} registry lacks the file type.")
        entry = registry.partition(_APP_KEY)[2].partition("\n\n")[0].replace("\\", "")
        for line in (f'"DisplayVersion"="{setup.version}"', 'promotooluninstall.exe" /S"'):
            expect(line in entry, f"Installed apps lacks {line}.")

    def expect_absent(self, strays: Collection[Path] = ()) -> None:
        registry = self.wine.registry(self.hive)
        left = set(self.folder.rglob("*")) - {*strays, *(path.parent for path in strays)}
        expect(not left, f"There are still {sorted(left)[:5]}.")
        expect(not self.shortcut.exists(), f"{self.shortcut} is still there.")
        expect(_APP_KEY not in registry, "The entry in Installed apps is still there.")
        expect(_FILE_TYPE not in registry, "The file type is still there.")

    @contextmanager
    def left_untouched(self, by: str) -> Iterator[None]:
        """Check that nothing in the folder is written, added or removed meanwhile."""
        before = self._times_of_writing()
        yield
        changed = sorted({path for path, _ in before ^ self._times_of_writing()})
        expect(not changed, f"{by} changed {changed[:5]}.")

    @contextmanager
    def able_to_show_windows(self) -> Iterator[None]:
        """Have the installed Python run sitecustomize.py first. Fail if the app logs an error."""
        paths = next(self.python.parent.glob("*._pth"))
        original = paths.read_bytes()
        folder = self.wine.drive / "customized"
        folder.mkdir()
        shutil.copy(Path(__file__).with_name("sitecustomize.py"), folder)
        paths.write_bytes(original + f"{self.wine.name(folder)}\nimport site\n".encode())
        try:
            yield
        finally:
            paths.write_bytes(original)
        errors = self.wine.home / "AppData/Local/promotool/Logs/errors.log"
        if errors.exists():
            raise TrialError(errors.read_text("utf-8"))

    @contextmanager
    def window(self, opened: Path) -> Iterator[str]:
        """Double-click a promo file or the Start-menu entry, and quit the window afterwards."""
        # Wine cannot wait for what a shortcut starts, so only a file gives the app's exit code.
        waiting = [] if opened == self.shortcut else ["/wait"]
        process = self.wine.start("start", *waiting, self.wine.name(opened))
        window = self.wine.screen.window("^Plan .* promotool$")
        self.wine.screen.fill_with(window)
        yield window
        self.wine.screen.close(window, "ctrl+q")
        expect(process.wait(PATIENCE_SECONDS) == 0, "The window ended in an error.")
        self.wine.wait_until_idle()

    def _times_of_writing(self) -> set[tuple[Path, int]]:
        return {(path, path.stat().st_mtime_ns) for path in self.folder.rglob("*")}
