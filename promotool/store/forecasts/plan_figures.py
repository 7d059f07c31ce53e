"""Each retailer's stored weekly figures, from which the demand plan is drawn."""

from ..connection import Store
from ..dates import week_text

Stamp = tuple[int | None, int]
"""What a retailer's figures rest on: its revision, and the last action that edited a line there."""


def stamps(store: Store) -> dict[str, Stamp]:
    """Of every retailer, as the file is now."""
    rows = store.run(
        """SELECT retailer, revision, ifnull(edited, 0) FROM retailers
        LEFT JOIN revisions USING (retailer)
        LEFT JOIN (
            SELECT retailer, max(action_id) AS edited FROM changes
            CROSS JOIN promotions USING (promo_id)
            WHERE subject = 'edits' AND moves_forecast GROUP BY retailer
        ) USING (retailer)
        ORDER BY retailer"""
    )
    return {retailer: (revision, edited) for retailer, revision, edited in rows}


def outdated(store: Store, weeks: range) -> list[str]:
    """The retailers that have no figures for these weeks of the file as it is now."""
    rows = store.run(
        "SELECT retailer, revision, edited FROM plan_figures "
        "WHERE first_week <= ? AND last_week >= ?",
        (week_text(weeks[0]), week_text(weeks[-1])),
    )
    stored = {retailer: (revision, edited) for retailer, revision, edited in rows}
    return [retailer for retailer, stamp in stamps(store).items() if stored.get(retailer) != stamp]


def body(store: Store, retailer: str) -> bytes:
    return bytes(
        store.value("SELECT body FROM plan_figures WHERE retailer = ?", (retailer,)) or b""
    )


def replace(store: Store, retailer: str, stamp: Stamp, weeks: range, figures: bytes) -> None:
    store.run(
        "INSERT OR REPLACE INTO plan_figures SELECT retailer, ?, ?, ?, ?, ? FROM retailers "
        "WHERE retailer = ?",
        (*stamp, week_text(weeks[0]), week_text(weeks[-1]), figures, retailer),
    )
