"""A fresh Windows 10, as far as Wine can play it."""

import os
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from . import stand_ins
from .expectations import PATIENCE_SECONDS, expect
from .screen import VirtualScreen

# A space and accents, in every path. Wine's shortcuts cannot hold letters beyond the code page.
_USER = "Zoë Müller"

_WINE = "/usr/lib/wine/wine64"
_SERVER = "/usr/lib/wine/wineserver64"
_OVERRIDES = (
    # Wine has its own of these, which would hide it if the installer lacked them.
    "msvcp140,msvcp140_1,msvcp140_2,vcomp140=n",
    # No offers to download .NET and a browser, and no entries in Linux's menus.
    "mscoree,mshtml,winemenubuilder.exe=",
    "ucrtbase=n,b",
)


class Wine:
    def __init__(self, folder: Path, screen: VirtualScreen) -> None:
        self.screen = screen
        self.drive = folder / "prefix" / "drive_c"
        self.home = self.drive / "users" / _USER
        self._environment = {
            "DISPLAY": screen.display,
            "HOME": str(folder),
            "LANG": "C.UTF-8",
            "PATH": os.defpath,
            "USER": _USER,
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": ";".join(_OVERRIDES),
            "WINEPREFIX": str(self.drive.parent),
        }

    def name(self, path: Path) -> str:
        """Return the Windows name of a path on Wine's drive C, or on Z, which is all of Linux."""
        if not path.is_relative_to(self.drive):
            return "\\".join(["Z:", *path.parts[1:]])
        return "\\".join(["C:", *path.relative_to(self.drive).parts])

    def start(self, *command: str | Path) -> subprocess.Popen[bytes]:
        nothing = subprocess.DEVNULL
        return subprocess.Popen(
            [_WINE, *command], env=self._environment, stdin=nothing, stdout=nothing, stderr=nothing
        )

    def run(self, *command: str | Path, exits: int = 0) -> str:
        # Pipes, because Python under Wine cannot start with a Linux file as its output.
        ended = subprocess.run(
            [_WINE, *command],
            env=self._environment,
            input=b"",
            capture_output=True,
            timeout=PATIENCE_SECONDS,
        )
        code, said = ended.returncode, (ended.stdout + ended.stderr).decode("utf-8", "replace")
        # Linux passes on only the lowest byte of an exit code.
        expect(code == exits % 256, f"{command} exited with {code}, not {exits}:\n{said}")
        return said

    def adopt_file_type(self, *keys: str) -> None:
        """Copy a file type's keys from the user's registry, where Wine 8 does not look for them."""
        for key in keys:
            self.run("reg", "copy", rf"HKCU\Software\Classes\{key}", rf"HKCR\{key}", "/s", "/f")

    def pose_as_build(self, build: int) -> None:
        key = r"HKLM\Software\Microsoft\Windows NT\CurrentVersion"
        for name in ("CurrentBuild", "CurrentBuildNumber"):
            self.run("reg", "add", key, "/v", name, "/d", str(build), "/f")

    def wait_until_idle(self) -> None:
        subprocess.run([_SERVER, "-w"], env=self._environment, timeout=PATIENCE_SECONDS, check=True)

    def registry(self, hive: str) -> str:
        """Return the "user" or "system" registry, which Wine writes once its programs end."""
        self.wait_until_idle()
        return (self.drive.parent / f"{hive}.reg").read_text("utf-8")

    def shut_down(self) -> None:
        subprocess.call([_SERVER, "-k"], env=self._environment)
        self.wait_until_idle()


@contextmanager
def fresh_wine(folder: Path, screen: VirtualScreen) -> Iterator[Wine]:
    folder.mkdir()
    wine = Wine(folder, screen)
    try:
        wine.run("winecfg", "-v", "win10")
        # Wine has Notepad, but does not open text files with it.
        wine.run("reg", "add", r"HKCR\.txt", "/ve", "/d", "txtfile", "/f")
        wine.wait_until_idle()
        stand_ins.complete(wine.drive / "windows" / "system32")
        yield wine
    finally:
        wine.shut_down()
