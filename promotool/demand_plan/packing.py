"""Named arrays as the bytes of a NumPy archive, which holds data and never code."""

import io
from collections.abc import Mapping
from typing import Any
from zipfile import BadZipFile

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from promotool.domain.errors import FileError

_SINGLE_PRECISION = 2**17
"""Below this, four bytes hold a volume to better than a hundredth of a unit."""


def packed(arrays: Mapping[str, NDArray[Any]], *, exact: bool = False) -> bytes:
    """Return the archive. It keeps each text once, and no zeros of a sparse matrix.

    An `exact` archive is compressed. Any other is in single precision, and quick to read.
    """
    parts: dict[str, Any] = {}
    for name, values in arrays.items():
        if values.dtype == object:
            codes, texts = pd.factorize(values)
            parts |= {name: codes.astype(np.int32), f"{name}:texts": texts.astype(str)}
        elif values.ndim == 2 and 4 * np.count_nonzero(values) < values.size:
            at = np.flatnonzero(values)
            parts |= {name: values.ravel()[at], f"{name}:at": at, f"{name}:shape": values.shape}
        elif values.ndim == 2 and not (exact or (np.abs(values) > _SINGLE_PRECISION).any()):
            parts[name] = values.astype(np.float32)
        else:
            parts[name] = values
    body = io.BytesIO()
    (np.savez_compressed if exact else np.savez)(body, **parts)
    return body.getvalue()


def unpacked(body: bytes) -> dict[str, Any]:
    try:
        with np.load(io.BytesIO(body), allow_pickle=False) as archive:
            parts = dict(archive)
    except (BadZipFile, EOFError, OSError, ValueError) as error:
        raise FileError("The stored figures of the demand plan cannot be read.") from error
    return {name: _array(name, parts) for name in parts if ":" not in name}


def _array(name: str, parts: Mapping[str, NDArray[Any]]) -> NDArray[Any]:
    values = parts[name]
    if f"{name}:texts" in parts:
        return np.asarray(parts[f"{name}:texts"].astype(object)[values])
    if f"{name}:at" in parts:
        matrix = np.zeros(tuple(parts[f"{name}:shape"]))
        matrix.ravel()[parts[f"{name}:at"]] = values
        return matrix
    return values
