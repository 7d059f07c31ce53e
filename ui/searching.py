"""Search boxes find the rows that hold all the typed words, in any case."""

from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from .tables.columns import TableColumn


def matching(typed: str, texts: Sequence[str]) -> NDArray[np.bool_]:
    found = np.full(len(texts), True)
    for word in typed.casefold().split():
        found &= np.array([word in text.casefold() for text in texts], bool)
    return found


def row_texts(columns: Iterable[TableColumn]) -> list[str]:
    """Return what each row shows in these columns. A value that recurs is worded only once."""
    words = (map(cache(column.text), column.values.tolist()) for column in columns)
    return list(map(" ".join, zip(*words, strict=True)))
