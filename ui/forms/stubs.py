"""Writes `parts.pyi`, from which mypy knows each form's widgets. `python run.py lint` runs it."""

import sys
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

_STUB = Path(__file__).with_name("parts.pyi")
_FORMS = Path(__file__).parents[2] / "forms"
_HEAD = '''"""The named parts of each Designer form. `stubs.py` writes this: change the form."""

from PySide6 import QtGui, QtWidgets
'''


def stub_text() -> str:
    imports: set[str] = set()
    classes = []
    for path in sorted(_FORMS.glob("*.ui")):
        form = ElementTree.parse(path).getroot()
        own = {w.findtext("class", ""): w.findtext("header", "") for w in form.iter("customwidget")}
        imports |= {f"from .{at.removeprefix('promotool.ui')} import {n}" for n, at in own.items()}
        parts = "".join(f"    {name}: {kind}\n" for name, kind in sorted(_parts(form, own)))
        classes.append(f"class {path.stem.title().replace('_', '')}Form:\n{parts}")
    return "\n".join([_HEAD, *sorted(imports), "", *classes])


def _parts(form: ElementTree.Element, own: dict[str, str]) -> Iterator[tuple[str, str]]:
    root = form.find("widget")
    for part in (*form.iter("widget"), *form.iter("layout")):
        kind = part.attrib["class"]
        if part is not root:
            yield part.attrib["name"], kind if kind in own else f"QtWidgets.{kind}"
    yield from ((action.attrib["name"], "QtGui.QAction") for action in form.iter("action"))


if __name__ == "__main__" and (text := stub_text()) != _STUB.read_text("utf-8"):
    _STUB.write_text(text, "utf-8")
    sys.exit(f"A form has changed, so {_STUB.name} was written again. Commit it.")
