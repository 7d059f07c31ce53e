"""The rules for a promotion's terms, and for the words that state its offer."""

import numpy as np
import pandas as pd

from promotool.domain.offers.drivers import DEPTH_DRIVERS, contradicting_words, price_offs
from promotool.domain.offers.stated_discount import offer_in
from promotool.domain.schema import REBATES, SHIPPED
from promotool.domain.wording import counted

from ..options import OFF_INVOICE
from ..result import Findings, listing, quoted

_BOTH_BASES = (
    "It has a rebate on what is sold and one off the invoice, and a line has one of the two. "
    "State both on the same units, or the one as a fixed cost."
)
_MOST_NAMED = 3
"""A note names this many rows, so that it stays readable."""


def with_off_invoice(frame: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Turn the off-invoice columns into rebates on what is shipped."""
    names = [column.name for column in OFF_INVOICE]
    given = {own: name for own, name in zip(REBATES, names, strict=True) if name in frame}
    if not given:
        return frame
    is_shipped = (frame[list(given.values())] > 0).any(axis=1)
    terms = frame.reindex(columns=[*REBATES, "rebate_on"])
    on_sold = (terms[list(REBATES)] > 0).any(axis=1) & (terms["rebate_on"] != SHIPPED)
    findings.reject(frame["row"][is_shipped & on_sold].to_numpy(), "", _BOTH_BASES)
    rebates = {own: terms[own].add(frame[name], fill_value=0) for own, name in given.items()}
    basis = terms["rebate_on"].astype(object)
    basis = basis.where(basis.notna(), None).mask(is_shipped, SHIPPED)
    if is_shipped.any():
        findings.notes.append(
            "An off-invoice rebate is paid on all that is shipped between the loading dates."
        )
    return frame.drop(columns=list(given.values())).assign(**rebates, rebate_on=basis)


def with_lump_sums(frame: pd.DataFrame, promotion: pd.Series, findings: Findings) -> pd.DataFrame:
    """Give each line its promotion's whole lump sum. Amounts that differ are the lines' parts."""
    if "lump_sum" not in frame:
        return frame
    paid = frame["lump_sum"].where(frame["lump_sum"] > 0).groupby(promotion)
    differs, repeats = paid.transform("nunique") > 1, paid.transform("count") > 1
    if differs.any():
        findings.notes.append(
            "Where the lines of a promotion have different lump sums, they were added up."
        )
    if (repeats & ~differs).any():
        findings.notes.append(
            "A lump sum that the lines of a promotion repeat counts once. "
            "If each line is paid it, read that column as the fixed cost."
        )
    whole = frame["lump_sum"].groupby(promotion).transform("max")
    return frame.assign(lump_sum=whole.mask(differs, paid.transform("sum")))


def note_several_rebates(frame: pd.DataFrame, findings: Findings) -> None:
    several = (frame.reindex(columns=REBATES) > 0).sum(axis=1) > 1
    if several.any():
        rows = listing(frame["row"][several].tolist(), _MOST_NAMED)
        findings.notes.append(
            f"A line with several rebates is paid them all: row {rows}. "
            "If two columns state the same rebate, leave one out."
        )


def with_offers_read(frame: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Make an offer that only the description states the mechanism. Note doubtful offers."""
    drivers = frame.reindex(columns=DEPTH_DRIVERS).astype({"mechanism": object})
    if "description" in frame:
        bare = np.isnan(price_offs(drivers)) & drivers["mechanism"].isna()
        if (stated := bare & frame["description"].map(offer_in).notna()).any():
            mechanism = drivers["mechanism"].mask(stated, frame["description"])
            drivers["mechanism"] = mechanism.where(mechanism.notna(), None)
            frame = frame.assign(mechanism=drivers["mechanism"])
            findings.notes.append(
                f"The offer of {counted(stated.sum(), 'line')} without a price off "
                "was read from the description."
            )
    in_words = drivers["mechanism"].map(offer_in).notna()
    drivers = drivers.assign(row=frame["row"], depth=price_offs(drivers))[in_words]
    kinds = drivers.drop_duplicates(list(DEPTH_DRIVERS))
    disagreeing, depthless = [], []
    for line in kinds.astype(object).where(kinds.notna(), None).to_dict("records"):
        if line["depth"] is None:
            depthless.append(f"{quoted(line['mechanism'])} in row {line['row']}")
        elif words := contradicting_words(line):
            disagreeing.append(f"{quoted(words)} at {line['depth']:.3g}% off in row {line['row']}")
    if disagreeing:
        findings.notes.append(
            f"The words and the price off disagree: {listing(disagreeing, _MOST_NAMED)}. "
            "The forecast goes by the price off."
        )
    if depthless:
        findings.notes.append(
            f"Without a regular price above it, an offer has no depth: "
            f"{listing(depthless, _MOST_NAMED)}. Add the regular price or the price off."
        )
    return frame
