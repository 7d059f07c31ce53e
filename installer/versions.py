"""The pairs of Python and Qt that an installer can hold, as versions.json lists them."""

import json
import sys
from dataclasses import dataclass

import run

from .tools import HERE, BuildError

_QT_WHEELS = ("pyside6-essentials", "shiboken6")


@dataclass(frozen=True)
class Pair:
    name: str
    python: str
    qt: str
    windows_build: int
    """The oldest build of Windows that this Qt supports, by its page "Supported Platforms"."""
    sha256: str
    """The hash of python.org's embeddable zip. See docs/building-the-installer.md."""

    @property
    def series(self) -> str:
        return self.python.rpartition(".")[0]

    def constraints(self) -> list[str]:
        """Return pip's constraints: this Qt, and the tested versions of everything else."""
        tested = run.CONSTRAINTS.read_text("utf-8").splitlines()
        others = [line for line in tested if not line.startswith(_QT_WHEELS)]
        return [*others, *(f"{wheel}=={self.qt}" for wheel in _QT_WHEELS)]


PAIRS = [Pair(**pair) for pair in json.loads((HERE / "versions.json").read_text("utf-8"))]
UNDER_WINE = PAIRS[0]


def for_this_python() -> Pair:
    """Return the pair for the Python that builds, since that compiles the installer's bytecode."""
    for pair in PAIRS:
        if sys.version.startswith(f"{pair.series}."):
            return pair
    raise BuildError(
        f"The Python in {run.VENV} must be one that the installer can hold. Remove that folder, "
        f"and start this with Python {' or '.join(pair.series for pair in PAIRS)}."
    )
