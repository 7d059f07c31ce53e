"""The manual's Markdown files: where they are, their sections, and a search through them."""

import re
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from itertools import compress
from pathlib import Path

from .. import searching
from .topics import CONTENTS

# `docs` lies beside `resources`, in the wheel as in a checkout.
FOLDER = Path(str(files("promotool.resources"))).parent / "docs" / "manual"


@dataclass(frozen=True)
class Section:
    link: str
    title: str
    text: str = ""


def anchor(heading: str) -> str:
    """Return a heading's anchor as GitHub makes it, so that one link works there and here."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


@cache
def contents() -> list[Section]:
    """Return the contents page and the pages that it links to."""
    links = re.findall(r"\[([^\]]+)\]\(([^)#]+\.md)\)", (FOLDER / CONTENTS).read_text("utf-8"))
    titles = {link: title for title, link in reversed(links)}
    pages = dict.fromkeys(link for _, link in links)
    return [Section(CONTENTS, "Contents"), *(Section(link, titles[link]) for link in pages)]


def search(typed: str) -> list[Section]:
    """Return the sections that hold all the words, those with them in the title first."""
    sections = _sections()
    found = compress(sections, searching.matching(typed, [s.text for s in sections]))
    return sorted(found, key=lambda section: not searching.matching(typed, [section.title])[0])


@cache
def _sections() -> list[Section]:
    sections = []
    for page in contents():
        for text in re.split(r"^#+ ", (FOLDER / page.link).read_text("utf-8"), flags=re.M)[1:]:
            title = text.partition("\n")[0]
            sections.append(Section(f"{page.link}#{anchor(title)}", title, text))
    return sections
