"""An installed copy is whole, works away from the checkout, and says what the system lacks."""

import ctypes
import os
import shutil
import subprocess
import sys
import zipfile
from datetime import date
from importlib.metadata import Distribution
from pathlib import Path

import pandas as pd
import pytest

from promotool.domain.weeks import monday_texts
from promotool.sample import SMALL, simulate
from promotool.ui.startup.system_libraries import missing_libraries_message

ROOT = Path(__file__).resolve().parents[1]
PLACES = {
    "promotool": "promotool",
    "ui": "promotool/ui",
    "forms": "promotool/forms",
    "db": "promotool/db",
    "resources": "promotool/resources",
    "docs": "promotool/docs",
}
SHIPPED = {".py", ".sql", ".ui", ".json", ".qss", ".svg", ".md", ".png"}


def run(*command, **options):
    __tracebackhide__ = True
    result = subprocess.run(command, capture_output=True, text=True, timeout=300, **options)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The unpacked wheel, built from a copy so that no earlier build can fill its gaps."""
    source, target = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("installed")
    for folder in PLACES:
        shutil.copytree(ROOT / folder, source / folder)
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", cwd=source)
    with zipfile.ZipFile(next(source.glob("dist/*.whl"))) as wheel:
        wheel.extractall(target)
    return target


@pytest.fixture
def promotool(installed, tmp_path):
    """Runs the wheel's own command in an empty folder."""
    script = Distribution.at(next(installed.glob("*.dist-info"))).entry_points["promotool"]
    code = f"import sys, {script.module}; sys.exit({script.module}.{script.attr}())"
    libraries = [entry for entry in sys.path if Path(entry).name == "site-packages"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(installed), *libraries])}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # or each command compiles the program anew
    # Without -S the editable install would quietly supply whatever the wheel lacks.
    command = (sys.executable, "-S", "-c", code)
    return lambda *arguments: run(*command, *arguments, cwd=tmp_path, env=environment)


def test_the_wheel_holds_every_module_and_data_file(installed):
    missing = [
        path.relative_to(ROOT).as_posix()
        for folder, place in PLACES.items()
        for path in (ROOT / folder).rglob("*")
        if path.suffix in SHIPPED
        and (folder, path.suffix) != ("docs", ".py")
        and not (installed / place / path.relative_to(ROOT / folder)).exists()
    ]
    assert not missing, "list these under tool.setuptools in pyproject.toml"
    assert [path.name for path in installed.iterdir() if not path.suffix] == ["promotool"]


def test_the_wheel_imports_trains_and_exports(promotool, tmp_path):
    company = simulate(date.today(), size=SMALL)
    for kind in ("products", "sales", "shipments", "promotions"):
        frame = getattr(company, kind)
        if "week" in frame:
            frame = frame.assign(week=monday_texts(frame["week"]))
        frame.to_csv(tmp_path / f"{kind}.csv", index=False)
        promotool("import", "plan.promo", kind, f"{kind}.csv")
    promotool("train", "plan.promo")
    promotool("export", "plan.promo", "--out", "erp.csv")

    exported = pd.read_csv(tmp_path / "erp.csv", dtype={"sku": str})
    assert list(exported) == ["retailer", "sku", "week", "quantity"]
    assert exported["sku"].isin(company.products["sku"]).all()
    assert exported["quantity"].sum() > 0


@pytest.fixture
def linux(monkeypatch):
    """Poses as a Linux desktop under X11 that lacks one library."""

    def pose(lacking, installer="apt-get"):
        def load(library):
            if library == lacking:
                raise OSError(library)

        monkeypatch.setattr(sys, "platform", "linux")
        monkeypatch.setattr(ctypes, "CDLL", load)
        monkeypatch.setattr(shutil, "which", lambda program: program == installer)
        monkeypatch.delenv("QT_QPA_PLATFORM", raising=False)
        monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)

    return pose


@pytest.mark.parametrize(
    ("installer", "advice"),
    [
        ("apt-get", "sudo apt-get install libegl1"),
        ("dnf", "sudo dnf install 'libEGL.so.1()(64bit)'"),
        ("pacman", "your distribution's package manager."),
    ],
)
def test_a_missing_library_is_named_with_the_way_to_install_it(linux, installer, advice):
    linux("libEGL.so.1", installer)
    message = missing_libraries_message(headless=True)
    assert "needs libEGL.so.1" in message
    assert message.endswith(advice)


def test_libraries_for_x11_are_asked_for_only_when_a_window_opens_there(linux, monkeypatch):
    linux("libxcb-cursor.so.0")
    assert missing_libraries_message(headless=False).endswith("install libxcb-cursor0")
    assert missing_libraries_message(headless=True) is None
    monkeypatch.setenv("WAYLAND_DISPLAY", "wayland-0")
    assert missing_libraries_message(headless=False) is None
