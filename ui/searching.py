"""Search boxes find the rows that hold all the typed words, in any case."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray


def matching(typed: str, texts: Sequence[str]) -> NDArray[np.bool_]:
    found = np.full(len(texts), True)
    for word in typed.casefold().split():
        found &= np.array([word in text.casefold() for text in texts], bool)
    return found
