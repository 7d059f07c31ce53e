"""Packs the payload into one setup program, with NSIS."""

import sys
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from .launchers.promotool_window import APP_ID
from .tools import HERE, BuildError, call
from .versions import Pair

MANIFEST = "installed-files.txt"
LARGEST_BYTES = 100_000_000
"""A compressed installer must be smaller than this, so that a needless library is noticed."""

# Debian's NSIS makes 64-bit programs, the only kind that wine64 runs. The NSIS for Windows makes
# only 32-bit ones, which install the same files.
_TARGET = "x86-unicode" if sys.platform == "win32" else "amd64-unicode"


@dataclass(frozen=True)
class Edition:
    version: str
    trial: bool = False
    quick: bool = False
    signer: Path | None = None

    @property
    def file_name(self) -> str:
        return f"promotool-{self.version}-{'not-for-release-' if self.trial else ''}setup.exe"


def manifest(payload: Path) -> list[str]:
    """List what the uninstaller must remove. A folder ends in a backslash, after its contents."""
    return [
        str(PureWindowsPath(path.relative_to(payload))) + ("\\" if path.is_dir() else "")
        for path in sorted(payload.rglob("*"), reverse=True)
    ]


def pack(payload: Path, edition: Edition, pair: Pair, folder: Path) -> Path:
    listing = payload.with_name(MANIFEST)
    # The one encoding in which NSIS reads any file name.
    listing.write_text("\n".join(manifest(payload)) + "\n", "utf-16-le", newline="\r\n")
    folder.mkdir(parents=True, exist_ok=True)
    setup = folder.resolve() / edition.file_name
    settings = {
        "TARGET": _TARGET,
        "QUICK": int(edition.quick),
        "TITLE": "promotool (not for release)" if edition.trial else "promotool",
        "VERSION": edition.version,
        "WINDOWS_BUILD": pair.windows_build,
        "APP_ID": APP_ID,
        "PAYLOAD": payload.resolve(),
        "LISTING": listing.resolve(),
        "MANIFEST": MANIFEST,
        "KILOBYTES": sum(path.stat().st_size for path in payload.rglob("*")) // 1024,
        "SETUP": setup,
    }
    if edition.signer:
        settings["SIGNER"] = edition.signer.resolve()
    defined = [f"-D{name}={value}" for name, value in settings.items()]
    call("makensis", "-V2", "-WX", *defined, HERE / "nsis" / "promotool.nsi")
    if not edition.quick and setup.stat().st_size >= LARGEST_BYTES:
        raise BuildError(f"{setup} is over {LARGEST_BYTES:,} bytes. See what pruning.py can drop.")
    return setup
