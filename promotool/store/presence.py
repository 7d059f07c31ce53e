"""Whether a promo file is there, on a drive that may have gone."""

from pathlib import Path

from promotool.domain.errors import FileError

from .failures import UnreachableError, reaching


def is_vacant(path: Path) -> bool:
    """Nothing is there, or only the empty file that an interrupted first save leaves."""
    with reaching(path):
        return not path.exists() or (path.is_file() and path.stat().st_size == 0)


def vacancy(path: Path) -> FileError:
    """Why a vacant file cannot be opened."""
    with reaching(path):
        if path.exists():
            return FileError(f"{path} is empty.")
        if path.parent.exists():
            return FileError(f"{path} does not exist.")
    return UnreachableError(f"{path} does not exist, or its drive is not connected.")


def identity(path: Path) -> tuple[int, int] | None:
    """Differs for another file under the same name. None if there is none to be reached."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino
