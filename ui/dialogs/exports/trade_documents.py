"""Saves the papers that go to others: a retailer's proposal, and the rebate list."""

from PySide6.QtCore import QBuffer, QMarginsF, QSizeF
from PySide6.QtGui import QFont, QPageLayout, QPageSize, QPdfWriter, QTextDocument

from promotool.domain.wording import counted
from promotool.files.saving import whole_file, write_table
from promotool.workspace import settings
from promotool.workspace.promotions import trade_documents
from promotool.workspace.promotions.review import PromotionPlan

from ...document.open_document import OpenDocument
from ...prompts import choosers
from ...wording import proposal

_MARGIN_MM = 18
"""The margin on each side of the A4 page."""
_DOTS_PER_INCH = 96
"""The resolution of a CSS pixel, in which the proposal's HTML gives its sizes."""


def save_proposal(document: OpenDocument, plan: PromotionPlan) -> None:
    promotion = plan.promotion
    title = f"Proposal {promotion.promo_id} {promotion.retailer}"

    def save() -> None:
        if path := choosers.to_save(
            document.window, "Save the proposal", f"{title}.pdf", "PDF (*.pdf)"
        ):
            workspace, known = document.workspace, settings.current(document.workspace)
            sender = ", ".join(filter(None, [workspace.person, known.company]))
            pages = _pdf(title, proposal.html(plan, workspace.today, known.currency, sender))
            with whole_file(path) as temporary:
                temporary.write_bytes(pages)
            lacking = " and ".join(n for n in ("company", "currency") if not getattr(known, n))
            advice = lacking and f" To name your {lacking} on it, see Data › Settings."
            document.tell(f"Saved the proposal as {path}.{advice}")

    document.quietly(save)


def _pdf(title: str, html: str) -> bytes:
    # Made in memory, since Qt says nothing when it cannot write a file.
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(title)
    writer.setCreator("promotool")
    writer.setResolution(_DOTS_PER_INCH)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF(*[_MARGIN_MM] * 4), QPageLayout.Unit.Millimeter)
    page = QTextDocument(documentMargin=0)
    page.documentLayout().setPaintDevice(writer)
    font = QFont()
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)  # Hints are for screens.
    page.setDefaultFont(font)
    page.setHtml(html)
    page.setPageSize(QSizeF(writer.width(), writer.height()))
    page.print_(writer)
    return bytes(buffer.data().data())


def save_rebates(document: OpenDocument) -> None:
    def save() -> None:
        rows, name = (
            trade_documents.rebate_list(document.workspace),
            f"Rebates {document.workspace.today}.xlsx",
        )
        kinds = "Excel workbook (*.xlsx);;CSV (*.csv)"
        if path := choosers.to_save(document.window, "Save the rebate list", name, kinds):
            write_table(rows, path)
            document.tell(f"Saved {counted(len(rows), 'rebate')} to {path}.")

    document.quietly(save)
