"""An export's rows as compressed JSON, in a small part of the room that they take in a table."""

import json
import zlib

import numpy as np
import pandas as pd

from promotool.domain.errors import FileError

VOLUMES = ("baseline", "model", "dp")
"""These are kept to a hundredth of a unit. Every other column is kept exactly."""

_HUNDREDTHS = 100


def packed(rows: pd.DataFrame) -> bytes:
    """Return the rows by column, with numbers as differences, which are small and compress well.

    Each volume is counted from the one before it, and each number from that of the row above.
    """
    volumes = [name for name in VOLUMES if name in rows]
    counted = np.rint(rows[volumes].to_numpy(float) * _HUNDREDTHS).astype(np.int64)
    numbers = dict(zip(volumes, np.diff(counted, axis=1, prepend=0).T, strict=True))
    numbers["quantity"] = rows["quantity"].to_numpy(np.int64)
    columns = {
        name: (np.diff(numbers[name], prepend=0) if name in numbers else column).tolist()
        for name, column in rows.items()
    }
    return zlib.compress(json.dumps(columns, separators=(",", ":")).encode())


def unpacked(body: bytes) -> pd.DataFrame:
    try:
        rows = pd.DataFrame(json.loads(zlib.decompress(body)), dtype=object)
    except (zlib.error, ValueError) as error:
        raise FileError("The stored figures of that export cannot be read.") from error
    rows["quantity"] = rows["quantity"].astype(np.int64).cumsum()
    if volumes := [name for name in VOLUMES if name in rows]:
        rows[volumes] = rows[volumes].astype(np.int64).cumsum().cumsum(axis=1) / _HUNDREDTHS
    return rows
