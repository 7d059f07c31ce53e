"""An earlier release's installer, and what must be left of the promo file that it wrote."""

import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import run

from ..tools import call
from .expectations import expect

Work = dict[str, tuple[list[str], set[object]]]
"""Each table's columns and rows."""

_TABLES = (
    *("products", "retailers", "sales", "shipments", "promotions", "lines", "edits", "models"),
    *("exports", "snapshot_weeks", "snapshot_lines"),
)


def build(revision: str, runtime: Path, folder: Path) -> Path:
    """Build a revision's installer, by that revision's own recipe."""
    folder.mkdir()
    sources = folder / "sources.tar"
    call("git", "-C", run.ROOT, "archive", "--output", sources, revision)
    call("tar", "--extract", "--file", sources, "--directory", folder)
    command = [sys.executable, "-m", "installer.build", "--trial", "--quick", "--runtime"]
    built = subprocess.run([*command, runtime.resolve()], cwd=folder, stdout=subprocess.DEVNULL)
    expect(built.returncode == 0, f"The installer of {revision} could not be built.")
    return next(folder.glob("dist/*-setup.exe"))


def planners_work(file: Path, like: Work | None = None) -> Work:
    """Read the tables that hold the planner's work. With `like`, read only its columns."""
    found: Work = {}
    with closing(sqlite3.connect(file)) as connection:
        for table in _TABLES:
            names = ", ".join(f'"{name}"' for name in like[table][0]) if like else "*"
            cursor = connection.execute(f"SELECT {names} FROM {table}")
            found[table] = [column[0] for column in cursor.description], set(cursor)
    return found
