"""Search boxes find the rows that hold all the typed words, in any case."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray


def matching(typed: str, texts: Sequence[str]) -> NDArray[np.bool_]:
    words = typed.casefold().split()
    found = (all(word in text for word in words) for text in map(str.casefold, texts))
    return np.fromiter(found, bool, len(texts))
