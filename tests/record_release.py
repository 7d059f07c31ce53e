"""Records what a release promises to keep: its Python names, stored fields and SQL scripts.

Run `python tests/record_release.py` at a release. It only adds to the records, and tests hold every
later version to them.
"""

import hashlib
import inspect
import json
import re
from collections.abc import Iterator
from functools import cached_property, reduce
from importlib import import_module
from pathlib import Path

from promotool.domain.stored_models.serialization import LAYOUTS
from promotool.store.promo_file import migrations

HERE = Path(__file__).parent
NAMES = HERE / "released_names.txt"
FIELDS = HERE / "domain" / "stored_fields.json"
SCRIPTS = HERE / "store" / "released_scripts.txt"


def offered_names() -> Iterator[tuple[str, str]]:
    """Yield the module and name of all that the table in docs/architecture.md offers."""
    page = (HERE.parent / "docs" / "architecture.md").read_text("utf-8")
    table = page.partition("| Module, under `promotool` | Names |")[2].partition("\n\n")[0]
    for modules, names in re.findall(r"^\| (`.*) \| (.*) \|$", table, re.MULTILINE):
        for module in (f"promotool.{name}" for name in re.findall("`(.*?)`", modules)):
            is_whole = "__all__" in names
            for name in import_module(module).__all__ if is_whole else re.findall("`(.*?)`", names):
                yield module, name
                yield from ((module, f"{name}.{member}") for member in _members(module, name))


def _found(module: str, name: str) -> object:
    return reduce(getattr, name.split("."), import_module(module))


def _members(module: str, name: str) -> list[str]:
    """Return the public methods and properties of a class. Anything else has none."""
    found = _found(module, name)
    kinds = (property, cached_property, classmethod, staticmethod)
    return [
        member
        for member, value in (vars(found).items() if inspect.isclass(found) else ())
        if not member.startswith("_") and (inspect.isfunction(value) or isinstance(value, kinds))
    ]


def _parameters(found: object) -> str:
    """Return them as `(first second= * named=)`, or nothing for what is not a function or class."""
    is_error = inspect.isclass(found) and issubclass(found, Exception)
    if is_error or not ((inspect.isroutine(found) and callable(found)) or inspect.isclass(found)):
        return ""
    signature = inspect.signature(found)
    bare = [
        one.replace(annotation=one.empty, default=one.empty if one.default is one.empty else None)
        for one in signature.parameters.values()
    ]
    return str(inspect.Signature(bare)).replace("=None", "=").replace(",", "")


def script_checksums() -> list[str]:
    """Return a line for each script in db/, with its number and the checksum of its text."""
    return [
        f"{number} {hashlib.sha256(script.encode()).hexdigest()}"
        for number, script in enumerate(migrations.scripts(), 1)
    ]


def _add_lines(path: Path, lines: list[str]) -> None:
    earlier = path.read_text("utf-8").splitlines()
    path.write_text("".join(f"{line}\n" for line in dict.fromkeys(earlier + lines)), "utf-8")


def _add_stored_fields() -> None:
    fields = json.loads(FIELDS.read_text("utf-8"))
    for tag, layout in LAYOUTS.items():
        fields[tag] = sorted({*fields.get(tag, ()), *layout.names})
    rows = (f'  "{tag}": {json.dumps(fields[tag])}' for tag in sorted(fields))
    FIELDS.write_text("{\n" + ",\n".join(rows) + "\n}\n", "utf-8")


if __name__ == "__main__":
    _add_lines(NAMES, [f"{m}:{n}{_parameters(_found(m, n))}" for m, n in offered_names()])
    _add_stored_fields()  # The offered packages have been imported, and with them their records.
    _add_lines(SCRIPTS, script_checksums())
