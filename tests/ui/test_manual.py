"""F1, and the pages behind it."""

import re

from PySide6.QtCore import QPoint, QUrl
from PySide6.QtGui import QTextDocument

from promotool.ui import manual
from promotool.ui.manual import pages
from promotool.ui.manual.window import ManualWindow


def shown(planner):
    (window,) = [one for one in planner.window.findChildren(ManualWindow) if one.isVisible()]
    return window.ui


def first_line(ui):
    return ui.page.cursorForPosition(QPoint(30, 15)).block().text()


def test_f1_opens_the_section_for_the_screen(planner):
    planner.open_sku("P1", "0001")
    planner.press("F1")
    ui = shown(planner)
    assert first_line(ui) == "Why is the forecast what it is?"
    assert ui.topics.currentItem().text() == "Reviewing"
    picture = QTextDocument.ResourceType.ImageResource.value
    assert ui.page.loadResource(picture, QUrl("../pictures/sku.png")).width() == 640
    planner.press("Ctrl+2", "F1")
    assert shown(planner).topics.currentItem().text() == "The calendar"


def test_f1_in_a_dialog_explains_the_dialog(planner):
    planner.press("Ctrl+N", "F1")
    assert shown(planner).page.toPlainText().startswith("Entering promotions")


def test_the_manual_is_searched(planner, qtbot):
    planner.press("F1")
    ui = shown(planner)
    qtbot.keyClicks(ui.search, "BACKUP go back\r")
    qtbot.waitUntil(lambda: ui.page.textCursor().block().text() == "How do I go back to a backup?")
    qtbot.keyClicks(ui.search, " xyzzy")
    assert ui.nothing.isVisible()


def test_every_link_leads_to_a_page_picture_or_heading_that_is_shipped():
    docs = pages.FOLDER.parent
    links = [(pages.FOLDER / manual.CONTENTS, link) for link in manual.TOPICS.values()]
    for page in docs.rglob("*.md"):
        links += [
            (page, link) for link in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text("utf-8"))
        ]

    def leads_somewhere(page, link):
        name, _, anchor = link.partition("#")
        target = (page.parent / name).resolve() if name else page
        if not (target.exists() and target.is_relative_to(docs)):
            return False
        text = target.read_text("utf-8") if anchor else ""
        return not anchor or anchor in map(pages.anchor, re.findall(r"^#+ (.*)", text, re.M))

    assert [(page.name, link) for page, link in links if not leads_somewhere(page, link)] == []
    listed = {section.link for section in pages.contents()}
    assert {page.name for page in pages.FOLDER.glob("*.md")} <= listed
