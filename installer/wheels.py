"""The app and the Windows wheels of its dependencies, at the versions that are tested."""

import shutil
import sys
import tempfile
from pathlib import Path

import run

from . import runtime
from .tools import call

# It holds the small program that pip, too, turns into a command's .exe.
_DISTLIB = "distlib==0.4.4"
_UV = (sys.executable, "-m", "uv", "--system-certs", "--quiet")
_SOURCES = ("promotool", "ui", "forms", "db", "resources")


def install_app(folder: Path) -> None:
    # In the checkout, setuptools would add whatever an earlier build left in build/.
    with tempfile.TemporaryDirectory() as copy:
        for name in _SOURCES:
            shutil.copytree(run.ROOT / name, Path(copy, name))
        for name in ("pyproject.toml", "README.md"):
            shutil.copy(run.ROOT / name, copy)
        call(*_UV, "build", "--wheel", copy)
        _install(next(Path(copy).glob("dist/*.whl")), folder)


def install_distlib(folder: Path) -> None:
    _install(_DISTLIB, folder)


def _install(requirement: str | Path, folder: Path) -> None:
    call(
        *(*_UV, "pip", "install", requirement, "--target", folder),
        *("--python-platform", "x86_64-pc-windows-msvc", "--python-version", runtime.SERIES),
        # As an address, because uv splits this option's value at spaces.
        *("--constraints", run.CONSTRAINTS.as_uri(), "--only-binary", ":all:"),
        *("--link-mode", "copy"),
    )
