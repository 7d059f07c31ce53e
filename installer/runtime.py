"""python.org's embeddable CPython: fetching it, verifying it and unpacking it."""

import hashlib
import shutil
import urllib.request
import zipfile
from pathlib import Path

from .tools import BuildError

SERIES = "3.11"
RELEASE = f"{SERIES}.9"
ADDRESS = f"https://www.python.org/ftp/python/{RELEASE}/python-{RELEASE}-embed-amd64.zip"
# docs/building-the-installer.md says where this comes from.
SHA256 = "009d6bf7e3b2ddca3d784fa09f90fe54336d5b60f0e0f305c37f400bf83cfd3b"

LIBRARIES = "Lib/site-packages"

_STEM = f"python{SERIES.replace('.', '')}"


def download(cache: Path) -> Path:
    archive = cache / ADDRESS.rpartition("/")[2]
    if not archive.exists():
        try:
            with urllib.request.urlopen(ADDRESS, timeout=60) as response:
                content = response.read()
        except OSError as error:
            raise BuildError(
                f"Could not download {ADDRESS} ({error}). Give a copy of it with --runtime."
            ) from error
        cache.mkdir(parents=True, exist_ok=True)
        archive.write_bytes(content)
    return archive


def verify(archive: Path) -> None:
    found = hashlib.sha256(archive.read_bytes()).hexdigest()
    if found != SHA256:
        raise BuildError(
            f"{archive} is not python.org's embeddable Python {RELEASE}: its SHA-256 is {found}, "
            f"not {SHA256}. Replace it, or build an installer that is not for release with --trial."
        )


def unpack(archive: Path, folder: Path) -> None:
    if not zipfile.is_zipfile(archive):
        raise BuildError(f"{archive} is not a zip file.")
    shutil.unpack_archive(archive, folder, "zip")
    if not (folder / f"{_STEM}.dll").exists():
        raise BuildError(f"{archive} does not hold an embeddable Python {SERIES}.")
    # This file is the whole of sys.path. Without "import site" in it, no other Python on the
    # laptop, and none of its packages, can reach the app.
    paths = f"{_STEM}.zip\n.\n{LIBRARIES}\n".replace("/", "\\")
    (folder / f"{_STEM}._pth").write_text(paths, "ascii")
