"""The file format's version, and the numbered SQL scripts that bring a file up to it."""

from functools import cache
from importlib.resources import files
from pathlib import Path

from sqlite_utils import Database

from promotool.domain.errors import FileError

APPLICATION_ID = int.from_bytes(b"PRMO")


@cache
def scripts() -> tuple[str, ...]:
    """Return the scripts. Script k turns a file of version k into one of version k + 1."""
    found = (entry for entry in files("promotool.db").iterdir() if entry.name.endswith(".sql"))
    return tuple(entry.read_text("utf-8") for entry in sorted(found, key=lambda e: e.name))


def _pragma(db: Database, name: str) -> int:
    return int(db.execute(f"PRAGMA {name}").fetchone()[0])


def refuse_unknown(db: Database, path: Path) -> None:
    if _pragma(db, "application_id") != APPLICATION_ID:
        raise FileError(f"{path.name} is not a promo file.")
    refuse_newer(db, path)


def refuse_newer(db: Database, path: Path) -> None:
    """Refuse a file that a newer program has upgraded, perhaps while this one had it open."""
    if version(db) > len(scripts()):
        raise FileError(
            f"{path.name} was saved by a newer promotool, so this one has left it as it is. "
            "Install that version to work with it."
        )


def pending(db: Database) -> tuple[str, ...]:
    return scripts()[version(db) :]


def version(db: Database) -> int:
    """Return the file's format: the number of scripts that it has been through."""
    return _pragma(db, "user_version")


def apply(db: Database) -> None:
    """Run the pending scripts. Call it in a transaction, so that all of them apply or none."""
    for script in pending(db):
        db.executescript(script)
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    db.execute(f"PRAGMA user_version = {len(scripts())}")
