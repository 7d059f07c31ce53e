"""The app and the Windows wheels of its dependencies, at the versions that are tested."""

import shutil
import sys
import tempfile
from pathlib import Path

import run

from .tools import call
from .versions import Pair

# It holds the small program that pip, too, turns into a command's .exe.
_DISTLIB = "distlib==0.4.4"
_UV = (sys.executable, "-m", "uv", "--system-certs", "--quiet")
_SOURCES = ("promotool", "ui", "forms", "db", "resources", "docs")


def install_app(folder: Path, pair: Pair) -> None:
    # In the checkout, setuptools would add whatever an earlier build left in build/.
    with tempfile.TemporaryDirectory() as copy:
        for name in _SOURCES:
            shutil.copytree(run.ROOT / name, Path(copy, name))
        for name in ("pyproject.toml", "README.md"):
            shutil.copy(run.ROOT / name, copy)
        call(*_UV, "build", "--wheel", copy)
        _install(next(Path(copy).glob("dist/*.whl")), folder, pair)


def install_distlib(folder: Path, pair: Pair) -> None:
    _install(_DISTLIB, folder, pair)


def _install(requirement: str | Path, folder: Path, pair: Pair) -> None:
    with tempfile.TemporaryDirectory() as work:
        constraints = Path(work, "constraints.txt")
        constraints.write_text("\n".join(pair.constraints()), "utf-8")
        call(
            *(*_UV, "pip", "install", requirement, "--target", folder),
            *("--python-platform", "x86_64-pc-windows-msvc", "--python-version", pair.series),
            # As an address, because uv splits this option's value at spaces.
            *("--constraints", constraints.as_uri(), "--only-binary", ":all:"),
            *("--link-mode", "copy"),
        )
