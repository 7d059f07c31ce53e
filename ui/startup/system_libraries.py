"""The Linux libraries that Qt's wheels rely on but do not bring.

Without one, Qt fails on import or aborts with a note about plugins. This check runs first, also
before anything is installed, so it uses the standard library alone.
"""

import ctypes
import os
import shutil
import sys

# Each with the package that holds it on Debian and Ubuntu.
_ALWAYS = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libX11.so.6": "libx11-6",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libfreetype.so.6": "libfreetype6",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
}
_BY_PLATFORM = {
    "wayland": {
        "libwayland-client.so.0": "libwayland-client0",
        "libwayland-cursor.so.0": "libwayland-cursor0",
    },
    "xcb": {
        "libX11-xcb.so.1": "libx11-xcb1",
        "libxcb-cursor.so.0": "libxcb-cursor0",
        "libxcb-icccm.so.4": "libxcb-icccm4",
        "libxcb-image.so.0": "libxcb-image0",
        "libxcb-keysyms.so.1": "libxcb-keysyms1",
        "libxcb-randr.so.0": "libxcb-randr0",
        "libxcb-render-util.so.0": "libxcb-render-util0",
        "libxcb-render.so.0": "libxcb-render0",
        "libxcb-shape.so.0": "libxcb-shape0",
        "libxcb-shm.so.0": "libxcb-shm0",
        "libxcb-sync.so.1": "libxcb-sync1",
        "libxcb-util.so.1": "libxcb-util1",
        "libxcb-xfixes.so.0": "libxcb-xfixes0",
        "libxcb-xkb.so.1": "libxcb-xkb1",
        "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    },
}


def missing_libraries_message(headless: bool) -> str | None:
    """Say what Qt lacks on this machine and how to install it, or return None if nothing."""
    needed = _ALWAYS if headless else _ALWAYS | _BY_PLATFORM.get(_qt_platform(), {})
    if sys.platform == "linux":
        missing = {library: package for library, package in needed.items() if not _loads(library)}
        if missing:
            return f"promotool needs {', '.join(missing)} from the system. {_remedy(missing)}"
    return None


def _qt_platform() -> str:
    default = "wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb"
    return os.environ.get("QT_QPA_PLATFORM") or default


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _remedy(missing: dict[str, str]) -> str:
    advice = "Install what is missing with\n\n    sudo "
    if shutil.which("apt-get"):
        return f"{advice}apt-get install {' '.join(missing.values())}"
    for installer in ("dnf", "zypper"):
        if shutil.which(installer):
            # These find a package by the library that it provides.
            provided = " ".join(f"'{library}()(64bit)'" for library in missing)
            return f"{advice}{installer} install {provided}"
    return "Install what is missing with your distribution's package manager."
