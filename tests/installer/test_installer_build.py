"""The parts of the installer's build that need no download. installer/check tries the whole."""

import hashlib
import json
import re
import subprocess
import sys
import zipfile
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner
from PySide6.QtGui import QImageReader

from installer import (
    build,
    icon,
    linking,
    notices,
    packing,
    payload,
    pruning,
    qt_notices,
    runtime,
    versions,
)
from installer.launchers import promotool_window
from installer.tools import BuildError

ROOT = Path(__file__).resolve().parents[2]
TRIED = versions.UNDER_WINE


def lay_out(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(f"text of {name}", "utf-8")


def zipped(path, *names):
    with zipfile.ZipFile(path, "w") as archive:
        for name in names:
            archive.writestr(name, "")
    return path


def add_wheel(folder, name, *files):
    info = folder / f"{name}-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text(f"Name: {name}\nVersion: 1.0\n", "utf-8")
    lay_out(info, *files)


def test_a_release_is_refused_on_a_runtime_with_another_checksum(tmp_path, monkeypatch):
    monkeypatch.setattr(versions, "for_this_python", lambda: TRIED)
    archive = zipped(tmp_path / "python.zip", "python311.dll")
    refused = CliRunner().invoke(build.main, ["--runtime", str(archive)])
    assert refused.exit_code == 1
    assert hashlib.sha256(archive.read_bytes()).hexdigest() in refused.stderr


def test_a_trial_is_named_so():
    assert packing.Edition("1.2.3").file_name == "promotool-1.2.3-setup.exe"
    assert "not-for-release" in packing.Edition("1.2.3", trial=True).file_name


def test_a_runtime_of_another_python_is_refused(tmp_path):
    with pytest.raises(BuildError, match="does not hold"):
        runtime.unpack(
            zipped(tmp_path / "python.zip", "python313.dll"), tmp_path / "runtime", TRIED
        )


def test_the_runtime_sees_only_its_own_packages(tmp_path):
    runtime.unpack(zipped(tmp_path / "python.zip", "python311.dll"), tmp_path, TRIED)
    paths = (tmp_path / "python311._pth").read_text("ascii").splitlines()
    assert paths == ["python311.zip", ".", r"Lib\site-packages"]


def test_pruning_keeps_what_runs(tmp_path):
    kept = {"PySide6/QtCore.pyd", "numpy/testing/__init__.py", "promotool/forms/window.ui"}
    dropped = {"PySide6/qml/a.qml", "PySide6/Qt6Quick.dll", "numpy/tests/a.py", "numpy/a.pyi"}
    lay_out(tmp_path, *kept, *dropped)
    pruning.prune(tmp_path)
    left = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*")}
    assert left == kept | {"PySide6", "numpy", "numpy/testing", "promotool", "promotool/forms"}


@pytest.mark.parametrize(("loads", "is_there"), [("Qt6Core.dll", True), ("Qt6Network.dll", False)])
def test_pruning_too_much_stops_the_build(tmp_path, monkeypatch, loads, is_there):
    lay_out(tmp_path, "PySide6/QtGui.pyd", "PySide6/Qt6Core.dll")
    monkeypatch.setattr(linking, "loaded_by", lambda _: ["KERNEL32.dll", "python3.dll", loads])
    with nullcontext() if is_there else pytest.raises(BuildError, match=loads):
        linking.check(tmp_path, TRIED)


def test_each_pair_pins_its_own_qt_and_the_tests_run_on_the_tried_one():
    for pair in versions.PAIRS:
        qt = [line for line in pair.constraints() if line.startswith(("pyside6", "shiboken6"))]
        assert qt == [f"pyside6-essentials=={pair.qt}", f"shiboken6=={pair.qt}"]
    assert set(TRIED.constraints()) == set((ROOT / "constraints.txt").read_text().splitlines())


def test_every_qt_module_that_the_app_imports_is_shipped():
    sources = "".join(path.read_text("utf-8") for path in (ROOT / "ui").rglob("*.py"))
    assert set(re.findall(r"PySide6\.Qt(\w+)", sources)) <= set(pruning.QT_MODULES)


def test_the_manifest_empties_a_folder_before_removing_it(tmp_path):
    lay_out(tmp_path, "a/b/é.py", "a.txt")
    assert packing.manifest(tmp_path) == ["a.txt", "a\\b\\é.py", "a\\b\\", "a\\"]


def test_notices_hold_each_licence_and_the_lgpl_for_qt(tmp_path):
    lay_out(tmp_path, "LICENSE.txt")
    add_wheel(tmp_path, "numpy", "licenses/vendored/terms.md")
    add_wheel(tmp_path, "shiboken6", "LicenseRef-Qt-Commercial.txt")
    text = notices.text(tmp_path, [tmp_path], TRIED, None)
    assert "text of LICENSE.txt" in text
    assert "text of licenses/vendored/terms.md" in text
    assert "GNU LESSER GENERAL PUBLIC LICENSE" in text
    assert "Qt-Commercial" not in text
    assert "ISC License" in text
    assert "GNU GENERAL PUBLIC LICENSE" in text
    assert "HarfBuzz" in text


def test_notices_offer_the_source_of_the_qt_that_is_installed(tmp_path):
    lay_out(tmp_path, "LICENSE.txt")
    text = notices.text(tmp_path, [], replace(TRIED, qt="6.20.4"), "A {maker}, at its desk")
    assert "/qt/6.20/6.20.4/submodules/qtbase-everywhere-src-6.20.4.tar.xz" in text
    assert "/PySide6-6.20.4-src/" in text
    assert "The distributor is A {maker}, at its desk." in text
    assert TRIED.qt not in text


def test_qts_notices_are_of_the_code_that_is_shipped_and_give_a_licence_once(tmp_path):
    lay_out(tmp_path, "LICENSES/MIT.txt", "src/own.txt")
    usual = {"QDocModule": "qtgui", "QtUsage": "Used.", "LicenseId": "MIT", "Copyright": "(C) A"}
    parts = [
        {"Name": "First"},
        {"Name": "Second", "Copyright": ["(C) B", "(C) C"]},
        {"Name": "Own", "LicenseFile": "own.txt"},
        {"Name": "Network", "QDocModule": "qtnetwork"},
        {"Name": "Phone", "QtUsage": "Used in the Android plugin."},
    ]
    (tmp_path / "src/qt_attribution.json").write_text(json.dumps([usual | p for p in parts]))
    assert [line for line in qt_notices.text([tmp_path]).splitlines() if line.strip("-")] == [
        *("First (MIT)", "(C) A", "Second (MIT)", "(C) B", "(C) C", "text of LICENSES/MIT.txt"),
        *("Own (MIT)", "(C) A", "text of src/own.txt"),
    ]


def test_a_wheel_without_a_licence_stops_the_build(tmp_path):
    add_wheel(tmp_path, "nameless")
    with pytest.raises(BuildError, match="nameless"):
        notices.text(tmp_path, [tmp_path], TRIED, None)


def test_the_icon_holds_a_picture_of_each_size(tmp_path, qapp):
    path = tmp_path / "promotool.ico"
    path.write_bytes(icon.render(ROOT / "resources" / "icon.svg"))
    reader = QImageReader(str(path))
    for place, size in enumerate(icon.SIZES):
        assert reader.jumpToImage(place)
        picture = reader.read()
        assert picture.width() == size
        assert picture.pixelColor(size // 2, size // 2).alpha() == 255


def test_the_command_takes_a_file_name_as_it_is_written(tmp_path):
    lay_out(tmp_path, "stub", "Plan 2.promo")
    program = tmp_path / "promotool.exe"
    program.write_bytes(payload.command_program(tmp_path / "stub"))
    words = [sys.executable, program, "train", "Plan [2].promo"]
    refused = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)
    assert (refused.returncode, refused.stderr) == (1, "Error: Plan [2].promo does not exist.\n")


@pytest.mark.skipif(sys.platform == "win32", reason="Would wait at a real message box")
def test_a_window_that_cannot_start_leaves_a_log(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setitem(sys.modules, "promotool.ui.startup.application", None)
    assert promotool_window.main([]) == 1
    assert "promotool.ui.startup.application" in (tmp_path / "promotool-start.log").read_text(
        "utf-8"
    )
