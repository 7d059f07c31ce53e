"""Opens CSV and its relatives."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from functools import partial
from itertools import count, islice

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from promotool.domain.errors import InputError
from promotool.domain.progress import Progress

from .. import limits
from ..values.cells import Cell, CellColumn, GrowingColumn, PlainNumbers, columns_of
from .sheets import TOP_ROWS, Rows, SourceSheet

SEPARATORS = "\t;,|"

_HINT = re.compile(rb'"?sep=([\t -~])"?[\t;,]*[\r\n]', re.IGNORECASE)
_TOP_BYTES = 2_000_000
"""The bytes at the start of a file that are tried with each separator."""
_CHUNK_CELLS = 1_000_000
"""The cells that pandas reads at a time, which bounds its memory and lets Cancel in."""
_ROWS_PER_REPORT = 10_000
"""While quotes are checked, Cancel gets a chance after this many rows."""


def open_text(data: bytes, recognised: Callable[[Rows], int]) -> SourceSheet:
    """Open UTF-8 text, with the separator that gives most known headers, then most even rows."""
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
    return SourceSheet(None, top, partial(_body, data, separator, width), separator)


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
    # The separator may be the wrong one. If it is not, reading the body reports the fault.
    with suppress(InputError):
        top.extend(islice(_records(_lines(io.BytesIO(data[:_TOP_BYTES])), separator), TOP_ROWS))
    return top


def _evenness(rows: Rows) -> tuple[int, int]:
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return max(((times, width) for width, times in widths.items()), default=(0, 0))


def _body(
    data: bytes, separator: str, width: int, skip: int, numeric: Collection[int], progress: Progress
) -> list[CellColumn]:
    """Read the columns below the first `skip` rows.

    The fastest reader is tried first, and each gives up on a file that it might misread.
    """
    columns = None
    start = _offset(data, separator, skip)
    # Only where commas separate the cells is a point sure to be the decimal mark.
    if numeric and separator == ",":
        columns = _even_body(data, start, separator, width, numeric, progress)
    columns = columns or _even_body(data, start, separator, width, (), progress)
    if not columns:
        stream = io.BytesIO(data)
        with _lines(stream) as lines:
            rows = islice(_records(lines, separator), skip, None)
            columns = columns_of(rows, width, lambda _: progress(stream.tell() / len(data)))
    texts = (
        text for cells in columns if not isinstance(cells, PlainNumbers) for text in cells.values
    )
    if b'"' in data and any("\n" in text or "\r" in text for text in texts):
        _check_quotes(data, separator, progress)
    return columns


def _check_quotes(data: bytes, separator: str, progress: Progress) -> None:
    """Refuse a stray quote that has swallowed the next rows. Real line breaks in cells pass."""
    reader = csv.reader(
        _lines(io.BytesIO(data)), delimiter=separator, skipinitialspace=True, strict=True
    )
    for row in count(1):
        if row % _ROWS_PER_REPORT == 0:
            progress(1.0)
        line = reader.line_num
        try:
            if next(reader, None) is None:
                return
        except csv.Error:
            if reader.line_num > line + 1:
                raise InputError(f"Row {row} has a quote that is never closed.") from None


def _offset(data: bytes, separator: str, rows: int) -> int:
    """Return the byte at which the text goes on after so many rows, which may hold line breaks."""
    passed: list[str] = []

    def lines() -> Iterator[str]:
        for line in _lines(io.BytesIO(data)):
            passed.append(line)
            yield line

    list(islice(_records(lines(), separator), rows))
    return len("".join(passed).encode())


def _even_body(
    data: bytes, start: int, separator: str, width: int, plain: Collection[int], progress: Progress
) -> list[CellColumn] | None:
    """Read the columns with pandas, those in `plain` as numbers.

    Returns None at a row that is much longer than the first, or at text in a `plain` column.
    """
    stream = io.BytesIO(data)
    stream.seek(start)
    # pandas can cut a long row short without a word; a spare column shows that there was more.
    places = range(width + 1)
    texts = {place: GrowingColumn() for place in places if place not in plain}
    numbers: dict[int, list[NDArray[np.float64]]] = {place: [] for place in plain}
    done = 0
    with (
        suppress(ValueError),
        pd.read_csv(
            stream,
            sep=separator,
            names=places,
            index_col=False,
            dtype={place: float if place in plain else object for place in places},
            keep_default_na=False,
            na_values={place: [""] for place in plain},
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
            chunksize=_CHUNK_CELLS // len(places),
        ) as chunks,
    ):
        for chunk in chunks:
            done += len(chunk)
            limits.check_table(done, width)
            progress(stream.tell() / len(data))
            for place, column in texts.items():
                column.add(CellColumn.of_shared(chunk[place].to_numpy()))
            for place, parts in numbers.items():
                parts.append(chunk[place].to_numpy())
        return [
            PlainNumbers(np.concatenate(numbers.pop(place)))
            if place in plain
            else texts[place].cells()
            for place in places
        ]
    return None
