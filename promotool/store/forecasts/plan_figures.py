"""Each retailer's stored weekly figures, from which the demand plan is drawn."""

from ..change_log import freshness
from ..connection import Store
from ..dates import week_text


def outdated(store: Store, weeks: range) -> list[str]:
    """Return the retailers that have no fresh figures for these weeks."""
    touches = freshness.touches_sql(freshness.PLAN_INPUTS, "stored.retailer", "as_of")
    return store.values(
        f"""SELECT retailer FROM retailers WHERE retailer NOT IN (
            SELECT retailer FROM plan_figures AS stored
            WHERE as_of NOTNULL AND first_week <= ? AND last_week >= ? AND NOT EXISTS ({touches})
        ) ORDER BY retailer""",
        (week_text(weeks[0]), week_text(weeks[-1])),
    )


def body(store: Store, retailer: str) -> bytes:
    return bytes(
        store.value("SELECT body FROM plan_figures WHERE retailer = ?", (retailer,)) or b""
    )


def replace(store: Store, retailer: str, as_of: int, weeks: range, figures: bytes) -> None:
    """Store figures that take in the actions up to `as_of`, unless the retailer has gone since."""
    store.run(
        "INSERT OR REPLACE INTO plan_figures (retailer, as_of, first_week, last_week, body) "
        "SELECT retailer, ?, ?, ?, ? FROM retailers WHERE retailer = ?",
        (as_of, week_text(weeks[0]), week_text(weeks[-1]), figures, retailer),
    )
