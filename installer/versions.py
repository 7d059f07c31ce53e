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
    sha256: str
    """Of python.org's embeddable zip. docs/building-the-installer.md says where it comes from."""

    @property
    def series(self) -> str:
        return self.python.rpartition(".")[0]

    def constraints(self) -> list[str]:
        """The tested versions of everything else, and this Qt."""
        tested = run.CONSTRAINTS.read_text("utf-8").splitlines()
        others = [line for line in tested if not line.startswith(_QT_WHEELS)]
        return [*others, *(f"{wheel}=={self.qt}" for wheel in _QT_WHEELS)]


PAIRS = [Pair(**pair) for pair in json.loads((HERE / "versions.json").read_text("utf-8"))]
UNDER_WINE = PAIRS[0]


def for_this_python() -> Pair:
    """The installer's bytecode is compiled by the Python that builds, so that chooses the pair."""
    for pair in PAIRS:
        if sys.version.startswith(f"{pair.series}."):
            return pair
    raise BuildError(
        f"The Python in {run.VENV} must be one that the installer can hold. Remove that folder, "
        f"and start this with Python {' or '.join(pair.series for pair in PAIRS)}."
    )
