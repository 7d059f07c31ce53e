"""Named arrays as the bytes of a NumPy archive, which holds data and never code."""

import io
from collections.abc import Mapping
from typing import Any
from zipfile import BadZipFile

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from promotool.domain.errors import FileError

SINGLE_PRECISION = 2**20
"""Below this, four bytes hold a volume to better than a twentieth of a unit."""


def packed(
    arrays: Mapping[str, NDArray[Any]],
    *,
    exact: bool = False,
    decimals: Mapping[str, int] | None = None,
) -> bytes:
    """Return the archive. It keeps each text once, and no zeros of a sparse matrix.

    An `exact` archive is compressed. Any other is in single precision, and quick to read.
    The arrays in `decimals` are rounded to so many, and then take a fraction of the room.
    """
    parts: dict[str, Any] = {}
    for name, values in arrays.items():
        if decimals and name in decimals:
            parts |= {name: _as_steps(values, decimals[name]), f"{name}:decimals": decimals[name]}
            continue
        if values.dtype == object:
            codes, texts = pd.factorize(values)
            parts |= {name: codes.astype(np.int32), f"{name}:texts": texts.astype(str)}
            continue
        is_small = values.ndim == 2 and not (exact or (np.abs(values) > SINGLE_PRECISION).any())
        parts[name] = values.astype(np.float32) if is_small else values
        if values.ndim == 2 and 4 * np.count_nonzero(values) < values.size:
            at = np.flatnonzero(values)
            parts |= {
                name: parts[name].ravel()[at],
                f"{name}:at": at,
                f"{name}:shape": values.shape,
            }
    body = io.BytesIO()
    (np.savez_compressed if exact else np.savez)(body, **parts)
    return body.getvalue()


def _as_steps(values: NDArray[Any], decimals: int) -> NDArray[np.uint8]:
    """Return each figure's step from the one before, with an array for each of its bytes.

    Most steps are small, so all but the first of those arrays compress to next to nothing.
    """
    steps = np.diff(np.rint(values * 10**decimals).astype(np.int64), prepend=0)
    unsigned = (2 * np.abs(steps) - (steps < 0)).astype(np.uint64)  # 0, -1, 1 become 0, 1, 2.
    width = np.min_scalar_type(unsigned.max(initial=0)).itemsize
    return np.array([(unsigned >> np.uint64(8 * k)).astype(np.uint8) for k in range(width)])


def _from_steps(planes: NDArray[np.uint8], decimals: int) -> NDArray[np.float64]:
    unsigned = np.zeros(planes.shape[1:], np.int64)
    for k, plane in enumerate(planes):
        unsigned |= plane.astype(np.int64) << 8 * k
    steps = np.where(unsigned & 1, -(unsigned + 1) // 2, unsigned // 2)
    return np.asarray(steps.cumsum(axis=-1) / 10**decimals)


def unpacked(body: bytes) -> dict[str, Any]:
    try:
        with np.load(io.BytesIO(body), allow_pickle=False) as archive:
            parts = dict(archive)
    except (BadZipFile, EOFError, OSError, ValueError) as error:
        raise FileError("The stored figures of the demand plan cannot be read.") from error
    return {name: _array(name, parts) for name in parts if ":" not in name}


def _array(name: str, parts: Mapping[str, NDArray[Any]]) -> NDArray[Any]:
    values = parts[name]
    if f"{name}:decimals" in parts:
        return _from_steps(values, int(parts[f"{name}:decimals"]))
    if f"{name}:texts" in parts:
        return np.asarray(parts[f"{name}:texts"].astype(object)[values])
    if f"{name}:at" in parts:
        matrix = np.zeros(tuple(parts[f"{name}:shape"]), values.dtype)
        matrix.ravel()[parts[f"{name}:at"]] = values
        return matrix
    return values
