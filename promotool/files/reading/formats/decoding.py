"""Turns a text file of any usual encoding into UTF-8."""

import codecs
import re
from contextlib import suppress
from itertools import islice

from promotool.domain.errors import InputError
from promotool.domain.progress import Progress

from ..result import Findings, quoted

_BLOCK = 4_000_000
"""The bytes that are decoded at a time, between reports of progress."""
_SAMPLE = 4096
"""The bytes at the start of a file in which the zeros of unmarked UTF-16 are counted."""
_SAMPLE_LINES = 5000
"""The code page is judged from at most this many lines that are not plain ASCII."""
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1258), 874, 932, 936, 949, 950)]
_WESTERN_ALPHABETS = (
    "àâçéèêëîïôùûüœ",
    "äöüßé",
    "áéíóúñü",
    "áàâãçéêíóôõú",
    "àèéìòù",
    "åäöé",
    "æøåé",
)
_SIGNS = "€£®™°©«»–—\u2018’“”„…•×½¼¾²\u00a0"
_MULTIBYTE_LATIN = re.compile(rb"[A-Za-z][\xc3-\xc5][\x80-\xbf]|\xe2\x82\xac")
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,30}[\x80-\xff][A-Za-z\x80-\xff]{0,60}")


def as_utf8(data: bytes, encoding: str | None, findings: Findings, progress: Progress) -> bytes:
    # A byte-order mark is proof, so it outranks an option remembered from another file.
    encoding = _marked(data) or encoding
    try:
        return _recoded(data, encoding or "utf-8", "strict", progress)
    except UnicodeError:
        if encoding is None:
            encoding = _code_page(data, findings)
            with suppress(UnicodeError):
                return _recoded(data, encoding, "strict", progress)
    findings.blockers.append(
        f"The text is not valid {encoding}. Choose its encoding (--encoding), "
        "or save it again as CSV UTF-8."
    )
    return _recoded(data, "utf-8", "replace", progress)


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 8 + 2 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _recoded(data: bytes, encoding: str, errors: str, progress: Progress) -> bytes:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise InputError(f"{quoted(encoding)} is not an encoding. Try utf-8 or cp1252.") from None
    decoder = codecs.getincrementaldecoder(encoding)(errors)
    if encoding == "utf-8" and data.isascii():
        blocks = [data]
    else:
        blocks = []
        for start in range(0, len(data), _BLOCK):
            progress(start / len(data))
            end = start + _BLOCK
            blocks.append(
                decoder.decode(data[start:end], end >= len(data)).encode(errors="replace")
            )
    text = b"".join(blocks).removeprefix(codecs.BOM_UTF8)
    if 0 in text:
        raise InputError("It is not a text file or workbook, or it is damaged.")
    return text


def _code_page(data: bytes, findings: Findings) -> str:
    """Return the likeliest code page.

    A file does not name its code page, so the import is blocked unless cp1252 spells plausible
    words.
    """
    lines = (
        line
        for start in range(0, len(data), _BLOCK)
        if not (block := data[start : start + _BLOCK]).isascii()
        for line in block.splitlines()
        if not line.isascii()
    )
    sample = b"\n".join(islice(lines, _SAMPLE_LINES))
    raw = dict.fromkeys(_FOREIGN_WORD.findall(sample))
    if utf8 := next((word for word in raw if _MULTIBYTE_LATIN.search(word)), None):
        findings.blockers.append(
            f"Some text is UTF-8, such as {quoted(utf8.decode(errors='replace'))}, and some is "
            "not. Save the file again as CSV UTF-8, or choose the encoding (--encoding)."
        )
        return "cp1252"
    words = [word.decode("cp1252", "replace") for word in raw]
    odd = next((word for word in words if not _is_western(word)), None)
    if odd is None:
        findings.notes.append(
            f"The text was read as Western European (cp1252), as in {quoted(words[0])}. "
            "If that is misspelt, choose another encoding (--encoding)."
        )
        return "cp1252"

    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    guess = best.encoding if best else "cp1252"
    findings.blockers.append(
        f"The file does not say how its text is encoded, and as Western European it has the word "
        f"{quoted(odd)}. Choose the encoding (--encoding {guess} may fit), or save it as CSV UTF-8."
    )
    return guess


def _is_western(word: str) -> bool:
    letters = word.strip(_SIGNS).replace("’", "").replace("\u00a0", "")
    accented = [letter.lower() for letter in letters if not letter.isascii()]
    if len(accented) > 1 and len(accented) == len(letters):
        return False
    return any(set(accented) <= set(alphabet) for alphabet in _WESTERN_ALPHABETS)
