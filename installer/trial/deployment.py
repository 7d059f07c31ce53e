"""What an IT department does with setup. Each step says what it has shown."""

import shutil
from datetime import date
from pathlib import Path

from promotool.installation import LICENCES

from ..versions import UNDER_WINE
from .expectations import PATIENCE_SECONDS, expect
from .installation import EXIT_IN_USE, Installation, Setup
from .wine import Wine

_EXIT_NEEDS_ADMINISTRATOR = 740
_EXIT_UNSUPPORTED = 1633
_EXIT_OTHER_INSTALLATION = 1638


class Deployment:
    """The steps that try setup's own rules take `older` and `newer`, which hold only Python."""

    def __init__(self, wine: Wine, older: Setup, newer: Setup) -> None:
        self._wine, self._screen, self._older, self._newer = wine, wine.screen, older, newer
        self._mine, self._shared = Installation.for_one_user(wine), Installation.for_all_users(wine)

    def try_old_windows(self) -> str:
        needed, setup = UNDER_WINE.windows_build, self._older.program
        self._wine.pose_as_build(needed - 1)
        self._wine.run(setup, "/S", exits=_EXIT_UNSUPPORTED)
        asking = self._wine.start(setup)
        message = self._screen.window("^promotool.* Setup")
        self._screen.photograph("old-windows")
        self._screen.press(message, "Return")
        expect(asking.wait(PATIENCE_SECONDS) == _EXIT_UNSUPPORTED % 256, "The wizard went on.")
        self._mine.expect_absent()
        self._wine.pose_as_build(needed)
        self._wine.run(setup, "/S", "/ALLUSERS")
        self._shared.expect_installed(self._older)
        self._mine.expect_absent()
        return f"Refused Windows build {needed - 1}, and installed for all users on {needed}."

    def try_without_rights(self) -> str:
        setup, shared, refused = self._newer.program, self._shared, _EXIT_NEEDS_ADMINISTRATOR
        # With _?=, the uninstaller does not hand over to a copy, so its exit code can be seen.
        in_place = ("/S", *f"_?={self._wine.name(shared.folder)}".split())
        with shared.left_untouched("A user without rights"):
            self._without_rights(setup, "/S", "/ALLUSERS", exits=refused)
            self._without_rights(setup, "/S", exits=refused)
            self._without_rights(shared.uninstaller, *in_place, exits=refused)
            self._without_rights(self._older.program, "/S", "/CURRENTUSER")
        self._mine.expect_installed(self._older)
        return "Without rights, setup installed for the user alone, and changed nothing else."

    def try_both_scopes(self) -> str:
        run, older, newer = self._wine.run, self._older, self._newer
        mine, shared = self._mine, self._shared
        with shared.left_untouched("Setup for one user"):
            run(newer.program, "/S")
            mine.expect_installed(newer)
            into_shared = f"/D={self._wine.name(shared.folder)}".split()
            run(newer.program, "/S", *into_shared, exits=_EXIT_OTHER_INSTALLATION)
            run(mine.uninstaller, "/S")
            mine.expect_absent()
        shared.expect_installed(older)
        run(newer.program, "/S")
        run(older.program, "/S", exits=_EXIT_OTHER_INSTALLATION)
        shared.expect_installed(newer)
        mine.expect_absent()
        run(older.program, "/S", "/CURRENTUSER")
        run(shared.uninstaller, "/S")
        shared.expect_absent()
        mine.expect_installed(older)
        run(mine.uninstaller, "/S")
        mine.expect_absent()
        return "Upgrades and uninstallers kept to their own scope, and a downgrade was refused."

    def use_for_all_users(self, setup: Setup, promo_file: Path) -> str:
        shared = self._shared
        file = Path(shutil.copy(promo_file, self._wine.home / "Documents"))
        self._wine.run(setup.program, "/S", "/ALLUSERS")
        shared.expect_installed(setup)
        said = shared.promotool("--version")
        expect(said.split()[-1] == setup.version, f"The app calls itself {said}")
        with shared.able_to_show_windows(), shared.left_untouched("Using the app"):
            month, report = f"{date.today():%Y-%m}", self._screen.pictures / "report.pdf"
            shared.promotool("report", file, "--month", month, "--out", report)
            with shared.window(file) as window:
                self._read_licences(window)
                self._wine.run(self._newer.program, "/S", "/ALLUSERS", exits=EXIT_IN_USE)
            with shared.window(shared.shortcut):
                pass
        self._wine.run(shared.uninstaller, "/S")
        shared.expect_absent()
        return (
            "Installed for all users, the app wrote a report, opened by double-click and Start "
            "menu, and showed its licences, without writing in its folder. Setup gave way to it."
        )

    def _read_licences(self, window: str) -> None:
        text = (self._shared.folder / LICENCES).read_text("utf-8")
        expect(f"qtbase-everywhere-src-{UNDER_WINE.qt}" in text, "Qt's source is not offered.")
        self._screen.press(window, "alt+h", "a")
        self._screen.photograph("about")
        self._screen.press(self._screen.window("^promotool$"), "alt+l")
        notepad = self._screen.window(f"^{LICENCES}")
        self._screen.photograph("licences")
        self._screen.press(notepad, "alt+F4")

    def _without_rights(self, program: Path, *options: str, exits: int = 0) -> None:
        script = Path(__file__).with_name("without_rights.py")
        words = (self._wine.name(script), self._wine.name(program), *options)
        self._wine.run(self._shared.python, *words, exits=exits)
