"""Opens CSV and its relatives."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

import pandas as pd

from ...domain.errors import InputError
from ...domain.progress import Progress
from . import limits
from .cells import Cell, Cells, columns_of
from .sheets import TOP_ROWS, Rows, Sheet

SEPARATORS = "\t;,|"

_HINT = re.compile(rb'"?sep=([\t -~])"?[\t;,]*[\r\n]', re.IGNORECASE)
_TOP_BYTES = 2_000_000
_CHUNK_CELLS = 1_000_000


def open_text(data: bytes, recognised: Callable[[Rows], int]) -> Sheet:
    """UTF-8 text, split by the separator that shows the most headers, then the most even rows."""
    if re.match(rb"\s*<(\?xml|!doctype|html|table)|%PDF|MIME-Version", data[:200], re.IGNORECASE):
        raise InputError("It is a web page, XML or PDF. Save it from Excel as xlsx or CSV.")
    if hint := _HINT.match(data):
        # Excel hides this line, so it has no row number.
        data = data[hint.end() :].removeprefix(b"\n")
    tops = {mark: _top(data, mark) for mark in (hint[1].decode() if hint else SEPARATORS)}
    separator = max(tops, key=lambda mark: (recognised(tops[mark]), _evenness(tops[mark])))
    top = tops[separator]
    width = max(map(len, top), default=0)
    limits.check_table(0, width)
    return Sheet(None, top, partial(_body, data, separator, width), separator)


def _lines(data: io.BytesIO) -> io.TextIOWrapper:
    return io.TextIOWrapper(data, "utf-8", "replace", newline="")


def _records(lines: Iterator[str], separator: str) -> Iterator[list[Cell]]:
    row = 0
    try:
        for record in csv.reader(lines, delimiter=separator, skipinitialspace=True):
            row += 1
            yield list(record)
    except csv.Error:
        raise InputError(
            f"Row {row + 1} has a quote that is never closed, or a huge cell."
        ) from None


def _top(data: bytes, separator: str) -> Rows:
    top: Rows = []
    try:
        top.extend(islice(_records(_lines(io.BytesIO(data[:_TOP_BYTES])), separator), TOP_ROWS))
    except InputError:
        # The separator may be the wrong one. If not, reading the body reports the fault.
        return top
    return top


def _evenness(rows: Rows) -> tuple[int, int]:
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return max(((count, width) for width, count in widths.items()), default=(0, 0))


def _body(data: bytes, separator: str, width: int, skip: int, progress: Progress) -> list[Cells]:
    stream = io.BytesIO(data)
    lines = _lines(stream)
    records = _records(lines, separator)
    try:
        return _even_body(data[_offset(data, separator, skip) :], separator, width, progress)
    except (pd.errors.ParserError, pd.errors.EmptyDataError):
        rows = islice(records, skip, None)
        return columns_of(rows, width, lambda _: progress(stream.tell() / len(data)))


def _offset(data: bytes, separator: str, rows: int) -> int:
    """Where the text goes on after so many rows, which may hold line breaks."""
    passed: list[str] = []

    def lines() -> Iterator[str]:
        for line in _lines(io.BytesIO(data)):
            passed.append(line)
            yield line

    list(islice(_records(lines(), separator), rows))
    return len("".join(passed).encode())


def _even_body(data: bytes, separator: str, width: int, progress: Progress) -> list[Cells]:
    """The fast way, which gives up on rows that are much longer than the first ones."""
    stream = io.BytesIO(data)
    # pandas can cut a long row short without a word; a spare column shows that there was more.
    parts: list[list[Cells]] = [[] for _ in range(width + 1)]
    done = 0
    with pd.read_csv(
        stream,
        sep=separator,
        names=range(len(parts)),
        index_col=False,
        dtype=object,
        na_filter=False,
        skip_blank_lines=False,
        skipinitialspace=True,
        low_memory=False,
        chunksize=_CHUNK_CELLS // len(parts),
    ) as chunks:
        for chunk in chunks:
            done += len(chunk)
            limits.check_table(done, width)
            progress(stream.tell() / max(len(data), 1))
            for part, (_, column) in zip(parts, chunk.items(), strict=True):
                part.append(Cells.of(column.to_numpy()))
    return [Cells.joined(part) for part in parts]
