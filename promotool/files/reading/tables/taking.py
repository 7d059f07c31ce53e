"""Finds a week, SKU, retailer or year outside the table: in its title, or in a name."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import PurePath

from promotool.domain.schema import WEEK

from ..formats.sheets import Rows
from ..options import Known
from ..steps import Take, TakenFrom
from ..values.cells import folded, shown
from .title_weeks import mentions, sure_week

_BETWEEN_CELLS = " | "
_YEAR = re.compile(r"(?<!\d)20\d\d(?!\d)")
_WORD_BEFORE = re.compile(r"[^\W\d_]+[\W\d_]*$|[\W\d_]+$")
_WORD_AFTER = re.compile(r" \| |[\W_]*(?:[^\W\d_]+|\d+)|[\W_]+")


@dataclass(frozen=True)
class Surroundings:
    """The texts around a table."""

    title: str = ""
    """The filled rows above the headers, one to a line."""
    sheet: str = ""
    file: str = ""

    @classmethod
    def of(cls, above: Rows, sheet: str | None, file: str) -> "Surroundings":
        lines = (_BETWEEN_CELLS.join(filter(None, map(shown, row))) for row in above)
        return cls("\n".join(filter(None, lines)), sheet or "", PurePath(file).stem)

    def text(self, place: TakenFrom) -> str:
        texts = {
            TakenFrom.TITLE: self.title,
            TakenFrom.SHEET: self.sheet,
            TakenFrom.FILE: self.file,
        }
        return texts.get(place, "")

    def parts(self, place: TakenFrom) -> list[str]:
        """Return the cells of the title, or a whole name."""
        return self.text(place).replace("\n", _BETWEEN_CELLS).split(_BETWEEN_CELLS)


def value_for(step: Take, around: Surroundings, known: Known) -> str:
    """Return what a step gives for one sheet, or "" if that is not to be found."""
    if step.place is TakenFrom.CONSTANT:
        return step.value
    text = around.text(step.place)
    if step.target == WEEK.name:
        return _week(step, text)
    if step.target == "year":
        return _only(_YEAR.findall(text)) or _only(_YEAR.findall(_in_its_place(step, text)))
    names = known.names(step.target)
    part, is_anchored = _in_its_place(step, text), step.value not in step.example.splitlines()
    if part and (is_anchored or part in names):
        return part
    named = _only(_among(text, names))
    return named or part or (_only(_shaped_like(step.value, text)) if step.target == "sku" else "")


def likely_part(target: str, text: str, known: Known) -> str:
    """Return the part of a title or name that is probably the week, SKU, retailer or year."""
    if target == WEEK.name:
        found = sorted((one for one in mentions(text) if one.cell), key=lambda one: not one.is_week)
        return text[found[0].start : found[0].end] if found else ""
    if target == "year":
        return next(iter(_YEAR.findall(text)), "")
    named = _among(text, known.names(target))
    codes = re.findall(r"[^\W_]*\d{4,}[^\W_]*", _YEAR.sub("", text)) if target == "sku" else []
    written = (re.search(re.escape(name), text, re.IGNORECASE) for name in named)
    return next(iter([*(match[0] for match in written if match), *codes]), "")


def _only(values: Collection[str]) -> str:
    return next(iter(values)) if len(set(values)) == 1 else ""


def _week(step: Take, text: str) -> str:
    """Return the week that stands where the example's did: after the same word, or alone."""
    if not step.value:
        return sure_week(text)
    start = step.example.find(step.value)
    meant = [one for one in mentions(step.example) if one.end > start >= 0][:1]
    found, alone = mentions(text), len(mentions(step.example)) == 1
    if not (alone and len(found) == 1):
        words = [_word_before(step.example, one.start) for one in meant]
        found = [one for one in found if _word_before(text, one.start) in words]
    return _only([one.cell for one in found]) if found else sure_week(text)


def _word_before(text: str, place: int) -> list[str]:
    return re.findall(r"[^\W\d_]+", folded(text[:place].rpartition("\n")[2]))[-1:]


def _in_its_place(step: Take, text: str) -> str:
    """Return what stands between the words that stood around the value in the example."""
    lines, examples = text.splitlines(), step.example.splitlines()
    if step.value in examples:
        return lines[examples.index(step.value)] if len(lines) == len(examples) else ""
    line = next((line for line in examples if step.value and step.value in line), None)
    if line is None:
        return ""
    head, _, tail = line.partition(step.value)
    before, after = _WORD_BEFORE.search(head), _WORD_AFTER.match(tail)
    pattern = (_loosely(before[0]) if before else "^") + r"([^|]+?)"
    pattern += _loosely(after[0]) if after and after[0] != _BETWEEN_CELLS else r"(?: \| |$)"
    found = (re.search(pattern, line, re.IGNORECASE) for line in lines)
    return _only([match[1].strip() for match in found if match])


def _loosely(text: str) -> str:
    """Return a pattern for a text in which any number may have changed."""
    return r"\d+".join(map(re.escape, re.split(r"\d+", text)))


def _among(text: str, names: Collection[str]) -> list[str]:
    """Return the names that stand in a text as whole words, and not only within a longer one."""
    plain = folded(text)
    found = [
        name
        for name in names
        if folded(name) in plain
        and re.search(rf"(?<![^\W_]){re.escape(folded(name))}(?![^\W_])", plain)
    ]
    return [a for a in found if not any(a != b and folded(a) in folded(b) for b in found)]


def _shaped_like(code: str, text: str) -> list[str]:
    """Return the words of a text that have their letters and digits where a code has them."""
    if not any(map(str.isdigit, code)):
        return []
    shape = "".join(
        r"\d" if s.isdigit() else "[A-Za-z]" if s.isalpha() else re.escape(s) for s in code
    )
    return re.findall(rf"(?<![^\W_]){shape}(?![^\W_])", text)
