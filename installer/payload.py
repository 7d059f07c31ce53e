"""Lays out the folder that ends up on the planner's laptop."""

import compileall
import io
import shutil
import zipfile
from pathlib import Path
from py_compile import PycInvalidationMode

import run
from promotool.installation import LICENCES

from . import icon, linking, notices, pruning, runtime, wheels
from .tools import HERE, BuildError
from .versions import Pair

# UTF-8, because a scheduled job's log would otherwise be written in the local code page, and a
# name outside that page would fail the command after its work was done.
_INTERPRETER = b"#!<launcher_dir>\\runtime\\python.exe -X utf8\r\n"


def assemble(archive: Path, work: Path, pair: Pair, distributor: str | None = None) -> Path:
    """Fill `work`, which must be empty, and return the payload's folder in it."""
    folder, distlib = work / "payload", work / "distlib"
    python = folder / "runtime"
    libraries = python / runtime.LIBRARIES
    runtime.unpack(archive, python, pair)
    collect_libraries(libraries, pair)
    wheels.install_distlib(distlib, pair)
    shutil.copy(HERE / "launchers" / "promotool_window.py", libraries)
    _compile(libraries)
    (folder / "promotool.exe").write_bytes(command_program(distlib / "distlib" / "t64.exe"))
    (folder / "promotool.ico").write_bytes(icon.render(run.ROOT / "resources" / "icon.svg"))
    licences = notices.text(python, [libraries, distlib], pair, distributor)
    (folder / LICENCES).write_text(licences, "utf-8", newline="\r\n")
    return folder


def collect_libraries(folder: Path, pair: Pair) -> None:
    wheels.install_app(folder, pair)
    pruning.prune(folder)
    linking.check(folder, pair)


def command_program(stub: Path) -> bytes:
    """Build promotool.exe from a stub, the path of the interpreter, and a zip with the script."""
    script = io.BytesIO()
    with zipfile.ZipFile(script, "w") as packed:
        source = HERE / "launchers" / "promotool_command.py"
        packed.writestr(zipfile.ZipInfo("__main__.py"), source.read_bytes())
    return stub.read_bytes() + _INTERPRETER + script.getvalue()


def _compile(libraries: Path) -> None:
    """Compile all modules, so that the first start is quick and leaves no files to uninstall."""
    if not compileall.compile_dir(
        libraries,
        quiet=1,
        stripdir=str(libraries),
        invalidation_mode=PycInvalidationMode.UNCHECKED_HASH,
    ):
        raise BuildError("A module does not compile, for the reason above.")
