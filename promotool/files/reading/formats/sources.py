"""Opens a file or pasted text by what it holds, since a suffix often lies."""

from collections.abc import Callable
from pathlib import Path

from promotool.domain.errors import FileError
from promotool.domain.progress import Progress

from .. import limits
from ..options import Pasted, Source
from ..result import Findings
from .decoding import as_utf8
from .delimited import open_text
from .sheets import Rows, SourceSheet
from .workbooks import is_workbook, open_workbook


def name_of(source: Source) -> str:
    return "The pasted text" if isinstance(source, Pasted) else source.name


def open_sheets(
    source: Source,
    encoding: str | None,
    recognised: Callable[[Rows], int],
    findings: Findings,
    progress: Progress,
) -> list[SourceSheet]:
    """Return the source's sheets, of which text has one.

    `recognised` counts the known headers in a sheet's top rows, by which the separator is chosen.
    """
    if isinstance(source, Pasted):
        data, encoding = source.text.encode(errors="replace"), "utf-8"
    else:
        data = _contents(source)
        if is_workbook(data):
            return open_workbook(data, progress)
    return [open_text(as_utf8(data, encoding, findings, progress), recognised)]


def _contents(path: Path) -> bytes:
    try:
        limits.check_bytes(path.stat().st_size)
        return path.read_bytes()
    except FileNotFoundError:
        raise FileError(f"{path} does not exist.") from None
    except OSError as error:
        raise FileError(
            f"{path} cannot be opened: {error.strerror}. If another program has it open, close it."
        ) from None
