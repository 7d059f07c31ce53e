"""A good backup is there when it is needed: after damage, months later, and under a long path."""

import shutil
from datetime import UTC, datetime, timedelta

import platformdirs
import pytest
from flat_company import import_text, query

from promotool.domain.errors import FileError
from promotool.store import connection
from promotool.store.promo_file import backups
from promotool.workspace import Workspace, restoring

PAGE = 4096


def damage(file, table="purchases"):
    ((page,),) = query(file, f"SELECT rootpage FROM sqlite_schema WHERE name = '{table}'")
    with file.open("rb+") as opened:
        opened.seek((page - 1) * PAGE)
        opened.write(b"\xff" * PAGE)


def test_a_damaged_file_displaces_no_backup_and_the_last_good_one_is_named(flat_file, monkeypatch):
    monkeypatch.setattr(connection, "_LARGEST_CHECKED_AT_OPENING", 0)
    with Workspace(flat_file) as workspace:
        for _ in range(backups.KEPT):
            restoring.back_up(workspace)
    spoilt, good, *_ = before = backups.of(flat_file)
    damage(spoilt.path)
    damage(flat_file)
    with Workspace.open(flat_file) as workspace:
        for refused in (restoring.back_up, lambda opened: restoring.restore(opened, spoilt)):
            with pytest.raises(FileError, match=f"damaged.*last good backup.*{good.path.name}"):
                refused(workspace)
        assert sorted(good.path.parent.iterdir(), reverse=True) == [one.path for one in before]
        restoring.restore(workspace, good)
    assert query(flat_file, "PRAGMA integrity_check") == [("ok",)]
    assert backups.of(flat_file) == before
    assert good.path.with_name("damaged.db").exists()


def test_some_backups_are_kept_by_age(flat_file):
    """There were twelve on each day from 1 January to Wednesday 15 July 2026."""
    folder, start = flat_file.with_name("flat.promo backups"), datetime(2026, 1, 1, tzinfo=UTC)
    folder.mkdir()
    for number in range(196 * 12):
        at = start + timedelta(hours=2 * number)
        (folder / f"{number:04} {at:%Y-%m-%d %H.%M.%S.%f} before importing sales.promo").touch()
    backups.rotate(flat_file)
    assert [f"{one.at:%d %b}" for one in backups.of(flat_file)] == [
        *["15 Jul"] * backups.KEPT,
        *("14 Jul", "13 Jul", "12 Jul", "05 Jul", "30 Jun", "28 Jun"),
        *("31 May", "30 Apr", "31 Mar", "28 Feb"),
    ]


@pytest.mark.parametrize(("length", "is_beside"), [(215, True), (239, True), (250, False)])
def test_a_long_path_blocks_no_import(cli, flat_file, tmp_path, monkeypatch, length, is_beside):
    monkeypatch.setattr(platformdirs, "user_data_path", lambda *_: tmp_path / "local")
    file = tmp_path / ("x" * (length - len(str(flat_file)) - 1)) / flat_file.name
    earlier = file.with_name("flat.promo backups") / "0001 2026-01-05 10.00.00.000000 old.promo"
    earlier.parent.mkdir(parents=True)
    for copy in (file, earlier):
        shutil.copy(flat_file, copy)
    import_text(cli, file, "products", "sku,description\n0001,Renewed\n")
    with Workspace(file) as workspace:
        made, old = restoring.available(workspace)
        assert len(str(made.path)) < 260 and old.path == earlier
        assert made.path.is_relative_to(file.parent) == is_beside
        restoring.restore(workspace, made)
    assert query(file, "SELECT description FROM products WHERE sku = '0001'") == [("Cola 1.5 l",)]
