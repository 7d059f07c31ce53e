"""python.org's embeddable CPython: fetching it, verifying it and unpacking it."""

import hashlib
import shutil
import urllib.request
import zipfile
from pathlib import Path

from .tools import BuildError
from .versions import Pair

LIBRARIES = "Lib/site-packages"


def download(pair: Pair, cache: Path) -> Path:
    archive = cache / f"python-{pair.python}-embed-amd64.zip"
    address = f"https://www.python.org/ftp/python/{pair.python}/{archive.name}"
    if not archive.exists():
        try:
            with urllib.request.urlopen(address, timeout=60) as response:
                content = response.read()
        except OSError as error:
            raise BuildError(
                f"Could not download {address} ({error}). Give a copy of it with --runtime."
            ) from error
        cache.mkdir(parents=True, exist_ok=True)
        archive.write_bytes(content)
    return archive


def verify(archive: Path, pair: Pair) -> None:
    found = hashlib.sha256(archive.read_bytes()).hexdigest()
    if found != pair.sha256:
        raise BuildError(
            f"{archive} is not python.org's embeddable Python {pair.python}: its SHA-256 is "
            f"{found}, not {pair.sha256}. Replace it, or build an installer that is not for "
            "release with --trial."
        )


def unpack(archive: Path, folder: Path, pair: Pair) -> None:
    stem = f"python{pair.series.replace('.', '')}"
    if not zipfile.is_zipfile(archive):
        raise BuildError(f"{archive} is not a zip file.")
    shutil.unpack_archive(archive, folder, "zip")
    if not (folder / f"{stem}.dll").exists():
        raise BuildError(f"{archive} does not hold an embeddable Python {pair.series}.")
    # This file is the whole of sys.path. Without "import site" in it, no other Python on the
    # laptop, and none of its packages, can reach the app.
    paths = f"{stem}.zip\n.\n{LIBRARIES}\n".replace("/", "\\")
    (folder / f"{stem}._pth").write_text(paths, "ascii")
