"""Drops what the wheels bring and the app never loads."""

import shutil
from fnmatch import fnmatchcase
from pathlib import Path

_UNUSED = (
    # sqlite-utils requires pip, for a command that installs its plug-ins.
    "pip",
    "pip-*.dist-info",
    "bin",
    ".lock",
    "*.whl",
    "*-stubs",
    "*.dist-info/direct_url.json",
    "*.dist-info/uv_*.json",
    "*.dist-info/RECORD",
    "pyqtgraph/examples",
    "**/tests",
    "**/__pycache__",
    *(f"**/*.{kind}" for kind in ("a", "c", "cpp", "h", "lib", "pxd", "pxi", "pyi", "pyx", "tp")),
)

# pyqtgraph imports the last four, whether or not they are used.
QT_MODULES = ("Core", "Gui", "Widgets", "UiTools", "OpenGL", "OpenGLWidgets", "Svg", "Test")
_QT_KEPT = (
    *(f"Qt{module}.pyd" for module in QT_MODULES),
    *(f"Qt6{module}.dll" for module in QT_MODULES),
    "__init__.py",
    "_config.py",
    "_git_pyside_version.py",
    "support/*",
    "pyside6.abi3.dll",
    "msvcp140*.dll",
    "vcruntime140*.dll",
    "plugins/iconengines/qsvgicon.dll",
    "plugins/imageformats/qjpeg.dll",
    "plugins/imageformats/qsvg.dll",
    "plugins/platforms/qwindows.dll",
)


def prune(libraries: Path) -> None:
    for pattern in _UNUSED:
        for path in sorted(libraries.glob(pattern), reverse=True):
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink()
    qt = libraries / "PySide6"
    for path in sorted(qt.rglob("*"), reverse=True):
        name = path.relative_to(qt).as_posix()
        if path.is_file() and not any(fnmatchcase(name, kept) for kept in _QT_KEPT):
            path.unlink()
    for path in sorted(libraries.rglob("*"), reverse=True):
        if path.is_dir() and not any(path.iterdir()):
            path.rmdir()
