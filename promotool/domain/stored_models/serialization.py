"""Fitted models as JSON and back: each record under a fixed tag, each field under its name.

Only classes marked `@stored` can come out of a text, and no code in it runs. A class can be
renamed and its fields reordered freely. A new field needs a default, which older texts get.
"""

import base64
import json
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ..errors import InputError
from .positional_format import with_names

FORMAT = 2
"""The version of the text that `dump` writes. `load` also reads the positional format."""
_POSITIONAL_FORMAT = 1
_TAG = "@"

T = TypeVar("T")


@dataclass(frozen=True)
class Layout:
    """How one class is stored."""

    tag: str
    kind: type
    names: Mapping[str, str]
    """Each stored field's attribute, by its name in the text."""
    retired: tuple[str, ...] = ()
    """Fields of older texts that mean nothing any more, and are passed over."""


LAYOUTS: dict[str, Layout] = {}
"""The layout of each stored class, by its tag."""

_LAYOUT_OF: dict[type, Layout] = {}
SUPERSEDED: dict[str, Callable[..., object]] = {}
"""The function that reads each tag which is no longer written."""


def stored(
    tag: str,
    *,
    without: tuple[str, ...] = (),
    stored_as: Mapping[str, str] | None = None,
    retired: tuple[str, ...] = (),
) -> Callable[[type[T]], type[T]]:
    """Let a dataclass be saved. A field that is renamed keeps its old name through `stored_as`."""

    def register(kind: Any) -> Any:
        attributes = [field.name for field in fields(kind) if field.name not in without]
        names = {(stored_as or {}).get(name, name): name for name in attributes}
        if LAYOUTS.setdefault(tag, Layout(tag, kind, names, retired)).kind is not kind:
            raise ValueError(f"The tag {tag} is taken.")
        _LAYOUT_OF[kind] = LAYOUTS[tag]
        return kind

    return register


def superseded(tag: str) -> Callable[[Callable[..., T]], Callable[..., T]]:
    """Let a function turn the fields of a record that is no longer written into today's object."""

    def register(upgrade: Callable[..., T]) -> Callable[..., T]:
        SUPERSEDED[tag] = upgrade
        return upgrade

    return register


def dump(value: object) -> str:
    """Return the value as JSON, whose first line holds the format and a checksum."""
    body = json.dumps(_plain(value), separators=(",", ":"))
    return f'{{"format":{FORMAT},"checksum":{zlib.crc32(body.encode())},"value":\n{body}}}'


def load(text: str, kind: type[T], what: str, remedy: str) -> T:
    """Return the `kind` in the text, or raise `InputError` with `what` it was and a `remedy`."""
    newer = InputError(f"The {what} was saved by another version of promotool. {remedy}")
    try:
        head, _, rest = text.partition("\n")
        header, body = json.loads(head + "null}"), rest[:-1]
        if header["format"] not in (FORMAT, _POSITIONAL_FORMAT):
            raise newer
        if header["checksum"] != zlib.crc32(body.encode()):
            raise ValueError("checksum")
        is_named = header["format"] == FORMAT
        value = json.loads(body, object_hook=_from_named if is_named else _from_positional)
    except _UnknownNameError:
        raise newer from None
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(f"The saved {what} is damaged. {remedy}") from error
    if not isinstance(value, kind):
        raise InputError(f"This is not a saved {what}. {remedy}")
    return value


class _UnknownNameError(Exception):
    """A tag or field in a text whose checksum holds: a later version wrote it."""


def _plain(value: Any) -> Any:
    if layout := _LAYOUT_OF.get(type(value)):
        named = {key: _plain(getattr(value, name)) for key, name in sorted(layout.names.items())}
        return {_TAG: layout.tag} | named
    match value:
        case pd.DataFrame():
            return _container("frame", [[name, _plain(value[name].to_numpy())] for name in value])
        case np.ndarray() if value.dtype == object:
            return _container("texts", [None if pd.isna(item) else _plain(item) for item in value])
        case np.ndarray():
            packed = base64.b64encode(value.tobytes()).decode()
            return _container("array", [value.dtype.str, value.shape, packed])
        case dict():
            return _container("dict", [[key, _plain(item)] for key, item in value.items()])
        case tuple():
            return _container("tuple", list(map(_plain, value)))
        case list():
            return list(map(_plain, value))
    return value.item() if isinstance(value, np.generic) else value


def _container(tag: str, items: list[Any]) -> dict[str, Any]:
    return {_TAG: tag, "items": items}


def _array(items: list[Any]) -> Any:
    number_type, shape, packed = items
    if np.dtype(number_type).kind not in "biuf":
        raise ValueError(number_type)
    return np.frombuffer(base64.b64decode(packed), number_type).reshape(shape)


_CONTAINERS: dict[str, Callable[[list[Any]], Any]] = {
    "frame": lambda items: pd.DataFrame(dict(items)),
    "texts": lambda items: np.array(items, object),
    "array": _array,
    "dict": dict,
    "tuple": tuple,
}


def _from_named(content: dict[str, Any]) -> Any:
    tag = content.pop(_TAG)
    return _CONTAINERS[tag](content["items"]) if tag in _CONTAINERS else record(tag, content)


def _from_positional(content: dict[str, Any]) -> Any:
    ((name, items),) = content.items()
    return _CONTAINERS[name](items) if name in _CONTAINERS else record(*with_names(name, items))


def record(tag: str, content: Mapping[str, Any]) -> Any:
    """Return the object that a tag and its fields, by their stored names, stand for."""
    if tag in SUPERSEDED:
        return SUPERSEDED[tag](**content)
    layout = LAYOUTS.get(tag)
    if layout is None or not content.keys() <= {*layout.names, *layout.retired}:
        raise _UnknownNameError
    return layout.kind(
        **{layout.names[name]: content[name] for name in content.keys() & layout.names}
    )
