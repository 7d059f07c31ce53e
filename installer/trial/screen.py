"""A virtual screen, with a keyboard and a camera."""

import os
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .expectations import wait_for

_WIDTH = 1366
"""The width in pixels of the smallest screen that the window is made for."""
_HEIGHT = 768
"""The height in pixels of that screen."""
_SECONDS_TO_PAINT = 8
"""The wait before a screenshot, since nothing says when Wine has finished painting."""
_SECONDS_TO_CLOSE = 3
"""The wait before a window is asked again to close."""


class VirtualScreen:
    def __init__(self, display: str, pictures: Path) -> None:
        self.display, self.pictures = display, pictures

    def window(self, title: str) -> str:
        """Wait for a window whose title matches the regular expression."""
        search = ("xdotool", "search", "--onlyvisible", "--name", title)
        # A search fails when it finds nothing, and when a window closes meanwhile.
        found = wait_for(lambda: self._run(*search, check=False), f"a window titled {title}")
        return found.split()[0]

    def fill_with(self, window: str) -> None:
        self._run("xdotool", "windowmove", window, "0", "0")
        self._run("xdotool", "windowsize", window, str(_WIDTH), str(_HEIGHT))

    def press(self, window: str, *keys: str) -> None:
        self._run("xdotool", "windowfocus", "--sync", window, "sleep", "1", "key", *keys)

    def close(self, window: str, keys: str) -> None:
        """Press keys until the window has gone. Under Wine, the first press can get lost."""

        def has_gone() -> bool:
            with suppress(subprocess.CalledProcessError):  # It went since the last look.
                self.press(window, keys)
            time.sleep(_SECONDS_TO_CLOSE)
            visible = self._run("xdotool", "search", "--onlyvisible", "--name", ".", check=False)
            return window not in visible.split()

        wait_for(has_gone, "the window to close")

    def photograph(self, name: str) -> None:
        time.sleep(_SECONDS_TO_PAINT)
        self._run("import", "-window", "root", str(self.pictures / f"{name}.png"))

    def _run(self, *command: str, check: bool = True) -> str:
        environment = os.environ | {"DISPLAY": self.display}
        return subprocess.run(
            command, env=environment, stdout=subprocess.PIPE, text=True, check=check
        ).stdout


@contextmanager
def virtual_screen(pictures: Path) -> Iterator[VirtualScreen]:
    # Xvfb picks a display that is free, and prints its number when it is ready.
    command = ["Xvfb", "-displayfd", "1", "-noreset", "-screen", "0", f"{_WIDTH}x{_HEIGHT}x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        assert server.stdout is not None
        try:
            yield VirtualScreen(f":{int(server.stdout.readline())}", pictures)
        finally:
            server.terminate()
