"""Dataclasses as JSON and back. Only the classes that are named can come out, and no code runs."""

import base64
import json
import zlib
from collections.abc import Iterable
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..domain.errors import InputError

FORMAT = 1
_NUMBER_TYPES = ("|b1", "<i2", "<i8", "<f4", "<f8")


def dump(value: object) -> str:
    """A first line with the format and a checksum, then the value; together they are JSON."""
    body = json.dumps(_plain(value), separators=(",", ":"))
    return f'{{"format":{FORMAT},"checksum":{zlib.crc32(body.encode())},"value":\n{body}}}'


def load(text: str, classes: Iterable[type], what: str, remedy: str) -> Any:
    known = {kind.__name__: kind for kind in classes}
    try:
        head, _, rest = text.partition("\n")
        header, body = json.loads(head + "null}"), rest[:-1]
        if header["format"] != FORMAT:
            raise InputError(f"The {what} was saved by another version of promotool. {remedy}")
        if header["checksum"] != zlib.crc32(body.encode()):
            raise ValueError("checksum")
        return json.loads(body, object_hook=lambda tagged: _built(tagged, known))
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(f"The saved {what} is damaged. {remedy}") from error


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return {type(value).__name__: [_plain(getattr(value, f.name)) for f in fields(value)]}
    if isinstance(value, pd.DataFrame):
        return {"frame": [[name, _plain(value[name].to_numpy())] for name in value]}
    if isinstance(value, np.ndarray):
        if value.dtype == object:
            return {"texts": value.tolist()}
        return {"array": [value.dtype.str, value.shape, base64.b64encode(value.tobytes()).decode()]}
    if isinstance(value, dict):
        return {"dict": [[key, _plain(item)] for key, item in value.items()]}
    if isinstance(value, tuple):
        return {"tuple": [_plain(item) for item in value]}
    return value.item() if isinstance(value, np.generic) else value


def _built(tagged: dict[str, Any], known: dict[str, type]) -> Any:
    ((tag, content),) = tagged.items()
    match tag:
        case "frame":
            return pd.DataFrame(dict(content))
        case "texts":
            return np.array(content, object)
        case "array" if content[0] in _NUMBER_TYPES:
            kind, shape, packed = content
            return np.frombuffer(base64.b64decode(packed), kind).reshape(shape)
        case "dict":
            return dict(content)
        case "tuple":
            return tuple(content)
    return known[tag](*content)
